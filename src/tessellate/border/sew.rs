//! Pairing the spans that lie on each other.
//!
//! The gap that is allowed starts tiny and grows, and only spans that are still free take part.
//! So what meets exactly is never confused with what only lies near.

use glam::DVec3;

use super::seams::{Seams, State};
use crate::tessellate::options::Limits;
use crate::tessellate::orient::Shells;
use crate::tessellate::space::{PointTree, bounds, distance_to_segment, fraction_along};
use crate::tessellate::survey::{Sample, Sheet, Side};

/// The first gap, as a fraction of the part's size: what a file's rounding leaves.
const FIRST_GAP: f64 = 1e-6;
/// Corners within this share of the first gap are one point, which f32 could hardly tell apart.
const TOUCHING: f64 = 0.1;
/// The ratio of each gap to the one before.
const GAP_GROWTH: f64 = 6.0;
/// A side shorter than this fraction of its face is a pole that a file did not close exactly.
const POLE_SIZE: f64 = 2e-5;
/// An offcut shorter than this fraction of its face is not worth a segment.
const OFFCUT_SIZE: f64 = 2e-3;
/// A side strays from its trace by less than this fraction of a step.
const TRACE_SAG: f64 = 0.05;
/// The fractions of their length at which two spans are compared.
const COMPARED_AT: [f64; 5] = [0.5, 0.11, 0.89, 0.31, 0.69];
/// A span is compared with no more than this many others, which bounds the work on a pile of
/// copies of one face.
const MAX_CANDIDATES: usize = 16;

