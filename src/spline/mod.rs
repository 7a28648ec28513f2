//! The exact f64 model. Of ours it imports only `spatial`.

mod algebra;
mod arguments;
mod basis;
mod calculus;
mod construct;
mod error;
mod evaluate;
mod geometry;
#[cfg(feature = "mint")]
mod interchange;
mod inversion;
mod knots;
mod limits;
pub mod polynomial;
mod probe;
#[cfg(feature = "serde")]
mod serialize;
mod series;
mod tensor;
#[cfg(test)]
mod tests;

pub use algebra::{BandMatrix, BlossomArgument, Bounds, PowerForm};
pub use arguments::{PerAxis, Point, Scalar};
pub use basis::Basis;
pub use calculus::{ArcLength, Joint, Zero};
pub use error::SplineError;
pub use geometry::SurfaceCurvature;
#[cfg(feature = "mint")]
pub use interchange::MintPoint;
pub use knots::{Knots, Side};
pub use limits::{MAX_DEGREE, MAX_DERIVATIVE, MAX_GENERATED, MAX_MAGNITUDE};
pub use tensor::{Curve, Spline, Surface, Volume};

pub(crate) use algebra::{Layout, Net, check_interval, unbroken};
pub(crate) use arguments::{Packed, Scalars, ScalarsMut, coordinates_of, narrow, stride};
pub(crate) use calculus::gauss_legendre;
pub(crate) use error::{check_not_negative, check_positive, check_size};
pub(crate) use evaluate::{binomial, multi_indices};
pub(crate) use geometry::{LocalGeometry, is_pole};
pub(crate) use inversion::{Foot, SampledCurve, SurfaceInversion, invert_curve};
pub(crate) use probe::{CurveProbe, Jet, SurfaceProbe};
pub(crate) use tensor::SplineView;
#[cfg(feature = "gpu")]
pub(crate) use {
    inversion::invert_sampled,
    probe::quotient_rule,
    tensor::{check_coordinates, check_count, check_weights},
};
