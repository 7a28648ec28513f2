//! What a fit does between its points, where its residual says nothing.

use super::banded::support;
use crate::polynomial::{distance, lerp};
use crate::sort::Arrange;
use crate::{Spline, SplineError};

/// A fit swings when it leaves the box of its data by this share of the box's diagonal.
const FAR: f64 = 0.5;

/// The search for a swing looks under this many of the farthest control points.
const SUSPECTS: usize = 32;

/// The steps along each axis in which it crosses the support of each.
const STEPS: usize = 16;

/// A place where a fit lies far outside its data: farther from the box that holds the data than
/// half of that box's diagonal.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Swing<const N: usize> {
    /// The parameters of the farthest point that was found.
    pub parameters: [f64; N],
    /// Its distance from the box.
    pub distance: f64,
    /// The diagonal of the box.
    pub data_size: f64,
}

impl<const N: usize> Swing<N> {
    /// The widest swing of a spline within `domain`, about data with the given coordinates.
    pub(super) fn find(
        spline: &Spline<N>,
        domain: [[f64; 2]; N],
        coordinates: &[f64],
    ) -> Result<Option<Self>, SplineError> {
        let dimension = spline.dimension();
        let bound = |pick: fn(f64, f64) -> f64| -> Vec<f64> {
            let column = |c: usize| coordinates[c..].iter().copied().step_by(dimension);
            (0..dimension).filter_map(|c| column(c).reduce(pick)).collect()
        };
        let (low, high) = (bound(f64::min), bound(f64::max));
        let outside = |point: &[f64]| {
            let beyond = |c: usize| (low[c] - point[c]).max(point[c] - high[c]).max(0.0);
            (0..dimension).map(|c| beyond(c).powi(2)).sum::<f64>().sqrt()
        };
        // Constant data has no size, and rounding is no swing.
        let rounding = low.iter().fold(0.0, |size, x| x.abs().max(size)) * f64::EPSILON.sqrt();
        let data_size = distance(&low, &high);
        let limit = (FAR * data_size).max(rounding);

        // A spline stays in the hull of its control points.
        let points = spline.coordinates().chunks_exact(dimension).map(outside).enumerate();
        let mut suspects: Vec<(usize, f64)> = points.filter(|&(_, far)| far > limit).collect();
        suspects.arrange_by(|a, b| b.1.total_cmp(&a.1));
        let (sizes, mut widest) = (spline.sizes(), None::<Self>);
        for &(index, _) in suspects.iter().take(SUSPECTS) {
            for probe in 0..(STEPS + 1).pow(N as u32) {
                let parameters: [f64; N] = std::array::from_fn(|axis| {
                    let along = index / sizes[axis + 1..].iter().product::<usize>() % sizes[axis];
                    let step = probe / (STEPS + 1).pow(axis as u32) % (STEPS + 1);
                    let t = lerp(support(&spline.knots()[axis], along), step as f64 / STEPS as f64);
                    t.clamp(domain[axis][0], domain[axis][1])
                });
                let distance = outside(&spline.point(parameters)?);
                if distance > widest.map_or(limit, |widest| widest.distance) {
                    widest = Some(Self { parameters, distance, data_size });
                }
            }
        }
        Ok(widest)
    }
}
