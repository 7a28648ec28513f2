//! Comparing some rows of a result with the f64 reference.

use anyhow::{Result, bail, ensure};
use deboor::glam::DVec3;
use deboor::gpu::Precision;
use deboor::{Batch, Spline};
use rayon::prelude::*;

use super::inputs::{Number, Stream};

/// The reference is slow, so it is timed, and errors are measured, on at most this many rows.
const SAMPLED: usize = 2000;

/// What a row holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    Position,
    /// The position and the unit normal of a surface in space.
    Normal,
    /// The first derivative along the first axis.
    Derivative,
}

fn along<const N: usize>(axis: usize) -> [usize; N] {
    std::array::from_fn(|other| usize::from(other == axis))
}

impl Quantity {
    pub fn ask<const N: usize>(self, batch: Batch<'_, N>) -> Batch<'_, N> {
        match self {
            Self::Position => batch,
            Self::Normal => batch.normals(),
            Self::Derivative => batch.derivative(along::<N>(0)),
        }
    }

    /// Words to put after a description of the sites.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Position => "",
            Self::Normal => ", with normals",
            Self::Derivative => ", first derivative",
        }
    }

    /// The bound of docs/accuracy.md, for degrees up to 7.
    fn bound(self, precision: Precision) -> f64 {
        match (self, precision) {
            (Self::Position, Precision::F64) => 1e-13,
            (Self::Position, _) => 2e-6,
            (_, Precision::F64) => 1e-11,
            _ => 1e-4,
        }
    }
}

/// The two partial derivatives that a normal is made of.
struct Partials(DVec3, DVec3);

impl Partials {
    /// The least relative error in the partials that would explain an error in the normal. Where
    /// they are nearly parallel, a small one turns the normal a long way.
    fn error_behind(&self, normal: DVec3) -> f64 {
        let Self(du, dv) = self;
        let cross = du.cross(*dv);
        let turn = (normal - cross.normalize()).abs().max_element();
        turn * cross.length() / (du.length().max(dv.length()) * (du.length() + dv.length()))
    }
}

/// The reference's values at the first row, the last, and some between.
pub struct Sample {
    pub rows: Vec<usize>,
    quantity: Quantity,
    values: Vec<Vec<f64>>,
    partials: Vec<Partials>,
}

/// One row at random from each of some equal ranges, since an even step could miss a column.
pub fn sampled_rows(count: usize) -> Vec<usize> {
    let ranges = count.min(SAMPLED);
    let row = |range: usize| {
        let start = range * count / ranges;
        let end = (range + 1) * count / ranges;
        start + (Stream::Samples.unit(range) * (end - start) as f64) as usize
    };
    let mut rows: Vec<usize> = (0..ranges).map(row).collect();
    rows[0] = 0;
    rows[ranges - 1] = count - 1;
    rows
}

impl Sample {
    /// Each spline has `sites` rows in turn, and `at` gives the parameters of one of those.
    pub fn new<const N: usize>(
        splines: &[Spline<N>],
        sites: usize,
        quantity: Quantity,
        at: impl Fn(usize) -> [f64; N],
    ) -> Result<Self> {
        let rows = sampled_rows(splines.len() * sites);
        let mut values = Vec::new();
        let mut partials = Vec::new();
        for row in &rows {
            let spline = &splines[row / sites];
            let at = at(row % sites);
            values.push(match quantity {
                Quantity::Derivative => spline.derivative(at, along::<N>(0))?,
                _ => spline.point(at)?,
            });
            if quantity == Quantity::Normal {
                let partial = |axis| spline.derivative_as(at, along::<N>(axis));
                partials.push(Partials(partial(0)?, partial(1)?));
            }
        }
        Ok(Self { rows, quantity, values, partials })
    }

    /// The sampled rows of a whole result, in which every number must be finite.
    pub fn pick<T: Number>(&self, result: &[T], columns: usize) -> Result<Vec<f64>> {
        let is_finite = |run: &[T]| run.iter().all(|&number| number.into().is_finite());
        ensure!(result.par_chunks(1 << 16).all(is_finite), "some results are NaN or infinite");
        let numbers = self.rows.iter().flat_map(|row| &result[row * columns..][..columns]);
        Ok(numbers.map(|&number| number.into()).collect())
    }

    /// The largest error of the sampled rows, relative to the largest value. Their first columns
    /// count, and `found` may have more.
    pub fn error(&self, found: &[f64]) -> Result<f64> {
        let mut largest = f64::MIN_POSITIVE;
        let mut error = 0.0f64;
        for ((row, expected), found) in self.rows.iter().zip(&self.values).zip(self.split(found)) {
            // `max` would drop a NaN.
            if let Some(number) = found.iter().find(|number| !number.is_finite()) {
                bail!("row {row} holds {number}");
            }
            for (expected, found) in expected.iter().zip(found) {
                largest = largest.max(expected.abs());
                error = error.max((found - expected).abs());
            }
        }
        Ok(error / largest)
    }

    /// [`error`](Self::error), if it and that of any normals are within the manual's bounds.
    pub fn check(&self, found: &[f64], precision: Precision) -> Result<f64> {
        let error = self.error(found)?;
        let bound = match self.quantity {
            Quantity::Normal => Quantity::Position.bound(precision),
            quantity => quantity.bound(precision),
        };
        ensure!(error <= bound, "the error is {error:.1e}, and the bound {bound:.0e}");
        let bound = Quantity::Derivative.bound(precision);
        for ((row, partials), found) in self.rows.iter().zip(&self.partials).zip(self.split(found))
        {
            let error = partials.error_behind(DVec3::from_slice(&found[3..]));
            ensure!(
                error <= bound,
                "the normal of row {row} has an error of {error:.1e}, and the bound is {bound:.0e}"
            );
        }
        Ok(error)
    }

    fn split<'a>(&self, found: &'a [f64]) -> impl Iterator<Item = &'a [f64]> {
        found.chunks_exact(found.len() / self.rows.len())
    }
}

#[cfg(test)]
mod tests {
    use deboor::{Knots, Surface};

    use super::*;

    #[test]
    fn the_sample_has_both_ends_and_no_row_twice() {
        for count in [1, 2, 1999, 2001, 1 << 27] {
            let rows = sampled_rows(count);
            assert_eq!([rows[0], rows[rows.len() - 1]], [0, count - 1]);
            assert!(rows.is_sorted_by(|a, b| a < b));
        }
    }

    #[test]
    fn nan_a_wrong_point_and_a_wrong_normal_all_fail() {
        let knots = [Knots::bezier(1).unwrap(), Knots::bezier(1).unwrap()];
        let corners = [DVec3::ZERO, DVec3::Y, DVec3::X, DVec3::X + DVec3::Y];
        let square = [Surface::new(knots, &corners).unwrap()];
        let sample = Sample::new(&square, 1, Quantity::Normal, |_| [1.0, 0.5]).unwrap();
        let check = |row: [f64; 6]| sample.check(&row, Precision::F32).map_err(|it| it.to_string());
        assert_eq!(check([1.0, 0.5, 1e-6, 0.0, 0.0, 1.0]), Ok(1e-6));
        assert!(check([1.0, f64::NAN, 0.0, 0.0, 0.0, 1.0]).unwrap_err().contains("NaN"));
        assert!(check([1.0, 0.5, 3e-6, 0.0, 0.0, 1.0]).unwrap_err().contains("3.0e-6"));
        assert!(check([1.0, 0.5, 0.0, 1e-3, 0.0, 1.0]).unwrap_err().contains("normal of row 0"));
        assert!(sample.pick(&[0.0, f32::NAN], 1).is_err());
    }
}
