"""B-spline and NURBS curves, surfaces and volumes for NumPy, with SIMD or on the GPU.

>>> import deboor
>>> parabola = deboor.Curve([0, 0, 0, 1, 1, 1], [0, 0, 1], degree=2)
>>> parabola([0.25, 0.5])
array([0.0625, 0.25  ])
>>> deboor.Surface.sphere(1.0).tessellate(tolerance=0.01).faces.shape[1]
3

Start at `Curve`, `Surface` and `Volume`, or at `from_scipy`. `CurveStack` and its kin hold many
splines at once, `fit` makes splines of data, and `read` opens CAD files.
"""

import os as _os

from . import _native, fit
from ._curve import ArcLength, Curve
from ._design import DesignMatrix
from ._geometry import Geometry
from ._image import Image
from ._machine import Adapter, adapter_name, adapters, get_num_threads, set_num_threads
from ._mesh import Mesh
from ._model import ClosestInModel, Instance, Model, read
from ._request import Grid, Indexed
from ._scipy import from_scipy
from ._shape import Face, Shape
from ._spline import Closest, Joint, Spline, make_compatible
from ._stack import CurveStack, SurfaceStack, VolumeStack
from ._surface import Surface
from ._volume import Volume
from .errors import (
    DomainError,
    Error,
    FileError,
    FitError,
    GpuError,
    InternalError,
    ModelError,
    NoteWarning,
    SplineError,
    SwingWarning,
)

__version__ = _native.VERSION
__all__ = [
    "Adapter",
    "ArcLength",
    "Closest",
    "ClosestInModel",
    "Curve",
    "CurveStack",
    "DesignMatrix",
    "DomainError",
    "Error",
    "Face",
    "FileError",
    "FitError",
    "Geometry",
    "GpuError",
    "Grid",
    "Image",
    "Indexed",
    "Instance",
    "InternalError",
    "Joint",
    "Mesh",
    "Model",
    "ModelError",
    "NoteWarning",
    "Shape",
    "Spline",
    "SplineError",
    "Surface",
    "SurfaceStack",
    "SwingWarning",
    "Volume",
    "VolumeStack",
    "adapter_name",
    "adapters",
    "fit",
    "from_scipy",
    "get_num_threads",
    "make_compatible",
    "read",
    "set_num_threads",
]

if hasattr(_os, "register_at_fork"):
    _os.register_at_fork(after_in_child=_native.after_fork)
