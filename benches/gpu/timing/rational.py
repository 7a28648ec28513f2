"""From homogeneous channels to points and normals, for peers that know no weights."""

from collections.abc import Callable
from functools import partial

from .device import Array, Host
from .problems import Shape
from .trial import Way


def finished(device: Host, shape: Shape, with_normals: bool, way: Way) -> dict[str, Way]:
    """`way`, followed by the division and the cross product that its row needs.

    For normals it gives twelve channels: the values, and then the partials along each axis.
    """
    if not shape.is_rational:
        return {"plain": way}

    def divide(x: Array, y: Array, z: Array, w: Array) -> tuple[Array, ...]:
        return x / w, y / w, z / w

    def add_normals(*channels: Array) -> tuple[Array, ...]:
        point = divide(*channels[:4])
        # The common factor 1 / w of the quotient rule does not change a unit normal.
        ux, uy, uz = [channels[4 + axis] - point[axis] * channels[7] for axis in range(3)]
        vx, vy, vz = [channels[8 + axis] - point[axis] * channels[11] for axis in range(3)]
        x = uy * vz - uz * vy
        y = uz * vx - ux * vz
        z = ux * vy - uy * vx
        return (*point, *divide(x, y, z, device.xp.sqrt(x * x + y * y + z * z)))

    def run(finish: Callable[..., tuple[Array, ...]]) -> tuple[Array, ...]:
        return finish(*way())

    finish = add_normals if with_normals else divide
    return {"fused": partial(run, device.fuse(finish)), "unfused": partial(run, finish)}
