//! Where coedges touch each other, and whether two of them are one edge.

use glam::DVec3;

use super::coedges::Brep;
use crate::SurfaceProbe;
use crate::sort::Arrange;
use crate::spatial::{Aabb, BoxTree, distance_to_segment, fraction_along};
use crate::tessellate::survey::{Sheet, Trace};

/// A pcurve strays from its trace by less than this fraction of a step.
const TRACE_SAG: f64 = 0.05;
/// The fractions of their length at which two coedges are compared.
const COMPARED_AT: [f64; 5] = [0.5, 0.11, 0.89, 0.31, 0.69];
/// Those that do not agree exactly there are compared at this many more.
const MORE_COMPARED: usize = 24;
/// The two sides of a seam are at least this fraction of the window apart.
pub const SEAM_APART: f64 = 0.25;

/// Two coedges that lie on each other.
#[derive(Clone, Copy)]
pub struct Contact {
    pub distance: f64,
    /// Whether they run opposite ways.
    pub is_reversed: bool,
}

/// Whether two coedges are one edge, to within `gap`. Within `exact`, they surely are.
pub fn compare(
    sheets: &[Sheet<'_>],
    brep: &Brep,
    pair: [usize; 2],
    gap: f64,
    exact: f64,
) -> Option<Contact> {
    let ([a, b], [sketch, other]) =
        (pair.map(|i| &brep.coedges[i]), pair.map(|i| &brep.sketches[i]));
    let gap = gap.min(sketch.length.min(other.length) / 2.0);
    let [along, against] = [false, true].map(|is_reversed| sketch.distances(other, is_reversed));
    let is_reversed = against.iter().sum::<f64>() < along.iter().sum();
    let [start, early, late, end] = if is_reversed { against } else { along };
    let mut distance = start.max(end);
    if distance > gap {
        return None;
    }
    // Most neighbors are traced alike, and then the traces need not be looked at.
    let unlike = distance.max(early).max(late).max((sketch.length - other.length).abs());
    if unlike <= exact.min(gap) {
        return Some(Contact { distance: distance.max(early).max(late), is_reversed });
    }
    let ((probe, trace), (other_probe, other)) = (a.traced(sheets), b.traced(sheets));
    let more = (0..MORE_COMPARED).map(|i| (i as f64 + 0.5) / MORE_COMPARED as f64);
    for (index, fraction) in COMPARED_AT.into_iter().chain(more).enumerate() {
        if distance > gap || (index == COMPARED_AT.len() && distance <= exact) {
            break;
        }
        let here = trace.pcurve.sample(&probe, trace.parameter_at(fraction));
        let guess = other.parameter_at(flip(fraction, is_reversed));
        let there = other.nearest(&other_probe, here.position, guess, other.range());
        distance = distance.max(here.position.distance(there.position));
    }
    let is_accident = a.sheet == b.sheet
        && distance > exact
        && !(is_reversed && is_seam(&sheets[a.sheet], &probe, [&trace, &other], gap));
    (distance <= gap && !is_accident).then_some(Contact { distance, is_reversed })
}

/// Whether two coedges of one sheet that lie near each other do so because it closes on itself,
/// and not because it is narrow or folded.
fn is_seam(sheet: &Sheet<'_>, probe: &SurfaceProbe, traces: [&Trace; 2], gap: f64) -> bool {
    let [a, b] = traces.map(|trace| trace.pcurve.sample(probe, trace.parameter_at(0.5)));
    (sheet.is_trimmed || traces.iter().all(|trace| !trace.is_offcut))
        && ((a.uv - b.uv).abs() / sheet.window.size()).max_element() > SEAM_APART
        && probe.point(a.uv.midpoint(b.uv)).distance(a.position) > gap
}

/// A fraction of a coedge's length, from the other end if it is reversed.
pub fn flip(fraction: f64, is_reversed: bool) -> f64 {
    if is_reversed { 1.0 - fraction } else { fraction }
}

/// Points that may divide the coedges they touch.
pub struct Corners {
    points: Vec<DVec3>,
    tree: BoxTree,
}

impl Corners {
    pub fn new(mut points: Vec<DVec3>) -> Self {
        let bits = |point: &DVec3| point.to_array().map(f64::to_bits);
        points.hot_sort_by(|a, b| bits(a).cmp(&bits(b)));
        points.dedup();
        points.shrink_to_fit();
        Self { tree: BoxTree::of_points(points.iter().copied().zip(0..)), points }
    }

    /// The parts of a coedge between the corners that lie within `gap` of it, but not of its ends
    /// or each other. `None` if there are no such corners.
    pub fn divide(
        &self,
        sheets: &[Sheet<'_>],
        brep: &Brep,
        index: usize,
        gap: f64,
    ) -> Option<Vec<Trace>> {
        /// The steps of the trace that share one search.
        const RUN: usize = 8;
        let (coedge, sketch) = (&brep.coedges[index], &brep.sketches[index]);
        let ends = sketch.ends();
        let is_apart =
            |point: DVec3| ends.iter().all(|end| end.distance_squared(point) > gap * gap);
        if coedge.trace.is_none() {
            let mut is_touched = false;
            self.tree.visit(sketch.surroundings(gap), |index| {
                is_touched |=
                    is_apart(self.points[index]) && sketch.may_touch(self.points[index], gap);
            });
            is_touched.then_some(())?;
        }
        let (probe, trace) = coedge.traced(sheets);
        let (samples, mut points) = (trace.samples(), Vec::new());
        for first in (0..samples.len() - 1).step_by(RUN) {
            let last = (first + RUN).min(samples.len() - 1);
            let run: Aabb = samples[first..=last].iter().map(|sample| sample.position).collect();
            let length = |step: usize| trace.lengths()[step + 1] - trace.lengths()[step];
            let margin = gap + TRACE_SAG * (first..last).map(length).fold(0.0, f64::max);
            self.tree.visit(run.padded(margin), |index| {
                let corner = self.points[index];
                for step in (first..last).take_while(|_| is_apart(corner)) {
                    let [a, b] = [samples[step].position, samples[step + 1].position];
                    if distance_to_segment(corner, a, b) <= gap + TRACE_SAG * length(step) {
                        let guess = trace.parameter_in(step, fraction_along(corner, a, b));
                        let found = trace.nearest(&probe, corner, guess, trace.range());
                        if found.position.distance(corner) <= gap && is_apart(found.position) {
                            points.push(found);
                        }
                    }
                }
            });
        }
        points.hot_sort_by(|a, b| a.t.total_cmp(&b.t));
        points.dedup_by(|next, kept| next.position.distance(kept.position) <= gap);
        (!points.is_empty()).then(|| trace.parts(&points))
    }
}
