"""The Python in the manual runs, and what it says of geomdl is true."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from geomdl import exchange

import deboor
from splines import BRACKET, ROOT, assert_close


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_code_blocks_run(page):
    Path("examples").mkdir()
    shutil.copy(BRACKET, "examples")
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert blocks
    exec(compile("\n".join(blocks), page, "exec"), {})  # noqa: S102


def test_splines_go_to_geomdl_and_back():
    ours = deboor.Surface.torus(2, 1).reparametrize([0, 1]).reparametrize([0, 1], axis=1)
    ours.write("ours.json")
    (theirs,) = exchange.import_json("ours.json")
    x = np.random.default_rng(0).random((20, 2))
    assert_close(ours(x), theirs.evaluate_list(x.tolist()))
    exchange.export_json(theirs, "theirs.json")
    assert_close(deboor.read("theirs.json").shapes[0].spline(x), ours(x))
