// Instances and parts, as `heap` holds them.

fn reals_at(address: u32) -> vec4f {
    return bitcast<vec4f>(heap[address]);
}

// One of the words that follow an address.
fn word_at(address: u32, index: u32) -> u32 {
    return heap[address + index / 4u][index % 4u];
}

struct Instance {
    // The rows of the matrix from its part's coordinates.
    rows: mat3x4f,
    // The most that the matrix lengthens anything.
    magnification: f32,
    // FLIPPED if it mirrors.
    flags: u32,
    // The address of a color for each shape of the part.
    palette: u32,
    part: u32,
    is_hidden: bool,
}

// Instances are at the start of the heap.
fn instance_at(index: u32) -> Instance {
    let address = index * INSTANCE_SIZE;
    let rows = mat3x4(reals_at(address), reals_at(address + 1u), reals_at(address + 2u));
    let rest = heap[address + 3u];
    return Instance(rows, bitcast<f32>(rest.x), rest.y, rest.z, rest.w & ~HIDDEN, rest.w >= HIDDEN);
}

// A plane of the scene in a part's coordinates. Heights over it stay in the scene's units.
fn plane_in(instance: Instance, plane: vec4f) -> vec4f {
    return instance.rows * plane.xyz + vec4(0.0, 0.0, 0.0, plane.w);
}

// The image of a direction, no longer than it was.
fn turned(instance: Instance, direction: vec3f) -> vec3f {
    return (vec4(direction, 0.0) * instance.rows) / instance.magnification;
}

fn turned_normal(instance: Instance, normal: vec3f) -> vec3f {
    let x = instance.rows[0].xyz / instance.magnification;
    let y = instance.rows[1].xyz / instance.magnification;
    let z = instance.rows[2].xyz / instance.magnification;
    let image = normal * mat3x3(cross(y, z), cross(z, x), cross(x, y));
    return side_of(instance.flags) * image * inverseSqrt(max(dot(image, image), 1e-30));
}

fn side_of(flags: u32) -> f32 {
    return select(1.0, -1.0, (flags & FLIPPED) != 0u);
}

struct Part {
    first_patch: u32,
    patch_count: u32,
    // The address of its base triangles and wires, and their number.
    triangles: u32,
    triangle_count: u32,
    // Half the sides of its box, whose middle is zero.
    extent: vec3f,
    // How far its proxy is from it. Negative if it has none.
    proxy_error: f32,
    // The first indices of the proxy's triangles and of its segments. Those of curves come first.
    proxy_starts: vec2u,
    proxy_triangles: u32,
    first_shape: u32,
    curve_runs: u32,
    edge_runs: u32,
    edge_rank: u32,
    // The slots that an instance takes: more than there are, if only the proxy can be drawn.
    slots: u32,
}

fn part_at(address: u32) -> Part {
    let cells = heap[address];
    let bounds = reals_at(address + 1u);
    let proxy = heap[address + 2u];
    let rest = heap[address + 3u];
    return Part(
        cells.x, cells.y, cells.z, cells.w, bounds.xyz, bounds.w,
        proxy.xy, proxy.z, proxy.w, rest.x, rest.y, rest.z, rest.w,
    );
}
