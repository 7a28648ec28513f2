// Instances as the items of a scan. Each is skipped, given slots for its cells, or drawn as its proxy.
// They count slots, runs of triangles, runs of segments, and triangles.
//
// Step 0 uses no proxy. Step 1 uses those that meet the tolerance, and each further one doubles that.

// The first slot and runs of each instance, and the verdict on it. One more follows the last.
@group(0) @binding(4) var<storage, read_write> starts: array<vec4u>;

fn item_count() -> u32 {
    return frame.instance_count;
}

fn first_of(index: u32, kind: u32) -> u32 {
    return starts[index][kind];
}

fn capacity() -> vec4u {
    return vec4(frame.slot_count, vec3(~0u));
}

// A verdict holds these flags, and above them the first step at which the proxy is drawn.
const IS_SEEN = 1u;
const SHOWS_EDGES = 2u;
const STEP_SHIFT = 2u;

// All that rounding could tip is decided here, once. Stages that are compiled apart might each round it
// their own way, and then place other counts than were tallied.
fn assess(index: u32) {
    let instance = instance_at(index);
    let part = part_at(instance.part);
    var is_seen = !instance.is_hidden;
    // #unroll
    for (var i = 0u; i < 6u; i++) {
        let plane = plane_in(instance, frame.planes[i]);
        is_seen = is_seen && plane.w >= -dot(abs(plane.xyz), part.extent);
    }
    let depth = plane_in(instance, frame.depth);
    let least_depth = max(depth.w - dot(abs(depth.xyz), part.extent), frame.nearest);
    let is_large = instance.magnification >= frame.least_edged * least_depth;
    var proxy_step = STEPS - 1u;
    // #unroll
    for (var step = 1u; step < STEPS - 1u; step++) {
        let allowed = f32(1u << (step - 1u + frame.spare_steps)) * frame.tolerance * least_depth;
        proxy_step -= u32(part.proxy_error * instance.magnification < allowed);
    }
    let flags = select(0u, IS_SEEN, is_seen) | select(0u, SHOWS_EDGES, part.edge_rank < frame.edge_rank && is_large);
    starts[index].w = flags | (select(STEPS, proxy_step, part.proxy_error >= 0.0) << STEP_SHIFT);
}

// What an instance counts. All zero, it is out of view.
struct Need {
    as_proxy: vec4u,
    slots: u32,
    verdict: u32,
}

fn need_of(index: u32) -> Need {
    let verdict = starts[index].w;
    let part = part_at(instance_at(index).part);
    let line_runs = part.curve_runs + select(0u, part.edge_runs, (verdict & SHOWS_EDGES) != 0u);
    return Need(vec4(0u, (part.proxy_triangles + RUN - 1u) / RUN, line_runs, part.proxy_triangles), part.slots, verdict);
}

fn counts_at(need: Need, step: u32) -> vec4u {
    let is_proxy = step >= (need.verdict >> STEP_SHIFT);
    return select(vec4(need.slots, 0u, 0u, 0u), need.as_proxy, is_proxy) * (need.verdict & IS_SEEN);
}

fn settle(index: u32, need: Need, step: u32, first: vec4u) {
    starts[index] = vec4(first.xyz, need.verdict);
}

fn write_totals(total: vec4u, step: u32) {
    starts[frame.instance_count] = total;
    write_draw(PROXY_TRIANGLES, 3u * RUN * total[TRIANGLE]);
    write_draw(PROXY_QUADS, 6u * RUN * total[SEGMENT]);
    indirect[PROXY_TRIANGLE_COUNT] = total.w;
    indirect[PROXY_STEP] = step;
    // `measure` counts up from here.
    write_dispatch(FOCUS_GROUPS, 0u, 1u);
}
