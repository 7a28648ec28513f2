// What the rows of a batch have in common.

alias Number = Real;
alias Column = Real;

// Writes one plane of the vector whose columns start at `address`.
fn write_plane(address: u32, plane: u32, value: vec3<Real>) {
    // #unroll
    for (var c = 0u; c < 3u; c++) {
        if 3u * plane + c < DIMENSION {
            store(address + 3u * plane + c, value[c]);
        }
    }
}

// The position, or the derivative asked for in its place.
fn wanted_derivative(place: Place, plane: u32, found: ptr<function, Expansion>) -> vec3<Real> {
    if WANTED_U + WANTED_V + WANTED_W == 0u {
        return origin(plane) + offset_of(found);
    }
    let inverse = inverse_widths(place);
    var value = jet(found, vec3(WANTED_U, WANTED_V, WANTED_W));
    // #unroll
    for (var order = 1u; order < WANTED_U + 1u; order++) {
        value *= Real(order) * inverse.x;
    }
    // #unroll
    for (var order = 1u; order < WANTED_V + 1u; order++) {
        value *= Real(order) * inverse.y;
    }
    // #unroll
    for (var order = 1u; order < WANTED_W + 1u; order++) {
        value *= Real(order) * inverse.z;
    }
    return value;
}
