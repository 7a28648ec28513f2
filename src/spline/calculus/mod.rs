//! Derivatives and integrals of whole splines, and what is measured with them.

mod arc_length;
mod continuity;
mod derivative;
mod quadrature;
mod zeros;

pub use arc_length::ArcLength;
pub use continuity::Joint;
pub use zeros::Zero;

pub(crate) use quadrature::gauss_legendre;
