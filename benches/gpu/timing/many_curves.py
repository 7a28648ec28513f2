"""Many small curves with the same knots at the same sites, in PyTorch and f32."""

from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from .device import Array, Host
from .grids import dense_basis
from .problems import DEGREE, Floats, clamped, rng, sample_of
from .trial import F32_TOLERANCE, Trial, Way

POINTS = 8
SITES = np.linspace(0, 1, 16)
KNOTS = clamped(np.linspace(0, 1, POINTS - DEGREE + 1))
BASIS = dense_basis(KNOTS, SITES)


@cache
def random_nets(curves: int) -> Floats:
    return rng.uniform(-1, 1, (curves, POINTS, 3))


def side_by_side(nets: Floats) -> Floats:
    """The net of one curve that has the coordinates of all as its channels."""
    return nets.transpose(1, 0, 2).reshape(POINTS, -1)


def trial_of(device: Host, nets: Floats, evaluate: Any) -> Trial:
    """`evaluate` gives a tensor in the order (site, curve, coordinate)."""
    rows = len(SITES) * len(nets)
    site, curve = np.divmod(np.array(range(rows)[sample_of(rows)]), len(nets))
    expected = np.einsum("rp,rpc->cr", BASIS[site], nets[curve])

    def channels() -> list[Array]:
        points = device.xp.asarray(evaluate().reshape(rows, 3))
        return [points[:, channel] for channel in range(3)]

    ways: dict[str, Way] = {"plain": channels}
    return Trial(rows, ways, expected, F32_TOLERANCE)


def torchcurves(device: Host, curves: int, as_channels: bool) -> Trial:
    """As documented, it has a column of sites for each curve. Shared sites allow one wide curve."""
    nets = random_nets(curves)
    points = device.tensor(side_by_side(nets)[None] if as_channels else nets)
    sites = device.tensor(np.repeat(SITES[:, None], len(points), axis=1))
    knots = device.tensor(KNOTS)
    peer = import_module("torchcurves.functional").bspline_curves
    return trial_of(device, nets, lambda: peer(sites, points, knots, DEGREE))


def matrix_product(device: Host, curves: int) -> Trial:
    nets = random_nets(curves)
    basis = device.tensor(BASIS)
    points = device.tensor(side_by_side(nets))
    return trial_of(device, nets, lambda: basis @ points)