impl Seams {
    /// Takes the sheets' loops, and sews those that meet.
    pub fn new(sheets: &mut [Sheet<'_>], size: f64, limits: &Limits) -> Self {
        let mut seams = Self::unsewn(sheets);
        seams.collapse_specks(sheets, limits.gap);
        let exact = (FIRST_GAP * size).min(limits.gap);
        let crowded = seams.sew(sheets, exact, [exact, limits.gap]);
        let is_trimmed = sheets.iter().any(|sheet| sheet.is_trimmed);
        if let Some(wide) = limits.closing_gap.filter(|_| is_trimmed && !seams.free().is_empty()) {
            let gaps = [(limits.gap * GAP_GROWTH).min(wide), wide];
            let mut trial = seams.clone();
            trial.sew(sheets, exact, gaps);
            let shells = Shells::new(sheets, &trial);
            seams.is_settled = (0..sheets.len()).map(|sheet| !shells.is_closed(sheet)).collect();
            seams.sew(sheets, exact, gaps);
        }
        seams.collapse_offcuts(sheets, limits.gap);
        crowded.into_iter().for_each(|spans| seams.bundle_if_alike(sheets, spans, exact));
        seams.join_touching_corners(TOUCHING * exact);
        seams
    }

    /// Pairs spans, and returns those that lie on each other but have other mates.
    fn sew(
        &mut self,
        sheets: &[Sheet<'_>],
        exact: f64,
        [mut gap, widest]: [f64; 2],
    ) -> Vec<[usize; 2]> {
        let mut crowded = Vec::new();
        loop {
            self.divide_at_corners(sheets, gap);
            crowded.extend(self.pair_within(sheets, gap, exact));
            if gap >= widest || gap <= 0.0 {
                self.close_pinholes(widest);
                return crowded;
            }
            gap = (gap * GAP_GROWTH).min(widest);
        }
    }

    /// Collapses poles, and bridges too short to be worth a segment.
    fn collapse_specks(&mut self, sheets: &[Sheet<'_>], max_gap: f64) {
        for index in 0..self.spans.len() {
            let span = &self.spans[index];
            let share = if span.side.is_offcut { OFFCUT_SIZE } else { POLE_SIZE };
            let limit = (share * sheets[span.sheet].size).min(max_gap / 2.0);
            if span.side.length() <= limit && self.corners.spread(index, span.next) <= max_gap {
                self.collapse(index);
            }
        }
    }

    /// Collapses the specks of edge that are left where corners nearly meet.
    fn collapse_offcuts(&mut self, sheets: &[Sheet<'_>], max_gap: f64) {
        for index in 0..self.spans.len() {
            let is_speck = |(span, _): (usize, bool)| {
                let span = &self.spans[span];
                span.side.is_offcut
                    && span.side.length()
                        <= (OFFCUT_SIZE * sheets[span.sheet].size).min(max_gap / 2.0)
            };
            if self.members(self.leader(index)).all(is_speck)
                && self.corners.spread(index, self.spans[index].next) <= max_gap
            {
                self.collapse(index);
            }
        }
    }

    /// Gives one position to corners that are the same point without sharing an edge.
    fn join_touching_corners(&mut self, gap: f64) {
        let roots = (0..self.spans.len()).filter(|&corner| self.corners.root(corner) == corner);
        let corners: Vec<_> = roots.map(|root| (self.corners.center(root), root)).collect();
        let tree = PointTree::new(corners.clone());
        for (point, corner) in corners {
            if self.corners.root(corner) == corner {
                tree.visit([point - gap, point + gap], |_, other| self.corners.join(corner, other));
            }
        }
    }

    /// Divides free spans where the ends of others touch them.
    fn divide_at_corners(&mut self, sheets: &[Sheet<'_>], gap: f64) {
        let free = self.free();
        let ends = free.iter().flat_map(|&index| self.spans[index].side.ends());
        let corners = PointTree::new(ends.map(|end| (end.position, 0)).collect());
        for index in free {
            let span = &self.spans[index];
            let points = touching_points(&span.side, &sheets[span.sheet], &corners, gap);
            if !points.is_empty() {
                self.divide(index, &points);
            }
        }
    }

    fn pair_within(&mut self, sheets: &[Sheet<'_>], gap: f64, exact: f64) -> Vec<[usize; 2]> {
        let key = |index: usize| {
            let [start, end] = self.spans[index].side.ends();
            (start.position.midpoint(end.position), index)
        };
        let keys: Vec<_> = self.free().into_iter().map(key).collect();
        let tree = PointTree::new(keys.clone());
        let (mut pairs, mut near) = (Vec::new(), Vec::new());
        for (key, a) in keys {
            tree.visit([key - gap, key + gap], |_, b| near.extend((b > a).then_some(b)));
            near.sort_unstable();
            let matches = near.drain(..).filter_map(|b| {
                let (distance, is_reversed) = self.compare(sheets, [a, b], gap, exact)?;
                let [first, second] = [a, b].map(|span| self.spans[span].sheet);
                let order = (first.min(second), first.max(second), a, b);
                Some((distance.max(exact), order, is_reversed))
            });
            pairs.extend(matches.take(MAX_CANDIDATES));
        }
        // Where solids touch, four spans tie. Files list a solid's faces together.
        pairs.sort_unstable_by(|x, y| x.0.total_cmp(&y.0).then(x.1.cmp(&y.1)));
        let mut crowded = Vec::new();
        for (distance, (_, _, a, b), is_reversed) in pairs {
            if self.spans[a].state == State::Free && self.spans[b].state == State::Free {
                self.pair(a, b, is_reversed);
            } else if distance <= exact {
                crowded.push([a, b]);
            }
        }
        crowded
    }

    /// Where more than two faces meet in an edge, it is still cut once.
    fn bundle_if_alike(&mut self, sheets: &[Sheet<'_>], spans @ [a, b]: [usize; 2], exact: f64) {
        let members: usize =
            spans.iter().map(|&span| self.members(self.leader(span)).count()).sum();
        if self.leader(a) != self.leader(b)
            && members <= MAX_CANDIDATES
            && spans.iter().all(|&span| self.spans[span].state != State::Collapsed)
            && let Some((_, is_reversed)) = self.compare(sheets, spans, exact, exact)
        {
            self.bundle(a, b, is_reversed);
        }
    }

    /// The distance between two spans and whether they run opposite ways, if they are one edge.
    fn compare(
        &self,
        sheets: &[Sheet<'_>],
        pair: [usize; 2],
        gap: f64,
        exact: f64,
    ) -> Option<(f64, bool)> {
        let [a, b] = pair.map(|span| &self.spans[span]);
        let [probe_a, probe_b] = [a, b].map(|span| &sheets[span.sheet].probe);
        let gap = gap.min(a.side.length().min(b.side.length()) / 2.0);
        let mismatch = |is_reversed: bool| -> f64 {
            let at = |f: f64| traced(&a.side, f).distance(traced(&b.side, flip(f, is_reversed)));
            [0.0, 0.3, 1.0].map(at).iter().sum()
        };
        let is_reversed = mismatch(true) < mismatch(false);
        let ([start, end], ends) = (a.side.ends(), b.side.ends());
        let across = |end: Sample, i: bool| end.position.distance(ends[usize::from(i)].position);
        let mut distance = across(start, is_reversed).max(across(end, !is_reversed));
        for fraction in COMPARED_AT {
            if distance > gap {
                return None;
            }
            let here = a.side.path.sample(probe_a, a.side.parameter_at(fraction));
            let guess = b.side.parameter_at(flip(fraction, is_reversed));
            let there = b.side.nearest(probe_b, here.position, guess, ends.map(|end| end.t));
            distance = distance.max(here.position.distance(there.position));
            // The two sides of a narrow face are near each other, and yet no seam.
            let is_narrow =
                || probe_a.point(here.uv.midpoint(there.uv)).distance(here.position) < gap;
            if a.sheet == b.sheet && fraction == 0.5 && distance > exact && is_narrow() {
                return None;
            }
        }
        (distance <= gap).then_some((distance, is_reversed))
    }

    /// Collapses the holes no wider than a gap that are left where sewn edges end.
    fn close_pinholes(&mut self, max_gap: f64) {
        let (free, mut holes) = (self.free(), self.corners.clone());
        free.iter().for_each(|&index| holes.join(index, self.spans[index].next));
        let (mut is_sewn, mut is_large) =
            (vec![false; self.spans.len()], vec![false; self.spans.len()]);
        for (index, span) in self.spans.iter().enumerate() {
            match span.state {
                State::Paired { .. } => {
                    is_sewn[holes.root(index)] = true;
                    is_sewn[holes.root(span.next)] = true;
                }
                State::Free => is_large[holes.root(index)] |= span.side.length() > 2.0 * max_gap,
                State::Collapsed => {}
            }
        }
        for index in free {
            let hole = holes.root(index);
            if is_sewn[hole] && !is_large[hole] && holes.spread(hole, hole) <= 2.0 * max_gap {
                self.collapse(index);
            }
        }
    }
}

/// A fraction of a span's length, from the other end if it is reversed.
pub fn flip(fraction: f64, is_reversed: bool) -> f64 {
    if is_reversed { 1.0 - fraction } else { fraction }
}

/// The point of the trace at a fraction of its length.
fn traced(side: &Side, fraction: f64) -> DVec3 {
    let (step, within) = side.locate(fraction);
    side.samples()[step].position.lerp(side.samples()[step + 1].position, within)
}

/// The points of a side that lie within `gap` of a corner, but not of its ends or each other.
fn touching_points(side: &Side, sheet: &Sheet<'_>, corners: &PointTree, gap: f64) -> Vec<Sample> {
    /// The steps of the trace that share one search.
    const RUN: usize = 8;
    let (ends, samples) = (side.ends(), side.samples());
    let is_apart =
        |point: DVec3| ends.iter().all(|end| end.position.distance_squared(point) > gap * gap);
    let mut points = Vec::new();
    for first in (0..samples.len() - 1).step_by(RUN) {
        let last = (first + RUN).min(samples.len() - 1);
        let [low, high] = bounds(samples[first..=last].iter().map(|sample| sample.position));
        let length = |step: usize| side.lengths()[step + 1] - side.lengths()[step];
        let margin = gap + TRACE_SAG * (first..last).map(length).fold(0.0, f64::max);
        corners.visit([low - margin, high + margin], |corner, _| {
            if !is_apart(corner) {
                return;
            }
            for step in first..last {
                let [a, b] = [samples[step].position, samples[step + 1].position];
                if distance_to_segment(corner, a, b) <= gap + TRACE_SAG * length(step) {
                    let guess = side.parameter_in(step, fraction_along(corner, a, b));
                    let found = side.nearest(&sheet.probe, corner, guess, ends.map(|end| end.t));
                    if found.position.distance(corner) <= gap && is_apart(found.position) {
                        points.push(found);
                    }
                }
            }
        });
    }
    points.sort_unstable_by(|a, b| a.t.total_cmp(&b.t));
    points.dedup_by(|next, kept| next.position.distance(kept.position) <= gap);
    points
}
