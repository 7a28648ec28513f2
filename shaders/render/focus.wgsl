// One workgroup for each large cell that is partly in view: narrows its parameters to a window
// around what can be seen, so that no triangles are spent on the rest. A base triangle's parameters
// are the weights of its corners 1 and 2.

// The window is tried in TILES x TILES parts, one for each lane.
const TILES = 8u;
// Each round narrows a patch about fourfold, which reaches the limit of f32.
const ROUNDS = 6u;
// A patch's bend is sampled. To decide that something cannot be seen, we allow for far more.
const CAUTION = 2.0;
// A parabola's slope is at most four times its height. The rest is for what is no parabola.
const SLOPE = 8.0;

// For each round, maxima over the tiles in view: their ends, and the complements of their starts
// and of their least depth.
var<workgroup> found: array<array<atomic<u32>, 5>, ROUNDS>;

// What a tile lies in: a parallelogram, swept over a ball.
struct Tile {
    middle: vec3f,
    du: vec3f,
    dv: vec3f,
    radius: f32,
}

fn patch_tile(index: u32, at: vec2f, radii: vec2f) -> Tile {
    let jet = jet_at(patches[index].first_point, patches[index].form, at);
    let scale = patches[index].scale;
    let bulge = 0.5 * CAUTION * dot(patches[index].bend, radii * radii);
    let middle = patches[index].center + scale * jet.point;
    return Tile(middle, scale * radii.x * jet.du, scale * radii.y * jet.dv, bulge + frame.release);
}

fn triangle_tile(triangle: u32, at: vec2f, own_radii: vec2f) -> Tile {
    let inside = at / max(at.x + at.y, 1.0);
    let radii = own_radii + at - inside;
    let spot = spot_at(triangle, vec3(max(1.0 - inside.x - inside.y, 0.0), inside));
    let middle = spot.center + spot.scale * jet_at(spot.first_point, spot.form, spot.at).point;
    let du = radii.x * (corner_of(triangle, 1u) - corner_of(triangle, 0u));
    let dv = radii.y * (corner_of(triangle, 2u) - corner_of(triangle, 0u));
    let bends = bends_of(triangle);
    return Tile(middle, du, dv, min(SLOPE * (radii.x + radii.y), 2.0) * bends.bulge + bends.gap);
}

// How far a tile reaches along a direction from its middle.
fn reach_along(direction: vec3f, tile: Tile) -> f32 {
    return abs(dot(direction, tile.du)) + abs(dot(direction, tile.dv)) + tile.radius * length(direction);
}

fn try_tile(instance: Instance, cell: u32, round: u32, number: vec2u, start: vec2f, size: vec2f) {
    var tile: Tile;
    if is_patch(cell) {
        tile = patch_tile(cell, start + 0.5 * size, 0.5 * size);
    } else {
        tile = triangle_tile(address_of(cell), start + 0.5 * size, 0.5 * size);
    }
    var is_seen = is_patch(cell) || start.x + start.y <= 1.0;
    // #unroll
    for (var i = 0u; i < 4u; i++) {
        let plane = plane_in(instance, frame.planes[i]);
        is_seen = is_seen && height_over(plane, tile.middle) >= -reach_along(plane.xyz, tile);
    }
    if is_seen {
        let depth = plane_in(instance, frame.depth);
        let w = height_over(depth, tile.middle) - reach_along(depth.xyz, tile);
        atomicMax(&found[round][0], number.x + 1u);
        atomicMax(&found[round][1], number.y + 1u);
        atomicMax(&found[round][2], ~number.x);
        atomicMax(&found[round][3], ~number.y);
        atomicMax(&found[round][4], ~bitcast<u32>(max(w, frame.nearest)));
    }
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    // Spare workgroups repeat the last cell, since all must reach the barriers.
    let slot = states[min(group_index(group), atomicLoad(&states[frame.slot_count].demands[0]) - 1u)].listed;
    let cell = states[slot].cell;
    let instance = instance_at(states[slot].instance);
    let number = vec2(lane % TILES, lane / TILES);
    var low = vec2(0.0);
    var high = vec2(1.0);
    var is_seen = true;
    // #keep
    for (var round = 0u; round < ROUNDS; round++) {
        let size = (high - low) / f32(TILES);
        try_tile(instance, cell, round, number, low + size * vec2f(number), size);
        workgroupBarrier();
        let end = vec2(atomicLoad(&found[round][0]), atomicLoad(&found[round][1]));
        let start = ~vec2(atomicLoad(&found[round][2]), atomicLoad(&found[round][3]));
        is_seen = is_seen && end.x > 0u;
        high = select(high, low + size * vec2f(end), is_seen);
        low = select(low, low + size * vec2f(start), is_seen);
    }
    if lane == 0u && is_seen {
        let w = bitcast<f32>(~atomicLoad(&found[ROUNDS - 1u][4]));
        let window = vec4(floor(low * f32(WHOLE)), ceil(high * f32(WHOLE)));
        demand(slot, min(vec4u(window), vec4(WHOLE)), wish_of(instance, cell, w, high - low));
    }
}
