"""The tables and launches of curve.cu, the mark for what a kernel made for one curve can do."""

import math
from functools import partial
from pathlib import Path

import numpy as np
from scipy.interpolate import BSpline

from .device import Array, Card, Host, Unavailable
from .problems import CURVE, DEGREE, Floats, Order, Spline, sample_of, sites_in
from .trial import F32_TOLERANCE, Trial, Way

# Four to a span: most rows need no step forward, and the tables stay within 64 KiB.
BUCKETS = 4096
QUAD_BYTES = 16
# The kernel, its threads a block, and its blocks for each multiprocessor.
LAUNCHES = [
    ("shared_tables", 1024, 1),
    ("shared_tables", 1024, 2),
    ("shared_tables", 512, 2),
    ("cached_tables", 256, 4),
    ("cached_tables", 256, 256),
]


def packed_tables(spline: Spline) -> Floats:
    """The bytes of `Tables`, filled up to a whole float4."""
    curve = BSpline(spline.knots[0], spline.points, DEGREE)
    starts = spline.knots[0][DEGREE : -DEGREE - 1]
    powers = [curve(starts, nu=order) / math.factorial(order) for order in range(DEGREE + 1)]
    pieces = np.stack(powers, axis=-1).astype(np.float32)
    bounds = np.stack([starts, np.r_[starts[1:], np.inf]], axis=-1).astype(np.float32)
    first_spans = np.searchsorted(starts, np.linspace(0, 1, BUCKETS + 1), side="right") - 1
    packed = pieces.tobytes() + bounds.tobytes() + first_spans.astype(np.uint16).tobytes()
    return np.frombuffer(packed + bytes(-len(packed) % QUAD_BYTES), np.uint8)


def curve_kernel(device: Host, order: Order, rows: int) -> Trial:
    if not isinstance(device, Card):
        raise Unavailable("it needs CUDA")
    if rows % 128:
        raise Unavailable("it needs a multiple of 128 rows")
    cupy = device.xp
    spline = Spline(CURVE)
    sites = sites_in(order, 1, rows)
    tables = device.upload(packed_tables(spline), np.uint8)
    counts = map(np.int32, [tables.size // QUAD_BYTES, CURVE.sizes[0] - DEGREE, BUCKETS])
    inputs = (tables, *counts, device.upload(sites[0], np.float32))
    source = Path(__file__).with_name("curve.cu").read_text()
    card = cupy.cuda.Device().attributes

    def launch(kernel: Array, blocks: int, threads: int, shared: int, points: Array) -> list[Array]:
        kernel((blocks,), (threads,), (*inputs, points, np.int32(rows // 4)), shared_mem=shared)
        return [points[:, channel] for channel in range(3)]

    ways: dict[str, Way] = {}
    for name, threads, each in LAUNCHES:
        kernel = cupy.RawKernel(source, name)
        shared = 3 * QUAD_BYTES * threads
        if name == "shared_tables":
            shared += tables.size
            if shared > card["MaxSharedMemoryPerBlockOptin"]:
                continue
            kernel.max_dynamic_shared_size_bytes = card["MaxSharedMemoryPerBlockOptin"]
        blocks = each * card["MultiProcessorCount"]
        poisoned = cupy.full((rows, 3), np.nan, np.float32)
        way = partial(launch, kernel, blocks, threads, shared, poisoned)
        ways[f"{name}, {blocks} x {threads}"] = way
    return Trial(rows, ways, spline.exact(sites[:, sample_of(rows)]), F32_TOLERANCE)
