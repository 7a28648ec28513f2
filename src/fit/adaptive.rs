//! Knots chosen to meet a tolerance.
//!
//! Knots are picked among those of the interpolant. So every trial has a unique answer, and the
//! search ends at the latest when it interpolates.

use super::gaps::Gaps;
use super::interpolate::{free_knots, periodic_knots};
use super::{FitError, Residual, Samples, Space};
use crate::sort::Arrange;
use crate::{Curve, Knots, Layout, PerAxis, Spline, check_positive};

/// Each round adds one knot for every so many that there are, or at least one.
const GROWTH: usize = 4;

/// About how many points all the trials of one thinning pass may fit between them. Small data
/// has its knots tried one by one, and large data many at a time.
const PASS_BUDGET: usize = 1 << 20;

/// Later passes seldom find a knot to spare.
const MAX_PASSES: usize = 6;

/// The least squares spline with few knots that comes within `tolerance` of every sample, each at
/// its own parameter.
///
/// Knots are added where the error is largest until the tolerance is met. Then each is dropped,
/// or merged with its neighbor, where the tolerance allows. The search is greedy: the result is
/// checked, but a spline with still fewer knots may exist. Points of weight zero do not count.
///
/// In long gaps between the samples, the fit strays from the chords by no more than the
/// interpolant does, plus the tolerance.
///
/// ```
/// use deboor::fit::{Samples, to_tolerance};
/// let x: Vec<f64> = (0..=500).map(|i| f64::from(i) / 100.0).collect();
/// let y: Vec<f64> = x.iter().map(|x| x.sin()).collect();
/// let samples = Samples::new(&x, &y)?;
/// let sine = to_tolerance(&samples, 3, 1e-3)?;
/// assert!(samples.residual(&sine)?.max <= 1e-3 && sine.point_count() <= 11);
/// # Ok::<(), deboor::fit::FitError>(())
/// ```
pub fn to_tolerance<const N: usize>(
    samples: &Samples<'_, N>,
    degrees: impl PerAxis<usize, N>,
    tolerance: f64,
) -> Result<Spline<N>, FitError> {
    Search::new(samples, degrees.per_axis(), tolerance, false)?.run()
}

/// [`to_tolerance`] for a closed curve, whose seam is at the first and the last parameter.
pub fn to_tolerance_periodic(
    samples: &Samples<'_, 1>,
    degree: usize,
    tolerance: f64,
) -> Result<Curve, FitError> {
    Search::new(samples, [degree], tolerance, true)?.run()
}

/// For each axis, the rising indices of the candidates in use.
type Choice<const N: usize> = [Vec<usize>; N];

struct Search<'a, const N: usize> {
    samples: &'a Samples<'a, N>,
    degrees: [usize; N],
    tolerance: f64,
    periodic: bool,
    candidates: [Vec<f64>; N],
    gaps: Vec<Gaps<N>>,
}

struct Trial<const N: usize> {
    spline: Spline<N>,
    residual: Residual,
    /// The largest error, at the samples or in a gap.
    worst: f64,
    /// For each axis, the largest error at each of its parameters or in a gap beside it.
    errors: [Vec<f64>; N],
}

impl<'a, const N: usize> Search<'a, N> {
    fn new(
        samples: &'a Samples<'a, N>,
        degrees: [usize; N],
        tolerance: f64,
        periodic: bool,
    ) -> Result<Self, FitError> {
        check_positive("the tolerance", tolerance)?;
        let mut candidates = [const { Vec::new() }; N];
        for (axis, degree) in degrees.into_iter().enumerate() {
            let (line, sites) = (samples.line(axis), samples.line(axis).sites());
            Knots::bezier(degree)?;
            line.check_count(if periodic { 2 } else { degree.max(1) + 1 }, sites.len())?;
            candidates[axis] =
                if periodic { periodic_knots(degree, &sites) } else { free_knots(degree, &sites) };
        }
        let search = Self { samples, degrees, tolerance, periodic, candidates, gaps: Vec::new() };
        let gaps = Gaps::find(samples, &|| search.fit(&search.every_candidate()));
        // Where rounding leaves no interpolant, fewer knots may still meet the tolerance.
        Ok(Self { gaps: gaps.unwrap_or_default(), ..search })
    }

