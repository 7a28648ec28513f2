"""Threads and the GPU."""

from dataclasses import dataclass

from . import _native
from ._arguments import whole
from ._request import Device

# More threads than any machine has cores: a larger number is a slip.
MAX_THREADS = 4096


def get_num_threads() -> int:
    """The number of threads that large calls share.

    By default it is one for each core, or what RAYON_NUM_THREADS says.

    >>> deboor.get_num_threads() >= 1
    True
    """
    return _native.get_num_threads()


def set_num_threads(count: int | None) -> None:
    """Sets the number of threads, or with None goes back to the default. Results do not change.

    >>> deboor.set_num_threads(1)
    >>> deboor.get_num_threads()
    1
    >>> deboor.set_num_threads(None)
    """
    if count == 0:
        raise ValueError("count is 0; it must be at least 1, or None")
    _native.set_num_threads(0 if count is None else whole("count", count, MAX_THREADS))


@dataclass(frozen=True)
class Adapter:
    """A GPU, as one back end drives it. `device=f"gpu:{adapter.index}"` runs work on it.

    Cards of one kind share a name, and differ in `pci_bus_id`, which not every back end gives.
    """

    index: int
    name: str
    backend: str
    pci_bus_id: str | None
    is_software: bool
    has_float64: bool


def adapters() -> list[Adapter]:
    """The adapters of this machine, the most capable first, as `deboor devices` lists them.

    WGPU_BACKEND and WGPU_ADAPTER_NAME narrow the list, if they are set before the GPU's first use.

    >>> deboor.adapters()[0].index
    0
    """
    return [Adapter(index, **fields) for index, fields in enumerate(_native.adapters())]


def adapter_name(device: Device = "gpu") -> str:
    """The adapter behind a `device`, which may be a software one. With none, it raises GpuError."""
    return _native.adapter_name(device)
