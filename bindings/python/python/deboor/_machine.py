"""Threads and the GPU."""

from . import _native
from ._arguments import whole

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


def adapter_name() -> str:
    """The adapter behind `device="gpu"` and `render`, which may be a software one.

    WGPU_BACKEND and WGPU_ADAPTER_NAME choose among several. With none, this raises GpuError.
    """
    return _native.adapter_name()
