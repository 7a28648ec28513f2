// Evaluating patches. Where all are bicubic, the loops up to an `order` are unrolled.

@group(0) @binding(1) var<storage, read> patches: array<Patch>;
@group(0) @binding(2) var<storage, read> points: array<vec4f>;

// A point and its derivatives, in the patch's own units.
struct Jet {
    point: vec3f,
    du: vec3f,
    dv: vec3f,
    duu: vec3f,
    duv: vec3f,
    dvv: vec3f,
}

fn orders_of(form: u32) -> vec2u {
    return select(vec2(form & 255u, (form >> 8u) & 255u), vec2(MAX_ORDER), ALL_CUBIC);
}

// The Bernstein polynomials, each with its first two derivatives.
fn bernstein(order: u32, t: f32) -> array<vec3f, MAX_ORDER> {
    var basis = array<vec3f, MAX_ORDER>();
    basis[0] = vec3(1.0, 0.0, 0.0);
    for (var degree = 1u; degree < order; degree++) {
        var carried = vec3(0.0);
        for (var i = 0u; i < degree; i++) {
            let old = basis[i];
            let product_rule = vec3(0.0, old.x, 2.0 * old.y);
            basis[i] = carried + (1.0 - t) * old - product_rule;
            carried = t * old + product_rule;
        }
        basis[degree] = carried;
    }
    return basis;
}

fn jet_at(first_point: u32, form: u32, at: vec2f) -> Jet {
    let order_u = orders_of(form).x;
    let order_v = orders_of(form).y;
    var along_u = bernstein(order_u, at.x);
    var along_v = bernstein(order_v, at.y);
    // The columns are derivatives along u, of the sum and of its derivatives along v.
    var plain = mat3x4f();
    var once = mat2x4f();
    var twice = vec4(0.0);
    for (var i = 0u; i < order_u; i++) {
        var row = mat3x4f();
        for (var j = 0u; j < order_v; j++) {
            let point = points[first_point + i * order_v + j];
            let factor = along_v[j];
            row += mat3x4(point * factor.x, point * factor.y, point * factor.z);
        }
        let factor = along_u[i];
        plain += mat3x4(row[0] * factor.x, row[0] * factor.y, row[0] * factor.z);
        once += mat2x4(row[1] * factor.x, row[1] * factor.y);
        twice += row[2] * factor.x;
    }
    let inverse = 1.0 / plain[0].w;
    let point = plain[0].xyz * inverse;
    let du = (plain[1].xyz - plain[1].w * point) * inverse;
    let dv = (once[0].xyz - once[0].w * point) * inverse;
    let duu = (plain[2].xyz - 2.0 * plain[1].w * du - plain[2].w * point) * inverse;
    let duv = (once[1].xyz - plain[1].w * dv - once[0].w * du - once[1].w * point) * inverse;
    let dvv = (twice.xyz - 2.0 * once[0].w * dv - twice.w * point) * inverse;
    return Jet(point, du, dv, duu, duv, dvv);
}

// Vertex `index` of the `segments` on a linked side. Every patch that touches the vertex comes
// here with the same numbers, and so gets the same bits.
fn point_on_side(link: u32, index: u32, segments: u32) -> vec3f {
    let owner = edge_of(link) / 4u;
    let side = edge_of(link) % 4u;
    let orders = orders_of(patches[owner].form);
    let is_along_v = (side & 1u) == 1u;
    let order = select(orders.x, orders.y, is_along_v);
    let stride = select(orders.y, 1u, is_along_v);
    let far = select(orders.y - 1u, (orders.x - 1u) * orders.y, is_along_v);
    let first = patches[owner].first_point + (side >> 1u) * far;
    let own_index = select(index, segments - index, (link & LINK_REVERSED) != 0u);
    var basis = bernstein(order, f32(own_index) / f32(segments));
    var sum = vec4(0.0);
    for (var i = 0u; i < order; i++) {
        sum += points[first + i * stride] * basis[i].x;
    }
    return patches[owner].center + patches[owner].scale * (sum.xyz / sum.w);
}
