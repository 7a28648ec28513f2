// A gradient behind everything.

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) height: f32,
}

@vertex
fn vertex(@builtin(vertex_index) number: u32) -> Fragment {
    let index = number % 3u + number / 3u;
    let corner = vec2f(vec2(index & 1u, index >> 1u));
    return Fragment(vec4(2.0 * corner - 1.0, 0.0, 1.0), corner.y);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    return output(linear_from(mix(look.bottom.rgb, look.top.rgb, in.height)), 1.0);
}
