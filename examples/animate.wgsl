@group(0) @binding(0) var<uniform> clip_from_mesh: mat4x4f;

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) normal: vec3f,
    @location(1) uv: vec2f,
}

@vertex
fn vertex(@location(0) position: vec3f, @location(1) normal: vec3f, @location(2) uv: vec2f) -> Fragment {
    return Fragment(clip_from_mesh * vec4(position, 1.0), normal, uv);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    let cloth = select(vec3(0.9), vec3(0.02, 0.2, 0.6), fract(2.5 * in.uv.y) < 0.5);
    let light = abs(dot(normalize(in.normal), normalize(vec3(-0.6, -0.7, 0.4))));
    return vec4(cloth * (0.15 + 0.85 * light), 1.0);
}
