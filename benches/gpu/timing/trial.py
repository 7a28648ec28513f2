"""The method: check against f64, warm up, and take the median twice."""

import statistics
import traceback
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .device import Array, Host
from .problems import Floats, sample_of

# A way to get a result, as one array for each channel.
Way = Callable[[], Iterable[Array]]

# The error allowed on nets in [-1, 1]. TF32 exceeds the first.
F32_TOLERANCE = 5e-5
F64_TOLERANCE = 1e-9
# A random net has sites where the partials are nearly parallel, and f32 loses digits there.
F32_NORMAL_TOLERANCE = 1e-2

# A card comes up from its idle clock within one batch of this length.
BATCH_MILLISECONDS = 60
FEWEST_CALLS = 3
MOST_CALLS = 400


@dataclass
class Trial:
    """Resident data, the ways that a peer has to evaluate it, and the channels at `sample_of`."""

    rows: int
    ways: dict[str, Way]
    expected: Floats
    tolerance: float


def medians(device: Host, call: Callable[[], object]) -> list[float]:
    """Two medians in milliseconds, after a batch that is not counted."""
    once = min(device.milliseconds(call, 2))
    count = int(np.clip(BATCH_MILLISECONDS / once, FEWEST_CALLS, MOST_CALLS))
    if once < BATCH_MILLISECONDS:
        device.milliseconds(call, count)
    return [statistics.median(device.milliseconds(call, count)) for _ in range(2)]


def checked_error(device: Host, trial: Trial, way: Way) -> float:
    sample = sample_of(trial.rows)
    found = np.array([device.download(channel.reshape(trial.rows)[sample]) for channel in way()])
    if found.shape != trial.expected.shape:
        raise ValueError(f"the sample has shape {found.shape}, not {trial.expected.shape}")
    error = float(np.abs(found - trial.expected).max())
    # Written so that NaN fails.
    if not error <= trial.tolerance:
        raise ValueError(f"the error is {error:.2g}, over {trial.tolerance:.2g}")
    return error


def fastest(device: Host, trial: Trial) -> dict[str, Any]:
    """The fastest way that is right, with the time or the failure of every way."""
    results: list[dict[str, Any]] = []
    failures = {}
    for name, way in trial.ways.items():
        try:
            error = checked_error(device, trial, way)
            results.append({"way": name, "ms": medians(device, way), "error": error})
        except Exception as failure:
            traceback.print_exc()
            failures[name] = f"{type(failure).__name__}: {failure}"
    if not results:
        return {"failed": "; ".join(dict.fromkeys(failures.values()))}
    best = min(results, key=lambda result: statistics.mean(result["ms"]))
    return {**best, "rows": trial.rows, "ways": results, "failed_ways": failures}
