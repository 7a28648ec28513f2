//! Fits to values at scattered places.

use deboor::fit::Scattered;
use pyo3::prelude::*;

use super::{Fitted, fitted};
use crate::arguments::{Floats, owned};
use crate::failure::{Failure, Result};
use crate::threads::run;

/// `(degrees, numbers of control points, smoothing, tolerance)`
type Options = ([usize; 2], Option<[usize; 2]>, Option<f64>, Option<f64>);

#[pyfunction]
pub fn fit_scattered(
    py: Python<'_>,
    places: Floats<'_>,
    dimension: usize,
    values: Floats<'_>,
    weights: Option<Floats<'_>>,
    options: Options,
) -> Result<Fitted> {
    let (places, values) = (owned(&places)?, owned(&values)?);
    let weights = weights.as_ref().map(owned).transpose()?;
    let (degrees, sizes, smoothing, tolerance) = options;
    run(py, move |_| {
        let places = places.as_chunks().0;
        let mut points = match dimension {
            1 => Scattered::new(places, &values),
            2 => Scattered::new(places, values.as_chunks::<2>().0),
            3 => Scattered::new(places, values.as_chunks::<3>().0),
            4 => Scattered::new(places, values.as_chunks::<4>().0),
            _ => {
                let message = format!("scattered values have 1 to 4 coordinates, not {dimension}");
                return Err(Failure::value(message));
            }
        }?;
        if let Some(weights) = &weights {
            points = points.with_weights(weights)?;
        }
        let cells = points.usual_cells();
        let surface = match (tolerance, smoothing, sizes) {
            (Some(tolerance), ..) => points.to_tolerance(degrees, tolerance),
            (None, Some(smoothing), _) => {
                let sizes = sizes.unwrap_or_else(|| points.sizes_for(degrees, cells));
                points.least_squares(points.even_knots(degrees, sizes)?, smoothing)
            }
            (None, None, Some(sizes)) => {
                points.lightly_smoothed(points.even_knots(degrees, sizes)?)
            }
            (None, None, None) => points.on_cells(degrees, cells),
        }?;
        let swing = points.swing(&surface)?;
        Ok(fitted(surface, swing))
    })
}
