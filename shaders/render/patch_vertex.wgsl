// The vertices of a patch.

// Two ways of computing one point differ by less than this fraction of its size.
const AGREEMENT = 4e-6;

// A vertex of a patch: its parameters and, on a side, the link that gives its position.
struct Site {
    at: vec2f,
    link: u32,
    index: u32,
    // Zero for an inner vertex.
    segments: u32,
}

fn site_of(index: u32, cut: Cut, number: u32) -> Site {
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

fn patch_vertex(instance: Instance, index: u32, cut: Cut, number: u32) -> Sample {
    let site = site_of(index, cut, number);
    let own = patches[index];
    let jet = jet_at(own.first_point, own.form, site.at);
    var position = own.center + own.scale * jet.point;
    var shading = shading_of(instance, jet, own.scale);
    if !shading.is_settled {
        // This is rare. If the compiler saw that the points are the same, it would hold them all in
        // registers for every vertex.
        let nudged = jet_at(own.first_point + frame.zero, own.form, mix(site.at, vec2(0.5), NUDGE));
        shading = shading_of(instance, nudged, own.scale);
    }
    if site.segments > 0u {
        let linked = point_on_side(index, site.link, site.index, site.segments);
        let release = max(frame.release, AGREEMENT * (largest(position) + own.scale));
        position = select(position, linked, largest(linked - position) <= release);
    }
    return Sample(position, shading, mix(own.uv.xy, own.uv.zw, site.at), own.shape);
}
