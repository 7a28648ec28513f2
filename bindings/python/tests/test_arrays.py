"""Whatever NumPy takes as an array works, and contiguous ones are used in place."""

import tracemalloc
from fractions import Fraction

import numpy as np
import pytest

import deboor
from splines import assert_close

KNOTS = np.array([0.0, 0, 4, 4])
POINTS = np.array([[[0.0, 0], [0, 4]], [[4, 0], [4, 4]]])
X = np.array([[0.0, 1], [2, 3], [4, 1]])


def unaligned(array):
    shifted = np.frombuffer(bytearray(array.nbytes + 1), float, offset=1).reshape(array.shape)
    shifted[...] = array
    return shifted


def read_only(array):
    return np.frombuffer(array.tobytes()).reshape(array.shape)


FORMS = {
    "list": np.ndarray.tolist,
    "integers": lambda array: array.astype(np.int16),
    "half": lambda array: array.astype(np.float16),
    "single": lambda array: array.astype(np.float32),
    "long": lambda array: array.astype(np.longdouble),
    "fractions": np.vectorize(Fraction, otypes=[object]),
    "slice": lambda array: array.repeat(2, -1)[..., ::2],
    "backwards": lambda array: array[::-1].copy()[::-1],
    "fortran": np.asfortranarray,
    "swapped": lambda array: array.astype(array.dtype.newbyteorder()),
    "swapped single": lambda array: array.astype(np.dtype("f").newbyteorder()),
    "unaligned": unaligned,
    "read-only": read_only,
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_of_input(form):
    identity = deboor.Surface([form(KNOTS)] * 2, form(POINTS), 1, form(np.ones((2, 2))))
    assert_close(identity(form(X)), X)
    assert_close(identity.grid(form(X[:, 0]), form(X[:1, 1]))[:, 0], [[0, 1], [2, 1], [4, 1]])
    assert_close(identity.closest(form(X)).parameters, X, 1e-9)
    assert_close(identity.apply_transpose(form(X), form(X)).sum((0, 1)), X.sum(0))
    assert_close(deboor.fit.interpolate(form(X[:, 0]), form(X), 1).points, X)


@pytest.mark.parametrize(
    "name", ["single", "slice", "backwards", "fortran", "swapped", "unaligned"]
)
def test_every_form_of_output(name):
    out = FORMS[name](np.zeros_like(X))
    assert deboor.Surface([KNOTS] * 2, POINTS, 1)(X, out=out) is out
    assert_close(out, X)


def test_output_may_be_the_input():
    x = np.linspace(0, 1, 50_000)
    expected = 1 - x
    assert_close(deboor.Curve.line(1, 0)(x, out=x), expected)


def test_shapes_at_the_edge():
    line = deboor.Curve.line([0, 0], [1, 2])
    assert line([]).shape == (0, 2)
    assert line.normals(np.empty((3, 0))).shape == (3, 0, 2)
    assert line.closest(np.empty((0, 2))).distances.shape == (0,)
    assert line.design_matrix([]).toarray().shape == (0, 2)
    for one in (1, True, 1.0, np.float32(1), np.array(1)):
        assert line(one).tolist() == [1, 2]


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_contiguous_arrays_are_not_copied(dtype):
    def peak(x):
        tracemalloc.start()
        line(x, out=out)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    line, x = deboor.Curve.line(0, 1), np.linspace(0, 1, 500_000, dtype=dtype)
    out = np.empty_like(x)
    assert peak(x[::-1]) >= x.nbytes
    assert peak(x) < x.nbytes / 100


def test_a_spline_shares_nothing_with_its_arrays():
    points = np.array([0.0, 1.0])
    line = deboor.Curve([0, 0, 1, 1], points, 1)
    points[1] = 5
    assert line(1) == 1
    with pytest.raises(ValueError, match="read-only"):
        line.points[0] = 3
