// Finding the patch that a vertex or a triangle belongs to.

@group(0) @binding(3) var<storage, read> states: array<State>;

fn total_of(kind: u32) -> u32 {
    return states[frame.patch_count].first[kind];
}

// The last patch that starts at or before an item, which passes over the empty ones.
fn patch_with(kind: u32, item: u32) -> u32 {
    var low = 0u;
    var count = frame.patch_count;
    while count > 1u {
        let lower = count / 2u;
        low += select(0u, lower, states[low + lower].first[kind] <= item);
        count -= lower;
    }
    return low;
}