    fn every_candidate(&self) -> Choice<N> {
        self.candidates.each_ref().map(|all| (0..all.len()).collect())
    }

    fn run(&self) -> Result<Spline<N>, FitError> {
        let mut choice = [const { Vec::new() }; N];
        let mut trial = self.try_choice(&choice)?;
        while trial.worst > self.tolerance {
            if !self.grow(&mut choice, &trial) {
                let Residual { max: residual, farthest: index, .. } = trial.residual;
                return Err(FitError::ToleranceNotMet {
                    tolerance: self.tolerance,
                    index,
                    residual,
                });
            }
            trial = self.try_choice(&choice)?;
        }
        let point_count: usize = self.samples.sizes().iter().product();
        for _ in 0..(PASS_BUDGET / point_count).clamp(1, MAX_PASSES) {
            let before = trial.spline.point_count();
            for (axis, run) in (0..N).flat_map(|axis| [(axis, 1), (axis, 2), (axis, 3)]) {
                // Changes this far apart hardly feel each other.
                let apart = 2 * self.degrees[axis] + 2;
                let stride = (PASS_BUDGET / point_count).min(choice[axis].len()).max(apart);
                for phase in (0..stride).rev() {
                    trial = self.thin(&mut choice, axis, (phase, stride), run).unwrap_or(trial);
                }
            }
            if trial.spline.point_count() == before {
                break;
            }
        }
        Ok(trial.spline)
    }

    fn fit(&self, choice: &Choice<N>) -> Result<Spline<N>, FitError> {
        self.samples.fit(&|line| {
            let interior: Vec<f64> =
                choice[line.axis].iter().map(|&i| self.candidates[line.axis][i]).collect();
            Space::between(self.degrees[line.axis], line.domain(), &interior, self.periodic)?
                .fit(line)
        })
    }

    fn try_choice(&self, choice: &Choice<N>) -> Result<Trial<N>, FitError> {
        let spline = self.fit(choice)?;
        let (mut distances, sizes) = (self.samples.distances(&spline)?, self.samples.sizes());
        for axis in 0..N {
            let (line, positions) = (self.samples.line(axis), positions(&sizes, axis));
            let ignored =
                distances.iter_mut().zip(positions).filter(|(_, i)| line.weight(*i) == 0.0);
            ignored.for_each(|(distance, _)| *distance = 0.0);
        }
        let mut errors = std::array::from_fn(|axis| largest_along(&distances, &sizes, axis));
        for gaps @ &Gaps { axis, ref probes, .. } in &self.gaps {
            let excess = largest_along(&gaps.excess(&spline)?, &probes.sizes(), axis);
            let (x, mut next) = (self.samples.parameters()[axis], 1);
            for (&t, excess) in probes.parameters()[axis].iter().zip(excess) {
                next += x[next..].iter().take_while(|&&x| x < t).count();
                errors[axis][next - 1..=next].iter_mut().for_each(|e| *e = e.max(excess));
            }
        }
        let worst = errors.iter().flatten().copied().fold(0.0, f64::max);
        Ok(Trial { spline, residual: Residual::of(&distances), worst, errors })
    }

    /// The largest error between two candidates; one that does not exist means the end.
    fn error_between(
        &self,
        trial: &Trial<N>,
        axis: usize,
        [low, high]: [Option<&usize>; 2],
    ) -> f64 {
        let (x, knots) = (self.samples.parameters()[axis], &self.candidates[axis]);
        let first = low.map_or(0, |&i| x.partition_point(|&t| t < knots[i]));
        let end = high.map_or(x.len(), |&i| x.partition_point(|&t| t <= knots[i]));
        trial.errors[axis][first..end].iter().copied().fold(0.0, f64::max)
    }

