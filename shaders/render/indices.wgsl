// One invocation for each triangle and each segment.

@group(0) @binding(8) var<storage, read_write> indices: array<u32>;
@group(0) @binding(9) var<storage, read_write> segments: array<vec2u>;

fn write_triangle(number: u32) {
    let slot = item_with(TRIANGLE, number);
    let cut = states[slot].cut;
    let first = states[slot].first;
    var corners: vec3u;
    if is_patch(states[slot].cell) {
        corners = patch_triangle(cut, number - first[TRIANGLE]);
    } else {
        corners = base_triangle(cut, number - first[TRIANGLE]);
    }
    let wound = first[VERTEX] + select(corners, corners.yxz, (cut.flags & FLIPPED) != 0u);
    indices[3u * number] = wound.x;
    indices[3u * number + 1u] = wound.y;
    indices[3u * number + 2u] = wound.z;
}

fn write_segment(number: u32) {
    let slot = item_with(SEGMENT, number);
    let first = states[slot].first;
    if is_patch(states[slot].cell) {
        segments[number] = first[VERTEX] + patch_segment(states[slot].cut, number - first[SEGMENT]);
    } else {
        segments[number] = first[VERTEX] + base_segment(states[slot].cut, number - first[SEGMENT]);
    }
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let number = group_index(group) * LANES + lane;
    if number < total_of(TRIANGLE) {
        write_triangle(number);
    }
    if IS_MODEL && number < total_of(SEGMENT) {
        write_segment(number);
    }
}
