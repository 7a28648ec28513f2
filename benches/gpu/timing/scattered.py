"""The libraries that evaluate at any parameters."""

import numpy as np

from .device import Array, Host
from .problems import DEGREE, Floats, Order, Shape, Spline, sample_of, sites_in
from .rational import finished
from .trial import F32_TOLERANCE, F64_TOLERANCE, Trial


def spline_class(device: Host, shape: Shape, order: Order, rows: int, with_normals: bool) -> Trial:
    """`BSpline` or `NdBSpline`, which work only in f64."""
    spline = Spline(shape)
    sites = sites_in(order, len(shape.sizes), rows)
    interpolate = device.module("interpolate")
    knots = tuple(device.upload(values, np.float64) for values in spline.knots)
    net = device.upload(spline.net, np.float64)
    if len(knots) == 1:
        peer = interpolate.BSpline(knots[0], net, DEGREE)
        places = device.upload(sites[0], np.float64)
    else:
        peer = interpolate.NdBSpline(knots, net, DEGREE)
        places = device.upload(sites.T, np.float64)

    def evaluate() -> list[Array]:
        results = [peer(places)]
        if with_normals:
            results += [peer(places, nu=(1, 0)), peer(places, nu=(0, 1))]
        return [result[:, channel] for result in results for channel in range(net.shape[-1])]

    expected = spline.exact(sites[:, sample_of(rows)], with_normals)
    return Trial(rows, finished(device, shape, with_normals, evaluate), expected, F64_TOLERANCE)


def map_coordinates(device: Host, shape: Shape, order: Order, rows: int, dtype: type) -> Trial:
    """Without its prefilter this is a B-spline on even knots, which is an easier problem."""
    # The basis function of each control point is centred on its index.
    spline = Spline(shape, [np.arange(-2.0, size + 2) for size in shape.sizes])
    spans: Floats = np.array(shape.sizes, dtype)[:, None] - DEGREE
    sites = sites_in(order, len(shape.sizes), rows) * spans + 1
    coordinates = device.upload(sites, dtype)
    planes = [device.upload(plane, dtype) for plane in np.moveaxis(spline.net, -1, 0)]
    outputs = [device.xp.full(rows, np.nan, dtype) for _ in planes]
    peer = device.module("ndimage").map_coordinates

    def evaluate() -> list[Array]:
        for plane, output in zip(planes, outputs):
            # No site needs a boundary rule, and the other modes take a remainder for each index.
            peer(plane, coordinates, output, order=DEGREE, mode="nearest", prefilter=False)
        return outputs

    expected = spline.exact(sites[:, sample_of(rows)])
    tolerance = F32_TOLERANCE if dtype is np.float32 else F64_TOLERANCE
    return Trial(rows, finished(device, shape, False, evaluate), expected, tolerance)
