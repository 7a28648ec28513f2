// The triangles of a grid mesh. A row is a cell, whose two triangles are three pairs of indices.

alias Column = vec2u;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(invocation: Invocation) {
    let first = first_item(invocation, job.turns);
    for (var turn = 0u; turn < job.turns; turn++) {
        // Here a site is a cell, counted over all surfaces.
        let index = first + turn * WORKGROUP_SIZE;
        var start = NONE;
        if index < job.site_count {
            start = job.output_start + index * COLUMNS;
            write_cell(row_address(invocation.lane, start), job.first.x + index);
        }
        flush(invocation.lane, start);
    }
}

fn write_cell(address: u32, cell: u32) {
    // Each strip of cells passes over one vertex more than it has cells, and each surface over
    // one line more than it has strips.
    let length = job.last.y + 1u;
    let strip = cell / job.last.y;
    let corner = cell + strip + strip / job.last.x * length;
    let next = corner + length;
    store(address, vec2(corner, next));
    store(address + 1u, vec2(next + 1u, corner));
    store(address + 2u, vec2(next + 1u, corner + 1u));
}
