// The color of triangles, in one of the modes, and of the caps on solids that a section has cut.

// Black and white pairs between looking straight up and straight down.
const STRIPES = 14.0;
// A face is lit from behind if its normal is turned away by more than this cosine. Nearer to edge on,
// the triangle's winding tells.
const EDGE_ON = 0.3;
// The pixels from one line of a cap's hatching to the next.
const HATCH_PITCH = 11.0;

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

// The line along which the section meets a face.
fn section_cover(position: vec3f) -> f32 {
    let height = above_section(position);
    return select(0.0, line_cover(height, height, 3.0), HAS_SECTION);
}

// The nearest face behind a cap lends it its color. Neighbors are hatched in different directions.
@fragment
fn cap(in: Fragment) -> @location(0) vec4f {
    let pixel = in.clip.xy + look.corner;
    let phase = (pixel.x + select(pixel.y, -pixel.y, in.source.x % 2u == 1u)) / (HATCH_PITCH * look.line_scale);
    let cover = max(0.45 * line_cover(phase - round(phase), phase, 1.0), 0.85 * section_cover(in.position));
    if is_cut_away(in.position) {
        discard;
    }
    return output(mix(mix(in.color.rgb, vec3(0.8, 0.5, 0.3), 0.4), INK, cover), 1.0);
}

@fragment
fn face(in: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let outward = in.normal * inverseSqrt(max(dot(in.normal, in.normal), 1e-30));
    let facing = dot(outward, towards_eye(in.position)) + select(-EDGE_ON, EDGE_ON, is_front);
    let side = select(-1.0, 1.0, facing >= 0.0);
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
    let cover = max(iso_cover(in.coordinates.xy), section_cover(in.position));
    if is_cut_away(in.position) {
        discard;
    }
    return output(mix(color, INK, 0.85 * cover), in.color.a);
}
