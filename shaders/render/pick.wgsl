// What is under a pixel, and the count of a solid's faces behind a section.

// The instance from 1, the shape, its parameters, and the distance along the camera's axis.
@fragment
fn pick(in: Fragment) -> @location(0) vec4u {
    if is_cut_away(in.position) {
        discard;
    }
    let shape = in.source.y | select(0u, ON_CAP, ONLY_SOLIDS);
    let height = dot(in.position, look.axes[2]);
    return vec4(in.source.x + 1u, shape, pack2x16unorm(in.coordinates.xy), bitcast<u32>(height));
}

// Only the stencil is written.
@fragment
fn count(in: Fragment) {
    if is_cut_away(in.position) {
        discard;
    }
}
