// Counting the vertices and triangles of a cut. All of it is in integers, so every kernel that
// asks gets the same answer.

// The triangles between one side's edge and the nearest inner grid line.
struct Strip {
    // The first and last vertices, on the edge and on the grid line.
    edge: vec2u,
    line: vec2u,
    // Its vertices and triangles: none if the window does not reach the side.
    counts: vec2u,
}

fn is_quad(cut: Cut) -> bool {
    return cut.levels.x == 1u;
}

// The inner grid's vertices along each axis.
fn grid_size(cut: Cut) -> vec2u {
    return select(cut.high - cut.low + 1u, vec2(0u), cut.levels.x < 2u);
}

// The inner grid's vertices and triangles.
fn grid_counts(cut: Cut) -> vec2u {
    let size = grid_size(cut);
    let cells = cut.high - cut.low;
    return vec2(size.x * size.y, 2u * cells.x * cells.y);
}

fn strip_of(cut: Cut, side: u32) -> Strip {
    let along = side & 1u;
    let across = 1u - along;
    if cut.levels.x < 2u {
        return Strip(vec2(0u, 1u), vec2(0u), vec2(2u, 1u) * across * cut.levels.x);
    }
    let level = cut.levels[along];
    let segments = cut.edges[side];
    let line = vec2(cut.low[along], cut.high[along]);
    let first = select(line.x * segments / level, 0u, line.x == 1u);
    let last = select((line.y * segments + level - 1u) / level, segments, line.y == level - 1u);
    let is_reached =
        select(cut.low[across] == 1u, cut.high[across] == cut.levels[across] - 1u, side >= 2u);
    let counts = vec2(last - first + 1u, last - first + line.y - line.x);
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
const VERTEX = 0u;
const TRIANGLE = 1u;

// The grid comes first, and then the strips in order.
fn place_of(cut: Cut, kind: u32, number: u32) -> Place {
    var place = Place(GRID, number, Strip(), 0u);
    var before = grid_counts(cut);
    // #unroll
    for (var side = 0u; side < 4u; side++) {
        let strip = strip_of(cut, side);
        if number >= before[kind] {
            place = Place(side, number - before[kind], strip, before.x);
        }
        before += strip.counts;
    }
    return place;
}

fn counts_of(cut: Cut) -> vec2u {
    var counts = grid_counts(cut);
    // #unroll
    for (var side = 0u; side < 4u; side++) {
        counts += strip_of(cut, side).counts;
    }
    return counts;
}
