// One invocation a slot: culls its cell, and finds how finely it must be cut.

@group(0) @binding(6) var<storage, read_write> indirect: array<atomic<u32>>;

// Below this many steps along an axis, a closer look would cost more than it saves.
const FOCUS_LEVEL = 16u;
// A cell whose far side is this many times as deep as its near side says too little of how near
// the part in view is.
const CLOSE = 2.0;

fn leave_to_focus(slot: u32) {
    let entry = atomicAdd(&states[frame.slot_count].demands[0], 1u);
    states[entry].listed = slot;
    atomicMax(&indirect[FOCUS_GROUPS], min(entry + 1u, ROW));
    atomicMax(&indirect[FOCUS_GROUPS + 1u], entry / ROW + 1u);
}

// What a cell lies in: a triangle, swept over a box and a ball.
struct Hull {
    corners: mat3x3f,
    extent: vec3f,
    radius: f32,
}

fn hull_of(cell: u32) -> Hull {
    if is_patch(cell) {
        let center = patches[cell].center;
        return Hull(mat3x3(center, center, center), patches[cell].extent + frame.release, 0.0);
    }
    let triangle = address_of(cell);
    let corners = mat3x3(corner_of(triangle, 0u), corner_of(triangle, 1u), corner_of(triangle, 2u));
    return Hull(corners, vec3(0.0), bends_of(triangle).bulge + bends_of(triangle).gap);
}

// Its least and greatest height over a plane.
fn heights_over(plane: vec4f, hull: Hull) -> vec2f {
    let heights = plane.xyz * hull.corners + plane.w;
    let reach = dot(abs(plane.xyz), hull.extent) + length(plane.xyz) * hull.radius;
    let least = min(heights.x, min(heights.y, heights.z));
    return vec2(least - reach, max(heights.x, max(heights.y, heights.z)) + reach);
}

fn flags_of(cell: u32) -> u32 {
    if is_patch(cell) {
        return patches[cell].form >> 16u;
    }
    return triangle_flags(address_of(cell));
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let slot = id.x;
    if slot >= frame.slot_count || states[slot].cell == NO_CELL {
        return;
    }
    let cell = states[slot].cell;
    let instance = instance_at(states[slot].instance);
    let hull = hull_of(cell);
    var is_outside = false;
    var is_inside = true;
    // #unroll
    for (var i = 0u; i < 6u; i++) {
        let heights = heights_over(plane_in(instance, frame.planes[i]), hull);
        is_outside = is_outside || heights.y < 0.0;
        is_inside = is_inside && heights.x >= 0.0;
    }
    if is_outside {
        return;
    }
    let of_instance = states[slot].cut.flags;
    states[slot].cut.flags = (flags_of(cell) ^ (of_instance & FLIPPED)) & (of_instance | ~EDGES);
    let w = heights_over(plane_in(instance, frame.depth), hull);
    let wish = wish_of(instance, cell, w.x, vec2(1.0));
    let has_grid = is_patch(cell) || (wish.levels.x > 1u && wish.levels.y == 0u);
    if has_grid && any(wish.sides > vec4(FOCUS_LEVEL)) && (!is_inside || w.y > CLOSE * w.x) {
        leave_to_focus(slot);
    } else {
        demand(slot, vec4(0u, 0u, WHOLE, WHOLE), wish);
    }
}
