"""The Python package's tests and examples, with a process for each file of tests."""

import os
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path

from .adapters import on_adapter
from .session import BUNDLE, Environment, Json, Record, Session

PROJECT = BUNDLE / "tree/bindings/python"
OPTIONAL_IMPORT = re.compile(r"^(?:\s*>>> )?(?:import|from) (dask|geomdl|trimesh)\b", re.MULTILINE)
# It wraps Mesa's software driver in one that fails.
NEEDS_MESA = "test_auto_takes_a_card"
# What pytest exits with when its filter leaves nothing.
NO_TESTS = 5


def lacks(file: Path) -> list[str]:
    return sorted(
        name for name in set(OPTIONAL_IMPORT.findall(file.read_text())) if not find_spec(name)
    )


def run_files(
    session: Session, files: list[Path], environment: Environment, record: Record
) -> Json:
    name = files[0].name if len(files) == 1 else "docstrings"
    with tempfile.TemporaryDirectory() as scratch:
        options = ["-q", "-rfE", "--tb=short", "-p", "no:cacheprovider", f"--basetemp={scratch}/t"]
        wanted = " or ".join(filter(None, session.args.tests))
        options += ["-k", f"not {NEEDS_MESA}" + (f" and ({wanted})" if wanted else "")]
        finished = session.run(
            [sys.executable, "-m", "pytest", *options, *files], environment, PROJECT
        )
    failures = re.findall(r"^(?:FAILED|ERROR) (.*)", finished.stdout, re.MULTILINE)
    record.failures += failures
    if not failures and finished.code not in (0, NO_TESTS):
        record.failures.append(f"{name} {finished.complaint}")
    passed = re.search(r"(\d+) passed", finished.stdout)
    return {
        "name": name,
        "passed": int(passed[1]) if passed else 0,
        "failed": len(failures),
        "seconds": finished.seconds,
    }


def run(session: Session, record: Record) -> None:
    # Plugins of other packages can take seconds to load. pytest cuts its summary to the width.
    environment = on_adapter(session) | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "COLUMNS": "300"}
    tests = sorted(PROJECT.glob("tests/test_*.py"))
    modules = sorted(PROJECT.glob("python/deboor/*.py"))
    left_out = {file: needs for file in tests + modules if (needs := lacks(file))}
    record.data["left_out"] = [f"{file.name} ({', '.join(left_out[file])})" for file in left_out]
    record.data["left_out"].append(f"{NEEDS_MESA} (Mesa)")
    groups = [[file] for file in tests if file not in left_out]
    groups.append([file for file in modules if file not in left_out])
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = [pool.submit(run_files, session, files, environment, record) for files in groups]
        record.data["programs"] = [job.result() for job in jobs]
