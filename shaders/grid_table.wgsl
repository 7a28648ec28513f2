// The table of a grid: an entry for each parameter along each axis, for all the rows that share it.
// Splines with the same knots share one table.

struct Entry {
    site: Site,
    // The index of the largest B-spline.
    peak: u32,
    // A `Basis`, if the grid is summed one axis at a time.
    basis: array<vec4<Real>, BASIS_QUADS>,
}

// The entries of a point of a grid on one of this dispatch's splines.
fn entries_of(spline: u32, index: vec3u) -> vec3u {
    return select(spline, 0u, SAME_KNOTS) * list_starts().w + list_starts().xyz + index;
}
