"""Splines of one parameter."""

import math
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._arguments import Counts, Floats, floats, number, shaped, vector, whole
from ._request import Device, Outside, Parameters, Side
from ._spline import Spline

if TYPE_CHECKING:
    from ._surface import Surface


class Curve(Spline):
    """A B-spline or NURBS of one parameter, from the arguments of SciPy's `BSpline`.

    `points` has the shape (n, ...), with numbers, vectors or any arrays as values. There are
    n + degree + 1 `knots`, and n positive `weights` if any. All are copied.

    >>> points, weights = [[1, 0], [1, 1], [0, 1]], [1, 0.5**0.5, 1]
    >>> arc = deboor.Curve([0, 0, 0, 1, 1, 1], points, 2, weights)
    >>> np.linalg.norm(arc([0.1, 0.5]), axis=-1)
    array([1., 1.])
    """

    _axes = 1

    def __init__(
        self, knots: ArrayLike, points: ArrayLike, degree: int, weights: ArrayLike | None = None
    ) -> None:
        self._build(False, [knots], points, degree, weights)

    @property
    def degree(self) -> int:
        """The degree of the polynomial pieces."""
        return self.degrees[0]

    @property
    def knots(self) -> Floats:
        """A read-only copy of the knots."""
        return self._knots()[0]

    @property
    def domain(self) -> tuple[float, float]:
        """The first and the last parameter."""
        start, end = self._core.domain()[0]
        return start, end

    def __call__(
        self,
        x: Parameters,
        nu: Counts = 0,
        *,
        outside: Outside = "error",
        side: Side = "right",
        dtype: DTypeLike | None = None,
        device: Device = "cpu",
        out: NDArray[Any] | None = None,
    ) -> NDArray[Any]:
        """The values at `x`, or their derivatives of order `nu`, as (*x.shape, *value_shape).

        The keywords are those of `Spline.__call__`.

        >>> square = deboor.Curve.bezier([0, 0, 1])
        >>> square([0.5, 3.0], 1, outside="extend")
        array([1., 6.])
        """
        return self._evaluate("values", self._value_shape, x, nu, outside, side, dtype, device, out)

    def zeros(self) -> Floats:
        """Where a function is zero, in order, as rows (start, end) that are equal at a single zero.

        >>> deboor.Curve.open_uniform(1, [-1, 1, 0, 0]).zeros()
        array([[0.5, 0.5],
               [2. , 3. ]])
        """
        return np.array(_native.zeros(self._core), np.float64).reshape(-1, 2)

    def arc_length(self, accuracy: float = 1e-9) -> "ArcLength":
        """Measures the curve, to a relative `accuracy`.

        >>> round(deboor.Curve.circle([0, 0], 1).arc_length().total, 6)
        6.283185
        """
        return ArcLength(self, accuracy)

    def extrude(self, offset: ArrayLike) -> "Surface":
        """The surface C(u) + v offset, for v from 0 to 1."""
        return cast("Surface", self._extruded(offset))

    def revolve(
        self,
        origin: ArrayLike = (0, 0, 0),
        direction: ArrayLike = (0, 0, 1),
        angles: ArrayLike = (0, math.tau),
    ) -> "Surface":
        """The surface swept by turning the curve about a line, by the right-hand rule.

        >>> deboor.Curve.line([1, 0, 0], [1, 0, 2]).revolve()([1, np.pi / 2]).round(12)
        array([0., 1., 2.])
        """
        return cast("Surface", self._revolved(origin, direction, angles))

    @classmethod
    def uniform(cls, degree: int, points: ArrayLike) -> Self:
        """The curve on the simple knots 0, 1, 2, ..., whose domain is (degree, len(points))."""
        return cls._from_polygon("uniform", [whole("degree", degree)], points)

    @classmethod
    def periodic(cls, degree: int, points: ArrayLike) -> Self:
        """The smooth closed curve on (0, len(points)). Give each control point once."""
        return cls._from_polygon("periodic", [whole("degree", degree)], points)

    @classmethod
    def bezier(cls, points: ArrayLike) -> Self:
        """The Bezier curve on (0, 1)."""
        return cls._from_polygon("bezier", [], points)

    @classmethod
    def composite_bezier(cls, degree: int, points: ArrayLike) -> Self:
        """Bezier pieces on (0, 1), (1, 2), ..., each starting where the one before ends."""
        return cls._from_polygon("composite_bezier", [whole("degree", degree)], points)

    @classmethod
    def catmull_rom(cls, points: ArrayLike) -> Self:
        """The C1 cubic through the points at 0, 1, 2, ..."""
        return cls._from_polygon("catmull_rom", [], points)

    @classmethod
    def line(cls, start: ArrayLike, end: ArrayLike) -> Self:
        """The straight line on (0, 1)."""
        first = floats("start", start)
        return cls.bezier(np.stack([first, shaped("end", end, first.shape)]))

    @classmethod
    def circle(cls, center: ArrayLike, radius: float) -> Self:
        """The exact circle in the plane, on (0, 2 pi)."""
        return cls._conic("circle", center, number("radius", radius))

    @classmethod
    def arc(cls, center: ArrayLike, radius: float, angles: ArrayLike) -> Self:
        """The arc that runs anticlockwise between two angles, in radians, which are its domain."""
        return cls._conic("arc", center, number("radius", radius), *vector("angles", angles, 2))

    @classmethod
    def ellipse(cls, center: ArrayLike, radii: ArrayLike) -> Self:
        """The ellipse with these radii along x and y."""
        return cls._conic("ellipse", center, *vector("radii", radii, 2))

    @classmethod
    def elliptic_arc(cls, center: ArrayLike, radii: ArrayLike, angles: ArrayLike) -> Self:
        """The points center + radii * (cos a, sin a) between two angles."""
        numbers = vector("radii", radii, 2) + vector("angles", angles, 2)
        return cls._conic("elliptic_arc", center, *numbers)

    @classmethod
    def parabola(cls, vertex: ArrayLike, focal_length: float, domain: ArrayLike) -> Self:
        """The points vertex + (t, t**2 / (4 * focal_length))."""
        focus = number("focal_length", focal_length)
        return cls._conic("parabola", vertex, focus, *vector("domain", domain, 2))

    @classmethod
    def hyperbola(cls, center: ArrayLike, radii: ArrayLike, domain: ArrayLike) -> Self:
        """The points center + radii * (cosh a, sinh a)."""
        numbers = vector("radii", radii, 2) + vector("domain", domain, 2)
        return cls._conic("hyperbola", center, *numbers)

    @classmethod
    def _conic(cls, name: str, place: ArrayLike, *numbers: float) -> Self:
        return cls._of(
            _native.primitive(name, [*vector("a point in the plane", place, 2), *numbers])
        )


