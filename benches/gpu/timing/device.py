"""Where the peers run: CuPy and PyTorch on a CUDA card, or NumPy and SciPy in a rehearsal."""

import os
import time
from collections.abc import Callable
from importlib import import_module
from itertools import pairwise
from typing import Any

import numpy as np

from .problems import Floats

# An array of CuPy or NumPy, or a tensor of PyTorch.
Array = Any


class Unavailable(Exception):
    """A peer cannot take a row on this machine, through no fault of the benchmark."""


class Host:
    """The processor, which stands in for a card in a rehearsal."""

    library = "SciPy"
    torch_device = "cpu"

    def __init__(self) -> None:
        self.xp: Any = np
        self.scipy = "scipy"

    def name(self) -> str:
        return "the processor"

    def module(self, name: str) -> Any:
        return import_module(f"{self.scipy}.{name}")

    def torch(self) -> Any:
        try:
            torch = import_module("torch")
        except ModuleNotFoundError as error:
            raise Unavailable("PyTorch is not installed") from error
        # This rules out TF32, which has three digits.
        torch.set_float32_matmul_precision("highest")
        return torch

    def tensor(self, array: Floats) -> Array:
        values = np.ascontiguousarray(array, np.float32)
        return self.torch().from_numpy(values).to(self.torch_device)

    def upload(self, array: Floats, dtype: type) -> Array:
        return self.xp.asarray(np.ascontiguousarray(array, dtype))

    def download(self, array: Array) -> Floats:
        return np.asarray(array)

    def fuse(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """The same arithmetic on arrays as one kernel."""
        return function

    def free_bytes(self) -> int:
        return os.sysconf("SC_AVPHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")

    def release(self) -> None:
        """Gives pooled memory back. This raises if a fault has left the device unusable."""

    def milliseconds(self, call: Callable[[], object], count: int) -> list[float]:
        marks = [time.perf_counter()]
        for _ in range(count):
            call()
            marks.append(time.perf_counter())
        return [1e3 * (end - start) for start, end in pairwise(marks)]


class Card(Host):
    """The first CUDA device. CuPy and PyTorch share its default stream, and so its events."""

    library = "CuPy"
    torch_device = "cuda"

    def __init__(self) -> None:
        self.xp = import_module("cupy")
        self.scipy = "cupyx.scipy"
        self.loaded_torch: Any = None

    def name(self) -> str:
        return str(self.xp.cuda.runtime.getDeviceProperties(0)["name"].decode())

    def torch(self) -> Any:
        self.loaded_torch = self.loaded_torch or super().torch()
        return self.loaded_torch

    def download(self, array: Array) -> Floats:
        return np.asarray(self.xp.asnumpy(array))

    def fuse(self, function: Callable[..., Any]) -> Callable[..., Any]:
        fused: Callable[..., Any] = self.xp.fuse(function)
        return fused

    def free_bytes(self) -> int:
        return int(self.xp.cuda.runtime.memGetInfo()[0])

    def release(self) -> None:
        self.xp.cuda.runtime.deviceSynchronize()
        self.xp.get_default_memory_pool().free_all_blocks()
        if self.loaded_torch:
            self.loaded_torch.cuda.empty_cache()

    def milliseconds(self, call: Callable[[], object], count: int) -> list[float]:
        # Nothing waits between the calls, so Python's own time hides behind the kernels.
        events = [self.xp.cuda.Event() for _ in range(count + 1)]
        events[0].record()
        for event in events[1:]:
            call()
            event.record()
        events[-1].synchronize()
        return [self.xp.cuda.get_elapsed_time(start, end) for start, end in pairwise(events)]
