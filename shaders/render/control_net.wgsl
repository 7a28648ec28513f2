// What the kernels share that make patches from control points.

struct Job {
    // What to take from the incoming points, in two parts, since an f32 cannot hold it.
    origin: vec3f,
    dimension: u32,
    origin_rest: vec3f,
    // The numbers from one incoming point to the next.
    stride: u32,
    // The control points that change, and the patches that depend on them.
    first_point: u32,
    point_count: u32,
    first_patch: u32,
    patch_count: u32,
}

// A control point, measured from the vertices' origin.
struct Node {
    position: vec3f,
    weight: f32,
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var<storage, read_write> patches: array<Patch>;
@group(0) @binding(2) var<storage, read_write> heap: array<vec4u>;
@group(0) @binding(3) var<storage, read_write> net: array<Node>;
@group(0) @binding(4) var<storage, read> incoming: array<u32>;

// Nobody has checked the numbers in a caller's buffer, and none of them may derail a frame.
fn incoming_at(index: u32, if_not_finite: f32) -> f32 {
    let bits = incoming[index];
    return bitcast<f32>(select(bits, bitcast<u32>(if_not_finite), (bits & 0x7f800000u) == 0x7f800000u));
}
