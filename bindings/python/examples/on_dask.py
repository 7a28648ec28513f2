"""Work that outgrows one machine, on Dask.

    python on_dask.py CAD_FOLDER MESH_FOLDER [--scheduler tcp://HOST:PORT]

It finds the highest point of a terrain on a grid that no memory would hold, and meshes a folder of
CAD files. Without a scheduler it starts a local cluster. Workers must see both folders.
"""

import argparse
import sys
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import dask.array
import numpy as np
from dask.distributed import Client, as_completed
from numpy.typing import NDArray

import deboor


class Outcome(NamedTuple):
    triangles: int = 0
    notes: tuple[str, ...] = ()
    error: str | None = None


def evaluate_grid(surface: deboor.Surface, sizes: tuple[int, int], block: int = 2000) -> Any:
    """`surface.grid(*sizes)` as a lazy array, of which a worker holds a few blocks at a time."""
    u, v = (
        dask.array.from_array(np.linspace(start, end, size), chunks=block)
        for (start, end), size in zip(surface.domain, sizes, strict=True)
    )
    value_axes = {f"value {axis}": length for axis, length in enumerate(surface.value_shape)}
    # As an argument of its own, the surface is pickled once and not for each block.
    arguments = (dask.delayed(surface), None, u, "u", v, "v")
    meta = np.empty((0,) * (2 + len(value_axes)))
    return dask.array.blockwise(
        _grid_block,
        ("u", "v", *value_axes),
        *arguments,
        new_axes=value_axes,
        meta=meta,
        align_arrays=False,
    )


def _grid_block(surface: deboor.Surface, u: NDArray[Any], v: NDArray[Any]) -> NDArray[Any]:
    return surface.grid(u, v)


def mesh_folder(client: Client, source: Path, target: Path) -> dict[str, Outcome]:
    """Meshes each file in a task of its own, so that a bad one fails alone."""
    target.mkdir(parents=True, exist_ok=True)
    names = {
        client.submit(_mesh_file, path, target / f"{path.name}.glb", pure=False): path.name
        for path in source.resolve().iterdir()
        if path.is_file()
    }
    outcomes = {}
    for future in as_completed(names):
        error = future.exception()
        outcomes[names[future]] = Outcome(error=str(error)) if error else future.result()
    return outcomes


def _mesh_file(source: Path, target: Path) -> Outcome:
    # Catching warnings is not safe across threads, so workers have one each.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", deboor.NoteWarning)
        mesh = deboor.read(source).tessellate()
    mesh.write(target)
    return Outcome(len(mesh.faces), tuple(str(warning.message) for warning in caught))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("source", type=Path, help="a folder of CAD files")
    parser.add_argument("target", type=Path, help="a folder for their meshes")
    parser.add_argument("--scheduler", help="the address of a running cluster")
    parser.add_argument("--side", type=int, default=100_000, help="of the grid; 100,000 is 80 GB")
    args = parser.parse_args()

    local = {} if args.scheduler else {"threads_per_worker": 1, "dashboard_address": None}
    with Client(args.scheduler, **local) as client:
        # Dask already has a task on each core.
        client.run(deboor.set_num_threads, 1)
        terrain = deboor.Surface.open_uniform(3, np.random.default_rng(0).random((50, 50)))
        heights = evaluate_grid(terrain, (args.side, args.side))
        print(f"the highest of {heights.nbytes / 1e9:g} GB of heights is {heights.max().compute()}")
        outcomes = mesh_folder(client, args.source, args.target.resolve())
    for name, outcome in sorted(outcomes.items()):
        print(
            f"{name}: {outcome.error or f'{outcome.triangles} triangles'}",
            *outcome.notes,
            sep="\n  ",
        )
    return any(outcome.error for outcome in outcomes.values())


if __name__ == "__main__":
    sys.exit(main())
