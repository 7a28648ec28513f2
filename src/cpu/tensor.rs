//! Positions at scattered parameters of a surface or volume, from tables of its B-splines.
//!
//! One vector holds four B-splines in the first pass, and a homogeneous point in the second.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x4};

use super::lanes::{bezier, load_quad, sized, store_point};
use super::scattered::BLOCK;
use crate::SplineView;
use crate::prepare::{BezierTable, Locator, Quad};

/// The B-splines of each axis at each row of a block.
pub(super) type Scratch = [Vec<[f64; 4]>; 3];

pub(super) struct Tensor<'a> {
    pub spline: SplineView<'a>,
    pub locators: &'a [Locator],
    pub bases: &'a [BezierTable],
    pub net: &'a [Quad],
}

impl Tensor<'_> {
    /// Evaluates a block of parameters that lie in the domain.
    pub fn positions(
        &self,
        level: Level,
        parameters: &[f64],
        values: &mut Scratch,
        out: &mut [f64],
    ) {
        let mut corners = [0; BLOCK];
        let corners = &mut corners[..parameters.len() / self.bases.len()];
        // A constant degree unrolls the loops over coefficients.
        for (axis, (basis, values)) in self.bases.iter().zip(values.iter_mut()).enumerate() {
            let values = sized(values, corners.len() * basis.planes);
            dispatch!(level, simd => match basis.degree {
                1 => self.basis(simd, axis, 1, parameters, corners, values),
                2 => self.basis(simd, axis, 2, parameters, corners, values),
                3 => self.basis(simd, axis, 3, parameters, corners, values),
                degree => self.basis(simd, axis, degree, parameters, corners, values),
            });
        }
        dispatch!(level, simd => match (self.bases.len(), self.spline.degrees()) {
            (2, [1, 1, _]) => self.surface(simd, [1, 1], corners, values, out),
            (2, [2, 2, _]) => self.surface(simd, [2, 2], corners, values, out),
            (2, [3, 3, _]) => self.surface(simd, [3, 3], corners, values, out),
            (2, [p, q, _]) => self.surface(simd, [p, q], corners, values, out),
            (_, [3, 3, 3]) => self.volume(simd, [3, 3, 3], corners, values, out),
            (_, degrees) => self.volume(simd, degrees, corners, values, out),
        });
    }

    /// Evaluates one axis, and adds its share to the index of each row's first control point.
    #[inline(always)]
    fn basis<S: Simd>(
        &self,
        simd: S,
        axis: usize,
        degree: usize,
        parameters: &[f64],
        corners: &mut [usize],
        values: &mut [[f64; 4]],
    ) {
        let (locator, table) = (&self.locators[axis], &self.bases[axis]);
        let (stride, planes) = (self.spline.strides()[axis], degree / 4 + 1);
        let (ranges, spans, coefficients) =
            (&table.pieces[..], locator.spans(), &table.coefficients[..]);
        let rows = corners.iter_mut().zip(values.chunks_exact_mut(planes));
        for ((corner, values), &t) in rows.zip(parameters[axis..].iter().step_by(self.bases.len()))
        {
            let piece = locator.piece(t);
            let [start, inverse_width] = ranges[piece];
            *corner += (spans[piece] as usize - degree) * stride;
            for (plane, value) in values.iter_mut().enumerate() {
                let first = (piece * planes + plane) * (degree + 1);
                let polygon = &coefficients[first..first + degree + 1];
                bezier(simd, polygon, (t - start) * inverse_width).store_array(value);
            }
        }
    }

    #[inline(always)]
    fn surface<S: Simd>(
        &self,
        simd: S,
        [p, q]: [usize; 2],
        corners: &[usize],
        values: &Scratch,
        out: &mut [f64],
    ) {
        let (rational, dimension) = (self.spline.weights.is_some(), self.spline.dimension);
        let stride = self.spline.strides()[0];
        let bases = rows_of(&values[0], p).zip(rows_of(&values[1], q));
        for (row, (&corner, (u, v))) in corners.iter().zip(bases).enumerate() {
            let point = patch(simd, self.net, corner, stride, &u[..=p], &v[..=q]);
            store_point(point, rational, dimension, out, row * dimension);
        }
    }

    #[inline(always)]
    fn volume<S: Simd>(
        &self,
        simd: S,
        [p, q, r]: [usize; 3],
        corners: &[usize],
        values: &Scratch,
        out: &mut [f64],
    ) {
        let (rational, dimension) = (self.spline.weights.is_some(), self.spline.dimension);
        let [layer, stride, _] = self.spline.strides();
        let bases = rows_of(&values[0], p).zip(rows_of(&values[1], q)).zip(rows_of(&values[2], r));
        for (row, (&corner, ((u, v), w))) in corners.iter().zip(bases).enumerate() {
            let mut point = f64x4::splat(simd, 0.0);
            for (i, &u) in u[..=p].iter().enumerate() {
                let patch = patch(simd, self.net, corner + i * layer, stride, &v[..=q], &w[..=r]);
                point = patch.mul_add(u, point);
            }
            store_point(point, rational, dimension, out, row * dimension);
        }
    }
}

#[inline(always)]
fn rows_of(values: &[[f64; 4]], degree: usize) -> std::slice::ChunksExact<'_, f64> {
    values.as_flattened().chunks_exact(4 * (degree / 4 + 1))
}

/// The sum of `u[i] v[j] net[corner + i stride + j]`.
#[inline(always)]
fn patch<S: Simd>(
    simd: S,
    net: &[Quad],
    corner: usize,
    stride: usize,
    u: &[f64],
    v: &[f64],
) -> f64x4<S> {
    let mut sum = f64x4::splat(simd, 0.0);
    for (i, &u) in u.iter().enumerate() {
        let first = corner + i * stride;
        let points = &net[first..first + v.len()];
        let mut line = load_quad(simd, &points[0]) * v[0];
        for (point, &v) in points[1..].iter().zip(&v[1..]) {
            line = load_quad(simd, point).mul_add(v, line);
        }
        sum = line.mul_add(u, sum);
    }
    sum
}
