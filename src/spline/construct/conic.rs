//! Exact conics, as rational quadratics in the plane. [`Spline::transform`](crate::Spline::transform)
//! places them in space.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::DVec2;

use crate::check_interval;
use crate::check_positive;
use crate::{Curve, Knots, Point, SplineError};

/// Angles this close, in quarter turns, differ by rounding alone.
const ANGLE_NOISE: f64 = 8.0 * f64::EPSILON;

/// Beyond this the hyperbolic cosine is larger than any coordinate may be.
const MAX_HYPERBOLIC_ANGLE: f64 = 230.0;

impl Curve {
    /// The straight line from `start` to `end`, on `[0, 1]`.
    pub fn line<P: Point>(start: P, end: P) -> Result<Self, SplineError> {
        Self::bezier(&[start, end])
    }

    /// The nine-point circle: [`arc`](Self::arc) from 0 to 2π.
    pub fn circle(center: DVec2, radius: f64) -> Result<Self, SplineError> {
        Self::arc(center, radius, [0.0, TAU])
    }

    /// The circular arc that runs anticlockwise between two angles, in radians from the x axis
    /// and at most a turn apart.
    ///
    /// It has equal pieces of at most a quarter turn. A piece of angle `2a` has the weights
    /// `1, cos a, 1`. The domain is `angles`, and the parameter equals the angle at the ends and
    /// the middle of each piece; [`arc_parameter`](Self::arc_parameter) gives it in between.
    ///
    /// ```
    /// use deboor::{Curve, glam::DVec2};
    /// let arc = Curve::arc(DVec2::ZERO, 2.0, [0.5, 3.0])?;
    /// let point: DVec2 = arc.point_as(Curve::arc_parameter([0.5, 3.0], 1.0))?;
    /// assert!(point.distance(2.0 * DVec2::from_angle(1.0)) < 1e-14);
    /// # Ok::<(), deboor::SplineError>(())
    /// ```
    pub fn arc(center: DVec2, radius: f64, angles: [f64; 2]) -> Result<Self, SplineError> {
        Self::elliptic_arc(center, DVec2::splat(radius), angles)
    }

    /// The whole ellipse with the given radii along x and y.
    pub fn ellipse(center: DVec2, radii: DVec2) -> Result<Self, SplineError> {
        Self::elliptic_arc(center, radii, [0.0, TAU])
    }

    /// The arc `center + radii (cos a, sin a)`: a circular [`arc`](Self::arc), stretched.
    pub fn elliptic_arc(
        center: DVec2,
        radii: DVec2,
        angles: [f64; 2],
    ) -> Result<Self, SplineError> {
        radii.to_array().into_iter().try_for_each(|radius| check_positive("a radius", radius))?;
        check_interval(angles)?;
        let [start, end] = angles;
        let (quarters, noise) = quarter_turns(angles);
        if quarters > 4.0 + noise {
            let (what, needed) = ("the angle of an arc", "at most a full turn, 2π");
            return Err(SplineError::InvalidArgument { what, value: end - start, needed });
        }
        let pieces = piece_count(angles);
        let half = (end - start) / (2 * pieces) as f64;
        let angle = |i: usize| if i == 2 * pieces { end } else { start + i as f64 * half };
        let mut points: Vec<DVec2> = (0..=2 * pieces).map(|i| direction(angle(i))).collect();
        if quarters >= 4.0 - noise {
            points[2 * pieces] = points[0];
        }
        for i in (1..2 * pieces).step_by(2) {
            // Where the tangents at the ends of the piece meet.
            points[i] = (points[i - 1] + points[i + 1]) / (1.0 + points[i - 1].dot(points[i + 1]));
        }
        points.iter_mut().for_each(|point| *point = center + radii * *point);
        let knots = Knots::clamped(2, angles, (1..pieces).flat_map(|i| [angle(2 * i); 2]))?;
        Self::new(knots, &points)?.with_weights(alternating(half.cos(), pieces))
    }

    /// The parameter at which an [`arc`](Self::arc) over `angles` reaches `angle`. It serves for
    /// elliptic arcs and revolved shapes too.
    ///
    /// With `m` the middle of its piece and `a` half the piece's angle, it is
    /// `m + a tan((angle - m) / 2) / tan(a / 2)`.
    pub fn arc_parameter(angles: [f64; 2], angle: f64) -> f64 {
        Self::arc_parameters(angles)(angle)
    }

