//! The exact f64 model. It imports nothing else of ours.

mod algebra;
mod arguments;
mod basis;
mod construct;
mod error;
mod evaluate;
mod geometry;
mod knots;
mod series;
mod tensor;

pub use algebra::{BandMatrix, BlossomArgument, Bounds, MAX_GENERATED};
pub use arguments::{PerAxis, Point, Scalar};
pub use basis::Basis;
pub use error::SplineError;
pub use evaluate::MAX_DERIVATIVE;
pub use geometry::SurfaceCurvature;
pub use knots::{Knots, MAX_DEGREE, Side};
pub use tensor::{Curve, MAX_MAGNITUDE, Spline, Surface, Volume};

pub(crate) use arguments::{Scalars, ScalarsMut, narrow};
pub(crate) use evaluate::{binomial, multi_indices};
pub(crate) use geometry::LocalGeometry;
pub(crate) use tensor::SplineView;
