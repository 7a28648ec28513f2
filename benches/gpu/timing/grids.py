"""A grid as one dense matrix product for each axis, in PyTorch and f32.

The bases are built beforehand, and the result keeps a plane for each channel, which suits cuBLAS.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.interpolate import BSpline

from .device import Array, Host, Unavailable
from .problems import DEGREE, Floats, Shape, Spline, sample_of
from .rational import finished
from .trial import F32_NORMAL_TOLERANCE, F32_TOLERANCE, Trial, Way

# The rest of the free memory is for the result.
BASIS_SHARE = 0.8


def dense_basis(knots: Floats, sites: Floats, order: int = 0) -> Floats:
    """A row for each site and a column for each control point."""
    basis: Floats = BSpline(knots, np.eye(len(knots) - DEGREE - 1), DEGREE)(sites, nu=order)
    return basis


def last_axis_first(planes: Array, bases: list[Array]) -> Array:
    """The net has its channels first, and the largest product has the longest rows."""
    values = planes.reshape(-1, bases[-1].shape[1]) @ bases[-1].T
    done = len(bases[-1])
    for basis in reversed(bases[:-1]):
        values = values.reshape(-1, basis.shape[1], done)
        values = basis.expand(len(values), -1, -1).bmm(values)
        done *= len(basis)
    return values


def first_axis_first(net: Array, bases: list[Array]) -> Array:
    """The net has its channels last. Each product is unbatched, and moves its axis to the end."""
    for basis in bases:
        net = net.reshape(basis.shape[1], -1).T @ basis.T
    return net


def matrix_products(device: Host, shape: Shape, side: int, with_normals: bool) -> Trial:
    needed = 4 * side * sum(shape.sizes)
    if needed > BASIS_SHARE * device.free_bytes():
        raise Unavailable(f"its dense basis of {needed / 1e9:.0f} GB does not fit")
    spline = Spline(shape)
    axes = len(shape.sizes)
    line = np.linspace(0, 1, side)
    orders = [(0, 0), (1, 0), (0, 1)] if with_normals else [(0,) * axes]
    factors = [
        [device.tensor(dense_basis(knots, line, nu)) for knots, nu in zip(spline.knots, order)]
        for order in orders
    ]
    rows = math.prod([side] * axes)

    def evaluate(contract: Callable[[Array, list[Array]], Array], net: Array) -> list[Array]:
        results = [device.xp.asarray(contract(net, bases).reshape(-1, rows)) for bases in factors]
        return [result[channel] for result in results for channel in range(len(result))]

    ways: dict[str, Way] = {}
    for contract, net in [
        (last_axis_first, np.moveaxis(spline.net, -1, 0)),
        (first_axis_first, spline.net),
    ]:
        products = partial(evaluate, contract, device.tensor(net))
        for name, way in finished(device, shape, with_normals, products).items():
            ways[f"{contract.__name__}, {name}"] = way

    sample = np.unravel_index(np.array(range(rows)[sample_of(rows)]), (side,) * axes)
    expected = spline.exact(line[np.array(sample)], with_normals)
    return Trial(rows, ways, expected, F32_NORMAL_TOLERANCE if with_normals else F32_TOLERANCE)
