// What head_uniform.wgsl gives, for a user's shader, which binds each buffer only once.

fn head_words(index: u32) -> vec4u {
    return words[index];
}

fn head_quad(index: u32) -> vec4<Real> {
    return quads[index];
}
