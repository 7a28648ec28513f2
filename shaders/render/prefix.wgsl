// A prefix sum over a workgroup. The lanes form a square, which is summed along its rows and then
// across them: two barriers, where a tree would take six.

var<workgroup> lane_counts: array<vec4u, LANES>;
var<workgroup> row_counts: array<vec4u, SIDE>;

struct Prefix {
    // The sum over the earlier lanes, and over all.
    before: vec4u,
    total: vec4u,
}

// Every lane must call it.
fn prefix_sum(lane: u32, count: vec4u) -> Prefix {
    let row = lane / SIDE;
    let column = lane % SIDE;
    lane_counts[lane] = count;
    workgroupBarrier();
    var before = vec4(0u);
    // #unroll
    for (var i = 0u; i < SIDE - 1u; i++) {
        before = saturating_add(before, lane_counts[row * SIDE + i] * u32(i < column));
    }
    if column == SIDE - 1u {
        row_counts[row] = saturating_add(before, count);
    }
    workgroupBarrier();
    var total = vec4(0u);
    // #unroll
    for (var i = 0u; i < SIDE; i++) {
        before = saturating_add(before, total * u32(i == row));
        total = saturating_add(total, row_counts[i]);
    }
    return Prefix(before, total);
}
