// TEAM neighbouring lanes work on one patch.

var<workgroup> offers: array<vec4f, LANES>;

struct Member {
    // Its patch, and its number in the team.
    cell: u32,
    rank: u32,
    // Spare teams have nothing to do, but must reach the barriers.
    has_work: bool,
}

fn member_of(group: vec3u, lane: u32) -> Member {
    let number = group_index(group) * (LANES / TEAM) + lane / TEAM;
    return Member(job.first_patch + min(number, job.patch_count - 1u), lane % TEAM, number < job.patch_count);
}

// Every lane must call it.
fn team_max(lane: u32, offer: vec4f) -> vec4f {
    offers[lane] = offer;
    workgroupBarrier();
    var most = offer;
    // #unroll
    for (var other = 0u; other < TEAM; other++) {
        most = max(most, offers[lane / TEAM * TEAM + other]);
    }
    workgroupBarrier();
    return most;
}
