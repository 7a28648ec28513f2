"""From whatever a caller passes to what the compiled module takes."""

import operator
import os
import sys
from collections.abc import Iterable
from typing import Any, SupportsIndex, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Path: TypeAlias = str | os.PathLike[str]
Counts: TypeAlias = SupportsIndex | Iterable[SupportsIndex]
_Array = TypeVar("_Array", bound=NDArray[Any])

FLOAT32, FLOAT64 = np.dtype(np.float32), np.dtype(np.float64)


def floats(name: str, values: ArrayLike, keep_float32: bool = False) -> Floats:
    """Contiguous, aligned numbers in this machine's byte order; a copy only if they were not."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} must be a regular array: {error}") from None
    dtype, flags = array.dtype, array.flags
    wanted = FLOAT32 if keep_float32 and dtype.char == "f" else FLOAT64
    if dtype == wanted and flags.c_contiguous and flags.aligned:
        return array
    if dtype.kind not in "biufO" or values is None:
        raise TypeError(f"{name} must hold real numbers, not {'None' if values is None else dtype}")
    try:
        return np.array(array, wanted, order="C")
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must hold real numbers: {error}") from None


def shaped(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    array = floats(name, values)
    if array.shape != shape:
        raise ValueError(f"{name} must have shape {shape}, not {array.shape}")
    return array


def number(name: str, value: float) -> float:
    return float(shaped(name, value, ()))


def vector(name: str, values: ArrayLike, length: int) -> list[float]:
    return [float(value) for value in shaped(name, values, (length,))]


def sequence(name: str, values: ArrayLike) -> Floats:
    array = floats(name, values)
    if array.ndim != 1:
        raise ValueError(f"{name} must have one dimension, not the shape {array.shape}")
    return array


def ending_in(name: str, array: NDArray[Any], tail: tuple[int, ...]) -> tuple[int, ...]:
    """The shape of an array without its last axes, which must be `tail`."""
    lead = array.ndim - len(tail)
    if lead < 0 or array.shape[lead:] != tail:
        wanted = ", ".join(["...", *map(str, tail)])
        raise ValueError(f"{name} must have shape ({wanted}), not {array.shape}")
    return array.shape[:lead]


def whole(name: str, value: Any, most: int = sys.maxsize) -> int:
    """A whole number that is not negative."""
    try:
        count = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if not 0 <= count <= most:
        needed = "not be negative" if count < 0 else f"be at most {most}"
        raise ValueError(f"{name} is {count}; it must {needed}")
    return count


def per_axis(name: str, values: Any, axes: int) -> list[Any]:
    """One value for each axis, from a single one or from as many."""
    if isinstance(values, str) or not np.iterable(values):
        return [values] * axes
    listed = list(values)
    if len(listed) != axes:
        raise ValueError(f"{name} needs a value for each of {axes} axes, not {len(listed)}")
    return listed


def counts(name: str, values: Counts, axes: int) -> list[int]:
    return [whole(name, value) for value in per_axis(name, values, axes)]


def frozen(array: _Array) -> _Array:
    """Makes a copy read-only, since a change to it would silently go nowhere."""
    array.flags.writeable = False
    return array
