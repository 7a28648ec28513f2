// The parameters of an even grid, which nobody has to upload. See parameters_given.wgsl for the
// meanings.

fn spline_for(spline: u32, row: u32) -> Spline {
    return spline_at(job.first_spline + spline);
}

// This rounds as `Knots::grid_parameter` does, so a parameter that it puts on a knot is on it here.
fn site_at(header: u32, spline: u32, axis: u32, index: u32) -> Site {
    let step = job.first[axis] + index;
    let offset = divide(multiply(exact_number(header, axis, EXACT_LENGTH), step), job.last[axis]);
    let t = add(exact_knot(header, axis, 0u), offset);
    let end = exact_end(header, axis);
    return locate(header, axis, abscissa_of(select(end, t, step < job.last[axis] && is_less(t, end))));
}
