// The triangles or the segments that the tessellator wrote.

fn corner_at(number: u32) -> Vertex {
    return stored_vertex(indices[number]);
}

fn end_at(segment: u32, end: u32) -> Vertex {
    return stored_vertex(indices[2u * segment + end]);
}
