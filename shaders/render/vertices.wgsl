// One invocation a vertex.

@group(0) @binding(7) var<storage, read_write> vertices: array<u32>;

fn write_pair(at: u32, pair: vec2f) {
    vertices[at] = bitcast<u32>(pair.x);
    vertices[at + 1u] = bitcast<u32>(pair.y);
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let vertex = group_index(group) * LANES + lane;
    if vertex >= total_of(VERTEX) {
        return;
    }
    let slot = item_with(VERTEX, vertex);
    let cell = states[slot].cell;
    let cut = states[slot].cut;
    let number = vertex - first_of(slot, VERTEX);
    let instance = instance_at(states[slot].instance);
    var sample: Sample;
    if is_patch(cell) {
        sample = patch_vertex(instance, cell, cut, number);
    } else {
        sample = triangle_vertex(instance, address_of(cell), cut, number);
    }

    let position = vec4(sample.position, 1.0) * instance.rows;
    let front = side_of(cut.flags);
    let normal = front * sample.shading.normal;
    let at = vertex * VERTEX_WORDS;
    write_pair(at, position.xy);
    write_pair(at + 2u, vec2(position.z, normal.x));
    write_pair(at + 4u, normal.yz);
    write_pair(at + 6u, sample.uv);
    if IS_MODEL {
        write_pair(at + 8u, vec2(1.0, front) * sample.shading.curvature);
        vertices[at + 10u] = word_at(instance.palette, sample.shape);
        vertices[at + 11u] = states[slot].instance;
        vertices[at + 12u] = part_at(instance.part).first_shape + sample.shape;
        vertices[at + 13u] = cut.flags & (SOLID | WIRE);
    }
}