    /// Halves the spans with the largest errors, and says whether any knot was left to add.
    fn grow(&self, choice: &mut Choice<N>, trial: &Trial<N>) -> bool {
        let count = |choice: &Choice<N>| choice.iter().map(Vec::len).sum::<usize>();
        let before = count(choice);
        for (axis, used) in choice.iter_mut().enumerate() {
            let mut wanted: Vec<(f64, usize)> = Vec::new();
            for span in 0..=used.len() {
                let error = self.error_between(
                    trial,
                    axis,
                    [used.get(span.wrapping_sub(1)), used.get(span)],
                );
                if error > self.tolerance {
                    wanted.extend(self.free_candidate(axis, used, span).map(|knot| (error, knot)));
                }
            }
            wanted.arrange_by(|a, b| b.0.total_cmp(&a.0));
            used.extend(wanted.iter().take(1 + used.len() / GROWTH).map(|&(_, knot)| knot));
            used.sort_unstable();
            used.dedup();
        }
        if count(choice) == before {
            *choice = self.every_candidate();
        }
        count(choice) > before
    }

    /// The middle candidate of a span, or of the nearest one that has any.
    fn free_candidate(&self, axis: usize, used: &[usize], span: usize) -> Option<usize> {
        let mut near =
            (0..=self.degrees[axis] + 1).flat_map(|step| [span.wrapping_sub(step), span + step]);
        near.find_map(|span| {
            let first = if span == 0 { 0 } else { used.get(span - 1)? + 1 };
            let end = used.get(span).copied().unwrap_or(self.candidates[axis].len());
            (first < end).then_some((first + end) / 2)
        })
    }

    /// Tries to make do with one knot less in each `run` of knots that starts at `phase`,
    /// `phase + stride`, …. Changes that break the tolerance nearby are taken back.
    fn thin(
        &self,
        choice: &mut Choice<N>,
        axis: usize,
        (phase, stride): (usize, usize),
        run: usize,
    ) -> Option<Trial<N>> {
        let used = choice[axis].clone();
        let mut starts: Vec<usize> =
            (phase..(used.len() + 1).saturating_sub(run)).step_by(stride.max(run)).collect();
        while !starts.is_empty() {
            let mut fewer = choice.clone();
            fewer[axis] = merged(&used, &starts, run);
            let trial = self.try_choice(&fewer).ok()?;
            if trial.worst <= self.tolerance {
                *choice = fewer;
                return Some(trial);
            }
            let (tried, reach) = (starts.len(), stride / 2 + 1);
            let around =
                |start: usize| [used.get(start.wrapping_sub(reach)), used.get(start + run + reach)];
            starts
                .retain(|&start| self.error_between(&trial, axis, around(start)) <= self.tolerance);
            if starts.len() == tried {
                break;
            }
        }
        None
    }
}

/// The index along one axis of each point of a grid.
fn positions(sizes: &[usize], axis: usize) -> impl Iterator<Item = usize> + use<> {
    let Layout { count, inner, .. } = Layout::along(sizes, axis, 1);
    (0..count).flat_map(move |i| std::iter::repeat_n(i, inner)).cycle()
}

/// The largest of a grid of errors at each index along one axis.
fn largest_along(errors: &[f64], sizes: &[usize], axis: usize) -> Vec<f64> {
    let mut largest = vec![0.0f64; sizes[axis]];
    errors.iter().zip(positions(sizes, axis)).for_each(|(&e, i)| largest[i] = largest[i].max(e));
    largest
}

/// The knots with each run replaced by the middles between its members.
fn merged(used: &[usize], starts: &[usize], run: usize) -> Vec<usize> {
    let (mut fewer, mut done) = (Vec::with_capacity(used.len()), 0);
    for &start in starts {
        fewer.extend(&used[done..start]);
        fewer.extend(used[start..start + run].windows(2).map(|pair| (pair[0] + pair[1]) / 2));
        done = start + run;
    }
    fewer.extend(&used[done..]);
    fewer
}
