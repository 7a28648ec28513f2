"""Triangles and polylines."""

import os
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native, _units
from ._arguments import Floats, Indices, Path, frozen
from ._image import Drawable
from ._warnings import warn


class _Arrays(NamedTuple):
    vertices: Floats
    normals: NDArray[np.float32]
    uv: NDArray[np.float32]
    faces: Indices
    shape_index: Indices
    instance_index: Indices
    polylines: tuple[Floats, ...]


def _arrays_of(mesh: _native.Mesh) -> _Arrays:
    positions, (normals, uv), (faces, shapes, instances), lines = mesh.arrays()
    return _Arrays(
        frozen(positions.reshape(-1, 3)),
        frozen(normals.reshape(-1, 3)),
        frozen(uv.reshape(-1, 2)),
        frozen(faces.view(np.intp).reshape(-1, 3)),
        frozen(shapes.view(np.intp)),
        frozen(instances.view(np.intp)),
        tuple(frozen(line.reshape(-1, 3)) for line in lines),
    )


class Mesh(Drawable):
    """What `tessellate` gives. Its arrays are read-only, with every instance in its place.

    Where faces of the model meet, each has its own vertices, with equal positions and its own
    normals. trimesh joins those by itself, and `welded` does for programs that do not.

    >>> import trimesh
    >>> mesh = deboor.Surface.sphere(1.0).tessellate(tolerance=0.001)
    >>> ball = trimesh.Trimesh(mesh.vertices, mesh.faces)
    >>> ball.is_watertight, round(float(ball.volume), 1)
    (True, 4.2)
    """

    _kept_arrays: _Arrays | None = None

    def __init__(self, native: _native.Mesh) -> None:
        self._core = native

    # Not a `cached_property`: before Python 3.12 it takes a lock, which a fork can leave held.
    @property
    def _arrays(self) -> _Arrays:
        if self._kept_arrays is None:
            self._kept_arrays = _arrays_of(self._core)
        return self._kept_arrays

    @property
    def vertices(self) -> Floats:
        """The positions, of shape (n, 3)."""
        return self._arrays.vertices

    @property
    def normals(self) -> NDArray[np.float32]:
        """The unit normal of the surface at each vertex, which points out of a solid."""
        return self._arrays.normals

    @property
    def uv(self) -> NDArray[np.float32]:
        """The parameters of each vertex, scaled to run from 0 to 1 over its surface."""
        return self._arrays.uv

    @property
    def faces(self) -> Indices:
        """The vertices of each triangle, anticlockwise from outside, of shape (m, 3)."""
        return self._arrays.faces

    @property
    def shape_index(self) -> Indices:
        """For each triangle, the face that it came from, as an index into `Model.shapes`."""
        return self._arrays.shape_index

    @property
    def instance_index(self) -> Indices:
        """For each triangle, an index into `Model.instances`."""
        return self._arrays.instance_index

    @property
    def polylines(self) -> tuple[Floats, ...]:
        """The points along each curve."""
        return self._arrays.polylines

    @property
    def tolerance(self) -> float | None:
        """The largest distance from the model."""
        return self._core.summary()[2]

    @property
    def unit(self) -> str | float | None:
        """The model's unit of length."""
        return _units.named(self._core.summary()[3])

    def welded(self) -> tuple[Floats, Indices]:
        """Vertices and faces in which the triangles of an instance share equal positions."""
        keys = np.column_stack([np.zeros(len(self.vertices)), self.vertices])
        keys[self.faces, 0] = self.instance_index[:, None]
        distinct, places = np.unique(keys, axis=0, return_inverse=True)
        return np.ascontiguousarray(distinct[:, 1:]), places.reshape(-1)[self.faces]

    def write(self, path: Path) -> None:
        """Writes .glb or .obj; .ply or .stl for triangles alone; .svg or .csv for curves alone."""
        holds = _native.write_mesh(self._core, path)
        has = self._core.summary()[:2]
        for kind, count, is_held in zip(("surfaces", "curves"), has, holds, strict=True):
            if count and not is_held:
                warn(f"{os.fspath(path)}: this format cannot hold the {kind}; .glb and .obj can")

    def _drawn(self) -> _native.Model:
        return self._core.as_model()

    def __getstate__(self) -> dict[str, Any]:
        return {"_core": self._core}

    def __repr__(self) -> str:
        triangles, polylines, *_ = self._core.summary()
        return f"<Mesh of {triangles} triangles and {polylines} polylines>"
