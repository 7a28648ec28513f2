"""Where splines are evaluated: at scattered parameters, on a grid, or each at its own."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import FLOAT32, FLOAT64, Counts, Floats, counts, ending_in, floats, sequence, whole

if TYPE_CHECKING:
    from ._native import _Request

Outside: TypeAlias = Literal["error", "clamp", "extend", "wrap", "nan"]
Side: TypeAlias = Literal["right", "left"]
# "cpu", "gpu", "auto", or "gpu:" and the index of an adapter.
Device: TypeAlias = str


class Grid:
    """Every combination of some parameters along each axis, which is faster than listing them.

    Each argument is an array of parameters, or a number of evenly spaced ones from the start of
    the domain to its end. A Grid stands wherever parameters do.

    >>> sphere = deboor.Surface.sphere(1.0)
    >>> sphere.normals(deboor.Grid(40, 20)).shape
    (40, 20, 3)
    >>> sphere(deboor.Grid([0.0, 1.0, 2.0], [0.5])).shape
    (3, 1, 3)
    """

    _precision: np.dtype[Any] | None = None

    def __init__(self, *axes: int | ArrayLike) -> None:
        self._axes: list[int | Floats] = [
            sequence("an axis of a grid", axis)
            if np.iterable(axis)
            else whole("the size of a grid", axis)
            for axis in axes
        ]
        given = [dtype for dtype in map(precision_of, axes) if dtype is not None]
        self._precision = np.result_type(*given) if given else None


class Indexed:
    """Parameters that each belong to one spline of a stack. `index` and `x` are broadcast.

    >>> lines = deboor.CurveStack([0, 0, 1, 1], [[0, 1], [10, 20]], degree=1)
    >>> lines(deboor.Indexed([1, 0, 1], [0.5, 0.25, 1.0]))
    array([15.  ,  0.25, 20.  ])
    """

    _precision: np.dtype[Any] | None = None

    def __init__(self, index: ArrayLike, x: ArrayLike) -> None:
        self._index = np.asarray(index)
        if self._index.size and self._index.dtype.kind not in "iu":
            raise TypeError(f"index must hold integers, not {self._index.dtype}")
        self._x = floats("x", x, keep_float32=True)
        self._precision = precision_of(x)


Parameters: TypeAlias = ArrayLike | Grid | Indexed


def precision_of(x: Parameters) -> np.dtype[Any] | None:
    """float32 or float64, if parameters are floats of a stated width. Lists and counts are not."""
    if isinstance(x, Grid | Indexed):
        return x._precision
    dtype = np.asarray(x).dtype if hasattr(x, "dtype") else None
    if dtype is None or dtype.kind != "f":
        return None
    return FLOAT32 if dtype.itemsize <= FLOAT32.itemsize else FLOAT64


def request(
    x: Parameters,
    nu: Counts,
    outside: Outside,
    side: Side,
    axes: int,
    stack: tuple[int, ...],
    domain: Callable[[], list[list[float]]],
) -> "tuple[_Request, tuple[int, ...]]":
    """What the compiled module takes, and the shape of the rows that it gives."""
    orders = (0, 0, 0) if type(nu) is int and nu == 0 else _orders(nu, axes)
    if isinstance(x, Grid):
        sizes, lists = _grid(x, axes, stack, domain)
        return (None, None, None if lists else sizes, lists, orders, outside, side), (
            *stack,
            *sizes,
        )
    if isinstance(x, Indexed):
        parameters, index = _indexed(x, axes, stack)
        return (parameters, index, None, None, orders, outside, side), index.shape
    parameters = floats("x", x, True)
    shape = parameters.shape if axes == 1 else ending_in("x", parameters, (axes,))
    return (parameters, None, None, None, orders, outside, side), stack + shape


def _orders(nu: Counts, axes: int) -> tuple[int, int, int]:
    if axes == 1 and not isinstance(nu, tuple | list):
        return whole("nu", nu), 0, 0
    orders = [*counts("nu", nu, axes), 0, 0]
    if any(orders) and not np.iterable(nu):
        raise ValueError(f"nu needs an order for each of {axes} axes, such as {(1, 0, 0)[:axes]}")
    return orders[0], orders[1], orders[2]


def _grid(
    grid: Grid, axes: int, stack: tuple[int, ...], domain: Callable[[], list[list[float]]]
) -> tuple[list[int], list[Floats] | None]:
    if len(grid._axes) != axes:
        raise ValueError(f"the grid has {len(grid._axes)} axes, and the spline {axes}")
    sizes = [axis if isinstance(axis, int) else len(axis) for axis in grid._axes]
    is_even = [isinstance(axis, int) for axis in grid._axes]
    if all(is_even):
        return sizes, None
    if stack and any(is_even):
        raise ValueError(
            "a grid on a stack takes a size for every axis, or parameters for every axis"
        )
    return sizes, [
        np.linspace(start, end, axis) if isinstance(axis, int) else axis
        for axis, (start, end) in zip(grid._axes, domain(), strict=True)
    ]


def _indexed(rows: Indexed, axes: int, stack: tuple[int, ...]) -> tuple[Floats, Any]:
    if not stack:
        raise TypeError("only a stack takes Indexed parameters")
    index, count, tail = rows._index, stack[0], () if axes == 1 else (axes,)
    if index.size:
        lowest, highest = int(index.min()), int(index.max())
        if lowest < -count or highest >= count:
            wrong = highest if highest >= count else lowest
            raise IndexError(f"there is no spline {wrong}: there are {count}")
        index = index.astype(np.intp) % count if lowest < 0 else index
    shape = np.broadcast_shapes(index.shape, ending_in("x", rows._x, tail))
    parameters = floats("x", np.broadcast_to(rows._x, shape + tail), keep_float32=True)
    return parameters, np.require(np.broadcast_to(index, shape), np.uint32, ["C", "A"])
