"""Finding the hardware adapter, and the environment in which programs see only that one."""

import ctypes
import json
import os
from collections.abc import Iterator
from pathlib import Path

from .session import BUNDLE, DEBOOR, Environment, Session, StepError

# A container often has NVIDIA's driver mounted where no loader looks.
DRIVER_ROOTS = [Path(root) for root in ["/usr/local/nvidia", "/run/nvidia/driver/usr", "/usr", "/"]]
DRIVER_FILES = {
    "vulkan": ("VK_DRIVER_FILES", "vulkan/icd.d/*nvidia*.json"),
    "gl": ("__EGL_VENDOR_LIBRARY_FILENAMES", "glvnd/egl_vendor.d/*nvidia*.json"),
}


def is_loadable(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def library_path(more: list[Path]) -> Environment:
    lacking = [folder for folder in (BUNDLE / "loaders").iterdir() if not is_loadable(folder.name)]
    folders = [os.environ.get("LD_LIBRARY_PATH"), *lacking, *more]
    return {"LD_LIBRARY_PATH": os.pathsep.join(str(folder) for folder in folders if folder)}


def searches(backend: str) -> Iterator[Environment]:
    """The loader's own search, then each driver file on the machine, and then one of ours."""
    yield library_path([])
    variable, pattern = DRIVER_FILES[backend]
    libraries = library_path([path for path in DRIVER_ROOTS[0].glob("lib*") if path.is_dir()])
    for root in DRIVER_ROOTS:
        for file in [*root.glob(f"share/{pattern}"), *root.glob(f"etc/{pattern}")]:
            yield libraries | {variable: str(file)}
    # NVIDIA's EGL library is a Vulkan driver too, and unlike the usual one it needs no X11.
    driver = {"library_path": "libEGL_nvidia.so.0", "api_version": "1.3.0"}
    file = BUNDLE / "nvidia.json"
    file.write_text(json.dumps({"file_format_version": "1.0.0", "ICD": driver}))
    yield libraries | {variable: str(file)}


def on_adapter(session: Session, backend: str = "vulkan") -> Environment:
    """Raises unless there is a hardware adapter, or this is a rehearsal."""
    if backend in session.adapters:
        return session.adapters[backend][1]
    # A dev build turns on wgpu's validation and debug labels, which would be timed with the rest.
    settings = {"WGPU_BACKEND": backend, "WGPU_VALIDATION": "0", "WGPU_DEBUG": "0"}
    seen = []
    for search in searches(backend):
        session.log(f"Looking for an adapter with {settings | search}")
        listing = session.run([DEBOOR, "devices", "--json"], settings | search, share=0.5)
        try:
            adapters = listing.json()["adapters"]
        except StepError as error:
            seen.append(f"deboor devices failed ({error})")
            continue
        for adapter in adapters:
            if "compute shaders" in adapter["f32"]:
                seen.append(adapter["f32"].removeprefix("failed: "))
            elif adapter["type"] != "software" or session.args.rehearsal:
                environment = settings | search | {"WGPU_ADAPTER_NAME": adapter["name"]}
                session.adapters[backend] = (adapter, environment)
                return environment
            else:
                seen.append(f"{adapter['name']} is software, which needs --rehearsal")
    causes = "; ".join(dict.fromkeys(seen)) or "no driver was found"
    raise StepError(f"NO HARDWARE ADAPTER for {backend}: {causes}")
