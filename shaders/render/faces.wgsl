// The vertex stage of triangles.

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    // The parameters, and two barycentric coordinates.
    @location(2) coordinates: vec4f,
    @location(3) curvature: vec2f,
    @location(4) color: vec4f,
    // The instance and the shape.
    @location(5) @interpolate(flat, either) source: vec2u,
}

fn projected(own: Vertex, barycentric: vec2f) -> Fragment {
    let color = unpack4x8unorm(own.color);
    let is_wanted = select(WITH_GLASS, WITH_OPAQUE, own.color >> 24u == 255u)
        && (!ONLY_SOLIDS || (own.flags & SOLID) != 0u);
    return Fragment(
        select(NOWHERE, look.clip_from_scene * vec4(own.position, 1.0), is_wanted),
        own.position,
        own.normal,
        vec4(own.uv, barycentric),
        own.curvature,
        vec4(linear_from(color.rgb), select(color.a, 1.0, WITH_OPAQUE)),
        vec2(own.instance, own.shape),
    );
}

@vertex
fn indexed(own: Vertex) -> Fragment {
    return projected(own, vec2(0.0));
}

// With no vertex in common, each corner can say which one it is.
@vertex
fn fetched(@builtin(vertex_index) number: u32) -> Fragment {
    return projected(corner_at(number), vec2f(vec2(number % 3u) == vec2(0u, 1u)));
}

fn is_cut_away(position: vec3f) -> bool {
    return HAS_SECTION && above_section(position) > 0.0;
}
