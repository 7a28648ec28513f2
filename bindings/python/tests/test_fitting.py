"""Fits, against SciPy's and against what they must reproduce."""

import numpy as np
import pytest
from scipy import interpolate

import deboor
from deboor import fit
from splines import assert_close

RNG = np.random.default_rng(0)
X = np.cumsum(RNG.uniform(0.5, 1, 30))
Y = np.column_stack([np.sin(X / 2), np.cos(X / 3)]) + RNG.normal(0, 0.01, (30, 2))
WEIGHTS = RNG.uniform(0.5, 2, 30)
BETWEEN = np.linspace(X[0], X[-1], 101)
KNOTS = np.r_[[X[0]] * 4, X[[8, 15, 22]], [X[-1]] * 4]


def assert_same(ours, theirs, bound=1e-12):
    assert_close(ours(BETWEEN), theirs(BETWEEN), bound)


def test_interpolation():
    theirs = interpolate.make_interp_spline
    for degree in (1, 3, 5):
        assert_same(fit.interpolate(X, Y, degree), theirs(X, Y, degree))
    assert_same(fit.interpolate(X, Y[:, 0], ends="natural"), theirs(X, Y[:, 0], bc_type="natural"))
    closed = np.vstack([Y[:-1], Y[:1]])
    assert_same(fit.interpolate(X, closed, ends="periodic"), theirs(X, closed, bc_type="periodic"))
    ends = [(1, [1.0, 0.0])], [(1, [0.0, -1.0])]
    assert_same(fit.interpolate(X, Y, slopes=[[1, 0], [0, -1]]), theirs(X, Y, bc_type=ends))
    knots = np.r_[[X[0]] * 4, X[2:-2] + 0.1, [X[-1]] * 4]
    assert_same(fit.interpolate_on(X, Y, knots), theirs(X, Y, t=knots))
    assert_same(fit.hermite(X, Y, -Y), interpolate.CubicHermiteSpline(X, Y, -Y))
    slopes = np.gradient(Y, X, axis=0, edge_order=2)
    assert_same(fit.bessel(X, Y), interpolate.CubicHermiteSpline(X, Y, slopes))


def test_interpolation_of_derivatives():
    values = [[0, 1], [0, 0], [1, 1], [0, 0]]
    ease = fit.interpolate_derivatives([0, 0, 1, 1], values, [0, 1, 0, 1], [0] * 4 + [1] * 4)
    assert_close(ease.points, [[0, 1], [0, 1], [1, 1], [1, 1]])


def test_grids():
    u, v = X[:9], X[:7]
    heights = np.sin(u[:, None] / 3) * np.cos(v / 2)
    theirs = interpolate.RectBivariateSpline(u, v, heights, kx=3, ky=1)
    ours = fit.interpolate((u, v), heights, (3, 1))
    assert_close(ours.grid(u[:-1] + 0.2, v[:-1] + 0.3), theirs(u[:-1] + 0.2, v[:-1] + 0.3))
    field = fit.least_squares((u, v, v), u[:, None, None] * v[:, None] + v, 1, sizes=(2, 3, 2))
    assert isinstance(field, deboor.Volume)
    assert_close(field([2, 3, 1.5]), 7.5)
    points = np.stack(np.meshgrid([0, 1, 4], [0, 3, 4, 5], indexing="ij"), -1)
    along_u, along_v = fit.along_grid(points)
    assert_close(np.r_[along_u, along_v], [0, 0.25, 1, 0, 0.6, 0.8, 1])
    assert_close(fit.along([0, 1, 5], "centripetal"), [0, 1 / 3, 1])


def test_least_squares_and_smoothing():
    theirs = interpolate.make_lsq_spline(X, Y, KNOTS, w=np.sqrt(WEIGHTS))
    assert_same(fit.least_squares(X, Y, knots=KNOTS, weights=WEIGHTS), theirs)
    ours = fit.least_squares(X, Y, sizes=9)
    assert ours.sizes == (9,)
    assert_same(ours, interpolate.make_lsq_spline(X, Y, ours.knots.copy()))
    theirs = interpolate.make_smoothing_spline(X, Y[:, 0], WEIGHTS, lam=0.7)
    assert_same(fit.smoothing_spline(X, Y[:, 0], 0.7, weights=WEIGHTS), theirs, 1e-11)
    assert_same(fit.least_squares(X, Y[:, 0], smoothing=0.7, weights=WEIGHTS), theirs, 1e-11)


def test_closed_fits():
    t = np.linspace(0, 2 * np.pi, 200)
    ring = np.column_stack([np.cos(t), np.sin(t)])
    by_size = fit.least_squares(t, ring, sizes=16, periodic=True)
    by_knots = fit.least_squares(t, ring, knots=by_size.knots, periodic=True)
    for curve in (by_size, by_knots, fit.to_tolerance(t, ring, 1e-3, periodic=True)):
        assert_close(curve(t), ring, 1e-3)
        assert_close(curve(t[0], 2), curve(t[-1], 2))


def test_a_step_is_not_overshot():
    values = fit.variation_diminishing(X, X > 10, KNOTS)(BETWEEN)
    assert_close(values[[0, -1]], [0, 1])
    assert np.diff(values).min() > -1e-15


def test_scattered_values():
    def truth(places):
        return np.column_stack([np.sin(3 * places[:, 0]), places.prod(1)])

    rng = np.random.default_rng(1)
    places, others = rng.random((2000, 2)), rng.uniform(0.1, 0.9, (50, 2))
    for options in ({}, {"sizes": 10}, {"smoothing": 1e-9}, {"tolerance": 1e-3}):
        assert_close(fit.scattered(places, truth(places), **options)(others), truth(others), 1e-3)
    spoilt = truth(places) + (np.arange(2000) == 0)[:, None]
    surface = fit.scattered(places, spoilt, weights=np.arange(2000) > 0)
    assert_close(surface(places[:1]), truth(places[:1]), 1e-3)


@pytest.mark.parametrize("scheme", ["l2_projection", "five_point", "point_values"])
def test_schemes_reproduce_polynomials(scheme):
    def cubic(u, v):
        return np.column_stack([u**3 * v, u - v * v])

    surface = fit.approximate(cubic, [[0, 0, 0, 0, 1, 2, 3, 3, 3, 3]] * 2, scheme=scheme)
    x = np.random.default_rng(2).uniform(0, 3, (20, 2))
    assert_close(surface(x), cubic(*x.T))


def test_the_functions_own_exception_comes_through():
    with pytest.raises(ZeroDivisionError):
        fit.approximate(lambda t: 1 // 0, KNOTS)


def test_a_swing_is_a_warning_at_the_callers_line():
    with pytest.warns(deboor.SwingWarning, match="swings") as caught:
        fit.interpolate([0, 1e-3, 1, 2, 3], [0, 1, 0, 1, 0])
    assert caught[0].filename == __file__
