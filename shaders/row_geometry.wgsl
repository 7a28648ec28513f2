// A row that also holds tangents, a normal or curvature. None of these depends on the scale of
// the parameters, so they come straight from the span-local derivatives.

alias Vector = array<vec3<Real>, PLANES>;

struct Derivatives {
    // The largest coordinate of the point.
    size: Real,
    du: Vector,
    dv: Vector,
    dw: Vector,
    duu: Vector,
    duv: vec3<Real>,
    dvv: vec3<Real>,
}

fn write_row(place: Place, row: Row, found: Expansion) {
    var d = derivatives_at(place, found, row.address, true);
    if are_settled(&d) && (found.anchor.has_rests || needs_no_rests(&d, found.anchor)) {
        write_directions(place, &d, row.address);
        write_curvature(&d, row.address + CURVATURE_COLUMN);
    } else {
        write_limits(place, row.address);
    }
}

fn needs_no_rests(d: ptr<function, Derivatives>, anchor: Anchor) -> bool {
    let size = magnitude(anchor.point) + max(magnitude((*d).du[0]), magnitude((*d).dv[0]));
    return surface_normal((*d).du[0], (*d).dv[0], (*d).size).height > COARSE * size;
}

// The few rows whose first try did not do.
fn write_limits(place: Place, row: u32) {
    var directions_are_written = false;
    var attempt = 0u;
    while attempt <= LAST_NUDGE {
        let nearby = nudged(place, attempt);
        var d = derivatives_at(nearby, expand(nearby, 0u, true), row, false);
        if are_settled(&d) || attempt == LAST_NUDGE {
            if !directions_are_written {
                write_directions(place, &d, row);
                directions_are_written = true;
            }
            // The smallest nudge is too near the singularity for second derivatives.
            if !CURVATURE || attempt != 1u {
                write_curvature(&d, row + CURVATURE_COLUMN);
                attempt = LAST_NUDGE;
            }
        }
        attempt++;
    }
}

// `first` is the expansion of the first plane.
fn derivatives_at(place: Place, first: Expansion, row: u32, write_value: bool) -> Derivatives {
    var size = Real(0);
    var du: Vector;
    var dv: Vector;
    var dw: Vector;
    var duu: Vector;
    var duv: vec3<Real>;
    var dvv: vec3<Real>;
    // #unroll weight POINTS_U * POINTS_V * POINTS_W
    for (var plane = 0u; plane < PLANES; plane++) {
        var found = first;
        if plane > 0u {
            found = expand(place, plane, true);
        }
        if write_value {
            write_plane(row, plane, wanted_derivative(place, plane, &found));
        }
        size = max(size, magnitude(origin(plane) + found.anchor.point));
        du[plane] = jet(&found, vec3(1u, 0u, 0u));
        dv[plane] = jet(&found, vec3(0u, 1u, 0u));
        dw[plane] = jet(&found, vec3(0u, 0u, 1u));
        duu[plane] = 2.0 * jet(&found, vec3(2u, 0u, 0u));
        duv = jet(&found, vec3(1u, 1u, 0u));
        dvv = 2.0 * jet(&found, vec3(0u, 2u, 0u));
    }
    return Derivatives(size, du, dv, dw, duu, duv, dvv);
}

fn are_settled(d: ptr<function, Derivatives>) -> bool {
    if AXES == 2u && (NORMALS || CURVATURE) {
        return surface_normal((*d).du[0], (*d).dv[0], (*d).size).is_settled;
    }
    let u = vector_magnitude((*d).du);
    let v = select(u, vector_magnitude((*d).dv), AXES > 1u);
    let w = select(u, vector_magnitude((*d).dw), AXES > 2u);
    return min(u, min(v, w)) > COORDINATE_NOISE * ((*d).size + max(u, max(v, w)));
}

