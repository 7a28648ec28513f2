//! Every way to evaluate a batch, behind one call, so that a test can try them all.
#![allow(dead_code, reason = "each test file uses some of these")]

#[cfg(feature = "gpu")]
mod devices;

#[cfg(feature = "gpu")]
use deboor::gpu::{self, Context, GpuError, Precision};
use deboor::{Batch, BatchError, Spline, cpu};
#[cfg(feature = "gpu")]
pub use devices::*;

#[derive(Clone, Copy)]
pub enum Path {
    CpuOnce,
    CpuPrepared,
    CpuF32,
    #[cfg(feature = "gpu")]
    Gpu(&'static Context, Precision),
}

impl Path {
    pub const CPU: [Self; 3] = [Self::CpuOnce, Self::CpuPrepared, Self::CpuF32];

    /// The CPU's paths and, with the `gpu` feature, each adapter's.
    pub fn all() -> Vec<Self> {
        let paths = Self::CPU.into_iter();
        #[cfg(feature = "gpu")]
        let paths = paths.chain(contexts().iter().flat_map(|context| {
            let offered =
                [Precision::F32, Precision::F64].into_iter().filter(|&p| context.supports(p));
            offered.map(move |precision| Self::Gpu(context, precision))
        }));
        paths.collect()
    }

    pub fn is_gpu(self) -> bool {
        !matches!(self, Self::CpuOnce | Self::CpuPrepared | Self::CpuF32)
    }

    pub fn is_f32(self) -> bool {
        match self {
            Self::CpuOnce | Self::CpuPrepared => false,
            Self::CpuF32 => true,
            #[cfg(feature = "gpu")]
            Self::Gpu(_, precision) => precision == Precision::F32,
        }
    }

    /// The promised relative errors of a point and of a derivative.
    pub fn bounds(self, degree: usize) -> [f64; 2] {
        let bounds = if self.is_f32() { [2e-6, 1e-4] } else { [1e-13, 1e-11] };
        bounds.map(|bound| if degree > 7 { 10.0 * bound } else { bound })
    }

    pub fn evaluate<const N: usize>(
        self,
        splines: &(impl AsRef<[Spline<N>]> + ?Sized),
        batch: &Batch<'_, N>,
    ) -> Result<Vec<f64>, BatchError> {
        let [rows, columns] = batch.shape(splines)?;
        let mut out = vec![-7.0; rows * columns];
        match self {
            Self::CpuOnce => cpu::evaluate(splines, batch, &mut out)?,
            Self::CpuPrepared => cpu::Evaluator::new(splines).evaluate(batch, &mut out)?,
            Self::CpuF32 => {
                let mut narrow = vec![-7.0f32; out.len()];
                cpu::evaluate(splines, batch, &mut narrow)?;
                out = narrow.into_iter().map(f64::from).collect();
            }
            #[cfg(feature = "gpu")]
            Self::Gpu(context, precision) => {
                let evaluator = gpu::Evaluator::with_precision(context, splines, precision);
                match evaluator.and_then(|evaluator| evaluate_widened(&evaluator, batch, &mut out))
                {
                    Err(GpuError::Batch(error)) => return Err(error),
                    result => result.unwrap_or_else(|error| panic!("{self}: {error}")),
                }
            }
        }
        Ok(out)
    }

    /// Fails unless the batch gives `expected`, within `bound` times its largest number.
    #[track_caller]
    pub fn check<const N: usize>(
        self,
        splines: &(impl AsRef<[Spline<N>]> + ?Sized),
        batch: &Batch<'_, N>,
        expected: &[f64],
        bound: f64,
    ) {
        let found = self.evaluate(splines, batch).unwrap();
        let degrees = splines.as_ref()[0].degrees();
        compare(&found, expected, bound, &format!("{self}, degrees {degrees:?}"));
    }
}

/// Evaluates in the evaluator's precision, whichever that is, and gives f64.
#[cfg(feature = "gpu")]
pub fn evaluate_widened<const N: usize>(
    evaluator: &gpu::Evaluator<N>,
    batch: &Batch<'_, N>,
    out: &mut [f64],
) -> Result<(), GpuError> {
    if evaluator.precision() == Precision::F64 {
        return evaluator.evaluate(batch, out);
    }
    let mut narrow: Vec<f32> = out.iter().map(|&x| x as f32).collect();
    evaluator.evaluate(batch, &mut narrow)?;
    out.iter_mut().zip(narrow).for_each(|(out, x)| *out = x.into());
    Ok(())
}

#[track_caller]
pub fn compare(found: &[f64], expected: &[f64], bound: f64, label: &str) {
    assert_eq!(found.len(), expected.len(), "{label}");
    let largest = expected.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
    let bound = bound * if largest > 0.0 { largest } else { 1.0 };
    for (index, (a, b)) in found.iter().zip(expected).enumerate() {
        let agree = (a - b).abs() <= bound || (a.is_nan() && b.is_nan());
        assert!(agree, "{label}: number {index} is {a:e}, not {b:e} ± {bound:e}");
    }
}

impl std::fmt::Display for Path {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::CpuOnce => write!(f, "CPU"),
            Self::CpuPrepared => write!(f, "CPU, prepared"),
            Self::CpuF32 => write!(f, "CPU, f32"),
            #[cfg(feature = "gpu")]
            Self::Gpu(context, precision) => write!(f, "{}, {precision:?}", context.adapter_name()),
        }
    }
}

/// The reference's derivatives at some parameters, one after another.
pub fn reference<const N: usize>(
    spline: &Spline<N>,
    at: &[[f64; N]],
    orders: [usize; N],
) -> Vec<f64> {
    at.iter().flat_map(|&at| spline.derivative(at, orders).unwrap()).collect()
}

/// The parameters of `Batch::grid`.
pub fn grid<const N: usize>(spline: &Spline<N>, sizes: [usize; N]) -> Vec<[f64; N]> {
    let at = |row: usize, axis: usize| {
        let index = row / sizes[axis + 1..].iter().product::<usize>() % sizes[axis];
        spline.knots()[axis].grid_parameter(index, sizes[axis])
    };
    (0..sizes.iter().product()).map(|row| std::array::from_fn(|axis| at(row, axis))).collect()
}
