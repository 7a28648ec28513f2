"""Models, and reading them."""

import os
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _units
from ._arguments import Floats, Indices, Path, ending_in, floats
from ._geometry import Geometry
from ._shape import Shape, shapes_of
from ._warnings import warn_of


class Instance(NamedTuple):
    """One placement of a part: indices into `Model.shapes`, and a 4 x 4 matrix that moves them."""

    name: str | None
    shapes: range
    transform: Floats


class ClosestInModel(NamedTuple):
    """The nearest points of a model. Of three parameters, those that a shape lacks are NaN."""

    parameters: Floats
    points: Floats
    distances: Floats
    shape_index: Indices
    instance_index: Indices


class Model(Geometry):
    """Shapes, grouped into parts that instances place. It never changes.

    The splines, stacks, faces and shapes among `items` make one part, whose faces are sewn where
    they meet. Models among them keep their parts, and are converted to `unit`: by default the
    first that any has.

    >>> tube = deboor.Surface.cylinder(1, 2)
    >>> deboor.Model([tube, deboor.Curve.circle([0, 0], 3)], unit="mm")
    <Model of 2 shapes in 1 instances, in mm>
    """

    _kept_shapes: tuple[Shape, ...] | None = None

    def __init__(
        self, items: Geometry | Iterable[Geometry], unit: str | float | None = None
    ) -> None:
        loose: list[_native.Model] = []
        whole: list[_native.Model] = []
        for item in [items] if isinstance(items, Geometry) else items:
            if not isinstance(item, Geometry):
                raise TypeError(
                    f"a model holds splines, faces and models, not {type(item).__name__}"
                )
            (whole if isinstance(item, Model) else loose).append(item._model())
        lengths = filter(None, (model.metres_per_unit() for model in whole))
        length = next(lengths, None) if unit is None else _units.metres(unit)
        self._core = _native.Model.merge(loose, whole, length)
        self._notes: tuple[str, ...] = ()

    @property
    def shapes(self) -> tuple[Shape, ...]:
        """The shapes of all parts, each once however often it is placed."""
        # Not a `cached_property`: before Python 3.12 it takes a lock, which a fork can leave held.
        if self._kept_shapes is None:
            self._kept_shapes = shapes_of(self._core)
        return self._kept_shapes

    @property
    def instances(self) -> tuple[Instance, ...]:
        """Where the parts stand, however deep they lie in an assembly."""
        return tuple(
            Instance(
                name, range(start, end), np.vstack([np.reshape(columns, (4, 3)).T, np.eye(4)[3]])
            )
            for name, start, end, columns in self._core.instances()
        )

    @property
    def unit(self) -> str | float | None:
        """The unit of length, if there is one: its name, or else its length in metres."""
        return _units.named(self._core.metres_per_unit())

    @property
    def notes(self) -> tuple[str, ...]:
        """Everything that reading has skipped or repaired, however small."""
        return self._notes

    def to_unit(self, unit: str | float) -> Self:
        """The same model in another unit, such as "mm", "m" or "in"."""
        return self._of(self._core.in_unit(_units.metres(unit)), self._notes)

    def bounds(self) -> Floats | None:
        """The lowest and the highest corner of a box that holds the model, unless it is empty."""
        corners = self._core.bounds()
        return None if corners is None else np.array(corners)

    def closest(self, points: ArrayLike) -> ClosestInModel:
        """The nearest point to each of `points`, of shape (..., 3), within the faces' trims.

        >>> deboor.Model(deboor.Surface.sphere(1)).closest([[0, 3, 0], [0.5, 0, 0]]).distances
        array([2. , 0.5])
        """
        queries = floats("points", points)
        shape = ending_in("points", queries, (3,))
        (at, feet, distances), shapes, instances = _native.closest_in_model(self._core, queries)
        return ClosestInModel(
            at.reshape(queries.shape),
            feet.reshape(queries.shape),
            distances.reshape(shape),
            shapes.view(np.intp).reshape(shape),
            instances.view(np.intp).reshape(shape),
        )

    @classmethod
    def _of(cls, native: _native.Model, notes: Iterable[str]) -> Self:
        model = object.__new__(cls)
        model._core, model._notes = native, tuple(notes)
        return model

    def _model(self) -> _native.Model:
        return self._core

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_kept_shapes"}

    def __repr__(self) -> str:
        shapes, instances = self._core.shape_count(), len(self._core.instances())
        unit = "" if self.unit is None else f", in {self.unit}"
        return f"<Model of {shapes} shapes in {instances} instances{unit}>"


def read(path: Path) -> Model:
    """Reads STEP, IGES, geomdl JSON, free-form OBJ, .g2 or Bezier patches, also gzipped or zipped.

    What has to be skipped or visibly repaired gives a NoteWarning, and the rest is read. A file
    with no usable shape raises FileError.

    >>> deboor.Model(deboor.Surface.torus(2, 1), unit="in").write("torus.step")
    >>> deboor.read("torus.step").to_unit("mm").bounds()[1]
    array([76.2, 76.2, 25.4])
    """
    native, notes, summary = _native.read(path)
    warn_of(summary, f"{os.fspath(path)}: ")
    return Model._of(native, notes)
