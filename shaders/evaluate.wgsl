// The kernel for rows that have nothing to share. An invocation sums a piece of the net in each turn.

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(invocation: Invocation) {
    let first = first_item(invocation, job.turns);
    for (var turn = 0u; turn < job.turns; turn++) {
        let item = first + turn * WORKGROUP_SIZE;
        let index = item / ROW_PARTS;
        var start = NONE;
        if index < job.spline_count * job.site_count {
            let place = place_of(index);
            if place.spline.header != NONE {
                start = job.output_start + index * COLUMNS;
                evaluate(place, Row(row_address(invocation.lane, start), item % ROW_PARTS, vec2(0u)));
            }
        }
        flush(invocation.lane, start);
    }
}

fn evaluate(place: Place, row: Row) {
    if has_no_value(place) {
        write_not_a_number(row);
    } else if AXES == 1u && JETS == 1u {
        write_plane(row.address, row.plane, origin(row.plane) + curve_point(place, row.plane));
    } else {
        write_row(place, row, expand(place, row.plane, !(MAY_SKIP_RESTS && is_coarse(place))));
    }
}

fn curve_point(place: Place, plane: u32) -> vec3<Real> {
    var point: vec4<Real>;
    if FROM_PIECES {
        point = bezier_point(place);
    } else {
        point = blossom(place, plane, place.u, 0u);
    }
    return point.xyz / point.w;
}

// The weighted point of a curve, from the table that pieces.wgsl wrote.
fn bezier_point(place: Place) -> vec4<Real> {
    let record = span_record(place.spline.header, 0u, place.u.first);
    var sum = vec4<Real>();
    var power = Real(1);
    // #unroll
    for (var j = 0u; j < POINTS_U; j++) {
        var point = vec4<Real>();
        // #unroll
        for (var c = 0u; c < 4u; c++) {
            if c < DIMENSION || (c == 3u && RATIONAL) {
                let number = j * PIECE_WIDTH + min(c, PIECE_WIDTH - 1u);
                let quad = quads[record + 1u + number / 4u];
                point[c] = quad[number % 4u];
            }
        }
        sum = sum * place.u.right + power * point;
        power *= place.u.left;
    }
    return vec4(sum.xyz, select(Real(1), sum.w, RATIONAL));
}
