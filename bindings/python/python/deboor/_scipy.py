"""SciPy's splines as ours."""

from typing import Any

from ._curve import Curve
from ._spline import Spline
from ._surface import Surface
from ._volume import Volume
from .errors import SplineError


def from_scipy(spline: Any) -> Spline:
    """A `Curve` from a SciPy `BSpline`; a `Curve`, `Surface` or `Volume` from an `NdBSpline`.

    Its `extrapolate` does not carry over: call ours with outside="extend", "nan" or "wrap" for
    True, False or "periodic". Nor does its `axis`: the axes of our values always come last.

    >>> from scipy.interpolate import make_interp_spline
    >>> cube = deboor.from_scipy(make_interp_spline([0, 1, 2, 3], [0, 1, 8, 27]))
    >>> cube([0.5, 1.5])
    array([0.125, 3.375])
    """
    from scipy import interpolate

    if isinstance(spline, interpolate.BSpline):
        # FITPACK pads its coefficients, and BSpline ignores the rest.
        return Curve(spline.t, spline.c[: len(spline.t) - spline.k - 1], spline.k)
    if not isinstance(spline, interpolate.NdBSpline):
        raise TypeError(f"expected a SciPy BSpline or NdBSpline, not {type(spline).__name__}")
    axes = len(spline.t)
    if axes == 1:
        return Curve(spline.t[0], spline.c, spline.k[0])
    if axes > 3:
        raise SplineError(f"a spline has 1, 2 or 3 parameter axes, not {axes}")
    return (Surface if axes == 2 else Volume)(spline.t, spline.c, spline.k)
