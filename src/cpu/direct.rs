//! Positions straight from the spline, for batches that would not repay a table: a few points,
//! many small curves, or one with more control points than there are parameters.
//!
//! One vector holds a homogeneous point.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f64x4};

use super::lanes::{BLOCK, load_quad, store_point, vectorized};
use crate::batch::{Job, Quantities};
use crate::prepare::{Locator, Quad};
use crate::{Knots, MAX_DEGREE, ScalarsMut, Side, SplineView, simd};

/// Up to this many rows, setting up a job costs more than they do.
const FEW_ROWS: usize = 4;
/// With more control points than this, a piece is unlikely to be in the cache.
const CACHED_POINTS: usize = 1 << 15;

/// Whether [`curve`] can answer a job.
#[inline]
pub(super) fn suits_curve(job: &Job<'_>, spline: SplineView<'_>) -> bool {
    job.axes == 1
        && job.is_ordinary()
        && Quad::holds(spline)
        && job.query.quantities == Quantities::default()
}

/// Evaluates the positions at a few parameters, unless there is anything unusual about them.
#[inline]
pub(super) fn try_few(spline: SplineView<'_>, parameters: &[f64], out: ScalarsMut<'_>) -> bool {
    let (ScalarsMut::F64(out), axes) = (out, spline.knots.len()) else { return false };
    let rows = parameters.len() / axes;
    let mut values = parameters.iter().zip(spline.knots.iter().cycle());
    let suits = rows <= FEW_ROWS
        && out.len() == rows * spline.dimension
        && Quad::holds(spline)
        && values.all(|(t, knots)| (knots.domain()[0]..=knots.domain()[1]).contains(t));
    if suits {
        few(spline, parameters, out);
    }
    suits
}

fn few(spline: SplineView<'_>, parameters: &[f64], out: &mut [f64]) {
    let (rational, dimension) = (spline.weights.is_some(), spline.dimension);
    vectorized!(simd::best(), simd => {
        for (row, at) in parameters.chunks(spline.knots.len()).enumerate() {
            let point = match spline.knots {
                [knots] if knots.degree() == 3 => {
                    let polygon = &mut [f64x4::splat(simd, 0.0); 4];
                    de_boor(simd, spline, knots.span(at[0], Side::Right), at[0], polygon)
                }
                _ => tensor_point(simd, spline, at),
            };
            store_point(point, rational, dimension, out, row * dimension);
        }
    });
}

/// Evaluates a block of parameters that lie in a curve's domain.
pub(super) fn curve(
    level: Level,
    curve: SplineView<'_>,
    locator: Option<&Locator>,
    parameters: &[f64],
    out: &mut [f64],
) {
    let (knots, rational, dimension) = (&curve.knots[0], curve.weights.is_some(), curve.dimension);
    let spans = &mut [0; BLOCK][..parameters.len()];
    vectorized!(level, simd => {
        find_spans(knots, locator, parameters, spans);
        if knots.point_count() > CACHED_POINTS {
            warm(curve, spans);
        }
        let (rows, zero) = (spans.iter().zip(parameters).enumerate(), f64x4::splat(simd, 0.0));
        // A polygon of constant length stays in registers.
        if knots.degree() == 3 {
            for (row, (&span, &t)) in rows {
                let point = de_boor(simd, curve, span as usize, t, &mut [zero; 4]);
                store_point(point, rational, dimension, out, row * dimension);
            }
        } else {
            let polygon = &mut [zero; MAX_DEGREE + 1][..=knots.degree()];
            for (row, (&span, &t)) in rows {
                let point = de_boor(simd, curve, span as usize, t, polygon);
                store_point(point, rational, dimension, out, row * dimension);
            }
        }
    });
}

