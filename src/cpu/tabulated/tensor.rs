//! The net of a surface or volume, summed by its B-splines: one vector holds two homogeneous points.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f64x4, f64x8};

use super::bases::Bases;
use crate::SplineView;
use crate::cpu::jets::{Group, Jets};
use crate::cpu::lanes::{
    BLOCK, LANES, Lanes, for_unrolling, prefetch_ahead, store_points, transposed, vectorized,
};
use crate::prepare::{Quad, QuadNet};

/// A block of rows whose [`Bases`] are known.
pub(super) struct Tensor<'a> {
    pub spline: SplineView<'a>,
    pub net: &'a QuadNet,
    pub bases: &'a Bases,
    pub parameters: &'a [f64],
}

/// The lengths of the loops over a net. Constants unroll them.
#[derive(Clone, Copy)]
struct Degrees {
    /// Only a volume has layers.
    layers: Option<usize>,
    lines: usize,
    points: usize,
}

impl Degrees {
    #[cfg_attr(optimized, inline(always))]
    fn surface(lines: usize, points: usize) -> Self {
        Self { layers: None, lines, points }
    }

    #[cfg_attr(optimized, inline(always))]
    fn volume([layers, lines, points]: [usize; 3]) -> Self {
        Self { layers: Some(layers), lines, points }
    }

    #[cfg_attr(optimized, inline(always))]
    fn axes(self) -> usize {
        2 + usize::from(self.layers.is_some())
    }
}

/// By the orders of derivative across layers, across lines and along them; each in two halves.
type Sums<S, const ORDERS: usize> = [[[f64x8<S>; ORDERS]; ORDERS]; ORDERS];

impl Tensor<'_> {
    pub fn sum(&self, level: Level, order: usize, jets: &mut Jets, out: &mut [f64]) {
        let (axes, degrees @ [p, q, _]) = (self.spline.knots.len(), self.spline.degrees());
        let any = if axes == 2 { Degrees::surface(p, q) } else { Degrees::volume(degrees) };
        if order == 0 {
            return vectorized!(level, simd => match for_unrolling((axes, degrees)) {
                // This one is twice as fast even where it is not unrolled.
                _ if matches!((axes, degrees), (2, [3, 3, _])) => {
                    self.positions(simd, Degrees::surface(3, 3), out)
                }
                Some((2, [1, 1, _])) => self.positions(simd, Degrees::surface(1, 1), out),
                Some((2, [2, 2, _])) => self.positions(simd, Degrees::surface(2, 2), out),
                Some((3, [3, 3, 3])) => self.positions(simd, Degrees::volume([3, 3, 3]), out),
                _ => self.positions(simd, any, out),
            });
        }
        vectorized!(level, simd => match (order, for_unrolling((axes, degrees))) {
            (1, Some((2, [3, 3, _]))) => self.derivatives::<_, 2>(simd, Degrees::surface(3, 3), jets, out),
            (2, Some((2, [3, 3, _]))) => self.derivatives::<_, 3>(simd, Degrees::surface(3, 3), jets, out),
            (1, _) => self.derivatives::<_, 2>(simd, any, jets, out),
            _ => self.derivatives::<_, 3>(simd, any, jets, out),
        });
    }

    #[cfg_attr(optimized, inline(always))]
    fn positions<S: Simd>(&self, simd: S, degrees: Degrees, out: &mut [f64]) {
        let (rational, dimension) = (self.spline.weights.is_some(), self.spline.dimension);
        let (net, axes) = (self.net::<1>(degrees), degrees.axes());
        for (group, parameters) in
            self.parameters.chunks(axes * LANES).take(BLOCK / LANES).enumerate()
        {
            prefetch_ahead(simd, parameters, axes * 64);
            let mut points = [f64x4::splat(simd, 0.0); LANES];
            for (lane, point) in points.iter_mut().enumerate() {
                let (even, odd) = net.sum(simd, group * LANES + lane)[0][0][0].split();
                *point = even + odd;
            }
            store_points(simd, points, rational, dimension, &mut out[group * LANES * dimension..]);
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn derivatives<S: Simd, const ORDERS: usize>(
        &self,
        simd: S,
        degrees: Degrees,
        jets: &mut Jets,
        out: &mut [f64],
    ) {
        let (net, axes) = (self.net::<ORDERS>(degrees), degrees.axes());
        let mut rows = [[[[Quad::default(); LANES]; ORDERS]; ORDERS]; ORDERS];
        for (group, parameters) in self.parameters.chunks(axes * LANES).enumerate() {
            let (first, count) = (group * LANES, LANES.min(parameters.len() / axes));
            prefetch_ahead(simd, parameters, axes * 64);
            for (lane, row) in (0..count).zip(first..) {
                let sums = net.sum(simd, row);
                each_order::<ORDERS>(
                    axes,
                    #[inline(always)]
                    |[a, b, c]| {
                        let (even, odd): (f64x4<S>, _) = sums[a][b][c].split();
                        (even + odd).store_array(&mut rows[a][b][c][lane]);
                    },
                );
            }
            let Group { values, gains, .. } = jets.group();
            each_order::<ORDERS>(
                axes,
                #[inline(always)]
                |[a, b, c]| {
                    values[(a * ORDERS + b) * ORDERS + c] =
                        transposed(simd, &rows[a][b][c]).store();
                },
            );
            for (gain, gains) in gains.iter_mut().zip(&self.bases.gains[..axes]) {
                *gain = Lanes(gains.as_chunks().0[group]);
            }
            jets.push(simd, first, count, out);
        }
        jets.flush(simd, out);
    }

    #[cfg_attr(optimized, inline(always))]
    fn net<const ORDERS: usize>(&self, degrees: Degrees) -> WeightedNet<'_, ORDERS> {
        let (strides, lines) =
            (self.net.strides.map(|stride| stride as u32 as usize), degrees.axes() - 2);
        let basis = |axis: usize, degree: usize| {
            bytemuck::cast_slice(&self.bases.values[axis][..BLOCK * ORDERS * padded(degree) / 4])
        };
        WeightedNet {
            points: &self.net.points,
            strides: [strides[0], strides[lines]],
            degrees,
            corners: &self.bases.corners,
            bases: [
                basis(0, degrees.layers.unwrap_or(degrees.lines)),
                basis(lines, degrees.lines),
                basis(lines + 1, degrees.points),
            ],
        }
    }
}

