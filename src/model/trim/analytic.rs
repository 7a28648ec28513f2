//! Planes, cylinders, cones, spheres and tori, as NURBS just large enough for their borders.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DAffine3, DVec2, DVec3};

use super::{ACCURACY, Borders, Patch, Warp, trim_patch};
use crate::model::{Face, ModelError};
use crate::{Curve, SplineError, Surface};

/// How far an endless surface is made to reach beyond its borders, as a fraction of their size.
const MARGIN: f64 = 0.01;

const WHOLE_TURN: [f64; 2] = [0.0, TAU];

/// A surface about the z axis of a frame. Its first parameter is the angle from the x axis, in
/// radians, and its normal points away from the axis or, for a torus, from the tube's middle.
#[derive(Clone, Copy, Debug)]
pub enum Analytic {
    /// The parameters are x and y, and the normal is z.
    Plane(DAffine3),
    /// The second parameter is z, where the radius is `radius + slope z`.
    Cone { frame: DAffine3, radius: f64, slope: f64 },
    /// The second parameter is the latitude.
    Sphere { frame: DAffine3, radius: f64 },
    /// The second parameter is the angle up from the outer equator.
    Torus { frame: DAffine3, major: f64, minor: f64 },
}

/// The right-handed frame with a z axis and, as nearly as it can be, an x axis.
pub fn frame(origin: DVec3, z: DVec3, x: Option<DVec3>) -> Option<DAffine3> {
    let z = z.try_normalize()?;
    let square = |x: DVec3| x.reject_from_normalized(z).try_normalize();
    let x =
        x.and_then(square).or_else(|| square(if z.x.abs() < 0.9 { DVec3::X } else { DVec3::Y }))?;
    Some(DAffine3::from_cols(x, z.cross(x), z, origin))
}

impl Analytic {
    pub fn frame_mut(&mut self) -> &mut DAffine3 {
        match self {
            Self::Plane(frame)
            | Self::Cone { frame, .. }
            | Self::Sphere { frame, .. }
            | Self::Torus { frame, .. } => frame,
        }
    }

    pub(super) fn trim(
        mut self,
        mut borders: Borders,
        repairs: &mut Vec<String>,
    ) -> Result<Vec<Face>, ModelError> {
        // Exporters disagree on the parameters of these surfaces, and projection onto them is sure.
        for border in borders.list.iter_mut().filter(|border| !border.in_space.is_empty()) {
            border.on_surface.clear();
        }
        let reach = self.reach(&borders)?;
        let is_endless = matches!(self, Self::Plane(_) | Self::Cone { .. });
        let mut attempt =
            |to_apex| trim_patch(&self.patch(reach, to_apex)?, &borders, is_endless, repairs);
        match (attempt(false), self) {
            (Err(ModelError::Unbounded), Self::Cone { slope, .. }) if slope != 0.0 => attempt(true),
            (result, _) => result,
        }
    }

    /// The range of the lengths among the parameters that the borders reach, with a margin.
    fn reach(&mut self, borders: &Borders) -> Result<Option<[DVec2; 2]>, SplineError> {
        let (to_local, is_plane) = (self.frame_mut().inverse(), matches!(self, Self::Plane(_)));
        let (mut low, mut high) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
        for border in &borders.list {
            let mut corners = Vec::new();
            for curve in &border.in_space {
                corners.extend(curve.transform(to_local)?.bounds().in_space());
            }
            let flat = border.on_surface.iter().flat_map(|curve| curve.bounds().in_space());
            corners.extend(flat.map(|at| if is_plane { at } else { at.y * DVec3::Z }));
            corners
                .into_iter()
                .for_each(|corner| (low, high) = (low.min(corner), high.max(corner)));
        }
        let least = if let Self::Cone { radius, .. } = *self { radius } else { 0.0 };
        let margin =
            MARGIN * (high - low).max_element().max(least).max(ACCURACY * high.abs().max_element());
        let lengths =
            |corner: DVec3| if is_plane { corner.truncate() } else { DVec2::splat(corner.z) };
        Ok(low.is_finite().then(|| [lengths(low - margin), lengths(high + margin)]))
    }

    fn patch(self, reach: Option<[DVec2; 2]>, to_apex: bool) -> Result<Patch, ModelError> {
        let (frame, surface, warp) = match self {
            Self::Plane(frame) => {
                let [low, high] = reach.ok_or(ModelError::Unbounded)?;
                let sides = [DVec3::X, DVec3::Y].map(|side| side * (high - low).extend(0.0));
                let plane = Surface::plane(low.extend(0.0), sides[0], sides[1])?;
                let plane =
                    plane.reparametrize(0, [low.x, high.x])?.reparametrize(1, [low.y, high.y])?;
                return Ok(Patch {
                    surface: plane.transform(frame)?,
                    warps: [Warp::identity(), Warp::identity()],
                });
            }
            Self::Cone { frame, radius, slope } => {
                let heights = reach.ok_or(ModelError::Unbounded)?.map(|corner| corner.y);
                (frame, cone(radius, slope, heights, to_apex)?, Warp::identity())
            }
            Self::Sphere { frame, radius } => {
                (frame, Surface::sphere(radius)?, Warp::arc([-FRAC_PI_2, FRAC_PI_2]))
            }
            Self::Torus { frame, major, minor } => {
                (frame, Surface::torus(major, minor)?, Warp::arc(WHOLE_TURN))
            }
        };
        Ok(Patch { surface: surface.transform(frame)?, warps: [Warp::arc(WHOLE_TURN), warp] })
    }
}

/// A cone between two heights, which ends at its apex if it would pass it, or if asked to.
fn cone(
    radius: f64,
    slope: f64,
    mut heights: [f64; 2],
    to_apex: bool,
) -> Result<Surface, SplineError> {
    let apex = -radius / slope;
    let near_end = usize::from(apex > (heights[0] + heights[1]) / 2.0);
    if to_apex || (heights[0]..heights[1]).contains(&apex) {
        heights[near_end] = apex;
    }
    let [start, end] =
        heights.map(|z| DVec3::new(if z == apex { 0.0 } else { radius + slope * z }, 0.0, z));
    let side = Curve::line(start, end)?.reparametrize(0, heights)?;
    side.revolve(DVec3::ZERO, DVec3::Z, WHOLE_TURN)?.swap_axes(0, 1)
}
