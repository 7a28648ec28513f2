// From what patches and edges want to how a patch is cut, at one of the STEPS of coarsening.

@group(0) @binding(1) var<storage, read> patches: array<Patch>;
@group(0) @binding(3) var<storage, read_write> states: array<State>;
@group(0) @binding(4) var<storage, read> demands: array<u32>;
// For each block of LANES patches, its vertices and triangles at each step.
@group(0) @binding(5) var<storage, read_write> sums: array<vec2u>;

// Each step divides by the root of two, which doubles the error. The last leaves bare quads.
fn coarsened(wanted: vec4u, step: u32) -> vec4u {
    let in_4096ths = select(4096u, 2897u, step % 2u == 1u) >> (step / 2u);
    return max((wanted * in_4096ths * u32(step < STEPS - 1u) + 4095u) / 4096u, vec4(1u));
}

fn cut_of(index: u32, step: u32) -> Cut {
    var cut = Cut();
    let wanted = states[index].wanted;
    if wanted.x == 0u {
        return cut;
    }
    let links = patches[index].edges;
    let of_edges = vec4(
        demands[edge_of(links.x)],
        demands[edge_of(links.y)],
        demands[edge_of(links.z)],
        demands[edge_of(links.w)],
    );
    cut.edges = coarsened(of_edges, step);
    cut.is_flipped = patches[index].form >> 16u;
    // No edge has fewer segments than a patch beside it has cells.
    if all(cut.edges == vec4(1u)) {
        cut.levels = vec2(1u);
        return cut;
    }
    cut.levels = max(coarsened(wanted.xyxy, step).xy, vec2(2u));
    // A spare cell all round keeps the mesh's rim out of view.
    let window = states[index].window * cut.levels.xyxy;
    cut.low = min(max(window.xy / WHOLE, vec2(2u)) - 1u, cut.levels - 1u);
    cut.high = min((window.zw + WHOLE - 1u) / WHOLE + 1u, cut.levels - 1u);
    return cut;
}
