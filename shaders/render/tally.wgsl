// One workgroup a block: assesses its items, and adds up their counts at each step of coarsening.

// So many lanes share each step, and so each counts STEPS of the items.
const SHARES = LANES / STEPS;

var<workgroup> needs: array<Need, LANES>;
var<workgroup> share_sums: array<vec4u, LANES>;

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let index = group.x * LANES + lane;
    var need = Need();
    if index < item_count() {
        assess(index);
        need = need_of(index);
    }
    needs[lane] = need;
    workgroupBarrier();

    var sum = vec4(0u);
    // #keep
    for (var i = 0u; i < STEPS; i++) {
        sum = saturating_add(sum, counts_at(needs[i * SHARES + lane / STEPS], lane % STEPS));
    }
    share_sums[lane] = sum;
    workgroupBarrier();

    if lane < STEPS {
        for (var other = lane + STEPS; other < LANES; other += STEPS) {
            sum = saturating_add(sum, share_sums[other]);
        }
        sums[sum_index(lane, group.x)] = sum;
    }
}
