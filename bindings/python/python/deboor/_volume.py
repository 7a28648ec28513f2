"""Splines of three parameters."""

from collections.abc import Iterable
from typing import Self, cast

from ._spline import Spline
from ._surface import Surface
from ._tensor import TensorProduct
from .fit import Ends, Rule


class Volume(TensorProduct, Spline):
    """A B-spline or NURBS of three parameters. Its arguments are those of `Surface`, with an axis
    more.

    >>> field = deboor.Volume([[0, 0, 1, 1]] * 3, np.arange(8).reshape(2, 2, 2), 1)
    >>> field([0.5, 0.5, 0.5])
    array(3.5)
    """

    _axes = 3

    @property
    def domain(self) -> tuple[tuple[float, float], ...]:
        """The first and the last parameter of each axis."""
        return tuple((start, end) for start, end in self._core.domain())

    def iso_surface(self, t: float, axis: int = 0) -> Surface:
        """The surface on which the parameter of `axis` is held at `t`."""
        return cast(Surface, self._section("iso_surface", t, axis))

    @classmethod
    def ruled(cls, start: Surface, end: Surface) -> Self:
        """The straight lines from one surface, at w = 0, to another, at w = 1."""
        return cls._ruled(start, end)

    @classmethod
    def loft(
        cls, sections: Iterable[Surface], degree: int = 3, ends: Ends = "free", rule: Rule = "chord"
    ) -> Self:
        """The volume through surfaces in turn, as w runs from 0 to 1."""
        return cls._loft(sections, degree, ends, rule)
