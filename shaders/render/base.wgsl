// Base triangles and wires, as the heap holds them, and their points.
//
// A base triangle lies in the parameter plane of a chart: a grid of Bezier patches. A side on a face's
// border follows a track: quintic pieces that give its offsets from straight, in space and in that
// plane. A wire is a lone side. Addresses within a record count from the record.

fn address_of(cell: u32) -> u32 {
    return cell & ~IN_HEAP;
}

fn corner_of(triangle: u32, corner: u32) -> vec3f {
    return reals_at(triangle + corner % 3u).xyz;
}

// In `n` segments a side is within `x / n² + y / n` of its curve. The second term is for kinks.
fn side_bend(triangle: u32, side: u32) -> vec2f {
    let halves = heap[triangle + side].w;
    return bitcast<vec2f>(vec2(halves << 16u, halves & 0xffff0000u));
}

fn corner_uv(triangle: u32, corner: u32) -> vec2f {
    return reals_at(triangle + 3u + corner).xy;
}

fn side_link(triangle: u32, side: u32) -> u32 {
    return heap[triangle + 3u + side].z;
}

fn triangle_shape(triangle: u32) -> u32 {
    return heap[triangle + 6u].y;
}

// Above the flags is the key: where the ladder's rung from corner 2 meets side 0, out of WHOLE.
fn triangle_flags(triangle: u32) -> u32 {
    return heap[triangle + 6u].z;
}

struct Bends {
    // A grid of `n` steps is within `grid / n²` of the surface.
    grid: f32,
    // How far the rungs of a ladder are from it. Negative if a ladder would fold.
    rung: f32,
    // How far the cell is from the flat triangle, and its borders from its surface.
    bulge: f32,
    gap: f32,
}

fn bends_of(triangle: u32) -> Bends {
    let all = reals_at(triangle + 7u);
    return Bends(all.x, all.y, all.z, all.w);
}

// The last of `count` rising numbers, `stride` words apart, that is not above `t`; or else the first.
fn last_up_to(address: u32, first: u32, stride: u32, count: u32, t: f32) -> u32 {
    var low = 0u;
    var left = count;
    while left > 1u {
        let lower = left / 2u;
        low += select(0u, lower, bitcast<f32>(word_at(address, first + (low + lower) * stride)) <= t);
        left -= lower;
    }
    return low;
}

struct Offsets {
    in_space: vec3f,
    in_chart: vec2f,
}

// A piece has six points in space, whose fourth numbers start with its own start, its end and the
// number of pieces, and then six in the chart.
fn offsets_at(triangle: u32, side: u32, t: f32) -> Offsets {
    var sum = Offsets();
    let relative = heap[triangle + 3u + side].w;
    if relative != 0u {
        let track = triangle + relative;
        let piece = track + PIECE_SIZE * last_up_to(track, 3u, 4u * PIECE_SIZE, heap[track + 2u].w, t);
        let start = reals_at(piece).w;
        let s = saturate((t - start) / max(reals_at(piece + 1u).w - start, 1e-30));
        var power = 1.0;
        // #unroll
        for (var i = 0u; i < 6u; i++) {
            let pair = reals_at(piece + 6u + i / 2u);
            sum.in_space = (1.0 - s) * sum.in_space + power * reals_at(piece + i).xyz;
            sum.in_chart = (1.0 - s) * sum.in_chart + power * select(pair.xy, pair.zw, i % 2u == 1u);
            power *= s * (f32(5u - i) / f32(i + 1u));
        }
    }
    return sum;
}

fn point_on_border(triangle: u32, side: u32, t: f32) -> vec3f {
    let start = corner_of(triangle, side);
    return start + (t * (corner_of(triangle, side + 1u) - start) + offsets_at(triangle, side, t).in_space);
}

// Each side's offset fades along the lines to the far corner.
fn chart_point(triangle: u32, weights: vec3f) -> vec2f {
    var uv = vec2(0.0);
    // #keep
    for (var side = 0u; side < 3u; side++) {
        let ends = vec2(weights[side], weights[(side + 1u) % 3u]);
        let both = ends.x + ends.y;
        uv += ends.x * corner_uv(triangle, side);
        uv += both * offsets_at(triangle, side, ends.y / max(both, 1e-30)).in_chart;
    }
    return uv;
}

// A point of a chart: its patch, and its parameters there and in the whole surface's unit square.
struct Spot {
    first_point: u32,
    form: u32,
    center: vec3f,
    scale: f32,
    at: vec2f,
    uv: vec2f,
}

// Patches are looked for this far towards the triangle's middle, which is its own side of a crease.
const INSET = 1e-3;

// A chart has its sizes, its place in the surface's domain, the cuts along u and along v, and then for
// each patch its center, its scale and its points.
fn spot_at(triangle: u32, weights: vec3f) -> Spot {
    let chart = triangle + heap[triangle + 6u].x;
    let header = heap[chart];
    let uv = chart_point(triangle, weights);
    let middle = (corner_uv(triangle, 0u) + corner_uv(triangle, 1u) + corner_uv(triangle, 2u)) / 3.0;
    let inside = mix(uv, middle, INSET);
    let cuts = chart + 2u;
    let row = last_up_to(cuts, 0u, 1u, header.x, inside.x);
    let column = last_up_to(cuts, header.x + 1u, 1u, header.y, inside.y);
    let start = bitcast<vec2f>(vec2(word_at(cuts, row), word_at(cuts, header.x + 1u + column)));
    let end = bitcast<vec2f>(vec2(word_at(cuts, row + 1u), word_at(cuts, header.x + 2u + column)));
    let size = 1u + (header.z & 255u) * (header.z >> 8u);
    let own = chart + header.w + (row * header.y + column) * size;
    let place = reals_at(own);
    let window = reals_at(chart + 1u);
    let at = saturate((uv - start) / max(end - start, vec2(1e-30)));
    return Spot(own + 1u, header.z, place.xyz, place.w, at, mix(window.xy, window.zw, uv));
}

// The links of the sides of any cell.
fn links_of(cell: u32) -> vec4u {
    if is_patch(cell) {
        return patches[cell].edges;
    }
    let triangle = address_of(cell);
    return vec4(side_link(triangle, 0u), side_link(triangle, 1u), side_link(triangle, 2u), 0u);
}
