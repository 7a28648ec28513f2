// What the tessellator's kernels share.
//
// A patch's sides are numbered so that bit 0 is the axis along which a side runs, and bit 1 says
// that it lies at the far end of the other axis. Corner `u + 2 v` lies at the parameters (u, v).

struct Frame {
    // Unit planes that face inward: the four sides of the view, widened, and its two ends.
    planes: array<vec4f, 6>,
    // The row of the camera's matrix that gives w.
    depth: vec4f,
    // The vertices and triangles that the buffers hold.
    capacity: vec2u,
    // The least w of anything in view.
    nearest: f32,
    // The distance that mesh and surface may be apart where w is 1.
    tolerance: f32,
    // Borders that have been moved farther apart than this are no longer held together.
    release: f32,
    patch_count: u32,
}

// A rational Bezier patch. Its points are offsets from `center` in units of `scale`.
struct Patch {
    center: vec3f,
    scale: f32,
    extent: vec3f,
    first_point: u32,
    // Second derivatives along each axis, each with its share of the mixed one.
    bend: vec2f,
    // A byte each: the points along u, those along v, and whether the front is flipped.
    form: u32,
    color: u32,
    // Where it starts (xy) and ends (zw) in its surface's domain, scaled to the unit square.
    uv: vec4f,
    // Links to the one side that stands for each edge, and to the one end for each corner.
    edges: vec4u,
    corners: vec4u,
}

// How a patch is cut: a grid of inner vertices, and a strip from there to each side.
struct Cut {
    // The segments of each side's edge.
    edges: vec4u,
    // The cells along each axis. (1, 1) is a bare quad, and (0, 0) is out of view.
    levels: vec2u,
    // The first and last inner grid lines that are needed.
    low: vec2u,
    high: vec2u,
    is_flipped: u32,
}

// What this frame has decided about a patch. One more follows the last, to hold the totals.
struct State {
    cut: Cut,
    // The parameters in view, from xy to zw, in units of 1 / WHOLE.
    window: vec4u,
    // The cells along each axis that meet the tolerance.
    wanted: vec2u,
    // Its first vertex and its first triangle.
    first: vec2u,
}

const WHOLE = 65536u;
// Indirect dispatches come in rows of this many workgroups, as one axis holds only 65,535.
const ROW = 256u;

@group(0) @binding(0) var<uniform> frame: Frame;

fn group_index(group: vec3u) -> u32 {
    return group.y * ROW + group.x;
}

// Tells the sides of all patches apart.
fn edge_of(link: u32) -> u32 {
    return link >> LINK_SIDE_SHIFT;
}

fn height_over(plane: vec4f, point: vec3f) -> f32 {
    return dot(plane.xyz, point) + plane.w;
}
