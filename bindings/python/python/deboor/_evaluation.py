"""What one spline and a stack of them have in common: their arrays, and evaluation."""

import math
from collections.abc import Iterable
from typing import Any, ClassVar, Self, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._arguments import FLOAT32, FLOAT64, Counts, Floats, counts, floats, frozen, shaped, whole
from ._design import DesignMatrix
from ._geometry import Geometry
from ._request import Device, Grid, Outside, Parameters, Side, precision_of, request
from ._warnings import warn_of
from .errors import SplineError


class Options(TypedDict, total=False):
    """The keywords of a call."""

    outside: Outside
    side: Side
    dtype: DTypeLike | None
    device: Device
    out: NDArray[Any] | None


class Splines(Geometry):
    """One spline, or a stack of them along a first axis."""

    _axes: ClassVar[int]
    _is_stack: ClassVar[bool] = False
    _core: _native.Splines
    # (count,) for a stack, and else empty.
    _stack: tuple[int, ...]
    _sizes: tuple[int, ...]
    _value_shape: tuple[int, ...]

    def _build(
        self,
        is_stack: bool,
        knots: Iterable[ArrayLike],
        points: ArrayLike,
        degrees: Counts,
        weights: ArrayLike | None,
    ) -> None:
        net, first = floats("points", points), int(is_stack)
        last = first + self._axes
        if net.ndim < last:
            raise SplineError(
                f"points must have at least {last} dimensions, not the shape {net.shape}"
            )
        stack, sizes, value_shape = net.shape[:first], net.shape[first:last], net.shape[last:]
        vectors = [floats("knots", values) for values in knots]
        if len(vectors) != self._axes:
            raise SplineError(f"knots must be {self._axes} arrays, one for each axis")
        axes = []
        for axis, degree in enumerate(counts("degree", degrees, self._axes)):
            length = sizes[axis] + degree + 1
            if vectors[axis].shape not in ((length,), (*stack, length)):
                raise SplineError(
                    f"axis {axis} has {sizes[axis]} control points of degree {degree}, which need "
                    f"{length} knots, not an array of shape {vectors[axis].shape}"
                )
            axes.append((degree, floats("knots", np.broadcast_to(vectors[axis], (*stack, length)))))
        if weights is not None:
            weights = floats("weights", weights)
            if weights.shape not in (sizes, stack + sizes):
                raise SplineError(f"weights must have shape {stack + sizes}, not {weights.shape}")
            weights = floats("weights", np.broadcast_to(weights, stack + sizes))
        self._core = _native.Splines(math.prod(stack), axes, math.prod(value_shape), net, weights)
        self._stack, self._sizes, self._value_shape = stack, sizes, value_shape

    @property
    def degrees(self) -> tuple[int, ...]:
        """The degree of each axis."""
        return tuple(self._core.layout()[1])

    @property
    def sizes(self) -> tuple[int, ...]:
        """The number of control points along each axis."""
        return self._sizes

    @property
    def value_shape(self) -> tuple[int, ...]:
        """The shape of one control point, and of one value: () for numbers, (3,) in space."""
        return self._value_shape

    @property
    def weights(self) -> Floats | None:
        """A read-only copy of the weights, or None if they are all equal and so cancel."""
        weights = self._core.weights()
        return None if weights is None else frozen(weights.reshape(self._stack + self._sizes))

    @property
    def points(self) -> Floats:
        """A read-only copy of the control points, not multiplied by their weights.

        Assigning to it moves them all, and keeps what was prepared for the knots.

        >>> line = deboor.Curve.line(0.0, 1.0)
        >>> line.points = line.points + 10
        >>> line(0.5)
        array(10.5)
        """
        return frozen(self._core.coordinates().reshape(self._net_shape))

    @points.setter
    def points(self, points: ArrayLike) -> None:
        self._core.move_points(0, shaped("points", points, self._net_shape))

    def set_control_points(self, first: int, points: ArrayLike) -> None:
        """Moves some control points, as `points[first : first + len(points)] = points` would.

        >>> polyline = deboor.Curve.open_uniform(1, [0, 0, 0, 0])
        >>> polyline.set_control_points(1, [5, 6])
        >>> polyline.points
        array([0., 5., 6., 0.])
        """
        net, first, (count, *rest) = (
            floats("points", points),
            whole("first", first),
            self._net_shape,
        )
        net = shaped("points", net, (len(net) if net.ndim else 1, *rest))
        if first + len(net) > count:
            raise IndexError(f"{len(net)} rows from {first} on do not fit in {count}")
        self._core.move_points(first * math.prod((self._stack + self._sizes)[1:]), net)

    def __call__(
        self,
        x: Parameters,
        *,
        nu: Counts = 0,
        outside: Outside = "error",
        side: Side = "right",
        dtype: DTypeLike | None = None,
        device: Device = "cpu",
        out: NDArray[Any] | None = None,
    ) -> NDArray[Any]:
        """The values at `x`, or their derivatives of the order `nu` along each axis.

        `x` has any shape for a curve, (..., 2) for a surface and (..., 3) for a volume, or is a
        `Grid`. The result has the shape (..., *value_shape), after the axis of a stack.

        outside: beyond the domain, raise DomainError ("error"), use the nearer end ("clamp"),
            continue the last piece ("extend"), go round ("wrap"), or give NaN ("nan").
        side: which piece answers on a knot.
        dtype: float64 or float32. The GPU computes in it, and the CPU always in float64. The
            default is float64 with device="cpu", and otherwise the type of `x`. Lists and counts
            have none, and give float64, or float32 if the GPU that was asked for has no float64.
        device: "cpu"; "gpu", or "gpu:N" for one of `adapters()`, which never fall back; or "auto",
            for a hardware GPU if it would finish sooner, and else the CPU.
        out: an array of the result's shape to fill and return. An error may leave it part filled.

        >>> saddle = deboor.Surface.open_uniform(1, [[0, 0], [0, 1]])
        >>> saddle([[0.5, 0.5], [1.0, 0.25]])
        array([0.25, 0.25])
        >>> saddle([2.0, 0.5], nu=(0, 1), outside="extend")
        array(2.)
        """
        return self._evaluate("values", self._value_shape, x, nu, outside, side, dtype, device, out)

    def grid(
        self, *axes: int | ArrayLike, nu: Counts = 0, **options: Unpack[Options]
    ) -> NDArray[Any]:
        """The values on `Grid(*axes)`: for each axis, its parameters or a number of them.

        >>> deboor.Surface.open_uniform(1, [[0, 0], [0, 1]]).grid(2, [0.25, 0.5])
        array([[0.  , 0.  ],
               [0.25, 0.5 ]])
        """
        return self._evaluate("values", self._value_shape, Grid(*axes), nu, **options)

    def tangents(self, x: Parameters, **options: Unpack[Options]) -> NDArray[Any]:
        """Unit tangents: one for a curve, and else one along each axis, as (..., axes, dimension).

        Where a derivative vanishes, it is the limit from inside the domain.

        >>> deboor.Curve.line([0, 0], [3, 4]).tangents(0.5)
        array([0.6, 0.8])
        """
        axes = () if self._axes == 1 else (self._axes,)
        return self._evaluate("tangents", axes + self._value_shape, x, 0, **options)

    def normals(self, x: Parameters, **options: Unpack[Options]) -> NDArray[Any]:
        """Unit normals: along du x dv on a surface, to the left of a curve in the plane, and
        towards the centre of curvature of one in space.

        >>> deboor.Surface.plane([0, 0, 0], [2, 0, 0], [0, 2, 0]).normals([0.5, 0.5])
        array([0., 0., 1.])
        """
        shape = self._value_shape if self._axes == 1 else (3,)
        return self._evaluate("normals", shape, x, 0, **options)

    def curvature(self, x: Parameters, **options: Unpack[Options]) -> NDArray[Any]:
        """The curvature of a curve; for a surface, the Gaussian and the mean one as (..., 2).

        The mean curvature is positive where the surface bends towards its normal.

        >>> deboor.Surface.sphere(2.0).curvature([1.0, 0.5])
        array([ 0.25, -0.5 ])
        """
        return self._evaluate("curvature", () if self._axes == 1 else (2,), x, 0, **options)

    def design_matrix(
        self, x: Parameters, *, nu: Counts = 0, outside: Outside = "error", side: Side = "right"
    ) -> DesignMatrix:
        """The sparse matrix whose product with the flattened control points is `self(x, nu=nu)`.

        Weights count as constants. With outside="nan", rows beyond the domain are zero.

        >>> circle = deboor.Curve.circle([0, 0], 1)
        >>> matrix = circle.design_matrix([0.3, 4.0]).to_scipy()
        >>> np.allclose(matrix @ circle.points, circle([0.3, 4.0]))
        True
        """
        sites, shape = request(x, nu, outside, side, self._axes, self._stack, self._core.domain)
        rows, length = math.prod(shape), math.prod(degree + 1 for degree in self.degrees)
        columns, entries = np.empty(rows * length, np.uintp), np.empty(rows * length)
        _native.design_matrix(self._core, sites, columns, entries)
        starts = np.arange(0, rows * length + 1, length)
        size = math.prod(self._stack + self._sizes)
        return DesignMatrix(entries, columns.view(np.intp), starts, (rows, size))

    def apply_transpose(
        self,
        x: Parameters,
        values: ArrayLike,
        *,
        nu: Counts = 0,
        outside: Outside = "error",
        side: Side = "right",
    ) -> Floats:
        """The transposed design matrix times `values`, without building it.

        `values` has the shape of `self(x)`, and the result that of `points`. Given the gradient of
        a loss by the values, this is its gradient by the control points.

        >>> line, x, y = deboor.Curve.line(0.0, 0.0), [0.0, 0.5, 1.0], np.array([1.0, 2.0, 3.0])
        >>> for _ in range(100):
        ...     line.points = line.points - 0.5 * line.apply_transpose(x, line(x) - y)
        >>> line.points
        array([1., 3.])
        """
        sites, shape = request(x, nu, outside, side, self._axes, self._stack, self._core.domain)
        values, sums = (
            shaped("values", values, shape + self._value_shape),
            np.zeros(self._net_shape),
        )
        _native.add_transposed(self._core, sites, values, sums)
        return sums

    def _evaluate(
        self,
        quantity: str,
        row_shape: tuple[int, ...],
        x: Parameters,
        nu: Counts,
        outside: Outside = "error",
        side: Side = "right",
        dtype: DTypeLike | None = None,
        device: Device = "cpu",
        out: NDArray[Any] | None = None,
    ) -> NDArray[Any]:
        native = self._core
        sites, shape = request(x, nu, outside, side, self._axes, self._stack, native.domain)
        shape += row_shape
        if out is None:
            out = np.empty(shape, _default(x, device) if dtype is None else _precision(dtype))
            if notes := _native.evaluate(native, sites, quantity, device, out):
                warn_of(notes)
            return out
        _check_out(out, shape, dtype)
        inputs = [array for array in (*sites[:2], *(sites[3] or ())) if array is not None]
        is_direct = out.flags.c_contiguous and out.flags.aligned and out.dtype.isnative
        if is_direct and not any(np.may_share_memory(out, array) for array in inputs):
            notes = _native.evaluate(native, sites, quantity, device, out)
        else:
            result = np.empty(shape, _precision(out.dtype))
            notes = _native.evaluate(native, sites, quantity, device, result)
            out[...] = result
        if notes:
            warn_of(notes)
        return out

    @property
    def _net_shape(self) -> tuple[int, ...]:
        return self._stack + self._sizes + self._value_shape

    @property
    def _has_graph(self) -> bool:
        """Whether its values are numbers, whose graph fits in space."""
        return math.prod(self._value_shape) == 1 and self._axes < 3

    def _knots(self) -> tuple[Floats, ...]:
        return tuple(frozen(values.reshape(*self._stack, -1)) for values in self._core.knots())

    def _model(self) -> _native.Model:
        return _native.Model.of_splines(self._core)

    def copy(self) -> Self:
        """An equal one, whose control points move on their own."""
        copy = object.__new__(type(self))
        copy.__setstate__(self.__getstate__())
        return copy

    def __getstate__(self) -> tuple[Any, ...]:
        own = {name: value for name, value in vars(self).items() if name not in _BUILT}
        return own, bool(self._stack), self._knots(), self.points, self.degrees, self.weights

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        vars(self).update(state[0])
        self._build(*state[1:])

    def __repr__(self) -> str:
        degrees = " x ".join(map(str, self.degrees))
        weights = "" if self.weights is None else " and weights"
        return f"<{type(self).__name__} of degree {degrees} with points {self._net_shape}{weights}>"


# What `_build` sets. Any other attribute is the user's.
_BUILT = ("_core", "_stack", "_sizes", "_value_shape")


def _default(x: Parameters, device: Device) -> np.dtype[Any]:
    """The type of a result, which for "auto" does not depend on the device that it takes."""
    if device == "cpu":
        return FLOAT64
    if (given := precision_of(x)) is not None:
        return given
    return FLOAT64 if device == "auto" or _native.has_float64(device) else FLOAT32


def _precision(dtype: DTypeLike) -> np.dtype[Any]:
    wanted = np.dtype(dtype).newbyteorder("=")
    if wanted not in (FLOAT32, FLOAT64):
        raise TypeError(f"results are float64 or float32, not {wanted}")
    return wanted


def _check_out(out: NDArray[Any], shape: tuple[int, ...], dtype: DTypeLike | None) -> None:
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
    if _precision(out.dtype) != _precision(out.dtype if dtype is None else dtype):
        raise TypeError(f"out holds {out.dtype}, which is not the dtype that was asked for")
    if out.shape != shape:
        raise ValueError(f"out must have shape {shape}, not {out.shape}")
    if not out.flags.writeable:
        raise ValueError("out is read-only")
