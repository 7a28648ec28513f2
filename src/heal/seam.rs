//! Moving the seam of a closed surface, and cutting borders where they cross it.

use glam::DVec2;

use super::border::EdgeCurve;
use super::chart::{Chart, on_axis};
use super::lift::LiftedLoop;
use crate::model::{Edge, ModelError};
use crate::polynomial::bisect;
use crate::sort::Arrange;
use crate::{Knots, SampledCurve, Surface};

/// A parameter within this fraction of a period from a cut is on it.
const ON_CUT: f64 = 1e-6;

/// The most control points that repeating a surface may give: hundreds of turns of a thread.
const MOST_REPEATED_POINTS: usize = 100_000;

/// How many corners of the borders, and how many other places, are tried for a cut.
const TRIED_CUTS: usize = 16;

/// Touching a cut, or running along it, is as bad as this many crossings.
const GRAZING_COST: usize = 4;

/// A closed surface over any range of parameters along its closed axis.
pub fn repeat(surface: &Surface, axis: usize, [from, to]: [f64; 2]) -> Result<Surface, ModelError> {
    let one = if axis == 0 { surface.clamp() } else { surface.swap_axes(0, 1)?.clamp() };
    let ([along, across], [start, end]) = (one.knots(), one.domain()[0]);
    let (first, last) =
        (((from - start) / (end - start)).floor(), ((to - start) / (end - start)).ceil());
    let (turns, degree) = ((last - first) as usize, along.degree());
    if degree == 0
        || turns == 0
        || (turns > 3 && turns.saturating_mul(one.point_count()) > MOST_REPEATED_POINTS)
    {
        return Err(ModelError::TangledBorder);
    }
    // Each turn lends its first row of points to the one before, so that no crack can open.
    let (row, kept) = (across.point_count(), one.point_count() - across.point_count());
    let indices = || (0..turns * kept + row).map(|index| index % kept);
    let at_turn = |turn: usize, knot: f64| knot + (first + turn as f64) * (end - start);
    let inner = &along.values()[1..along.point_count()];
    let mut knots = vec![at_turn(0, start)];
    knots.extend((0..turns).flat_map(|turn| inner.iter().map(move |&knot| at_turn(turn, knot))));
    knots.extend(vec![at_turn(turns, start); degree + 1]);
    let range = [from.max(knots[0]), to.min(knots[knots.len() - 1])];
    let coordinates: Vec<f64> =
        indices().flat_map(|index| one.view().control_point(index)).copied().collect();
    let many = Surface::from_coordinates(
        [Knots::new(degree, knots)?, across.clone()],
        one.dimension(),
        coordinates,
    )?;
    // The last row's weights may be a multiple of the first's, and every turn scales by as much.
    let gain = one.view().weight(kept) / one.view().weight(0);
    let weights = indices()
        .enumerate()
        .map(|(i, index)| one.view().weight(index) * gain.powi((i / kept) as i32));
    let many = many.with_weights(weights.collect::<Vec<_>>())?.restrict(0, range)?;
    Ok(if axis == 0 { many } else { many.swap_axes(0, 1)? })
}

/// Where along a closed axis a cut crosses the borders least, and at their corners if it can.
pub fn best_cut(chart: &Chart<'_>, axis: usize, loops: &[LiftedLoop]) -> f64 {
    let (start, period) = (chart.low[axis], chart.extent()[axis]);
    let rings = loops.iter().filter(|lifted| lifted.is_ring());
    let corners: Vec<f64> =
        rings.flat_map(|ring| &ring.coedges).map(|coedge| coedge.ends()[0][axis]).collect();
    let cost = |cut: f64| {
        let strip = Strip { axis, cut, period, ends: [0.0; 2] };
        let at_corners = corners.iter().filter(|&&corner| strip.turn(corner).is_none()).count();
        (
            loops.iter().map(|lifted| strip.contacts(lifted)).sum::<usize>(),
            std::cmp::Reverse(at_corners),
        )
    };
    let elsewhere =
        (0..TRIED_CUTS).map(|i| start + period * (i as f64 + 0.382) / TRIED_CUTS as f64);
    let cuts = [start].into_iter().chain(corners.iter().copied().take(TRIED_CUTS)).chain(elsewhere);
    cuts.map(|cut| start + (cut - start).rem_euclid(period))
        .min_by_key(|&cut| cost(cut))
        .unwrap_or(start)
}

