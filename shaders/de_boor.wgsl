// De Boor's algorithm, in both its forms: blending a curve's control points, and, for tensor
// products and derivatives, running the same triangle backwards to get the B-splines.
//
// Every loop counts up. Mesa's OpenGL driver miscompiles the textbook loop that counts down.

// A curve's weighted point, by repeated blending of neighbouring control points. The first `count`
// levels blend at another site of the span, which makes it a value of the blossom.
fn blossom(place: Place, plane: u32, other: Site, count: u32) -> vec4<Real> {
    let gaps = knot_gaps(place.spline.header, 0u, place.u.first);
    var points: array<vec4<Real>, POINTS_U>;
    // #unroll
    for (var j = 0u; j < POINTS_U; j++) {
        let point = control_point(cell_of(place, vec3(j, 0u, 0u), plane));
        points[j] = vec4(point.xyz * point.w, point.w);
    }
    // #unroll
    for (var level = 1u; level < POINTS_U; level++) {
        let site = select(vec2(place.u.left, place.u.right), vec2(other.left, other.right), level <= count);
        // #unroll
        for (var j = 0u; j < POINTS_U - level; j++) {
            let left = gaps[POINTS_U - 1u - level - j].x;
            let right = gaps[j].y;
            let inverse = 1.0 / (left + right + 1.0);
            let kept = (site.y + right) * inverse;
            points[j] = kept * points[j] + (site.x + left) * inverse * points[j + 1u];
        }
    }
    return points[0];
}

// Entry `order * POINTS + j`: that derivative of the j-th B-spline, over the order's factorial.
alias Basis = array<Real, ORDERS * POINTS>;

fn basis_at(header: u32, axis: u32, site: Site) -> Basis {
    let gaps = knot_gaps(header, axis, site.first);
    let degree = DEGREES[axis];
    var basis: Basis;
    // #unroll
    for (var order = 0u; order < ORDERS; order++) {
        basis[order * POINTS] = Real(order <= degree);
        // #unroll
        for (var level = 1u; level < POINTS; level++) {
            if level <= degree && order <= degree {
                // The last `order` levels differentiate, where the others blend.
                let differences = max(level + order, degree) - degree;
                let slope = Real(level) / Real(max(differences, 1u));
                var carried = Real(0);
                // #unroll
                for (var j = 0u; j < level; j++) {
                    let left = gaps[level - 1u - j].x;
                    let right = gaps[j].y;
                    let share = basis[order * POINTS + j] / (left + right + 1.0);
                    let kept = select(site.right + right, -slope, differences > 0u);
                    basis[order * POINTS + j] = carried + kept * share;
                    carried = select(site.left + left, slope, differences > 0u) * share;
                }
                basis[order * POINTS + level] = carried;
            }
        }
    }
    return basis;
}

// The index of the largest B-spline.
fn peak(basis: ptr<function, Basis>) -> u32 {
    var index = 0u;
    var largest = (*basis)[0];
    // #unroll
    for (var j = 1u; j < POINTS; j++) {
        index = select(index, j, (*basis)[j] > largest);
        largest = max(largest, (*basis)[j]);
    }
    return index;
}
