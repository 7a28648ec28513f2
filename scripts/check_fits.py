#!/usr/bin/env python3
"""Compare `deboor fit` with SciPy, and have geomdl and Splipy evaluate what deboor writes.

Needs numpy, scipy, geomdl and splipy. The corpus folder holds points/titanium.csv,
points/volcano.csv, points/am_surface_cloud.txt and airfoils as points/*.dat.
"""

import argparse
import io
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from geomdl import exchange
from numpy.typing import NDArray
from scipy import interpolate
from splipy.io import G2

Array = NDArray[np.float64]

# Relative to the largest value.
BOUND = 1e-10


@dataclass
class Checker:
    """Runs the binary in a scratch folder and keeps the differences that it finds."""

    binary: Path
    folder: Path
    differences: list[float] = field(default_factory=list)

    def run(self, *arguments: object) -> str:
        command = [str(self.binary), *map(str, arguments)]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

    def evaluate(self, model: Path, parameters: Array) -> Array:
        np.save(self.folder / "at.npy", parameters)
        table = self.run("eval", model, "--at", self.folder / "at.npy", "--device", "cpu")
        return np.loadtxt(io.StringIO(table), delimiter=",", skiprows=1, ndmin=2)

    def compare(self, name: str, found: Array, expected: Array) -> None:
        difference = float(np.abs(found - expected).max() / np.abs(expected).max())
        self.differences.append(difference)
        print(f"{'ok  ' if difference <= BOUND else 'FAIL'} {difference:8.1e}  {name}")

    def check_fit(
        self, data: Path, flags: str, reference: Callable[[list[Array], Array], Array]
    ) -> None:
        """`reference` gets the fit's knots and parameters, and gives the last coordinates."""
        model, name = self.folder / "fit.json", f"{data.name} {flags}"
        self.run("fit", data, *flags.split(), "-o", model)
        at = sample(model)
        expected = reference(read_axes(model)[0], at).reshape(len(at), -1)
        found = self.evaluate(model, at)[:, -expected.shape[1] :]
        self.compare(f"SciPy: {name}", found, expected)
        self.check_readers(model, name)

    def check_readers(self, model: Path, name: str) -> None:
        at, (knots, _) = sample(model), read_axes(model)
        expected = self.evaluate(model, at)
        # geomdl scales each knot vector to [0, 1] as it reads.
        first, last = (np.array([axis[end] for axis in knots]) for end in (0, -1))
        shape, unit = exchange.import_json(str(model))[0], (at - first) / (last - first)
        ends = np.array(shape.domain).reshape(-1, 2)
        rows = np.clip(unit, ends[:, 0], ends[:, 1]).tolist()
        found = [shape.evaluate_single(row if len(row) > 1 else row[0]) for row in rows]
        self.compare(f"geomdl: {name}", np.array(found), expected)

        self.run("convert", model, "-o", self.folder / "copy.g2")
        with G2(str(self.folder / "copy.g2")) as file:
            spline = file.read()[0]
        self.compare(f"Splipy: {name}", np.array([spline(*row) for row in at]), expected)


def read_axes(model: Path) -> tuple[list[Array], list[int]]:
    """The knots and the degree of each axis of a model's first shape."""
    shape = json.loads(model.read_text())["shape"]["data"][0]
    suffixes = [s for s in ("", "_u", "_v", "_w") if "degree" + s in shape]
    knots = [np.array(shape["knotvector" + s], dtype=float) for s in suffixes]
    return knots, [shape["degree" + s] for s in suffixes]


def sample(model: Path) -> Array:
    """Seeded parameters over a model's domain, with its first and last corner."""
    low, high = np.array([(t[d], t[-1 - d]) for t, d in zip(*read_axes(model), strict=True)]).T
    return np.vstack([low, high, np.random.default_rng(1).uniform(low, high, (200, len(low)))])


def check_curve(checker: Checker, data: Path, flags: str, x: Array, y: Array) -> None:
    def check(more: str, make: Callable[[Array], Callable[[Array], Array]]) -> None:
        checker.check_fit(data, f"{flags} {more}", lambda knots, at: make(knots[0])(at[:, 0]))

    def through(more: str, **options: object) -> None:
        check(more, lambda _: interpolate.make_interp_spline(x, y, **options))

    for degree in range(1, 6):
        through(f"--degree {degree}", k=degree)
    through("--ends natural", bc_type="natural")
    slopes = [[(1, (y[i + 1] - y[i]) / (x[i + 1] - x[i]))] for i in (0, -2)]
    through("--ends chord", bc_type=slopes)
    if np.array_equal(y[0], y[-1]):
        for degree in range(2, 6):
            through(f"--ends periodic --degree {degree}", k=degree, bc_type="periodic")
    check("--control-points 15", lambda t: interpolate.make_lsq_spline(x, y, t))
    check("--control-points 30 --degree 5", lambda t: interpolate.make_lsq_spline(x, y, t, k=5))
    check("--tolerance 0.01", lambda t: interpolate.make_lsq_spline(x, y, t))


