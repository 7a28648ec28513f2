"""The Dask example, on a local cluster of two worker processes."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import trimesh
from dask.distributed import Client, LocalCluster

import deboor
from on_dask import evaluate_grid, mesh_folder
from splines import BRACKET, SAMPLES, assert_close, by_scipy, random_spline

WORKER_MEMORY = 500_000_000


@pytest.fixture(scope="module")
def client():
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    cluster = LocalCluster(n_workers=2, memory_limit=WORKER_MEMORY, **options)
    with cluster, Client(cluster) as client:
        workers = client.run(os.getpid)
        assert len(set(workers.values()) - {os.getpid()}) == 2
        yield client
        assert client.run(os.getpid) == workers, "a worker has died, or run out of memory"


def test_blocks_make_up_the_grid(client):
    surface = random_spline(np.random.default_rng(0), [3, 2], rational=True)
    lines = [np.linspace(*ends, size) for ends, size in zip(surface.domain, (50, 35))]
    expected = by_scipy(surface, np.stack(np.meshgrid(*lines, indexing="ij"), -1))
    assert_close(evaluate_grid(surface, (50, 35), block=16).compute(), expected)


def test_an_array_larger_than_the_clusters_memory(client):
    side = 17_000
    heights = evaluate_grid(deboor.Surface.open_uniform(2, np.diag([0, 0, 1])), (side, side))
    assert heights.nbytes > 4 * WORKER_MEMORY
    assert_close(heights.mean().compute(), np.mean(np.linspace(0, 1, side) ** 2) ** 2)


def test_a_bad_file_fails_alone(client):
    source, target = Path("cad"), Path("meshes").resolve()
    source.mkdir()
    for path in (BRACKET, SAMPLES / "assembly.igs"):
        shutil.copy(path, source)
    (source / "cut.step").write_bytes(BRACKET.read_bytes()[:300])
    outcomes = mesh_folder(client, source, target)
    assert "cut.step: " in outcomes.pop("cut.step").error
    assert sorted(os.listdir(target)) == ["assembly.igs.glb", "bracket.step.glb"]
    for name, outcome in outcomes.items():
        assert len(trimesh.load_mesh(target / f"{name}.glb").faces) == outcome.triangles > 0
