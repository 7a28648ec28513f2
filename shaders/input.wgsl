// The three ways in which a row's place reaches a kernel.

@group(0) @binding(1) var<storage, read> input: array<Word>;

// A site that the CPU found in f64: the span with a bit for its nearer end, and the distance to
// that end.
fn located_site(word: u32) -> Site {
    let code = u32(input[word]);
    let near = word_as_real(input[word + 1u]);
    let first = select(code >> 1u, NONE, OUTSIDE == OUTSIDE_NAN && code == NONE);
    let from_right = (code & 1u) == 1u;
    return Site(first, select(near, 1.0 - near, from_right), select(1.0 - near, near, from_right));
}

// `starts` are the words at which the sites of the three axes start.
fn located_place(header: u32, starts: vec3u) -> Place {
    var place = Place(header, located_site(starts.x), Site(), Site());
    if AXES > 1u {
        place.v = located_site(starts.y);
    }
    if AXES > 2u {
        place.w = located_site(starts.z);
    }
    return place;
}

// Where the sites of a grid point start. Each spline has a list of sites for each axis.
fn grid_starts(spline: u32, index: vec3u) -> vec3u {
    let per_spline = job.sizes.x + job.sizes.y + select(0u, job.sizes.z, AXES > 2u);
    return 2u * (spline * per_spline + vec3(0u, job.sizes.x, job.sizes.x + job.sizes.y) + index);
}

// Which of this dispatch's splines an item belongs to, and which of that spline's items it is.
fn split(item: u32, per_spline: u32) -> vec2u {
    if MANY_SPLINES {
        return vec2(item / per_spline, item % per_spline);
    }
    return vec2(0u, item);
}

// The place of a row. Its header is NONE if the row belongs to another dispatch.
fn place_of(row: u32) -> Place {
    let parts = split(row, job.site_count);
    var header = header_of(job.first_spline + parts.x);
    if INPUT == INPUT_GRID {
        let site = job.first_site + parts.y;
        var index = vec3(site / job.sizes.y, site % job.sizes.y, 0u);
        if AXES > 2u {
            let line = site / job.sizes.z;
            index = vec3(line / job.sizes.y, line % job.sizes.y, site % job.sizes.z);
        }
        return located_place(header, grid_starts(parts.x, index));
    }
    if INPUT == INPUT_LOCATED {
        let start = row * (2u * AXES + u32(INDEXED));
        if INDEXED {
            header = header_of(u32(input[start]));
        }
        return located_place(header, start + u32(INDEXED) + vec3(0u, 2u, 4u));
    }
    var start = job.input_start + parts.y * (AXES + u32(INDEXED));
    if INDEXED {
        let spline = word_as_real(input[start]);
        let exists = spline >= 0.0 && spline < select(Real(1), Real(NONE), MANY_SPLINES);
        header = select(NONE, header_of(u32(spline)), exists);
        start += 1u;
    }
    if header == NONE {
        return Place(NONE, Site(), Site(), Site());
    }
    let u = word_as_real(input[start]);
    let v = word_as_real(input[start + min(1u, AXES - 1u)]);
    return locate_all(header, vec3(u, v, word_as_real(input[start + AXES - 1u])));
}
