// The pass before a grid. One invocation writes one entry of its table.

@group(0) @binding(2) var<storage, read_write> table: array<Entry>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(invocation: Invocation) {
    let item = first_item(invocation, 1u);
    let starts = list_starts();
    var parts = vec2(item / starts.w, item % starts.w);
    if parts.x >= select(job.spline_count, 1u, SAME_KNOTS) {
        return;
    }
    if SAME_KNOTS {
        // The dispatch may start with splines of another bank.
        parts.x = max(job.first_spline, head_words(0u)[FIRST_SPLINE]) - job.first_spline;
    }
    let header = spline_at(job.first_spline + parts.x).header;
    if header == NONE {
        return;
    }
    let axis = u32(parts.y >= starts.y) + u32(parts.y >= starts.z);
    let site = site_at(header, parts.x, axis, parts.y - starts[axis]);
    table[item].site = site;
    if SEPARABLE && site.first != NONE {
        var basis = basis_at(header, axis, site);
        table[item].peak = peak(&basis);
        // #unroll
        for (var n = 0u; n < BASIS_QUADS; n++) {
            let at = min(4u * n + vec4(0u, 1u, 2u, 3u), vec4(ORDERS * POINTS - 1u));
            table[item].basis[n] = vec4(basis[at.x], basis[at.y], basis[at.z], basis[at.w]);
        }
    }
}
