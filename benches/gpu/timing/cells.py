"""Which peer answers for which rows of `deboor bench --gpu`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from . import many_curves
from .curve_kernel import curve_kernel
from .device import Host
from .grids import matrix_products
from .problems import CURVE, SURFACE, VOLUME, Order, Shape
from .scattered import map_coordinates, spline_class
from .trial import Trial

SCATTERED: list[tuple[str, Shape, Order]] = [
    ("curve_random", CURVE, "random"),
    ("curve_sorted", CURVE, "sorted"),
    ("grid_curve", CURVE, "even"),
    ("surface_random", SURFACE, "random"),
    ("surface_coherent", SURFACE, "coherent"),
    ("surface_normals", SURFACE, "random"),
    ("volume_random", VOLUME, "random"),
    ("volume_coherent", VOLUME, "coherent"),
]

# The last number is the sites along each axis.
GRIDS = [
    ("grid_curve", CURVE, 2**25),
    ("grid_surface", SURFACE, 8192),
    ("grid_surface_large_net", Shape((1000, 1000)), 8192),
    ("grid_normals", SURFACE, 4096),
    ("grid_volume", VOLUME, 512),
    ("grid_field", Shape((256, 256, 256), dimension=1), 512),
]


@dataclass
class Cell:
    """One measurement. A peer that has only f64 stands beside the rows of both precisions."""

    keys: list[str]
    peer: str
    prepare: Callable[[], Trial]
    is_library: bool = True


def cells(device: Host, is_small: bool) -> Iterator[Cell]:
    """CuPy's come first, since PyTorch takes seconds to load."""
    rows = 2**13 if is_small else 2**25
    for key, shape, order in SCATTERED:
        is_curve = len(shape.sizes) == 1
        with_normals = key.endswith("normals")
        precisions: dict[str, type] = {key: np.float32}
        if order in ("random", "coherent"):
            precisions[f"{key}_f64"] = np.float64
        name = f"{device.library} {'BSpline' if is_curve else 'NdBSpline'} f64"
        prepare = partial(spline_class, device, shape, order, rows, with_normals)
        yield Cell(list(precisions), name, prepare)
        if is_curve:
            prepare = partial(curve_kernel, device, order, rows)
            yield Cell([key], "CUDA kernel", prepare, is_library=False)
        if not with_normals:
            for row, dtype in precisions.items():
                prepare = partial(map_coordinates, device, shape, order, rows, dtype)
                yield Cell([row], "map_coordinates", prepare)

    for key, shape, side in GRIDS:
        prepare = partial(
            matrix_products, device, shape, 24 if is_small else side, key.endswith("normals")
        )
        yield Cell([key], "matrix products", prepare)

    curves = 500 if is_small else 10**6
    keys = ["many_curves", "many_curves_grid"]
    yield Cell(keys, "matrix product", partial(many_curves.matrix_product, device, curves))
    for name, as_channels in [("torchcurves", False), ("torchcurves as one wide curve", True)]:
        yield Cell(keys, name, partial(many_curves.torchcurves, device, curves, as_channels))
