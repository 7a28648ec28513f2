// The vertices, triangles and segments of a base triangle or a wire, in integers like a patch's.
//
// Its vertices are the ring along its sides, from corner 0, and then any inner grid. A node of the grid
// is three weights, one for each corner, that add up to the level.

fn triangle_cut(edges: vec3u, wanted: u32, may_be_ladder: bool, window: vec4u, flags: u32) -> Cut {
    var cut = Cut(vec4(edges, 0u), vec2(0u), vec2(0u), vec2(0u), TRIANGLE_GRID, flags);
    let divided = vec3u(edges > vec3(1u));
    if (flags & WIRE) != 0u {
        cut.pattern = POLYLINE;
    } else if divided.x + divided.y + divided.z <= 1u {
        cut.pattern = FAN;
    } else if may_be_ladder && edges.x > 1u {
        cut.pattern = LADDER;
    } else {
        // Beside much shorter segments, the spokes from the grid's corners would be too long.
        let most = max(edges.x, max(edges.y, edges.z));
        let level = max(select(max(wanted, (most + 1u) / 2u), 1u, wanted == 1u), 3u);
        let lines = window * level;
        let low = min(max(lines.xy / WHOLE, vec2(2u)) - 1u, vec2(level - 2u));
        cut.levels = vec2(level);
        cut.low = vec2(low.x, min(low.y, level - 1u - low.x));
        cut.high = vec2(min((lines.z + lines.w + WHOLE - 1u) / WHOLE + 2u, level - 1u));
    }
    return cut;
}

fn ring_size(cut: Cut) -> u32 {
    return cut.edges.x + cut.edges.y + cut.edges.z;
}

// A vertex along a side, or on past its end.
fn ring_vertex(cut: Cut, side: u32, along: u32) -> u32 {
    return (vec3(0u, cut.edges.x, cut.edges.x + cut.edges.y)[side] + along) % ring_size(cut);
}

// The least weight of each corner in the grid.
fn least_weights(cut: Cut) -> vec3u {
    return vec3(cut.levels.x - cut.high.x, cut.low);
}

// The steps along a side of the grid.
fn inner_steps(cut: Cut) -> u32 {
    return cut.high.x - cut.low.x - cut.low.y;
}

// The weights, or whatever there is for each corner or side, starting with that of `first`.
fn from_side(values: vec3u, first: u32) -> vec3u {
    return vec3(values[first], values[(first + 1u) % 3u], values[(first + 2u) % 3u]);
}

// Along a side, grid vertices are named by the weight of the corner that it runs to. That with weight
// `j` lies across from `(j + 1/2) / level` of the side.
fn triangle_strip(cut: Cut, side: u32) -> Strip {
    let least = from_side(least_weights(cut), side);
    let segments = cut.edges[side];
    let level = cut.levels.x;
    let line = least.y + vec2(0u, inner_steps(cut));
    let first = select(line.x * segments / level, 0u, least.y == 1u);
    let last = select(((line.y + 1u) * segments + level - 1u) / level, segments, least.x == 1u);
    return Strip(vec2(first, last), line, vec3(0u, last - first + line.y - line.x, 0u) * u32(least.z == 1u));
}

fn drawn_segments(cut: Cut) -> vec3u {
    return cut.edges.xyz * vec3u(vec3(is_drawn(cut, 0u), is_drawn(cut, 1u), is_drawn(cut, 2u)));
}

fn triangle_counts(cut: Cut) -> vec3u {
    if cut.pattern == POLYLINE {
        return vec3(cut.edges.x + 1u, 0u, cut.edges.x);
    }
    let drawn = drawn_segments(cut);
    let ring = vec3(ring_size(cut), 0u, drawn.x + drawn.y + drawn.z);
    if cut.pattern != TRIANGLE_GRID {
        return ring + vec3(0u, ring.x - 2u, 0u);
    }
    let steps = inner_steps(cut);
    let strips = triangle_strip(cut, 0u).counts + triangle_strip(cut, 1u).counts + triangle_strip(cut, 2u).counts;
    return ring + strips + vec3((steps + 1u) * (steps + 2u) / 2u, steps * steps, 0u);
}

fn floor_root(square: u32) -> u32 {
    let root = u32(sqrt(f32(square)) + 0.5);
    return root - u32(root * root > square);
}

// Inner vertices come in rows that grow away from corner 0.
fn inner_vertex(cut: Cut, row: u32, column: u32) -> u32 {
    return ring_size(cut) + row * (row + 1u) / 2u + column;
}

fn inner_node(cut: Cut, number: u32) -> vec3u {
    let row = (floor_root(8u * number + 1u) - 1u) / 2u;
    let column = number - row * (row + 1u) / 2u;
    return least_weights(cut) + vec3(inner_steps(cut) - row, row - column, column);
}

fn inner_triangle(cut: Cut, number: u32) -> vec3u {
    let row = floor_root(number);
    let rest = number - row * row;
    let own = inner_vertex(cut, row, rest / 2u);
    let next = inner_vertex(cut, row + 1u, rest / 2u);
    return select(vec3(own, next, next + 1u), vec3(own, next + 1u, own + 1u), rest % 2u == 1u);
}

