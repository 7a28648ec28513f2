"""The examples in docstrings run with the usual imports, in an empty folder, like every test."""

import numpy as np
import pytest

import deboor


@pytest.fixture(autouse=True)
def surroundings(doctest_namespace, tmp_path, monkeypatch):
    doctest_namespace.update(np=np, deboor=deboor)
    monkeypatch.chdir(tmp_path)
