"""Splines of two parameters."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Self, cast

from numpy.typing import ArrayLike

from . import _native
from ._arguments import number, vector
from ._curve import Curve
from ._spline import Spline
from ._tensor import TensorProduct
from .fit import Ends, Rule

if TYPE_CHECKING:
    from ._volume import Volume


class Surface(TensorProduct, Spline):
    """A B-spline or NURBS of two parameters, from the arguments of SciPy's `NdBSpline`.

    `knots` holds an array for each axis, and `degrees` a degree for each or one for both. `points`
    has the shape (n, m, ...), and `weights` (n, m). All are copied.

    >>> saddle = deboor.Surface([[0, 0, 1, 1], [0, 0, 2, 2]], [[0, 0], [0, 8]], 1)
    >>> saddle([0.5, 1.0])
    array(2.)
    """

    _axes = 2

    @property
    def domain(self) -> tuple[tuple[float, float], ...]:
        """The first and the last parameter of each axis."""
        return tuple((start, end) for start, end in self._core.domain())

    def iso_curve(self, t: float, axis: int = 0) -> Curve:
        """The curve on which the parameter of `axis` is held at `t`.

        >>> round(deboor.Surface.sphere(1).iso_curve(0, axis=1).arc_length().total, 6)
        6.283185
        """
        return cast(Curve, self._section("iso_curve", t, axis))

    def extrude(self, offset: ArrayLike) -> "Volume":
        """The volume S(u, v) + w offset, for w from 0 to 1."""
        return cast("Volume", self._extruded(offset))

    def revolve(
        self,
        origin: ArrayLike = (0, 0, 0),
        direction: ArrayLike = (0, 0, 1),
        angles: ArrayLike = (0, math.tau),
    ) -> "Volume":
        """The volume swept by turning the surface about a line, by the right-hand rule."""
        return cast("Volume", self._revolved(origin, direction, angles))

    @classmethod
    def ruled(cls, start: Curve, end: Curve) -> Self:
        """The straight lines from one curve, at v = 0, to another, at v = 1."""
        return cls._ruled(start, end)

    @classmethod
    def loft(
        cls, sections: Iterable[Curve], degree: int = 3, ends: Ends = "free", rule: Rule = "chord"
    ) -> Self:
        """The surface through curves in turn, as v runs from 0 to 1. See `fit.interpolate`.

        >>> rungs = [deboor.Curve.line([0, y, y * y], [1, y, y * y]) for y in range(3)]
        >>> deboor.Surface.loft(rungs, degree=2, rule="uniform")([0.5, 0.25])
        array([0.5 , 0.5 , 0.25])
        """
        return cls._loft(sections, degree, ends, rule)

    @classmethod
    def plane(cls, origin: ArrayLike, side_u: ArrayLike, side_v: ArrayLike) -> Self:
        """The parallelogram origin + u side_u + v side_v, on the unit square."""
        sides = vector("side_u", side_u, 3) + vector("side_v", side_v, 3)
        return cls._of(_native.primitive("plane", vector("origin", origin, 3) + sides))

    @classmethod
    def cylinder(cls, radius: float, height: float) -> Self:
        """The open cylinder that stands on the origin. u goes round it, and v is z."""
        return cls._primitive("cylinder", radius=radius, height=height)

    @classmethod
    def cone(cls, base_radius: float, top_radius: float, height: float) -> Self:
        """The cone or frustum that stands on the origin. u goes round it, and v is z."""
        return cls._primitive("cone", base_radius=base_radius, top_radius=top_radius, height=height)

    @classmethod
    def sphere(cls, radius: float) -> Self:
        """The sphere about the origin. u goes round the z axis, and v from -pi/2 up to pi/2."""
        return cls._primitive("sphere", radius=radius)

    @classmethod
    def torus(cls, major_radius: float, minor_radius: float) -> Self:
        """The torus about the z axis. u goes round the axis, and v round the tube."""
        return cls._primitive("torus", major_radius=major_radius, minor_radius=minor_radius)

    @classmethod
    def _primitive(cls, name: str, **measures: float) -> Self:
        return cls._of(_native.primitive(name, [number(*item) for item in measures.items()]))
