// Parameters as the caller gave them: in rows, or in a list for each axis of a grid.

// They are loaded as integers, since WGSL may assume that no float is NaN or infinite.
@group(0) @binding(1) var<storage, read> input: array<u32>;

const ROW_NUMBERS = AXES + u32(NAMING == NAMING_IN_ROW);
const INFINITY = select(0x7f800000u, 0x7ff00000u, NUMBER_WORDS == 2u);

// The lowest and the highest word of a number.
fn bits_at(spline: u32, number: u32) -> vec2u {
    let word = job.input_start + spline * job.input_stride + number * NUMBER_WORDS;
    return vec2(input[word], input[word + NUMBER_WORDS - 1u]);
}

// The spline for a row of one of this dispatch's splines, which may name another.
fn spline_for(spline: u32, row: u32) -> Spline {
    if NAMING == NAMING_LISTED {
        return spline_at(input[job.indices_start + row]);
    }
    if NAMING == NAMING_IN_ROW {
        let named = real_of(bits_at(0u, row * ROW_NUMBERS));
        let exists = named >= 0.0 && named < select(Real(1), Real(NONE), MANY_SPLINES);
        let found = spline_at(u32(named));
        return Spline(select(NONE, found.header, exists), found.first_point);
    }
    return spline_at(job.first_spline + spline);
}

// The site along an axis of a row, or of an entry of that axis's list.
fn site_at(header: u32, spline: u32, axis: u32, index: u32) -> Site {
    let in_row = (index + 1u) * ROW_NUMBERS - AXES + axis;
    let bits = bits_at(spline, select(in_row, list_starts()[axis] + index, TABULATED));
    var site = locate(header, axis, abscissa_of(bits));
    let size = (bits.y & ~SIGN) | u32(NUMBER_WORDS == 2u && bits.x != 0u);
    if size > INFINITY || (size == INFINITY && OUTSIDE != OUTSIDE_CLAMP) {
        site.first = NONE;
    }
    return site;
}
