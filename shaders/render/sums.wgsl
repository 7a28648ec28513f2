// What the three stages of a scan share. Its items come in blocks of LANES.

// A row for each step of coarsening: a count for each block, and then their total.
@group(0) @binding(5) var<storage, read_write> sums: array<vec4u>;

fn block_count() -> u32 {
    return (item_count() + LANES - 1u) / LANES;
}

fn sum_index(step: u32, block: u32) -> u32 {
    return step * (block_count() + 1u) + block;
}

// The fine steps of a close view may count more than 2^32. That must not wrap round and seem to fit.
fn saturating_add(a: vec4u, b: vec4u) -> vec4u {
    return a + min(b, ~a);
}
