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

// What a slot's cut follows from. All zero, it is out of view.
struct Need {
    edges: vec4u,
    window: vec4u,
    wanted: vec2u,
    flags: u32,
    cell: u32,
}

// Fetches the demands on its edges from their owners.
fn assess(slot: u32) {
    if states[slot].wanted.x != 0u {
        let links = links_of(states[slot].cell);
        states[slot].cut.edges = vec4(
            demand_on(slot, links.x),
            demand_on(slot, links.y),
            demand_on(slot, links.z),
            demand_on(slot, links.w),
        );
    }
}

fn need_of(slot: u32) -> Need {
    return Need(states[slot].cut.edges, states[slot].window, states[slot].wanted, states[slot].cut.flags, states[slot].cell);
}

fn cut_at(need: Need, step: u32) -> Cut {
    if need.wanted.x == 0u {
        return Cut();
    }
    let edges = coarsened(need.edges, step);
    let levels = coarsened(need.wanted.xyxy, step).xy;
    if is_patch(need.cell) {
        return patch_cut(edges, levels, need.window, need.flags);
    }
    return triangle_cut(edges.xyz, levels.x, need.wanted.y == 1u, need.window, need.flags);
}

fn counts_at(need: Need, step: u32) -> vec4u {
    let cut = cut_at(need, step);
    if !HAS_TRIANGLES || cut.pattern <= PATCH_GRID {
        return vec4(patch_counts(cut), 0u);
    }
    return vec4(triangle_counts(cut), 0u);
}

fn settle(slot: u32, need: Need, step: u32, first: vec4u) {
    states[slot].cut = cut_at(need, step);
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
    write_dispatch(VERTEX_GROUPS, total[VERTEX], LANES);
    write_dispatch(INDEX_GROUPS, max(total[TRIANGLE], total[SEGMENT]), PAGE);
}
