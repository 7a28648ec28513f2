// What the tessellator's kernels share.
//
// A cell is a Bezier patch, a base triangle or a wire. Each instance has a slot for each cell of its
// part. Cells are in their part's own coordinates.
//
// A patch's sides are numbered so that bit 0 is the axis along which a side runs, and bit 1 says
// that it lies at the far end of the other axis. Corner `u + 2 v` lies at the parameters (u, v).
// Side `i` of a base triangle runs from its corner `i` to the next.

struct Frame {
    // Unit planes that face inward: the four sides of the view, widened, and its two ends.
    planes: array<vec4f, 6>,
    // The row of the camera's matrix that gives w.
    depth: vec4f,
    // The vertices, triangles and segments that the buffers hold.
    capacity: vec3u,
    slot_count: u32,
    // The least w of anything in view.
    nearest: f32,
    // The distance that mesh and surface may be apart where w is 1.
    tolerance: f32,
    // Borders that have been moved farther apart than this are no longer held together.
    release: f32,
    instance_count: u32,
    // The first steps of coarsening only take back what was asked for beyond the pixel error.
    spare_steps: u32,
    // Parts show their edges if their own `edge_rank` is below this.
    edge_rank: u32,
    // An instance with a smaller radius than this where w is 1 shows none.
    least_edged: f32,
    // Zero, which the compiler cannot know.
    zero: u32,
}

// A rational Bezier patch. Its points are offsets from `center` in units of `scale`.
struct Patch {
    center: vec3f,
    scale: f32,
    extent: vec3f,
    first_point: u32,
    // Second derivatives along each axis, each with its share of the mixed one.
    bend: vec2f,
    // A byte each for the points along u and along v, and then its flags.
    form: u32,
    shape: u32,
    // Where it starts (xy) and ends (zw) in its surface's domain, scaled to the unit square.
    uv: vec4f,
    // Links to the one side that stands for each edge, and to the one end for each corner.
    edges: vec4u,
    corners: vec4u,
}

// The patterns of a cut.
const UNSEEN = 0u;
// A grid of inner vertices, and a strip from there to each side.
const PATCH_GRID = 1u;
const TRIANGLE_GRID = 2u;
// From one corner to the vertices of the far side, which is the only one that has any.
const FAN = 3u;
// Rungs from side 0 to the two other sides.
const LADDER = 4u;
const POLYLINE = 5u;

// How a cell is cut.
struct Cut {
    // The segments of each side's edge.
    edges: vec4u,
    // The steps of the grid along each axis. A patch with (1, 1) is a bare quad.
    levels: vec2u,
    // The first and last inner grid lines that are needed. In a triangle, `high` bounds the sum of
    // the two coordinates.
    low: vec2u,
    high: vec2u,
    pattern: u32,
    // The cell's flags, as they are in its instance.
    flags: u32,
}

// What this frame has decided about a slot. One more follows the last, to hold the totals.
struct State {
    // From `tally` until `place`, its edges are those of the finest step.
    cut: Cut,
    // The parameters in view, from xy to zw, in units of 1 / WHOLE.
    window: vec4u,
    // The most segments that any cell wants of each edge that this one owns.
    demands: array<Demand, 4>,
    // Its first vertex, triangle and segment.
    first: vec3u,
    // An entry of the list of slots to focus on, whose length is the last state's first demand.
    listed: u32,
    // The steps that meet the tolerance, or zero if it is out of view. For a base triangle, the second
    // says whether a ladder would meet it too.
    wanted: vec2u,
    instance: u32,
    // An index into the patches, or IN_HEAP with an address there.
    cell: u32,
    // An entry of another list: the slots in which the page with this number starts. There are more
    // states than slots if there are more pages.
    page_slots: vec3u,
}

const IN_HEAP = 1u << 31u;
const NO_CELL = ~0u;

// What `first` and other counts hold.
const VERTEX = 0u;
const TRIANGLE = 1u;
const SEGMENT = 2u;

const WHOLE = 65536u;

// Large dispatches come in rows, as one axis holds only 65,535 workgroups.
fn group_index(group: vec3u) -> u32 {
    return group.y * ROW + group.x;
}

fn is_patch(cell: u32) -> bool {
    return !HAS_TRIANGLES || cell < IN_HEAP;
}

// How many cells further on the owner of a linked side is. The sum wraps round.
fn owner_offset(link: u32) -> u32 {
    return bitcast<u32>(bitcast<i32>(link) >> (LINK_SIDE_SHIFT + 2u));
}

fn owner_side(link: u32) -> u32 {
    return (link >> LINK_SIDE_SHIFT) & 3u;
}

// Where vertex `index` of the `segments` on a side lies on the side that it is linked to.
fn along_owner(link: u32, index: u32, segments: u32) -> f32 {
    return f32(select(index, segments - index, (link & LINK_REVERSED) != 0u)) / f32(segments);
}

fn height_over(plane: vec4f, point: vec3f) -> f32 {
    return dot(plane.xyz, point) + plane.w;
}
