//! Scattered rows, a block at a time: settle their parameters, then run the kernel that suits.

use std::cell::RefCell;

use fearless_simd::Simd;

use super::general::{self, Rows};
use super::lanes::{BLOCK, prefetch_start, vectorized};
use super::work::Work;
use super::{bicubic, curve, direct, table, tensor};
use crate::batch::{Quantities, Sites, Spacing};
use crate::prepare::Tables;
use crate::{BatchError, Scalars, ScalarsMut, SplineView};

/// Working memory that each thread keeps, so that small batches allocate nothing.
#[derive(Default)]
struct Scratch {
    parameters: Vec<f64>,
    splines: Vec<u32>,
    /// The rows of the block that are to be NaN.
    voids: Vec<usize>,
    /// The block's results on their way to f32.
    results: Vec<f64>,
    general: general::Scratch,
    table: table::Scratch,
    bases: tensor::Bases,
}

thread_local!(static SCRATCH: RefCell<Scratch> = RefCell::default());

/// Fills `out` with the job's rows from `first` on.
pub(super) fn evaluate(
    work: &Work<'_>,
    first: usize,
    mut out: ScalarsMut<'_>,
) -> Result<(), BatchError> {
    let (columns, end) = (work.job.columns, out.len());
    SCRATCH.with_borrow_mut(|scratch| {
        let (mut row, mut start) = (first, 0);
        while start < end {
            let count = block_length(work, row).min((end - start) / columns);
            if let ScalarsMut::F64(out) = &mut out {
                scratch.block(work, row, count, &mut out[start..][..count * columns])?;
            } else {
                let mut results = std::mem::take(&mut scratch.results);
                results.resize(count * columns, 0.0);
                scratch.block(work, row, count, &mut results)?;
                vectorized!(work.level, _ => out.write(start, &results));
                scratch.results = results;
            }
            (row, start) = (row + count, start + count * columns);
        }
        Ok(())
    })
}

/// A block ends where the spline changes, unless the rows name their splines.
fn block_length(work: &Work<'_>, row: usize) -> usize {
    BLOCK.min(work.job.site_count - work.job.split_row(row).1)
}

impl Scratch {
    fn block(
        &mut self,
        work: &Work<'_>,
        first: usize,
        count: usize,
        out: &mut [f64],
    ) -> Result<(), BatchError> {
        let job = &work.job;
        let (index, site) = job.split_row(first);
        let spline = job.splines.view(index);
        self.voids.clear();
        self.splines.clear();
        if let Sites::Points { splines: Some(splines), .. } = job.sites {
            self.splines.extend_from_slice(&splines[first..][..count]);
            warm(work, &self.splines);
        }

        let given = match job.sites {
            Sites::Points { parameters: Scalars::F64(given), splines: None, .. } => {
                Some(&given[site * job.axes..][..count * job.axes])
            }
            _ => None,
        };
        let parameters = match given.filter(|given| all_inside(work, spline, given)) {
            Some(given) => given,
            None => {
                self.settle_parameters(work, first, count)?;
                &self.parameters
            }
        };

        let wants_only_positions =
            job.is_ordinary() && job.query.quantities == Quantities::default();
        let tables = wants_only_positions.then(|| work.cache.tables(job, index, spline));
        let locators = || work.cache.locators(job, index, spline);
        match tables.flatten() {
            Some(Tables::Curve(table)) => {
                curve::positions(
                    work.level,
                    spline,
                    &locators()[0],
                    table,
                    parameters,
                    &mut self.table,
                    out,
                );
            }
            Some(Tables::Tensor { bases, net }) => {
                let tensor = tensor::Tensor { spline, locators: locators(), bases, net };
                match work.cache.patches(job, index, &tensor) {
                    Some(patches) => {
                        bicubic::positions(work.level, &tensor, patches, parameters, out)
                    }
                    None => tensor.positions(
                        work.level,
                        parameters,
                        &mut self.table,
                        &mut self.bases,
                        out,
                    ),
                }
            }
            None if direct::suits_curve(job, spline) => {
                let order = job.query.quantities.orders[0];
                direct::curve(work.level, spline, locators().first(), order, parameters, out);
            }
            None => {
                let rows = Rows { parameters, splines: &self.splines, only_spline: index };
                general::evaluate(work, rows, &mut self.general, out);
            }
        }
        for row in &self.voids {
            out[row * job.columns..][..job.columns].fill(f64::NAN);
        }
        Ok(())
    }

