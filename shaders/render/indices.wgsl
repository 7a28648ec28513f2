// One workgroup for each page of triangles and of segments.

// Four triangles fill three vectors, which are stored whole.
const EACH = 4u;

@group(0) @binding(8) var<storage, read_write> indices: array<vec4u>;
@group(0) @binding(9) var<storage, read_write> segments: array<vec2u>;

fn triangle_in(slot: u32, number: u32) -> vec3u {
    let cut = states[slot].cut;
    let first = states[slot].first;
    var corners: vec3u;
    if is_patch(states[slot].cell) {
        corners = patch_triangle(cut, number - first[TRIANGLE]);
    } else {
        corners = base_triangle(cut, number - first[TRIANGLE]);
    }
    return first[VERTEX] + select(corners, corners.yxz, (cut.flags & FLIPPED) != 0u);
}

// The last triangle is repeated to fill its four.
fn write_triangles(four: u32) {
    let last = total_of(TRIANGLE) - 1u;
    var slot = 0u;
    var slot_end = 0u;
    // They move up a queue, since an array that a loop indexes would not stay in registers.
    var a = vec3(0u);
    var b = vec3(0u);
    var c = vec3(0u);
    var d = vec3(0u);
    // #keep
    for (var i = 0u; i < 4u; i++) {
        let number = min(EACH * four + i, last);
        if number >= slot_end {
            slot = slot_with(TRIANGLE, number);
            slot_end = first_of(slot + 1u, TRIANGLE);
        }
        a = b;
        b = c;
        c = d;
        d = triangle_in(slot, number);
    }
    indices[3u * four] = vec4(a, b.x);
    indices[3u * four + 1u] = vec4(b.yz, c.xy);
    indices[3u * four + 2u] = vec4(c.z, d);
}

fn write_segment(number: u32) {
    let slot = slot_with(SEGMENT, number);
    let first = states[slot].first;
    if is_patch(states[slot].cell) {
        segments[number] = first[VERTEX] + patch_segment(states[slot].cut, number - first[SEGMENT]);
    } else {
        segments[number] = first[VERTEX] + base_segment(states[slot].cut, number - first[SEGMENT]);
    }
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let page = group_index(group);
    let four = page * LANES + lane;
    if EACH * four < total_of(TRIANGLE) {
        write_triangles(four);
    }
    if IS_MODEL {
        let end = min((page + 1u) * PAGE, total_of(SEGMENT));
        for (var number = page * PAGE + lane; number < end; number += LANES) {
            write_segment(number);
        }
    }
}
