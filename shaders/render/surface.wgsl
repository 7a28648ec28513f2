// Triangles, in one of the modes.

struct Vertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    // The signed root of the Gaussian curvature, and the mean curvature.
    @location(3) curvature: vec2f,
    // With no alpha, the instance's color serves.
    @location(4) color: u32,
}

struct Instance {
    @location(5) row_x: vec4f,
    @location(6) row_y: vec4f,
    @location(7) row_z: vec4f,
    @location(8) color: u32,
}

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    // The parameters, and two barycentric coordinates.
    @location(2) coordinates: vec4f,
    @location(3) curvature: vec2f,
    // The color, and -1 if the instance mirrors or else 1.
    @location(4) color: vec4f,
}

const INK = vec3(0.012, 0.018, 0.03);
// Black and white pairs between looking straight up and straight down.
const STRIPES = 14.0;

fn placed(own: Vertex, instance: Instance, barycentric: vec2f) -> Fragment {
    let point = vec4(own.position, 1.0);
    let position = point * mat3x4(instance.row_x, instance.row_y, instance.row_z);
    let x = instance.row_x.xyz;
    let y = instance.row_y.xyz;
    let z = instance.row_z.xyz;
    let volume = dot(x, cross(y, z));
    let normal = own.normal * mat3x3(cross(y, z), cross(z, x), cross(x, y)) / volume;
    let color = unpack4x8unorm(select(own.color, instance.color, own.color >> 24u == 0u));
    return Fragment(
        look.clip_from_scene * vec4(position, 1.0),
        position,
        normal,
        vec4(own.uv, barycentric),
        own.curvature / pow(abs(volume), 1.0 / 3.0),
        vec4(linear_from(color.rgb), sign(volume)),
    );
}

@vertex
fn vertex(own: Vertex, instance: Instance) -> Fragment {
    return placed(own, instance, vec2(0.0));
}

fn lamp(direction: vec3f, normal: vec3f, view: vec3f, color: vec3f) -> vec3f {
    let light = normalize(direction);
    let facing = dot(normal, light);
    // A wide lamp reaches a little past the edge of its half.
    let diffuse = max((facing + 0.15) / 1.15, 0.0);
    let glint = max(dot(normal, normalize(light + view)), 1e-6);
    let gloss = 0.3 * pow(glint, 140.0) + 0.07 * pow(glint, 18.0);
    return color * diffuse + gloss * saturate(4.0 * facing);
}

// A studio that turns with the camera: a warm key, a cool fill, a rim light and a bright ceiling.
fn lit(paint: vec3f, normal: vec3f, view: vec3f) -> vec3f {
    // Black would show no shape.
    let color = max(paint, vec3(0.025));
    var sum = color * mix(vec3(0.075, 0.07, 0.065), vec3(0.2, 0.22, 0.25), 0.5 + 0.5 * normal.y);
    sum += vec3(1.0, 0.95, 0.87) * lamp(vec3(-0.55, 0.62, 0.56), normal, view, color);
    sum += vec3(0.2, 0.23, 0.28) * lamp(vec3(0.8, -0.1, 0.55), normal, view, color);
    sum += vec3(0.3) * lamp(vec3(0.6, 0.5, -0.62), normal, view, color);
    let grazing = 1.0 - saturate(dot(normal, view));
    sum += (0.06 + 0.06 * normal.y) * grazing * grazing * grazing;
    // Highlights roll off instead of clipping.
    return sum / pow(1.0 + sum * sum * sum * sum, vec3(0.25));
}

// Blue through gray to red.
fn diverging(curvature: f32) -> vec3f {
    let scaled = curvature * look.curvature_radius;
    let strength = abs(scaled) / (1.0 + abs(scaled));
    let middle = select(vec3(0.4, 0.66, 0.84), vec3(0.96, 0.58, 0.38), scaled > 0.0);
    let strongest = select(vec3(0.05, 0.18, 0.55), vec3(0.6, 0.02, 0.12), scaled > 0.0);
    let pale = mix(vec3(0.8, 0.79, 0.76), middle, saturate(2.0 * strength));
    return linear_from(mix(pale, strongest, saturate(2.0 * strength - 1.0)));
}

// The mirror image of level stripes all around, averaged over the pixel.
fn zebra(normal: vec3f, view: vec3f) -> vec3f {
    let phase = STRIPES * acos(clamp(reflect(-view, normal).y, -1.0, 1.0)) / radians(180.0);
    let blur = max(fwidth(phase), 1e-4);
    let sharp = saturate((abs(fract(phase) - 0.5) - 0.25) / blur + 0.5);
    return mix(INK, vec3(0.9), mix(sharp, 0.5, smoothstep(0.3, 0.8, blur)));
}

// How much of this pixel is under a line, at a distance from it in some smooth coordinate.
fn line_cover(distance: f32, coordinate: f32, width: f32) -> f32 {
    let per_pixel = max(length(vec2(dpdx(coordinate), dpdy(coordinate))), 1e-12);
    return saturate(0.5 * width * look.line_scale + 0.5 - abs(distance) / per_pixel);
}

fn iso_cover(uv: vec2f) -> f32 {
    let lines = uv * look.iso_curves;
    let off = lines - round(lines);
    let cover = max(line_cover(off.x, lines.x, 1.2), line_cover(off.y, lines.y, 1.2));
    return cover * min(look.iso_curves, 1.0);
}

fn wire_cover(at: vec2f) -> f32 {
    let third = 1.0 - at.x - at.y;
    let two = max(line_cover(at.x, at.x, 0.8), line_cover(at.y, at.y, 0.8));
    return max(two, line_cover(third, third, 0.8));
}

@fragment
fn fragment(in: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let outward = in.normal * inverseSqrt(max(dot(in.normal, in.normal), 1e-30));
    let side = select(-in.color.a, in.color.a, is_front);
    let normal = side * outward * look.axes;
    let view = towards_eye(in.position) * look.axes;
    let shape = 0.55 + 0.45 * saturate(dot(normal, normalize(vec3(-0.3, 0.4, 0.85))));
    var color: vec3f;
    if MODE == WIREFRAME {
        let pale = lit(mix(in.color.rgb, vec3(0.6), 0.3), normal, view);
        color = mix(pale, INK, 0.85 * wire_cover(in.coordinates.zw));
    } else if MODE == NORMAL {
        color = linear_from(0.5 + 0.5 * outward);
    } else if MODE == CURVATURE {
        color = shape * diverging(-side * in.curvature.y);
    } else if MODE == GAUSSIAN {
        color = shape * diverging(in.curvature.x);
    } else if MODE == ZEBRA {
        color = shape * zebra(normal, view);
    } else {
        color = lit(in.color.rgb, normal, view);
    }
    return output(mix(color, INK, 0.85 * iso_cover(in.coordinates.xy)), 1.0);
}
