//! Errors on their way to JavaScript.

use std::fmt::Display;
use std::panic;

use deboor::io::FileError;
use deboor::model::ModelError;
use deboor::tessellate::TessellateError;
use deboor::{BatchError, SplineError};
use js_sys::Function;
use wasm_bindgen::prelude::*;

pub type Result<T> = std::result::Result<T, Failure>;

/// It is thrown as `[kind, message]`, of which `runtime.ts` makes a `DeboorError`.
pub struct Failure {
    kind: &'static str,
    message: String,
}

impl Failure {
    pub fn new(kind: &'static str, message: impl Display) -> Self {
        Self { kind, message: message.to_string() }
    }

    pub fn argument(message: impl Display) -> Self {
        Self::new("argument", message)
    }
}

impl From<Failure> for JsValue {
    fn from(Failure { kind, message }: Failure) -> Self {
        js_sys::Array::of2(&kind.into(), &message.into()).into()
    }
}

macro_rules! kinds {
    ($($error:ty => $kind:literal,)*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::new($kind, error)
            }
        }
    )*};
}

kinds! {
    BatchError => "batch",
    FileError => "file",
    ModelError => "spline",
    SplineError => "spline",
    TessellateError => "tessellation",
}

#[cfg(feature = "full")]
kinds! {
    deboor::gpu::GpuError => "gpu",
    deboor::render::RenderError => "render",
}

/// A panic ends in a trap, which has no message. So the message goes to `report` first.
#[wasm_bindgen(js_name = reportPanics)]
pub fn report_panics(report: Function) {
    thread_local!(static REPORT: std::cell::OnceCell<Function> = const { std::cell::OnceCell::new() });
    REPORT.with(|slot| drop(slot.set(report)));
    panic::set_hook(Box::new(|panic| {
        let tell = |report: &Function| report.call1(&JsValue::NULL, &panic.to_string().into());
        REPORT.with(|slot| drop(slot.get().map(tell)));
    }));
}
