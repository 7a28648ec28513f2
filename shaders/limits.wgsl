// Directions where a derivative vanishes. A shader takes the limit by stepping a little way into
// the span, further each time, until the derivatives settle a direction.

// Control points that differ by less than this fraction of their size may differ by rounding.
const COORDINATE_NOISE: Real = 1e-13;
const LAST_NUDGE = 3u;

fn nudged_site(site: Site, attempt: u32) -> Site {
    let nudge = NUDGES[attempt] * select(Real(-1), Real(1), site.left <= site.right);
    // If the compiler saw that all attempts read the same control points, it would keep them all in
    // registers, and every row would pay for that with fewer rows in flight.
    return Site(site.first + (attempt & hidden_zero()), site.left + nudge, site.right - nudge);
}

fn nudged(place: Place, attempt: u32) -> Place {
    let u = nudged_site(place.u, attempt);
    return Place(place.spline, u, nudged_site(place.v, attempt), nudged_site(place.w, attempt));
}

fn magnitude(vector: vec3<Real>) -> Real {
    return max(abs(vector.x), max(abs(vector.y), abs(vector.z)));
}

// `1 / value`, or zero for zero, so that a direction that does not exist is the zero vector.
fn inverse_or_zero(value: Real) -> Real {
    return select(Real(0), 1.0 / max(value, Real(1e-37)), value > 0.0);
}

struct Normal {
    direction: vec3<Real>,
    is_settled: bool,
    // About the smaller height of the parallelogram of the derivatives.
    height: Real,
}

// The derivatives are by span-local parameters, and `size` is that of the point's coordinates.
fn surface_normal(du: vec3<Real>, dv: vec3<Real>, size: Real) -> Normal {
    let speeds = vec2(magnitude(du), magnitude(dv));
    // Scaling first keeps the squares inside the range of f32.
    let product = cross(du * inverse_or_zero(speeds.x), dv * inverse_or_zero(speeds.y));
    let sine = length(product);
    let moves = min(speeds.x, speeds.y) > COORDINATE_NOISE * (size + max(speeds.x, speeds.y));
    let exists = sine > ROUNDING / 8.0;
    let direction = product * select(Real(0), inverse_or_zero(sine), exists);
    return Normal(direction, moves && sine > MIN_SINE, sine * min(speeds.x, speeds.y));
}

// Derivatives that are this fraction of the coordinates lose only six bits if the rests are left out.
const COARSE: Real = 1.0 / 64.0;

// A guess that a surface's normal can do without the rests, which saves half of its gathers.
fn is_coarse(place: Place) -> bool {
    let corner = control_point(cell_of(place, vec3(0u), 0u)).xyz;
    let along_u = control_point(cell_of(place, vec3(DEGREES.x, 0u, 0u), 0u)).xyz - corner;
    let along_v = control_point(cell_of(place, vec3(0u, DEGREES.y, 0u), 0u)).xyz - corner;
    return min(magnitude(along_u), magnitude(along_v)) > 2.0 * Real(POINTS - 1u) * COARSE * magnitude(corner);
}
