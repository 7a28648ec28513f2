// One team a patch: samples its second derivatives, as `BezierNet::second_derivative_bounds` does.

const PI = 3.14159265;
// In the patch's own size. A greater bend would ask for steps below the grain of an f32.
const MAX_BEND = 8388608.0;
// Far above that, and small enough to be squared.
const MAX_DERIVATIVE = 1e15;

fn length_of(derivative: vec3f) -> f32 {
    return length(min(abs(derivative), vec3(MAX_DERIVATIVE)));
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let member = member_of(group, lane);
    let first = patches[member.cell].first_point;
    let form = patches[member.cell].form;
    let steps = (3u * orders_of(form) / 2u + 1u) / 2u * 2u - 2u;
    let count = select(0u, (steps.x + 1u) * (steps.y + 1u), member.has_work);
    var own = vec3(0.0);
    for (var index = member.rank; index < count; index += TEAM) {
        let step = vec2(index / (steps.y + 1u), index % (steps.y + 1u));
        let jet = jet_at(first, form, saturate(0.5 - 0.5 * cos(PI * vec2f(step) / vec2f(steps))));
        own = max(own, vec3(length_of(jet.duu), length_of(jet.duv), length_of(jet.dvv)));
    }
    let most = BETWEEN_SAMPLES * team_max(lane, vec4(own, 0.0)).xyz;
    if member.has_work && member.rank == 0u {
        let ratio = max(most.x, LEAST_SCALE) / max(most.z, LEAST_SCALE);
        let share = clamp(sqrt(ratio), 1.0 / MAX_SHARE, MAX_SHARE);
        let bend = vec2(most.x + most.y * share, most.z + most.y / share);
        patches[member.cell].bend = patches[member.cell].scale * min(bend, vec2(MAX_BEND));
    }
}
