//! Closest points.

use std::time::{Duration, Instant};

use deboor::SplineError;
use deboor::closest::ModelProjector;
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arguments::Floats;
use crate::bank::each;
use crate::failure::Result;
use crate::model::Model;
use crate::splines::{Array, Splines};
use crate::threads::{Stop, run_borrowing};

/// The cost of a query depends on the shape, so blocks of them double until one takes this long.
const BLOCK_TIME: Duration = Duration::from_millis(100);
const FIRST_BLOCK: usize = 256;

#[derive(Default)]
struct Found {
    parameters: Vec<f64>,
    points: Vec<f64>,
    distances: Vec<f64>,
}

type Arrays<'py> = (Array<'py>, Array<'py>, Array<'py>);

impl Found {
    fn into_arrays(self, py: Python<'_>) -> Arrays<'_> {
        [self.parameters, self.points, self.distances].map(|list| list.into_pyarray(py)).into()
    }
}

fn in_blocks(
    dimension: usize,
    queries: &[f64],
    stop: &Stop,
    mut answer: impl FnMut(&[f64]) -> Result<(), SplineError>,
) -> Result<()> {
    let (mut done, mut count) = (0, FIRST_BLOCK);
    while done < queries.len() {
        stop.check()?;
        let (end, began) = (queries.len().min(done + count * dimension), Instant::now());
        answer(&queries[done..end]).map_err(|mut error| {
            if let SplineError::InvalidQuery { index, .. } = &mut error {
                *index += done / dimension;
            }
            error
        })?;
        count *= if began.elapsed() < BLOCK_TIME { 2 } else { 1 };
        done = end;
    }
    Ok(())
}

#[pyfunction]
pub fn closest_on_spline<'py>(spline: &Splines, queries: Floats<'py>) -> Result<Arrays<'py>> {
    let (py, bank, queries) = (queries.py(), spline.bank(), queries.as_slice()?);
    let mut all = Found::default();
    run_borrowing(py, |stop| {
        each!(bank, bank => {
            let (projector, dimension) = (bank.projector(), bank.first().dimension());
            in_blocks(dimension, queries, stop, |block| {
                for found in projector.closest_to_coordinates(dimension, block)? {
                    all.parameters.extend(found.parameters);
                    all.points.extend(found.point);
                    all.distances.push(found.distance);
                }
                Ok(())
            })
        })
    })?;
    Ok(all.into_arrays(py))
}

/// Queries and points have three coordinates. Three parameters are given, NaN where the shape has
/// fewer, and then the shape and the instance of each point.
#[pyfunction]
pub fn closest_in_model<'py>(
    model: &Model,
    queries: Floats<'py>,
) -> Result<(Arrays<'py>, Array<'py, usize>, Array<'py, usize>)> {
    let (py, queries) = (queries.py(), queries.as_slice()?);
    let (mut all, mut shapes, mut instances) = (Found::default(), Vec::new(), Vec::new());
    run_borrowing(py, |stop| {
        let projector = ModelProjector::new(&model.0)?;
        in_blocks(3, queries, stop, |block| {
            for found in projector.closest_to_coordinates(3, block)? {
                all.parameters.extend(found.parameters.into_iter().chain([f64::NAN; 3]).take(3));
                all.points.extend(&found.point[..3]);
                all.distances.push(found.distance);
                shapes.push(found.shape);
                instances.push(found.instance);
            }
            Ok(())
        })
    })?;
    Ok((all.into_arrays(py), shapes.into_pyarray(py), instances.into_pyarray(py)))
}
