// Summing a control net against the B-splines, into the Taylor coefficients at a place.

// The control point with the most influence. Derivatives are sums of differences from it, which
// keeps them accurate on short spans and next to poles.
struct Anchor {
    point: vec3<Real>,
    rest: vec3<Real>,
    // A 1 that the compiler cannot see. As a factor it keeps one that reassociates sums, as
    // Metal's may, from adding a rest to its coordinate, which would round the rest away.
    one: Real,
    // Whether the rests of the control points count.
    has_rests: bool,
}

// The homogeneous Taylor coefficients along v and w of one layer of the net.
alias Layer = array<vec4<Real>, ORDERS_V * ORDERS_W>;
// The Taylor coefficients along every axis, by span-local parameters, with w varying fastest.
alias Jets = array<vec4<Real>, JETS>;

struct Expansion {
    anchor: Anchor,
    jets: Jets,
}

fn anchor_at(place: Place, offset: vec3u, plane: u32, with_rests: bool) -> Anchor {
    if !ANCHORED {
        return Anchor();
    }
    let cell = cell_of(place, offset, plane);
    return Anchor(control_point(cell).xyz, rest_if(with_rests, cell), Real(1u + hidden_zero()), with_rests);
}

fn rest_if(is_wanted: bool, cell: u32) -> vec3<Real> {
    var rest = vec3<Real>();
    if is_wanted {
        rest = control_point_rest(cell);
    }
    return rest;
}

fn homogeneous(cell: u32, anchor: Anchor) -> vec4<Real> {
    let point = control_point(cell);
    var offset = point.xyz;
    if ANCHORED {
        let rest = rest_if(anchor.has_rests, cell);
        offset = (point.xyz - anchor.point) * anchor.one + (rest - anchor.rest);
    }
    return vec4(offset * point.w, point.w);
}

fn sum_layer(
    place: Place,
    i: u32,
    plane: u32,
    anchor: Anchor,
    v: ptr<function, Basis>,
    w: ptr<function, Basis>,
) -> Layer {
    var layer: Layer;
    // #unroll
    for (var j = 0u; j < POINTS_V; j++) {
        var line = array<vec4<Real>, ORDERS_W>();
        // #unroll
        for (var k = 0u; k < POINTS_W; k++) {
            let point = homogeneous(cell_of(place, vec3(i, j, k), plane), anchor);
            // #unroll
            for (var c = 0u; c < NONZERO_W; c++) {
                line[c] += (*w)[c * POINTS + k] * point;
            }
        }
        // #unroll
        for (var b = 0u; b < NONZERO_V; b++) {
            // #unroll
            for (var c = 0u; c < NONZERO_W; c++) {
                layer[b * ORDERS_W + c] += (*v)[b * POINTS + j] * line[c];
            }
        }
    }
    return layer;
}

fn add_layer(jets: ptr<function, Jets>, layer: ptr<function, Layer>, i: u32, u: ptr<function, Basis>) {
    // #unroll
    for (var a = 0u; a < NONZERO_U; a++) {
        // #unroll
        for (var n = 0u; n < LAYER_JETS; n++) {
            (*jets)[a * LAYER_JETS + n] += (*u)[a * POINTS + i] * (*layer)[n];
        }
    }
}

fn orders_of(jet: u32) -> vec3u {
    return vec3(jet / LAYER_JETS, jet / ORDERS_W % ORDERS_V, jet % ORDERS_W);
}

// Divides the series of the numerator by that of the weight, term by term. Weights stay.
fn divide_by_weight(jets: ptr<function, Jets>) {
    let inverse = 1.0 / (*jets)[0].w;
    // #unroll
    for (var n = 0u; n < JETS; n++) {
        var value = (*jets)[n].xyz;
        // #unroll
        for (var m = 1u; m < n + 1u; m++) {
            if RATIONAL && all(orders_of(m) <= orders_of(n)) {
                value -= (*jets)[m].w * (*jets)[n - m].xyz;
            }
        }
        (*jets)[n] = vec4(value * inverse, (*jets)[n].w);
    }
}

fn expand(place: Place, plane: u32, with_rests: bool) -> Expansion {
    var u = basis_at(place.spline.header, 0u, place.u);
    var v = basis_at(place.spline.header, 1u, place.v);
    var w = basis_at(place.spline.header, 2u, place.w);
    let anchor = anchor_at(place, vec3(peak(&u), peak(&v), peak(&w)), plane, with_rests);
    var jets: Jets;
    // #unroll weight POINTS_V * POINTS_W
    for (var i = 0u; i < POINTS_U; i++) {
        var layer = sum_layer(place, i, plane, anchor, &v, &w);
        add_layer(&jets, &layer, i, &u);
    }
    divide_by_weight(&jets);
    return Expansion(anchor, jets);
}

// One Taylor coefficient. Those beyond the highest orders are not to be used.
fn jet(found: ptr<function, Expansion>, orders: vec3u) -> vec3<Real> {
    return (*found).jets[min(orders.x * LAYER_JETS + orders.y * ORDERS_W + orders.z, JETS - 1u)].xyz;
}

// The position, measured from the origin.
fn offset_of(found: ptr<function, Expansion>) -> vec3<Real> {
    return (*found).anchor.point + ((*found).anchor.rest + (*found).jets[0].xyz);
}
