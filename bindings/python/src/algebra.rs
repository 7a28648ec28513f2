//! Operations that make splines of splines.

use deboor::glam::{DAffine3, DVec3};
use deboor::{Spline, SplineError, Surface, Volume};
use pyo3::prelude::*;

use crate::arguments::{Floats, owned, per_axis, with_axes};
use crate::bank::{AnyBank, each};
use crate::failure::{Failure, Result};
use crate::splines::Splines;
use crate::threads::run;

/// Applies the library's method of that name. `count` is its whole number, if it takes one, and
/// `numbers` are its other arguments in order.
#[pyfunction]
pub fn operate(
    py: Python<'_>,
    spline: &Splines,
    name: String,
    axis: usize,
    count: usize,
    numbers: Floats<'_>,
) -> Result<Vec<Splines>> {
    let (bank, numbers) = (spline.bank(), owned(&numbers)?);
    run(py, move |_| match changing_axes(&bank, &name, axis, &numbers)? {
        Some(result) => Ok(vec![result]),
        None => each!(bank, bank => keeping_axes(bank.first(), &name, axis, count, &numbers)),
    })
}

fn keeping_axes<const N: usize>(
    spline: &Spline<N>,
    name: &str,
    axis: usize,
    count: usize,
    numbers: &[f64],
) -> Result<Vec<Splines>> {
    let result = match name {
        "antiderivative" => spline.antiderivative(axis)?,
        "bezier_pieces" => return Ok(several(spline.bezier_pieces())),
        "clamp" => spline.clamp(),
        "control_polygon" => spline.control_polygon()?,
        "differentiate" => spline.differentiate(axis)?,
        "elevate_degree" => spline.elevate_degree(axis, count)?,
        "graph" => spline.graph()?,
        "insert_knots" => spline.insert_knots(axis, numbers)?,
        "refine" => spline.refine(axis, count)?,
        "remove_knot" => return Ok(several(spline.remove_knot(axis, numbers[0], numbers[1])?)),
        "remove_knots" => spline.remove_knots(axis, numbers[0])?,
        "reparametrize" => spline.reparametrize(axis, per_axis(numbers)?)?,
        "restrict" => spline.restrict(axis, per_axis(numbers)?)?,
        "reverse" => spline.reverse(axis)?,
        "split" => return Ok(several(spline.split(axis, numbers[0])?)),
        "swap_axes" => spline.swap_axes(axis, count)?,
        "to_bezier_form" => spline.to_bezier_form(),
        "transform" => spline.transform(DAffine3::from_cols_slice(numbers))?,
        "with_dimension" => spline.with_dimension(count)?,
        _ => return Err(Failure::internal(&format!("there is no operation {name}"))),
    };
    Ok(vec![result.into()])
}

fn changing_axes(
    bank: &AnyBank,
    name: &str,
    axis: usize,
    numbers: &[f64],
) -> Result<Option<Splines>, SplineError> {
    use AnyBank::{Curves, Surfaces, Volumes};
    let vector = |first: usize| DVec3::from_slice(&numbers[first..]);
    let angles = || [numbers[6], numbers[7]];
    Ok(Some(match (name, bank) {
        ("extrude", Curves(bank)) => bank.first().extrude(vector(0))?.into(),
        ("extrude", Surfaces(bank)) => bank.first().extrude(vector(0))?.into(),
        ("revolve", Curves(bank)) => bank.first().revolve(vector(0), vector(3), angles())?.into(),
        ("revolve", Surfaces(bank)) => bank.first().revolve(vector(0), vector(3), angles())?.into(),
        ("iso_curve", Surfaces(bank)) => bank.first().iso_curve(axis, numbers[0])?.into(),
        ("iso_surface", Volumes(bank)) => bank.first().iso_surface(axis, numbers[0])?.into(),
        _ => return Ok(None),
    }))
}

fn several<const N: usize>(splines: impl IntoIterator<Item = Spline<N>>) -> Vec<Splines> {
    splines.into_iter().map(Splines::from).collect()
}

pub fn copies<const N: usize>(splines: &[PyRef<'_, Splines>]) -> Result<Vec<Spline<N>>> {
    splines.iter().map(|spline| spline.spline()).collect()
}

/// Two splines end to end along an axis or, with none, ruled along a new one.
#[pyfunction]
pub fn join(
    py: Python<'_>,
    first: &Splines,
    next: &Splines,
    axis: Option<usize>,
) -> Result<Splines> {
    let axes = each!(first.bank(), bank => bank.first().knots().len());
    match (axis, axes) {
        (Some(axis), _) => with_axes!(axes, N => {
            let (first, next) = (first.spline::<N>()?, next.spline()?);
            run(py, move |_| Ok(first.join(axis, &next)?.into()))
        }),
        (None, 1) => {
            let (first, next) = (first.spline()?, next.spline()?);
            run(py, move |_| Ok(Surface::ruled(&first, &next)?.into()))
        }
        (None, _) => {
            let (first, next) = (first.spline()?, next.spline()?);
            run(py, move |_| Ok(Volume::ruled(&first, &next)?.into()))
        }
    }
}

#[pyfunction]
pub fn make_compatible(
    py: Python<'_>,
    splines: Vec<PyRef<'_, Splines>>,
    axes: usize,
    axis: usize,
) -> Result<Vec<Splines>> {
    with_axes!(axes, N => {
        let splines = copies::<N>(&splines)?;
        run(py, move |_| Ok(several(Spline::make_compatible(&splines, axis)?)))
    })
}
