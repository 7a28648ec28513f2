// The kernel for a grid of two or three axes.
//
// An invocation walks along u for a strip of rows. It sums each layer of the net along v and w once,
// and a row then costs less than a curve's point does. Neighbouring invocations take neighbouring
// points of a layer, so they store side by side and branch alike.

alias Layers = array<Layer, POINTS_U>;

// What an invocation's layers were summed for.
struct Held {
    first: u32,
    peak: u32,
    anchor: Anchor,
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(invocation: Invocation) {
    let item = first_item(invocation, 1u);
    let plane = item % ROW_PARTS;
    let layer_points = job.sizes.y * job.sizes.z;
    let per_spline = (job.sizes.x + job.turns - 1u) / job.turns * layer_points;
    let parts = split(item / ROW_PARTS, per_spline);
    let spline = spline_at(job.first_spline + parts.x);
    let has_strip = item / ROW_PARTS < job.spline_count * per_spline && spline.header != NONE;
    let point = parts.y % layer_points;
    let first_line = parts.y / layer_points * job.turns;
    let first_entries = entries_of(parts.x, vec3(0u, across(point)));

    var layers: Layers;
    var held = Held(NONE, 0u, Anchor());
    for (var turn = 0u; turn < job.turns; turn++) {
        let line = first_line + turn;
        var start = NONE;
        if has_strip && line < job.sizes.x {
            start = job.output_start + (parts.x * job.site_count + line * layer_points + point) * COLUMNS;
            let row = Row(row_address(invocation.lane, start), plane, vec2(line, point));
            let entries = first_entries + vec3(line, 0u, 0u);
            let place = place_in_table(spline, entries);
            if has_no_value(place) {
                write_not_a_number(row);
            } else {
                if place.u.first != held.first || (ANCHORED && table[entries.x].peak != held.peak) {
                    held = sum_layers(&layers, held.first, place, entries, plane);
                }
                write_row(place, row, Expansion(held.anchor, sum_along_u(&layers, entries.x)));
            }
        }
        flush(invocation.lane, start);
    }
}

fn basis_in_table(axis: u32, entry: u32) -> Basis {
    var basis: Basis;
    basis[0] = 1.0;
    if axis < AXES {
        // #unroll
        for (var n = 0u; n < ORDERS * POINTS; n++) {
            let quad = table[entry].basis[n / 4u];
            basis[n] = quad[n % 4u];
        }
    }
    return basis;
}

// Makes `layers` those of a place. Without an anchor, it keeps those that it has from the span that
// starts at `first`.
fn sum_layers(layers: ptr<function, Layers>, first: u32, place: Place, entries: vec3u, plane: u32) -> Held {
    var v = basis_in_table(1u, entries.y);
    var w = basis_in_table(2u, entries.z);
    let peaks = vec3(table[entries.x].peak, peak(&v), peak(&w));
    let anchor = anchor_at(place, peaks, plane, true);
    let may_keep = !ANCHORED && first < place.u.first;
    var next = select(0u, POINTS_U - min(place.u.first - first, POINTS_U), may_keep);
    while next < POINTS_U {
        // #unroll
        for (var i = 1u; i < POINTS_U; i++) {
            (*layers)[i - 1u] = (*layers)[i];
        }
        (*layers)[POINTS_U - 1u] = sum_layer(place, next, plane, anchor, &v, &w);
        next++;
    }
    return Held(place.u.first, peaks.x, anchor);
}

fn sum_along_u(layers: ptr<function, Layers>, entry: u32) -> Jets {
    var u = basis_in_table(0u, entry);
    var jets: Jets;
    // #unroll
    for (var i = 0u; i < POINTS_U; i++) {
        var layer = (*layers)[i];
        add_layer(&jets, &layer, i, &u);
    }
    divide_by_weight(&jets);
    return jets;
}
