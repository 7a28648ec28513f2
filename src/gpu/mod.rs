//! Batch evaluation and grid meshes in WGSL compute shaders, on your device or one of ours.
//!
//! Shaders are specialised by degree and cached in the [`Context`]. Each is checked against the
//! reference on the device before its first use, so the first call of a kind takes longer, submits
//! work of its own and waits for it. A failed check is [`GpuError::WrongAnswer`].
//!
//! The device's error callbacks are never set, and its errors come back as [`GpuError`].

mod chunk;
mod commands;
mod context;
mod error;
mod evaluator;
mod kernel;
mod known_answer;
mod library;
mod mesh;
mod readback;
mod resident;
mod rows;
#[cfg(test)]
mod tests;
#[cfg(test)]
pub(crate) mod translation;
mod turn;
pub(crate) mod wgsl;

pub use commands::Commands;
pub use context::{Context, adapters};
pub use error::GpuError;
pub use evaluator::Evaluator;
pub use library::ShaderLibrary;
pub use mesh::MeshBuffers;

pub use crate::prepare::Precision;
use crate::{Batch, Point, Spline};

/// Evaluates a batch on a device made for this one call, in the precision of `out`.
///
/// Making a device is slow. For more than one batch, keep a [`Context`] and an [`Evaluator`].
///
/// ```
/// use deboor::{Batch, Curve, Knots, gpu};
/// let parabola = Curve::new(Knots::bezier(2)?, &[[0.0, 0.0], [0.5, 0.0], [1.0, 1.0]])?;
/// let mut points = [[0.0f32; 2]; 3];
/// gpu::evaluate(&parabola, &Batch::grid(3), &mut points)?;
/// assert_eq!(points, [[0.0, 0.0], [0.5, 0.25], [1.0, 1.0]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn evaluate<const N: usize, P: Point>(
    splines: &(impl AsRef<[Spline<N>]> + ?Sized),
    batch: &Batch<'_, N>,
    out: &mut [P],
) -> Result<(), GpuError> {
    let precision = if size_of::<P::Scalar>() == 8 { Precision::F64 } else { Precision::F32 };
    Evaluator::with_precision(&Context::request()?, splines, precision)?.evaluate(batch, out)
}
