// The triangles and the segments of the instances that are drawn as their proxies. They come in runs,
// whose last is filled up with vertices that are all zero.

@group(1) @binding(2) var<storage, read> heap: array<vec4u>;
@group(1) @binding(3) var<storage, read> runs: array<vec4u>;

fn placed_vertex(instance: Instance, run: vec2u, offset: u32) -> Vertex {
    let index = indices[run.y + offset];
    if index == PADDING {
        return Vertex();
    }
    let own = stored_vertex(index);
    return Vertex(
        vec4(own.position, 1.0) * instance.rows,
        turned_normal(instance, own.normal),
        own.uv,
        own.curvature / instance.magnification,
        word_at(instance.palette, own.shape),
        run.x,
        part_at(instance.part).first_shape + own.shape,
        own.flags,
    );
}

fn corner_at(number: u32) -> Vertex {
    let run = runs[number / (3u * RUN)].xy;
    let instance = instance_at(run.x);
    let corner = select(number % 3u, 2u - number % 3u, (instance.flags & FLIPPED) != 0u);
    return placed_vertex(instance, run, number % (3u * RUN) - number % 3u + corner);
}

fn end_at(segment: u32, end: u32) -> Vertex {
    let run = runs[segment / RUN].zw;
    return placed_vertex(instance_at(run.x), run, 2u * (segment % RUN) + end);
}
