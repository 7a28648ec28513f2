// The vertices, triangles and segments of a patch. All of it is in integers, so every kernel that
// asks gets the same answer. Vertices are counted from the patch's first, and triangles run
// anticlockwise in its parameters.

fn patch_cut(edges: vec4u, wanted: vec2u, window: vec4u, flags: u32) -> Cut {
    // No edge has fewer segments than a patch beside it has steps.
    if all(edges == vec4(1u)) {
        return Cut(edges, vec2(1u), vec2(0u), vec2(0u), PATCH_GRID, flags);
    }
    let levels = max(wanted, vec2(2u));
    // A spare step all round keeps the mesh's rim out of view.
    let lines = window * levels.xyxy;
    let low = min(max(lines.xy / WHOLE, vec2(2u)) - 1u, levels - 1u);
    let high = min((lines.zw + WHOLE - 1u) / WHOLE + 1u, levels - 1u);
    return Cut(edges, levels, low, high, PATCH_GRID, flags);
}

// Whether a side is drawn as a line.
fn is_drawn(cut: Cut, side: u32) -> bool {
    return (cut.flags & (FIRST_EDGE << side)) != 0u;
}

// The triangles between one side's edge and the nearest inner grid line.
struct Strip {
    // The first and last vertices, on the edge and on the grid line.
    edge: vec2u,
    line: vec2u,
    // Its vertices, triangles and drawn segments: none if the window does not reach the side.
    counts: vec3u,
}

fn is_quad(cut: Cut) -> bool {
    return cut.levels.x == 1u;
}

// The inner grid's vertices along each axis.
fn grid_size(cut: Cut) -> vec2u {
    return select(cut.high - cut.low + 1u, vec2(0u), cut.levels.x < 2u);
}

// The inner grid's vertices and triangles.
fn grid_counts(cut: Cut) -> vec3u {
    let size = grid_size(cut);
    let quads = cut.high - cut.low;
    return vec3(size.x * size.y, 2u * quads.x * quads.y, 0u);
}

fn strip_of(cut: Cut, side: u32) -> Strip {
    let along = side & 1u;
    let across = 1u - along;
    let drawn = u32(is_drawn(cut, side));
    if cut.levels.x < 2u {
        return Strip(vec2(0u, 1u), vec2(0u), vec3(vec2(2u, 1u) * across * cut.levels.x, drawn));
    }
    let level = cut.levels[along];
    let segments = cut.edges[side];
    let line = vec2(cut.low[along], cut.high[along]);
    let first = select(line.x * segments / level, 0u, line.x == 1u);
    let last = select((line.y * segments + level - 1u) / level, segments, line.y == level - 1u);
    let is_reached =
        select(cut.low[across] == 1u, cut.high[across] == cut.levels[across] - 1u, side >= 2u);
    let counts = vec3(last - first + 1u, last - first + line.y - line.x, (last - first) * drawn);
    return Strip(vec2(first, last), line, counts * u32(is_reached));
}

// Which part of a cut holds an item, and the item's number within that part.
struct Place {
    // A side, or GRID.
    part: u32,
    number: u32,
    strip: Strip,
    // The strip's first vertex, counted from the patch's.
    first_vertex: u32,
}

const GRID = 4u;

// The grid comes first, and then the strips in order.
fn place_of(cut: Cut, kind: u32, number: u32) -> Place {
    var place = Place(GRID, number, Strip(), 0u);
    var before = grid_counts(cut);
    // Most of a fine mesh is in the grid, and is spared the strips' divisions.
    if number >= before[kind] {
        // #unroll
        for (var side = 0u; side < 4u; side++) {
            let strip = strip_of(cut, side);
            if number >= before[kind] {
                place = Place(side, number - before[kind], strip, before.x);
            }
            before += strip.counts;
        }
    }
    return place;
}

fn patch_counts(cut: Cut) -> vec3u {
    var counts = grid_counts(cut);
    // #unroll
    for (var side = 0u; side < 4u; side++) {
        counts += strip_of(cut, side).counts;
    }
    return counts;
}

fn grid_vertex(cut: Cut, node: vec2u) -> u32 {
    return (node.x - cut.low.x) * grid_size(cut).y + node.y - cut.low.y;
}

fn grid_triangle(cut: Cut, number: u32) -> vec3u {
    let height = grid_size(cut).y;
    let quad = number / 2u;
    let corner = quad + quad / max(height - 1u, 1u);
    return corner + select(vec3(0u, height, height + 1u), vec3(0u, height + 1u, 1u), number % 2u == 1u);
}

// A vertex of the grid line next to a side.
fn line_vertex(cut: Cut, side: u32, along: u32) -> u32 {
    let line = select(cut.low, cut.high, side >= 2u);
    return grid_vertex(cut, select(vec2(along, line.y), vec2(line.x, along), (side & 1u) == 1u));
}

// Each segment, of the edge or of the grid line, is joined to the vertex opposite its middle.
// The two formulas are inverse to each other, so the triangles tile the strip. Ties go the way
// that matches the grid's diagonals.
fn strip_triangle(cut: Cut, place: Place) -> vec3u {
    let side = place.part;
    let far = side >> 1u;
    let level = cut.levels[side & 1u];
    let segments = cut.edges[side];
    let edge = place.strip.edge;
    let line = place.strip.line;
    var corners: vec3u;
    if place.number < edge.y - edge.x {
        let segment = edge.x + place.number;
        let opposite = ((2u * segment + 1u) * level + segments - far) / (2u * segments);
        let start = place.first_vertex + place.number;
        corners = vec3(start, start + 1u, line_vertex(cut, side, clamp(opposite, line.x, line.y)));
    } else {
        let segment = line.x + place.number - (edge.y - edge.x);
        let opposite = ((2u * segment + 1u) * segments + level - 1u + far) / (2u * level);
        let apex = place.first_vertex + clamp(opposite, edge.x, edge.y) - edge.x;
        corners = vec3(line_vertex(cut, side, segment + 1u), line_vertex(cut, side, segment), apex);
    }
    return select(corners, corners.yxz, (side & 1u) != far);
}

fn patch_triangle(cut: Cut, number: u32) -> vec3u {
    if is_quad(cut) {
        return select(vec3(0u, 1u, 3u), vec3(0u, 3u, 2u), number == 1u);
    }
    let place = place_of(cut, TRIANGLE, number);
    if place.part == GRID {
        return grid_triangle(cut, number);
    }
    return strip_triangle(cut, place);
}

fn patch_segment(cut: Cut, number: u32) -> vec2u {
    let place = place_of(cut, SEGMENT, number);
    let of_quad = select(vec2(0u, 1u) + place.part, vec2(0u, 2u) + place.part / 2u, place.part % 2u == 1u);
    return select(place.first_vertex + place.number + vec2(0u, 1u), of_quad, is_quad(cut));
}
