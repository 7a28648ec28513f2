"""The compiled programs of a bundle: building them, or finding those that were built."""

import json
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from . import ROOT, Contents

# The test programs that use a GPU, and the filters that pick those tests. `lib` is the unit tests.
TESTS = {
    "lib": ["gpu::", "render::"],
    "paths_agree": [],
    "gpu_embedding": [],
    "devices": [],
    "drawing": [],
    "evaluation_cases": [],
    "evaluation_commands": [],
    "tessellation": ["devices::", "on_either_device"],
}


@dataclass(frozen=True)
class Program:
    """`place` is its path in the bundle, and `crate` the name that cargo gives its target."""

    place: str
    crate: str
    source: str
    profile: str
    selection: tuple[str, ...]


def wanted(contents: Contents) -> list[Program]:
    profile = contents.profile
    found = [Program("bin/deboor", "deboor", "src/bin/deboor/", profile, ("--bin", "deboor"))]
    if "frames" not in contents.without:
        found.append(Program("bin/frames", "frames", "benches/", profile, ("--bench", "frames")))
    if "python" not in contents.without:
        module = "tree/bindings/python/python/deboor/_native.abi3.so"
        found.append(Program(module, "deboor_python", "bindings/python/", profile, ("--lib",)))
    if "tests" not in contents.without:
        profile = contents.test_profile
        found.append(Program("tests/lib", "deboor", "src/lib.rs", profile, ("--lib",)))
        for name in [name for name in TESTS if name != "lib"]:
            found.append(Program(f"tests/{name}", name, "tests/", profile, ("--test", name)))
    return found


def build(contents: Contents, target: Path) -> dict[str, Path]:
    """Gives the file for each place in the bundle."""
    programs = wanted(contents)
    tests = [program for program in programs if program.place.startswith("tests/")]
    others = [program for program in programs if program not in tests]
    # With any one test or benchmark, dependencies get the features that they have in scripts/test.
    features = ["--test", "imports"] if "frames" in contents.without else []
    built = cargo(["build", *features], others, target)
    return built | (cargo(["test", "--no-run"], tests, target) if tests else {})


def cargo(command: list[str], programs: list[Program], target: Path) -> dict[str, Path]:
    line = ["cargo", *command, "--locked", "--workspace", "--profile", programs[0].profile]
    line += [word for program in programs for word in program.selection]
    line += ["--message-format", "json-render-diagnostics"]
    environment = os.environ | {"PYO3_BUILD_EXTENSION_MODULE": "1", "CARGO_TARGET_DIR": str(target)}
    built = {}
    for text in subprocess.check_output(line, cwd=ROOT, env=environment, text=True).splitlines():
        message = json.loads(text)
        if message["reason"] != "compiler-artifact":
            continue
        is_module = "cdylib" in message["target"]["kind"]
        file = message["filenames"][0] if is_module else message["executable"]
        for program in programs:
            is_same = message["target"]["name"] == program.crate
            if file and is_same and program.source in message["target"]["src_path"]:
                built[program.place] = Path(file)
    return {program.place: built[program.place] for program in programs}


def newest(contents: Contents, target: Path) -> dict[str, Path]:
    """Like `build`, from whatever was built last."""
    found = {}
    for program in wanted(contents):
        folder = target / ("debug" if program.profile == "dev" else "release")
        if program.crate == "deboor_python":
            files = list(folder.glob("libdeboor_python.so"))
        elif program.place == "bin/deboor":
            files = list(folder.glob("deboor"))
        else:
            # The library's unit tests share their name with the command and with its tests.
            candidates = folder.glob(f"deps/{program.crate}-{'?' * 16}")
            files = [file for file in candidates if f": {program.source}" in dependencies(file)]
        if not files:
            raise FileNotFoundError(f"{folder} has no program for {program.place}")
        found[program.place] = max(files, key=lambda file: file.stat().st_mtime)
    return found


def dependencies(file: Path) -> str:
    """What rustc wrote down of a program's sources and of the variables that it read."""
    listing = file.with_suffix(".d")
    return listing.read_text() if listing.exists() else ""


def compiled_in_paths(built: dict[str, Path]) -> dict[str, str]:
    """The paths that the programs will look for, each with its place in the bundle."""
    places = {"CARGO_MANIFEST_DIR": "tree", "CARGO_BIN_EXE_deboor": "bin/deboor"}
    return {
        path: places[variable]
        for file in built.values()
        for variable, path in re.findall(
            r"^# env-dep:(\w+)=(.+)$", dependencies(file), re.MULTILINE
        )
        if variable in places
    }
