//! Weighted least squares, with or without a penalty on bending.

use super::banded::{System, support, underdetermined};
use super::collocation::is_zero_at;
use super::interpolate::{free_knots, periodic_knots};
use super::samples::{Fitted, Line};
use super::{FitError, Samples};
use crate::polynomial::lerp;
use crate::{Curve, Knots, PerAxis, Spline, SplineError, check_not_negative, gauss_legendre};

/// The splines along one axis among which [`least_squares`] chooses. Plain [`Knots`] convert
/// into one.
#[derive(Clone, Debug, PartialEq)]
pub struct Space {
    knots: Knots,
    periodic: bool,
    smoothing: f64,
}

impl From<Knots> for Space {
    fn from(knots: Knots) -> Self {
        Self { knots, periodic: false, smoothing: 0.0 }
    }
}

impl Space {
    /// Clamped splines on the given knots: the ends of the domain once each, and those between.
    pub fn clamped(degree: usize, knots: &[f64]) -> Result<Self, FitError> {
        let &[start, ref interior @ .., end] = knots else {
            return Err(SplineError::TooFewKnots { degree, needed: 2, found: knots.len() }.into());
        };
        Self::between(degree, [start, end], interior, false)
    }

    /// Closed splines on one period of knots, both ends included.
    pub fn periodic(degree: usize, period: &[f64]) -> Result<Self, FitError> {
        Ok(Self { periodic: true, ..Knots::periodic(degree, period)?.into() })
    }

    /// Clamped splines with `count` control points, on knots that follow the density of the
    /// sorted `parameters` so that each B-spline has data under it. With as many control points
    /// as parameters, least squares interpolates.
    pub fn following(parameters: &[f64], degree: usize, count: usize) -> Result<Self, FitError> {
        Knots::bezier(degree)?;
        if count <= degree {
            return Err(SplineError::TooFewPoints { degree, found: count }.into());
        }
        let sites = resample(parameters, count.max(2))?;
        let interior = if count == 1 { Vec::new() } else { free_knots(degree, &sites) };
        Self::between(degree, [sites[0], sites[sites.len() - 1]], &interior, false)
    }

    /// [`following`](Self::following) for closed splines with `count` distinct control points. The
    /// first and the last parameter are the seam.
    pub fn periodic_following(
        parameters: &[f64],
        degree: usize,
        count: usize,
    ) -> Result<Self, FitError> {
        if count == 0 {
            return Err(SplineError::TooFewPoints { degree, found: 0 }.into());
        }
        let sites = resample(parameters, count.saturating_add(1))?;
        Self::between(degree, [sites[0], sites[count]], &periodic_knots(degree, &sites), true)
    }

    pub(super) fn between(
        degree: usize,
        domain: [f64; 2],
        interior: &[f64],
        periodic: bool,
    ) -> Result<Self, FitError> {
        if periodic {
            return Self::periodic(degree, &[&domain[..1], interior, &domain[1..]].concat());
        }
        Ok(Knots::clamped(degree, domain, interior.iter().copied())?.into())
    }

    /// Adds `smoothing` times `∫ |S''|²` to what is minimized (`∫ |S'|²` at degree 1). The more
    /// there is, the straighter the result, and any at all bridges spans that have no data.
    #[must_use]
    pub fn with_smoothing(self, smoothing: f64) -> Self {
        Self { smoothing, ..self }
    }

    /// The degree and the knots.
    pub fn knots(&self) -> &Knots {
        &self.knots
    }

    pub(super) fn fit(&self, line: Line<'_>) -> Result<Fitted, FitError> {
        let (knots, order) = (&self.knots, self.knots.degree().min(2));
        check_not_negative("the smoothing", self.smoothing)?;
        line.check_inside(knots)?;
        let smooths = self.smoothing > 0.0 && order > 0;
        self.check_enough(line, smooths)?;
        let nodes = if smooths { gauss_legendre(knots.degree() - order + 1) } else { Vec::new() };
        let mut system = System::new(knots, self.periodic, line.width);
        let mut points = line.parameters.iter().copied().enumerate().peekable();
        for span in knots.spans() {
            let [start, end] = [span, span + 1].map(|i| knots.values()[i]);
            // The rule is exact for the squared derivative, so the penalty is a sum of squares too.
            for &(node, weight) in &nodes {
                let factor = (self.smoothing * weight * (end - start)).sqrt();
                system.add((span, lerp([start, end], node), order), factor, &[]);
            }
            while let Some((i, t)) = points.next_if(|&(_, t)| t < end || end == knots.domain()[1]) {
                system.add((span, t, 0), line.weight(i).sqrt(), line.row(i));
            }
        }
        let solution = system.solve().map_err(|index| underdetermined(knots, line.axis, index))?;
        Ok((knots.clone(), solution))
    }

