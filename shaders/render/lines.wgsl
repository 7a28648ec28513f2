// Segments with round ends and a width in pixels, as two triangles each. One of no length is a dot.

// A leg or a point of a control net.
struct Segment {
    @location(0) start: vec3f,
    @location(1) end: vec3f,
    @location(2) color: u32,
    @location(3) width: f32,
}

struct Fragment {
    @builtin(position) clip: vec4f,
    // In pixels: along from the start, across, the segment's length, and its radius.
    @location(0) place: vec4f,
    @location(1) color: vec3f,
}

// Lines stand this many pixels in front of a surface that they lie on.
const LIFT = 3.0;
// An edge lies in the tangent plane of its face instead, and so needs only this much. It then shows
// whole on that face, and not through a thin wall. Each of the two faces draws it.
const EDGE_LIFT = 1.0;
// On a face that is seen edge on, it leans this many pixels at most.
const MAX_LEAN = 5.0;
const EDGE_WIDTH = 1.0;
const CURVE_WIDTH = 3.0;
// A halo is this many times as wide as its line. It hides what passes more than HALO_GAP behind.
const HALO_WIDTH = 3.0;
const HALO_GAP = 0.08;
// The opacity of a line that something hides.
const FAINT = 0.22;
// A curve is lost against a background that is this near to its color in every channel.
const LOST = 0.15;
// Segments are cut off at this many times the view's half width, so that pixels fit an f32.
const GUARD = 2.0;

// A point that is moved towards the eye by some pixels.
fn project(point: vec3f, pixels: f32) -> vec4f {
    let w = (look.clip_from_scene * vec4(point, 1.0)).w;
    let lift = select(pixels * look.pixel * max(w, 0.0), -HALO_GAP, IS_HALO);
    return look.clip_from_scene * vec4(point + lift * towards_eye(point), 1.0);
}

// Narrows a range of the segment to where a linear function, given at its ends, is positive.
fn keep_positive(range: vec2f, start: f32, end: f32) -> vec2f {
    if start < 0.0 && end < 0.0 {
        return vec2(1.0, 0.0);
    }
    let zero = start / select(start - end, 1.0, start == end);
    return vec2(max(range.x, select(0.0, zero, start < 0.0)), min(range.y, select(1.0, zero, end < 0.0)));
}

fn range_in_view(a: vec4f, b: vec4f) -> vec2f {
    var range = keep_positive(vec2(0.0, 1.0), a.w - a.z, b.w - b.z);
    let guard = GUARD + 64.0 * look.line_scale / look.size;
    // #unroll
    for (var axis = 0u; axis < 2u; axis++) {
        range = keep_positive(range, guard[axis] * a.w - a[axis], guard[axis] * b.w - b[axis]);
        range = keep_positive(range, guard[axis] * a.w + a[axis], guard[axis] * b.w + b[axis]);
    }
    return range;
}

// How many pixels nearer a plane through a point is, at an offset from it in the picture.
fn lean(point: vec3f, normal: vec3f, offset: vec2f) -> f32 {
    let facing = dot(normal, towards_eye(point));
    let rise = -dot((normal * look.axes).xy, offset) * select(-1.0, 1.0, facing >= 0.0);
    return clamp(rise / max(abs(facing), 1e-3), -MAX_LEAN, MAX_LEAN);
}

// A corner of a segment's quad. `normals` are those of its face, or zero. `kept` is the range of it
// that is not cut away.
fn quad_corner(number: u32, ends: mat2x3f, normals: mat2x3f, kept: vec2f, width: f32, color: vec3f) -> Fragment {
    let whole = mat2x4(project(ends[0], 0.0), project(ends[1], 0.0));
    let in_view = range_in_view(whole[0], whole[1]);
    let range = vec2(max(in_view.x, kept.x), min(in_view.y, kept.y));
    if range.x > range.y {
        return Fragment(NOWHERE, vec4(0.0), vec3(0.0));
    }
    let a = mix(whole[0], whole[1], range.x);
    let b = mix(whole[0], whole[1], range.y);
    let run = 0.5 * look.size * (b.xy / b.w - a.xy / a.w);
    let span = length(run);
    let along = select(vec2(1.0, 0.0), run / max(span, 1e-6), span > 1e-6);
    let radius = 0.5 * width * look.line_scale * select(1.0, HALO_WIDTH, IS_HALO);
    let index = number % 3u + number / 3u;
    let is_end = index >= 2u;
    let corner = (radius + 0.5) * vec2(select(-1.0, 1.0, is_end), f32(index % 2u) * 2.0 - 1.0);
    let offset = corner.x * along + corner.y * vec2(-along.y, along.x);
    let t = select(range.x, range.y, is_end);
    let point = mix(ends[0], ends[1], t);
    let normal = mix(normals[0], normals[1], t);
    let leaning = lean(point, normal, offset);
    // A proxy has each edge on one of its faces only, so there it must not lean into the other.
    let on_face = EDGE_LIFT + select(leaning, abs(leaning), IS_PROXY);
    let lifted = project(point, select(on_face, LIFT, all(normal == vec3(0.0))));
    let end = select(a, b, is_end);
    return Fragment(
        vec4(end.xy / end.w + 2.0 * offset / look.size, saturate(lifted.z / lifted.w), 1.0),
        vec4(corner.x + select(0.0, span, is_end), corner.y, span, radius),
        color,
    );
}

@vertex
fn net(@builtin(vertex_index) number: u32, segment: Segment) -> Fragment {
    let color = linear_from(unpack4x8unorm(segment.color).rgb);
    return quad_corner(number, mat2x3(segment.start, segment.end), mat2x3f(), vec2(0.0, 1.0), segment.width, color);
}

// Curves and edges.
@vertex
fn fetched(@builtin(vertex_index) number: u32) -> Fragment {
    let start = end_at(number / 6u, 0u);
    let end = end_at(number / 6u, 1u);
    let is_curve = (start.flags & WIRE) != 0u;
    if start.color == 0u || (IS_HALO && !is_curve) {
        return Fragment(NOWHERE, vec4(0.0), vec3(0.0));
    }
    let color = unpack4x8unorm(start.color).rgb;
    let paint = linear_from(color);
    let is_lost = all(abs(color - look.backdrop.rgb) < vec3(LOST * look.backdrop.w));
    // Ink would not show on a black part.
    let ink = select(INK, vec3(0.2), max(paint.r, max(paint.g, paint.b)) < 0.06);
    return quad_corner(
        number % 6u,
        mat2x3(start.position, end.position),
        mat2x3(start.normal, end.normal),
        keep_positive(vec2(0.0, 1.0), -above_section(start.position), -above_section(end.position)),
        select(EDGE_WIDTH, CURVE_WIDTH, is_curve),
        select(ink, paint, is_curve && !is_lost),
    );
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    let beyond = in.place.x - clamp(in.place.x, 0.0, in.place.z);
    let cover = saturate(in.place.w + 0.5 - length(vec2(beyond, in.place.y)));
    if cover == 0.0 {
        discard;
    }
    return output(in.color, cover * select(1.0, FAINT, IS_HIDDEN));
}
