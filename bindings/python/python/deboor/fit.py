"""Splines through or near data, and near functions.

`x` is an array of rising parameters, or for a grid a tuple of two or three. `y` holds a number or
an array for each. The result is a Curve, a Surface or a Volume. `degree` and the like are one for
all axes, or one for each. A fit that swings far outside its data gives a SwingWarning.

>>> x = np.linspace(0, 3, 7)
>>> deboor.fit.interpolate(x, x**3)(0.25)
array(0.015625)
>>> deboor.fit.interpolate((x, x), np.outer(x, x))
<Surface of degree 3 x 3 with points (7, 7)>
"""

import math
from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import Counts, Floats, counts, floats, number, per_axis, sequence, shaped, whole
from ._curve import Curve
from ._samples import PerAxis, Samples, arrays_per_axis, knots_per_axis, result
from ._spline import Spline, wrap

__all__ = [
    "along",
    "along_grid",
    "approximate",
    "bessel",
    "hermite",
    "interpolate",
    "interpolate_derivatives",
    "interpolate_on",
    "least_squares",
    "scattered",
    "smoothing_spline",
    "to_tolerance",
    "variation_diminishing",
]

Ends: TypeAlias = Literal["free", "natural", "periodic", "chord"]
Rule: TypeAlias = Literal["chord", "centripetal", "uniform"]
Scheme: TypeAlias = Literal[
    "l2_projection", "variation_diminishing", "three_point", "five_point", "point_values"
]


def along(points: ArrayLike, rule: Rule = "chord") -> Floats:
    """Parameters from 0 to 1 for points in order along a curve, to pass as `x`.

    Their steps follow the distances ("chord"), the roots of those, or are equal.

    >>> deboor.fit.along([[0, 0], [3, 0], [3, 1]])
    array([0.  , 0.75, 1.  ])
    """
    net = floats("points", points)
    if net.ndim == 0:
        raise ValueError("points must have shape (n, ...), not ()")
    return _native.parameters_along(net.shape[:1], math.prod(net.shape[1:]), net, rule)[0]


def along_grid(points: ArrayLike, rule: Rule = "chord") -> tuple[Floats, ...]:
    """`along` for each axis of a grid of points, of shape (n, m, dimension) or with one more."""
    net = floats("points", points)
    if net.ndim not in (3, 4):
        raise ValueError(f"points must have 3 or 4 dimensions, not the shape {net.shape}")
    return tuple(_native.parameters_along(net.shape[:-1], net.shape[-1], net, rule))


def interpolate(
    x: PerAxis,
    y: ArrayLike,
    degree: Counts = 3,
    *,
    ends: Ends | Sequence[Ends] = "free",
    slopes: ArrayLike | None = None,
) -> Spline:
    """The smoothest spline of its degree through the data.

    `ends` are "free" (not a knot), "natural" (no bending), "periodic" (the last value repeats the
    first) or "chord" (the slopes of the end chords). For a cubic curve, `slopes` gives the
    derivatives at the start and at the end instead.

    >>> deboor.fit.interpolate([0, 1], [0, 1], slopes=[0, 0])(0.25)
    array(0.15625)
    """
    data = Samples(x, y, is_curve=slopes is not None)
    degrees = counts("degree", degree, data.axes)
    if slopes is None:
        return data.result(data.native.interpolate(degrees, per_axis("ends", ends, data.axes)))
    if ends != "free":
        raise ValueError("give ends or slopes, not both")
    start, end = shaped("slopes", slopes, (2, *data.value_shape)).reshape(2, -1).tolist()
    return data.result(data.native.interpolate_with_slopes(degrees[0], start, end))


def interpolate_on(x: PerAxis, y: ArrayLike, knots: PerAxis, degree: Counts = 3) -> Spline:
    """The spline through the data on the given full knots, with a control point for each value."""
    data = Samples(x, y)
    return data.result(data.native.interpolate_on(knots_per_axis(knots, degree, data.axes)))


def interpolate_derivatives(
    x: ArrayLike, y: ArrayLike, nu: Sequence[int], knots: ArrayLike, degree: int = 3
) -> Curve:
    """The curve on the given full knots whose derivative of order nu[i] at x[i] is y[i].

    >>> knots = [0, 0, 0, 1, 1, 1]
    >>> deboor.fit.interpolate_derivatives([0, 0, 1], [0, 0, 1], [0, 1, 0], knots, 2)(0.5)
    array(0.25)
    """
    parameters, values = sequence("x", x), floats("y", y)
    if values.shape[:1] != parameters.shape or len(nu) != len(parameters):
        raise ValueError("x, y and nu must be equally long")
    sites = [(float(t), whole("nu", order)) for t, order in zip(parameters, nu, strict=True)]
    axis, shape = knots_per_axis(knots, degree, 1)[0], values.shape[1:]
    return Curve._of(_native.interpolate_derivatives(sites, math.prod(shape), values, axis), shape)


def hermite(x: ArrayLike, y: ArrayLike, derivatives: ArrayLike) -> Curve:
    """The C1 cubic through the data with the given derivative at each parameter."""
    data = Samples(x, y, is_curve=True)
    slopes = shaped("derivatives", derivatives, data.values.shape)
    return cast(Curve, data.result(data.native.hermite(slopes)))


def bessel(x: PerAxis, y: ArrayLike) -> Spline:
    """The C1 cubic through the data in which each value has only a local effect."""
    data = Samples(x, y)
    return data.result(data.native.bessel())


