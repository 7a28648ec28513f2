// Finding the span of a parameter that is already on the GPU.

// The site of `t`; its `first` is NONE if the rule for the outside makes the row NaN.
fn locate(header: u32, axis: u32, given: Real) -> Site {
    if axis >= AXES {
        return Site();
    }
    let domain = domain_quad(header, axis);
    let is_inside = given >= domain.x && given <= domain.y;
    var t = given;
    if OUTSIDE == OUTSIDE_WRAP && !is_inside {
        let turns = (t - domain.x) / (domain.y - domain.x);
        t = domain.x + (turns - floor(turns)) * (domain.y - domain.x);
    } else if OUTSIDE != OUTSIDE_EXTEND {
        // Only to keep infinity out of the arithmetic: the site is clamped below.
        let margin = domain.y - domain.x + abs(domain.x) + abs(domain.y);
        t = clamp(t, domain.x - margin, domain.y + margin);
    }

    // A bucket names its first span, and how many halvings cover the others that it may hold.
    let buckets = axis_word(header, axis, AXIS_BUCKET_COUNT);
    let bucket = min(u32(clamp((t - domain.z) * domain.w, Real(0), Real(buckets))), buckets - 1u);
    let entry = words[axis_word(header, axis, AXIS_BUCKETS) + bucket];
    let last = axis_word(header, axis, AXIS_LAST_SPAN);
    var first = entry >> HALVING_BITS;
    var stride = (1u << (entry & ((1u << HALVING_BITS) - 1u))) >> 1u;
    // The test is at the top so that no value outlives the loop but `first`. Mesa's software
    // OpenGL loses such values when invocations leave the loop at different times.
    while stride > 0u {
        let probe = min(first + stride, last);
        first = select(first, probe, has_begun(span_record(header, axis, probe), axis, t));
        stride >>= 1u;
    }

    // Each end is a number of this precision plus a correction, so both subtractions are exact.
    let record = span_record(header, axis, first);
    let start = quads[record];
    var site = Site(first, (t - start.x) * start.z + start.y, Real(0));
    site.right = 1.0 - site.left;
    if RATIONAL || ANCHORED {
        let end = span_pair(record, max(DEGREES[axis], 1u) - 1u);
        site.right = (end.x - t) * start.z + end.y;
    }
    if OUTSIDE != OUTSIDE_EXTEND || is_inside {
        site.left = clamp(site.left, Real(0), Real(1));
        site.right = clamp(site.right, Real(0), Real(1));
    }
    if OUTSIDE == OUTSIDE_NAN && !is_inside {
        site.first = NONE;
    }
    return site;
}

// Whether `t` is in a span or after it. Starts are rounded up, so this is exact for f64 knots.
fn has_begun(record: u32, axis: u32, t: Real) -> bool {
    let start = quads[record].x;
    if (LEFT_SIDES >> axis & 1u) == 1u {
        return t > start || (t == start && quads[record].y > 0.0);
    }
    return t >= start;
}

fn locate_all(header: u32, at: vec3<Real>) -> Place {
    return Place(header, locate(header, 0u, at.x), locate(header, 1u, at.y), locate(header, 2u, at.z));
}