fn write_directions(place: Place, d: ptr<function, Derivatives>, row: u32) {
    if TANGENTS {
        write_vector(row + DIMENSION, unit((*d).du));
        if AXES > 1u {
            write_vector(row + 2u * DIMENSION, unit((*d).dv));
        }
        if AXES > 2u {
            write_vector(row + 3u * DIMENSION, unit((*d).dw));
        }
    }
    if NORMALS && AXES == 2u {
        let normal = surface_normal((*d).du[0], (*d).dv[0], (*d).size).direction;
        // #unroll
        for (var c = 0u; c < 3u; c++) {
            store(row + NORMAL_COLUMN + c, normal[c]);
        }
    } else if NORMALS && DIMENSION == 2u {
        let tangent = unit((*d).du)[0];
        write_plane(row + NORMAL_COLUMN, 0u, vec3(-tangent.y, tangent.x, 0.0));
    } else if NORMALS {
        let bend = across_tangent(d);
        // Differentiating again magnifies rounding by about this much.
        let gaps = knot_gaps(place.spline.header, 0u, place.u.first)[max(POINTS_U, 2u) - 2u];
        let gain = Real(POINTS_U) / (1.0 + min(gaps.x, gaps.y));
        let noise = ROUNDING * (vector_magnitude((*d).duu) + gain * vector_magnitude((*d).du));
        let is_bent = vector_magnitude(bend) > noise + COORDINATE_NOISE * (*d).size * gain * gain;
        write_vector(row + NORMAL_COLUMN, scaled(unit(bend), Real(is_bent)));
    }
}

fn write_curvature(d: ptr<function, Derivatives>, start: u32) {
    if CURVATURE && AXES == 1u {
        let inverse_speed = inverse_or_zero(vector_length((*d).du));
        store(start, vector_length(across_tangent(d)) * inverse_speed * inverse_speed);
    } else if CURVATURE {
        // The fundamental forms, for parameters that run at unit speed.
        let a = inverse_or_zero(vector_length((*d).du));
        let b = inverse_or_zero(vector_length((*d).dv));
        let normal = surface_normal((*d).du[0], (*d).dv[0], (*d).size).direction;
        let cosine = dot((*d).du[0] * a, (*d).dv[0] * b);
        let product = cross((*d).du[0] * a, (*d).dv[0] * b);
        let inverse_area = inverse_or_zero(dot(product, product));
        let l = dot((*d).duu[0], normal) * a * a;
        let m = dot((*d).duv, normal) * a * b;
        let n = dot((*d).dvv, normal) * b * b;
        store(start, (l * n - m * m) * inverse_area);
        store(start + 1u, (0.5 * (l + n) - cosine * m) * inverse_area);
    }
}

// The part of a curve's second derivative that is across its tangent.
fn across_tangent(d: ptr<function, Derivatives>) -> Vector {
    var tangent = unit((*d).du);
    var bend = (*d).duu;
    let along = vector_dot(tangent, bend);
    // #unroll
    for (var plane = 0u; plane < PLANES; plane++) {
        bend[plane] -= along * tangent[plane];
    }
    return bend;
}

fn write_vector(start: u32, vector: Vector) {
    // #unroll
    for (var plane = 0u; plane < PLANES; plane++) {
        write_plane(start, plane, vector[plane]);
    }
}

fn vector_magnitude(vector: Vector) -> Real {
    var largest = Real(0);
    // #unroll
    for (var plane = 0u; plane < PLANES; plane++) {
        largest = max(largest, magnitude(vector[plane]));
    }
    return largest;
}

fn vector_dot(a: Vector, b: Vector) -> Real {
    var sum = Real(0);
    // #unroll
    for (var plane = 0u; plane < PLANES; plane++) {
        sum += dot(a[plane], b[plane]);
    }
    return sum;
}

fn scaled(vector: Vector, factor: Real) -> Vector {
    var result = vector;
    // #unroll
    for (var plane = 0u; plane < PLANES; plane++) {
        result[plane] *= factor;
    }
    return result;
}

// Scaling first keeps the squares inside the range of f32.
fn vector_length(vector: Vector) -> Real {
    let largest = vector_magnitude(vector);
    let moderate = scaled(vector, inverse_or_zero(largest));
    return largest * sqrt(vector_dot(moderate, moderate));
}

fn unit(vector: Vector) -> Vector {
    return scaled(vector, inverse_or_zero(vector_length(vector)));
}