fn vertex_beside(cut: Cut, side: u32, weight: u32) -> u32 {
    let node = from_side(vec3(cut.levels.x - 1u - weight, weight, 1u), (3u - side) % 3u);
    return inner_vertex(cut, node.y + node.z - cut.low.x - cut.low.y, node.z - cut.low.y);
}

// As in a patch, each segment is joined to the vertex opposite its middle. But a spoke from a corner
// to the grid would be long, so it gives way to the line that cuts the corner off.
fn triangle_in_strip(cut: Cut, side: u32, strip: Strip, number: u32) -> vec3u {
    let level = cut.levels.x;
    let segments = cut.edges[side];
    if number >= strip.edge.y - strip.edge.x {
        let weight = strip.line.x + number - (strip.edge.y - strip.edge.x);
        let opposite = (2u * segments * (weight + 1u) + level - 1u) / (2u * level);
        let apex = ring_vertex(cut, side, clamp(opposite, strip.edge.x, strip.edge.y));
        return vec3(vertex_beside(cut, side, weight + 1u), vertex_beside(cut, side, weight), apex);
    }
    let segment = strip.edge.x + number;
    let opposite = clamp((2u * segment + 1u) * level / (2u * segments), strip.line.x, strip.line.y);
    let least = from_side(least_weights(cut), side);
    let is_fine = 2u * from_side(cut.edges.xyz, side) > vec3(level);
    let is_first = segment == 0u && least.y == 1u && is_fine.x && is_fine.z;
    let is_last = segment == segments - 1u && least.x == 1u && is_fine.x && is_fine.y;
    return vec3(
        ring_vertex(cut, side, segment),
        ring_vertex(cut, side, segment + 1u + u32(is_last)),
        select(vertex_beside(cut, side, opposite), ring_vertex(cut, side, ring_size(cut) - 1u), is_first),
    );
}

// One side of a ladder's far chain: its segments, and the stretch of side 0 that they face, in
// sixteenths of a segment.
struct Leg {
    segments: u32,
    start: u32,
    span: u32,
}

// The vertex of side 0 that is nearest to the middle of a segment of the leg.
fn facing(leg: Leg, segment: u32) -> u32 {
    return (2u * leg.segments * (leg.start + 8u) + leg.span * (2u * segment + 1u)) / (32u * leg.segments);
}

// The inverse: how many of its segments face `vertex` or an earlier one.
fn facing_up_to(leg: Leg, vertex: u32) -> u32 {
    let reach = 2u * leg.segments * (max(16u * vertex + 8u, leg.start) - leg.start);
    let span = max(leg.span, 1u);
    let count = select((reach + span - 1u) / (2u * span), reach, leg.span == 0u);
    return min(count, leg.segments);
}

// The far chain runs from corner 0 by way of corner 2 to corner 1, which is backwards round the ring.
fn ladder_triangle(cut: Cut, number: u32) -> vec3u {
    let size = ring_size(cut);
    let near = cut.edges.x;
    let far = size - near;
    let key = ((cut.flags >> 16u) * near + 2048u) / 4096u;
    let rising = Leg(cut.edges.z, 0u, key);
    let falling = Leg(cut.edges.y, key, 16u * near - key);
    if number < near {
        let faced = clamp(facing_up_to(rising, number) + facing_up_to(falling, number), 1u, far - 1u);
        let apex = select(select(faced, far - 1u, number == near - 1u), 1u, number == 0u);
        return vec3(number, number + 1u, size - apex);
    }
    let segment = number - near + 1u;
    let apex = select(facing(falling, segment - rising.segments), facing(rising, segment), segment < rising.segments);
    return vec3(size - segment - 1u, size - segment, clamp(apex, 1u, near - 1u));
}

fn base_triangle(cut: Cut, number: u32) -> vec3u {
    if cut.pattern == FAN {
        let side = u32(cut.edges.y > 1u) + 2u * u32(cut.edges.z > 1u);
        let along = vec3(number, number + 1u, cut.edges[side] + 1u);
        return (ring_vertex(cut, side, 0u) + along) % ring_size(cut);
    }
    if cut.pattern == LADDER {
        return ladder_triangle(cut, number);
    }
    var before = inner_steps(cut) * inner_steps(cut);
    var place = Place(GRID, number, Strip(), 0u);
    // #unroll
    for (var side = 0u; side < 3u; side++) {
        let strip = triangle_strip(cut, side);
        if number >= before {
            place = Place(side, number - before, strip, 0u);
        }
        before += strip.counts[TRIANGLE];
    }
    if place.part == GRID {
        return inner_triangle(cut, number);
    }
    return triangle_in_strip(cut, place.part, place.strip, place.number);
}

// The side that a number falls on, given how many each has, and its number there.
fn side_with(counts: vec3u, number: u32) -> vec2u {
    let side = u32(number >= counts.x) + u32(number >= counts.x + counts.y);
    return vec2(side, number - vec3(0u, counts.x, counts.x + counts.y)[side]);
}

fn base_segment(cut: Cut, number: u32) -> vec2u {
    if cut.pattern == POLYLINE {
        return vec2(number, number + 1u);
    }
    let place = side_with(drawn_segments(cut), number);
    return vec2(ring_vertex(cut, place.x, place.y), ring_vertex(cut, place.x, place.y + 1u));
}
