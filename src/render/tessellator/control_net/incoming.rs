//! Control points or weights on the host, checked and rounded in the one pass that uploads them.

use glam::DVec3;

use super::kernels::MAX_WEIGHT;
use crate::render::RenderError;
use crate::render::space::MAX_REACH;
use crate::{Point, Scalars, SplineError, stride};

/// The points that are rounded at a time: few enough to stay in the first cache until they are copied.
const BATCH: usize = 256;

pub enum Incoming<'a> {
    Points { values: Scalars<'a>, dimension: usize, stride: usize, origin: DVec3 },
    Weights(Scalars<'a>),
}

impl<'a> Incoming<'a> {
    pub const WITHIN_REACH: &'static str =
        "within 1e18 of the origin, for f32 vertices to hold them";

    pub fn of_points<P: Point>(points: &'a [P], origin: DVec3) -> Self {
        let values = Scalars::stored(points);
        Self::Points { values, dimension: P::DIMENSION, stride: stride::<P>(), origin }
    }

    fn values(&self) -> Scalars<'a> {
        match *self {
            Self::Points { values, .. } | Self::Weights(values) => values,
        }
    }

    pub fn bytes(&self) -> usize {
        self.values().len() * size_of::<f32>()
    }

    /// Fills the view with f32 numbers, those of points less their origin.
    pub fn write(&self, view: &mut wgpu::QueueWriteBufferView) -> Result<(), RenderError> {
        let (offsets, range) = match *self {
            Self::Points { stride, origin, .. } => {
                let point = origin.to_array().into_iter().chain(std::iter::repeat(0.0));
                (point.take(stride).collect::<Vec<_>>().repeat(BATCH), [-MAX_REACH, MAX_REACH])
            }
            Self::Weights(_) => (vec![0.0; BATCH], [MAX_WEIGHT.recip(), MAX_WEIGHT]),
        };
        let [least, most] = range.map(|bound| bound as f32);
        let fits = |x: f32| (least <= x) & (x <= most);
        let has_offsets = offsets.iter().any(|&offset| offset != 0.0);
        let values = self.values();
        let mut scratch = vec![0.0; offsets.len()];
        for first in (0..values.len()).step_by(offsets.len()) {
            let batch = first..values.len().min(first + offsets.len());
            let numbers = match values {
                Scalars::F32(values) if !has_offsets => &values[batch],
                Scalars::F32(values) => rounded(&values[batch], &offsets, &mut scratch),
                Scalars::F64(values) => rounded(&values[batch], &offsets, &mut scratch),
            };
            // A sum has no early exit, and so is vectorised.
            if numbers.iter().map(|&x| u32::from(!fits(x))).sum::<u32>() > 0 {
                let mut misfits = (0..numbers.len()).filter(|&index| !fits(numbers[index]));
                misfits.try_for_each(|index| self.judge(first + index))?;
            }
            let bytes: &[u8] = bytemuck::cast_slice(numbers);
            let start = first * size_of::<f32>();
            view.slice(start..start + bytes.len()).copy_from_slice(bytes);
        }
        Ok(())
    }

    /// What is wrong with a number that is out of range, unless it is never read.
    fn judge(&self, index: usize) -> Result<(), RenderError> {
        let value = match self.values() {
            Scalars::F32(values) => f64::from(values[index]),
            Scalars::F64(values) => values[index],
        };
        match *self {
            Self::Points { dimension, stride, .. } if index % stride >= dimension => Ok(()),
            Self::Points { stride, .. } if !value.is_finite() => {
                Err(SplineError::InvalidPoint { index: index / stride, value }.into())
            }
            Self::Points { stride, .. } if index % stride >= 3 => Ok(()),
            Self::Points { .. } => {
                Err(RenderError::Invalid { what: "control points", needed: Self::WITHIN_REACH })
            }
            Self::Weights(_) if value.is_finite() && value > 0.0 => {
                Err(RenderError::Invalid { what: "weights", needed: "from 1e-18 to 1e18" })
            }
            Self::Weights(_) => Err(SplineError::InvalidWeight { index, value }.into()),
        }
    }
}

fn rounded<'a, T: Copy + Into<f64>>(
    values: &[T],
    offsets: &[f64],
    out: &'a mut [f32],
) -> &'a [f32] {
    for ((out, &value), offset) in out.iter_mut().zip(values).zip(offsets) {
        *out = (value.into() - offset) as f32;
    }
    &out[..values.len()]
}
