// A row that is a `mesh::Vertex`. Its columns are two vectors, since a struct with `vec3f` members
// would be padded.

alias Number = f32;
alias Column = vec4f;

fn write_row(place: Place, row: Row, expansion: Expansion) {
    var found = expansion;
    var normal = normal_of(&found);
    var attempt = 1u;
    while !normal.is_settled && attempt <= LAST_NUDGE {
        var nearby = expand(nudged(place, attempt), 0u, true);
        normal = normal_of(&nearby);
        attempt++;
    }
    let n = vec3f(normal.direction);
    let uv = fraction(job.first.xy + row.index);
    store(row.address, vec4(vec3f(offset_of(&found)), n.x));
    store(row.address + 1u, vec4(n.yz, uv));
}

fn normal_of(found: ptr<function, Expansion>) -> Normal {
    let size = magnitude(origin(0u) + (*found).anchor.point);
    return surface_normal(jet(found, vec3(1u, 0u, 0u)), jet(found, vec3(0u, 1u, 0u)), size);
}

// A GPU's division may not give exactly 1 at the last index.
fn fraction(index: vec2u) -> vec2f {
    return select(vec2f(index) / vec2f(job.last.xy), vec2(1.0), index == job.last.xy);
}
