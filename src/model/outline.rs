//! Rough polygons of loops, good enough to tell what lies inside what.

use glam::DVec2;

use super::Loop;
use super::trim::point_and_slope;
use crate::Curve;

/// Samples for each span of a curved edge.
const SAMPLES_PER_SPAN: usize = 6;

/// How many of a loop's corners vote on whether it lies in another.
const VOTES: usize = 9;

/// A closed polygon in a parameter plane.
#[derive(Clone, Debug)]
pub struct Outline {
    corners: Vec<DVec2>,
    /// The lowest and the highest coordinates.
    pub bounds: [DVec2; 2],
}

impl Outline {
    pub fn of(border: &Loop) -> Self {
        Self::along(border.edges().iter().map(|edge| edge.on_surface()))
    }

    pub fn along<'a>(curves: impl IntoIterator<Item = &'a Curve>) -> Self {
        let mut corners = Vec::new();
        for curve in curves {
            let per_span = if curve.degrees() == [1] { 1 } else { SAMPLES_PER_SPAN };
            let parameters = sample_parameters(curve, per_span).into_iter();
            corners.extend(parameters.map(|t| point_and_slope(curve, t).0.truncate()));
        }
        let bounds =
            corners.iter().fold([DVec2::INFINITY, DVec2::NEG_INFINITY], |[low, high], &p| {
                [low.min(p), high.max(p)]
            });
        Self { corners, bounds }
    }

    pub fn corners(&self) -> &[DVec2] {
        &self.corners
    }

    fn sides(&self) -> impl Iterator<Item = (DVec2, DVec2)> {
        self.corners.iter().copied().zip(self.corners.iter().copied().cycle().skip(1))
    }

    /// The area inside: positive if the polygon runs anticlockwise.
    pub fn signed_area(&self) -> f64 {
        let origin = self.bounds[0];
        self.sides().map(|(a, b)| (a - origin).perp_dot(b - origin)).sum::<f64>() / 2.0
    }

    pub fn contains(&self, point: DVec2) -> bool {
        let crosses = |(a, b): &(DVec2, DVec2)| {
            (a.y > point.y) != (b.y > point.y)
                && point.x < a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y)
        };
        let [low, high] = self.bounds;
        point.cmpge(low).all()
            && point.cmple(high).all()
            && self.sides().filter(crosses).count() % 2 == 1
    }

    /// Whether most of another polygon lies inside this one.
    pub fn surrounds(&self, other: &Self) -> bool {
        let voters = other.corners.iter().step_by(other.corners.len().div_ceil(VOTES).max(1));
        2 * voters.clone().filter(|&&corner| self.contains(corner)).count() > voters.count()
    }
}

/// Evenly spaced parameters in each span of a curve, and the end of its domain.
pub fn sample_parameters(curve: &Curve, per_span: usize) -> Vec<f64> {
    let breaks: Vec<f64> = curve.knots()[0].breaks().collect();
    let within = |span: &[f64]| {
        let (start, length) = (span[0], span[1] - span[0]);
        (0..per_span).map(move |i| start + length * i as f64 / per_span as f64)
    };
    breaks.windows(2).flat_map(within).chain(breaks.last().copied()).collect()
}
