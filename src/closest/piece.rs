//! One Bezier piece, and its points with their derivatives.

use std::sync::OnceLock;

use fearless_simd::f64x4;
use fearless_simd::prelude::*;
use glam::{DVec3, DVec4, Vec4Swizzles};

use super::square::SquareTerms;
use crate::SplineView;
use crate::polynomial::{bernstein, lerp};
use crate::simd::{nothing, to_quad};
use crate::spatial::{Aabb, in_space};

/// Fractions of a piece along each axis. Axes that it lacks stay at zero.
pub(super) type Local = [f64; 3];

/// A point's coordinates three at a time, with zeros after the last.
pub(super) fn planes(point: &[f64]) -> impl Iterator<Item = DVec3> {
    point.chunks(3).map(in_space)
}

/// Runs an expression with an instruction set and some degrees, which are constants that unroll its
/// loops if they are usual.
macro_rules! with_degrees {
    ($given:expr, $simd:ident, $degrees:ident => $work:expr) => {
        $crate::simd::with_quads!($simd => match ($crate::simd::is_usual($simd), $given) {
            (true, [2, 2, 0]) => { let $degrees = [2, 2, 0]; $work }
            (true, [3, 3, 0]) => { let $degrees = [3, 3, 0]; $work }
            (true, [3, 0, 0]) => { let $degrees = [3, 0, 0]; $work }
            (_, $degrees) => $work,
        })
    };
}
pub(super) use with_degrees;

/// Three weighted coordinates and the weight, with their derivatives along the axes.
pub(super) struct Jet {
    pub point: DVec4,
    pub first: [DVec4; 3],
    /// Only where the second index is no larger than the first.
    pub second: [[DVec4; 3]; 3],
}

#[derive(Clone, Debug)]
pub(super) struct BezierPiece {
    pub degrees: [usize; 3],
    pub domain: [[f64; 2]; 3],
    dimension: usize,
    /// The first control point, in planes of three coordinates. Measuring from it keeps detail far
    /// from the origin.
    origin: Vec<DVec3>,
    /// For each plane, the control points less the origin. Each has its weight
    /// beside it, scaled so that the largest is one.
    points: Vec<DVec4>,
    is_rational: bool,
    /// The mean of the first plane.
    middle: DVec3,
    /// The largest coordinate of the points.
    pub size: f64,
    /// Worked out when a query first comes near.
    terms: OnceLock<SquareTerms>,
}

impl BezierPiece {
    pub fn new(piece: SplineView<'_>) -> Self {
        let (origin, count) = (Vec::from_iter(planes(piece.control_point(0))), piece.point_count());
        let largest = piece.weights.unwrap_or(&[1.0]).iter().copied().fold(0.0, f64::max);
        let mut points = Vec::with_capacity(count * origin.len());
        for (plane, origin) in origin.iter().enumerate() {
            let offset = |i: usize| in_space(&piece.control_point(i)[3 * plane..]) - origin;
            points.extend((0..count).map(|i| offset(i).extend(piece.weight(i) / largest)));
        }
        Self {
            degrees: piece.degrees(),
            domain: [0, 1, 2].map(|axis| piece.knots.get(axis).map_or([0.0; 2], |k| k.domain())),
            dimension: piece.dimension,
            is_rational: piece.weights.is_some(),
            middle: points[..count].iter().map(|point| point.xyz()).sum::<DVec3>() / count as f64,
            size: points.iter().fold(0.0, |size, point| point.xyz().abs().max_element().max(size)),
            terms: OnceLock::new(),
            origin,
            points,
        }
    }

    #[inline]
    fn plane(&self, plane: usize) -> &[DVec4] {
        let count = self.degrees.iter().map(|degree| degree + 1).product::<usize>();
        &self.points[plane * count..][..count]
    }

    pub fn terms(&self) -> &SquareTerms {
        self.terms.get_or_init(|| SquareTerms::new(self.degrees, &self.points, self.is_rational))
    }

    /// The planes of a query, measured from the origin.
    #[inline(always)]
    pub fn measure(&self, query: &[DVec3]) -> impl ExactSizeIterator<Item = DVec3> {
        query.iter().zip(&self.origin).map(|(query, origin)| query - origin)
    }

