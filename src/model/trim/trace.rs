//! Quick points of a curve, and the one nearest to a given point.

use glam::DVec3;

use crate::model::outline::sample_parameters;
use crate::{Curve, Side};

/// Enough samples of a span, and of a whole curve, to start near the nearest point.
const SAMPLES_PER_SPAN: usize = 3;
const FEWEST_SAMPLES: usize = 12;

const NEWTON_STEPS: usize = 12;

/// The point and the first derivative at a parameter, which is clamped to the domain.
pub fn point_and_slope(curve: &Curve, t: f64) -> (DVec3, DVec3) {
    let (knots, view) = (&curve.knots()[0], curve.view());
    let [start, end] = knots.domain();
    let t = t.max(start).min(end);
    let span = knots.span(t, Side::Right);
    let (values, slopes) = (knots.basis_in_span(span, t, 0), knots.basis_in_span(span, t, 1));
    let (mut sum, mut slope) = (glam::DVec4::ZERO, glam::DVec4::ZERO);
    for (index, (value, rate)) in
        (values.first()..).zip(values.values().iter().zip(slopes.values()))
    {
        let weighted = view.control_point_in_space(index).extend(1.0) * view.weight(index);
        sum += *value * weighted;
        slope += *rate * weighted;
    }
    let point = sum.truncate() / sum.w;
    (point, (slope.truncate() - slope.w * point) / sum.w)
}

pub fn point_at(curve: &Curve, t: f64) -> DVec3 {
    point_and_slope(curve, t).0
}

/// The point at a fraction of the domain.
pub fn point_along(curve: &Curve, fraction: f64) -> DVec3 {
    let [[start, end]] = curve.domain();
    point_at(curve, start + fraction * (end - start))
}

/// A curve with samples along it.
pub struct Trace<'a> {
    pub curve: &'a Curve,
    pub samples: Vec<(f64, DVec3)>,
}

impl<'a> Trace<'a> {
    pub fn new(curve: &'a Curve) -> Self {
        let per_span =
            FEWEST_SAMPLES.div_ceil(curve.knots()[0].spans().count()).max(SAMPLES_PER_SPAN);
        let samples =
            sample_parameters(curve, per_span).into_iter().map(|t| (t, point_at(curve, t)));
        Self { curve, samples: samples.collect() }
    }

    pub fn ends(&self) -> [DVec3; 2] {
        [self.samples[0].1, self.samples[self.samples.len() - 1].1]
    }

    pub fn length(&self) -> f64 {
        self.samples.windows(2).map(|pair| pair[0].1.distance(pair[1].1)).sum()
    }

    /// The parameter of the nearest point, and its distance.
    pub fn nearest(&self, target: DVec3) -> (f64, f64) {
        let on_chord = |pair: &[(f64, DVec3)]| {
            let [(start, a), (end, b)] = [pair[0], pair[1]];
            let share = (target - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
            let share = share.clamp(0.0, 1.0);
            (start + share * (end - start), target.distance_squared(a.lerp(b, share)))
        };
        let ([[start, end]], chords) = (self.curve.domain(), self.samples.windows(2).map(on_chord));
        let mut t = chords.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(start, |(t, _)| t);
        let mut best = (t, f64::INFINITY);
        for _ in 0..NEWTON_STEPS {
            let (point, slope) = point_and_slope(self.curve, t);
            if point.distance(target) >= best.1 {
                break;
            }
            best = (t, point.distance(target));
            t = (t + (target - point).dot(slope) / slope.length_squared()).max(start).min(end);
        }
        best
    }
}
