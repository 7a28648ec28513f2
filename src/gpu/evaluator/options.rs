//! How an evaluator keeps its splines.

use crate::gpu::Precision;

/// What [`Evaluator::with_options`](super::Evaluator::with_options) takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Options {
    /// The type that shaders compute in. The default is `f32`.
    pub precision: Precision,
    /// Whether every spline has room for weights, so that one without any can be given some later.
    pub weights: bool,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the [`precision`](Self#structfield.precision).
    pub fn precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// Gives every spline room for [`weights`](Self#structfield.weights).
    pub fn weights(self) -> Self {
        Self { weights: true, ..self }
    }
}
