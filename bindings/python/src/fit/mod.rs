//! Fitting. The library cannot cancel a fit, so each owns a copy of its data and can be abandoned.

mod function;
mod samples;
mod scattered;

use deboor::fit::{Ends, Parametrization, Swing};

pub use self::function::{approximate, interpolate_derivatives};
pub use self::samples::{Samples, parameters_along};
pub use self::scattered::fit_scattered;
use crate::arguments::choice;
use crate::failure::Result;
use crate::splines::Splines;

/// A spline and, if it swings, where, how far, and the size of its data.
type Fitted = (Splines, Option<(Vec<f64>, f64, f64)>);

fn fitted<const N: usize>(spline: deboor::Spline<N>, swing: Option<Swing<N>>) -> Fitted {
    (spline.into(), swing.map(|swing| (swing.parameters.into(), swing.distance, swing.data_size)))
}

pub fn ends_of(name: &str) -> Result<Ends> {
    let ends = [
        ("free", Ends::Free),
        ("natural", Ends::Natural),
        ("periodic", Ends::Periodic),
        ("chord", Ends::Chord),
    ];
    choice("ends", name, &ends)
}

pub fn rule_of(name: &str) -> Result<Parametrization> {
    let rules = [
        ("chord", Parametrization::Chord),
        ("centripetal", Parametrization::Centripetal),
        ("uniform", Parametrization::Uniform),
    ];
    choice("rule", name, &rules)
}
