"""Bad input raises an ordinary exception that names the cause."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import BSpline, NdBSpline

import deboor
from deboor import (
    Curve,
    CurveStack,
    DomainError,
    Face,
    FileError,
    FitError,
    Grid,
    Indexed,
    Model,
    ModelError,
    SplineError,
    Surface,
    fit,
)

LINE, BALL, ENDS = Curve.line(0, 1), Surface.sphere(1), [0, 0, 1, 1]
LINES = CurveStack(ENDS, np.zeros((3, 2)), 1)

CASES = [
    (lambda: Curve([0, 1, 0, 1], [0, 1], 1), SplineError, "knot 2 .* less than"),
    (lambda: Curve(ENDS, [0, 1, 2], 1), SplineError, "need 5 knots"),
    (lambda: Curve(ENDS, [0, np.inf], 1), SplineError, "control point 1 holds inf"),
    (lambda: Curve(ENDS, [0, 1], 1, [1, 0]), SplineError, "weight 1 is 0"),
    (lambda: Curve(ENDS, [0, 1], 1, [1]), SplineError, r"weights must have shape \(2,\)"),
    (lambda: Curve(ENDS, [0, 1], -1), ValueError, "degree is -1"),
    (lambda: Curve(ENDS, [0, 1], 1.0), TypeError, "degree must be an integer"),
    (lambda: Curve(ENDS, [0, 1j], 1), TypeError, "points must hold real numbers"),
    (lambda: Curve(ENDS, [[0], [1, 2]], 1), ValueError, "points must be a regular array"),
    (lambda: Curve(ENDS, np.empty((2, 0)), 1), SplineError, "dimension"),
    (lambda: Curve(ENDS, 1, 1), SplineError, "points must have at least 1"),
    (lambda: Curve.bezier(np.zeros(40)), SplineError, "degree 39 is above"),
    (lambda: Curve.bezier([]), SplineError, "control points"),
    (lambda: Curve.circle([0, 0], -1), SplineError, "radius"),
    (lambda: Surface([ENDS, [0, 0, 1, 2, 2]], np.zeros((3, 2)), 1), SplineError, "axis 0 has 3"),
    (lambda: Surface(ENDS, np.zeros((2, 2)), 1), SplineError, "knots must be 2 arrays"),
    (lambda: CurveStack([ENDS, ENDS[::-1]], np.zeros((2, 2)), 1), SplineError, "spline 1: knot 2"),
    (lambda: CurveStack(ENDS, np.zeros((0, 2)), 1), SplineError, "at least one"),
    (lambda: LINE(1.5), DomainError, r"1\.5 .* outside the domain \[0\.0, 1\.0\]"),
    (lambda: LINE([0, np.nan], outside="clamp"), DomainError, "row 1: parameter NaN"),
    (lambda: LINE("0.5"), TypeError, "x must hold real numbers"),
    (lambda: LINE(None), TypeError, "not None"),
    (lambda: LINE(0, -1), ValueError, "nu is -1"),
    (lambda: LINE(0, 1000), SplineError, "order 1000"),
    (lambda: LINE(0, outside="loop"), ValueError, "outside is 'loop'.*'wrap'"),
    (lambda: LINE(0, device="tpu"), ValueError, "device is 'tpu'"),
    (lambda: LINE(0, dtype=int), TypeError, "float64 or float32"),
    (lambda: LINE([0], out=np.empty(2)), ValueError, r"out must have shape \(1,\)"),
    (lambda: LINE([0], out=np.empty(1), dtype="f"), TypeError, "out holds float64"),
    (lambda: LINE([0], out=np.broadcast_to(0.0, 1)), ValueError, "read-only"),
    (lambda: LINE([0], out=[0.0]), TypeError, "NumPy array"),
    (lambda: LINE(Indexed(0, 0)), TypeError, "only a stack"),
    (lambda: LINE.normals(0), SplineError, "dimension"),
    (lambda: LINE.grid(10**17), MemoryError, "allocate"),
    (lambda: LINE.refine(10**15), SplineError, "above the limit"),
    (lambda: LINE.refine(axis=1), ValueError, "axis is 1"),
    (lambda: LINE.split(2), DomainError, "outside the domain"),
    (lambda: LINE.join(BALL), TypeError, "expected a Curve, not Surface"),
    (lambda: LINE.set_control_points(1, [0, 0]), IndexError, "do not fit"),
    (lambda: LINE.apply_transpose([0, 1], [1]), ValueError, r"values must have shape \(2,\)"),
    (lambda: LINES(Indexed(3, 0)), IndexError, "no spline 3"),
    (lambda: LINES(Indexed(0.5, 0)), TypeError, "integers"),
    (lambda: BALL([0, 0, 0]), ValueError, r"shape \(\.\.\., 2\)"),
    (lambda: BALL([0, 0], nu=1), ValueError, "an order for each of 2 axes"),
    (lambda: BALL(Grid(3)), ValueError, "the grid has 1 axes"),
    (lambda: BALL.extrude([1, 0, 0]).normals([0, 0, 0]), SplineError, "no normal"),
    (lambda: BALL.to_scipy(), SplineError, "no weights"),
    (lambda: BALL.differentiate(), SplineError, "rational"),
    (lambda: BALL.transform(np.ones((4, 4))), ValueError, "affine"),
    (lambda: BALL.tessellate(0), ModelError, "tolerance"),
    (lambda: BALL.tessellate(1e-4, max_triangles=10), ModelError, "limit is 10"),
    (lambda: BALL.render((0, 5)), ModelError, "0 x 5"),
    (lambda: BALL.render(8, mode="fancy"), ValueError, "mode is 'fancy'"),
    (lambda: BALL.render(8, up=[0, 0, 0]), ModelError, "up"),
    (lambda: BALL.render(8).write("ball.jpg"), FileError, "PNG"),
    (lambda: BALL.write("ball.igs"), FileError, r"ball\.igs"),
    (lambda: BALL.write("ball.xyz"), FileError, r"ball\.xyz"),
    (lambda: BALL.write("no/ball.json"), FileNotFoundError, r"no/ball\.json"),
    (lambda: Surface.loft([]), FitError, "needs at least"),
    (lambda: Face(BALL, Curve.circle([9, 9], 1).with_dimension(3)), ModelError, "border"),
    (lambda: Face(BALL, [[0, 0], [1, 1]]), ValueError, "three corners"),
    (lambda: Model([1]), TypeError, "not int"),
    (lambda: Model(BALL).to_unit("mm"), ModelError, "no unit"),
    (lambda: Model(BALL, unit="cubit"), ValueError, "unit is 'cubit'"),
    (lambda: deboor.read("absent.step"), FileNotFoundError, r"absent\.step"),
    (lambda: deboor.read("."), IsADirectoryError, "directory"),
    (lambda: deboor.from_scipy(np.sin), TypeError, "BSpline or NdBSpline"),
    (lambda: deboor.from_scipy(BSpline(ENDS, [0, 1j], 1)), TypeError, "real numbers"),
    (lambda: deboor.from_scipy(NdBSpline((ENDS,) * 4, np.ones([2] * 4), 1)), SplineError, "not 4"),
    (lambda: deboor.set_num_threads(0), ValueError, "at least 1"),
    (lambda: fit.interpolate([0, 2, 1], [0, 0, 0], 1), FitError, "sort the data"),
    (lambda: fit.interpolate([0, 1], [0, np.nan], 1), FitError, "point 1 holds NaN"),
    (lambda: fit.interpolate([0, 1], [0, 1, 2]), ValueError, "shape of y"),
    (lambda: fit.interpolate([], []), FitError, "needs at least"),
    (lambda: fit.least_squares([0, 1], [0, 1]), ValueError, "give sizes"),
    (lambda: fit.least_squares([0, 1], [0, 1], sizes=10**15), FitError, "needs at least"),
    (lambda: fit.scattered(np.eye(2), np.ones((2, 5))), ValueError, "1 to 4 coordinates"),
    (lambda: fit.approximate(lambda t: t * np.inf, ENDS, 1), FitError, "the function is inf"),
]


@pytest.mark.parametrize("call, kind, cause", CASES, ids=[case[2] for case in CASES])
def test_bad_input(call, kind, cause):
    with pytest.raises(kind, match=cause) as caught:
        call()
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    assert not list(Path().iterdir())


def test_a_damaged_pickle():
    (state,) = Model(BALL)._core.__getnewargs__()
    for damaged in (b"", state[:-9], state + b"\0", b"\x09" + state[1:], state[:1] + b"\xff" * 99):
        with pytest.raises(ValueError, match="damaged"):
            deboor._native.Model(damaged)


def test_a_panic_is_an_ordinary_exception():
    """The private module trusts its caller, so misusing it is a way to make Rust panic."""
    with pytest.raises(deboor.InternalError, match="a bug in deboor"):
        deboor._native.primitive("torus", [])
    with pytest.raises(deboor.InternalError, match="a bug in deboor"):
        deboor._native.operate(LINE._core, "split", 0, 0, np.empty(0))
    assert LINE.split(0.5)[0].domain == (0, 0.5)
