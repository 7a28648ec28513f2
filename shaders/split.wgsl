// How a dispatch's items are shared among its splines, and among the axes of a grid.

// Which of this dispatch's splines an item belongs to, and which of that spline's items it is.
fn split(item: u32, per_spline: u32) -> vec2u {
    if MANY_SPLINES {
        return vec2(item / per_spline, item % per_spline);
    }
    return vec2(0u, item);
}

// A grid has a list along each axis, one after the other: where they start, and where they end.
fn list_starts() -> vec4u {
    let third = job.sizes.x + select(0u, job.sizes.y, AXES > 1u);
    return vec4(0u, job.sizes.x, third, third + select(0u, job.sizes.z, AXES > 2u));
}
