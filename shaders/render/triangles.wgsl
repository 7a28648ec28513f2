// One invocation a triangle. Corners are counted from the patch's first vertex, and run
// anticlockwise in its parameters.

@group(0) @binding(8) var<storage, read_write> indices: array<u32>;

fn grid_vertex(cut: Cut, node: vec2u) -> u32 {
    return (node.x - cut.low.x) * grid_size(cut).y + node.y - cut.low.y;
}

fn grid_triangle(cut: Cut, number: u32) -> vec3u {
    let height = grid_size(cut).y;
    let cell = number / 2u;
    let corner = cell + cell / max(height - 1u, 1u);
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

fn triangle_of(cut: Cut, number: u32) -> vec3u {
    if is_quad(cut) {
        return select(vec3(0u, 1u, 3u), vec3(0u, 3u, 2u), number == 1u);
    }
    let place = place_of(cut, TRIANGLE, number);
    if place.part == GRID {
        return grid_triangle(cut, number);
    }
    return strip_triangle(cut, place);
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let number = group_index(group) * LANES + lane;
    if number >= total_of(TRIANGLE) {
        return;
    }
    let state = states[patch_with(TRIANGLE, number)];
    let corners = state.first.x + triangle_of(state.cut, number - state.first.y);
    let wound = select(corners, corners.yxz, state.cut.is_flipped == 1u);
    indices[3u * number] = wound.x;
    indices[3u * number + 1u] = wound.y;
    indices[3u * number + 2u] = wound.z;
}
