"""Making the bundle, on the machine that has the toolchain."""

from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]


@dataclass
class Contents:
    """What to put in a bundle."""

    profile: str
    test_profile: str
    without: set[str]
    parts: list[Path]
    downloads: Path
