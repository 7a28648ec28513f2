"""What splines of several parameters, and stacks of them, have in common."""

from collections.abc import Iterable

from numpy.typing import ArrayLike

from ._arguments import Counts, Floats
from ._evaluation import Splines


class TensorProduct(Splines):
    def __init__(
        self,
        knots: Iterable[ArrayLike],
        points: ArrayLike,
        degrees: Counts,
        weights: ArrayLike | None = None,
    ) -> None:
        self._build(self._is_stack, knots, points, degrees, weights)

    @property
    def knots(self) -> tuple[Floats, ...]:
        """Read-only copies of the knots of each axis; in a stack, with a row for each spline."""
        return self._knots()
