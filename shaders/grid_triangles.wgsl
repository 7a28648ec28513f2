// The triangles of a grid mesh: one invocation writes the two of one cell.

struct Cell {
    corners: array<vec2u, 3>,
}

@group(0) @binding(2) var<storage, read_write> cells: array<Cell>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= job.invocations {
        return;
    }
    // Here a site is a cell, counted over all surfaces. Each strip of cells passes over one
    // vertex more than it has cells, and each surface over one line more than it has strips.
    let cell = job.first_site + id.x;
    let strip = cell / (job.sizes.y - 1u);
    let corner = cell + strip + strip / (job.sizes.x - 1u) * job.sizes.y;
    let next = corner + job.sizes.y;
    cells[id.x] = Cell(array(vec2(corner, next), vec2(next + 1u, corner), vec2(next + 1u, corner + 1u)));
}
