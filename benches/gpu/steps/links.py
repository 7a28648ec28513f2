"""The paths that the test programs were compiled with, lent for the length of a run."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from .session import BUNDLE, Session


@contextlib.contextmanager
def compiled_in_paths(session: Session) -> Iterator[list[str]]:
    """Links each path to the bundle's copy unless something is there. It gives what to report."""
    notes = []
    with contextlib.ExitStack() as undo:
        # A checkout sorts before the command in its target folder.
        for name, place in sorted(session.manifest["paths"].items()):
            path = Path(name)
            if path.exists() or path.is_symlink():
                notes.append(f"{path} was already there, and stood in for the bundle's {place}.")
                continue
            try:
                for parent in reversed(path.parents):
                    if not parent.exists():
                        parent.mkdir()
                        undo.callback(remove_if_empty, parent)
                path.symlink_to(BUNDLE / place)
                undo.callback(path.unlink)
            except OSError as error:
                notes.append(f"{path} could not be made, so what needs it will fail: {error}")
        yield notes


def remove_if_empty(folder: Path) -> None:
    with contextlib.suppress(OSError):
        folder.rmdir()
