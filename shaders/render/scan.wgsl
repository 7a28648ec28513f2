// One workgroup: takes the finest step that fits the buffers, and gives each block its start.

@group(0) @binding(5) var<storage, read_write> sums: array<vec4u>;

// Sums stop here: above any capacity, and far enough below 2^32 to be added once more.
const TOO_MANY = 1u << 29u;
const LANES_PER_STEP = LANES / STEPS;

var<workgroup> step_sums: array<vec4u, LANES>;
var<workgroup> lane_sums: array<vec4u, LANES>;

fn finest_step() -> u32 {
    var finest = STEPS - 1u;
    // #keep
    for (var step = 0u; step < STEPS; step++) {
        var total = vec4(0u);
        // #keep
        for (var part = 0u; part < LANES_PER_STEP; part++) {
            total += step_sums[part * STEPS + step];
        }
        finest = select(finest, min(finest, step), all(total <= capacity()));
    }
    return finest;
}

@compute @workgroup_size(LANES)
fn main(@builtin(local_invocation_index) lane: u32) {
    let blocks = (item_count() + LANES - 1u) / LANES;
    var sum = vec4(0u);
    for (var slot = lane; slot < blocks * STEPS; slot += LANES) {
        sum = min(sum + sums[slot], vec4(TOO_MANY));
    }
    step_sums[lane] = sum;
    storageBarrier();
    workgroupBarrier();

    let step = finest_step();
    let share = (blocks + LANES - 1u) / LANES;
    let end = min((lane + 1u) * share, blocks);
    sum = vec4(0u);
    for (var block = lane * share; block < end; block++) {
        sum += sums[block * STEPS + step];
    }
    lane_sums[lane] = sum;
    workgroupBarrier();

    var start = vec4(0u);
    for (var earlier = 0u; earlier < lane; earlier++) {
        start += lane_sums[earlier];
    }
    // A block's first two slots now take its start and the step.
    for (var block = lane * share; block < end; block++) {
        let size = sums[block * STEPS + step];
        sums[block * STEPS] = start;
        sums[block * STEPS + 1u] = vec4(step);
        start += size;
    }
    if lane == LANES - 1u {
        write_totals(start, step);
    }
}
