"""Warnings that point at the caller's line."""

import sys
import warnings
from collections.abc import Sequence
from types import FrameType

from .errors import NoteWarning

# More kinds of note than this would bury the rest of the output.
SHOWN_KINDS = 20


def warn(message: str, category: type[Warning] = NoteWarning) -> None:
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def warn_of(notes: Sequence[str], prefix: str = "") -> None:
    for note in notes[:SHOWN_KINDS]:
        warn(prefix + note)
    if len(notes) > SHOWN_KINDS:
        warn(f"{prefix}and {len(notes) - SHOWN_KINDS} more")
