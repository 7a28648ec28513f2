//! Point inversion: the parameters under a point that is on a curve or a surface, or near it.
//!
//! These searches are local: Gauss-Newton steps from a guess, halved until they come nearer. The
//! global minimum is the job of [`closest`](crate::closest).

use glam::{DVec2, DVec3};

use super::probe::{CurveProbe, SurfaceProbe};
use super::{Curve, Knots};
use crate::spatial::{Aabb, fraction_along, square_to_segment};

/// A good guess needs five steps or so, but where a derivative vanishes each only halves the error.
const MAX_STEPS: usize = 40;

/// How often a step is halved before it is given up.
const MAX_HALVINGS: usize = 8;

/// A sampled curve is searched to this fraction of the chord that the search starts from.
const CHORD_RESOLUTION: f64 = 1e-12;

/// Enough samples of a span, and of a whole curve, to start near the nearest point. A span of a
/// high degree can turn further, and gets as many as its degree.
const SAMPLES_PER_SPAN: usize = 3;
const FEWEST_SAMPLES: usize = 12;

/// Where a search ended: the foot of the perpendicular from its target, or a point of the border.
#[derive(Clone, Copy, Debug)]
pub struct Foot<P> {
    /// The parameters.
    pub at: P,
    pub point: DVec3,
    pub distance: f64,
}

impl<P> Foot<P> {
    fn new(at: P, point: DVec3, target: DVec3) -> Self {
        Self { at, point, distance: point.distance(target) }
    }

    /// The first of a step and its halves that comes nearer, unless it travels too little to
    /// matter. `visit` takes a fraction of the step.
    fn improved<D>(
        &self,
        travel: f64,
        resolution: f64,
        visit: impl Fn(f64) -> (Self, D),
    ) -> Option<(Self, D)> {
        // A step gains about its square over twice the distance, which rounding may hide.
        let rounding = f64::EPSILON * (self.distance + self.point.abs().max_element());
        let matters = travel > resolution && travel * travel > self.distance * rounding;
        let halvings = 0..if matters { MAX_HALVINGS } else { 0 };
        let mut tries = halvings.map(|halvings| visit(1.0 / f64::from(1 << halvings)));
        tries.find(|(next, _)| next.distance < self.distance)
    }
}

/// The nearest point within a range that lies downhill from a guess, on a curve that `frame` gives
/// with its derivative. Steps shorter in space than `resolution` are not taken.
pub fn invert_curve(
    frame: impl Fn(f64) -> (DVec3, DVec3),
    target: DVec3,
    guess: f64,
    [start, end]: [f64; 2],
    resolution: f64,
) -> Foot<f64> {
    let confine = |t: f64| t.max(start).min(end);
    let visit = |t: f64| {
        let (point, derivative) = frame(t);
        (Foot::new(t, point, target), derivative)
    };
    let (mut foot, mut derivative) = visit(confine(guess));
    for _ in 0..MAX_STEPS {
        let advance = (target - foot.point).dot(derivative) / derivative.length_squared();
        let step = confine(foot.at + advance) - foot.at;
        let travel = (step * derivative).length();
        match foot.improved(travel, resolution, |share| visit(confine(foot.at + share * step))) {
            Some(better) => (foot, derivative) = better,
            None => break,
        }
    }
    foot
}

/// [`invert_curve`] from the nearest chord between samples, which are in order and include both ends.
pub fn invert_sampled(
    frame: impl Fn(f64) -> (DVec3, DVec3),
    samples: &[(f64, DVec3)],
    target: DVec3,
) -> Foot<f64> {
    let chords = samples.array_windows().map(|&[a, b]| (square_to_segment(target, a.1, b.1), a, b));
    let nearest = chords.min_by(|a, b| a.0.total_cmp(&b.0));
    let (_, (from, a), (to, b)) = nearest.expect("a curve has two ends");
    let guess = from + (to - from) * fraction_along(target, a, b);
    let range = [samples[0].0, samples[samples.len() - 1].0];
    invert_curve(frame, target, guess, range, CHORD_RESOLUTION * a.distance(b))
}

/// A curve with samples along it, from which points on it are found without a guess.
#[derive(Debug)]
pub struct SampledCurve<'a> {
    pub curve: &'a Curve,
    pub probe: CurveProbe,
    /// Rising parameters and their points.
    pub samples: Vec<(f64, DVec3)>,
}

impl<'a> SampledCurve<'a> {
    pub fn new(curve: &'a Curve) -> Self {
        Self::with_steps(curve, FEWEST_SAMPLES)
    }

    /// With at least `fewest` steps between its samples.
    pub fn with_steps(curve: &'a Curve, fewest: usize) -> Self {
        let (knots, probe) = (&curve.knots()[0], CurveProbe::new(curve));
        let spans = knots.spans().count();
        let per_span = fewest.div_ceil(spans).max(SAMPLES_PER_SPAN).max(knots.degree());
        let mut samples = Vec::with_capacity(spans * per_span + 1);
        knots.sample_parameters(per_span).for_each(|t| samples.push((t, probe.point(t))));
        // A span may be too short to hold several distinct parameters.
        samples.dedup_by_key(|&mut (t, _)| t);
        Self { curve, probe, samples }
    }

