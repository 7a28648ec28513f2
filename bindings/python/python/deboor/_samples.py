"""The data of a fit, and its result."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import Counts, Floats, counts, floats, sequence
from ._spline import Spline, wrap
from ._warnings import warn
from .errors import SwingWarning

if TYPE_CHECKING:
    from ._native import _Fitted

# One array for a curve, or one for each axis.
PerAxis: TypeAlias = ArrayLike | Sequence[ArrayLike]


class Samples:
    """Values at a sequence of parameters, or on a grid of them."""

    def __init__(
        self, x: PerAxis, y: ArrayLike, weights: PerAxis | None = None, is_curve: bool = False
    ) -> None:
        parameters, self.values = arrays_per_axis("x", x), floats("y", y)
        self.axes, sizes = len(parameters), tuple(map(len, parameters))
        if is_curve and self.axes != 1:
            raise ValueError(f"this fit is for curves, and x has {self.axes} axes")
        if self.values.shape[: self.axes] != sizes:
            raise ValueError(f"the shape of y must start with {sizes}, not be {self.values.shape}")
        self.value_shape = self.values.shape[self.axes :]
        factors = [] if weights is None else arrays_per_axis("weights", weights, self.axes)
        self.native = _native.Samples(parameters, math.prod(self.value_shape), self.values, factors)

    def result(self, fitted: "_Fitted") -> Spline:
        return result(fitted, self.value_shape)


def result(fitted: "_Fitted", value_shape: tuple[int, ...]) -> Spline:
    native, swing = fitted
    if swing is not None:
        parameters, distance, size = swing
        at = ", ".join(f"{t:.6g}" for t in parameters)
        warn(
            f"between its points, at parameter {at}, the fit swings {distance:.3e} outside data "
            f"that is {size:.3e} across; try smoothing, fewer control points or a lower degree",
            SwingWarning,
        )
    return wrap(native, value_shape)


def arrays_per_axis(name: str, values: Any, axes: int | None = None) -> list[Floats]:
    is_several = isinstance(values, tuple | list) and len(values) > 0 and np.iterable(values[0])
    arrays = [sequence(name, axis) for axis in (values if is_several else [values])]
    if len(arrays) > 3 or axes not in (None, len(arrays)):
        raise ValueError(f"{name} must be {axes or '1, 2 or 3'} arrays, one for each axis")
    return arrays


def knots_per_axis(knots: PerAxis, degree: Counts, axes: int | None) -> list[tuple[int, Floats]]:
    arrays = arrays_per_axis("knots", knots, axes)
    return list(zip(counts("degree", degree, len(arrays)), arrays, strict=True))
