// Storing a `ModelVertex` in pairs of words, the widest that its size is a multiple of.

@group(0) @binding(7) var<storage, read_write> vertices: array<vec2u>;

fn store_vertex(index: u32, low: vec4u, high: vec4u, extras: Extras) {
    let at = index * (VERTEX_WORDS / 2u);
    vertices[at] = low.xy;
    vertices[at + 1u] = low.zw;
    vertices[at + 2u] = high.xy;
    vertices[at + 3u] = high.zw;
    vertices[at + 4u] = bitcast<vec2u>(extras.curvature);
    vertices[at + 5u] = vec2(extras.color, extras.instance);
    vertices[at + 6u] = vec2(extras.shape, extras.flags);
}
