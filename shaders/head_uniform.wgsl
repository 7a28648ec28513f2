// The start of each of a bank's buffers, which all invocations read alike. As uniforms these take
// no part of the cache's time, which is what bounds scattered rows.

@group(0) @binding(5) var<uniform> head_of_words: array<vec4u, HEAD_WORD_QUADS>;
@group(0) @binding(6) var<uniform> head_of_quads: array<vec4<Real>, HEAD_QUADS>;

fn head_words(index: u32) -> vec4u {
    return head_of_words[index];
}

fn head_quad(index: u32) -> vec4<Real> {
    return head_of_quads[index];
}
