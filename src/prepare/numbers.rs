//! Numbers laid out as a shader of one precision reads them.

use crate::BatchError;

/// Leaves f32 room to sum and differentiate.
const MAX_F32_MAGNITUDE: f64 = 1e30;

/// The floating-point type that shaders compute in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// `f32`, which every adapter has.
    #[default]
    F32,
    /// `f64`, which needs [`wgpu::Features::SHADER_F64`].
    F64,
}

impl Precision {
    /// The size of a number in bytes.
    pub fn size(self) -> usize {
        match self {
            Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    pub(crate) fn max_magnitude(self) -> f64 {
        if self == Self::F32 { MAX_F32_MAGNITUDE } else { f64::MAX }
    }

    /// Refuses numbers that a shader cannot compute with.
    pub(crate) fn check_range(
        self,
        values: impl IntoIterator<Item = f64>,
    ) -> Result<(), BatchError> {
        match values.into_iter().find(|value| value.abs() > self.max_magnitude()) {
            Some(value) => Err(BatchError::BeyondF32 { value }),
            None => Ok(()),
        }
    }

    /// The same for the weights of one spline, of which only the ratios count.
    pub(crate) fn check_weights(self, weights: &[f64]) -> Result<(), BatchError> {
        self.check_range(
            weights.iter().flat_map(|weight| [weight / weights[0], weights[0] / weight]),
        )
    }

    pub(crate) fn round(self, value: f64) -> f64 {
        match self {
            Self::F32 => (value as f32).into(),
            Self::F64 => value,
        }
    }

    pub(crate) fn round_up(self, value: f64) -> f64 {
        let nearest = self.round(value);
        if nearest < value { (nearest as f32).next_up().into() } else { nearest }
    }

    pub(crate) fn round_down(self, value: f64) -> f64 {
        -self.round_up(-value)
    }
}

/// The contents of a buffer of `Real`.
#[derive(Clone, Debug)]
pub struct Numbers {
    pub precision: Precision,
    pub bytes: Vec<u8>,
}

impl Numbers {
    pub fn with_capacity(precision: Precision, count: usize) -> Self {
        Self { precision, bytes: Vec::with_capacity(count * precision.size()) }
    }

    #[inline]
    pub fn push(&mut self, value: f64) {
        match self.precision {
            Precision::F32 => self.bytes.extend_from_slice(&(value as f32).to_le_bytes()),
            Precision::F64 => self.bytes.extend_from_slice(&value.to_le_bytes()),
        }
    }

    #[inline]
    pub fn push_quad(&mut self, quad: [f64; 4]) {
        quad.into_iter().for_each(|value| self.push(value));
    }

    pub fn quad_count(&self) -> usize {
        self.bytes.len() / (4 * self.precision.size())
    }
}
