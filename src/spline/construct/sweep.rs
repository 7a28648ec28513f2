//! Surfaces from curves, and volumes from surfaces. The new axis comes last.

use glam::{DAffine3, DVec2, DVec3};

use crate::Net;
use crate::check_positive;
use crate::{Curve, Knots, Spline, SplineError, SplineView, Surface, Volume};

/// A point closer to an axis than this fraction of its size is on it but for rounding.
const AXIS_NOISE: f64 = 16.0 * f64::EPSILON;

impl Curve {
    /// The surface `C(u) + v offset`, for `v` from 0 to 1.
    pub fn extrude(&self, offset: DVec3) -> Result<Surface, SplineError> {
        Surface::ruled(self, &self.transform(DAffine3::from_translation(offset))?)
    }

    /// The surface swept by turning the curve about the line through `origin` along `direction`,
    /// by the right-hand rule. `u` is the curve's parameter, and `v` that of an
    /// [`arc`](Self::arc) over `angles`; at angle 0 the curve is where it stands.
    ///
    /// Control points on the axis stay exactly in place, and a full turn closes exactly.
    #[doc(alias("lathe"))]
    pub fn revolve(
        &self,
        origin: DVec3,
        direction: DVec3,
        angles: [f64; 2],
    ) -> Result<Surface, SplineError> {
        let (turn, net) = revolve(self.view(), origin, direction, angles)?;
        net.into_spline([self.knots()[0].clone(), turn])
    }
}

impl Surface {
    /// The surface of straight lines from `start` (at `v = 0`) to `end` (at `v = 1`), which are
    /// first [made compatible](Spline::make_compatible): lines join equal fractions of the domains.
    pub fn ruled(start: &Curve, end: &Curve) -> Result<Self, SplineError> {
        let ([along], net) = rule(start, end)?;
        net.into_spline([along, Knots::bezier(1)?])
    }

    /// The volume `S(u, v) + w offset`, for `w` from 0 to 1.
    pub fn extrude(&self, offset: DVec3) -> Result<Volume, SplineError> {
        Volume::ruled(self, &self.transform(DAffine3::from_translation(offset))?)
    }

    /// The volume swept by turning the surface, as [`Curve::revolve`] turns a curve.
    #[doc(alias("lathe"))]
    pub fn revolve(
        &self,
        origin: DVec3,
        direction: DVec3,
        angles: [f64; 2],
    ) -> Result<Volume, SplineError> {
        let ((turn, net), [u, v]) =
            (revolve(self.view(), origin, direction, angles)?, self.knots().clone());
        net.into_spline([u, v, turn])
    }
}

impl Volume {
    /// The volume of straight lines between two surfaces, as in [`Surface::ruled`].
    pub fn ruled(start: &Surface, end: &Surface) -> Result<Self, SplineError> {
        let ([u, v], net) = rule(start, end)?;
        net.into_spline([u, v, Knots::bezier(1)?])
    }
}

fn rule<const N: usize>(
    start: &Spline<N>,
    end: &Spline<N>,
) -> Result<([Knots; N], Net), SplineError> {
    let dimension = start.dimension().max(end.dimension());
    let mut pair = vec![start.with_dimension(dimension)?, end.with_dimension(dimension)?];
    for axis in 0..N {
        pair = Spline::make_compatible(&pair, axis)?;
    }
    let mut net = Net { dimension, coordinates: Vec::new(), weights: Some(Vec::new()) };
    for index in 0..pair[0].point_count() {
        pair.iter().for_each(|side| net.extend_from(side.view(), index, 1));
    }
    Ok((pair[0].knots().clone(), net))
}

fn revolve(
    profile: SplineView<'_>,
    origin: DVec3,
    direction: DVec3,
    angles: [f64; 2],
) -> Result<(Knots, Net), SplineError> {
    if profile.dimension > 3 {
        let (what, needed) = ("revolving", "1 to 3");
        return Err(SplineError::WrongDimension { what, needed, found: profile.dimension });
    }
    check_positive("the length of the axis", direction.length())?;
    let (axis, arc) = (direction.normalize(), Curve::arc(DVec2::ZERO, 1.0, angles)?);
    let count = profile.point_count() * arc.point_count();
    let (mut coordinates, mut weights) = (Vec::with_capacity(3 * count), Vec::with_capacity(count));
    for index in 0..profile.point_count() {
        let point = profile.control_point_in_space(index);
        let mut radial = (point - origin).reject_from_normalized(axis);
        if radial.length() <= AXIS_NOISE * point.length().max(origin.length()) {
            radial = DVec3::ZERO;
        }
        for (k, turn) in arc.control_points().enumerate() {
            let turned = point + (turn[0] - 1.0) * radial + turn[1] * axis.cross(radial);
            coordinates.extend(turned.to_array());
            weights.push(profile.weight(index) * arc.view().weight(k));
        }
    }
    Ok((arc.knots()[0].clone(), Net { dimension: 3, coordinates, weights: Some(weights) }))
}
