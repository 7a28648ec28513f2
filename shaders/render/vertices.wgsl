// One invocation a vertex.

@group(0) @binding(7) var<storage, read_write> vertices: array<u32>;

// du x dv is rounding noise below this fraction of the square of the longer of the two.
const DEGENERATE = 1e-4;
// There the normal is taken this far towards the patch's middle: near enough to be the limit to
// a fraction of a degree, and far enough to stand clear of rounding.
const NUDGE = 1.0 / 256.0;
// Two ways of computing one point differ by less than this fraction of its size.
const AGREEMENT = 4e-6;
const TINY = 1e-30;

struct Shading {
    normal: vec3f,
    // Gaussian and mean, in the patch's own units.
    curvature: vec2f,
    is_settled: bool,
}

fn shading_of(jet: Jet) -> Shading {
    let across = cross(jet.du, jet.dv);
    let area = max(dot(across, across), TINY);
    let normal = across * inverseSqrt(area);
    let first = vec3(dot(jet.du, jet.du), dot(jet.du, jet.dv), dot(jet.dv, jet.dv));
    let second = vec3(dot(jet.duu, normal), dot(jet.duv, normal), dot(jet.dvv, normal));
    let gaussian = second.x * second.z - second.y * second.y;
    let mean = 0.5 * (second.x * first.z + second.z * first.x) - second.y * first.y;
    let least = DEGENERATE * max(first.x, first.z);
    return Shading(normal, vec2(gaussian, mean) / area, area > max(least * least, TINY));
}

// A vertex of a patch: its parameters and, on a side, the link that gives its position.
struct Site {
    at: vec2f,
    link: u32,
    index: u32,
    // Zero for an inner vertex.
    segments: u32,
}

fn site_of(index: u32, number: u32) -> Site {
    let cut = states[index].cut;
    let place = place_of(cut, VERTEX, number);
    if place.part == GRID {
        let height = grid_size(cut).y;
        let node = cut.low + vec2(number / height, number % height);
        return Site(vec2f(node) / vec2f(cut.levels), 0u, 0u, 0u);
    }
    let side = place.part;
    let is_along_v = (side & 1u) == 1u;
    let segments = cut.edges[side];
    let along = place.strip.edge.x + place.number;
    let on_side = vec2(f32(along) / f32(segments), f32(side >> 1u));
    let at = select(on_side, on_side.yx, is_along_v);
    let link = patches[index].edges[side];
    if along == 0u || along == segments || (link & LINK_COLLAPSED) != 0u {
        let ends = vec2(u32(along == segments), side >> 1u);
        let corner = select(ends, ends.yx, is_along_v);
        return Site(at, patches[index].corners[corner.x + 2u * corner.y], 0u, 1u);
    }
    return Site(at, link, along, segments);
}

fn largest(vector: vec3f) -> f32 {
    return max(abs(vector.x), max(abs(vector.y), abs(vector.z)));
}

fn write_pair(at: u32, pair: vec2f) {
    vertices[at] = bitcast<u32>(pair.x);
    vertices[at + 1u] = bitcast<u32>(pair.y);
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let vertex = group_index(group) * LANES + lane;
    if vertex >= total_of(VERTEX) {
        return;
    }
    let index = patch_with(VERTEX, vertex);
    let site = site_of(index, vertex - states[index].first.x);
    let own = patches[index];

    var position = vec3(0.0);
    var shading = Shading();
    for (var attempt = 0u; attempt < 2u && !shading.is_settled; attempt += 1u) {
        let jet = jet_at(own.first_point, own.form, mix(site.at, vec2(0.5), f32(attempt) * NUDGE));
        position = select(position, own.center + own.scale * jet.point, attempt == 0u);
        shading = shading_of(jet);
    }
    if site.segments > 0u {
        let linked = point_on_side(site.link, site.index, site.segments);
        let release = max(frame.release, AGREEMENT * (largest(position) + own.scale));
        position = select(position, linked, largest(linked - position) <= release);
    }

    let front = select(1.0, -1.0, (own.form >> 16u) == 1u);
    let normal = front * shading.normal;
    let at = vertex * VERTEX_WORDS;
    write_pair(at, position.xy);
    write_pair(at + 2u, vec2(position.z, normal.x));
    write_pair(at + 4u, normal.yz);
    write_pair(at + 6u, mix(own.uv.xy, own.uv.zw, site.at));
    if VERTEX_WORDS > CURVATURE_WORD {
        let gaussian = sign(shading.curvature.x) * sqrt(abs(shading.curvature.x));
        write_pair(at + CURVATURE_WORD, vec2(gaussian, front * shading.curvature.y) / own.scale);
        vertices[at + COLOR_WORD] = own.color;
    }
}
