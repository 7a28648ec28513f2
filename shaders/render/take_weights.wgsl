// One invocation a control point: copies its weight into the net.

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let index = group_index(group) * LANES + lane;
    if index < job.point_count {
        net[job.first_point + index].weight = clamp(incoming_at(index, 1.0), 1.0 / MAX_WEIGHT, MAX_WEIGHT);
    }
}
