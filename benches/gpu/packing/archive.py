"""Laying out the bundle's folder, and compressing it."""

import json
import shutil
import subprocess
import tempfile
from pathlib import Path

from . import ROOT, Contents
from .downloads import add_loaders, add_torchcurves
from .programs import TESTS, compiled_in_paths

NAME = "deboor-gpu"
# The parts of the checkout that the programs read as they run. The shaders are there to be edited.
TREE = ["examples/bracket.step", "tests/samples", "shaders"]
PYTHON_TREE = ["python", "tests", "conftest.py", "pyproject.toml"]
# Every program holds its own wgpu. A window longer than a program finds that copy in the one
# before, which keeps even the fastest match finder well under the limit.
COMPRESSOR = "xz --threads=2 --block-size=80MiB --lzma2=preset=0,dict=32MiB"


def copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_dir():
        shutil.copytree(source, target, ignore=shutil.ignore_patterns("__pycache__", "*.so", ".*"))
    else:
        shutil.copyfile(source, target)


def pack(contents: Contents, built: dict[str, Path], out: Path) -> None:
    with tempfile.TemporaryDirectory() as parent:
        folder = Path(parent) / NAME
        copy(ROOT / "benches/gpu", folder)
        tree = list(TREE)
        if "python" not in contents.without:
            tree += [f"bindings/python/{name}" for name in PYTHON_TREE]
        for name in tree:
            copy(ROOT / name, folder / "tree" / name)
        for part in contents.parts:
            copy(part, folder / "parts" / part.name)
        for place, file in built.items():
            (folder / place).parent.mkdir(exist_ok=True)
            subprocess.run(["strip", "-o", folder / place, file], check=True)
        contents.downloads.mkdir(parents=True, exist_ok=True)
        add_loaders(contents.downloads, folder / "loaders")
        add_torchcurves(contents.downloads, folder / "site")
        describe = ["git", "describe", "--always", "--dirty"]
        manifest = {
            "commit": subprocess.check_output(describe, cwd=ROOT, text=True).strip(),
            "profile": contents.profile,
            "without": sorted(contents.without),
            "tests": TESTS,
            "paths": compiled_in_paths(built),
        }
        (folder / "manifest.json").write_text(json.dumps(manifest, indent=1))
        out.parent.mkdir(parents=True, exist_ok=True)
        tar = ["tar", "--create", "--sort=name", "--use-compress-program", COMPRESSOR]
        subprocess.run([*tar, "--file", out.resolve(), "--directory", parent, NAME], check=True)
