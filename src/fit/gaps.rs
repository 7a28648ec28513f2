//! Holding a fit to its data across long gaps.

use super::{FitError, Samples, Space};
use crate::Spline;
use crate::polynomial::lerp;

/// A gap between parameters is long at this multiple of the lower quartile.
const LONG_GAP: f64 = 2.0;

/// The number of probes in a long gap.
const PROBES: usize = 5;

/// Probes in the long gaps of one axis, where few knots leave a fit free to wander. It may be as
/// far from the chords there as the interpolant is.
pub(super) struct Gaps<const N: usize> {
    pub axis: usize,
    /// Points on the chords.
    pub probes: Samples<'static, N>,
    allowed: Vec<f64>,
}

impl<const N: usize> Gaps<N> {
    /// Those of each axis that has long gaps. `interpolant` is called only if there are any.
    pub fn find(
        samples: &Samples<'_, N>,
        interpolant: &dyn Fn() -> Result<Spline<N>, FitError>,
    ) -> Result<Vec<Self>, FitError> {
        let sites: [Vec<f64>; N] = std::array::from_fn(|axis| samples.line(axis).sites());
        let probes = sites.each_ref().map(|sites| probes_in_long_gaps(sites));
        if probes.iter().all(Vec::is_empty) {
            return Ok(Vec::new());
        }
        let chords = samples.fit(&|line| {
            let sites = &sites[line.axis];
            Space::between(1, line.domain(), &sites[1..sites.len() - 1], false)?.fit(line)
        })?;
        let interpolant = interpolant()?;
        let along = |(axis, probes): (usize, Vec<f64>)| {
            let mut parameters = sites.clone();
            parameters[axis] = probes;
            let probes = Samples::of_spline(&chords, parameters)?;
            Ok(Self { axis, allowed: probes.distances(&interpolant)?, probes })
        };
        probes.into_iter().enumerate().filter(|(_, probes)| !probes.is_empty()).map(along).collect()
    }

    /// How much farther than allowed a spline is from each probe.
    pub fn excess(&self, spline: &Spline<N>) -> Result<Vec<f64>, FitError> {
        let distances = self.probes.distances(spline)?;
        Ok(distances.iter().zip(&self.allowed).map(|(found, allowed)| found - allowed).collect())
    }
}

fn probes_in_long_gaps(sites: &[f64]) -> Vec<f64> {
    let mut steps: Vec<f64> = sites.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let quartile = steps.len() / 4;
    // The margin keeps rounding from deciding about a gap of one missing point.
    let long = 1.01 * LONG_GAP * *steps.select_nth_unstable_by(quartile, f64::total_cmp).1;
    let gaps = sites.windows(2).filter(|pair| pair[1] - pair[0] > long);
    let share = |probe: usize| probe as f64 / (PROBES + 1) as f64;
    gaps.flat_map(|pair| (1..=PROBES).map(move |i| lerp([pair[0], pair[1]], share(i)))).collect()
}
