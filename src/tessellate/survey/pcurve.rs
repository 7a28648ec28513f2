//! Curves in a face's parameter plane, and their points in space.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use crate::spatial::Aabb;
use crate::{CurveProbe, SurfaceProbe};

/// A curve in the parameter plane.
#[derive(Clone, Debug)]
pub enum Pcurve {
    /// From the first point at 0 to the second at 1.
    Line([DVec2; 2]),
    /// The curve at `direction * t`, kept inside the domain.
    Spline { curve: Arc<CurveProbe>, direction: f64, domain: Aabb<DVec2> },
}

impl Pcurve {
    pub fn is_line(&self) -> bool {
        matches!(self, Self::Line(_))
    }

    pub fn degree(&self) -> usize {
        if let Self::Spline { curve, .. } = self { curve.degree() } else { 1 }
    }

    #[inline]
    pub fn at(&self, t: f64) -> DVec2 {
        match self {
            Self::Line([_, end]) if t == 1.0 => *end,
            Self::Line([start, end]) => *start + (*end - *start) * t,
            Self::Spline { curve, direction, domain } => {
                domain.clamp(curve.point(direction * t).truncate())
            }
        }
    }

    #[inline]
    pub fn sample(&self, probe: &SurfaceProbe, t: f64) -> Sample {
        Sample::new(probe, t, self.at(t))
    }

    /// The point in space and its derivative.
    pub fn frame(&self, probe: &SurfaceProbe, t: f64) -> (DVec3, DVec3) {
        let (uv, velocity) = match self {
            Self::Line([start, end]) => (self.at(t), *end - *start),
            Self::Spline { curve, direction, domain } => {
                let (point, derivative) = curve.frame(direction * t);
                let uv = domain.clamp(point.truncate());
                let is_inside = uv.cmpeq(point.truncate());
                (uv, DVec2::select(is_inside, *direction * derivative.truncate(), DVec2::ZERO))
            }
        };
        let (point, [du, dv]) = probe.frame(uv);
        (point, du * velocity.x + dv * velocity.y)
    }
}

/// A point of a pcurve, in the parameter plane and in space.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub t: f64,
    pub uv: DVec2,
    pub position: DVec3,
}

impl Sample {
    #[inline]
    pub fn new(probe: &SurfaceProbe, t: f64, uv: DVec2) -> Self {
        Self { t, uv, position: probe.point(uv) }
    }
}
