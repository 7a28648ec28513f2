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
        match self.values() {
            Scalars::F32(values) => self.write_as(values, view),
            Scalars::F64(values) => self.write_as(values, view),
        }
    }

    fn write_as<T: Copy + Into<f64>>(
        &self,
        values: &[T],
        view: &mut wgpu::QueueWriteBufferView,
    ) -> Result<(), RenderError> {
        let (offsets, [least, most]) = match *self {
            Self::Points { stride, origin, .. } => {
                let point = origin.to_array().into_iter().chain(std::iter::repeat(0.0));
                (point.take(stride).collect::<Vec<_>>().repeat(BATCH), [-MAX_REACH, MAX_REACH])
            }
            Self::Weights(_) => (vec![0.0; BATCH], [MAX_WEIGHT.recip(), MAX_WEIGHT]),
        };
        let fits = |x: f32| (least as f32 <= x) & (x <= most as f32);
        let mut rounded = vec![0.0; offsets.len()];
        for (first, batch) in (0..).step_by(offsets.len()).zip(values.chunks(offsets.len())) {
            let rounded = &mut rounded[..batch.len()];
            // With no early exit, this loop is vectorised.
            let mut all_fit = true;
            for ((out, &value), offset) in rounded.iter_mut().zip(batch).zip(&offsets) {
                *out = (value.into() - offset) as f32;
                all_fit &= fits(*out);
            }
            if !all_fit {
                let mut misfits = (0..batch.len()).filter(|&index| !fits(rounded[index]));
                misfits.try_for_each(|index| self.judge(first + index, batch[index].into()))?;
            }
            let bytes: &[u8] = bytemuck::cast_slice(rounded);
            let start = first * size_of::<f32>();
            view.slice(start..start + bytes.len()).copy_from_slice(bytes);
        }
        Ok(())
    }

    /// What is wrong with a number that is out of range, unless it is never read.
    fn judge(&self, index: usize, value: f64) -> Result<(), RenderError> {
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
