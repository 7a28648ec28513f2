//! The library's errors, told by the lines of the file and the flags that help.

use deboor::fit::{FitError, Swing};

use super::data::Data;
use super::options::Layout;

pub fn explain(error: &FitError, data: &Data) -> String {
    let along = |axis: usize, index: usize| data.place_along(axis, index);
    match *error {
        FitError::InvalidPoint { index, value } => too_large(&data.place(index).to_string(), value),
        FitError::InvalidParameter { axis, index, value } => too_large(&along(axis, index), value),
        FitError::InvalidWeight { index, value, .. } => {
            format!("{}: the weight is {value:?}; it must be from 0 to 1e100", data.place(index))
        }
        FitError::RepeatedParameter { axis, index, value } => {
            let rows = format!("{} and {}", along(axis, index - 1), along(axis, index));
            if data.layout == Layout::Function {
                format!(
                    "{rows} give two values at {value:?}; drop one, or use --control-points or --smoothing"
                )
            } else {
                format!(
                    "{rows} are too close to get different parameters; drop one, or use --parameters uniform"
                )
            }
        }
        FitError::TooFewPoints { axis, needed, found } => {
            let what = match (data.layout, axis) {
                (Layout::Heights, 0) => "rows",
                (Layout::Heights, _) => "columns",
                (Layout::Scattered, 0) => "values of x",
                (Layout::Scattered, _) => "values of y",
                (Layout::Grid, _) => "points along each axis",
                _ => "points",
            };
            let advice =
                if found < 2 { "" } else { "; ask for a lower --degree or fewer --control-points" };
            let rows = data.extent();
            format!("{rows}: this fit needs {needed} distinct {what}, and has {found}{advice}")
        }
        FitError::NotClosed { axis, last, gap } => format!(
            "periodic ends need {} to repeat the values of {}, and they differ by {gap:?}",
            along(axis, last),
            along(axis, 0)
        ),
        FitError::Underdetermined { axis, start, end, .. } => {
            let axis =
                if data.sizes.len() == 1 { String::new() } else { format!(" of axis {axis}") };
            format!(
                "there is too little data between the knots {start:?} and {end:?}{axis}; use fewer knots there, or --smoothing"
            )
        }
        FitError::ToleranceNotMet { tolerance, index, residual } => format!(
            "{}: the point stays {residual:.3e} away even with the most knots; --tolerance {tolerance:e} cannot be met",
            data.place(index)
        ),
        _ => error.to_string(),
    }
}

pub fn swing<const N: usize>(swing: &Swing<N>) -> String {
    let Swing { parameters, distance, data_size, .. } = swing;
    let at = parameters.map(|t| format!("{t:.6}")).join(", ");
    format!(
        "between its points, at parameter {at}, the fit swings {distance:.3e} outside data that is \
         {data_size:.3e} across; try --smoothing, fewer --control-points or a lower --degree"
    )
}

fn too_large(place: &str, value: f64) -> String {
    format!("{place}: {value:e} is too large; numbers must be within ±1e100")
}
