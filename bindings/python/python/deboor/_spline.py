"""What curves, surfaces and volumes have in common: algebra, calculus and closest points."""

import math
from collections.abc import Iterable
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import Counts, Floats, counts, ending_in, floats, number, vector, whole
from ._evaluation import Splines
from .errors import SplineError

_Spline = TypeVar("_Spline", bound="Spline")

# The height of the graph of a function in a picture, as a share of its width.
GRAPH_HEIGHT = 0.6


class Closest(NamedTuple):
    """The nearest points of a spline, with their parameters and their distances."""

    parameters: Floats
    points: Floats
    distances: Floats


class Joint(NamedTuple):
    """The orders of parametric (C) and geometric (G) continuity at a knot; None at a jump."""

    parameter: float
    parametric: int | None
    geometric: int | None


class Spline(Splines):
    """The base of `Curve`, `Surface` and `Volume`.

    Only assigning to `points` and `set_control_points` change a spline. Every other operation
    returns a new one. Axes count from 0, and a curve has no other.
    """

    _kinds: ClassVar[dict[int, type["Spline"]]] = {}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        Spline._kinds.setdefault(cls._axes, cls)

    @classmethod
    def open_uniform(cls, degree: Counts, points: ArrayLike) -> Self:
        """The spline on clamped knots at 0, 1, 2, ..., which starts and ends on control points.

        >>> deboor.Curve.open_uniform(2, [0, 1, 4, 1, 0]).knots
        array([0., 0., 0., 1., 2., 3., 3., 3.])
        """
        return cls._from_polygon("open_uniform", counts("degree", degree, cls._axes), points)

    def to_scipy(self, extrapolate: bool = True) -> Any:
        """A SciPy `BSpline` for a curve, and else an `NdBSpline`. SciPy has no weights.

        >>> deboor.Curve.line(0.0, 2.0).to_scipy()(0.5)
        array(1.)
        """
        from scipy import interpolate

        if self.weights is not None:
            raise SplineError("SciPy's splines have no weights, and this one is rational")
        knots, points = tuple(values.copy() for values in self._knots()), self.points.copy()
        if self._axes == 1:
            return interpolate.BSpline(knots[0], points, self.degrees[0], extrapolate)
        return interpolate.NdBSpline(knots, points, self.degrees, extrapolate=extrapolate)

    def bounds(self) -> Floats:
        """The lowest and the highest corner of the control points' box, which holds the spline."""
        return np.reshape(self._core.bounds(), (2, *self._value_shape))

    def greville(self, axis: int = 0) -> Floats:
        """The parameter that each control point along an axis stands for."""
        return self._core.greville()[self._axis(axis)]

    def closest(self, points: ArrayLike) -> Closest:
        """The nearest point to each of `points`, of shape (..., *value_shape): the global minimum.

        >>> deboor.Curve.line([0, 0], [4, 0]).closest([1, 3])
        Closest(parameters=array(0.25), points=array([1., 0.]), distances=array(3.))
        """
        queries = floats("points", points)
        shape = ending_in("points", queries, self._value_shape)
        parameters, feet, distances = _native.closest_on_spline(self._core, queries)
        parameters = parameters.reshape(shape if self._axes == 1 else (*shape, self._axes))
        return Closest(parameters, feet.reshape(queries.shape), distances.reshape(shape))

    def insert_knot(self, t: float, axis: int = 0) -> Self:
        """The same shape with one more knot."""
        return self.insert_knots(number("t", t), axis)

    def insert_knots(self, values: ArrayLike, axis: int = 0) -> Self:
        """The same shape with more knots, which may come in any order.

        >>> deboor.Curve.line(0.0, 8.0).insert_knots([0.5, 0.25]).points
        array([0., 2., 4., 8.])
        """
        return self._derive("insert_knots", axis, numbers=floats("values", values))

    def refine(self, count: int = 1, axis: int = 0) -> Self:
        """The same shape with `count` new knots, evenly spaced, in each span."""
        return self._derive("refine", axis, whole("count", count))

    def elevate_degree(self, by: int = 1, axis: int = 0) -> Self:
        """The same shape at a higher degree."""
        return self._derive("elevate_degree", axis, whole("by", by))

    def remove_knot(self, t: float, tolerance: float, axis: int = 0) -> Self | None:
        """The spline with `t` once less, or None if that might move it by more than `tolerance`."""
        numbers = [number("t", t), number("tolerance", tolerance)]
        return next(iter(self._derive_all("remove_knot", axis, numbers=numbers)), None)

    def remove_knots(self, tolerance: float, axis: int = 0) -> Self:
        """The spline without the knots that it can spare, moving by no more than `tolerance`.

        >>> deboor.Curve.line(0.0, 8.0).refine(5).remove_knots(1e-12).sizes
        (2,)
        """
        return self._derive("remove_knots", axis, numbers=number("tolerance", tolerance))

    def restrict(self, interval: ArrayLike, axis: int = 0) -> Self:
        """The part over (start, end), with the same parameters."""
        return self._derive("restrict", axis, numbers=vector("interval", interval, 2))

    def split(self, t: float, axis: int = 0) -> tuple[Self, Self]:
        """The parts before and after a parameter."""
        before, after = self._derive_all("split", axis, numbers=number("t", t))
        return before, after

    def join(self, following: Self, axis: int = 0) -> Self:
        """This spline and then another, whose parameters are shifted to start where these end."""
        other = natives("following", [following], self._axes)[0]
        return self._of(_native.join(self._core, other, self._axis(axis)), self._value_shape)

    def clamp(self) -> Self:
        """The same shape with degree + 1 equal knots at each end of each axis."""
        return self._derive("clamp")

    def to_bezier_form(self) -> Self:
        """The same shape, with the control points of a Bezier piece on each span."""
        return self._derive("to_bezier_form")

    def bezier_pieces(self) -> list[Self]:
        """Each polynomial piece as a spline of its own, the last axis varying fastest."""
        return self._derive_all("bezier_pieces")

    def control_polygon(self) -> Self:
        """The control polygon or net, as a spline of degree 1."""
        return self._derive("control_polygon")

    def reverse(self, axis: int = 0) -> Self:
        """The same shape, traced the other way."""
        return self._derive("reverse", axis)

    def reparametrize(self, domain: ArrayLike, axis: int = 0) -> Self:
        """The same shape with its domain moved and scaled onto (start, end)."""
        return self._derive("reparametrize", axis, numbers=vector("domain", domain, 2))

    def swap_axes(self, first: int = 0, second: int = 1) -> Self:
        """The same shape with two axes exchanged, which turns a surface's normal over."""
        return self._derive("swap_axes", first, self._axis(second))

    def transform(self, matrix: ArrayLike) -> Self:
        """The image of the first three coordinates under a 3 x 3, 3 x 4 or affine 4 x 4 matrix.

        >>> shift = np.eye(4)
        >>> shift[:3, 3] = 0, 0, 5
        >>> deboor.Curve.line([0, 0], [2, 0]).transform(shift)(0.5)
        array([1., 0., 5.])
        """
        given, affine = floats("matrix", matrix), np.eye(4)
        if given.shape not in ((3, 3), (3, 4), (4, 4)):
            raise ValueError(f"matrix must have shape (3, 3), (3, 4) or (4, 4), not {given.shape}")
        affine[: given.shape[0], : given.shape[1]] = given
        if affine[3].tolist() != [0, 0, 0, 1]:
            raise ValueError("matrix must be affine: its fourth row must be 0, 0, 0, 1")
        return self._derive("transform", numbers=affine[:3].T)

    def with_dimension(self, dimension: int) -> Self:
        """The spline with its last coordinates dropped, or with zeros added."""
        native = self._operate("with_dimension", count=whole("dimension", dimension))[0]
        return self._of(native, (dimension,))

    def graph(self) -> Self:
        """The spline with its parameters in front of its values: heights become a surface in space.

        >>> deboor.Curve.line(5.0, 7.0).graph()(0.5)
        array([0.5, 6. ])
        """
        return self._derive("graph")

    def differentiate(self, axis: int = 0) -> Self:
        """The derivative as a spline. With weights there is none: call the spline with `nu`.

        >>> deboor.Curve.bezier([0, 0, 1]).differentiate().points
        array([0., 2.])
        """
        return self._derive("differentiate", axis)

    def antiderivative(self, axis: int = 0) -> Self:
        """The integral from the start of the domain, as a spline. It takes no weights."""
        return self._derive("antiderivative", axis)

    def integral(self, start: ArrayLike | None = None, end: ArrayLike | None = None) -> Floats:
        """The integral over the box of parameters between two corners; by default the domain.

        >>> deboor.Curve.bezier([0, 0, 3]).integral()
        array(1.)
        """
        low, high = np.transpose(self._core.domain())
        first = vector("start", np.atleast_1d(low if start is None else start), self._axes)
        last = vector("end", np.atleast_1d(high if end is None else end), self._axes)
        return np.reshape(_native.integral(self._core, first, last), self._value_shape)

    def continuity(self, tolerance: float = 1e-9, axis: int = 0) -> list[Joint]:
        """How smooth the spline is measured to be at each interior knot.

        >>> deboor.Curve.open_uniform(2, [0, 1, 0, 1]).continuity()
        [Joint(parameter=1.0, parametric=1, geometric=1)]
        """
        joints = _native.continuity(self._core, self._axis(axis), number("tolerance", tolerance))
        return [Joint(*joint) for joint in joints]

    @classmethod
    def _of(cls, native: _native.Splines, value_shape: tuple[int, ...] | None = None) -> Self:
        """Wraps a compiled spline. Its values are vectors, unless `value_shape` suits them."""
        spline = object.__new__(cls)
        _, _, sizes, dimension = native.layout()
        if value_shape is None or math.prod(value_shape) != dimension:
            value_shape = (dimension,)
        spline._core, spline._stack = native, ()
        spline._sizes, spline._value_shape = tuple(sizes), value_shape
        return spline

    @classmethod
    def _from_polygon(cls, name: str, degrees: list[int], points: ArrayLike) -> Self:
        net = floats("points", points)
        if net.ndim < cls._axes:
            raise SplineError(f"points must have at least {cls._axes} dimensions, not {net.ndim}")
        sizes, value_shape = net.shape[: cls._axes], net.shape[cls._axes :]
        native = _native.from_polygon(name, degrees, sizes, math.prod(value_shape), net)
        return cls._of(native, value_shape)

    def _axis(self, axis: int) -> int:
        return whole("axis", axis, self._axes - 1)

    def _operate(
        self, name: str, axis: int = 0, count: int = 0, numbers: ArrayLike = ()
    ) -> list[_native.Splines]:
        return _native.operate(self._core, name, self._axis(axis), count, floats(name, numbers))

    def _derive_all(
        self, name: str, axis: int = 0, count: int = 0, numbers: ArrayLike = ()
    ) -> list[Self]:
        results = self._operate(name, axis, count, numbers)
        return [self._of(native, self._value_shape) for native in results]

    def _derive(self, name: str, axis: int = 0, count: int = 0, numbers: ArrayLike = ()) -> Self:
        return self._derive_all(name, axis, count, numbers)[0]

    def _extruded(self, offset: ArrayLike) -> Any:
        return wrap(self._operate("extrude", numbers=vector("offset", offset, 3))[0])

    def _revolved(self, origin: ArrayLike, direction: ArrayLike, angles: ArrayLike) -> Any:
        line = vector("origin", origin, 3) + vector("direction", direction, 3)
        return wrap(self._operate("revolve", numbers=line + vector("angles", angles, 2))[0])

    def _section(self, name: str, t: float, axis: int) -> Any:
        return wrap(self._operate(name, axis, numbers=number("t", t))[0], self._value_shape)

    @classmethod
    def _ruled(cls, start: "Spline", end: "Spline") -> Self:
        first, last = natives("start and end", [start, end], cls._axes - 1)
        return cls._of(_native.join(first, last, None), start._value_shape)

    @classmethod
    def _loft(cls, sections: Iterable["Spline"], degree: int, ends: str, rule: str) -> Self:
        sections = list(sections)
        own = natives("sections", sections, cls._axes - 1)
        native = _native.loft(own, cls._axes, whole("degree", degree), ends, rule)
        return cls._of(native, sections[0]._value_shape)

    def _drawn(self) -> _native.Model:
        return graphs([self]) if self._has_graph else self._model()


