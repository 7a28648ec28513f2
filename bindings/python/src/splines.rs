//! The object behind Python's curves, surfaces, volumes and stacks of them.

use std::any::Any;
use std::sync::{Arc, Mutex};

use deboor::{Knots, Spline, SplineError};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::arguments::{Axis, Floats, per_axis, with_axes};
use crate::bank::{AnyBank, Bank, assemble, each};
use crate::failure::{Failure, Result, guarded};
use crate::threads::lock;

pub type Array<'py, T = f64> = Bound<'py, PyArray1<T>>;

/// One spline or more. Work takes a share of the bank as it is, so that points may be moved
/// meanwhile. Only a thread that has the GIL takes the lock.
#[pyclass(frozen, module = "deboor._native")]
pub struct Splines(Mutex<AnyBank>);

impl Splines {
    pub fn of<const N: usize>(splines: &[Spline<N>]) -> Self {
        let bank: Arc<dyn Any + Send + Sync> = Arc::new(Bank::new(splines));
        let any = (bank.downcast().map(AnyBank::Curves))
            .or_else(|bank| bank.downcast().map(AnyBank::Surfaces))
            .or_else(|bank| bank.downcast().map(AnyBank::Volumes));
        Self(Mutex::new(any.expect("a spline has 1, 2 or 3 axes")))
    }

    pub fn bank(&self) -> AnyBank {
        self.change(|any| any.clone())
    }

    /// A copy of the first spline, which must have `N` axes.
    pub fn spline<const N: usize>(&self) -> Result<Spline<N>> {
        let kinds = ["a curve", "a surface", "a volume"];
        each!(self.bank(), bank => {
            let (spline, found) = (bank.first(), kinds[bank.first().knots().len() - 1]);
            let wrong = || Failure::spline(format!("expected {}, not {found}", kinds[N - 1]));
            (spline as &dyn Any).downcast_ref().cloned().ok_or_else(wrong)
        })
    }

    fn change<T>(&self, change: impl FnOnce(&mut AnyBank) -> T) -> T {
        let mut any = lock(&self.0);
        each!(&mut *any, bank => if bank.is_inherited() {
            *bank = Arc::new(Bank::clone(bank));
        });
        change(&mut any)
    }
}

impl<const N: usize> From<Spline<N>> for Splines {
    fn from(spline: Spline<N>) -> Self {
        Self::of(spline.as_ref())
    }
}

#[pymethods]
impl Splines {
    /// Knots, coordinates and weights hold those of `count` splines in turn.
    #[new]
    fn new(
        py: Python<'_>,
        count: usize,
        axes: Vec<Axis<'_>>,
        dimension: usize,
        coordinates: Floats<'_>,
        weights: Option<Floats<'_>>,
    ) -> Result<Self> {
        let axes = axes.iter().map(|(degree, knots)| Ok((*degree, knots.as_slice()?)));
        let (axes, coordinates) = (axes.collect::<Result<Vec<_>>>()?, coordinates.as_slice()?);
        let weights = weights.as_ref().map(|weights| weights.as_slice()).transpose()?;
        let make = || with_axes!(axes.len(), N => stack::<N>(count, &axes, dimension, coordinates, weights));
        py.detach(|| guarded(make))
    }

    /// The number of splines, their degrees and sizes, and their dimension.
    fn layout(&self) -> (usize, Vec<usize>, Vec<usize>, usize) {
        each!(self.bank(), bank => {
            let first = bank.first();
            (bank.splines().len(), first.degrees().into(), first.sizes().into(), first.dimension())
        })
    }

    fn knots<'py>(&self, py: Python<'py>) -> Vec<Array<'py>> {
        each!(self.bank(), bank => {
            let along = |axis: usize| {
                let all = bank.splines().iter().flat_map(|spline| spline.knots()[axis].values());
                all.copied().collect::<Vec<_>>().into_pyarray(py)
            };
            (0..bank.first().knots().len()).map(along).collect()
        })
    }

    fn domain(&self) -> Vec<[f64; 2]> {
        each!(self.bank(), bank => bank.first().domain().into())
    }

    fn greville<'py>(&self, py: Python<'py>) -> Vec<Array<'py>> {
        let abscissae = |knots: &Knots| knots.greville().into_pyarray(py);
        each!(self.bank(), bank => bank.first().knots().iter().map(abscissae).collect())
    }

    fn bounds(&self) -> (Vec<f64>, Vec<f64>) {
        let bounds = each!(self.bank(), bank => bank.first().bounds());
        (bounds.min().into(), bounds.max().into())
    }

    fn coordinates<'py>(&self, py: Python<'py>) -> Array<'py> {
        each!(self.bank(), bank => {
            let all = bank.splines().iter().map(Spline::coordinates);
            all.collect::<Vec<_>>().concat().into_pyarray(py)
        })
    }

    /// The weights of all, if any has them.
    fn weights<'py>(&self, py: Python<'py>) -> Option<Array<'py>> {
        each!(self.bank(), bank => bank.splines().iter().any(Spline::is_rational).then(|| {
            let ones = vec![1.0; bank.first().point_count()];
            let all = bank.splines().iter().map(|spline| spline.weights().unwrap_or(&ones));
            all.collect::<Vec<_>>().concat().into_pyarray(py)
        }))
    }

    fn item(&self, index: usize) -> Result<Self> {
        guarded(|| Ok(each!(self.bank(), bank => Self::of(bank.splines()[index].as_ref()))))
    }

    fn move_points(&self, first: usize, coordinates: Floats<'_>) -> Result<()> {
        let coordinates = coordinates.as_slice()?;
        let change = |any: &mut AnyBank| each!(any, bank => Arc::make_mut(bank).move_points(first, coordinates));
        guarded(|| Ok(self.change(change)?))
    }
}

fn stack<const N: usize>(
    count: usize,
    axes: &[(usize, &[f64])],
    dimension: usize,
    coordinates: &[f64],
    weights: Option<&[f64]>,
) -> Result<Splines> {
    fn share(values: &[f64], index: usize, count: usize) -> &[f64] {
        &values[index * (values.len() / count)..][..values.len() / count]
    }
    if count == 0 {
        return Err(Failure::spline("a stack needs at least one spline"));
    }
    let mut splines = Vec::with_capacity(count);
    for index in 0..count {
        let named = |error: SplineError| match count {
            1 => Failure::from(error),
            _ => Failure::spline(format!("spline {index}: {error}")),
        };
        let knots = axes.iter().map(|&(degree, all)| Knots::new(degree, share(all, index, count)));
        let knots = per_axis(&knots.collect::<Result<Vec<_>, _>>().map_err(named)?)?;
        let weights = weights.map(|weights| share(weights, index, count));
        let spline = assemble::<N>(knots, dimension, share(coordinates, index, count), weights);
        splines.push(spline.map_err(named)?);
    }
    Ok(Splines::of(&splines))
}