/// One period of a closed surface, from a cut to the same cut again.
pub struct Strip {
    pub axis: usize,
    pub cut: f64,
    pub period: f64,
    /// The domain along the other axis.
    pub ends: [f64; 2],
}

/// Coedges that cross the strip or dip into it, from one of its sides to one of its sides.
type Chain = Vec<Edge>;

impl Strip {
    /// Which copy of the strip a parameter lies in, or `None` on a cut.
    fn turn(&self, parameter: f64) -> Option<f64> {
        let turns = (parameter - self.cut) / self.period;
        ((turns - turns.round()).abs() > ON_CUT).then(|| turns.floor())
    }

    /// How often a border crosses the cut. Touching it or running along it counts for more.
    fn contacts(&self, lifted: &LiftedLoop) -> usize {
        let corners = lifted.outline.corners();
        let closing = corners.iter().map(|&corner| corner + lifted.winding);
        let is_off = |corner: &DVec2| self.turn(corner[self.axis]).is_some();
        let first = corners.iter().position(is_off).unwrap_or(0);
        let (mut count, mut last, mut on_cut) = (0usize, None, Vec::new());
        for corner in corners[first..].iter().copied().chain(closing.take(first + 1)) {
            let Some(turn) = self.turn(corner[self.axis]) else {
                on_cut.push(corner[1 - self.axis]);
                continue;
            };
            let crossings = last.map_or(0, |last: f64| (turn - last).abs() as usize);
            let runs_along = on_cut.iter().any(|level| {
                (level - on_cut[0]).abs() > ON_CUT * level.abs().max(on_cut[0].abs()).max(ON_CUT)
            });
            let grazes = !on_cut.is_empty() && (crossings == 0 || runs_along);
            count = count
                .saturating_add(crossings)
                .saturating_add(if grazes { GRAZING_COST } else { 0 })
                .min(u32::MAX as usize);
            last = Some(turn);
            on_cut.clear();
        }
        count
    }

    /// The outer loops and the holes of the region that the borders enclose within the strip.
    pub fn clip(
        &self,
        chart: &Chart<'_>,
        loops: &[LiftedLoop],
        low_end_inside: bool,
    ) -> Result<(Vec<LiftedLoop>, Vec<LiftedLoop>), ModelError> {
        let (mut chains, mut holes) = (Vec::new(), Vec::new());
        for lifted in loops {
            let mut pieces = Vec::new();
            lifted.coedges.iter().try_for_each(|coedge| self.fold(chart, coedge, &mut pieces))?;
            let jumps = |a: &Edge, b: &Edge| {
                (a.ends()[1] - b.ends()[0])[self.axis].abs() > self.period / 2.0
            };
            match (0..pieces.len())
                .find(|&i| jumps(&pieces[(i + pieces.len() - 1) % pieces.len()], &pieces[i]))
            {
                Some(first) => {
                    pieces.rotate_left(first);
                    chains.extend(pieces.chunk_by(|a, b| !jumps(a, b)).map(<[Edge]>::to_vec));
                }
                None => holes.push(LiftedLoop::new(pieces, DVec2::ZERO)),
            }
        }
        // An end of the surface that belongs to the face is one more way across.
        let on_low_side =
            chains.iter().flat_map(chain_ends).filter(|&end| !self.is_far_side(end)).count();
        let high_end_inside = low_end_inside != (on_low_side % 2 == 1);
        for (level, is_inside) in self.ends.into_iter().zip([low_end_inside, high_end_inside]) {
            if is_inside {
                let [from, to] =
                    [self.cut, self.cut + self.period].map(|side| on_axis(self.axis, side, level));
                chains.push(vec![Edge::line(from, to)?]);
            }
        }
        Ok((self.connect(&chains)?, holes))
    }

    fn is_far_side(&self, point: DVec2) -> bool {
        point[self.axis] > self.cut + self.period / 2.0
    }

