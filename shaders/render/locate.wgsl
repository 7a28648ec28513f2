// One invocation for each page of vertices, triangles and segments, and one more: finds the slots in
// which it starts. Whatever is on the page then has only a few slots to search.

fn slot_at_start(kind: u32, page: u32) -> u32 {
    return item_with(kind, min(page * PAGE, max(total_of(kind), 1u) - 1u));
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let page = id.x;
    let most = max(total_of(VERTEX), max(total_of(TRIANGLE), total_of(SEGMENT)));
    if page > (most + PAGE - 1u) / PAGE {
        return;
    }
    var slots = vec3(slot_at_start(VERTEX, page), slot_at_start(TRIANGLE, page), 0u);
    if IS_MODEL {
        slots.z = slot_at_start(SEGMENT, page);
    }
    states[page].page_slots = slots;
}
