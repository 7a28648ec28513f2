//! Splines through or near data, and near functions. Time and memory are linear in the data.
//!
//! Data goes in as [`Samples`]: a sequence of points, or a grid of them with two or three axes.
//!
//! ```
//! use deboor::fit::{self, Ends, Parametrization, Samples};
//! let points = [[0.0, 0.0], [1.0, 2.0], [3.0, 3.0], [4.0, 1.0], [6.0, 0.0]];
//! let samples = Samples::along(&points, Parametrization::Chord)?;
//! let curve = fit::interpolate(&samples, 3, Ends::Free)?;
//! assert!(samples.residual(&curve)?.max < 1e-14);
//! # Ok::<(), fit::FitError>(())
//! ```
//!
//! | Goal | Function |
//! |---|---|
//! | Through the data | [`interpolate`], [`bessel`], [`hermite`], [`interpolate_on`], [`interpolate_derivatives`] |
//! | Near noisy data | [`least_squares`], [`smoothing_spline`], [`to_tolerance`] |
//! | The data's bounds and convexity kept | [`variation_diminishing`] |
//! | Near scattered heights | [`Scattered`] |
//! | Near a function | [`approximate`], [`quasi_interpolate`], [`de_boor_fix`] |
//! | Through curves | [`Surface::loft`](crate::Surface::loft) |

mod adaptive;
mod banded;
mod cholesky;
mod collocation;
mod cubic;
mod error;
mod function;
mod gaps;
mod interpolate;
mod least_squares;
mod local;
mod loft;
mod parameters;
mod rounding;
mod samples;
mod scattered;
mod swing;

pub use adaptive::{to_tolerance, to_tolerance_periodic};
pub use collocation::{Condition, interpolate_derivatives, interpolate_on};
pub use error::FitError;
pub use function::{Scheme, approximate, de_boor_fix, quasi_interpolate};
pub use interpolate::{Ends, interpolate};
pub use least_squares::{Space, least_squares, smoothing_spline};
pub use local::{bessel, hermite, variation_diminishing};
pub use parameters::Parametrization;
pub use rounding::{is_closed, snapped};
pub use samples::{Residual, Samples};
pub use scattered::Scattered;
pub use swing::Swing;
