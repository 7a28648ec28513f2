//! The little that the host does with parameters on their way to a shader.
//!
//! Shaders locate the parameters and apply the rule for the outside. But they cannot report an
//! error, so the host first looks for one, in a pass that costs less than the upload.

use std::ops::Range;

use crate::batch::{Job, Sites, Spacing, Splines};
use crate::{BatchError, Outside, Scalar, Scalars, narrow, parallel};

/// Numbers that are compared at once: whole vectors, and whole rows of one, two or three axes.
const LANES: usize = 24;
/// Numbers between two looks at the comparisons' result.
const BLOCK: usize = 8 * LANES;
/// Numbers that one thread looks at.
const STRETCH: usize = 1024 * BLOCK;

/// The start and the end of each axis.
pub type Domain = [[f64; 2]; 3];

/// What the domains of all the splines have in common, which may be nothing.
pub fn common_domain(splines: &dyn Splines) -> Domain {
    let mut common = [[f64::MIN, f64::MAX]; 3];
    for spline in (0..splines.count()).map(|index| splines.view(index)) {
        for ([start, end], knots) in common.iter_mut().zip(spline.knots) {
            (*start, *end) = (start.max(knots.domain()[0]), end.min(knots.domain()[1]));
        }
    }
    common
}

/// Names the first row to which the job's rule for the outside gives no value.
pub fn check(job: &Job<'_>, common: Domain, use_threads: bool) -> Result<(), BatchError> {
    let safe = match job.query.outside {
        _ if job.rows == 0 => return Ok(()),
        Outside::Nan => return Ok(()),
        Outside::Clamp => [[f64::NEG_INFINITY, f64::INFINITY]; 3],
        Outside::Wrap => [[f64::MIN, f64::MAX]; 3],
        Outside::Error | Outside::Extend => common,
    };
    match job.sites {
        Sites::Points { parameters: Scalars::F32(values), .. } => {
            check_rows(job, &doubtful_rows(values, &safe[..job.axes], use_threads))
        }
        Sites::Points { parameters: Scalars::F64(values), .. } => {
            check_rows(job, &doubtful_rows(values, &safe[..job.axes], use_threads))
        }
        Sites::Grid { sizes, spacing: Spacing::Listed(lists) } => {
            let doubtful = (0..job.axes)
                .map(|axis| doubtful_rows(lists[axis], &safe[axis..=axis], use_threads));
            check_lists(job, sizes, &doubtful.collect::<Vec<_>>())
        }
        Sites::Grid { .. } | Sites::Buffer { .. } => Ok(()),
    }
}

/// The blocks of rows in which a number is NaN, or outside the interval of its axis.
pub fn doubtful_rows<T: Scalar>(
    values: &[T],
    intervals: &[[f64; 2]],
    use_threads: bool,
) -> Vec<Range<usize>> {
    // Rounding an end is allowed, but it must not let infinity in.
    let largest = if size_of::<T>() == 4 { f32::MAX.into() } else { f64::MAX };
    let rounded =
        |end: f64| narrow(if end.is_finite() { end.clamp(-largest, largest) } else { end });
    let axes = intervals.len();
    let [low, high]: [[T; LANES]; 2] =
        [0, 1].map(|end| std::array::from_fn(|lane| rounded(intervals[lane % axes][end])));
    let is_safe = |block: &[T]| {
        let (groups, rest) = block.as_chunks::<LANES>();
        let mut is_safe = true;
        // With no early exit, this compiles to vector code.
        for group in groups {
            for lane in 0..LANES {
                is_safe &= (group[lane] >= low[lane]) & (group[lane] <= high[lane]);
            }
        }
        is_safe && rest.iter().enumerate().all(|(i, value)| (low[i]..=high[i]).contains(value))
    };
    let in_stretch = |start: usize| {
        let end = values.len().min(start + STRETCH);
        let blocks = (start..end).step_by(BLOCK).map(|first| first..end.min(first + BLOCK));
        let doubtful = blocks.filter(|block| !is_safe(&values[block.clone()]));
        doubtful.map(|block| block.start / axes..block.end / axes).collect::<Vec<_>>()
    };
    let starts = (0..values.len()).step_by(STRETCH);
    match use_threads {
        true => parallel::map(starts, 1, in_stretch).concat(),
        false => starts.flat_map(in_stretch).collect(),
    }
}

fn check_rows(job: &Job<'_>, doubtful: &[Range<usize>]) -> Result<(), BatchError> {
    for spline in 0..job.rows / job.site_count {
        for sites in doubtful {
            resolve_rows(job, spline, sites.clone(), |_| ())?;
        }
    }
    Ok(())
}

fn check_lists(
    job: &Job<'_>,
    sizes: [usize; 3],
    doubtful: &[Vec<Range<usize>>],
) -> Result<(), BatchError> {
    for spline in 0..job.splines.count() {
        let errors = doubtful.iter().enumerate().filter_map(|(axis, blocks)| {
            let error = |block| resolve_list(job, spline, sizes, axis, block, |_| ()).err();
            blocks.iter().cloned().find_map(error)
        });
        let row_of = |error: &BatchError| match *error {
            BatchError::OutsideDomain { row, .. } => row,
            _ => 0,
        };
        errors.min_by_key(row_of).map_or(Ok(()), Err)?;
    }
    Ok(())
}

/// Hands `take` the numbers of some scattered sites, with the rule for the outside applied. They
/// are on `spline`, unless the job is indexed.
#[inline]
pub fn resolve_rows(
    job: &Job<'_>,
    spline: usize,
    sites: Range<usize>,
    mut take: impl FnMut(f64),
) -> Result<(), BatchError> {
    let (first_row, mut view) = (spline * job.site_count, job.splines.view(spline));
    for site in sites {
        if let Sites::Points { splines: Some(indices), .. } = job.sites {
            view = job.splines.view(indices[site] as usize);
        }
        for axis in 0..job.axes {
            let given = job.given_parameter(view, site, axis);
            take(job.resolve(view, first_row + site, axis, given)?);
        }
    }
    Ok(())
}

/// The same for some of the parameters along one axis of a grid.
#[inline]
pub fn resolve_list(
    job: &Job<'_>,
    spline: usize,
    sizes: [usize; 3],
    axis: usize,
    indices: Range<usize>,
    mut take: impl FnMut(f64),
) -> Result<(), BatchError> {
    let (view, stride) = (job.splines.view(spline), sizes[axis + 1..].iter().product::<usize>());
    for index in indices {
        let row = spline * job.site_count + index * stride;
        take(job.resolve(view, row, axis, job.grid_parameter(view, axis, index))?);
    }
    Ok(())
}
