// A parameter in the shader's own precision, and how it compares with the knots.

alias Abscissa = Real;

fn abscissa_of(bits: vec2u) -> Abscissa {
    return real_of(bits);
}

fn is_in_domain(header: u32, axis: u32, t: Abscissa) -> bool {
    let domain = domain_quad(header, axis);
    return t >= domain.x && t <= domain.y;
}

// What is located in place of `t`.
fn brought_near(header: u32, axis: u32, t: Abscissa) -> Abscissa {
    let domain = domain_quad(header, axis);
    if OUTSIDE == OUTSIDE_WRAP && !is_in_domain(header, axis, t) {
        let turns = (t - domain.x) / (domain.y - domain.x);
        return domain.x + (turns - floor(turns)) * (domain.y - domain.x);
    }
    // Only to keep the arithmetic from overflowing: the site is clamped later.
    let margin = domain.y - domain.x + abs(domain.x) + abs(domain.y);
    return select(clamp(t, domain.x - margin, domain.y + margin), t, OUTSIDE == OUTSIDE_EXTEND);
}

fn bucket_position(header: u32, axis: u32, t: Abscissa) -> Real {
    let domain = domain_quad(header, axis);
    return (t - domain.z) * domain.w;
}

// Whether `t` is in a span or after it. Starts are rounded up, so this is exact for f64 knots.
fn has_begun(header: u32, axis: u32, span: u32, t: Abscissa) -> bool {
    let record = span_record(header, axis, span);
    let start = quads[record].x;
    if takes_left_side(axis) {
        return t > start || (t == start && quads[record].y > 0.0);
    }
    return t >= start;
}

// How far `t` is from a span's start and from its end, in units of its width. Each end is a number
// of this precision plus a correction, so both subtractions are exact.
fn distances(header: u32, axis: u32, span: u32, t: Abscissa) -> vec2<Real> {
    let record = span_record(header, axis, span);
    let quad = quads[record];
    let left = (t - quad.x) * quad.z + quad.y;
    var right = (quad.w - t) * quad.z;
    // Only the nearer end counts, so half of the rows are spared this gather.
    if HAS_RESTS && left > 0.5 {
        right += end_correction(record, axis);
    }
    return vec2(left, select(right, 1.0 - left, HAS_RESTS && left <= 0.5));
}
