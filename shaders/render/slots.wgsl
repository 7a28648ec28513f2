// Slots as the items of a scan: from what cells and edges want to how each cell is cut, at one of the
// STEPS of coarsening. They count vertices, triangles and segments.

fn item_count() -> u32 {
    return frame.slot_count;
}

fn first_of(slot: u32, kind: u32) -> u32 {
    return states[slot].first[kind];
}

fn capacity() -> vec4u {
    return vec4(frame.capacity, 0u);
}

// Each step divides by the root of two, which doubles the error. The last leaves bare cells.
fn coarsened(wanted: vec4u, step: u32) -> vec4u {
    let in_4096ths = select(4096u, 2897u, step % 2u == 1u) >> (step / 2u);
    return max((wanted * in_4096ths * u32(step < STEPS - 1u) + 4095u) / 4096u, vec4(1u));
}

fn demand_on(slot: u32, link: u32) -> u32 {
    return states[slot + owner_offset(link)].demands[owner_side(link)];
}

fn cut_of(slot: u32, step: u32) -> Cut {
    let wanted = states[slot].wanted;
    if wanted.x == 0u {
        return Cut();
    }
    let links = links_of(states[slot].cell);
    let demands = vec4(
        demand_on(slot, links.x),
        demand_on(slot, links.y),
        demand_on(slot, links.z),
        demand_on(slot, links.w),
    );
    let edges = coarsened(demands, step);
    let levels = coarsened(wanted.xyxy, step).xy;
    let flags = states[slot].cut.flags;
    if is_patch(states[slot].cell) {
        return patch_cut(edges, levels, states[slot].window, flags);
    }
    return triangle_cut(edges.xyz, levels.x, wanted.y == 1u, states[slot].window, flags);
}

fn counts_at(slot: u32, step: u32) -> vec4u {
    let cut = cut_of(slot, step);
    if !HAS_TRIANGLES || cut.pattern <= PATCH_GRID {
        return vec4(patch_counts(cut), 0u);
    }
    return vec4(triangle_counts(cut), 0u);
}

fn settle(slot: u32, step: u32, first: vec4u) {
    states[slot].cut = cut_of(slot, step);
    states[slot].first = first.xyz;
}

fn write_totals(total: vec4u, step: u32) {
    states[frame.slot_count].first = total.xyz;
    write_draw(TRIANGLES, 3u * total[TRIANGLE]);
    write_draw(SEGMENTS, 2u * total[SEGMENT]);
    write_draw(QUADS, 6u * total[SEGMENT]);
    indirect[VERTEX_COUNT] = total[VERTEX];
    indirect[CHOSEN_STEP] = step;
    indirect[SPARE_STEPS] = frame.spare_steps;
    write_dispatch(VERTEX_GROUPS, total[VERTEX]);
    write_dispatch(INDEX_GROUPS, max(total[TRIANGLE], total[SEGMENT]));
}
