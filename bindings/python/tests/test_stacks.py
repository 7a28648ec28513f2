"""Many splines at once, design matrices and gradients."""

import gc

import numpy as np
import pytest
from scipy.interpolate import BSpline, NdBSpline

import deboor
from splines import assert_close, by_scipy, random_parameters, random_spline


def test_curves_with_their_own_knots_and_weights():
    rng = np.random.default_rng(0)
    inner = np.sort(rng.uniform(0.1, 0.9, (50, 2)))
    knots = np.hstack([np.zeros((50, 4)), inner, np.ones((50, 4))])
    points, weights = rng.random((50, 6, 2)), rng.uniform(0.5, 2, (50, 6))
    weights[0] = 1
    stack, x = deboor.CurveStack(knots, points, 3, weights), rng.random((50, 8))

    def expected(i, x):
        top = BSpline(knots[i], points[i] * weights[i, :, None], 3)(x)
        return top / BSpline(knots[i], weights[i], 3)(x)[..., None]

    assert_close(stack(x[0]), [expected(i, x[0]) for i in range(50)])
    each_its_own = deboor.Indexed(np.arange(50)[:, None], x)
    assert_close(stack(each_its_own), [expected(i, x[i]) for i in range(50)])
    assert_close(stack(deboor.Indexed(-1, x[0])), expected(49, x[0]))
    assert_close(stack[-2](x[0]), expected(48, x[0]))
    assert len(stack) == 50
    assert np.array_equal(stack.weights, weights) and np.array_equal(stack.knots, knots)


@pytest.mark.parametrize("kind, axes", [(deboor.SurfaceStack, 2), (deboor.VolumeStack, 3)])
def test_stacks_that_share_their_knots(kind, axes):
    rng = np.random.default_rng(1)
    knots, points = (np.array([0, 0, 0, 1, 1, 1.0]),) * axes, rng.random((20, *[3] * axes, 3))
    stack, x = kind(knots, points, 2), rng.random((30, axes))
    assert_close(stack(x), [NdBSpline(knots, net, 2)(x) for net in points])
    points[4:6] *= 2
    stack.set_control_points(4, points[4:6])
    assert_close(stack(x), [NdBSpline(knots, net, 2)(x) for net in points])
    assert stack.tangents(deboor.Grid(*[2] * axes)).shape == (20, *[2] * axes, axes, 3)


def test_a_stack_has_no_object_for_each_spline():
    before = len(gc.get_objects())
    stack = deboor.CurveStack([0, 0, 1, 1], np.ones((20_000, 2, 3)), 1)
    assert stack([0.5]).shape == (20_000, 1, 3)
    assert len(gc.get_objects()) - before < 100


def test_a_bad_move_changes_nothing():
    stack = deboor.CurveStack([0, 0, 1, 1], np.zeros((3, 2)), 1)
    with pytest.raises(deboor.SplineError, match="control point 5 holds NaN"):
        stack.points = [[1, 1], [1, 1], [1, np.nan]]
    assert not stack.points.any()


@pytest.mark.parametrize("degrees", [[0], [3], [5], [3, 2], [1, 2, 2]])
def test_design_matrices_are_scipys(degrees):
    rng = np.random.default_rng(2)
    spline = random_spline(rng, degrees)
    x = random_parameters(rng, spline, 200)
    if degrees[1:]:
        theirs = NdBSpline.design_matrix(x, tuple(t.copy() for t in spline.knots), degrees)
    else:
        theirs = BSpline.design_matrix(x, spline.knots.copy(), degrees[0])
    ours = spline.design_matrix(x)
    assert_close(ours.toarray(), theirs.toarray())
    assert_close(ours.to_scipy().toarray(), theirs.toarray())


@pytest.mark.parametrize("rational", [False, True])
@pytest.mark.parametrize(
    "degrees, nu", [([3], [0]), ([4], [2]), ([3, 2], [0, 0]), ([3, 3], [1, 1])]
)
def test_the_transpose_is_the_gradient(degrees, nu, rational):
    rng = np.random.default_rng(3)
    spline = random_spline(rng, degrees, rational=rational)
    x, values = random_parameters(rng, spline, 100), rng.random((100, 3))
    matrix = spline.design_matrix(x, nu=nu).to_scipy()
    assert_close(matrix @ spline.points.reshape(-1, 3), by_scipy(spline, x, nu))

    # The loss sum(values * spline(x)) is linear, so each unit net gives one entry of its gradient.
    gradient, expected = spline.apply_transpose(x, values, nu=nu), np.empty(spline.points.shape)
    for index in np.ndindex(spline.sizes):
        net = np.zeros(expected.shape)
        net[index] = 1
        spline.points = net
        expected[index] = (values * by_scipy(spline, x, nu)).sum(0)
    assert_close(gradient, expected)


def test_the_matrix_of_a_stack_is_block_diagonal():
    lines = deboor.CurveStack([0, 0, 1, 1], np.zeros((2, 2)), 1)
    assert_close(lines.design_matrix([0.25]).toarray(), np.kron(np.eye(2), [0.75, 0.25]))
    rows = deboor.Indexed([1, 1, 0], [0.25, 1, 0.5])
    assert_close(lines.apply_transpose(rows, [4, 1, 2]), [[1, 1], [3, 2]])
    assert_close(lines.apply_transpose(deboor.Grid(3), [[1, 2, 3], [0, 4, 0]]), [[2, 4], [2, 2]])