    /// [`arc_parameter`](Self::arc_parameter) for many angles of one arc.
    pub(crate) fn arc_parameters(angles: [f64; 2]) -> impl Fn(f64) -> f64 {
        let ([start, end], pieces) = (angles, piece_count(angles));
        let half = (end - start) / (2 * pieces) as f64;
        let tangent = (half / 2.0).tan();
        move |angle| {
            if angle <= start || angle >= end {
                return angle;
            }
            let piece = (((angle - start) / (2.0 * half)) as usize).min(pieces - 1);
            let middle = start + (2 * piece + 1) as f64 * half;
            (middle + half * ((angle - middle) / 2.0).tan() / tangent).max(start).min(end)
        }
    }

    /// The parabola `vertex + (t, t² / 4 focal_length)` for `t` in `range`, which is its domain.
    /// Its control points are its blossom, `((a + b) / 2, ab / 4 focal_length)`.
    pub fn parabola(
        vertex: DVec2,
        focal_length: f64,
        range: [f64; 2],
    ) -> Result<Self, SplineError> {
        check_positive("the focal length", focal_length)?;
        check_interval(range)?;
        let [a, b] = range;
        let blossom = |(a, b): (f64, f64)| DVec2::new((a + b) / 2.0, a * b / (4.0 * focal_length));
        let points = [(a, a), (a, b), (b, b)].map(|pair| vertex + blossom(pair));
        Self::new(Knots::clamped(2, range, [])?, &points)
    }

    /// The branch `center + radii (cosh a, sinh a)` for `a` in `range`, which is its domain.
    ///
    /// Like an [`arc`](Self::arc), it has equal pieces, here with the weights `1, cosh h, 1`.
    pub fn hyperbola(center: DVec2, radii: DVec2, range: [f64; 2]) -> Result<Self, SplineError> {
        radii.to_array().into_iter().try_for_each(|radius| check_positive("a radius", radius))?;
        check_interval(range)?;
        if let Some(value) = range.into_iter().find(|end| end.abs() > MAX_HYPERBOLIC_ANGLE) {
            let (what, needed) = ("the end of a hyperbola", "within ±230");
            return Err(SplineError::InvalidArgument { what, value, needed });
        }
        let [start, end] = range;
        let pieces = ((end - start) / 2.0).ceil().max(1.0) as usize;
        let half = (end - start) / (2 * pieces) as f64;
        let angle = |i: usize| if i == 2 * pieces { end } else { start + i as f64 * half };
        let weights = alternating(half.cosh(), pieces);
        let point = |i: usize| DVec2::new(angle(i).cosh(), angle(i).sinh()) / weights[i];
        let points: Vec<DVec2> = (0..=2 * pieces).map(|i| center + radii * point(i)).collect();
        let knots = Knots::clamped(2, range, (1..pieces).flat_map(|i| [angle(2 * i); 2]))?;
        Self::new(knots, &points)?.with_weights(weights)
    }
}

/// The angle of an arc in quarter turns, and how much of that may be rounding error.
fn quarter_turns([start, end]: [f64; 2]) -> (f64, f64) {
    ((end - start) / FRAC_PI_2, ANGLE_NOISE * start.abs().max(end.abs()))
}

fn piece_count(angles: [f64; 2]) -> usize {
    let (quarters, noise) = quarter_turns(angles);
    ((quarters - noise).ceil() as usize).clamp(1, 4)
}

/// The unit vector at an angle, exactly on an axis at multiples of a quarter turn.
fn direction(angle: f64) -> DVec2 {
    let quarters = angle / FRAC_PI_2;
    if (quarters - quarters.round()).abs() > ANGLE_NOISE * quarters.abs() {
        return DVec2::from_angle(angle);
    }
    [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y][quarters.round().rem_euclid(4.0) as usize]
}

/// The weights `1, middle, 1, middle, …, 1`.
fn alternating(middle: f64, pieces: usize) -> Vec<f64> {
    (0..=2 * pieces).map(|i| if i % 2 == 0 { 1.0 } else { middle }).collect()
}
