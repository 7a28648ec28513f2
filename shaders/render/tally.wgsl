// One invocation for each block of items and each step of coarsening: adds up their needs.

// For each block of LANES items, its counts at each step.
@group(0) @binding(5) var<storage, read_write> sums: array<vec4u>;

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let first = id.x / STEPS * LANES;
    if first >= item_count() {
        return;
    }
    var sum = vec4(0u);
    for (var index = first; index < min(first + LANES, item_count()); index++) {
        sum += counts_at(index, id.x % STEPS);
    }
    sums[id.x] = sum;
}