    /// Makes the block's parameters f64, and applies the rule for the outside.
    fn settle_parameters(
        &mut self,
        work: &Work<'_>,
        first: usize,
        count: usize,
    ) -> Result<(), BatchError> {
        let job = &work.job;
        let (mut index, site) = job.split_row(first);
        let mut spline = job.splines.view(index);
        self.parameters.resize(count * job.axes, 0.0);
        vectorized!(work.level, _ => fetch(work, spline, site, &mut self.parameters));
        if self.splines.is_empty() && all_inside(work, spline, &self.parameters) {
            return Ok(());
        }
        for (row, parameter) in self.parameters.chunks_exact_mut(job.axes).enumerate() {
            if let Some(&named) = self.splines.get(row).filter(|&&named| named as usize != index) {
                index = named as usize;
                spline = job.splines.view(index);
            }
            for (axis, t) in parameter.iter_mut().enumerate() {
                *t = job.resolve(spline, first + row, axis, *t)?;
                if t.is_nan() {
                    *t = spline.knots[axis].domain()[0];
                    self.voids.push(row);
                }
            }
        }
        Ok(())
    }
}

/// Asks for the numbers of many splines at once, so that their cache misses overlap.
fn warm(work: &Work<'_>, splines: &[u32]) {
    vectorized!(work.level, simd => for run in splines.chunk_by(u32::eq) {
        let spline = work.job.splines.view(run[0] as usize);
        for knots in spline.knots {
            prefetch_start(simd, knots.values());
        }
        prefetch_start(simd, spline.coordinates);
        prefetch_start(simd, spline.weights.unwrap_or(&[]));
    });
}

/// The parameters of consecutive sites, as they were given.
#[inline(always)]
fn fetch(work: &Work<'_>, spline: SplineView<'_>, site: usize, parameters: &mut [f64]) {
    let job = &work.job;
    match job.sites {
        Sites::Points { parameters: Scalars::F32(given), .. } => {
            parameters.iter_mut().zip(&given[site * job.axes..]).for_each(|(t, &g)| *t = g.into());
        }
        Sites::Points { parameters: Scalars::F64(given), .. } => {
            parameters.copy_from_slice(&given[site * job.axes..][..parameters.len()]);
        }
        Sites::Grid { spacing: Spacing::Even { whole, first }, .. } if job.axes == 1 => {
            for (row, t) in parameters.iter_mut().enumerate() {
                *t = spline.knots[0].grid_parameter(first[0] + site + row, whole[0]);
            }
        }
        _ => {
            for (row, parameter) in parameters.chunks_exact_mut(job.axes).enumerate() {
                for (axis, t) in parameter.iter_mut().enumerate() {
                    *t = job.given_parameter(spline, site + row, axis);
                }
            }
        }
    }
}

fn all_inside(work: &Work<'_>, spline: SplineView<'_>, parameters: &[f64]) -> bool {
    #[inline(always)]
    fn check<const N: usize>(_: impl Simd, spline: SplineView<'_>, parameters: &[f64]) -> bool {
        let domain: [[f64; 2]; N] = std::array::from_fn(|axis| spline.knots[axis].domain());
        // No early exit, so that the loop becomes vector code.
        let mut inside = true;
        for parameter in parameters.as_chunks::<N>().0 {
            for (t, [start, end]) in parameter.iter().zip(&domain) {
                inside &= (t >= start) & (t <= end);
            }
        }
        inside
    }
    vectorized!(work.level, simd => match spline.knots.len() {
        1 => check::<1>(simd, spline, parameters),
        2 => check::<2>(simd, spline, parameters),
        _ => check::<3>(simd, spline, parameters),
    })
}
