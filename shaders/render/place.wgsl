// One invocation an item: settles it at the chosen step, with the sums of the counts before it.

@group(0) @binding(5) var<storage, read> sums: array<vec4u>;

var<workgroup> counts: array<vec4u, LANES>;

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let index = group.x * LANES + lane;
    let step = sums[group.x * STEPS + 1u].x;
    counts[lane] = counts_at(min(index, item_count() - 1u), step);
    workgroupBarrier();
    var first = sums[group.x * STEPS];
    for (var earlier = 0u; earlier < lane; earlier++) {
        first += counts[earlier];
    }
    if index < item_count() {
        settle(index, step, first);
    }
}
