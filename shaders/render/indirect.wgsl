// The arguments of the commands that follow.

@group(0) @binding(6) var<storage, read_write> indirect: array<u32>;

fn write_dispatch(at: u32, items: u32, per_group: u32) {
    let groups = (items + per_group - 1u) / per_group;
    indirect[at] = min(groups, ROW);
    indirect[at + 1u] = (groups + ROW - 1u) / ROW;
    indirect[at + 2u] = 1u;
}

fn write_draw(at: u32, vertices: u32) {
    indirect[at] = vertices;
    indirect[at + 1u] = 1u;
}
