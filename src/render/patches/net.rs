//! The Bezier net of one rectangle of a surface, and how much it bends.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::OnceLock;

use glam::{DVec2, DVec3, DVec4, Vec3, Vec4, Vec4Swizzles};

use crate::polynomial::bernstein;
use crate::spatial::Aabb;
use crate::{Jet, Knots, MAX_DEGREE, Side, Surface};

/// Second derivatives are sampled. This covers what lies between the samples.
pub const BETWEEN_SAMPLES: f64 = 1.15;
/// How unevenly the mixed derivative may be shared between the axes. More gives needles.
pub const MAX_SHARE: f64 = 8.0;
/// A patch's scale, if it is only a point. Its square must not underflow.
pub const LEAST_SCALE: f32 = 1e-18;
/// Weights are stored as fractions of the largest in their patch, and no less than this.
pub const LEAST_WEIGHT: f64 = 1e-12;

/// The Bezier extraction operator: the matrix from a span's control points to the Bezier points of
/// an interval in that span.
pub struct Extraction {
    columns: Range<usize>,
    factors: Vec<f64>,
}

impl Extraction {
    /// The control points that an interval starting at `start` depends on.
    pub fn support(knots: &Knots, start: f64) -> Range<usize> {
        let span = knots.span(start, Side::Right);
        span - knots.degree()..span + 1
    }

    /// The degree is raised until there are at least `least_order` points.
    pub fn new(knots: &Knots, interval: [f64; 2], least_order: usize) -> Self {
        let (degree, columns) = (knots.degree(), Self::support(knots, interval[0]));
        let factors = knots.extraction_operator(columns.end - 1, interval);
        (degree + 1..least_order)
            .fold(Self { columns, factors }, |extraction, _| extraction.elevated())
    }

    fn elevated(self) -> Self {
        let (width, order) = (self.columns.len(), self.order());
        let at = |index: usize| self.factors.get(index).copied().unwrap_or(0.0);
        let factor = |index: usize| {
            let share = (index / width) as f64 / order as f64;
            share * at(index.wrapping_sub(width)) + (1.0 - share) * at(index)
        };
        Self { factors: (0..(order + 1) * width).map(factor).collect(), columns: self.columns }
    }

    /// The control points that it takes.
    pub fn columns(&self) -> Range<usize> {
        self.columns.clone()
    }

    pub fn order(&self) -> usize {
        self.factors.len() / self.columns.len()
    }

    /// The operator that gives only the first point, or only the last.
    pub fn end(&self, is_far: bool) -> Self {
        let width = self.columns.len();
        let row = if is_far { self.order() - 1 } else { 0 };
        Self { columns: self.columns.clone(), factors: self.factors[row * width..][..width].into() }
    }

    /// Each Bezier point as pairs of a control point's index and its factor.
    pub fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = (usize, f64)>> {
        let rows = self.factors.chunks_exact(self.columns.len());
        rows.map(|row| self.columns.clone().zip(row.iter().copied()))
    }
}

/// A rational Bezier patch, or a curve if one order is 1.
pub struct BezierNet {
    pub orders: [usize; 2],
    /// Weighted coordinates and the weight, with v varying fastest.
    pub points: Vec<DVec4>,
}

pub fn unweighted(point: DVec4) -> DVec3 {
    point.xyz() / point.w
}

impl BezierNet {
    /// The net of a rectangle, measured from `origin`.
    pub fn new(surface: &Surface, [along_u, along_v]: [&Extraction; 2], origin: DVec3) -> Self {
        let (view, stride) = (surface.view(), surface.sizes()[1]);
        let weighted =
            |index| (view.control_point_in_space(index) - origin).extend(1.0) * view.weight(index);
        let orders = [along_u.order(), along_v.order()];
        let mut across: Vec<DVec4> = Vec::with_capacity(along_u.columns.len() * orders[1]);
        for i in along_u.columns.clone() {
            let sum = |row| Iterator::map(row, |(j, f): (usize, f64)| f * weighted(i * stride + j));
            across.extend(along_v.rows().map(|row| sum(row).sum::<DVec4>()));
        }
        let mut points = vec![DVec4::ZERO; orders[0] * orders[1]];
        for (line, row) in points.chunks_exact_mut(orders[1]).zip(along_u.rows()) {
            for ((_, factor), source) in row.zip(across.chunks_exact(orders[1])) {
                line.iter_mut().zip(source).for_each(|(point, part)| *point += factor * *part);
            }
        }
        Self { orders, points }
    }

