//! What one face asks of an edge that borders it.

use glam::{DVec2, DVec3};

use crate::spatial::{distance_to_segment, fraction_along, square_to_segment};
use crate::tessellate::density::Density;
use crate::tessellate::options::Limits;
use crate::tessellate::survey::{Sample, Survey, Trace};

/// The cosine of a turn of the normal that no triangle could face both ends of.
const FOLDED: f64 = -0.1;
/// The lengths, in tolerances, between which a segment is checked for such a turn. A longer one
/// would hardly be within the tolerance, and a shorter one crosses a fold.
const FOLD_LENGTHS: [f64; 2] = [0.1, 16.0];

/// A parabola sags 0.75 as far at its quarters as at its middle. With up to this, a cubic peaks at
/// most 1.3% above its middle.
const EVEN_ARC: f64 = 0.835;

/// One face's side of an edge.
#[derive(Clone, Copy)]
pub struct Member<'a> {
    pub survey: &'a Survey,
    pub density: &'a Density,
    pub trace: &'a Trace,
    /// Whether it runs against the edge's leader.
    pub is_reversed: bool,
}

impl Member<'_> {
    /// The segments needed up to each sample: for the side's own curvature, and to match the
    /// triangles next to it.
    pub fn demand(&self, limits: &Limits, is_pole: bool) -> Vec<f64> {
        let (samples, scale) =
            (self.trace.samples(), (8.0 * limits.aim(self.survey.is_plain)).sqrt().recip());
        let (mut totals, mut total) = (Vec::with_capacity(samples.len()), 0.0);
        totals.push(0.0);
        for ([a, b], bending) in samples.array_windows().zip(self.trace.bending()) {
            let (middle, step) = (a.uv.midpoint(b.uv), (b.uv - a.uv).abs());
            let at = if is_pole { self.next_to_pole(middle, step) } else { middle };
            let inside =
                if self.survey.is_flat() { DVec2::ZERO } else { self.density.at(self.survey, at) };
            total += (inside * step).max_element().max(bending * scale);
            totals.push(total);
        }
        totals
    }

    /// A pole needs as many points as the first ring around it, so that the triangles line up.
    fn next_to_pole(&self, mut uv: DVec2, step: DVec2) -> DVec2 {
        let ([low, high], widths) = (self.survey.window.corners(), self.survey.widths());
        let axis = (step / widths).min_position();
        let inwards = (low.midpoint(high)[axis] - uv[axis]).signum();
        let creases = self.survey.lattice.stations[axis].creases.iter();
        let room = creases.map(|crease| (crease - uv[axis]).abs()).fold(widths[axis], f64::min);
        uv[axis] += inwards * self.density.at(self.survey, uv)[axis].recip().min(0.999 * room);
        uv
    }

    /// The point nearest to `target` around the parameter `guess`, between two samples.
    pub fn nearest(&self, target: DVec3, guess: f64, [a, b]: [Sample; 2]) -> Sample {
        self.trace.nearest(&self.survey.probe, target, guess, [a.t.min(b.t), a.t.max(b.t)])
    }

    /// The parameter of the trace's nearest point to `target` between two samples.
    pub fn guess(&self, target: DVec3, [a, b]: [Sample; 2]) -> f64 {
        let (from, to) = if a.t < b.t { (a, b) } else { (b, a) };
        let samples = [&[from], self.trace.between(from.t, to.t), &[to]].concat();
        let candidates = samples.array_windows().map(|[a, b]| {
            let t = a.t + (b.t - a.t) * fraction_along(target, a.position, b.position);
            (distance_to_segment(target, a.position, b.position), t)
        });
        candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(from.t, |nearest| nearest.1)
    }

    /// The parameter at which the side is furthest from a chord, if that is too far.
    pub fn fault(
        &self,
        [from, to]: [Sample; 2],
        [a, b]: [DVec3; 2],
        limits: &Limits,
    ) -> Option<f64> {
        if self.trace.is_straight {
            return None;
        }
        let (probe, pcurve) = (&self.survey.probe, &self.trace.pcurve);
        let parameter = |fraction: f64| from.t + (to.t - from.t) * fraction;
        let sample = |fraction: f64| pcurve.sample(probe, parameter(fraction));
        let quarters = [sample(0.5), sample(0.25), sample(0.75)];
        let sag = |quarter: usize| square_to_segment(quarters[quarter].position, a, b);
        let is_even = self.survey.is_plain && sag(1).max(sag(2)) < EVEN_ARC.powi(2) * sag(0);
        let moved = from.position.distance_squared(a).max(to.position.distance_squared(b));
        let (mut worst, mut fault) = (limits.sampled_beside(moved.sqrt(), is_even).powi(2), None);
        let mut consider = |t: f64, point: DVec3| {
            let square = square_to_segment(point, a, b);
            if square > worst {
                (worst, fault) = (square, Some(t));
            }
        };
        // The triangle next to the segment covers a straight line in the parameter plane.
        let mut consider_line = |t: f64, uv: DVec2, position: DVec3| {
            consider(t, position);
            if !pcurve.is_line() && !self.survey.is_flat() {
                let on_line = from.uv.lerp(to.uv, (t - from.t) / (to.t - from.t));
                if on_line.distance_squared(uv) > 1e-12 * from.uv.distance_squared(to.uv) {
                    consider(t, probe.point(on_line));
                }
            }
        };
        for sample in quarters.iter().chain(self.trace.between(from.t.min(to.t), from.t.max(to.t)))
        {
            consider_line(sample.t, sample.uv, sample.position);
        }
        let length = a.distance(b);
        let may_turn = limits.angle.is_some() && length > limits.shortest_turning(self.survey.size);
        let may_fold = (FOLD_LENGTHS[0]..FOLD_LENGTHS[1]).contains(&(length / limits.tolerance));
        if fault.is_some() || !(may_turn || may_fold) || self.survey.is_flat() {
            return fault;
        }
        let [first, last] = [1e-6, 1.0 - 1e-6].map(|f| probe.normal(pcurve.at(parameter(f))));
        let turns = |other: DVec3| limits.turns_too_far(first, other);
        let is_bent = (may_fold && first.dot(last) < FOLDED)
            || (may_turn && (turns(last) || turns(probe.normal(quarters[0].uv))));
        is_bent.then_some(quarters[0].t)
    }
}
