// Instances as the items of a scan. Each is skipped, given slots for its cells, or drawn as its proxy.
// They count slots, runs of triangles, runs of segments, and triangles.
//
// Step 0 uses no proxy. Step 1 uses those that meet the tolerance, and each further one doubles that.

// The first slot and runs of each instance, and whether it shows its edges. One more follows the last.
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

fn least_depth(instance: Instance, part: Part) -> f32 {
    let depth = plane_in(instance, frame.depth);
    return max(depth.w - dot(abs(depth.xyz), part.extent), frame.nearest);
}

fn shows_edges(instance: Instance, part: Part) -> bool {
    let is_large = instance.magnification >= frame.least_edged * least_depth(instance, part);
    return part.edge_rank < frame.edge_rank && is_large;
}

fn counts_at(index: u32, step: u32) -> vec4u {
    let instance = instance_at(index);
    let part = part_at(instance.part);
    var is_seen = !instance.is_hidden;
    // #unroll
    for (var i = 0u; i < 6u; i++) {
        let plane = plane_in(instance, frame.planes[i]);
        is_seen = is_seen && plane.w >= -dot(abs(plane.xyz), part.extent);
    }
    let coarsening = f32((1u << (step + frame.spare_steps)) >> 1u) * f32(step > 0u);
    let allowed = coarsening * frame.tolerance * least_depth(instance, part);
    let serves = step == STEPS - 1u || part.proxy_error * instance.magnification < allowed;
    let line_runs = part.curve_runs + select(0u, part.edge_runs, shows_edges(instance, part));
    let proxy = vec4(0u, (part.proxy_triangles + RUN - 1u) / RUN, line_runs, part.proxy_triangles);
    return select(vec4(part.slots, 0u, 0u, 0u), proxy, serves && part.proxy_error >= 0.0) * u32(is_seen);
}

fn settle(index: u32, step: u32, first: vec4u) {
    let instance = instance_at(index);
    starts[index] = vec4(first.xyz, u32(shows_edges(instance, part_at(instance.part))));
}

fn write_totals(total: vec4u, step: u32) {
    starts[frame.instance_count] = total;
    write_draw(PROXY_TRIANGLES, 3u * RUN * total[TRIANGLE]);
    write_draw(PROXY_QUADS, 6u * RUN * total[SEGMENT]);
    indirect[PROXY_TRIANGLE_COUNT] = total.w;
    indirect[PROXY_STEP] = step;
}
