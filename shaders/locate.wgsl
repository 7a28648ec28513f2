// Finding the span of a parameter, and its place in that span.

fn takes_left_side(axis: u32) -> bool {
    return ((LEFT_SIDES >> axis) & 1u) == 1u;
}

// The site of a parameter; its `first` is NONE if the rule for the outside makes the row NaN.
fn locate(header: u32, axis: u32, given: Abscissa) -> Site {
    if axis >= AXES {
        return Site();
    }
    let t = brought_near(header, axis, given);

    // A bucket names its first span, and how many halvings cover the others that it may hold.
    let buckets = axis_word(header, axis, AXIS_BUCKET_COUNT);
    let bucket = u32(clamp(bucket_position(header, axis, t), Real(0), Real(buckets - 1u)));
    let entry = word_at(axis_word(header, axis, AXIS_BUCKETS) + bucket);
    let last = axis_word(header, axis, AXIS_LAST_SPAN);
    var first = entry >> HALVING_BITS;
    var stride = (1u << (entry & ((1u << HALVING_BITS) - 1u))) >> 1u;
    // The test is at the top so that no value outlives the loop but `first`. Mesa's software
    // OpenGL loses such values when invocations leave the loop at different times.
    while stride > 0u {
        let probe = min(first + stride, last);
        first = select(first, probe, has_begun(header, axis, probe, t));
        stride >>= 1u;
    }

    var both = distances(header, axis, first, t);
    if OUTSIDE != OUTSIDE_EXTEND || is_in_domain(header, axis, given) {
        both = max(both, vec2<Real>());
    }
    if OUTSIDE == OUTSIDE_NAN && !is_in_domain(header, axis, given) {
        first = NONE;
    }
    return site_between(first, both);
}

// Of the distances to a span's ends the smaller decides, so that a knot is hit exactly from either side.
fn site_between(first: u32, both: vec2<Real>) -> Site {
    let near = min(both.x, both.y);
    let is_right_nearer = both.y < both.x;
    return Site(first, select(near, 1.0 - near, is_right_nearer), select(1.0 - near, near, is_right_nearer));
}
