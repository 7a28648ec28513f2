// The place of a row of an even grid on a curve, in f32. Working out a parameter to the last bit costs
// several times as much as the rest of a row, so an invocation steps on from its last such site for as
// long as that is as good.

// The longest step, in units of the span. Its rounding error is then less than that of the site.
const MAX_STEP = 0.125;
// The host's parameter is within 2^-51 of the domain's larger end from the exact one. A step must end
// 2^25 times that far from a knot, so that f32 cannot tell the two apart.
const CLEARANCE = 1.0 / 67108864.0;

struct Start {
    header: u32,
    index: u32,
    site: Site,
    // The distance between parameters, and the least one to a knot, in units of the span.
    spacing: f32,
    clearance: f32,
}

var<private> step_start: Start;

// Its header is NONE if the row belongs to another dispatch.
fn place_of(row: u32) -> Place {
    let parts = split(row, job.site_count);
    let spline = spline_at(job.first_spline + parts.x);
    let step = f32(parts.y - step_start.index) * step_start.spacing;
    let both = vec2(step_start.site.left + step, step_start.site.right - step);
    // Next to the span's end, a weight or a pole can magnify the relative error of that distance.
    let longest = min(MAX_STEP, step_start.site.right * select(0.99, 0.5, RATIONAL || ANCHORED));
    let follows = spline.header == step_start.header && parts.y >= step_start.index;
    var site = site_between(step_start.site.first, both);
    if spline.header != NONE && !(follows && step < longest && min(both.x, both.y) > step_start.clearance) {
        site = site_at(spline.header, parts.x, 0u, parts.y);
        step_start = start_at(spline.header, parts.y, site);
    }
    return Place(spline, site, Site(), Site());
}

fn start_at(header: u32, index: u32, site: Site) -> Start {
    let inverse_width = quads[span_record(header, 0u, site.first)].z;
    let ends = abs(domain_quad(header, 0u).xy);
    let spacing = narrow_product(exact_number(header, 0u, EXACT_LENGTH), inverse_width) / f32(job.last.x);
    let clearance = min(max(ends.x, ends.y) * CLEARANCE, 1.0 / inverse_width) * inverse_width;
    return Start(header, index, site, min(spacing, 1.0), clearance);
}
