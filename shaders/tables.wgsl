// Reading the splines of one degree class. src/prepare/bank.rs writes these two buffers and
// describes their layout.
//
// Every spline has three axes here. Those it lacks have degree 0, and cost nothing once the
// constants are folded.

@group(GROUP) @binding(FIRST_BINDING) var<storage, read> words: array<vec4u>;
@group(GROUP) @binding(FIRST_BINDING + 1) var<storage, read> quads: array<vec4<Real>>;

const DEGREES = vec3u(POINTS_U, POINTS_V, POINTS_W) - 1u;

struct Spline {
    // Where its knots are described in `words`, or NONE if it is not in these buffers.
    header: u32,
    first_point: u32,
}

// Where a parameter lies along one axis, in units of its span's width. Distances from both ends
// are kept, since `1 - left` has no correct digit next to the right end.
struct Site {
    // The index of the span's first control point.
    first: u32,
    left: Real,
    right: Real,
}

// A spline, and a site on each of its axes.
struct Place {
    spline: Spline,
    u: Site,
    v: Site,
    w: Site,
}

fn word_at(index: u32) -> u32 {
    return words[index / 4u][index % 4u];
}

fn real_at(index: u32) -> Real {
    return quads[index / 4u][index % 4u];
}

// A zero that the compiler cannot see.
fn hidden_zero() -> u32 {
    return head_words(0u)[SPLINE_COUNT] >> 31u;
}

fn spline_at(index: u32) -> Spline {
    if !MANY_SPLINES {
        return Spline(1u, 0u);
    }
    let slot = index - head_words(0u)[FIRST_SPLINE];
    let count = head_words(0u)[SPLINE_COUNT];
    var spline = Spline(1u, slot * head_words(1u)[POINT_COUNT]);
    if !SAME_KNOTS {
        let entry = 4u + 2u * min(slot, count - 1u);
        spline = Spline(word_at(entry), word_at(entry + 1u));
    }
    return Spline(select(NONE, spline.header, slot < count), spline.first_point);
}

// The sizes of the net, and then a quad for each axis.
fn header_words(header: u32, index: u32) -> vec4u {
    if SAME_KNOTS {
        return head_words(1u + index);
    }
    return words[header + index];
}

fn axis_word(header: u32, axis: u32, field: u32) -> u32 {
    return header_words(header, 1u + axis)[field];
}

// An axis's ends rounded to the nearest, its start rounded up, and its buckets per unit.
fn domain_quad(header: u32, axis: u32) -> vec4<Real> {
    if SAME_KNOTS {
        return head_quad(1u + axis);
    }
    return quads[axis_word(header, 0u, AXIS_SPANS) - AXES + axis];
}

// One of the doubles that follow an axis's buckets, as its bits.
fn exact_number(header: u32, axis: u32, index: u32) -> vec2u {
    let start = axis_word(header, axis, AXIS_BUCKETS) + axis_word(header, axis, AXIS_BUCKET_COUNT);
    return vec2(word_at(start + 2u * index), word_at(start + 2u * index + 1u));
}

// The knot at which a span starts.
fn exact_knot(header: u32, axis: u32, span: u32) -> vec2u {
    return exact_number(header, axis, EXACT_KNOTS + span);
}

fn exact_end(header: u32, axis: u32) -> vec2u {
    return exact_knot(header, axis, axis_word(header, axis, AXIS_LAST_SPAN) + 1u);
}

// Where the record of a span starts in `quads`, which may be the table that pieces.wgsl wrote.
fn span_record(header: u32, axis: u32, first: u32) -> u32 {
    if FROM_PIECES {
        return first * PIECE_QUADS;
    }
    return axis_word(header, axis, AXIS_SPANS) + first * (1u + (max(DEGREES[axis], 1u) + 1u) / 2u);
}

// What rounding took from a span's end. It is the last number of the record.
fn end_correction(record: u32, axis: u32) -> Real {
    let before = select(2u * (max(DEGREES[axis], 1u) - 1u), PIECE_NUMBERS, FROM_PIECES);
    return quads[record + 1u + before / 4u][before % 4u];
}

// Entry j: how far the j-th knot on the left (x) and on the right (y) is from the span.
alias Gaps = array<vec2<Real>, POINTS>;

fn knot_gaps(header: u32, axis: u32, first: u32) -> Gaps {
    var gaps: Gaps;
    let record = span_record(header, axis, first);
    // #unroll
    for (var j = 1u; j < POINTS - 1u; j++) {
        if j < DEGREES[axis] {
            let quad = quads[record + (j + 1u) / 2u];
            gaps[j] = select(quad.zw, quad.xy, j % 2u == 1u);
        }
    }
    return gaps;
}

// What turns a derivative by a span-local parameter into one by the spline's own.
fn inverse_widths(place: Place) -> vec3<Real> {
    let header = place.spline.header;
    var inverse = vec3<Real>(1.0);
    inverse.x = quads[span_record(header, 0u, place.u.first)].z;
    if AXES > 1u {
        inverse.y = quads[span_record(header, 1u, place.v.first)].z;
    }
    if AXES > 2u {
        inverse.z = quads[span_record(header, 2u, place.w.first)].z;
    }
    return inverse;
}

// The cell that holds one plane of three coordinates of a control point.
fn cell_of(place: Place, offset: vec3u, plane: u32) -> u32 {
    let sizes = header_words(place.spline.header, 0u);
    var index = place.u.first + offset.x;
    if AXES > 1u {
        index = index * sizes[SIZE_V] + place.v.first + offset.y;
    }
    if AXES > 2u {
        index = index * sizes[SIZE_W] + place.w.first + offset.z;
    }
    return (place.spline.first_point + index) * PLANES + plane;
}

// Three coordinates, measured from the origin, and the weight.
fn control_point(cell: u32) -> vec4<Real> {
    let start = head_words(0u)[POINTS_START];
    var point: vec4<Real>;
    if CELL_NUMBERS == 4u {
        point = quads[start + cell];
    } else {
        let first = 4u * start + CELL_NUMBERS * cell;
        let last = real_at(first + CELL_NUMBERS - 1u);
        point = vec4(real_at(first), select(Real(0), last, DIMENSION > 1u), 0.0, last);
    }
    return vec4(point.xyz, select(Real(1), point.w, RATIONAL));
}

// What rounding took from those coordinates.
fn control_point_rest(cell: u32) -> vec3<Real> {
    let start = head_words(0u)[RESTS_START];
    var bits = vec3(0u);
    if HAS_RESTS && CELL_NUMBERS == 4u {
        bits = words[start + cell].xyz;
    } else if HAS_RESTS {
        let first = 4u * start + CELL_NUMBERS * cell;
        bits = vec3(word_at(first), select(0u, word_at(first + CELL_NUMBERS - 1u), DIMENSION > 1u), 0u);
    }
    return vec3<Real>(bitcast<vec3f>(bits));
}

fn origin(plane: u32) -> vec3<Real> {
    return select(vec3<Real>(), head_quad(0u).xyz, plane == 0u);
}

// WGSL has no way to spell NaN, but it can copy one.
fn not_a_number() -> Real {
    return head_quad(0u).w;
}
