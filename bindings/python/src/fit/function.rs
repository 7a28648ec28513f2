//! Fits to a Python function, and to conditions on derivatives.

use deboor::Knots;
use deboor::fit::{self, Condition, Scheme};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arguments::{Axis, Floats, by_coordinate, choice, knots_of, owned, per_axis, with_axes};
use crate::failure::Result;
use crate::splines::Splines;
use crate::threads::run;

/// `function` takes all parameters at once, and returns a dimension and the coordinates.
#[pyfunction]
pub fn approximate(
    function: &Bound<'_, PyAny>,
    axes: Vec<Axis<'_>>,
    scheme: &str,
) -> Result<Splines> {
    let schemes = [
        ("l2_projection", Scheme::L2Projection),
        ("variation_diminishing", Scheme::VariationDiminishing),
        ("three_point", Scheme::ThreePoint),
        ("five_point", Scheme::FivePoint),
        ("point_values", Scheme::PointValues),
    ];
    let (knots, scheme) = (knots_of(&axes)?, choice("scheme", scheme, &schemes)?);
    with_axes!(knots.len(), N => approximate_on::<N>(function, per_axis(&knots)?, scheme))
}

fn approximate_on<const N: usize>(
    function: &Bound<'_, PyAny>,
    knots: [Knots; N],
    scheme: Scheme,
) -> Result<Splines> {
    // A first pass learns where the scheme asks, so that Python is called once.
    let (py, copy) = (function.py(), knots.clone());
    let sites = run(py, move |_| {
        let mut sites = Vec::new();
        fit::approximate::<N, f64>(copy, scheme, |at| {
            sites.extend(at);
            0.0
        })?;
        Ok(sites)
    })?;
    let answer = function.call1((sites.into_pyarray(py),))?;
    let (dimension, values): (usize, Floats<'_>) = answer.extract()?;
    let values = owned(&values)?;
    run(py, move |_| {
        let coordinate = |values: &[f64]| {
            let mut values = values.iter().copied();
            let next = |_| values.next().unwrap_or(f64::NAN);
            Ok(fit::approximate::<N, f64>(knots.clone(), scheme, next)?)
        };
        Ok(by_coordinate(dimension, &values, coordinate)?.into())
    })
}

#[pyfunction]
pub fn interpolate_derivatives(
    py: Python<'_>,
    sites: Vec<(f64, usize)>,
    dimension: usize,
    values: Floats<'_>,
    axis: Axis<'_>,
) -> Result<Splines> {
    let ([knots], values) = (per_axis(&knots_of(&[axis])?)?, owned(&values)?);
    run(py, move |_| {
        let coordinate = |values: &[f64]| {
            let condition = |(&(t, order), &value)| Condition::<f64>::derivative(t, order, value);
            let conditions: Vec<_> = sites.iter().zip(values).map(condition).collect();
            Ok(fit::interpolate_derivatives(&conditions, knots.clone())?)
        };
        Ok(by_coordinate(dimension, &values, coordinate)?.into())
    })
}
