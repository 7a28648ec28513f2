//! Rough polygons of loops, good enough to tell what lies inside what.

use glam::DVec2;

use super::Loop;
use crate::sort::Arrange;
use crate::spatial::{Aabb, around, turn};
use crate::{Curve, CurveProbe};

/// Samples for each span of a curved edge.
const SAMPLES_PER_SPAN: usize = 6;

/// How many of a loop's corners vote on whether it lies in another.
const VOTES: usize = 9;

/// A closed polygon in a parameter plane.
#[derive(Clone, Debug)]
pub struct Outline {
    corners: Vec<DVec2>,
    pub bounds: Aabb<DVec2>,
}

impl Outline {
    pub fn of(border: &Loop) -> Self {
        Self::along(border.edges().iter().map(|edge| edge.on_surface()))
    }

    pub fn along<'a>(curves: impl IntoIterator<Item = &'a Curve>) -> Self {
        let curves = curves.into_iter();
        let mut corners = Vec::with_capacity(SAMPLES_PER_SPAN * curves.size_hint().0);
        for curve in curves {
            if curve.degrees() == [1] && curve.knots()[0].has_full_ends() {
                corners.extend(curve.control_points().map(DVec2::from_slice));
            } else {
                let (probe, knots) = (CurveProbe::new(curve), &curve.knots()[0]);
                let parameters = knots.sample_parameters(SAMPLES_PER_SPAN);
                parameters.for_each(|t| corners.push(probe.point(t).truncate()));
            }
        }
        Self { bounds: corners.iter().copied().collect(), corners }
    }

    pub fn corners(&self) -> &[DVec2] {
        &self.corners
    }

    /// The area inside: positive if the polygon runs anticlockwise.
    pub fn signed_area(&self) -> f64 {
        around(&self.corners).map(|[a, b]| turn(self.bounds.low, a, b)).sum::<f64>() / 2.0
    }

    /// The area that it encloses of a box, whichever way it runs.
    pub fn area_within(&self, bounds: Aabb<DVec2>) -> f64 {
        // Pressed into the box, a side bends only where it crosses the line of one of the box's.
        let twice = |[a, b]: [DVec2; 2]| {
            let [low, high] = bounds.corners().map(|corner| (corner - a) / (b - a));
            let mut shares = [0.0, low.x, low.y, high.x, high.y, 1.0]
                .map(|share| if share > 0.0 { share.min(1.0) } else { 0.0 });
            shares.hot_sort_by(f64::total_cmp);
            let bends = shares.map(|share| bounds.clamp(a.lerp(b, share)));
            bends.array_windows().map(|&[p, q]| turn(bounds.low, p, q)).sum::<f64>()
        };
        around(&self.corners).map(twice).sum::<f64>().abs() / 2.0
    }

    pub fn contains(&self, point: DVec2) -> bool {
        let crosses = |[a, b]: &[DVec2; 2]| {
            (a.y > point.y) != (b.y > point.y)
                && point.x < a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y)
        };
        self.bounds.contains(point) && around(&self.corners).filter(crosses).count() % 2 == 1
    }

    /// Whether most of another polygon lies inside this one.
    pub fn surrounds(&self, other: &Self) -> bool {
        let voters = other.corners.iter().step_by(other.corners.len().div_ceil(VOTES).max(1));
        2 * voters.clone().filter(|&&corner| self.contains(corner)).count() > voters.count()
    }
}
