// Workgroups come in rows, since one axis of a dispatch holds only 65,535.

struct Invocation {
    @builtin(workgroup_id) group: vec3u,
    @builtin(num_workgroups) groups: vec3u,
    @builtin(local_invocation_index) lane: u32,
}

// The first item of an invocation that takes one in each of some turns. In each turn, a workgroup
// has items that follow one another.
fn first_item(invocation: Invocation, turns: u32) -> u32 {
    let group = invocation.group.y * invocation.groups.x + invocation.group.x;
    return group * turns * WORKGROUP_SIZE + invocation.lane;
}
