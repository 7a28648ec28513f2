//! Fits to a sequence or a grid of points.

use std::sync::Arc;

use deboor::fit::{self, Ends, FitError, Space};
use deboor::{Knots, Spline};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use super::{Fitted, ends_of, fitted, rule_of};
use crate::arguments::{Axis, Floats, knots_of, owned, per_axis, with_axes};
use crate::failure::Result;
use crate::splines::Array;
use crate::threads::{run, run_borrowing};

#[pyclass(frozen, module = "deboor._native")]
pub struct Samples(Arc<Data>);

struct Data {
    parameters: Vec<Vec<f64>>,
    dimension: usize,
    coordinates: Vec<f64>,
    /// For each axis, or empty.
    weights: Vec<Vec<f64>>,
}

/// The splines that least squares may choose from along an axis: `(degree, is periodic, number of
/// control points, full knots)`. With neither of the last two, each parameter is a knot.
type Choice<K> = (usize, bool, Option<usize>, Option<K>);

enum Method {
    Interpolate(Vec<usize>, Vec<Ends>),
    InterpolateOn(Vec<Knots>),
    Bessel,
    VariationDiminishing(Vec<Knots>),
    LeastSquares(Vec<Choice<Knots>>, f64),
    ToTolerance(Vec<usize>, f64),
}

impl Data {
    fn fit<const N: usize>(
        &self,
        method: impl FnOnce(&fit::Samples<'_, N>) -> Result<Spline<N>>,
    ) -> Result<Fitted> {
        let parameters: Vec<&[f64]> = self.parameters.iter().map(Vec::as_slice).collect();
        let parameters = per_axis::<_, N>(&parameters)?;
        let mut samples =
            fit::Samples::from_coordinates(parameters, self.dimension, &self.coordinates)?;
        for (axis, weights) in self.weights.iter().enumerate() {
            samples = samples.with_weights(axis, weights)?;
        }
        let spline = method(&samples)?;
        // A fit on given knots need not cover all of its data, and then has no swing to measure.
        let swing = samples.swing(&spline).ok().flatten();
        Ok(fitted(spline, swing))
    }
}

impl Method {
    fn apply<const N: usize>(&self, samples: &fit::Samples<'_, N>) -> Result<Spline<N>> {
        Ok(match self {
            Self::Interpolate(degrees, ends) => {
                fit::interpolate(samples, per_axis::<_, N>(degrees)?, per_axis::<_, N>(ends)?)
            }
            Self::InterpolateOn(knots) => fit::interpolate_on(samples, per_axis::<_, N>(knots)?),
            Self::Bessel => fit::bessel(samples),
            Self::VariationDiminishing(knots) => {
                fit::variation_diminishing(samples, per_axis::<_, N>(knots)?)
            }
            Self::LeastSquares(choices, smoothing) => {
                let spaces =
                    choices.iter().zip(samples.parameters()).map(|(choice, parameters)| {
                        Ok(space(choice, parameters)?.with_smoothing(*smoothing))
                    });
                let spaces = per_axis::<_, N>(&spaces.collect::<Result<Vec<_>>>()?)?;
                fit::least_squares::<N, Space>(samples, spaces)
            }
            Self::ToTolerance(degrees, tolerance) => {
                fit::to_tolerance(samples, per_axis::<_, N>(degrees)?, *tolerance)
            }
        }?)
    }
}

fn space(choice: &Choice<Knots>, parameters: &[f64]) -> Result<Space, FitError> {
    match *choice {
        (_, false, _, Some(ref knots)) => Ok(knots.clone().into()),
        (degree, true, _, Some(ref knots)) => {
            Space::periodic(degree, &knots.values()[degree..=knots.point_count()])
        }
        (degree, false, Some(count), _) => Space::following(parameters, degree, count),
        (degree, true, Some(count), _) => Space::periodic_following(parameters, degree, count),
        (degree, is_periodic, None, None) => {
            let mut breaks = parameters.to_vec();
            breaks.dedup();
            if is_periodic {
                Space::periodic(degree, &breaks)
            } else {
                Space::clamped(degree, &breaks)
            }
        }
    }
}

impl Samples {
    fn fit(&self, py: Python<'_>, method: Method) -> Result<Fitted> {
        let data = self.0.clone();
        run(
            py,
            move |_| with_axes!(data.parameters.len(), N => data.fit::<N>(|own| method.apply(own))),
        )
    }

