"""Refinement, calculus, construction and closest points."""

import numpy as np
import pytest
from scipy import integrate, interpolate

import deboor
from deboor import Curve, Surface, Volume
from splines import assert_close, by_scipy, random_parameters, random_spline


@pytest.mark.parametrize("degrees", [[3], [2, 3], [2, 1, 2]])
def test_refinement_keeps_the_shape(degrees):
    rng, axis = np.random.default_rng(0), len(degrees) - 1
    spline = random_spline(rng, degrees, (2, 2), rational=True)
    x, size = random_parameters(rng, spline, 100), spline.sizes[axis]
    start, end = np.reshape(spline.domain, (-1, 2))[axis]
    middle = 0.6 * start + 0.4 * end
    inserted, elevated = spline.insert_knot(middle, axis), spline.elevate_degree(2, axis)
    refined, halves = spline.refine(2, axis), spline.split(middle, axis)
    assert inserted.sizes[axis] == size + 1 and refined.sizes[axis] >= size + 2
    assert elevated.degrees[axis] == degrees[axis] + 2
    removed = [inserted.remove_knot(middle, 1e-9, axis), refined.remove_knots(1e-9, axis)]
    assert [each.sizes[axis] for each in removed] == [size, size]
    others = [spline.clamp(), spline.to_bezier_form(), halves[0].join(halves[1], axis)]
    for same in [inserted, elevated, refined, *removed, *others]:
        assert type(same) is type(spline)
        assert_close(by_scipy(same, x), by_scipy(spline, x), 1e-10)


def test_other_parameters_and_coordinates():
    arch = Curve.bezier([[0, 0], [1, 2], [2, 0]])
    t = np.linspace(0, 1, 9)
    expected = np.column_stack([2 * t, 4 * t * (1 - t)])
    assert_close(arch.reverse()(t), expected[::-1])
    assert_close(arch.reparametrize([2, 4])(2 + 2 * t), expected)
    assert_close(arch.restrict([0.25, 0.5]).grid(3), expected[2:5])
    assert_close(arch.with_dimension(1)(t), expected[:, :1])
    assert_close(arch.transform([[0, -1, 0], [1, 0, 0], [0, 0, 1]])(t), expected[:, ::-1] * [-1, 1])
    assert_close(arch.control_polygon()(arch.greville()), arch.points)
    assert_close(arch.bounds(), [[0, 0], [2, 2]])
    assert [piece.domain for piece in arch.refine().bezier_pieces()] == [(0, 0.5), (0.5, 1)]
    assert Curve.open_uniform(1, [0, 1, 0]).remove_knot(1, 0.1) is None
    assert_close(Surface.sphere(1).swap_axes().normals([0, 0]), [-1, 0, 0])


def test_calculus_is_scipys():
    x = np.linspace(0, 7, 20)
    theirs = interpolate.make_interp_spline(x, np.cos(x))
    ours = deboor.from_scipy(theirs)
    assert_close(ours.differentiate()(x), theirs.derivative()(x))
    assert_close(ours.antiderivative()(x), theirs.antiderivative()(x))
    assert_close(ours.integral(1, 5), theirs.integrate(1, 5))
    assert_close(ours.zeros()[:, 0], interpolate.sproot(theirs))
    assert_close(ours.insert_knot(2.5).points, theirs.insert_knot(2.5).c)
    assert {joint.parametric for joint in ours.continuity()} == {2}
    saddle = Surface.open_uniform(1, [[0, 0], [0, 1]])
    assert_close(saddle.integral([0, 0], [1, 0.5]), 1 / 16)
    assert_close(saddle.differentiate(1)([0.3, 0.9]), 0.3)


def test_arc_length():
    curve = Curve.bezier([[0, 0], [1, 3], [2, -1], [4, 0]])
    table, theirs = curve.arc_length(1e-12), curve.to_scipy()
    half = integrate.quad(lambda t: np.linalg.norm(theirs(t, 1)), 0, 0.5, epsabs=1e-13)[0]
    assert_close(table.length_at([0.5]), [half], 1e-11)
    assert_close(table.parameter_at(half), 0.5, 1e-11)
    beads = Curve.circle([0, 0], 1).arc_length().equal_points(7)
    assert_close(np.linalg.norm(np.diff(beads, axis=0), axis=1), np.ones(6), 1e-8)