def least_squares(
    x: PerAxis,
    y: ArrayLike,
    degree: Counts = 3,
    *,
    sizes: Counts | None = None,
    knots: PerAxis | None = None,
    weights: PerAxis | None = None,
    smoothing: float = 0.0,
    periodic: bool | Sequence[bool] = False,
) -> Spline:
    """The spline with the least sum of weight * distance**2, plus `smoothing` times its bending.

    Give `sizes`, a number of control points on knots that follow the data, or the full `knots`.
    With smoothing alone, each parameter is a knot. `weights` are the squares of SciPy's `w`; a grid
    takes an array of them for each axis.

    >>> deboor.fit.least_squares([0, 1, 2, 3], [1, 0, 0, 1], degree=1, sizes=2).points
    array([0.5, 0.5])
    """
    data = Samples(x, y, weights)
    if sizes is not None and knots is not None:
        raise ValueError("give sizes or knots, not both")
    if sizes is None and knots is None and not smoothing:
        raise ValueError("give sizes, knots or smoothing")
    nothing = [None] * data.axes
    choices = zip(
        counts("degree", degree, data.axes),
        map(bool, per_axis("periodic", periodic, data.axes)),
        nothing if sizes is None else counts("sizes", sizes, data.axes),
        nothing if knots is None else arrays_per_axis("knots", knots, data.axes),
        strict=True,
    )
    return data.result(data.native.least_squares(list(choices), number("smoothing", smoothing)))


def smoothing_spline(
    x: ArrayLike, y: ArrayLike, smoothing: float, *, weights: ArrayLike | None = None
) -> Curve:
    """The natural cubic that SciPy's `make_smoothing_spline` gives for `lam=smoothing`."""
    data = Samples(x, y, weights, is_curve=True)
    return cast(Curve, data.result(data.native.smoothing_spline(number("smoothing", smoothing))))


def to_tolerance(
    x: PerAxis,
    y: ArrayLike,
    tolerance: float,
    degree: Counts = 3,
    *,
    weights: PerAxis | None = None,
    periodic: bool = False,
) -> Spline:
    """A spline with few knots that is within `tolerance` of every value. Only a curve is periodic.

    >>> x = np.linspace(0, 6, 1000)
    >>> wave = deboor.fit.to_tolerance(x, np.sin(x), 1e-3)
    >>> bool(abs(wave(x) - np.sin(x)).max() <= 1e-3), wave.sizes[0] < 15
    (True, True)
    """
    data = Samples(x, y, weights, is_curve=periodic)
    degrees, distance = counts("degree", degree, data.axes), number("tolerance", tolerance)
    if periodic:
        return data.result(data.native.to_tolerance_periodic(degrees[0], distance))
    return data.result(data.native.to_tolerance(degrees, distance))


def variation_diminishing(x: PerAxis, y: ArrayLike, knots: PerAxis, degree: Counts = 3) -> Spline:
    """The spline on these full knots that keeps the data's bounds, monotonicity and convexity."""
    data = Samples(x, y)
    return data.result(data.native.variation_diminishing(knots_per_axis(knots, degree, data.axes)))


def scattered(
    places: ArrayLike,
    values: ArrayLike,
    degree: Counts = 3,
    *,
    sizes: Counts | None = None,
    smoothing: float | None = None,
    tolerance: float | None = None,
    weights: ArrayLike | None = None,
) -> Spline:
    """The surface near values of up to four coordinates at places of shape (n, 2), in any order.

    By default it has a cell for every 16 places, and just enough smoothing to cross gaps. Give
    `sizes` for the numbers of control points and `smoothing` for another amount, or else a
    `tolerance` that every value must meet.

    >>> places = np.random.default_rng(0).random((500, 2))
    >>> deboor.fit.scattered(places, places @ [1, 2])([[0.5, 0.25]]).round(6)
    array([1.])
    """
    sites, data = floats("places", places), floats("values", values)
    if sites.shape != (*data.shape[:1], 2) or data.ndim == 0:
        raise ValueError(
            "places and values must have shapes (n, 2) and (n, ...), "
            f"not {sites.shape} and {data.shape}"
        )
    if tolerance is not None and (sizes is not None or smoothing is not None):
        raise ValueError("a tolerance chooses the sizes and the smoothing: give it alone")
    options = (
        counts("degree", degree, 2),
        None if sizes is None else counts("sizes", sizes, 2),
        None if smoothing is None else number("smoothing", smoothing),
        None if tolerance is None else number("tolerance", tolerance),
    )
    factors = None if weights is None else shaped("weights", weights, data.shape[:1])
    shape = data.shape[1:]
    return result(_native.fit_scattered(sites, math.prod(shape), data, factors, options), shape)


def approximate(
    function: Callable[..., ArrayLike],
    knots: PerAxis,
    degree: Counts = 3,
    *,
    scheme: Scheme = "l2_projection",
) -> Spline:
    """The spline on the given full knots near a function; by default with the least mean error.

    The function is called once, with an array of n parameters for each axis, and returns n values.

    >>> deboor.fit.approximate(np.square, [0, 0, 0, 1, 2, 2, 2], degree=2)(1.5)
    array(2.25)
    """
    axes = knots_per_axis(knots, degree, None)
    shape: tuple[int, ...] = ()

    def ask(sites: Floats) -> tuple[int, Floats]:
        nonlocal shape
        parameters = np.ascontiguousarray(sites.reshape(-1, len(axes)).T)
        values, count = floats("the function's values", function(*parameters)), parameters.shape[1]
        if values.shape[:1] != (count,):
            raise ValueError(f"the function must return shape ({count}, ...), not {values.shape}")
        shape = values.shape[1:]
        return math.prod(shape), values

    native = _native.approximate(ask, axes, scheme)
    return wrap(native, shape)
