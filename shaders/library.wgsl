// What a user's own shader may call. Every name gets the prefix that the user chose.

struct Sample {
    position: vec3<Real>,
    // The position less the evaluator's origin, which keeps its detail far from zero.
    offset: vec3<Real>,
    // The first derivatives; zero along an axis that the spline lacks.
    du: vec3<Real>,
    dv: vec3<Real>,
    dw: vec3<Real>,
    // A surface's unit normal; otherwise zero.
    normal: vec3<Real>,
}

fn locate_all(spline: Spline, at: vec3<Real>) -> Place {
    let header = spline.header;
    return Place(spline, locate(header, 0u, at.x), locate(header, 1u, at.y), locate(header, 2u, at.z));
}

// The start (x) and the end (y) of one axis of a spline.
fn domain_of(spline: u32, axis: u32) -> vec2<Real> {
    return domain_quad(spline_at(spline).header, min(axis, AXES - 1u)).xy;
}

// The point at a parameter, which is clamped to the domain.
fn point_at(spline: u32, at: Parameter) -> vec3<Real> {
    var found = expand(locate_all(spline_at(spline), padded(at)), 0u, true);
    return origin(0u) + offset_of(&found);
}

// The point with its derivatives and normal.
fn sample_at(spline: u32, at: Parameter) -> Sample {
    let place = locate_all(spline_at(spline), padded(at));
    let inverse = inverse_widths(place);
    var result = Sample();
    var attempt = 0u;
    var is_done = false;
    // The test is at the top so that no value outlives the loop but through a variable. Mesa's
    // software OpenGL loses such values when invocations leave the loop at different times.
    while !is_done {
        var found = expand(nudged(place, attempt), 0u, true);
        let du = jet(&found, vec3(1u, 0u, 0u));
        let dv = jet(&found, vec3(0u, 1u, 0u)) * Real(AXES > 1u);
        if attempt == 0u {
            result.offset = offset_of(&found);
            result.position = origin(0u) + result.offset;
            result.du = du * inverse.x;
            result.dv = dv * inverse.y;
            result.dw = jet(&found, vec3(0u, 0u, 1u)) * inverse.z * Real(AXES > 2u);
        }
        let normal = surface_normal(du, dv, magnitude(result.position));
        result.normal = normal.direction * Real(AXES == 2u);
        is_done = AXES != 2u || normal.is_settled || attempt == LAST_NUDGE;
        attempt++;
    }
    return result;
}