class ArcLength:
    """A table of lengths along a curve, as it was when `Curve.arc_length` made it.

    >>> deboor.Curve.bezier([0, 0, 4]).arc_length().parameter_at([1, 4])
    array([0.5, 1. ])
    """

    def __init__(self, curve: Curve, accuracy: float = 1e-9) -> None:
        self._curve, self._accuracy = curve.copy(), number("accuracy", accuracy)
        self._core = _native.ArcLength(self._curve._core, self._accuracy)

    @property
    def total(self) -> float:
        """The length of the whole curve."""
        return self._core.total()

    def length_at(self, x: ArrayLike) -> Floats:
        """The length from the start to each parameter."""
        values = floats("x", x)
        return self._core.look_up(values, False).reshape(values.shape)

    def parameter_at(self, lengths: ArrayLike) -> Floats:
        """The parameter at each length from the start."""
        values = floats("lengths", lengths)
        return self._core.look_up(values, True).reshape(values.shape)

    def equal_parameters(self, count: int) -> Floats:
        """`count` parameters at equal lengths along the curve, both ends included."""
        return self._core.equal_parameters(whole("count", count))

    def equal_points(self, count: int) -> Floats:
        """The points at `equal_parameters`."""
        return self._curve(self.equal_parameters(count))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._curve, self._accuracy)
