"""Times the Python package from NumPy arrays to NumPy arrays in f32, on the GPU and on the CPU.

It prints a line of JSON for each case and size.
"""

import argparse
import json
import time
import traceback
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import deboor

from .device import Host
from .problems import CURVE, DEGREE, SURFACE, VOLUME, Floats, Spline, rng, sample_of
from .trial import F32_NORMAL_TOLERANCE, F32_TOLERANCE, medians

SMALL_ROWS = 1000
# The bound on derivatives in f32 that docs/accuracy.md gives, relative to the largest.
DERIVATIVE_TOLERANCE = 1e-4


def measure(call: Callable[..., Floats], sites: Floats, tolerance: float) -> dict[str, Any]:
    sample = sample_of(len(sites))
    expected = call(sites[sample].astype(np.float64), device="cpu")
    out = np.empty((len(sites), 3), np.float32)
    result: dict[str, Any] = {}
    for device in ["cpu", "gpu"]:
        evaluate = partial(call, sites, dtype=np.float32, device=device)
        out.fill(np.nan)
        start = time.perf_counter()
        evaluate(out=out)
        result[f"{device}_first_call_ms"] = 1e3 * (time.perf_counter() - start)
        error = float(np.abs(out[sample] - expected).max() / np.abs(expected).max())
        if not error <= tolerance:
            raise ValueError(f"the error on the {device} is {error:.2g}, over {tolerance:.2g}")
        result[f"{device}_error"] = error
        result[f"{device}_ms"] = medians(Host(), evaluate)
        result[f"{device}_out_ms"] = medians(Host(), partial(evaluate, out=out))
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rehearsal", action="store_true")
    large = 2**13 if parser.parse_args().rehearsal else 2**24
    line, sheet, block = map(Spline, [CURVE, SURFACE, VOLUME])
    curve = deboor.Curve(line.knots[0], line.points, DEGREE)
    surface = deboor.Surface(sheet.knots, sheet.points, DEGREE, sheet.weights)
    volume = deboor.Volume(block.knots, block.points, DEGREE)
    cases: list[tuple[str, Callable[..., Floats], tuple[int, ...], float]] = [
        ("curve", curve, (), F32_TOLERANCE),
        ("surface", surface, (2,), F32_TOLERANCE),
        ("normals", surface.normals, (2,), F32_NORMAL_TOLERANCE),
        ("volume", volume, (3,), F32_TOLERANCE),
        ("surface derivative", partial(surface, nu=(1, 0)), (2,), DERIVATIVE_TOLERANCE),
    ]
    for rows in [large, SMALL_ROWS]:
        for name, call, axes, tolerance in cases:
            try:
                result = measure(call, rng.random((rows, *axes), np.float32), tolerance)
            except Exception as failure:
                traceback.print_exc()
                result = {"failed": f"{type(failure).__name__}: {failure}"}
            heading = {"case": name, "rows": rows, "threads": deboor.get_num_threads()}
            print(json.dumps(heading | result), flush=True)


if __name__ == "__main__":
    main()
