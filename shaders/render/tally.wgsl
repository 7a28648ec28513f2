// One invocation for each block of patches and each step of coarsening: adds up their needs.

@compute @workgroup_size(LANES)
fn main(
    @builtin(workgroup_id) group: vec3u,
    @builtin(local_invocation_index) lane: u32,
) {
    let slot = group.x * LANES + lane;
    let first = slot / STEPS * LANES;
    if first >= frame.patch_count {
        return;
    }
    var sum = vec2(0u);
    for (var index = first; index < min(first + LANES, frame.patch_count); index++) {
        sum += counts_of(cut_of(index, slot % STEPS));
    }
    sums[slot] = sum;
}
