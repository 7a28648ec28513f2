// Evaluating patches. Where all are bicubic, the loops up to an `order` are unrolled.
//
// Sums over Bernstein polynomials go by Horner's rule in 1 - t. That needs no array of basis
// values, which at a degree known only at run time could not stay in registers.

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
    return select(vec2(form & 255u, (form >> 8u) & 255u), vec2(CUBIC), ALL_CUBIC);
}

// From C(n, i) t^i to the same for i + 1, each with its first two derivatives.
fn next_power(power: vec3f, t: f32, i: u32, order: u32) -> vec3f {
    return (t * power + vec3(0.0, power.x, 2.0 * power.y)) * (f32(order - 1u - i) / f32(i + 1u));
}

// (1 - t) sum + power point. The columns are the value and its first two derivatives.
fn horner_step(sum: mat3x4f, t: f32, power: vec3f, point: vec4f) -> mat3x4f {
    return mat3x4(
        (1.0 - t) * sum[0] + power.x * point,
        (1.0 - t) * sum[1] - sum[0] + power.y * point,
        (1.0 - t) * sum[2] - 2.0 * sum[1] + power.z * point,
    );
}

fn jet_at(first_point: u32, form: u32, at: vec2f) -> Jet {
    let order_u = orders_of(form).x;
    let order_v = orders_of(form).y;
    // The sum, and its derivatives along v, each with derivatives along u.
    var plain = mat3x4f();
    var once = mat3x4f();
    var twice = mat3x4f();
    var power_u = vec3(1.0, 0.0, 0.0);
    // #unroll
    for (var i = 0u; i < order_u; i++) {
        var row = mat3x4f();
        var power_v = vec3(1.0, 0.0, 0.0);
        // #unroll
        for (var j = 0u; j < order_v; j++) {
            row = horner_step(row, at.y, power_v, reals_at(first_point + i * order_v + j));
            power_v = next_power(power_v, at.y, j, order_v);
        }
        plain = horner_step(plain, at.x, power_u, row[0]);
        once = horner_step(once, at.x, power_u, row[1]);
        twice = horner_step(twice, at.x, power_u, row[2]);
        power_u = next_power(power_u, at.x, i, order_u);
    }
    let inverse = 1.0 / plain[0].w;
    let point = plain[0].xyz * inverse;
    let du = (plain[1].xyz - plain[1].w * point) * inverse;
    let dv = (once[0].xyz - once[0].w * point) * inverse;
    let duu = (plain[2].xyz - 2.0 * plain[1].w * du - plain[2].w * point) * inverse;
    let duv = (once[1].xyz - plain[1].w * dv - once[0].w * du - once[1].w * point) * inverse;
    let dvv = (twice[0].xyz - 2.0 * once[0].w * dv - twice[0].w * point) * inverse;
    return Jet(point, du, dv, duu, duv, dvv);
}

// Vertex `index` of the `segments` on a linked side. Every patch that touches the vertex comes
// here with the same numbers, and so gets the same bits.
fn point_on_side(own: u32, link: u32, index: u32, segments: u32) -> vec3f {
    let owner = own + owner_offset(link);
    let side = owner_side(link);
    let orders = orders_of(patches[owner].form);
    let is_along_v = (side & 1u) == 1u;
    let order = select(orders.x, orders.y, is_along_v);
    let stride = select(orders.y, 1u, is_along_v);
    let far = select(orders.y - 1u, (orders.x - 1u) * orders.y, is_along_v);
    let first = patches[owner].first_point + (side >> 1u) * far;
    let t = along_owner(link, index, segments);
    var sum = mat3x4f();
    var power = vec3(1.0, 0.0, 0.0);
    // #unroll
    for (var i = 0u; i < order; i++) {
        sum = horner_step(sum, t, power, reals_at(first + i * stride));
        power = next_power(power, t, i, order);
    }
    return patches[owner].center + patches[owner].scale * (sum[0].xyz / sum[0].w);
}
