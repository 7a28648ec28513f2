//! Joining coedges as the part's own topology says, however far apart they lie.

use std::collections::VecDeque;
use std::ops::Range;

use glam::DVec3;

use super::coedges::{Brep, Coedge};
use super::contact::flip;
use super::pairing::Pairing;
use crate::model::{EdgeUse, Topology};
use crate::sort::Arrange;
use crate::tessellate::survey::{Sample, Sheet};

/// Corners that lie within this fraction of a coedge's length along it are at the same place.
const SAME_PLACE: f64 = 1e-6;
/// A surface that closes on itself does so to this fraction of its part's size.
const SEAM_WIDTH: f64 = 1e-4;

/// A coedge, as a step along an edge.
#[derive(Clone, Copy)]
struct Step {
    coedge: usize,
    is_backwards: bool,
}

/// One face's way along an edge, from its start to its end. Seams, poles, corners and creases
/// divide it, differently on each side.
#[derive(Default)]
struct Side {
    steps: VecDeque<Step>,
    /// The edge's parameter at the end of the last step.
    reached: f64,
}

pub fn join(brep: &mut Brep, sheets: &[Sheet<'_>], topology: &Topology, size: f64) {
    let mut pool = Vec::new();
    for runs in runs(brep).chunk_by(|a, b| a.0.edge == b.0.edge) {
        let sides = sides(brep, runs, &mut pool);
        // Where more than two faces meet, the edge is still cut once.
        let is_bundle = sides.len() > 2 && sides.iter().all(|side| side.steps.len() == 1);
        let leaders = sides.iter().step_by(2).filter(|_| is_bundle).map(|side| side.steps[0]);
        let leaders: Vec<Step> = leaders.collect();
        for [a, b] in sides.as_chunks_mut().0 {
            zip(brep, sheets, [&mut a.steps, &mut b.steps]);
        }
        for b in leaders.iter().skip(1) {
            brep.bundle(leaders[0].coedge, b.coedge, leaders[0].is_backwards != b.is_backwards);
        }
    }
    let shells = brep.given_shells.clone();
    for index in 0..brep.coedges.len() {
        let is_point = brep.members(index).all(|(member, _)| brep.coedges[member].is_pole);
        if is_point && shells[brep.coedges[index].sheet].is_some() {
            brep.collapse(index);
        }
    }
    close_corners(brep, topology, |coedge| coedge.is_offcut);
    // No file names the line along which we have cut a closed surface open.
    let seams = |coedge: &Coedge| shells[coedge.sheet].filter(|_| coedge.shared().is_none());
    Pairing::new(brep, sheets, size, f64::MAX).pair(brep, &seams, None, SEAM_WIDTH * size);
    close_corners(brep, topology, |_| true);
}

/// The model's coedges that name an edge, each with those that were traced along it. They are in
/// order of their edges, and along each.
fn runs(brep: &Brep) -> Vec<(EdgeUse, Range<usize>)> {
    let mut runs: Vec<(EdgeUse, Range<usize>)> = Vec::with_capacity(brep.coedges.len());
    for (index, coedge) in brep.coedges.iter().enumerate() {
        let goes_on = |run: &Range<usize>| brep.coedges[run.start].sheet == coedge.sheet;
        match (coedge.shared(), runs.last_mut()) {
            (Some(shared), Some((last, run))) if shared == *last && goes_on(run) => {
                run.end = index + 1
            }
            (Some(shared), _) => runs.push((shared, index..index + 1)),
            (None, _) => {}
        }
    }
    runs.hot_sort_by(|(a, one), (b, other)| {
        let along = || range(a)[0].total_cmp(&range(b)[0]).then(one.start.cmp(&other.start));
        a.edge.cmp(&b.edge).then_with(along)
    });
    runs
}

fn range(&EdgeUse { interval: [from, to], .. }: &EdgeUse) -> [f64; 2] {
    [from.min(to), from.max(to)]
}

/// Puts the runs along one edge end to end, in memory that serves one edge after another.
fn sides<'p>(
    brep: &Brep,
    runs: &[(EdgeUse, Range<usize>)],
    pool: &'p mut Vec<Side>,
) -> &'p mut [Side] {
    pool.resize_with(pool.len().max(runs.len()), Side::default);
    let mut count = 0;
    for (shared, run) in runs {
        let ([from, to], is_backwards) = (range(shared), shared.interval[0] > shared.interval[1]);
        let behind = (0..count).filter(|&side| pool[side].reached <= from);
        let own = behind.min_by_key(|&side| pool[side].steps[0].is_backwards != is_backwards);
        let side = &mut pool[own.unwrap_or(count)];
        if own.is_none() {
            side.steps.clear();
            count += 1;
        }
        let coedges = run.clone().filter(|&coedge| brep.coedges[coedge].shared().is_some());
        let steps = coedges.map(|coedge| Step { coedge, is_backwards });
        if is_backwards {
            side.steps.extend(steps.rev())
        } else {
            side.steps.extend(steps)
        }
        side.reached = to;
    }
    &mut pool[..count]
}

