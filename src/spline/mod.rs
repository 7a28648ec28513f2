//! The exact f64 model. It imports nothing else of ours.

mod algebra;
mod arguments;
mod basis;
mod calculus;
mod construct;
mod error;
mod evaluate;
mod geometry;
mod knots;
pub mod polynomial;
mod series;
mod tensor;

pub use algebra::{BandMatrix, BlossomArgument, Bounds, MAX_GENERATED, PowerForm};
pub use arguments::{PerAxis, Point, Scalar};
pub use basis::Basis;
pub use calculus::{ArcLength, Joint, Zero};
pub use error::SplineError;
pub use evaluate::MAX_DERIVATIVE;
pub use geometry::SurfaceCurvature;
pub use knots::{Knots, MAX_DEGREE, Side};
pub use tensor::{Curve, MAX_MAGNITUDE, Spline, Surface, Volume};

pub(crate) use algebra::{Layout, Net, check_interval, check_size};
pub(crate) use arguments::{Scalars, ScalarsMut, narrow};
pub(crate) use calculus::gauss_legendre;
pub(crate) use error::{check_not_negative, check_positive};
pub(crate) use evaluate::{binomial, multi_indices};
pub(crate) use geometry::LocalGeometry;
pub(crate) use tensor::SplineView;
