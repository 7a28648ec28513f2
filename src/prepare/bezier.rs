//! Piecewise Bezier tables: the cheapest form that is as stable as de Boor's algorithm at every
//! degree, and exact at the knots.

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};

use super::Locator;
use crate::{Knots, MAX_DEGREE, SplineView, binomial};

/// The quickest distance to a piece's end is `1 - s`, whose rounding error is magnified by the ratio
/// of the weights. Up to this ratio it stays inside the f64 bound.
const MAX_WEIGHT_RATIO: f64 = 100.0;

/// Four numbers that load as one vector and never straddle a cache line.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct Quad(pub [f64; 4]);

impl Deref for Quad {
    type Target = [f64; 4];
    #[inline(always)]
    fn deref(&self) -> &[f64; 4] {
        &self.0
    }
}

impl DerefMut for Quad {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64; 4] {
        &mut self.0
    }
}

impl Quad {
    /// Whether a spline's homogeneous control points fit a quad.
    #[inline]
    pub fn holds(spline: SplineView<'_>) -> bool {
        spline.dimension + usize::from(spline.weights.is_some()) <= 4
    }

    /// A control point of dimension 3 at most as `(w x, w y, w z, w)`, or a polynomial spline's
    /// point of dimension 4.
    #[inline(always)]
    pub fn homogeneous(spline: SplineView<'_>, index: usize) -> Self {
        let (point, weight) = (spline.control_point(index), spline.weight(index));
        let fill = [0.0, 0.0, 0.0, weight];
        Self(std::array::from_fn(|c| point.get(c).map_or(fill[c], |x| x * weight)))
    }
}

/// Quads that start on a cache line, so that a cubic piece takes two lines and not three.
#[derive(Clone, Debug)]
pub struct Quads(Vec<CacheLine>);

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([Quad; 2]);

impl Deref for Quads {
    type Target = [Quad];
    #[inline(always)]
    fn deref(&self) -> &[Quad] {
        bytemuck::cast_slice(&self.0)
    }
}

/// A function of one parameter whose values are `planes` quads, piece by piece.
#[derive(Clone, Debug)]
pub struct BezierTable {
    pub degree: usize,
    pub planes: usize,
    /// The start and the inverse width of each of the locator's pieces.
    pub pieces: Vec<[f64; 2]>,
    /// Whether the weights are so uneven that the distance to a piece's end must be measured.
    pub is_uneven: bool,
    /// By piece, then plane: `degree + 1` Bezier points, each times its binomial coefficient.
    pub coefficients: Quads,
}

impl BezierTable {
    /// `fill` gives the B-spline coefficients of one plane of the span that starts at a point.
    fn new(
        knots: &Knots,
        locator: &Locator,
        (planes, is_uneven): (usize, bool),
        fill: impl Fn(usize, usize, &mut [Quad]),
    ) -> Self {
        let (degree, spans) = (knots.degree(), locator.spans());
        let mut binomials = [0.0; MAX_DEGREE + 1];
        (0..=degree).for_each(|k| binomials[k] = binomial(degree, k));
        let mut lines =
            vec![CacheLine::zeroed(); (spans.len() * planes * (degree + 1)).div_ceil(2)];
        let mut polygons =
            bytemuck::cast_slice_mut::<_, Quad>(&mut lines).chunks_exact_mut(degree + 1);
        for (piece, &span) in spans.iter().enumerate() {
            let span = span as usize;
            let interval = [knots.values()[span], knots.values()[span + 1]];
            for (plane, polygon) in polygons.by_ref().take(planes).enumerate() {
                fill(span - degree, plane, polygon);
                knots.extract_bezier(span, interval, polygon, |p, q, [a, b]| {
                    Quad(std::array::from_fn(|c| a * p[c] + b * q[c]))
                });
                if piece + 1 == spans.len() {
                    // The piece that stands for the domain's end is the last one, backwards.
                    polygon.reverse();
                }
                for (point, binomial) in polygon.iter_mut().zip(&binomials) {
                    point.0 = point.map(|x| x * binomial);
                }
            }
        }
        let pieces = locator.breaks().windows(2).map(|b| [b[0], 1.0 / (b[1] - b[0])]).collect();
        Self { degree, planes, pieces, is_uneven, coefficients: Quads(lines) }
    }
}

/// What the position kernels read.
#[derive(Clone, Debug)]
pub enum Tables {
    /// The curve itself.
    Curve(BezierTable),
    /// The B-splines of each axis, and the homogeneous control points. Bezier nets are 16
    /// times as large for a bicubic surface, and 64 times for a volume.
    Tensor { bases: Vec<BezierTable>, net: Vec<Quad> },
}

impl Tables {
    /// `None` if a point does not fit a quad.
    pub fn new(spline: SplineView<'_>, locators: &[Locator]) -> Option<Self> {
        if !Quad::holds(spline) {
            return None;
        }
        let is_uneven = !has_even_weights(spline);
        if let [knots] = spline.knots {
            return Some(Self::Curve(BezierTable::new(
                knots,
                &locators[0],
                (1, is_uneven),
                |first, _, points| {
                    for (j, point) in points.iter_mut().enumerate() {
                        *point = Quad::homogeneous(spline, first + j);
                    }
                },
            )));
        }
        let bases = spline.knots.iter().zip(locators).map(|(knots, locator)| {
            BezierTable::new(
                knots,
                locator,
                ((knots.degree() + 1).div_ceil(4), is_uneven),
                |_, plane, points| {
                    for (lane, point) in points.iter_mut().skip(4 * plane).take(4).enumerate() {
                        point[lane] = 1.0;
                    }
                },
            )
        });
        let net = (0..spline.point_count()).map(|index| Quad::homogeneous(spline, index));
        Some(Self::Tensor { bases: bases.collect(), net: net.collect() })
    }
}

fn has_even_weights(spline: SplineView<'_>) -> bool {
    let weights = spline.weights.unwrap_or(&[1.0]);
    let (low, high) = weights.iter().fold((f64::MAX, 0.0), |(l, h), &w| (w.min(l), w.max(h)));
    high <= MAX_WEIGHT_RATIO * low
}
