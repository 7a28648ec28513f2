// What all kinds of row have in common.

struct Row {
    // Where `store` takes its first column.
    address: u32,
    // A wide value has an invocation for each plane of three coordinates.
    plane: u32,
    // Its place along u and v in the block of a mesh.
    index: vec2u,
}

fn has_no_value(place: Place) -> bool {
    return MAY_BE_NAN && any(vec3(place.u.first, place.v.first, place.w.first) == vec3(NONE));
}

fn write_not_a_number(row: Row) {
    if row.plane == 0u {
        // #unroll
        for (var column = 0u; column < COLUMNS; column++) {
            store(row.address + column, Column(Number(not_a_number())));
        }
    }
}
