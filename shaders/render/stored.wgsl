// Vertices that a vertex shader fetches itself.

struct Vertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    // The signed root of the Gaussian curvature, and the mean curvature.
    @location(3) curvature: vec2f,
    @location(4) color: u32,
    @location(5) instance: u32,
    @location(6) shape: u32,
    @location(7) flags: u32,
}

@group(1) @binding(0) var<storage, read> words: array<u32>;
@group(1) @binding(1) var<storage, read> indices: array<u32>;

fn pair_at(at: u32) -> vec2f {
    return bitcast<vec2f>(vec2(words[at], words[at + 1u]));
}

fn stored_vertex(index: u32) -> Vertex {
    let at = index * VERTEX_WORDS;
    let between = pair_at(at + 2u);
    return Vertex(
        vec3(pair_at(at), between.x),
        vec3(between.y, pair_at(at + 4u)),
        pair_at(at + 6u),
        pair_at(at + 8u),
        words[at + 10u],
        words[at + 11u],
        words[at + 12u],
        words[at + 13u],
    );
}
