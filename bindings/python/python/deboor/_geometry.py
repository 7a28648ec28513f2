"""What splines, faces and models have in common."""

from . import _native
from ._arguments import Path, number, whole
from ._image import Drawable
from ._mesh import Mesh
from ._request import Device
from ._warnings import warn_of


class Geometry(Drawable):
    """A spline, a stack, a shape or a model: whatever can be meshed, written and rendered."""

    def _model(self) -> _native.Model:
        raise NotImplementedError

    def _drawn(self) -> _native.Model:
        return self._model()

    def tessellate(
        self,
        tolerance: float | None = None,
        *,
        angle: float | None = None,
        gap: float | None = None,
        max_triangles: int | None = None,
        device: Device = "cpu",
    ) -> Mesh:
        """Triangles for faces, and polylines for curves, within a distance of the shape.

        `tolerance` is by default a thousandth of the bounding box's diagonal. `angle` also limits
        how far the normal turns along an edge, in radians. `gap` is the widest gap between faces
        to sew shut. A face that is left out or falls short gives a NoteWarning.

        >>> mesh = deboor.Curve.circle([0, 0], 1).tessellate(tolerance=0.01)
        >>> mesh.polylines[0][0]
        array([1., 0., 0.])
        """
        limits = (
            None if tolerance is None else number("tolerance", tolerance),
            None if angle is None else number("angle", angle),
            None if gap is None else number("gap", gap),
            None if max_triangles is None else whole("max_triangles", max_triangles),
        )
        mesh, notes = _native.tessellate(self._model(), limits, device)
        warn_of(notes)
        return Mesh(mesh)

    def write(self, path: Path) -> None:
        """Writes the exact shape as .step, geomdl's .json, free-form .obj or .g2.

        It leaves a whole file or none. For triangles, `tessellate` first.
        """
        _native.write_model(self._model(), path)
