"""Choosing a device, the type of its results, and its failures."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import deboor
from splines import ROOT, assert_close, by_scipy, random_parameters, random_spline
from test_processes import run

SINGLE, DOUBLE = np.float32([0.5]), np.float64([0.5])
LINES = deboor.CurveStack([0, 0, 1, 1], [[0, 1], [10, 20]], 1)
# Parameters, and the type that they state.
PARAMETERS = [
    (SINGLE, np.float32),
    (SINGLE.astype(">f4"), np.float32),
    (DOUBLE, np.float64),
    (deboor.Grid(SINGLE), np.float32),
    (deboor.Grid(DOUBLE), np.float64),
    (deboor.Indexed([[0], [1]], SINGLE), np.float32),
    (deboor.Indexed([[0], [1]], [0.5]), None),
    (deboor.Grid([0.5]), None),
    ([0.5], None),
]


@pytest.mark.parametrize("x, stated", PARAMETERS)
def test_the_type_of_a_result(x, stated):
    expected = {"cpu": np.float64, "auto": stated or np.float64}
    for adapter in deboor.adapters():
        device = f"gpu:{adapter.index}"
        if stated == np.float64 and not adapter.has_float64:
            with pytest.raises(deboor.GpuError, match="no f64"):
                LINES(x, device=device)
        else:
            expected[device] = stated or (np.float64 if adapter.has_float64 else np.float32)
    expected["gpu"] = expected["gpu:0"]
    for device, dtype in expected.items():
        found = LINES(x, device=device)
        assert (found.dtype, found.tolist()) == (dtype, [[0.5], [15]]), device
        assert LINES(x, device=device, dtype=np.float32).dtype == np.float32


def test_each_adapter_is_reached_by_its_index_and_follows_moved_points():
    adapters, line = deboor.adapters(), deboor.Curve.line([0, 0, 0], [1, 1, 1])
    for shift in range(2):
        for index, adapter in enumerate(adapters):
            device = f"gpu:{index}"
            assert deboor.adapter_name(device) == f"{adapter.name} on {adapter.backend}"
            assert line.grid(3, device=device)[:, 0].tolist() == [shift, shift + 0.5, shift + 1]
            assert np.ptp(line.render((16, 16), background="white", device=device).pixels) > 0
        line.points = line.points + 1
    with pytest.raises(deboor.GpuError, match=f"there is no adapter {len(adapters)}"):
        line(0.5, device=f"gpu:{len(adapters)}")
    for wrong in ("gpu:", "gpu:-1", "cpu:0"):
        with pytest.raises(ValueError, match=f"device is '{wrong}'"):
            line(0.5, device=wrong)
    with pytest.raises(ValueError, match="needs a GPU"):
        line.render(device="cpu")


@pytest.mark.parametrize("device", ["cpu", "gpu"])
def test_many_normals_of_a_stack_come_back_in_their_places(device):
    """On the CPU and on a software adapter, these rows are several blocks."""
    sphere = deboor.Surface.sphere(1)
    turned = np.roll(sphere.points, 1, -1)
    stack = deboor.SurfaceStack(
        sphere.knots, [sphere.points, turned], sphere.degrees, sphere.weights
    )
    x = random_parameters(np.random.default_rng(0), sphere, 700_000).astype(np.float32)
    x = (0.9 * x + 0.1 * x.mean(0)).astype(np.float32)
    normals = stack.normals(x, device=device)
    points = by_scipy(sphere, x.astype(float))
    assert_close(normals, [points, np.roll(points, 1, -1)], 1e-4)
    x[650_000] = 99
    with pytest.raises(deboor.DomainError, match="row 650000"):
        stack.normals(x, device=device)


@pytest.mark.parametrize("moved", [slice(0, 200), slice(3, 90), slice(7, 9)])
def test_the_gpu_follows_all_many_or_few_moved_curves_of_a_stack(moved):
    rng = np.random.default_rng(2)
    ends = rng.random((200, 2, 3))
    lines = deboor.CurveStack([0, 0, 1, 1], ends, degree=1)
    assert_close(lines(0.5, device="gpu", dtype=np.float32), ends.mean(1), 2e-6)
    ends[moved] = rng.random(ends[moved].shape)
    lines.set_control_points(moved.start, ends[moved])
    assert_close(lines(0.5, device="gpu", dtype=np.float32), ends.mean(1), 2e-6)


def test_auto_keeps_light_work_on_the_cpu():
    rng = np.random.default_rng(1)
    spline = random_spline(rng, [3, 3], rational=True)
    x = random_parameters(rng, spline, 20_000)
    assert np.array_equal(spline(x, device="auto"), spline(x))
    torus = deboor.Surface.torus(2, 1)
    assert np.array_equal(torus.tessellate(device="auto").vertices, torus.tessellate().vertices)


if sys.platform == "linux":

    @pytest.fixture
    def frail_card():
        """The variables under which the one adapter is a card that is lost at its first wait."""
        library, manifest = Path("frail.so").resolve(), Path("frail.json").resolve()
        source = ROOT / "tests/devices/frail_driver.c"
        subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)
        driver = {"library_path": str(library), "api_version": "1.3.0"}
        manifest.write_text(json.dumps({"file_format_version": "1.0.0", "ICD": driver}))
        paths = dict.fromkeys(["VK_ICD_FILENAMES", "VK_DRIVER_FILES"], str(manifest))
        return {**paths, "WGPU_BACKEND": "vulkan", "WGPU_ADAPTER_NAME": "", "FRAIL_WAITS": "0"}

    def test_auto_takes_a_card_for_heavy_work_and_falls_back_with_a_warning(frail_card):
        script = """
            import warnings
            deboor.set_num_threads(1)
            rng = np.random.default_rng(0)
            steep = deboor.Surface.open_uniform(25, rng.random((26, 26, 3)))
            x = rng.random((250_000, 2), np.float32)
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                steep(x[:20_000], nu=(2, 1), device="auto")
                print(len(caught), flush=True)
                # No driver was loaded, so a child may still do that.
                if os.fork() == 0:
                    print(deboor.adapters()[0].is_software, flush=True)
                    os._exit(0)
                os.wait()
                caught.clear()
                found = steep(x, nu=(2, 1), device="auto")
            print(np.array_equal(found, steep(x, nu=(2, 1), dtype=np.float32)), found.dtype)
            print(*(warning.message for warning in caught))
        """
        *findings, warning = run(script, **frail_card).splitlines()
        assert findings == ["0", "False", "True float32"]
        assert warning.startswith("the device was lost") and warning.endswith("using the CPU")
