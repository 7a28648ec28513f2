"""Times deboor and SciPy on the same work in one run, and prints a Markdown table.

Each call allocates its result. A time is the best of several, after a call that is not counted.
"""

import argparse
import math
import timeit
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy.interpolate import BSpline, NdBSpline, RectBivariateSpline

import deboor

ROUNDS = 5
ROUND_SECONDS = 0.05


class Case(NamedTuple):
    name: str
    ours: Callable[[], Any]
    theirs: Callable[[], Any]


def knots(rng: np.random.Generator, size: int) -> NDArray[np.float64]:
    """Uneven, clamped knots of a cubic on (0, 1)."""
    breaks = np.cumsum(rng.uniform(0.5, 1.5, size - 3))
    return np.concatenate([np.zeros(4), breaks / breaks[-1], np.ones(3)])


def evaluation(name: str, theirs: Any, x: Any, **options: Any) -> Case:
    ours = deboor.from_scipy(theirs)
    return Case(name, lambda: ours(x, **options), lambda: theirs(x, **options))


def cases(count: int) -> Iterator[Case]:
    rng = np.random.default_rng(0)
    t, uv = rng.random(count), rng.random((count, 2))
    curves = {n: BSpline(knots(rng, n), rng.random((n, 3)), 3) for n in (10, 100, 1000)}
    for size, curve in curves.items():
        yield evaluation(f"Cubic curve, {size} control points", curve, t)
    curve = curves[100]
    yield evaluation("The curve of 100, sorted parameters", curve, np.sort(t))
    yield evaluation("The curve of 100, first derivative", curve, t, nu=1)
    yield evaluation("Cubic function, 100 coefficients", BSpline(curve.t, rng.random(100), 3), t)
    for n in (100, 20):
        surface = NdBSpline((knots(rng, n), knots(rng, n)), rng.random((n, n, 3)), 3)
        yield evaluation(f"Bicubic surface, {n} x {n} control points", surface, uv)
    yield evaluation("One parameter, curve", curve, 0.3)
    yield evaluation("One parameter, surface", surface, (0.3, 0.6))

    data, line = np.linspace(0, 1, 20), np.linspace(0, 1, math.isqrt(count))
    heights = rng.random((20, 20))
    theirs, ours = (
        RectBivariateSpline(data, data, heights),
        deboor.fit.interpolate((data, data), heights),
    )
    yield Case("Heights on a grid", lambda: ours.grid(line, line), lambda: theirs(line, line))

    shared, nets, few = knots(rng, 6), rng.random((count // 100, 6, 3)), rng.random(100)
    stack, wide = deboor.CurveStack(shared, nets, 3), BSpline(shared, nets.swapaxes(0, 1), 3)
    yield Case(
        "Small curves on shared knots, 100 parameters each",
        lambda: stack(few),
        lambda: wide(few).swapaxes(0, 1),
    )
    own = np.array([knots(rng, 6) for _ in nets])
    mixed, each = deboor.CurveStack(own, nets, 3), [BSpline(*pair, 3) for pair in zip(own, nets)]
    yield Case("The same on their own knots", lambda: mixed(few), lambda: [s(few) for s in each])

    spline, values = deboor.from_scipy(curve), rng.random((count, 3))
    yield Case(
        "Transposed design matrix of the curve of 100",
        lambda: spline.apply_transpose(t, values),
        lambda: BSpline.design_matrix(t, curve.t, 3).T @ values,
    )


def seconds(call: Callable[[], Any]) -> float:
    calls = math.ceil(ROUND_SECONDS / timeit.timeit(call, number=1))
    return min(timeit.repeat(call, number=calls, repeat=ROUNDS)) / calls


def shown(time: float) -> str:
    return f"{time * 1e3:.3g} ms" if time > 1e-4 else f"{time * 1e6:.3g} µs"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1_000_000, help="the number of parameters")
    count, threads = parser.parse_args().count, deboor.get_num_threads()
    print(f"{count:,} parameters; SciPy {scipy.__version__}, NumPy {np.__version__}\n")
    print(f"| Work | SciPy | One thread | Speed | {threads} threads | Speed |")
    print("|---|--:|--:|--:|--:|--:|")
    for case in cases(count):
        np.testing.assert_allclose(case.ours(), case.theirs(), rtol=1e-11, atol=1e-11)
        peer = seconds(case.theirs)
        cells = [case.name, shown(peer)]
        for used in (1, threads):
            deboor.set_num_threads(used)
            time = seconds(case.ours)
            cells += [shown(time), f"{peer / time:.1f}x"]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