    pub fn bounds(&self) -> Aabb {
        self.plane(0).iter().map(|point| self.origin[0] + point.xyz()).collect()
    }

    pub fn parameters(&self, at: Local) -> [f64; 3] {
        let [u, v, w] = self.domain;
        [lerp(u, at[0]), lerp(v, at[1]), lerp(w, at[2])]
    }

    /// The fraction along an axis at which a parameter lies, if it lies inside.
    pub fn fraction(&self, axis: usize, parameter: f64) -> Option<f64> {
        let [start, end] = self.domain[axis];
        (start < parameter && parameter < end).then(|| (parameter - start) / (end - start))
    }

    pub fn point(&self, at: Local) -> Vec<f64> {
        let mut point = Vec::with_capacity(3 * self.origin.len());
        for (plane, origin) in self.origin.iter().enumerate() {
            let found = with_degrees!(self.degrees, simd, degrees => {
                self.jet(simd, degrees, plane, at).point
            });
            point.extend((origin + found.xyz() / found.w).to_array());
        }
        point.truncate(self.dimension);
        point
    }

    /// Whether a plane shows that the squared distance from a query is at least `limit`. It is the
    /// first plane across the line to the piece's middle.
    #[inline(always)]
    pub fn is_beyond(&self, query: DVec3, limit: f64) -> bool {
        if limit == f64::INFINITY {
            return false;
        }
        let target = query - self.origin[0];
        let direction = self.middle - target;
        let depth = |point: &DVec4| (point.xyz() - target).dot(direction);
        let least =
            self.plane(0).iter().map(depth).fold(f64::MAX, |a, b| if b < a { b } else { a });
        least > 0.0 && least / direction.length_squared() * least >= limit
    }

    /// `degrees` are the piece's own, from [`with_degrees`].
    #[cfg_attr(optimized, inline(always))]
    pub fn jet<S: Simd>(&self, simd: S, [p, q, r]: [usize; 3], plane: usize, at: Local) -> Jet {
        let (u, v, w) = (bernstein(p, at[0]), bernstein(q, at[1]), bernstein(r, at[2]));
        let points = &self.plane(plane)[..(p + 1) * (q + 1) * (r + 1)];
        let is_coordinate = f64x4::load_array(simd, [0.0, 0.0, 0.0, 1.0]).simd_eq(0.0);
        let one = f64x4::splat(simd, 1.0);
        // By the order along the last axis; then plain, along u, v, uu, uv and vv.
        let mut sums = [[nothing(simd); 6]; 3];
        for k in 0..r + 1 {
            let [mut plain, mut du, mut dv, mut duu, mut duv, mut dvv] = [nothing(simd); 6];
            for j in 0..q + 1 {
                let [mut value, mut slope, mut bend] = [nothing(simd); 3];
                for i in 0..p + 1 {
                    let point = &points[(i * (q + 1) + j) * (r + 1) + k];
                    let point = is_coordinate.select(to_quad(simd, point), one) * point.w;
                    (value, slope, bend) =
                        (value + point * u[0][i], slope + point * u[1][i], bend + point * u[2][i]);
                }
                (plain, du, duu) =
                    (plain + value * v[0][j], du + slope * v[0][j], duu + bend * v[0][j]);
                if q > 0 {
                    (dv, duv, dvv) =
                        (dv + value * v[1][j], duv + slope * v[1][j], dvv + value * v[2][j]);
                }
            }
            for (sums, w) in sums.iter_mut().zip(&w).take(if r > 0 { 3 } else { 1 }) {
                for (sum, &term) in sums.iter_mut().zip(&[plain, du, dv, duu, duv, dvv]) {
                    *sum += term * w[k];
                }
            }
        }
        let get = |order: usize, term: usize| DVec4::from_array(*sums[order][term]);
        Jet {
            point: get(0, 0),
            first: [get(0, 1), get(0, 2), get(1, 0)],
            second: [
                [get(0, 3), DVec4::ZERO, DVec4::ZERO],
                [get(0, 4), get(0, 5), DVec4::ZERO],
                [get(1, 1), get(1, 2), get(2, 0)],
            ],
        }
    }
}
