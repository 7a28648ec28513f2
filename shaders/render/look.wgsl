// What every drawing shader knows of the frame. The scene lies within about 1 of zero.

struct Look {
    clip_from_scene: mat4x4f,
    // The camera's axes: right, up, and towards the viewer.
    axes: mat3x3f,
    // Where the camera is or, with w = 0, the direction towards it.
    eye: vec4f,
    // The background at the top and at the bottom of the target.
    top: vec4f,
    bottom: vec4f,
    // The background amid the whole picture or, with w = 0, none.
    backdrop: vec4f,
    // What lies above this plane is cut away.
    section: vec4f,
    // The target's size, and its place in the picture, in pixels.
    size: vec2f,
    corner: vec2f,
    // The size of a pixel where w is 1.
    pixel: f32,
    // Lines are this many times their nominal width.
    line_scale: f32,
    iso_curves: f32,
    // The radius of curvature whose color is half way to the strongest.
    curvature_radius: f32,
}

@group(0) @binding(0) var<uniform> look: Look;

const INK = vec3(0.012, 0.018, 0.03);
// Behind the far plane.
const NOWHERE = vec4(0.0, 0.0, -1.0, 1.0);

fn above_section(position: vec3f) -> f32 {
    return dot(look.section, vec4(position, 1.0));
}

fn towards_eye(position: vec3f) -> vec3f {
    return normalize(look.eye.xyz - look.eye.w * position);
}

fn linear_from(srgb: vec3f) -> vec3f {
    return select(pow((srgb + 0.055) / 1.055, vec3(2.4)), srgb / 12.92, srgb <= vec3(0.04045));
}

// A linear color as the target wants it.
fn output(color: vec3f, alpha: f32) -> vec4f {
    let light = max(color, vec3(1e-9));
    let srgb = select(1.055 * pow(light, vec3(1.0 / 2.4)) - 0.055, 12.92 * light, light <= vec3(0.0031308));
    return vec4(select(color, srgb, ENCODE_SRGB) * alpha, alpha);
}