def graphs(functions: Iterable[Spline]) -> _native.Model:
    """The graphs of functions, stretched together to fill a picture whatever their units."""
    found = [function.graph() for function in functions]
    extents = np.ptp(np.concatenate([graph.bounds() for graph in found]), axis=0)
    axes = len(extents) - 1
    scales = np.array([1.0] * axes + [GRAPH_HEIGHT / axes]) / np.where(extents > 0, extents, 1)
    for graph in found:
        graph.points = graph.points * scales
    return _native.Model.merge([graph._model() for graph in found], [], None)


def wrap(native: _native.Splines, value_shape: tuple[int, ...] | None = None) -> Spline:
    """A compiled spline as the curve, surface or volume that it is."""
    return Spline._kinds[len(native.layout()[1])]._of(native, value_shape)


def natives(name: str, splines: Iterable[object], axes: int) -> list[_native.Splines]:
    found = []
    for spline in splines:
        if not isinstance(spline, kind := Spline._kinds[axes]):
            raise TypeError(f"{name}: expected a {kind.__name__}, not {type(spline).__name__}")
        found.append(spline._core)
    return found


def make_compatible(splines: Iterable[_Spline], axis: int = 0) -> list[_Spline]:
    """The same shapes with one degree and one knot vector along an axis, on the first's domain.

    >>> line, arch = deboor.Curve.line(0.0, 2.0), deboor.Curve.bezier([0, 1, 0])
    >>> deboor.make_compatible([line, arch])[0].points
    array([0., 1., 2.])
    """
    given = list(splines)
    if not given:
        return []
    axes = getattr(given[0], "_axes", 1)
    results = _native.make_compatible(natives("splines", given, axes), axes, given[0]._axis(axis))
    return [old._of(new, old._value_shape) for old, new in zip(given, results, strict=True)]
