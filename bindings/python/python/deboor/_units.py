"""Units of length."""

import math

from . import _native
from ._arguments import number


def metres(unit: str | float) -> float:
    """The length of a unit that is given by its name, or in metres."""
    if isinstance(unit, str):
        length = _native.Model.unit_length(unit)
    else:
        length = number("unit", unit)
    if length is None or not 0 < length < math.inf:
        raise ValueError(
            f"unit is {unit!r}; it must be a name such as 'mm', 'm' or 'in', or a length in metres"
        )
    return length


def named(length: float | None) -> str | float | None:
    return None if length is None else _native.Model.unit_name(length) or length
