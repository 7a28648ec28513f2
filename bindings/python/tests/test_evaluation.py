"""Values, derivatives and geometry, against SciPy and closed forms."""

import numpy as np
import pytest
from scipy import interpolate

import deboor
from splines import assert_close, by_scipy, random_knots, random_parameters, random_spline

VALUE_SHAPES = [(), (1,), (2,), (3,), (7,), (2, 3)]


@pytest.mark.parametrize("seed", range(48))
def test_curves_are_scipys(seed):
    rng, degree = np.random.default_rng(seed), seed % 8
    count = degree + int(rng.integers(1, 40))
    points = rng.uniform(-1, 1, (count, *VALUE_SHAPES[seed // 8]))
    theirs = interpolate.BSpline(random_knots(rng, degree, count), points, degree)
    ours = deboor.from_scipy(theirs)
    for rows in (2, 3000):
        x = random_parameters(rng, ours, rows)
        for nu in range(degree + 2):
            assert_close(ours(x, nu), theirs(x, nu))
    assert_close(ours(x[5]), theirs(x[5]))
    assert_close(ours(x.reshape(10, 100, 3)), theirs(x.reshape(10, 100, 3)))


@pytest.mark.parametrize("rational", [False, True])
@pytest.mark.parametrize("seed", range(36))
def test_splines_of_every_kind_are_scipys(seed, rational):
    rng, axes = np.random.default_rng(seed), 1 + seed % 3
    degrees = [3] * axes if seed < 6 else rng.integers(1, 6, axes).tolist()
    spline = random_spline(rng, degrees, VALUE_SHAPES[seed // 3 % 6], rational)
    x = random_parameters(rng, spline, 1000)
    assert_close(spline(x), by_scipy(spline, x))
    assert_close(spline(x[7]), by_scipy(spline, x[7:8])[0])
    nu = rng.integers(0, 3, axes).tolist()
    assert_close(spline(x, nu=nu), by_scipy(spline, x, nu))


@pytest.mark.parametrize("axes", [1, 2, 3])
def test_grids_are_every_combination(axes):
    rng = np.random.default_rng(axes)
    spline = random_spline(rng, [3, 2, 1][:axes], rational=True)
    sizes, nu = [9, 4, 5][:axes], [1, 0, 1][:axes]
    lines = [np.linspace(*ends, n) for ends, n in zip(np.reshape(spline.domain, (-1, 2)), sizes)]
    x = lines[0] if axes == 1 else np.stack(np.meshgrid(*lines, indexing="ij"), -1)
    for given in (sizes, lines, [lines[0], *sizes[1:]]):
        assert_close(spline.grid(*given), by_scipy(spline, x))
        assert_close(spline(deboor.Grid(*given), nu=nu), by_scipy(spline, x, nu))
    assert spline.grid(*[0] * axes).shape == (0,) * axes + (3,)


@pytest.mark.parametrize("degrees", [[2], [3, 1], [1, 2, 2]])
def test_to_scipy_and_back(degrees):
    rng = np.random.default_rng(0)
    ours = random_spline(rng, degrees)
    theirs, x = ours.to_scipy(), random_parameters(rng, ours, 50)
    assert isinstance(theirs, interpolate.NdBSpline if degrees[1:] else interpolate.BSpline)
    assert_close(ours(x), theirs(x))
    back = deboor.from_scipy(theirs)
    assert type(back) is type(ours) and np.array_equal(back.points, ours.points)


def test_scipys_other_forms():
    x = np.linspace(0, 3, 12)
    padded = interpolate.BSpline(*interpolate.splrep(x, np.sin(x)))
    for theirs in (padded, padded.derivative(2), interpolate.BSpline.basis_element([0, 1, 2, 3])):
        assert_close(deboor.from_scipy(theirs)(x), theirs(x))
    across = interpolate.make_interp_spline(x, [x, x**2], axis=1)
    assert_close(deboor.from_scipy(across)(x), across(x).T)
    one_axis = interpolate.NdBSpline((np.array([0.0, 0, 3, 3]),), np.array([1.0, 7.0]), 1)
    assert_close(deboor.from_scipy(one_axis)(x), 1 + 2 * x)


def test_rules_for_the_outside():
    rng = np.random.default_rng(1)
    curve = random_spline(rng, [3])
    (start, end), theirs = curve.domain, curve.to_scipy()
    x = rng.uniform(start - 1, end + 1, 200)
    assert_close(curve(x, outside="extend"), theirs(x))
    assert_close(curve(x, outside="nan"), theirs(x, extrapolate=False))
    assert_close(curve(x, outside="wrap"), theirs(x, extrapolate="periodic"))
    assert_close(curve(x, outside="clamp"), theirs(x.clip(start, end)))
    with pytest.raises(deboor.DomainError, match=f"row {np.argmax((x < start) | (x > end))}: "):
        curve(x)


def test_sides_of_a_knot():
    hat = deboor.Curve.open_uniform(1, [0, 1, 0])
    assert (hat(1, 1), hat(1, 1, side="left")) == (-1, 1)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


@pytest.mark.parametrize("count", [3, 500])
def test_geometry_of_a_curve(count):
    rng = np.random.default_rng(2)
    curve = random_spline(rng, [4], rational=True)
    x = rng.uniform(*curve.domain, count)
    first, second = by_scipy(curve, x, [1]), by_scipy(curve, x, [2])
    bend = np.cross(first, second)
    assert_close(curve.tangents(x), unit(first))
    assert_close(curve.normals(x), unit(np.cross(bend, first)), 1e-11)
    lengths = np.linalg.norm([bend, first], axis=-1)
    assert_close(curve.curvature(x), lengths[0] / lengths[1] ** 3, 1e-11)


def test_geometry_of_a_sphere():
    sphere, grid = deboor.Surface.sphere(2), deboor.Grid(12, 7)
    assert_close(sphere.normals(grid), sphere(grid) / 2)
    x = np.random.default_rng(3).uniform([0, -1.5], [6, 1.5], (40, 2))
    assert_close(sphere.curvature(x), np.tile([0.25, -0.5], (40, 1)), 1e-11)
    partials = np.stack([by_scipy(sphere, x, nu) for nu in ([1, 0], [0, 1])], 1)
    assert_close(sphere.tangents(x), unit(partials))


@pytest.mark.parametrize("dtype, bound", [(np.float32, 2e-6), (np.float64, 1e-12)])
@pytest.mark.parametrize("device", ["cpu", "gpu"])
@pytest.mark.parametrize("degrees", [[3], [2, 3], [1, 2, 1]])
def test_devices_and_precisions(degrees, device, dtype, bound):
    rng = np.random.default_rng(4)
    spline = random_spline(rng, degrees, rational=True)
    x = random_parameters(rng, spline, 300)
    for _ in range(2):
        found = spline(x, dtype=dtype, device=device)
        assert found.dtype == dtype
        assert_close(found, by_scipy(spline, x), bound)
        spline.points = rng.uniform(-1, 1, spline.points.shape)
    with pytest.raises(deboor.DomainError, match="row 0"):
        spline(x - 100, dtype=dtype, device=device)


def test_geometry_and_stacks_on_the_gpu():
    sphere, grid = deboor.Surface.sphere(2), deboor.Grid(8, np.linspace(-1, 1, 5))
    assert_close(sphere.normals(grid, device="gpu"), sphere(grid) / 2)
    assert_close(sphere.curvature(grid, device="gpu"), np.tile([0.25, -0.5], (8, 5, 1)), 1e-11)
    lines = deboor.CurveStack([0, 0, 1, 1], [[0, 1], [10, 20]], 1)
    assert_close(lines([0.5], device="gpu"), [[0.5], [15]])
    assert_close(lines(deboor.Indexed([1, 0], 0.5), device="gpu"), [15, 0.5])
    assert lines([], device="gpu").shape == (2, 0)


@pytest.mark.parametrize("value_shape", VALUE_SHAPES)
def test_moved_points_are_used(value_shape):
    rng = np.random.default_rng(5)
    surface = random_spline(rng, [3, 3], value_shape, rational=True)
    x, points = random_parameters(rng, surface, 2000), surface.points.copy()
    before, copy = surface(x), surface.copy()
    points[1:3] += 1
    surface.set_control_points(1, points[1:3])
    assert np.array_equal(surface.points, points)
    assert_close(surface(x), by_scipy(surface, x))
    assert np.array_equal(copy(x), before)


def test_work_that_is_cut_into_blocks():
    """Wide values of a high degree make a few thousand rows cost several blocks."""
    rng = np.random.default_rng(6)
    knots, points = [random_knots(rng, 7, 9) for _ in range(2)], rng.random((2, 9, 9, 64))
    stack, nu = deboor.SurfaceStack(knots, points, 7), (1, 0)
    lines = [np.linspace(*ends, n) for ends, n in zip(stack[0].domain, (130, 70))]
    x = np.stack(np.meshgrid(*lines, indexing="ij"), -1)
    expected = np.stack([by_scipy(surface, x, nu) for surface in stack])
    for given in (x, deboor.Grid(*lines), deboor.Grid(130, 70)):
        assert_close(stack(given, nu=nu), expected)
        assert_close(stack[1](given, nu=nu), expected[1])
    assert_close(stack(deboor.Indexed([[[0]], [[1]]], x), nu=nu), expected)
    matrix = stack.design_matrix(x, nu=nu).to_scipy()
    assert_close(matrix @ points.reshape(-1, 64), expected.reshape(-1, 64))
    product = matrix.T @ expected.reshape(-1, 64)
    assert_close(stack.apply_transpose(x, expected, nu=nu), product.reshape(points.shape))
    x[-1, -2] = 1e3
    with pytest.raises(deboor.DomainError, match=f"row {130 * 70 - 2}: "):
        stack(x, nu=nu)
