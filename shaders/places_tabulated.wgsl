// The place of a point of a grid, from the table that tabulate.wgsl wrote.

@group(0) @binding(1) var<storage, read> table: array<Entry>;

fn place_in_table(spline: Spline, entries: vec3u) -> Place {
    var place = Place(spline, table[entries.x].site, Site(), Site());
    if AXES > 1u {
        place.v = table[entries.y].site;
    }
    if AXES > 2u {
        place.w = table[entries.z].site;
    }
    return place;
}

// The indices along v and w of a point in one layer of the block.
fn across(point: u32) -> vec2u {
    if AXES > 2u {
        return vec2(point / job.sizes.z, point % job.sizes.z);
    }
    return vec2(point, 0u);
}

// Its header is NONE if the row belongs to another dispatch.
fn place_of(row: u32) -> Place {
    let parts = split(row, job.site_count);
    let layer = select(1u, job.sizes.y * job.sizes.z, AXES > 1u);
    let index = vec3(parts.y / layer, across(parts.y % layer));
    return place_in_table(spline_at(job.first_spline + parts.x), entries_of(parts.x, index));
}
