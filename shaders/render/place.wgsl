// One invocation a patch: settles its cut, and where its vertices and triangles start.

var<workgroup> counts: array<vec2u, LANES>;

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let index = group.x * LANES + lane;
    let cut = cut_of(min(index, frame.patch_count - 1u), sums[group.x * STEPS + 1u].x);
    counts[lane] = counts_of(cut);
    workgroupBarrier();
    var first = sums[group.x * STEPS];
    for (var earlier = 0u; earlier < lane; earlier++) {
        first += counts[earlier];
    }
    if index < frame.patch_count {
        states[index].cut = cut;
        states[index].first = first;
    }
}