def test_curves_from_points():
    points = np.random.default_rng(1).random((7, 5))
    assert_close(Curve.catmull_rom(points).grid(7), points)
    assert_close(Curve.composite_bezier(3, points).grid(3), points[::3])
    assert_close(Curve.uniform(2, points)(2), points[:2].mean(0))
    closed = Curve.periodic(3, points)
    for nu in range(3):
        assert_close(closed([0, 7], nu)[0], closed([0, 7], nu)[1])
    assert_close(closed(0), [1 / 6, 4 / 6, 1 / 6] @ points[:3])


@pytest.mark.parametrize(
    "shape, equation",
    [
        (Curve.circle([1, 2], 3), lambda x, y: np.hypot(x - 1, y - 2) - 3),
        (Curve.arc([1, 2], 3, [0.5, 2]), lambda x, y: np.hypot(x - 1, y - 2) - 3),
        (Curve.ellipse([1, 2], [3, 4]), lambda x, y: np.hypot((x - 1) / 3, (y - 2) / 4) - 1),
        (Curve.elliptic_arc([1, 0], [3, 4], [0, 1]), lambda x, y: np.hypot((x - 1) / 3, y / 4) - 1),
        (Curve.parabola([1, 2], 3, [-1, 2]), lambda x, y: (x - 1) ** 2 / 12 + 2 - y),
        (Curve.hyperbola([0, 1], [2, 3], [0, 1]), lambda x, y: x * x / 4 - (y - 1) ** 2 / 9 - 1),
        (Surface.plane([0, 0, 1], [1, 0, 2], [0, 1, 0]), lambda x, y, z: 1 + 2 * x - z),
        (Surface.cylinder(2, 3), lambda x, y, z: np.hypot(x, y) - 2),
        (Surface.cone(2, 1, 4), lambda x, y, z: np.hypot(x, y) - 2 + z / 4),
        (Surface.torus(3, 1), lambda x, y, z: np.hypot(np.hypot(x, y) - 3, z) - 1),
        (
            Curve.line([0, 2, 0], [5, 2, 0]).revolve([0, 1, 0], [1, 0, 0], [0, 2]),
            lambda x, y, z: np.hypot(y - 1, z) - 1,
        ),
        (Curve.circle([0, 0], 1).extrude([1, 0, 1]), lambda x, y, z: np.hypot(x - z, y) - 1),
    ],
)
def test_exact_shapes(shape, equation):
    points = shape(random_parameters(np.random.default_rng(2), shape, 50))
    assert_close(equation(*points.T), np.zeros(50))


def test_sweeps_and_sections():
    squares = [Surface.plane([0, 0, z], [1, 0, 0], [0, 1, 0]) for z in (0, 1, 2)]
    x = np.random.default_rng(3).random((20, 3))
    boxes = [squares[0].extrude([0, 0, 2]), Volume.ruled(*squares[::2]), Volume.loft(squares, 2)]
    for box in boxes:
        assert_close(box(x), x * [1, 1, 2])
    assert_close(boxes[0].iso_surface(0.5, 2).iso_curve(0.25)(1), [0.25, 1, 1])
    assert_close(squares[1].revolve(direction=[1, 0, 0])([1, 0, np.pi]), [1, 0, -1])
    assert_close(Surface.ruled(Curve.line(0, 1), Curve.line(2, 3))([0.5, 0.5]), 1.5)


def test_closest_points_on_a_torus():
    torus, queries = Surface.torus(3, 1), np.random.default_rng(4).uniform(-5, 5, (30, 20, 3))
    x, y, z = np.moveaxis(queries, -1, 0)
    for found in (torus.closest(queries), deboor.Model(torus).closest(queries)):
        assert_close(found.distances, abs(np.hypot(np.hypot(x, y) - 3, z) - 1), 1e-10)
        assert_close(found.points, by_scipy(torus, found.parameters[..., :2]))
    torus.points = torus.points * 2
    assert_close(torus.closest([0, 0, 0]).distances, 4, 1e-10)
    queries[-1, -1] = np.nan
    with pytest.raises(deboor.SplineError, match="query 599 "):
        torus.closest(queries)