def check_titanium(checker: Checker, data: Path) -> None:
    x, y = np.loadtxt(data, delimiter=",", skiprows=1).T
    check_curve(checker, data, "--function", x, y)
    weights, weighted = np.linspace(0.5, 4.0, len(x)), checker.folder / "weighted.csv"
    np.savetxt(weighted, np.column_stack([x, y, weights]), delimiter=",")
    checker.check_fit(
        weighted,
        "--function --weights --control-points 12",
        lambda knots, at: interpolate.make_lsq_spline(x, y, knots[0], w=np.sqrt(weights))(at),
    )
    checker.check_fit(
        weighted,
        "--function --weights --smoothing 300",
        lambda _, at: interpolate.make_smoothing_spline(x, y, w=weights, lam=300)(at),
    )


def read_airfoil(data: Path) -> Array:
    lines = [line.split() for line in data.read_text().splitlines()]
    rows = np.array([row for row in lines if len(row) == 2 and row[0][0].isdigit()], dtype=float)
    if rows[0, 0] < 2:
        return rows
    upper = int(rows[0, 0])
    return np.vstack([rows[upper:0:-1], rows[upper + 2 :]])


def check_airfoil(checker: Checker, data: Path) -> None:
    points = read_airfoil(data)
    chords = np.linalg.norm(np.diff(points, axis=0), axis=1)
    for rule, power in (("chord", 1.0), ("centripetal", 0.5), ("uniform", 0.0)):
        lengths = np.concatenate([[0.0], np.cumsum(chords**power)])
        check_curve(checker, data, f"--parameters {rule}", lengths / lengths[-1], points)


def check_volcano(checker: Checker, data: Path) -> None:
    heights = np.loadtxt(data, delimiter=",", skiprows=1)
    x, y = (np.arange(size, dtype=float) for size in heights.shape)
    through = interpolate.RectBivariateSpline(x, y, heights)
    checker.check_fit(data, "--heights", lambda _, at: through.ev(*at.T))
    cloud = np.column_stack([a.ravel() for a in (*np.meshgrid(x, y, indexing="ij"), heights)])
    for flags in ("--control-points 20x15", "--tolerance 5"):
        checker.check_fit(data, f"--heights {flags}", least_squares_of(cloud))


def least_squares_of(cloud: Array) -> Callable[[list[Array], Array], Array]:
    """A dense bicubic fit of all points at once, which shares nothing with deboor's method."""

    def design(knots: list[Array], at: Array) -> Array:
        u, v = (interpolate.BSpline.design_matrix(at[:, a], knots[a], 3).toarray() for a in (0, 1))
        return np.asarray(u[:, :, None] * v[:, None, :]).reshape(len(at), -1)

    return lambda knots, at: (
        design(knots, at) @ np.linalg.lstsq(design(knots, cloud), cloud[:, 2])[0]
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--binary", type=Path, default=Path("target/release/deboor"))
    arguments = parser.parse_args()
    points = arguments.corpus / "points"
    with tempfile.TemporaryDirectory() as folder:
        checker = Checker(arguments.binary, Path(folder))
        check_titanium(checker, points / "titanium.csv")
        for airfoil in sorted(points.glob("*.dat")):
            check_airfoil(checker, airfoil)
        check_volcano(checker, points / "volcano.csv")
        cloud = points / "am_surface_cloud.txt"
        flags = "--scattered --control-points 8x8 --smoothing 0"
        checker.check_fit(cloud, flags, least_squares_of(np.loadtxt(cloud)))
        for name in ("torus", "sphere", "knot", "flower", "volume"):
            for flags in ("--refine 0", "--elevate 1 --refine 1", "--bezier"):
                model = checker.folder / "demo.json"
                checker.run("convert", f"demo:{name}", "--shape", 0, *flags.split(), "-o", model)
                checker.check_readers(model, f"demo:{name} {flags}")
    passed = sum(difference <= BOUND for difference in checker.differences)
    print(f"{passed} of {len(checker.differences)} within {BOUND}")
    return int(passed < len(checker.differences))


if __name__ == "__main__":
    sys.exit(main())