    /// Refuses data that leaves the answer open, by counting and not by the size of a pivot.
    fn check_enough(&self, line: Line<'_>, smooths: bool) -> Result<(), FitError> {
        let (knots, sites) = (&self.knots, line.sites());
        if smooths {
            return line
                .check_count(if self.periodic { 1 } else { knots.degree().min(2) }, sites.len());
        }
        // Each B-spline needs a parameter of its own; those at a seam are left to the solver.
        let seam = if self.periodic { knots.degree() } else { 0 };
        let mut unused = sites.iter().copied();
        for index in seam..knots.point_count() - seam {
            let end = support(knots, index)[1];
            if unused.find(|&t| t > end || !is_zero_at(knots, t, index)).is_none_or(|t| t > end) {
                return Err(underdetermined(knots, line.axis, index));
            }
        }
        let twice = self.periodic && knots.domain().iter().all(|end| sites.contains(end));
        line.check_count(knots.point_count() - seam, sites.len() - usize::from(twice))
    }
}

/// `count` sites that are spread as the distinct parameters are.
fn resample(parameters: &[f64], count: usize) -> Result<Vec<f64>, FitError> {
    super::samples::check_parameters(0, parameters)?;
    let mut distinct = super::snapped(parameters).into_owned();
    distinct.dedup();
    if distinct.len() < count {
        return Err(FitError::TooFewPoints { axis: 0, needed: count, found: distinct.len() });
    }
    let (last, steps) = (distinct.len() - 1, count - 1);
    let site = |i: usize| {
        let (whole, rest) = (i * last / steps, i * last % steps);
        lerp([distinct[whole], distinct[last.min(whole + 1)]], rest as f64 / steps as f64)
    };
    Ok((0..count).map(site).collect())
}

/// The spline in the given [`Space`], or on the given [`Knots`], with the least
/// `Σ weight |S(t) - point|²`.
///
/// The banded system is solved by Givens rotations. A grid is fitted along each axis in turn,
/// which without smoothing is the least squares fit of the whole. A B-spline with no data of its
/// own is an error that names its knots.
///
/// ```
/// use deboor::fit::{Samples, Space, least_squares};
/// let (x, y) = ([0.0, 1.0, 2.0, 3.0], [0.0, 2.0, 1.0, 3.0]);
/// let line = least_squares(&Samples::new(&x, &y)?, Space::following(&x, 1, 2)?)?;
/// assert!((line.point_as::<f64>(0.0)? - 0.3).abs() < 1e-15);
/// # Ok::<(), deboor::fit::FitError>(())
/// ```
#[doc(alias("approximate", "regression"))]
pub fn least_squares<const N: usize, S: Into<Space>>(
    samples: &Samples<'_, N>,
    spaces: impl PerAxis<S, N>,
) -> Result<Spline<N>, FitError> {
    let spaces: [Space; N] = spaces.per_axis().map(Into::into);
    samples.fit(&|line| spaces[line.axis].fit(line))
}

/// Of all functions, the one with the least `Σ weight |S(t) - point|² + smoothing ∫ |S''|²`. It is
/// a natural cubic spline with a knot at each parameter.
///
/// Little smoothing nearly interpolates, and much gives the least squares line. To even out
/// wiggles shorter than `w`, with `n` points to a unit of the parameter, take `n (w / 2π)⁴`.
pub fn smoothing_spline(samples: &Samples<'_, 1>, smoothing: f64) -> Result<Curve, FitError> {
    crate::check_positive("the smoothing", smoothing)?;
    let line = samples.line(0);
    let sites = line.sites();
    line.check_count(2, sites.len())?;
    let [start, end] = line.domain();
    let interior: Vec<f64> = sites.into_iter().filter(|&t| start < t && t < end).collect();
    least_squares(
        samples,
        Space::between(3, [start, end], &interior, false)?.with_smoothing(smoothing),
    )
}
