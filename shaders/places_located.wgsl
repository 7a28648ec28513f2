// The place of a row whose invocation locates its own parameters.

// Its header is NONE if the row belongs to another dispatch.
fn place_of(row: u32) -> Place {
    let parts = split(row, job.site_count);
    let spline = spline_for(parts.x, parts.y);
    var place = Place(spline, Site(), Site(), Site());
    if spline.header != NONE {
        place.u = site_at(spline.header, parts.x, 0u, parts.y);
        if AXES > 1u {
            place.v = site_at(spline.header, parts.x, 1u, parts.y);
        }
        if AXES > 2u {
            place.w = site_at(spline.header, parts.x, 2u, parts.y);
        }
    }
    return place;
}
