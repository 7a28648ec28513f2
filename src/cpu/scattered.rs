//! Scattered rows, a block at a time: settle their parameters, then run the kernel that suits.

use std::cell::RefCell;
use std::ops::Range;

use fearless_simd::Simd;

use super::direct;
use super::general::{self, Rows, Source};
use super::lanes::{BLOCK, prefetch_short, sized, vectorized};
use super::orders::Orders;
use super::tabulated::{self, Tabulated};
use super::work::Work;
use crate::batch::{Job, Sites, Spacing};
use crate::{BatchError, Scalars, ScalarsMut, SplineView};

/// Searching this many knots is quicker than fetching a locator that is not in the cache.
const SEARCHED_KNOTS: usize = 24;

/// Working memory that each thread keeps, so that small batches allocate nothing.
#[derive(Default)]
struct Scratch {
    parameters: Vec<f64>,
    /// The rows of the block that are to be NaN.
    voids: Vec<usize>,
    general: general::Scratch,
    tabulated: tabulated::Scratch,
}

// The second is for results on their way to f32.
thread_local!(static SCRATCH: RefCell<(Box<Scratch>, Vec<f64>)> = RefCell::default());

/// Fills `out` with the job's rows from `first` on.
pub(super) fn evaluate(
    work: &Work<'_>,
    first: usize,
    mut out: ScalarsMut<'_>,
) -> Result<(), BatchError> {
    let (columns, end) = (work.job.columns, out.len());
    SCRATCH.with_borrow_mut(|(scratch, staging)| {
        let (mut row, mut start) = (first, 0);
        while start < end {
            let count = block_length(work, row).min((end - start) / columns);
            let stretch = (&mut out, start..start + count * columns);
            work.in_f64(stretch, staging, |out| scratch.block(work, row, count, out))?;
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
        let only = [Source { spline, locators: work.cache.locators(job, index, spline) }];
        let (order, indices) = (Orders::of(job).total, mixed_indices(job, first..first + count));
        let (place, own) = ([index as u32], || work.cache.tables(job, index, spline, order));
        let tables = if let Some(tables) = indices.is_empty().then(own).flatten() {
            Some(Tabulated { spline, locators: only[0].locators, tables, order, indices })
        } else {
            let stack = work.cache.stack(job, spline, order, !indices.is_empty());
            let indices = if indices.is_empty() { &place } else { indices };
            stack.map(|(locators, tables)| Tabulated { spline, locators, tables, order, indices })
        };
        let Self { parameters: fetched, voids, general, tabulated: scratch } = self;
        let mut parameters = match job.sites {
            Sites::Points { parameters: Scalars::F64(given), .. } => {
                &given[site * job.axes..][..count * job.axes]
            }
            _ => fetch(work, spline, site, sized(fetched, count * job.axes)),
        };
        let is_inside = match &tables {
            Some(tables) if tables.has_own_knots() => tables.covers(parameters),
            None if !indices.is_empty() => false,
            _ => all_inside(work, spline, parameters),
        };
        let named = (!is_inside && !indices.is_empty()).then(|| gather(work, indices));
        let splines = named.as_deref().unwrap_or(&only);
        voids.clear();
        if !is_inside {
            let fetched = fetch(work, spline, site, sized(fetched, count * job.axes));
            settle(job, (first, splines), fetched, voids)?;
            parameters = fetched;
        }

        let rows = Rows { parameters, splines };
        if let Some(tabulated) = tables {
            tabulated.evaluate(work, parameters, scratch, out);
            redo(work, (rows, indices), &mut scratch.jets.doubtful, general, out);
        } else if indices.is_empty() && direct::suits_curve(job, spline) {
            direct::curve(work.level, spline, only[0].locators.first(), parameters, out);
        } else {
            general::evaluate(work, rows, general, out);
        }
        for row in &*voids {
            out[row * job.columns..][..job.columns].fill(f64::NAN);
        }
        Ok(())
    }
}

/// Applies the rule for the outside to the rows from `first` on, and adds those that are to be NaN to
/// `voids`. There is one of `splines` for each row, or one for them all.
fn settle(
    job: &Job<'_>,
    (first, splines): (usize, &[Source<'_>]),
    parameters: &mut [f64],
    voids: &mut Vec<usize>,
) -> Result<(), BatchError> {
    let rows = parameters.chunks_exact_mut(job.axes).zip(splines.iter().cycle());
    for (row, (parameter, &Source { spline, .. })) in rows.enumerate() {
        for (axis, (t, knots)) in parameter.iter_mut().zip(spline.knots).enumerate() {
            let [start, end] = knots.domain();
            if (start..=end).contains(t) {
                continue;
            }
            *t = job.resolve(spline, first + row, axis, *t)?;
            if t.is_nan() {
                *t = start;
                voids.push(row);
            }
        }
    }
    Ok(())
}

/// The index of each row's spline, or none if they are all on one.
#[inline]
fn mixed_indices<'a>(job: &Job<'a>, rows: Range<usize>) -> &'a [u32] {
    let Sites::Points { splines: Some(indices), .. } = job.sites else { return &[] };
    let indices = &indices[rows];
    if indices.iter().all(|&index| index == indices[0]) { &[] } else { indices }
}

/// Some splines, whose numbers are asked for at once so that the cache misses overlap.
fn gather<'a>(work: &Work<'a>, indices: &[u32]) -> Vec<Source<'a>> {
    let source = |&index: &u32| {
        let spline = work.job.splines.view(index as usize);
        let is_small = spline.knots.iter().all(|knots| knots.values().len() <= SEARCHED_KNOTS);
        let locators =
            if is_small { &[] } else { work.cache.locators(&work.job, index as usize, spline) };
        Source { spline, locators }
    };
    let splines: Vec<_> = indices.iter().map(source).collect();
    vectorized!(work.level, simd => for Source { spline, .. } in &splines {
        for knots in spline.knots {
            prefetch_short(simd, knots.values());
        }
        prefetch_short(simd, spline.coordinates);
        prefetch_short(simd, spline.weights.unwrap_or(&[]));
    });
    splines
}

/// Has the general kernel evaluate some rows again. Those on several splines have `indices`.
fn redo(
    work: &Work<'_>,
    (rows, indices): (Rows<'_>, &[u32]),
    doubtful: &mut Vec<usize>,
    scratch: &mut general::Scratch,
    out: &mut [f64],
) {
    if doubtful.is_empty() {
        return;
    }
    let (axes, columns, mut parameters) = (work.job.axes, work.job.columns, Vec::new());
    for row in &*doubtful {
        parameters.extend_from_slice(&rows.parameters[row * axes..][..axes]);
    }
    let mut results = vec![0.0; doubtful.len() * columns];
    let indices: Vec<u32> = doubtful.iter().filter_map(|&row| indices.get(row).copied()).collect();
    let splines = if indices.is_empty() { rows.splines } else { &gather(work, &indices) };
    general::evaluate(work, Rows { parameters: &parameters, splines }, scratch, &mut results);
    for (row, result) in doubtful.drain(..).zip(results.chunks_exact(columns)) {
        out[row * columns..][..columns].copy_from_slice(result);
    }
}

/// The parameters of consecutive sites, as they were given.
fn fetch<'p>(
    work: &Work<'_>,
    spline: SplineView<'_>,
    site: usize,
    parameters: &'p mut [f64],
) -> &'p mut [f64] {
    let job = &work.job;
    vectorized!(work.level, _ => match job.sites {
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
    });
    parameters
}

fn all_inside(work: &Work<'_>, spline: SplineView<'_>, parameters: &[f64]) -> bool {
    #[cfg_attr(optimized, inline(always))]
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