    fn fit_curve(
        &self,
        py: Python<'_>,
        method: impl FnOnce(&fit::Samples<'_, 1>) -> Result<Spline<1>, FitError> + Send + 'static,
    ) -> Result<Fitted> {
        let data = self.0.clone();
        run(py, move |_| data.fit(|samples| Ok(method(samples)?)))
    }
}

#[pymethods]
impl Samples {
    #[new]
    fn new(
        parameters: Vec<Floats<'_>>,
        dimension: usize,
        coordinates: Floats<'_>,
        weights: Vec<Floats<'_>>,
    ) -> Result<Self> {
        Ok(Self(Arc::new(Data {
            parameters: parameters.iter().map(owned).collect::<Result<_>>()?,
            dimension,
            coordinates: owned(&coordinates)?,
            weights: weights.iter().map(owned).collect::<Result<_>>()?,
        })))
    }

    fn interpolate(
        &self,
        py: Python<'_>,
        degrees: Vec<usize>,
        ends: Vec<String>,
    ) -> Result<Fitted> {
        let ends = ends.iter().map(|name| ends_of(name)).collect::<Result<_>>()?;
        self.fit(py, Method::Interpolate(degrees, ends))
    }

    fn interpolate_with_slopes(
        &self,
        py: Python<'_>,
        degree: usize,
        start: Vec<f64>,
        end: Vec<f64>,
    ) -> Result<Fitted> {
        self.fit(py, Method::Interpolate(vec![degree], vec![Ends::Hermite { start, end }]))
    }

    fn interpolate_on(&self, py: Python<'_>, axes: Vec<Axis<'_>>) -> Result<Fitted> {
        self.fit(py, Method::InterpolateOn(knots_of(&axes)?))
    }

    fn bessel(&self, py: Python<'_>) -> Result<Fitted> {
        self.fit(py, Method::Bessel)
    }

    fn variation_diminishing(&self, py: Python<'_>, axes: Vec<Axis<'_>>) -> Result<Fitted> {
        self.fit(py, Method::VariationDiminishing(knots_of(&axes)?))
    }

    fn least_squares(
        &self,
        py: Python<'_>,
        choices: Vec<Choice<Floats<'_>>>,
        smoothing: f64,
    ) -> Result<Fitted> {
        let choices = choices.into_iter().map(|(degree, is_periodic, count, knots)| {
            let knots = knots.map(|knots| knots_of(&[(degree, knots)])).transpose()?;
            Ok((degree, is_periodic, count, knots.and_then(|mut knots| knots.pop())))
        });
        self.fit(py, Method::LeastSquares(choices.collect::<Result<_>>()?, smoothing))
    }

    fn to_tolerance(&self, py: Python<'_>, degrees: Vec<usize>, tolerance: f64) -> Result<Fitted> {
        self.fit(py, Method::ToTolerance(degrees, tolerance))
    }

    fn to_tolerance_periodic(
        &self,
        py: Python<'_>,
        degree: usize,
        tolerance: f64,
    ) -> Result<Fitted> {
        self.fit_curve(py, move |samples| fit::to_tolerance_periodic(samples, degree, tolerance))
    }

    fn smoothing_spline(&self, py: Python<'_>, smoothing: f64) -> Result<Fitted> {
        self.fit_curve(py, move |samples| fit::smoothing_spline(samples, smoothing))
    }

    fn hermite(&self, py: Python<'_>, derivatives: Floats<'_>) -> Result<Fitted> {
        let derivatives = owned(&derivatives)?;
        self.fit_curve(py, move |samples| fit::hermite(samples, &derivatives))
    }
}

#[pyfunction]
pub fn parameters_along<'py>(
    sizes: Vec<usize>,
    dimension: usize,
    coordinates: Floats<'py>,
    rule: &str,
) -> Result<Vec<Array<'py>>> {
    let (py, coordinates, rule) = (coordinates.py(), coordinates.as_slice()?, rule_of(rule)?);
    let lists: Vec<Vec<f64>> = run_borrowing(py, |_| {
        with_axes!(sizes.len(), N => {
            let sizes = per_axis::<_, N>(&sizes)?;
            let samples =
                fit::Samples::<N>::along_coordinates(sizes, dimension, coordinates, rule)?;
            Ok(samples.parameters().map(<[f64]>::to_vec).into())
        })
    })?;
    Ok(lists.into_iter().map(|list| list.into_pyarray(py)).collect())
}
