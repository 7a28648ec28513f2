// One invocation a vertex.

// What a model's vertex has after its position, normal and parameters.
struct Extras {
    curvature: vec2f,
    color: u32,
    instance: u32,
    shape: u32,
    flags: u32,
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let vertex = group_index(group) * LANES + lane;
    if vertex >= total_of(VERTEX) {
        return;
    }
    let slot = slot_with(VERTEX, vertex);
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
    let low = bitcast<vec4u>(vec4(position, normal.x));
    let high = bitcast<vec4u>(vec4(normal.yz, sample.uv));
    var extras = Extras();
    if IS_MODEL {
        extras = Extras(
            vec2(1.0, front) * sample.shading.curvature,
            word_at(instance.palette, sample.shape),
            states[slot].instance,
            part_at(instance.part).first_shape + sample.shape,
            cut.flags & (SOLID | WIRE),
        );
    }
    store_vertex(vertex, low, high, extras);
}
