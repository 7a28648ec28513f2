"""Seeded random splines, and SciPy's answers for them."""

import itertools
import math
from pathlib import Path

import numpy as np
from scipy.interpolate import NdBSpline

import deboor

ROOT = Path(__file__).parents[3]
BRACKET = ROOT / "examples/bracket.step"
SAMPLES = ROOT / "tests/samples"


def random_knots(rng, degree, count):
    """Uneven knots, clamped or not, with one that may be repeated up to `degree` times."""
    steps = rng.uniform(0.2, 1.0, count + degree + 1)
    if count > 2 * degree + 1 and degree > 1:
        steps[degree + 2 : degree + 2 + rng.integers(degree)] = 0
    knots = np.cumsum(steps) + rng.uniform(-5, 5)
    return np.clip(knots, knots[degree], knots[count]) if rng.random() < 0.5 else knots


def random_spline(rng, degrees, value_shape=(3,), rational=False):
    sizes = [degree + int(rng.integers(1, 9)) for degree in degrees]
    knots = [random_knots(rng, degree, size) for degree, size in zip(degrees, sizes)]
    points = rng.uniform(-1, 1, (*sizes, *value_shape))
    weights = rng.uniform(0.5, 2, sizes) if rational else None
    if len(degrees) == 1:
        return deboor.Curve(knots[0], points, degrees[0], weights)
    return (deboor.Surface if len(degrees) == 2 else deboor.Volume)(knots, points, degrees, weights)


def knots_of(spline):
    return (spline.knots,) if isinstance(spline, deboor.Curve) else spline.knots


def random_parameters(rng, spline, count):
    """Both ends of the domain, then about one in five on a knot."""
    columns = []
    for knots, (start, end) in zip(knots_of(spline), np.reshape(spline.domain, (-1, 2))):
        on_knots = rng.choice(knots, count).clip(start, end)
        column = np.where(rng.random(count) < 0.2, on_knots, rng.uniform(start, end, count))
        column[:2] = start, end
        columns.append(column)
    return columns[0] if len(columns) == 1 else np.column_stack(columns)


def by_scipy(spline, x, nu=None):
    """SciPy's values; with weights, from those of numerator and denominator by Leibniz's rule."""
    knots, axes = tuple(values.copy() for values in knots_of(spline)), len(spline.degrees)
    x = np.asarray(x)[..., None] if axes == 1 else x
    nu = (0,) * axes if nu is None else tuple(nu)
    if spline.weights is None:
        return NdBSpline(knots, spline.points.copy(), spline.degrees)(x, nu=nu)
    weights = spline.weights.reshape(spline.sizes + (1,) * len(spline.value_shape)).copy()
    top, bottom = (NdBSpline(knots, c, spline.degrees) for c in (spline.points * weights, weights))
    found = {}
    for order in itertools.product(*(range(n + 1) for n in nu)):
        rest = top(x, nu=order)
        for part in list(itertools.product(*(range(n + 1) for n in order)))[1:]:
            ways = math.prod(map(math.comb, order, part))
            rest = rest - ways * bottom(x, nu=part) * found[tuple(np.subtract(order, part))]
        found[order] = rest / bottom(x)
    return found[nu]


def assert_close(found, expected, bound=1e-12):
    """Equal shapes, and equal values to a bound that is relative only where they exceed 1."""
    expected = np.asarray(expected, float)
    assert np.shape(found) == expected.shape
    scale = np.nanmax(np.abs(expected), initial=1.0)
    np.testing.assert_allclose(found, expected, rtol=0, atol=bound * scale)
