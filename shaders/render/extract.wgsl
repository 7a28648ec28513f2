// One team a patch: its Bezier points and their box, as `BezierNet` finds them on the host.

// Four words for each patch, and then the extraction operators that they name. An operator is its
// number of columns, and then its rows.
@group(0) @binding(5) var<storage, read> recipes: array<u32>;

struct Recipe {
    // The first control point that the patch depends on, and those in a row of its surface.
    first: u32,
    stride: u32,
    along_u: u32,
    along_v: u32,
}

fn recipe_of(cell: u32) -> Recipe {
    return Recipe(recipes[4u * cell], recipes[4u * cell + 1u], recipes[4u * cell + 2u], recipes[4u * cell + 3u]);
}

// A Bezier point and its weight. It is measured from a control point beside it, so that rounding is
// relative to the patch and not to the scene.
fn bezier_point(recipe: Recipe, anchor: vec3f, row: u32, column: u32) -> vec4f {
    let width_u = recipes[recipe.along_u];
    let width_v = recipes[recipe.along_v];
    var sum = vec4(0.0);
    for (var i = 0u; i < width_u; i++) {
        var line = vec4(0.0);
        for (var j = 0u; j < width_v; j++) {
            let node = net[recipe.first + i * recipe.stride + j];
            let factor = bitcast<f32>(recipes[recipe.along_v + 1u + column * width_v + j]);
            line += (factor * node.weight) * vec4(node.position - anchor, 1.0);
        }
        sum += bitcast<f32>(recipes[recipe.along_u + 1u + row * width_u + i]) * line;
    }
    return vec4(sum.xyz / sum.w, sum.w);
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let member = member_of(group, lane);
    let recipe = recipe_of(member.cell);
    let anchor = net[recipe.first].position;
    let first = patches[member.cell].first_point;
    let orders = orders_of(patches[member.cell].form);
    let count = select(0u, orders.x * orders.y, member.has_work);

    // Maxima of the points with their weights, and of their negatives.
    var above = vec4(-4.0 * MAX_REACH);
    var below = above;
    for (var index = member.rank; index < count; index += TEAM) {
        let point = bezier_point(recipe, anchor, index / orders.y, index % orders.y);
        heap[first + index] = bitcast<vec4u>(point);
        above = max(above, point);
        below = max(below, -point);
    }
    let high = team_max(lane, above);
    let low = -team_max(lane, below).xyz;

    let center = anchor + 0.5 * (low + high.xyz);
    let middle = center - anchor;
    let extent = max(high.xyz - middle, middle - low);
    let scale = max(max(extent.x, extent.y), max(extent.z, LEAST_SCALE));
    for (var index = member.rank; index < count; index += TEAM) {
        let point = reals_at(first + index);
        let weight = max(point.w / high.w, LEAST_WEIGHT);
        heap[first + index] = bitcast<vec4u>(weight * vec4((point.xyz - middle) / scale, 1.0));
    }
    if member.has_work && member.rank == 0u {
        patches[member.cell].center = center;
        patches[member.cell].scale = scale;
        patches[member.cell].extent = extent;
    }
}
