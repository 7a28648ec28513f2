"""Splines and parameters of the kinds that `deboor bench --gpu` times, with SciPy's answers."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import NdBSpline

Floats = NDArray[Any]
Order = Literal["random", "sorted", "coherent", "even"]

DEGREE = 3
# Enough rows to meet every kind of span, and few enough for SciPy to take milliseconds.
SAMPLE_ROWS = 3001

rng = np.random.default_rng()


@dataclass(frozen=True)
class Shape:
    """The kind of a cubic spline: its control points along each axis, and what each one holds."""

    sizes: tuple[int, ...]
    is_rational: bool = False
    dimension: int = 3


CURVE = Shape((1000,))
SURFACE = Shape((47, 47), is_rational=True)
VOLUME = Shape((16, 16, 16))


class Spline:
    """A random net on uneven knots over [0, 1], or on the knots given."""

    def __init__(self, shape: Shape, knots: list[Floats] | None = None) -> None:
        self.shape = shape
        self.knots = tuple(knots or map(uneven_knots, shape.sizes))
        self.points = rng.uniform(-1, 1, (*shape.sizes, shape.dimension))
        self.weights = rng.uniform(0.5, 2, shape.sizes) if shape.is_rational else None

    @property
    def net(self) -> Floats:
        """The control points, in homogeneous coordinates if there are weights."""
        if self.weights is None:
            return self.points
        weights = self.weights[..., None]
        return np.concatenate([self.points * weights, weights], axis=-1)

    def exact(self, sites: Floats, with_normals: bool = False) -> Floats:
        """The channels in f64 at `sites`, which has a row for each axis."""
        spline = NdBSpline(self.knots, self.net, DEGREE)
        places = sites.T.astype(np.float64)
        values: Floats = spline(places)
        if self.weights is None:
            return values.T
        points: Floats = values[:, :-1] / values[:, -1:]
        if not with_normals:
            return points.T
        partials = [spline(places, nu=order) for order in [(1, 0), (0, 1)]]
        normals = np.cross(*(partial[:, :3] - points * partial[:, 3:] for partial in partials))
        return np.hstack([points, normals / np.linalg.norm(normals, axis=1, keepdims=True)]).T


def clamped(breaks: Floats) -> Floats:
    return np.pad(breaks, DEGREE, mode="edge")


def uneven_knots(size: int) -> Floats:
    """Clamped knots that f32 holds exactly, so that a peer in f32 has the same spline."""
    ends = np.cumsum(rng.uniform(0.5, 1.5, size - DEGREE))
    return clamped(np.r_[0, ends / ends[-1]].astype(np.float32).astype(np.float64))


@cache
def sites_in(order: Order, axes: int, rows: int) -> Floats:
    """Parameters in [0, 1], in f32, with a row for each axis."""
    if order == "even":
        return np.linspace(0, 1, rows).astype(np.float32)[None]
    sites = rng.random((axes, rows), np.float32)
    if order == "sorted":
        sites.sort()
    if order == "coherent":
        # A raster in row-major order, with each site anywhere in its cell.
        side = int(np.ceil(rows ** (1 / axes)))
        sites += np.indices((side,) * axes, np.float32).reshape(axes, -1)[:, :rows]
        sites /= side
    return sites


def sample_of(rows: int) -> slice:
    """Rows spread over a whole result, with the last one among them."""
    step = rows // SAMPLE_ROWS | 1
    return slice((rows - 1) % step, rows, step)
