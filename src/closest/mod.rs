//! The closest point on a spline, a trimmed face or a whole model: the global minimum.
//!
//! ```
//! use deboor::{Surface, closest::Projector, glam::DVec3};
//! let torus = Projector::new(&Surface::torus(2.0, 0.5)?);
//! let found = torus.closest(DVec3::new(0.0, 2.0, 3.0))?;
//! assert!((found.distance - 2.5).abs() < 1e-14);
//! # Ok::<(), deboor::SplineError>(())
//! ```
//!
//! # Method
//!
//! A hierarchy of boxes hands over the Bezier pieces that may be nearest. On each, the squared
//! distance is a quotient of polynomials, whose Bernstein coefficients bound it. Newton's method
//! starts from the least, and cutting the piece at the minimum that it finds mostly proves that there
//! is no better one. Other pieces are cut level with that minimum, which mostly rules them out with no
//! descent. Where a proof fails, the piece is searched in parts. A part is dropped when its
//! coefficients show that it is too far or that it slopes one way throughout; it is left to Newton's
//! method when they show that it is convex; otherwise it is halved.
//!
//! The answer is a local minimum to rounding error. Another can be passed over only if their
//! squared distances agree to about 1e-14 of the largest squared distance to that piece; so
//! where a surface folds onto itself, a point of it may be missed by 1e-7 of the piece. The one
//! exception is a whole valley of equal minima that runs askew to the parameter lines, where the
//! halving stops after 4,096 parts of a piece. On the border of a trimmed face the search follows
//! a copy that is within 1e-10 of the face's size, and answers with a point of the face itself.

mod boundary;
mod cell;
mod descent;
mod model;
mod piece;
mod projector;
mod proof;
mod region;
mod search;
mod square;
mod triangles;

pub use model::{ClosestInModel, ModelProjector};
pub use projector::{Closest, Projector};
