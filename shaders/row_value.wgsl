// A row that holds only a position or a derivative.

fn write_row(place: Place, row: Row, expansion: Expansion) {
    var found = expansion;
    write_plane(row.address, row.plane, wanted_derivative(place, row.plane, &found));
}
