"""Threads, signals, forks and pickles."""

import copy
import os
import pickle
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import deboor
from splines import BRACKET, assert_close, random_parameters, random_spline

# Only a hang takes this long.
PATIENCE = 120


def run(script, **variables):
    """What a script prints in an interpreter of its own."""
    path = str(Path(deboor.__file__).parents[1])
    imports = "import os, signal, sys, threading, time, numpy as np, deboor\n"
    done = subprocess.run(
        [sys.executable, "-c", imports + textwrap.dedent(script)],
        env={**os.environ, "PYTHONPATH": path, **variables},
        capture_output=True,
        text=True,
        check=False,
        timeout=PATIENCE,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


# Each takes far longer than the signal does to come.
LONG_WORK = {
    "evaluate": "volume(rng.random((2_000_000, 3)), nu=(2, 2, 2))",
    "transpose": "volume.apply_transpose(rng.random((10**6, 3)), np.ones(10**6), nu=(2, 2, 2))",
    "closest": "rough.closest(rng.random((10_000_000, 3)))",
    "fit": "deboor.fit.scattered(rng.random((10**6, 2)), rng.random(10**6), 9, tolerance=1e-9)",
    "tessellate": "deboor.Model([rough] * 40).tessellate(2e-3, max_triangles=10**10)",
}


@pytest.mark.parametrize("work", LONG_WORK.values(), ids=LONG_WORK)
def test_ctrl_c_stops_long_work_while_other_threads_run(work):
    """The signal comes from a Python thread, which runs only if the GIL is released.

    Were it heard only after the call, the profiler would see that return normally.
    """
    script = f"""
        rng, shape = np.random.default_rng(0), (26, 26, 26)
        knots = [[0] * 26 + [1] * 26] * 3
        volume = deboor.Volume(knots, rng.random(shape), 25, 1 + rng.random(shape))
        rough = deboor.Surface.open_uniform(3, rng.random((20, 20, 3)))
        long_calls = "evaluate add_transposed closest_on_spline fit_scattered tessellate".split()

        def watch(frame, event, function):
            if event.startswith("c_") and function.__name__ in long_calls:
                print(event)
                if event == "c_call":
                    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()

        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.setprofile(watch)
        try:
            {work}
        except KeyboardInterrupt:
            sys.setprofile(None)
            print(deboor.Curve.line(0, 2).refine()(np.ones(100_000)).sum())
    """
    assert run(script).split() == ["c_call", "c_exception", "200000.0"]


def test_ctrl_c_leaves_no_part_of_a_file():
    script = """
        mesh = deboor.Surface.sphere(1).tessellate(5e-6)

        def interrupt_once_begun():
            while not os.listdir():
                time.sleep(0.001)
            os.kill(os.getpid(), signal.SIGINT)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=interrupt_once_begun, daemon=True).start()
        try:
            mesh.write("ball.obj")
        except KeyboardInterrupt:
            print(os.listdir())
    """
    assert run(script) == "[]"


def test_a_forked_child_works_whatever_its_parent_was_doing():
    script = f"""
        curve, x = deboor.Curve.open_uniform(3, np.arange(50_000.0)), np.linspace(0, 9, 200_000)

        def work():
            curve.points = curve.points
            sums = [curve(x[:count]).sum() for count in 2 ** np.arange(19)]
            mesh = deboor.read({str(BRACKET)!r}).tessellate()
            return sums, len(mesh.faces), curve.apply_transpose(x, x).sum()

        def keep_busy():
            while True:
                work()

        expected = work()
        threading.Thread(target=keep_busy, daemon=True).start()
        for _ in range(8):
            time.sleep(0.02)
            if (child := os.fork()) == 0:
                signal.alarm(60)
                os._exit(work() != expected)
            print(os.waitpid(child, 0)[1])
    """
    assert run(script).split() == ["0"] * 8


def test_a_forked_child_refuses_its_parents_gpu():
    script = """
        line = deboor.Curve.line(0, 2)
        line(0.5, device="gpu")
        if (child := os.fork()) == 0:
            signal.alarm(60)
            try:
                line(0.5, device="gpu")
            except deboor.GpuError as error:
                print("spawn" in str(error), line(0.5), flush=True)
            del line
            os._exit(0)
        print(os.waitpid(child, 0)[1], line(0.5, device="gpu"))
    """
    assert run(script).split() == ["True", "1.0", "0", "1.0"]


def test_without_an_adapter():
    script = """
        import warnings
        ball = deboor.Surface.sphere(1)
        try:
            ball([0, 0], device="gpu")
        except deboor.GpuError as error:
            print("install" in str(error))
        with warnings.catch_warnings(record=True) as caught:
            print(ball._repr_png_(), "no GPU adapter" in str(caught[0].message))
    """
    assert run(script, WGPU_ADAPTER_NAME="no such card").split() == ["True", "None", "True"]


def test_numpy_is_the_only_dependency():
    script = """
        print(*{name.split(".")[0] for name in sys.modules} - sys.stdlib_module_names)
    """
    # A site's start-up files may import packages of their own.
    command = [sys.executable, "-c", "import sys" + textwrap.dedent(script)]
    at_start = subprocess.check_output(command, text=True, timeout=PATIENCE).split()
    added = {name for name in run(script).split() if name[0] != "_" and name not in at_start}
    assert added == {"deboor", "numpy"}


def test_results_do_not_depend_on_the_number_of_threads():
    rng = np.random.default_rng(0)
    surface = random_spline(rng, [3, 3], rational=True)
    x, results = random_parameters(rng, surface, 100_000), []
    for count in (1, 3, None):
        deboor.set_num_threads(count)
        results.append(surface(x).tobytes() + surface.apply_transpose(x, surface(x)).tobytes())
    assert len(set(results)) == 1


def test_points_may_move_while_other_threads_evaluate():
    curve, x = deboor.Curve.open_uniform(3, np.zeros(100)), np.linspace(0, 97, 50_000)

    def step(level):
        curve.points = np.full(100, level)
        return np.ptp(curve(x))

    with ThreadPoolExecutor(4) as pool:
        assert max(pool.map(step, range(200))) < 1e-12


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_objects_pickle_and_copy(clone):
    rng = np.random.default_rng(1)
    for degrees in ([2], [3, 1], [1, 2, 1]):
        spline = random_spline(rng, degrees, (2, 2), rational=True)
        spline.label = "mine"
        x, other = random_parameters(rng, spline, 20), clone(spline)
        assert type(other) is type(spline) and other.label == "mine"
        assert np.array_equal(other(x), spline(x))
        other.points = 0 * other.points
        assert spline.points.any()
    lines = deboor.CurveStack([0, 0, 1, 1], [[0, 1], [2, 4]], 1)
    assert_close(clone(lines)(clone(deboor.Indexed(1, 0.5))), 3)
    assert_close(clone(lines.design_matrix(clone(deboor.Grid(2)))).toarray(), np.eye(4))
    assert clone(lines[1].arc_length()).total == pytest.approx(2)
    face = deboor.Face(deboor.Surface.sphere(1), holes=[deboor.Curve.circle([1, 0], 0.5)])
    assert len(clone(clone(face).shapes[0]).holes) == 1
    image = face.render(8)
    assert np.array_equal(clone(image), image)