    pub fn ends(&self) -> [DVec3; 2] {
        [self.samples[0].1, self.samples[self.samples.len() - 1].1]
    }

    /// The length of the chords between the samples.
    pub fn length(&self) -> f64 {
        self.samples.array_windows().map(|[a, b]| a.1.distance(b.1)).sum()
    }

    pub fn nearest(&self, target: DVec3) -> Foot<f64> {
        invert_sampled(|t| self.probe.frame(t), &self.samples, target)
    }
}

impl Knots {
    /// Evenly spaced parameters in each span, and the end of the domain.
    pub(crate) fn sample_parameters(&self, per_span: usize) -> impl Iterator<Item = f64> + '_ {
        let within = move |span: usize| {
            let (start, end) = (self.values()[span], self.values()[span + 1]);
            (0..per_span).map(move |i| start + (end - start) * i as f64 / per_span as f64)
        };
        self.spans().flat_map(within).chain([self.domain()[1]])
    }
}

/// The search for points on a rectangle of a surface.
#[derive(Clone, Copy, Debug)]
pub struct SurfaceInversion<'a> {
    pub probe: &'a SurfaceProbe,
    pub window: Aabb<DVec2>,
    /// Whether the window repeats along each axis, so that parameters run on beyond it.
    pub is_periodic: [bool; 2],
    /// Steps shorter than this in space are not taken.
    pub resolution: f64,
}

impl SurfaceInversion<'_> {
    /// The parameters in the window that stand for the given ones.
    #[inline]
    pub fn wrap(&self, mut at: DVec2) -> DVec2 {
        let (Aabb { low, high }, period) = (self.window, self.window.size());
        for axis in 0..2 {
            if self.is_periodic[axis] && !(low[axis]..=high[axis]).contains(&at[axis]) {
                at[axis] -= ((at[axis] - low[axis]) / period[axis]).floor() * period[axis];
            }
        }
        self.window.clamp(at)
    }

    /// The nearest point that lies downhill from a guess.
    pub fn foot(&self, target: DVec3, guess: DVec2) -> Foot<DVec2> {
        self.steps(target, guess).last().expect("the guess is the first step").0
    }

    /// The guess and each nearer point on the way to the [`foot`](Self::foot), with their two
    /// derivatives. A step is worked out only when it is asked for.
    pub fn steps(
        &self,
        target: DVec3,
        guess: DVec2,
    ) -> impl Iterator<Item = (Foot<DVec2>, [DVec3; 2])> {
        let visit = move |at: DVec2| {
            let at = DVec2::select(self.is_periodic.into(), at, self.window.clamp(at));
            let (point, derivatives) = self.probe.frame(self.wrap(at));
            (Foot::new(at, point, target), derivatives)
        };
        let first = visit(guess);
        let rest = (0..MAX_STEPS).scan(first, move |last, _| {
            let (foot, [du, dv]) = *last;
            let step = self.newton_step(foot.at, target - foot.point, [du, dv]);
            let travel = (step.x * du + step.y * dv).length();
            *last =
                foot.improved(travel, self.resolution, |share| visit(foot.at + share * step))?;
            Some(*last)
        });
        std::iter::once(first).chain(rest)
    }

    /// The Gauss-Newton step, kept to one axis where the other is at its end or has collapsed.
    fn newton_step(&self, at: DVec2, miss: DVec3, [du, dv]: [DVec3; 2]) -> DVec2 {
        let (Aabb { low, high }, size) = (self.window, self.window.size());
        let (pull, squares) =
            (DVec2::new(miss.dot(du), miss.dot(dv)), DVec2::new(du.dot(du), dv.dot(dv)));
        let (mixed, determinant) = (du.dot(dv), du.cross(dv).length_squared());
        let both =
            DVec2::new(pull.x * squares.y - pull.y * mixed, pull.y * squares.x - pull.x * mixed)
                / determinant;
        let is_free = |axis: usize| {
            let is_blocked = (at[axis] <= low[axis] && both[axis] < 0.0)
                || (at[axis] >= high[axis] && both[axis] > 0.0);
            let moves = squares[axis].sqrt() * size[axis] > self.resolution;
            moves && (self.is_periodic[axis] || !is_blocked)
        };
        let is_free = [is_free(0), is_free(1)];
        let step = match is_free {
            [true, true] if both.is_finite() => both,
            [true, true] => pull / squares / 2.0,
            _ => DVec2::select(is_free.into(), pull / squares, DVec2::ZERO),
        };
        // A longer step could land on the far side of a closed surface.
        step.max(-size / 4.0).min(size / 4.0)
    }
}
