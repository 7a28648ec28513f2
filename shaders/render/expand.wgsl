// One invocation for each slot and each run: finds its instance, and its cell or its first index.

// The instance and the first index of a run of triangles (xy), and of a run of segments (zw).
@group(0) @binding(10) var<storage, read_write> runs: array<vec4u>;

const SLOT = 0u;

fn run_at(kind: u32, number: u32, corners: u32) -> vec2u {
    let index = item_with(kind, number);
    let first = part_at(instance_at(index).part).proxy_starts[kind - 1u];
    return vec2(index, first + corners * RUN * (number - first_of(index, kind)));
}

fn fill_slot(slot: u32) {
    let index = item_with(SLOT, slot);
    let instance = instance_at(index);
    let part = part_at(instance.part);
    let number = slot - first_of(index, SLOT);
    let in_heap = IN_HEAP | (part.triangles + TRIANGLE_SIZE * (number - part.patch_count));
    let cell = select(in_heap, part.first_patch + number, number < part.patch_count);
    states[slot].instance = index;
    states[slot].cell = select(NO_CELL, cell, slot < total_of(SLOT));
    states[slot].cut.flags = instance.flags | select(0u, EDGES, (starts[index].w & SHOWS_EDGES) != 0u);
    states[slot].wanted = vec2(0u);
    states[slot].demands = array<Demand, 4>();
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x <= frame.slot_count {
        fill_slot(id.x);
    }
    if id.x < max(total_of(TRIANGLE), total_of(SEGMENT)) {
        runs[id.x] = vec4(run_at(TRIANGLE, id.x, 3u), run_at(SEGMENT, id.x, 2u));
    }
}
