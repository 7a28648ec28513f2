"""Many splines of the same degrees and sizes, with no Python object for each."""

import operator
from collections.abc import Iterator
from typing import Generic, SupportsIndex, TypeVar, cast

from numpy.typing import ArrayLike

from . import _native
from ._arguments import Floats
from ._curve import Curve
from ._evaluation import Splines
from ._spline import Spline, graphs, wrap
from ._surface import Surface
from ._tensor import TensorProduct
from ._volume import Volume

_Spline = TypeVar("_Spline", bound=Spline)


class Stack(Splines, Generic[_Spline]):
    _is_stack = True

    def __len__(self) -> int:
        return self._stack[0]

    def __getitem__(self, index: SupportsIndex) -> _Spline:
        """A copy of one spline."""
        place = operator.index(index)
        if not -len(self) <= place < len(self):
            raise IndexError(f"there is no spline {place}: there are {len(self)}")
        return cast(_Spline, wrap(self._core.item(place % len(self)), self._value_shape))

    def __iter__(self) -> Iterator[_Spline]:
        return (self[index] for index in range(len(self)))

    def _drawn(self) -> _native.Model:
        return graphs(self) if self._has_graph else self._model()


class CurveStack(Stack[Curve]):
    """Curves from stacked arrays, which are evaluated together.

    `points` has the shape (count, n, ...). `knots` and `weights` are those of one curve, which all
    share, or have a row for each. Calls give each curve's values at all parameters, as
    (count, *x.shape, ...); with `Indexed` parameters, each has its own.

    >>> lines = deboor.CurveStack([0, 0, 1, 1], [[0, 1], [10, 20], [5, 5]], degree=1)
    >>> lines([0.0, 0.5])
    array([[ 0. ,  0.5],
           [10. , 15. ],
           [ 5. ,  5. ]])
    """

    _axes = 1

    def __init__(
        self, knots: ArrayLike, points: ArrayLike, degree: int, weights: ArrayLike | None = None
    ) -> None:
        self._build(True, [knots], points, degree, weights)

    @property
    def knots(self) -> Floats:
        """A read-only copy of the knots, with a row for each curve."""
        return self._knots()[0]


class SurfaceStack(TensorProduct, Stack[Surface]):
    """Surfaces from points of shape (count, n, m, ...), as in `CurveStack`.

    >>> patches = deboor.SurfaceStack([[0, 0, 0, 0, 1, 1, 1, 1]] * 2, np.ones((32, 4, 4, 3)), 3)
    >>> patches.grid(10, 10).shape
    (32, 10, 10, 3)
    """

    _axes = 2


class VolumeStack(TensorProduct, Stack[Volume]):
    """Volumes from points of shape (count, n, m, l, ...), as in `CurveStack`."""

    _axes = 3
