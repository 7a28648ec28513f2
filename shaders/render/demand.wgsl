// Turning the tolerance into numbers of steps.

// More steps along an axis than f32 positions can tell from a smooth patch, or from a base triangle.
const MAX_LEVEL = 8192.0;
const MAX_BASE_LEVEL = 2048.0;
// The most quads in one cell's window, so that a cell that the camera all but touches, and
// sees from end to end, cannot starve the others.
const MAX_QUADS = 131072.0;
// The rounding of a position, as a fraction of its size. No finer tolerance means anything.
const ROUNDING = 6e-8;
// The most that a ladder's rungs may stray, as a share of the tolerance. Its steps then halve.
const RUNG_SHARE = 0.25;

// In a part's coordinates, at depth `w` and a distance `size` from their origin.
fn tolerance_at(instance: Instance, w: f32, size: f32) -> f32 {
    return max(frame.tolerance * max(w, frame.nearest) / instance.magnification, ROUNDING * size);
}

// What a cell asks for: `State.wanted`, and the segments of its sides.
struct Wish {
    levels: vec2u,
    sides: vec4u,
}

// A triangle over steps h is within (bend.x h.x² + bend.y h.y²) / 8 of the patch. Each axis gets
// half of the tolerance at depth `w`.
fn patch_wish(instance: Instance, index: u32, w: f32, window_size: vec2f) -> Wish {
    let center = abs(patches[index].center);
    let size = max(center.x, max(center.y, center.z)) + patches[index].scale;
    let levels = min(sqrt(patches[index].bend / (4.0 * tolerance_at(instance, w, size))), vec2(MAX_LEVEL));
    let quads = max(levels * window_size, vec2(1.0));
    let shrink = min(sqrt(MAX_QUADS / (quads.x * quads.y)), 1.0);
    let whole = max(vec2u(ceil(levels * shrink)), vec2(1u));
    return Wish(whole, whole.xyxy);
}

fn side_steps(triangle: u32, side: u32, tolerance: f32) -> f32 {
    let bend = min(side_bend(triangle, side) / tolerance, vec2(MAX_BASE_LEVEL * MAX_BASE_LEVEL));
    return 0.5 * bend.y + sqrt(0.25 * bend.y * bend.y + bend.x);
}

// The errors of a ladder's rungs and of its steps add as their roots do. Without a ladder, every side
// keeps up with the grid.
fn triangle_wish(instance: Instance, triangle: u32, w: f32, window_size: vec2f) -> Wish {
    let tolerance = tolerance_at(instance, w, 1.0);
    let bends = bends_of(triangle);
    let most = sqrt(2.0 * MAX_QUADS) / clamp(window_size.x + window_size.y, 1e-3, 1.0);
    let level = clamp(sqrt(bends.grid / tolerance), 1.0, min(most, MAX_BASE_LEVEL));
    let is_ladder = bends.rung >= 0.0 && (level == 1.0 || bends.rung <= RUNG_SHARE * tolerance);
    let root = 1.0 - select(0.0, sqrt(max(bends.rung, 0.0) / tolerance), is_ladder && level > 1.0);
    let left = root * root * tolerance;
    let own = vec3(side_steps(triangle, 0u, left), side_steps(triangle, 1u, left), side_steps(triangle, 2u, left));
    let sides = clamp(own, vec3(select(level, 1.0, is_ladder)), vec3(MAX_BASE_LEVEL));
    return Wish(vec2(u32(ceil(level)), u32(is_ladder)), vec4(vec3u(ceil(sides)), 0u));
}

fn wish_of(instance: Instance, cell: u32, w: f32, window_size: vec2f) -> Wish {
    if is_patch(cell) {
        return patch_wish(instance, cell, w, window_size);
    }
    return triangle_wish(instance, address_of(cell), w, window_size);
}

// A maximum does not depend on the order in which cells get here.
fn demand(slot: u32, window: vec4u, wish: Wish) {
    states[slot].window = window;
    states[slot].wanted = wish.levels;
    let links = links_of(states[slot].cell);
    // #unroll
    for (var side = 0u; side < 4u; side++) {
        atomicMax(&states[slot + owner_offset(links[side])].demands[owner_side(links[side])], wish.sides[side]);
    }
}
