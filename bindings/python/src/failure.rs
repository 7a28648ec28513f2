//! The library's errors, and its panics, as Python's exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use deboor::io::FileErrorKind;
use deboor::{fit, gpu, io, model, render, tessellate};
use pyo3::exceptions::{PyKeyboardInterrupt, PyMemoryError, PyOSError, PyValueError};
use pyo3::prelude::*;

mod exceptions {
    use pyo3::import_exception;

    import_exception!(deboor.errors, DomainError);
    import_exception!(deboor.errors, FileError);
    import_exception!(deboor.errors, FitError);
    import_exception!(deboor.errors, GpuError);
    import_exception!(deboor.errors, InternalError);
    import_exception!(deboor.errors, ModelError);
    import_exception!(deboor.errors, SplineError);
}
use exceptions::*;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// An exception to be. Any thread can make one, without the GIL.
pub struct Failure(PyErr);

impl Failure {
    pub fn value(message: impl Into<String>) -> Self {
        Self(PyValueError::new_err(message.into()))
    }

    pub fn spline(message: impl Into<String>) -> Self {
        Self(SplineError::new_err(message.into()))
    }

    pub fn gpu(message: impl Into<String>) -> Self {
        Self(GpuError::new_err(message.into()))
    }

    pub fn internal(cause: &str) -> Self {
        Self(InternalError::new_err(format!("{cause}; this is a bug in deboor")))
    }

    pub fn interrupted() -> Self {
        Self(PyKeyboardInterrupt::new_err(()))
    }

    /// An error in a file that the error itself may not know of.
    pub fn in_file(error: &io::FileError, path: Option<&std::path::Path>) -> Self {
        let message = match (error.path(), path) {
            (None, Some(path)) => format!("{}: {error}", path.display()),
            _ => error.to_string(),
        };
        let FileErrorKind::Io(cause) = error.kind() else {
            return Self(FileError::new_err(message));
        };
        Self(match (cause.raw_os_error(), error.path().or(path)) {
            // From these three, Python picks the subclass and writes its usual message.
            (Some(number), Some(path)) if cfg!(unix) => {
                let text = cause.to_string().replace(&format!(" (os error {number})"), "");
                PyOSError::new_err((number, text, path.as_os_str().to_owned()))
            }
            _ if cause.kind() == std::io::ErrorKind::OutOfMemory => PyMemoryError::new_err(message),
            _ => std::io::Error::new(cause.kind(), message).into(),
        })
    }
}

/// Runs `work`. PyO3 would turn a panic into an exception that `except Exception` does not catch.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        Err(Failure::internal(text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic")))
    })
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<numpy::AsSliceError> for Failure {
    fn from(error: numpy::AsSliceError) -> Self {
        Self(error.into())
    }
}

impl From<numpy::BorrowError> for Failure {
    fn from(_: numpy::BorrowError) -> Self {
        Self::value("an array is read-only, or another call is writing to it or reading from it")
    }
}

impl From<deboor::SplineError> for Failure {
    fn from(error: deboor::SplineError) -> Self {
        match error {
            deboor::SplineError::OutsideDomain { .. } => {
                Self(DomainError::new_err(error.to_string()))
            }
            _ => Self::spline(error.to_string()),
        }
    }
}

impl From<deboor::BatchError> for Failure {
    fn from(error: deboor::BatchError) -> Self {
        match error {
            deboor::BatchError::Spline(error) => error.into(),
            deboor::BatchError::OutsideDomain { .. } => {
                Self(DomainError::new_err(format!("{error}; `outside=` chooses another rule")))
            }
            _ => Self::spline(error.to_string()),
        }
    }
}

impl From<fit::FitError> for Failure {
    fn from(error: fit::FitError) -> Self {
        Self(FitError::new_err(error.to_string()))
    }
}

impl From<model::ModelError> for Failure {
    fn from(error: model::ModelError) -> Self {
        Self(ModelError::new_err(error.to_string()))
    }
}

impl From<io::FileError> for Failure {
    fn from(error: io::FileError) -> Self {
        Self::in_file(&error, None)
    }
}

impl From<gpu::GpuError> for Failure {
    fn from(error: gpu::GpuError) -> Self {
        match error {
            gpu::GpuError::Batch(error) => error.into(),
            _ => Self::gpu(error.to_string()),
        }
    }
}

impl From<tessellate::TessellateError> for Failure {
    fn from(error: tessellate::TessellateError) -> Self {
        match error {
            tessellate::TessellateError::Gpu(error) => error.into(),
            _ => Self(ModelError::new_err(error.to_string())),
        }
    }
}

impl From<render::RenderError> for Failure {
    fn from(error: render::RenderError) -> Self {
        match error {
            render::RenderError::Gpu(error) => error.into(),
            _ => Self(ModelError::new_err(error.to_string())),
        }
    }
}