#[cfg_attr(optimized, inline(always))]
fn find_spans(knots: &Knots, locator: Option<&Locator>, parameters: &[f64], spans: &mut [u32]) {
    if let Some(locator) = locator {
        locator.pieces(parameters, spans);
        return spans.iter_mut().for_each(|piece| *piece = locator.spans()[*piece as usize]);
    }
    // All rows halve their ranges together, so that no comparison waits for the one before.
    let last = knots.span(knots.domain()[1], Side::Left);
    let (values, mut range) = (knots.values(), last + 1 - knots.degree());
    spans.fill(knots.degree() as u32);
    while range > 1 {
        let half = range / 2;
        for (span, &t) in spans.iter_mut().zip(parameters) {
            let probe = *span + half as u32;
            *span = std::hint::select_unpredictable(values[probe as usize] <= t, probe, *span);
        }
        range -= half;
    }
}

/// Touches both ends of every row's knots and points, so that their cache misses overlap.
#[cfg_attr(optimized, inline(always))]
fn warm(curve: SplineView<'_>, spans: &[u32]) {
    let (knots, degree, mut seen) = (curve.knots[0].values(), curve.knots[0].degree(), 0);
    for span in spans.iter().map(|&span| span as usize) {
        let points =
            &curve.coordinates[(span - degree) * curve.dimension..(span + 1) * curve.dimension];
        let ends =
            [knots[span + 1 - degree], knots[span + degree], points[0], points[points.len() - 1]];
        seen ^= ends.iter().fold(0, |bits, value| bits ^ value.to_bits());
    }
    std::hint::black_box(seen);
}

/// A homogeneous control point. Lanes that it does not fill hold some finite number.
#[cfg_attr(optimized, inline(always))]
fn control_point<S: Simd>(simd: S, spline: SplineView<'_>, index: usize) -> f64x4<S> {
    let start = index * spline.dimension;
    match (spline.coordinates.get(start..start + 4), spline.weights) {
        (Some(point), None) => f64x4::from_slice(simd, point),
        (Some(&[x, y, z, _]), Some(weights)) => {
            f64x4::load_array(simd, [x, y, z, 1.0]) * weights[index]
        }
        _ => load_quad(simd, &Quad::homogeneous(spline, index, Quad::default())),
    }
}

/// De Boor's algorithm, as in the reference. `polygon` has room for exactly one piece.
#[cfg_attr(optimized, inline(always))]
fn de_boor<S: Simd>(
    simd: S,
    curve: SplineView<'_>,
    span: usize,
    t: f64,
    polygon: &mut [f64x4<S>],
) -> f64x4<S> {
    let degree = polygon.len() - 1;
    let knots = &curve.knots[0].values()[span + 1 - degree..][..2 * degree];
    for (j, point) in polygon.iter_mut().enumerate() {
        *point = control_point(simd, curve, span - degree + j);
    }
    for level in 1..degree + 1 {
        for j in 0..degree + 1 - level {
            let (low, high) = (knots[j + level - 1], knots[j + degree]);
            let passed = (t - low) / (high - low);
            // Uneven weights would magnify the rounding of `1 - passed`.
            let kept =
                if curve.weights.is_some() { (high - t) / (high - low) } else { 1.0 - passed };
            polygon[j] = polygon[j + 1].mul_add(passed, polygon[j] * kept);
        }
    }
    polygon[0]
}

/// A point of any spline, as the sum of its piece's control points times their B-splines.
#[cfg_attr(optimized, inline(always))]
fn tensor_point<S: Simd>(simd: S, spline: SplineView<'_>, at: &[f64]) -> f64x4<S> {
    let basis = |axis: usize| {
        let knots = spline.knots.get(axis)?;
        Some(knots.basis_in_span(knots.span(at[axis], Side::Right), at[axis], 0))
    };
    let (bases, strides) = ([basis(0), basis(1), basis(2)], spline.strides());
    let [u, v, w] =
        bases.each_ref().map(|b| b.as_ref().map_or((0, &[1.0][..]), |b| (b.first(), b.values())));
    let mut sum = f64x4::splat(simd, 0.0);
    for (k, c) in (w.0..).zip(w.1) {
        for (i, a) in (u.0..).zip(u.1) {
            let mut line = f64x4::splat(simd, 0.0);
            for (j, &b) in (v.0..).zip(v.1) {
                line = control_point(simd, spline, i * strides[0] + j * strides[1] + k)
                    .mul_add(b, line);
            }
            sum = line.mul_add(a * c, sum);
        }
    }
    sum
}
