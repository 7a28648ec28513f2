"""Times the peers. It prints a line of JSON as each cell starts, and another as it ends."""

import argparse
import json
import statistics
import time
import traceback
from importlib.util import find_spec
from typing import Any

import numpy as np

from .cells import Cell, cells
from .device import Card, Host, Unavailable
from .problems import rng
from .trial import fastest, medians


def copy_speed(device: Host, is_small: bool) -> float:
    """Gigabytes a second, reads and writes counted."""
    # Far more than any cache holds, and not zeros, which can move faster than real data.
    source = device.upload(rng.random(2**16 if is_small else 2**27, np.float32), np.float32)
    target = device.xp.empty_like(source)
    milliseconds = statistics.mean(medians(device, lambda: device.xp.copyto(target, source)))
    return float(2 * source.nbytes / milliseconds / 1e6)


def outcome(device: Host, cell: Cell) -> dict[str, Any]:
    try:
        return fastest(device, cell.prepare())
    except Unavailable as reason:
        return {"unavailable": str(reason)}
    except Exception as failure:
        traceback.print_exc()
        return {"failed": f"{type(failure).__name__}: {failure}"}


def picked(words: list[str], keys: set[str]) -> set[str]:
    """As in the bench, a whole key picks its row alone, and any other word each that holds it."""
    parts = [word for word in words if word not in keys]
    return {key for key in keys if key in words or any(part in key for part in parts)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rehearsal", action="store_true")
    parser.add_argument("--only", default="", help="words, one of which a row's key must hold")
    parser.add_argument("--first", type=int, default=0, help="the index of the cell to start at")
    args = parser.parse_args()
    device = Host() if args.rehearsal and not find_spec("cupy") else Card()
    heading = {"device": device.name(), "copy_gb_per_s": copy_speed(device, args.rehearsal)}
    print(json.dumps(heading), flush=True)
    every_cell = list(cells(device, args.rehearsal))
    chosen = picked(args.only.split(","), {key for cell in every_cell for key in cell.keys})
    for index, cell in enumerate(every_cell):
        keys = [key for key in cell.keys if key in chosen]
        if index < args.first or not keys:
            continue
        line = {"index": index, "keys": keys, "peer": cell.peer, "is_library": cell.is_library}
        print(json.dumps(line), flush=True)
        start = time.monotonic()
        line |= outcome(device, cell)
        print(json.dumps(line | {"seconds": time.monotonic() - start}), flush=True)
        # A fault in a kernel ends the process here, and the caller starts one for the next cell.
        device.release()


if __name__ == "__main__":
    main()
