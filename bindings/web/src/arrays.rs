//! Numbers of either precision, copied out of and into JavaScript's typed arrays.

use js_sys::{Float32Array, Float64Array};
use wasm_bindgen::prelude::*;

use crate::failure::{Failure, Result};

pub enum Floats {
    F32(Vec<f32>),
    F64(Vec<f64>),
}

/// Runs code on the vector, whichever its type.
macro_rules! with_floats {
    ($floats:expr, $numbers:ident => $body:expr) => {
        match $floats {
            $crate::arrays::Floats::F32($numbers) => $body,
            $crate::arrays::Floats::F64($numbers) => $body,
        }
    };
}
pub(crate) use with_floats;

impl Floats {
    pub fn zeros(is_f32: bool, [rows, columns]: [usize; 2]) -> Result<Self> {
        let count = rows.saturating_mul(columns);
        Ok(if is_f32 { Self::F32(zeros(count)?) } else { Self::F64(zeros(count)?) })
    }

    /// A copy of a `Float32Array`, or else of a `Float64Array`.
    pub fn copy_of(array: &JsValue) -> Result<Self> {
        let length = array.unchecked_ref::<Float64Array>().length() as usize;
        let mut copy = Self::zeros(array.is_instance_of::<Float32Array>(), [length, 1])?;
        match &mut copy {
            Self::F32(numbers) => array.unchecked_ref::<Float32Array>().copy_to(numbers),
            Self::F64(numbers) => array.unchecked_ref::<Float64Array>().copy_to(numbers),
        }
        Ok(copy)
    }

    #[cfg(feature = "full")]
    pub fn widened(self) -> Result<Self> {
        let Self::F32(narrow) = self else { return Ok(self) };
        let mut wide = zeros(narrow.len())?;
        wide.iter_mut().zip(narrow).for_each(|(wide, number)| *wide = f64::from(number));
        Ok(Self::F64(wide))
    }

    /// Fills `out`, which has this precision, or else a new array.
    pub fn hand_over(&self, out: JsValue) -> Result<JsValue> {
        if out.is_undefined() {
            return Ok(match self {
                Self::F32(numbers) => Float32Array::from(&numbers[..]).into(),
                Self::F64(numbers) => Float64Array::from(&numbers[..]).into(),
            });
        }
        let needed = with_floats!(self, numbers => numbers.len());
        let found = out.unchecked_ref::<Float64Array>().length() as usize;
        if found != needed {
            return Err(Failure::argument(format!("out has {found} numbers, and needs {needed}")));
        }
        match self {
            Self::F32(numbers) => out.unchecked_ref::<Float32Array>().copy_from(numbers),
            Self::F64(numbers) => out.unchecked_ref::<Float64Array>().copy_from(numbers),
        }
        Ok(out)
    }
}

/// Running out of memory would otherwise be a trap, and the end of the module.
pub fn zeros<T: Clone + Default>(count: usize) -> Result<Vec<T>> {
    let mut numbers = Vec::new();
    let advice = "the batch does not fit in WebAssembly's memory: evaluate it in pieces";
    numbers.try_reserve_exact(count).map_err(|_| Failure::new("memory", advice))?;
    numbers.resize(count, T::default());
    Ok(numbers)
}
