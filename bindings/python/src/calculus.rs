//! Integrals, zeros, smoothness and arc length.

use deboor::{Joint, Spline, Zero};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arguments::{Floats, per_axis};
use crate::bank::each;
use crate::failure::Result;
use crate::splines::{Array, Splines};
use crate::threads::{run, run_borrowing};

#[pyfunction]
pub fn integral(
    py: Python<'_>,
    spline: &Splines,
    start: Vec<f64>,
    end: Vec<f64>,
) -> Result<Vec<f64>> {
    fn over<const N: usize>(spline: &Spline<N>, start: &[f64], end: &[f64]) -> Result<Vec<f64>> {
        Ok(spline.integral(per_axis::<_, N>(start)?, per_axis::<_, N>(end)?)?)
    }
    let bank = spline.bank();
    run(py, move |_| each!(bank, bank => over(bank.first(), &start, &end)))
}

/// Each zero as an interval, whose ends are equal unless a whole span is zero.
#[pyfunction]
pub fn zeros(py: Python<'_>, curve: &Splines) -> Result<Vec<[f64; 2]>> {
    let curve = curve.spline::<1>()?;
    let interval = |zero| match zero {
        Zero::At(t) => [t; 2],
        Zero::Over(interval) => interval,
    };
    run(py, move |_| Ok(curve.zeros()?.into_iter().map(interval).collect()))
}

type Orders = (f64, Option<usize>, Option<usize>);

#[pyfunction]
pub fn continuity(
    py: Python<'_>,
    spline: &Splines,
    axis: usize,
    tolerance: f64,
) -> Result<Vec<Orders>> {
    let bank = spline.bank();
    let joints =
        run(py, move |_| Ok(each!(bank, bank => bank.first().continuity(axis, tolerance))?))?;
    let orders = |joint: &Joint| (joint.parameter, joint.parametric, joint.geometric);
    Ok(joints.iter().map(orders).collect())
}

#[pyclass(frozen, module = "deboor._native")]
pub struct ArcLength(deboor::ArcLength);

#[pymethods]
impl ArcLength {
    #[new]
    fn new(py: Python<'_>, curve: &Splines, accuracy: f64) -> Result<Self> {
        let curve = curve.spline::<1>()?;
        run(py, move |_| Ok(Self(curve.arc_length(accuracy)?)))
    }

    fn total(&self) -> f64 {
        self.0.total()
    }

    /// The length at each parameter, or the parameter at each length.
    fn look_up<'py>(&self, values: Floats<'py>, is_inverse: bool) -> Result<Array<'py>> {
        let (py, values) = (values.py(), values.as_slice()?);
        let found = run_borrowing(py, |stop| {
            let look_up = |&value: &f64| -> Result<f64> {
                stop.check()?;
                Ok(if is_inverse { self.0.parameter_at(value) } else { self.0.length_at(value) }?)
            };
            values.iter().map(look_up).collect::<Result<Vec<_>>>()
        });
        Ok(found?.into_pyarray(py))
    }

    fn equal_parameters<'py>(slf: Bound<'py, Self>, count: usize) -> Result<Array<'py>> {
        let (py, table) = (slf.py(), slf.unbind());
        Ok(run(py, move |_| Ok(table.get().0.equal_parameters(count)?))?.into_pyarray(py))
    }
}