/// Pairs two sides of an edge step by step, dividing each where the other has a corner.
fn zip(brep: &mut Brep, sheets: &[Sheet<'_>], mut sides: [&mut VecDeque<Step>; 2]) {
    while let [Some(&a), Some(&b)] = [sides[0].front(), sides[1].front()] {
        let (mut steps, mut is_speck) = ([a, b], false);
        // The step that ends first ends on the other, which is then the nearer of the two misses.
        let inner = (0..2).filter(|&side| sides[side].len() > 1);
        let corners = inner.map(|side| (side, foot(brep, sheets, steps[side], steps[1 - side])));
        let first = corners.min_by(|a, b| a.1.1.total_cmp(&b.1.1));
        sides.iter_mut().for_each(|side| _ = side.pop_front());
        if let Some((short, (foot, distance))) = first {
            let long = steps[1 - short];
            let trace = brep.coedges[long.coedge].traced(sheets).1;
            let [start, end] = trace.ends();
            let is_late = foot.t - start.t > end.t - foot.t;
            let from_end =
                foot.position.distance(if is_late { end.position } else { start.position });
            if from_end > 2.0 * distance + SAME_PLACE * trace.length() {
                let parts = trace.parts(&[foot]);
                let mut halves =
                    [long.coedge, brep.coedges.len()].map(|coedge| Step { coedge, ..long });
                brep.divide(long.coedge, parts);
                if long.is_backwards {
                    halves.reverse();
                }
                steps[1 - short] = halves[0];
                sides[1 - short].push_front(halves[1]);
            } else if is_late == long.is_backwards {
                brep.collapse(steps[short].coedge);
                sides[1 - short].push_front(long);
                is_speck = true;
            }
        }
        if !is_speck {
            let [a, b] = steps;
            brep.pair(a.coedge, b.coedge, a.is_backwards != b.is_backwards);
        }
    }
    sides.into_iter().flatten().for_each(|speck| brep.collapse(speck.coedge));
}

/// Where the end of one step lies on another that starts with it, and how far from it.
fn foot(brep: &Brep, sheets: &[Sheet<'_>], step: Step, on: Step) -> (Sample, f64) {
    let sketch = &brep.sketches[step.coedge];
    let target: DVec3 = sketch.ends()[usize::from(!step.is_backwards)];
    let (probe, trace) = brep.coedges[on.coedge].traced(sheets);
    let guess =
        trace.parameter_at(flip((sketch.length / trace.length()).min(1.0), on.is_backwards));
    let foot = trace.nearest(&probe, target, guess, trace.range());
    (foot, foot.position.distance(target))
}

/// Collapses what only bridges the way from one edge to the next at a vertex of theirs.
fn close_corners(brep: &mut Brep, topology: &Topology, is_bridge: fn(&Coedge) -> bool) {
    let vertices =
        |coedge: usize| Some(topology.edges[brep.coedges[coedge].shared()?.edge].vertices);
    let mut bridges = Vec::new();
    for (before, &Coedge { next: index, .. }) in brep.coedges.iter().enumerate() {
        let coedge = &brep.coedges[index];
        if brep.is_free(index)
            && is_bridge(coedge)
            && let [Some(a), None, Some(b)] = [before, index, coedge.next].map(vertices)
            && a.iter().any(|vertex| b.contains(vertex))
        {
            bridges.push(index);
        }
    }
    bridges.into_iter().for_each(|bridge| brep.collapse(bridge));
}
