// The vertices of a base triangle or a wire.
//
// A corner has its stored position, and a vertex on a side has the one that the side's owner gives it.
// Every cell that touches it comes to the same code with the same numbers, and so gets the same bits.

fn weights_on(side: u32, t: f32) -> vec3f {
    return select(select(vec3(1.0 - t, t, 0.0), vec3(0.0, 1.0 - t, t), side == 1u), vec3(t, 0.0, 1.0 - t), side == 2u);
}

// A face that is only triangles has the angles of a normal in place of each corner's parameters.
fn given_shading(instance: Instance, angles: vec2f, flags: u32) -> Shading {
    let normal = vec3(cos(angles.y) * vec2(cos(angles.x), sin(angles.x)), sin(angles.y));
    return Shading(side_of(flags) * turned_normal(instance, normal), vec2(0.0), true);
}

fn triangle_vertex(instance: Instance, triangle: u32, cut: Cut, number: u32) -> Sample {
    let place = side_with(cut.edges.xyz, min(number, ring_size(cut) - 1u));
    let side = place.x;
    let link = side_link(triangle, side);
    let is_inner = number >= ring_size(cut);
    let is_corner = !is_inner && place.y == 0u;
    let is_on_border = !is_inner && (cut.flags & (FIRST_BORDER << side)) != 0u;
    let owner = select(triangle + TRIANGLE_SIZE * owner_offset(link), triangle, is_inner);
    let t = along_owner(link, place.y, cut.edges[side]);
    var weights = weights_on(side, f32(place.y) / f32(cut.edges[side]));
    var owners_weights = weights_on(owner_side(link), t);
    if is_inner {
        weights = vec3f(inner_node(cut, number - ring_size(cut))) / f32(cut.levels.x);
        owners_weights = weights;
    }

    var sample = Sample(corner_of(triangle, side), Shading(), vec2(0.0), triangle_shape(triangle));
    if is_on_border && !is_corner {
        sample.position = point_on_border(owner, owner_side(link), t);
    }
    if (cut.flags & GIVEN) != 0u {
        sample.shading = given_shading(instance, corner_uv(triangle, side), cut.flags);
    }
    sample.shading.is_settled = (cut.flags & (GIVEN | WIRE)) != 0u;
    // The position on the owner's surface, then the shading on its own, and then that nudged.
    var attempt = u32(is_corner || is_on_border);
    while attempt < 3u && !sample.shading.is_settled {
        let cell = select(triangle, owner, attempt == 0u);
        let nudged = mix(weights, vec3(1.0 / 3.0), f32(attempt == 2u) * NUDGE);
        let spot = spot_at(cell, select(nudged, owners_weights, attempt == 0u));
        let jet = jet_at(spot.first_point, spot.form, spot.at);
        sample.position = select(sample.position, spot.center + spot.scale * jet.point, attempt == 0u);
        sample.uv = select(spot.uv, sample.uv, attempt == 2u);
        sample.shading = shading_of(instance, jet, spot.scale);
        sample.shading.is_settled = sample.shading.is_settled && cell == triangle;
        attempt += 1u;
    }
    return sample;
}
