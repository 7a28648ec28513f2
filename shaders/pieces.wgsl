// The pass before a short curve's positions: it puts each span's Bezier points, times their binomial
// coefficients, beside what locating needs. A cubic in space then takes five gathers, not seven.
// One invocation writes one point.

@group(0) @binding(2) var<storage, read_write> pieces: array<Real>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(invocation: Invocation) {
    // Every pass binds the whole of a bank.
    _ = head_quad(0u);
    let spline = spline_at(0u);
    let item = first_item(invocation, 1u);
    let span = item / POINTS_U;
    let j = item % POINTS_U;
    if span > axis_word(spline.header, 0u, AXIS_LAST_SPAN) {
        return;
    }
    var binomial = 1u;
    for (var k = 0u; k < j; k++) {
        binomial = binomial * (DEGREES.x - k) / (k + 1u);
    }
    let place = Place(spline, Site(span, 0.0, 1.0), Site(), Site());
    let found = blossom(place, 0u, Site(span, 1.0, 0.0), j);
    let point = Real(binomial) * found;
    let record = span_record(spline.header, 0u, span);
    let start = 4u * span * PIECE_QUADS;
    // #unroll
    for (var c = 0u; c < 4u; c++) {
        if c < DIMENSION || (c == 3u && RATIONAL) {
            pieces[start + 4u + j * PIECE_WIDTH + min(c, PIECE_WIDTH - 1u)] = point[c];
        }
        if j == 0u {
            pieces[start + c] = quads[record][c];
        }
    }
    if j == 0u {
        pieces[start + 4u + PIECE_NUMBERS] = end_correction(record, 0u);
    }
}
