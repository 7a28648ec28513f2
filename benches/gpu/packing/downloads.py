"""What the bundle takes from others: the Vulkan and EGL loaders, and torchcurves."""

import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

LOADERS = ["libvulkan1", "libegl1", "libglvnd0", "libopengl0", "libgl1", "libglx0", "libgles2"]


def add_loaders(downloads: Path, folder: Path) -> None:
    """Each library gets a folder, so that the other machine can take only those that it lacks."""
    missing = [name for name in LOADERS if not any(downloads.glob(f"{name}_*.deb"))]
    if missing:
        subprocess.run(["apt-get", "download", *missing], cwd=downloads, check=True)
    with tempfile.TemporaryDirectory() as unpacked:
        for name in LOADERS:
            package = max(downloads.glob(f"{name}_*.deb"))
            subprocess.run(["dpkg", "--extract", package, unpacked], check=True)
        for library in Path(unpacked).rglob("lib*.so.?"):
            (folder / library.name).mkdir(parents=True)
            shutil.copy(library, folder / library.name)


def add_torchcurves(downloads: Path, folder: Path) -> None:
    if not any(downloads.glob("torchcurves-*.whl")):
        # It asks for Python 3.12, which this machine need not have.
        options = ["--quiet", "--no-deps", "--only-binary=:all:", "--python-version=3.12"]
        pip = [sys.executable, "-m", "pip", "download", "--disable-pip-version-check", *options]
        subprocess.run([*pip, "torchcurves==0.3.4"], cwd=downloads, check=True)
    with zipfile.ZipFile(max(downloads.glob("torchcurves-*.whl"))) as wheel:
        wheel.extractall(folder)
