// De Boor's algorithm as books print it: a binary search, and loops over a degree given at run time.

struct Sizes {
    count: u32,
    degree: u32,
    points_u: u32,
    points_v: u32,
}

@group(0) @binding(0) var<uniform> sizes: Sizes;
@group(0) @binding(1) var<storage, read> knots: array<f32>;
@group(0) @binding(2) var<storage, read> points: array<vec4f>;
@group(0) @binding(3) var<storage, read> parameters: array<f32>;
@group(0) @binding(4) var<storage, read_write> output: array<f32>;

alias Polygon = array<vec4f, 8>;

fn find_span(first_knot: u32, point_count: u32, t: f32) -> u32 {
    var low = sizes.degree;
    var high = point_count;
    while high - low > 1u {
        let middle = (low + high) / 2u;
        if t < knots[first_knot + middle] {
            high = middle;
        } else {
            low = middle;
        }
    }
    return low;
}

fn de_boor(d: ptr<function, Polygon>, knot: u32, t: f32) -> vec4f {
    let p = sizes.degree;
    for (var r = 1u; r <= p; r++) {
        for (var j = p; j >= r; j--) {
            let low = knots[knot + j - p];
            (*d)[j] = mix((*d)[j - 1u], (*d)[j], (t - low) / (knots[knot + 1u + j - r] - low));
        }
    }
    return (*d)[p];
}

fn write_point(row: u32, point: vec3f) {
    output[3u * row] = point.x;
    output[3u * row + 1u] = point.y;
    output[3u * row + 2u] = point.z;
}

@compute @workgroup_size(64)
fn curve(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= sizes.count {
        return;
    }
    let t = parameters[id.x];
    let span = find_span(0u, sizes.points_u, t);
    var d: Polygon;
    for (var j = 0u; j <= sizes.degree; j++) {
        d[j] = points[span - sizes.degree + j];
    }
    write_point(id.x, de_boor(&d, span, t).xyz);
}

@compute @workgroup_size(64)
fn surface(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= sizes.count {
        return;
    }
    let p = sizes.degree;
    let at = vec2(parameters[2u * id.x], parameters[2u * id.x + 1u]);
    let knots_v = sizes.points_u + p + 1u;
    let span = vec2(find_span(0u, sizes.points_u, at.x), find_span(knots_v, sizes.points_v, at.y));
    var column: Polygon;
    var row: Polygon;
    for (var i = 0u; i <= p; i++) {
        for (var j = 0u; j <= p; j++) {
            row[j] = points[(span.x - p + i) * sizes.points_v + span.y - p + j];
        }
        column[i] = de_boor(&row, knots_v + span.y, at.y);
    }
    let point = de_boor(&column, span.x, at.x);
    write_point(id.x, point.xyz / point.w);
}

// The floor of both: it only reads a parameter and writes a point.
@compute @workgroup_size(64)
fn copy(@builtin(global_invocation_id) id: vec3u) {
    if id.x < sizes.count {
        write_point(id.x, vec3(parameters[id.x]));
    }
}

@group(0) @binding(5) var<storage, read_write> vertices: array<array<vec4f, 2>>;
@group(0) @binding(6) var<storage, read_write> cells: array<array<vec2u, 3>>;

// Stores as many bytes as a grid mesh has, and computes nothing.
@compute @workgroup_size(64)
fn store_mesh(@builtin(global_invocation_id) id: vec3u) {
    if id.x < sizes.count {
        vertices[id.x] = array(vec4(f32(id.x)), vec4(f32(id.x)));
        cells[id.x] = array(vec2(id.x), vec2(id.x), vec2(id.x));
    }
}
