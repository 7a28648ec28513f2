// The normal and the curvature of a surface in an instance.

// du x dv is rounding noise below this fraction of the square of the longer of the two.
const DEGENERATE = 1e-4;
// There the normal is taken this far towards the cell's middle: near enough to be the limit to
// a fraction of a degree, and far enough to stand clear of rounding.
const NUDGE = 1.0 / 256.0;
// Curvature is cut off here, in a patch's own size, so that it can be interpolated next to a cusp.
const MAX_CURVATURE = 1e6;
const TINY = 1e-30;

struct Shading {
    // Along du x dv.
    normal: vec3f,
    // The signed root of the Gaussian curvature, and the mean curvature.
    curvature: vec2f,
    is_settled: bool,
}

// For the jet of a patch with a scale.
fn shading_of(instance: Instance, jet: Jet, scale: f32) -> Shading {
    let du = turned(instance, jet.du);
    let dv = turned(instance, jet.dv);
    let across = cross(du, dv);
    let area = max(dot(across, across), TINY);
    let normal = across * inverseSqrt(area);
    let first = vec3(dot(du, du), dot(du, dv), dot(dv, dv));
    let second = (instance.rows * normal).xyz * mat3x3(jet.duu, jet.duv, jet.dvv) / instance.magnification;
    let gaussian = second.x * second.z - second.y * second.y;
    let mean = 0.5 * (second.x * first.z + second.z * first.x) - second.y * first.y;
    let both = vec2(sign(gaussian) * sqrt(abs(gaussian)) * inverseSqrt(area), mean / area);
    let curvature = clamp(both, vec2(-MAX_CURVATURE), vec2(MAX_CURVATURE)) / (scale * instance.magnification);
    let least = DEGENERATE * max(first.x, first.z);
    return Shading(normal, curvature, area > max(least * least, TINY));
}

// A vertex, with its position still in its part's coordinates.
struct Sample {
    position: vec3f,
    shading: Shading,
    uv: vec2f,
    shape: u32,
}
