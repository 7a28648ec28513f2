"""The shapes of a model, and trimmed faces."""

from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import floats
from ._curve import Curve
from ._geometry import Geometry
from ._spline import Spline, natives, wrap
from ._surface import Surface
from ._warnings import warn_of

Border: TypeAlias = Curve | Sequence[Curve] | ArrayLike


class Shape(Geometry):
    """A curve, face or volume of a model, in the coordinates of its part. See `Model.shapes`."""

    def __init__(self, native: _native.Model) -> None:
        self._core = native

    @property
    def kind(self) -> Literal["curve", "face", "volume", "triangles"]:
        """What it is. Some files give a face only as triangles."""
        return self._core.label()[0]

    @property
    def name(self) -> str | None:
        """The name that its file gave it."""
        return self._core.label()[1]

    @property
    def color(self) -> tuple[float, ...] | None:
        """Its own red, green and blue, from 0 to 1."""
        color = self._core.label()[2]
        return None if color is None else tuple(color)

    @property
    def reversed(self) -> bool:
        """Whether the front of a face is opposite to its surface's normal."""
        return self._core.label()[3]

    @property
    def spline(self) -> Spline | None:
        """A copy of its curve, untrimmed surface or volume. Triangles have none."""
        native = self._core.spline()
        return None if native is None else wrap(native)

    @property
    def outer(self) -> list[Curve] | None:
        """The curves around a face in its surface's parameters, unless that is the whole domain."""
        return [Curve._of(native) for native in self._core.loops()[0]] or None

    @property
    def holes(self) -> list[list[Curve]]:
        """The curves around each hole of a face, in its surface's parameters."""
        return [[Curve._of(native) for native in hole] for hole in self._core.loops()[1]]

    def _model(self) -> _native.Model:
        return self._core

    def __repr__(self) -> str:
        return f"<Shape: {self.kind}{'' if self.name is None else f' {self.name!r}'}>"


class Face(Geometry):
    """The part of a surface that is inside `outer` and outside `holes`.

    A border is the corners of a polygon, a closed curve, or curves that follow each other, either
    way round. With two coordinates it is in the surface's parameters, and with three in space. A
    repair, such as closing a gap, gives a NoteWarning. `Model` sews faces together.

    >>> plate = deboor.Surface.plane([0, 0, 0], [1, 0, 0], [0, 1, 0])
    >>> square = [[0.25, 0.25], [0.75, 0.25], [0.75, 0.75], [0.25, 0.75]]
    >>> deboor.Face(plate, holes=[square]).tessellate()
    <Mesh of 8 triangles and 0 polylines>
    """

    def __init__(
        self,
        surface: Surface,
        outer: Border | None = None,
        holes: Iterable[Border] = (),
        *,
        reversed: bool = False,
    ) -> None:
        self._core, repairs = _native.trim(
            natives("surface", [surface], 2)[0],
            None if outer is None else _curves("outer", outer),
            [_curves("a hole", hole) for hole in holes],
            bool(reversed),
        )
        warn_of(repairs)

    @property
    def shapes(self) -> tuple[Shape, ...]:
        """One shape, unless a seam or a hole has cut the face in pieces."""
        return shapes_of(self._core)

    def _model(self) -> _native.Model:
        return self._core

    def __repr__(self) -> str:
        return f"<Face with {sum(len(shape.holes) for shape in self.shapes)} holes>"


def shapes_of(model: _native.Model) -> tuple[Shape, ...]:
    return tuple(Shape(model.shape(index)) for index in range(model.shape_count()))


def _curves(name: str, border: Border) -> list[_native.Splines]:
    if isinstance(border, Curve):
        curves = [border]
    elif isinstance(border, Sequence) and any(isinstance(item, Spline) for item in border):
        curves = [Curve._of(native) for native in natives(name, border, 1)]
    else:
        curves = _sides(name, border)  # type: ignore[arg-type]
    if {curve.value_shape for curve in curves} not in ({(2,)}, {(3,)}):
        raise ValueError(f"{name} must have 2 coordinates throughout, or 3")
    return [curve._core for curve in curves]


def _sides(name: str, polygon: ArrayLike) -> list[Curve]:
    corners = floats(name, polygon)
    if corners.ndim != 2 or len(corners) < 3:
        raise ValueError(f"{name} must be curves, or three corners or more as an array (n, 2 or 3)")
    is_closed = np.array_equal(corners[0], corners[-1])
    return [Curve.open_uniform(1, corners if is_closed else np.vstack([corners, corners[:1]]))]