    /// Appends the points as offsets from the middle of their box, in units of a scale, so that a
    /// small patch has as good normals as a large one. Gives that middle, half the box, and the scale.
    pub fn normalize_into(&self, points: &mut Vec<Vec4>) -> (Vec3, Vec3, f32) {
        let Aabb { low, high } = self.points.iter().copied().map(unweighted).collect();
        let center = low.midpoint(high).as_vec3();
        let middle = center.as_dvec3();
        let extent = (high - middle).max(middle - low).as_vec3();
        let scale = extent.max_element().max(LEAST_SCALE);
        let heaviest = self.points.iter().map(|point| point.w).fold(0.0, f64::max);
        points.extend(self.points.iter().map(|&point| {
            let offset = (unweighted(point) - middle) / f64::from(scale);
            (offset.extend(1.0) * (point.w / heaviest).max(LEAST_WEIGHT)).as_vec4()
        }));
        (center, extent, scale)
    }

    /// Numbers `b` for which a triangle over steps `h` is within `(b · h²) / 8` of the patch.
    pub fn second_derivative_bounds(&self) -> DVec2 {
        let [order_u, order_v] = self.orders;
        let mut most = DVec3::ZERO;
        let mut curves = vec![[DVec4::ZERO; 3]; order_v];
        for along_u in samples(order_u).chunks_exact(order_u) {
            for (j, curve) in curves.iter_mut().enumerate() {
                *curve = derivatives(along_u, |i| self.points[i * order_v + j]);
            }
            for along_v in samples(order_v).chunks_exact(order_v) {
                let [[point, v, vv], [u, uv, _], [uu, ..]] =
                    [0, 1, 2].map(|du| derivatives(along_v, |j| curves[j][du]));
                let second = Jet::from_weighted(point, [u, v], [uu, uv, vv]).second;
                most = most.max(second.map(DVec3::length_squared).into());
            }
        }
        let [uu, uv, vv] = most.to_array().map(|square| BETWEEN_SAMPLES * square.sqrt());
        let share = if uu == vv { 1.0 } else { (uu / vv).sqrt().clamp(1.0 / MAX_SHARE, MAX_SHARE) };
        DVec2::new(uu + uv * share, vv + uv / share)
    }
}

fn derivatives(basis: &[DVec3], point: impl Fn(usize) -> DVec4) -> [DVec4; 3] {
    basis.iter().enumerate().fold([DVec4::ZERO; 3], |[value, first, second], (index, factor)| {
        let point = point(index);
        [value + factor.x * point, first + factor.y * point, second + factor.z * point]
    })
}

/// The Bernstein polynomials and two derivatives at Chebyshev points, which crowd towards the
/// ends as a polynomial's swings do.
fn samples(order: usize) -> &'static [DVec3] {
    static TABLES: [OnceLock<Vec<DVec3>>; MAX_DEGREE + 1] = [const { OnceLock::new() }; _];
    TABLES[order - 1].get_or_init(|| {
        let steps = (3 * order / 2).next_multiple_of(2).saturating_sub(2).max(2);
        let at = |step: usize| {
            let t = 0.5 - 0.5 * (PI * step as f64 / steps as f64).cos();
            let rows = bernstein(order - 1, t);
            (0..order).map(move |i| DVec3::from(rows.map(|row| row[i])))
        };
        (0..=steps).flat_map(at).collect()
    })
}
