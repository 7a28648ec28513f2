//! From flags to the library's methods, for curves and grids.

use anyhow::Result;
use deboor::fit::{self, Ends, FitError, Samples, Space};
use deboor::{Curve, Knots, Spline};

use super::data::Data;
use super::options::{Args, EndsArg, Method, per_axis};
use crate::flags::usage;

pub fn fit<const N: usize>(
    args: &Args,
    samples: &Samples<'_, N>,
    degrees: [usize; N],
    data: &Data,
) -> Result<Spline<N>> {
    let by_default =
        if args.start_derivative.is_empty() { EndsArg::Free } else { EndsArg::Hermite };
    let ends = per_axis("--ends", &args.ends)?.unwrap_or([by_default; N]);
    let spaces = || -> Result<[Space; N]> {
        let counts: Option<[usize; N]> = per_axis("--control-points", &args.control_points)?;
        let space = |axis: usize| {
            let (count, periodic) =
                (counts.map(|counts| counts[axis]), ends[axis] == EndsArg::Periodic);
            space(args, axis, samples.parameters()[axis], degrees[axis], count, periodic)
        };
        let spaces = (0..N).map(space).collect::<Result<Vec<_>>>()?;
        Ok(std::array::from_fn(|axis| spaces[axis].clone()))
    };
    let tolerance = args.tolerance.unwrap_or(0.0);
    Ok(match args.method() {
        Method::Interpolate | Method::Linear => {
            fit::interpolate(samples, degrees, ends.map(|ends| args.ends_of(ends)))?
        }
        Method::Bessel => fit::bessel(samples)?,
        Method::Hermite => from_curve(&hermite(samples.parameters()[0], data)?)?,
        Method::LeastSquares => fit::least_squares::<N, Space>(samples, spaces()?)?,
        Method::VariationDiminishing => {
            fit::variation_diminishing(samples, spaces()?.map(|space| space.knots().clone()))?
        }
        Method::Tolerance if args.is_periodic() => {
            let mut curve =
                Samples::from_coordinates(samples.parameters()[0], data.dimension, &data.values)?;
            if let Some(weights) = &data.weights {
                curve = curve.with_weights(0, weights)?;
            }
            from_curve(&fit::to_tolerance_periodic(&curve, degrees[0], tolerance)?)?
        }
        Method::Tolerance => fit::to_tolerance(samples, degrees, tolerance)?,
    })
}

impl Args {
    fn ends_of(&self, ends: EndsArg) -> Ends {
        match ends {
            EndsArg::Free => Ends::Free,
            EndsArg::Natural => Ends::Natural,
            EndsArg::Periodic => Ends::Periodic,
            EndsArg::Chord => Ends::Chord,
            EndsArg::Hermite => Ends::Hermite {
                start: self.start_derivative.clone(),
                end: self.end_derivative.clone(),
            },
        }
    }
}

/// The splines that the flags allow along one axis. With no size given, each point has a knot.
fn space(
    args: &Args,
    axis: usize,
    parameters: &[f64],
    degree: usize,
    count: Option<usize>,
    periodic: bool,
) -> Result<Space> {
    if count.is_some_and(|count| count <= if periodic { 0 } else { degree }) {
        let needed = if periodic { 1 } else { degree + 1 };
        return Err(usage(&format!("degree {degree} needs at least {needed} --control-points")));
    }
    let space = match count {
        Some(count) if periodic => Space::periodic_following(parameters, degree, count),
        Some(count) => Space::following(parameters, degree, count),
        None => {
            let breaks = breaks(args, parameters)?;
            if periodic {
                Space::periodic(degree, &breaks)
            } else {
                Space::clamped(degree, &breaks)
            }
        }
    };
    let space = space.map_err(|error| match error {
        FitError::TooFewPoints { needed, found, .. } => {
            let seam = usize::from(periodic);
            FitError::TooFewPoints { axis, needed: needed - seam, found: found - seam }
        }
        other => other,
    })?;
    Ok(space.with_smoothing(args.smoothing.unwrap_or(0.0)))
}

fn breaks(args: &Args, parameters: &[f64]) -> Result<Vec<f64>> {
    let mut distinct = parameters.to_vec();
    distinct.dedup();
    let &[start, .., end] = &distinct[..] else {
        return Err(FitError::TooFewPoints { axis: 0, needed: 2, found: 1 }.into());
    };
    if !args.knots.is_sorted() || !args.knots.iter().all(|&t| start < t && t < end) {
        return Err(usage(&format!(
            "--knots must rise, and lie strictly between {start} and {end}"
        )));
    }
    Ok(if args.knots.is_empty() { distinct } else { [&[start], &args.knots[..], &[end]].concat() })
}

fn hermite(parameters: &[f64], data: &Data) -> Result<Curve, FitError> {
    fit::hermite(
        &Samples::from_coordinates(parameters, data.dimension, &data.values)?,
        &data.derivatives,
    )
}

/// A curve as the spline of `N` axes that it is: the flags allow it only where `N` is 1.
fn from_curve<const N: usize>(curve: &Curve) -> Result<Spline<N>, FitError> {
    let knots: [Knots; N] = std::array::from_fn(|_| curve.knots()[0].clone());
    Ok(Spline::from_coordinates(knots, curve.dimension(), curve.coordinates())?)
}
