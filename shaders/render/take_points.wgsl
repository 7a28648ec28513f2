// One invocation a control point: copies its position into the net.

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let index = group_index(group) * LANES + lane;
    if index >= job.point_count {
        return;
    }
    var point = vec3(0.0);
    // #unroll
    for (var axis = 0u; axis < 3u; axis++) {
        if axis < job.dimension {
            point[axis] = incoming_at(index * job.stride + axis, job.origin[axis]);
        }
    }
    let offset = (point - job.origin) - job.origin_rest;
    net[job.first_point + index].position = clamp(offset, vec3(-MAX_REACH), vec3(MAX_REACH));
}
