"""Exceptions and warnings. All are also in `deboor` itself.

An argument of the wrong type or shape is a plain TypeError or ValueError, and a file that the
system cannot open is an OSError.
"""


class Error(Exception):
    """The base of deboor's own exceptions."""


class SplineError(Error, ValueError):
    """The numbers make no spline, or the spline cannot do what was asked."""


class DomainError(SplineError):
    """A parameter is outside the domain, or is NaN."""


class FitError(Error, ValueError):
    """No spline can be fitted to the data in this way."""


class ModelError(Error, ValueError):
    """A face or a model cannot be built, meshed or drawn as asked."""


class FileError(Error, ValueError):
    """A file's content cannot be read, or its format cannot hold what is to be written."""


class GpuError(Error, RuntimeError):
    """There is no usable adapter, or the device has failed."""


class InternalError(Error, RuntimeError):
    """A bug in deboor. The interpreter is unharmed."""


class NoteWarning(UserWarning):
    """Something was skipped, repaired, or done less well than was asked."""


class SwingWarning(UserWarning):
    """Between its points, a fit lies far outside its data."""
