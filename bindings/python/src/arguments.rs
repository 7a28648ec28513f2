//! Conversions that several functions share.

use deboor::{Knots, Spline};
use numpy::PyReadonlyArrayDyn;

use crate::failure::{Failure, Result};

/// A contiguous array of any shape, read as flat numbers.
pub type Floats<'py> = PyReadonlyArrayDyn<'py, f64>;

/// A degree and its knots.
pub type Axis<'py> = (usize, Floats<'py>);

pub fn knots_of(axes: &[Axis<'_>]) -> Result<Vec<Knots>> {
    axes.iter().map(|(degree, values)| Ok(Knots::new(*degree, values.as_slice()?)?)).collect()
}

pub fn owned(values: &Floats<'_>) -> Result<Vec<f64>> {
    Ok(values.as_slice()?.to_vec())
}

pub fn per_axis<T: Clone, const N: usize>(values: &[T]) -> Result<[T; N]> {
    let found = values.len();
    let values: &[T; N] = values
        .try_into()
        .map_err(|_| Failure::value(format!("expected {N} values, not {found}")))?;
    Ok(values.clone())
}

/// The option that has a name.
pub fn choice<T: Clone>(what: &str, name: &str, options: &[(&str, T)]) -> Result<T> {
    let found = options.iter().find(|option| option.0 == name);
    found.map(|option| option.1.clone()).ok_or_else(|| {
        let names: Vec<_> = options.iter().map(|option| format!("'{}'", option.0)).collect();
        Failure::value(format!("{what} is '{name}'; it must be one of {}", names.join(", ")))
    })
}

/// Makes a spline of any dimension by a construction that treats each coordinate alike.
pub fn by_coordinate<const N: usize>(
    dimension: usize,
    coordinates: &[f64],
    make: impl Fn(&[f64]) -> Result<Spline<N>>,
) -> Result<Spline<N>> {
    let column = |c| coordinates.iter().skip(c).step_by(dimension).copied().collect::<Vec<_>>();
    let parts = (0..dimension).map(|c| make(&column(c))).collect::<Result<Vec<_>>>()?;
    let first = parts.first().ok_or_else(|| Failure::spline("points need a coordinate"))?;
    let point = |index: usize| parts.iter().map(move |part| part.coordinates()[index]);
    let joined: Vec<f64> = (0..first.point_count()).flat_map(point).collect();
    Ok(Spline::from_coordinates(first.knots().clone(), dimension, joined)?)
}

/// Evaluates `$body` with the constant `$n` set to a number of axes.
macro_rules! with_axes {
    ($axes:expr, $n:ident => $body:expr) => {
        match $axes {
            1 => {
                const $n: usize = 1;
                $body
            }
            2 => {
                const $n: usize = 2;
                $body
            }
            3 => {
                const $n: usize = 3;
                $body
            }
            axes => Err($crate::failure::Failure::spline(format!(
                "a spline has 1, 2 or 3 parameter axes, not {axes}"
            ))),
        }
    };
}
pub(crate) use with_axes;
