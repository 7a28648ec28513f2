// One invocation an item: settles it at the finest step that fits the buffers, with the sum of the
// counts before it.

fn finest_step() -> u32 {
    var finest = STEPS - 1u;
    // #unroll
    for (var step = 0u; step < STEPS; step++) {
        let fits = all(sums[sum_index(step, block_count())] <= capacity());
        finest = select(finest, min(finest, step), fits);
    }
    return finest;
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let index = group.x * LANES + lane;
    let step = finest_step();
    var need = Need();
    if index < item_count() {
        need = need_of(index);
    }
    let first = sums[sum_index(step, group.x)] + prefix_sum(lane, counts_at(need, step)).before;
    if index < item_count() {
        settle(index, need, step, first);
    }
    if index == 0u {
        write_totals(sums[sum_index(step, block_count())], step);
    }
}
