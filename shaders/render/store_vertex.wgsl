// Storing a `Vertex` in two vectors. A word at a time, each store would touch as much memory as these do.

@group(0) @binding(7) var<storage, read_write> vertices: array<vec4u>;

fn store_vertex(index: u32, low: vec4u, high: vec4u, extras: Extras) {
    vertices[2u * index] = low;
    vertices[2u * index + 1u] = high;
}
