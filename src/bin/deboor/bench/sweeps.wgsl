// Kernels that visit each item of a buffer once. The host defines WORKGROUP_SIZE.

@group(0) @binding(0) var<storage, read_write> words: array<u32>;
@group(0) @binding(1) var<storage, read_write> tally: atomic<u32>;

@group(0) @binding(0) var<storage, read_write> copies: array<vec4<u32>>;
@group(0) @binding(1) var<storage, read> originals: array<vec4<u32>>;

struct Place {
    @builtin(global_invocation_id) id: vec3<u32>,
    @builtin(num_workgroups) groups: vec3<u32>,
}

fn index_of(place: Place) -> u32 {
    return place.id.y * place.groups.x * WORKGROUP_SIZE + place.id.x;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn copy(place: Place) {
    let index = index_of(place);
    if index < arrayLength(&copies) {
        copies[index] = originals[index];
    }
}

// Memory that compresses would copy zeros faster than real data.
@compute @workgroup_size(WORKGROUP_SIZE)
fn scramble(place: Place) {
    let index = index_of(place);
    if index < arrayLength(&words) {
        let bits = index * 0x9e3779b9u;
        words[index] = (bits ^ (bits >> 15u)) * 0x85ebca6bu;
    }
}

// All ones are NaN in both precisions, and no vertex's index.
@compute @workgroup_size(WORKGROUP_SIZE)
fn poison(place: Place) {
    let index = index_of(place);
    if index < arrayLength(&words) {
        words[index] = 0xffffffffu;
    }
}

// A shader may assume that there is no NaN, so this looks at the bits of the exponent.
fn count_if_not_finite(index: u32, exponent: u32) {
    if index < arrayLength(&words) && (words[index] & exponent) == exponent {
        atomicAdd(&tally, 1u);
    }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn count_f32(place: Place) {
    count_if_not_finite(index_of(place), 0x7f800000u);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn count_f64(place: Place) {
    count_if_not_finite(2u * index_of(place) + 1u, 0x7ff00000u);
}