/// A net with the B-splines across its layers, across its lines and along them.
struct WeightedNet<'a, const ORDERS: usize> {
    points: &'a [Quad],
    /// From one layer to the next, and from one line to the next.
    strides: [usize; 2],
    degrees: Degrees,
    corners: &'a [u32; BLOCK],
    bases: [&'a [f64]; 3],
}

impl<const ORDERS: usize> WeightedNet<'_, ORDERS> {
    #[cfg_attr(optimized, inline(always))]
    fn sum<S: Simd>(&self, simd: S, row: usize) -> Sums<S, ORDERS> {
        let mut sums = [[[f64x8::splat(simd, 0.0); ORDERS]; ORDERS]; ORDERS];
        let corner = self.corners[row] as usize;
        let Some(degree) = self.degrees.layers else {
            sums[0] = self.layer(simd, row, corner);
            return sums;
        };
        let across = self.basis(0, degree, row);
        for i in 0..degree + 1 {
            let layer = self.layer(simd, row, corner + i * self.strides[0]);
            each_order::<ORDERS>(
                3,
                #[inline(always)]
                |[a, b, c]| {
                    sums[a][b][c] =
                        layer[b][c].mul_add(across[a * padded(degree) + i], sums[a][b][c]);
                },
            );
        }
        sums
    }

    /// An even degree reads one point too many of each line, whose B-spline is zero.
    #[cfg_attr(optimized, inline(always))]
    fn layer<S: Simd>(&self, simd: S, row: usize, corner: usize) -> [[f64x8<S>; ORDERS]; ORDERS] {
        let Degrees { lines, points, .. } = self.degrees;
        let (across, along) = (self.basis(1, lines, row), self.basis(2, points, row));
        let (zero, pairs) = (f64x8::splat(simd, 0.0), points / 2 + 1);
        let mut sums = [[zero; ORDERS]; ORDERS];
        // The same length for every row, so that one check of the bounds serves all its points.
        let piece = &self.points[corner..corner + lines * self.strides[1] + 2 * pairs];
        for pair in 0..pairs {
            let mut columns = [zero; ORDERS];
            for i in 0..lines + 1 {
                let start = i * self.strides[1] + 2 * pair;
                let two = f64x8::from_slice(simd, bytemuck::cast_slice(&piece[start..start + 2]));
                for (b, column) in columns.iter_mut().enumerate() {
                    let factor = across[b * padded(lines) + i];
                    *column = if i == 0 { two * factor } else { two.mul_add(factor, *column) };
                }
            }
            each_order::<ORDERS>(
                2,
                #[inline(always)]
                |[_, b, c]| {
                    let j = c * padded(points) + 2 * pair;
                    let factors =
                        f64x4::splat(simd, along[j]).combine(f64x4::splat(simd, along[j + 1]));
                    sums[b][c] = if pair == 0 {
                        columns[b] * factors
                    } else {
                        columns[b].mul_add(factors, sums[b][c])
                    };
                },
            );
        }
        sums
    }

    #[cfg_attr(optimized, inline(always))]
    fn basis(&self, which: usize, degree: usize, row: usize) -> &[f64] {
        let length = ORDERS * padded(degree);
        &self.bases[which][row * length..][..length]
    }
}

/// The numbers that the B-splines of one order take up.
#[cfg_attr(optimized, inline(always))]
fn padded(degree: usize) -> usize {
    4 * (degree / 4 + 1)
}

/// Visits the indices of [`Sums`] whose total is below `ORDERS`.
#[cfg_attr(optimized, inline(always))]
fn each_order<const ORDERS: usize>(axes: usize, mut visit: impl FnMut([usize; 3])) {
    for a in 0..ORDERS {
        for b in 0..ORDERS {
            for c in 0..ORDERS {
                if a + b + c < ORDERS && (a == 0 || axes == 3) {
                    visit([a, b, c]);
                }
            }
        }
    }
}
