// One workgroup for each step of coarsening: replaces each block's count by the sum of those before
// it. All steps are scanned, since which of them fits is known only from their totals.

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let blocks = block_count();
    let row = sum_index(group.x, 0u);
    var carry = vec4(0u);
    for (var done = 0u; done < blocks; done += LANES * BLOCKS_EACH) {
        let first = done + lane * BLOCKS_EACH;
        var within: array<vec4u, BLOCKS_EACH>;
        var sum = vec4(0u);
        // #unroll
        for (var i = 0u; i < BLOCKS_EACH; i++) {
            within[i] = sum;
            sum = saturating_add(sum, sums[row + min(first + i, blocks)] * u32(first + i < blocks));
        }
        let prefix = prefix_sum(lane, sum);
        let before = saturating_add(carry, prefix.before);
        // #unroll
        for (var i = 0u; i < BLOCKS_EACH; i++) {
            if first + i < blocks {
                sums[row + first + i] = saturating_add(before, within[i]);
            }
        }
        carry = saturating_add(carry, prefix.total);
    }
    storageBarrier();
    if lane == 0u {
        sums[row + blocks] = carry;
    }
}
