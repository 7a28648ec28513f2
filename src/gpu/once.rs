//! One call for people who just want numbers.

use super::waiting::block_on;
use super::{Context, Evaluator, GpuError, Options, Precision};
use crate::{Batch, Point, Spline};

/// Evaluates a batch on a device made for this one call, in the precision of `out`.
///
/// So `f64` results need an adapter with `SHADER_F64`, whereas [`Evaluator::new`] computes in `f32`.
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
    block_on(evaluate_async(splines, batch, out))
}

/// [`evaluate`] without [waiting](super#calls-that-never-wait).
pub async fn evaluate_async<const N: usize, P: Point>(
    splines: &(impl AsRef<[Spline<N>]> + ?Sized),
    batch: &Batch<'_, N>,
    out: &mut [P],
) -> Result<(), GpuError> {
    let precision = if size_of::<P::Scalar>() == 8 { Precision::F64 } else { Precision::F32 };
    let context = Context::request_async().await?;
    let evaluator =
        Evaluator::with_options_async(&context, splines, Options::new().precision(precision))
            .await?;
    evaluator.evaluate_async(batch, out).await
}