    /// Splits an edge at each cut that it crosses, and moves the pieces into the strip.
    fn fold(
        &self,
        chart: &Chart<'_>,
        coedge: &Edge,
        pieces: &mut Vec<Edge>,
    ) -> Result<(), ModelError> {
        let SampledCurve { samples, probe, .. } = SampledCurve::new(coedge.on_surface());
        let mut turns: Vec<_> =
            samples.iter().filter_map(|&(t, at)| Some((t, self.turn(at[self.axis])?))).collect();
        let crossing = |&[(before, turn), (after, next)]: &[(f64, f64); 2]| {
            let line = self.cut + turn.max(next) * self.period;
            let is_past = |t| (probe.point(t)[self.axis] < line) != (turn < next);
            (turn != next).then(|| bisect([before, after], is_past))
        };
        let crossings: Vec<f64> = turns.array_windows().filter_map(crossing).collect();
        turns.dedup_by_key(|(_, turn)| *turn);
        // A coedge along the cut stays on the side where the one before it ended.
        let beside = pieces.last().map_or(self.cut, |last| last.ends()[1][self.axis]);
        let along_cut = ((samples[0].1[self.axis] - beside) / self.period).round();
        let turns = turns.into_iter().map(|(_, turn)| turn).chain([along_cut]);
        for (piece, turn) in split_at(chart, coedge.clone(), &crossings)?.into_iter().zip(turns) {
            pieces.push(piece.shift(on_axis(self.axis, -turn * self.period, 0.0))?);
        }
        Ok(())
    }

    /// Joins chains into loops. Going up either side of the strip, their ends enter the face and
    /// leave it in turn, whichever way the chains run.
    fn connect(&self, chains: &[Chain]) -> Result<Vec<LiftedLoop>, ModelError> {
        let ends: Vec<DVec2> = chains.iter().flat_map(chain_ends).collect();
        let mut order: Vec<usize> = (0..ends.len()).collect();
        let side = |end: usize| self.is_far_side(ends[end]);
        order.arrange_by(|&a, &b| {
            side(a).cmp(&side(b)).then(ends[a][1 - self.axis].total_cmp(&ends[b][1 - self.axis]))
        });
        let mut partner = vec![0; ends.len()];
        for &[a, b] in order.as_chunks().0 {
            if side(a) != side(b) {
                return Err(ModelError::TangledBorder);
            }
            (partner[a], partner[b]) = (b, a);
        }
        let (mut loops, mut is_used) = (Vec::new(), vec![false; chains.len()]);
        for first in 0..chains.len() {
            let (mut coedges, mut entry) = (Vec::new(), 2 * first);
            while !std::mem::replace(&mut is_used[entry / 2], true) {
                let (chain, exit) = (&chains[entry / 2], entry ^ 1);
                if entry < exit {
                    coedges.extend_from_slice(chain);
                } else {
                    chain.iter().rev().try_for_each(|coedge| {
                        coedge.reverse().map(|coedge| coedges.push(coedge))
                    })?;
                }
                entry = partner[exit];
                coedges.push(Edge::line(ends[exit], ends[entry])?);
            }
            if !coedges.is_empty() {
                loops.push(LiftedLoop::new(coedges, DVec2::ZERO));
            }
        }
        Ok(loops)
    }
}

/// The parts of a coedge between rising parameters. Halving the list keeps the work near linear.
fn split_at(chart: &Chart<'_>, coedge: Edge, parameters: &[f64]) -> Result<Vec<Edge>, ModelError> {
    let (before, [middle, after @ ..]) = parameters.split_at(parameters.len() / 2) else {
        return Ok(vec![coedge]);
    };
    let [head, tail] = split(chart, &coedge, *middle)?;
    let mut parts = split_at(chart, head, before)?;
    parts.extend(split_at(chart, tail, after)?);
    Ok(parts)
}

/// The parts of a coedge before and after a parameter of its pcurve, each with its part of the
/// curve in space.
fn split(chart: &Chart<'_>, coedge: &Edge, t: f64) -> Result<[Edge; 2], ModelError> {
    let [before, after] = coedge.on_surface().split(0, t)?;
    let Some(edge) = EdgeCurve::of(coedge) else {
        return Ok([Edge::new(before)?, Edge::new(after)?]);
    };
    let foot = SampledCurve::new(&edge.curve).nearest(chart.point(after.ends()[0].truncate()));
    let [start, end] = edge.curve.domain()[0];
    // The two curves need not end quite together.
    Ok(match foot.at {
        at if at <= start => [Edge::new(before)?, edge.over(after)?],
        at if at >= end => [edge.over(before)?, Edge::new(after)?],
        at => {
            let [head, tail] = edge.split(at)?;
            [head.over(before)?, tail.over(after)?]
        }
    })
}

fn chain_ends(chain: &Chain) -> [DVec2; 2] {
    [chain[0].ends()[0], chain[chain.len() - 1].ends()[1]]
}
