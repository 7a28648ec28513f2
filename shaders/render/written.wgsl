// Triangles drawn with no vertex in common, so that each corner can say which one it is.

@group(1) @binding(0) var<storage, read> words: array<u32>;

fn pair_at(at: u32) -> vec2f {
    return bitcast<vec2f>(vec2(words[at], words[at + 1u]));
}

@vertex
fn corner(@builtin(vertex_index) number: u32, @location(0) index: u32, instance: Instance) -> Fragment {
    let at = index * VERTEX_WORDS;
    let between = pair_at(at + 2u);
    let own = Vertex(
        vec3(pair_at(at), between.x),
        vec3(between.y, pair_at(at + 4u)),
        pair_at(at + 6u),
        pair_at(at + CURVATURE_WORD),
        words[at + COLOR_WORD],
    );
    return placed(own, instance, vec2f(vec2(number % 3u) == vec2(0u, 1u)));
}
