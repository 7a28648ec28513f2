"""A pickle that an earlier build wrote still opens. Never write the file again: add another."""

import pickle
from pathlib import Path

import numpy as np
import pytest

from splines import assert_close


@pytest.fixture(scope="module")
def saved():
    return pickle.loads((Path(__file__).parent / "saved/version1.pickle").read_bytes())


def test_splines(saved):
    assert_close(saved["parabola"](0.25), [0.5, 0.75])
    assert_close(np.linalg.norm(saved["unit sphere"].grid(5, 4), axis=-1), np.ones((5, 4)))
    assert_close(saved["lines"](0.5), [0.5, 3])


def test_the_bracket_and_its_mesh(saved):
    model, mesh = saved["bracket"], saved["its mesh"]
    assert (model.unit, len(model.shapes)) == ("mm", 31)
    for own in (mesh, model.tessellate()):
        assert len(set(own.shape_index)) == 31
        assert (own.vertices[:, 0].min(), own.vertices[:, 0].max()) == (-40, 40)
        _, faces = own.welded()
        sides = faces[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
        assert set(map(tuple, sides)) == set(map(tuple, sides[:, ::-1]))
