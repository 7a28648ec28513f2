"""Pictures, and what all things that can be drawn have in common."""

import math
import os
import re
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._arguments import Counts, Path, number, per_axis, shaped, vector, whole
from ._request import Device
from ._warnings import warn, warn_of
from .errors import FileError, GpuError, ModelError

Mode: TypeAlias = Literal["shaded", "wireframe", "normal", "curvature", "gaussian", "zebra"]

NOTEBOOK_SIZE = (480, 360)
MAX_ISO_CURVES = 10_000


@dataclass(frozen=True, eq=False, repr=False)
class Image:
    """A picture. It shows in a notebook, and NumPy and Matplotlib take it as an array.

    `pixels` has the shape (height, width, 4): sRGB red, green and blue, and alpha, as bytes.
    """

    pixels: NDArray[np.uint8]

    def to_png(self) -> bytes:
        """The content of a PNG file."""
        height, width, _ = self.pixels.shape
        return _native.encode_png(np.ascontiguousarray(self.pixels), width, height)

    def write(self, path: Path) -> None:
        """Writes a PNG file."""
        if not os.fspath(path).lower().endswith(".png"):
            raise FileError(f"{os.fspath(path)}: pictures are written as PNG; end the name in .png")
        _native.write_file(self.to_png(), path)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.pixels, dtype) if copy else np.asarray(self.pixels, dtype)

    def __repr__(self) -> str:
        return f"<Image of {self.pixels.shape[1]} x {self.pixels.shape[0]} pixels>"

    def _repr_png_(self) -> bytes:
        return self.to_png()


class Drawable:
    """Something that can be rendered, and that a notebook shows as a picture."""

    def _drawn(self) -> _native.Model:
        raise NotImplementedError

    def render(
        self,
        size: Counts = (1200, 900),
        *,
        mode: Mode = "shaded",
        edges: Literal["auto", "all", "none"] = "auto",
        control_net: bool = False,
        iso_curves: int = 0,
        background: str = "studio",
        section: ArrayLike | None = None,
        azimuth: float | None = None,
        elevation: float | None = None,
        zoom: float = 1.0,
        target: ArrayLike | None = None,
        eye: ArrayLike | None = None,
        up: ArrayLike = (0, 0, 1),
        orthographic: bool = False,
        device: Device = "gpu",
    ) -> Image:
        """Draws a picture of `size` (width, height). It needs an adapter; a software one will do.

        `background` is "studio", "white", "black", "transparent" or "#rrggbb". `section` is a
        point and a normal, beyond which all is cut away. `iso_curves` divides each axis of a
        surface into so many parts. The camera frames the shape, unless `eye` and `target` say
        otherwise; `azimuth` and `elevation` are in degrees. `device` is "gpu" or "gpu:N".

        >>> deboor.Surface.torus(2, 0.5).render((64, 48), mode="zebra").pixels.shape
        (48, 64, 4)
        """
        if not 0 < number("zoom", zoom) < math.inf:
            raise ValueError(f"zoom is {zoom}; it must be positive and finite")
        width, height = (whole("size", side, 2**32 - 1) for side in per_axis("size", size, 2))
        options = {
            "size": (width, height),
            "mode": mode,
            "edges": edges,
            "control_net": bool(control_net),
            "iso_curves": whole("iso_curves", iso_curves, MAX_ISO_CURVES),
            "background": _color(background),
            "transparent": background == "transparent",
            "section": None if section is None else shaped("section", section, (2, 3)).tolist(),
            "azimuth": None if azimuth is None else math.radians(azimuth),
            "elevation": None if elevation is None else math.radians(elevation),
            "zoom": zoom,
            "target": None if target is None else vector("target", target, 3),
            "eye": None if eye is None else vector("eye", eye, 3),
            "up": vector("up", up, 3),
            "orthographic": bool(orthographic),
        }
        pixels, notes = _native.render(self._drawn(), options, device)
        warn_of(notes)
        return Image(pixels.reshape(height, width, 4))

    def _repr_png_(self) -> bytes | None:
        try:
            return self.render(NOTEBOOK_SIZE).to_png()
        except (GpuError, ModelError) as error:
            warn(f"there is no picture: {error}")
            return None


def _color(background: str) -> list[float] | None:
    if background in ("studio", "transparent"):
        return None
    code = {"white": "#ffffff", "black": "#000000"}.get(background, background)
    if not isinstance(code, str) or not re.fullmatch("#[0-9a-fA-F]{6}", code):
        raise ValueError(
            f"background is {background!r}; it must be studio, white, black, transparent or #rrggbb"
        )
    return [level / 255 for level in bytes.fromhex(code[1:])]
