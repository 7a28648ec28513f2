"""Tangents, normals and curvature from SciPy's derivatives, as its users work them out.

Every array has its coordinates along its first axis.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def dot(a: Array, b: Array) -> Array:
    product: Array = np.einsum("i...,i...->...", a, b)
    return product


def cross(a: Array, b: Array) -> Array:
    """Several times as fast as np.cross, which moves the coordinates last."""
    return np.stack([a[i] * b[j] - a[j] * b[i] for i, j in ((1, 2), (2, 0), (0, 1))])


def of_curve(quantity: str, derivative: Callable[[int], Array]) -> list[Array]:
    """For a polynomial curve."""
    point, velocity = derivative(0), derivative(1)
    square = dot(velocity, velocity)
    if quantity == "tangents":
        return [point, velocity / np.sqrt(square)]
    normal = cross(velocity, derivative(2))
    return [point, (np.sqrt(dot(normal, normal) / square) / square)[None]]


def of_surface(quantity: str, homogeneous: Callable[[int, int], Array]) -> list[Array]:
    """For a rational surface, from the derivatives of its homogeneous form."""
    values = homogeneous(0, 0)
    inverse = 1 / values[3]
    point = values[:3] * inverse
    if quantity == "positions":
        return [point]
    along_u = homogeneous(1, 0)
    du = (along_u[:3] - point * along_u[3]) * inverse
    if quantity == "derivative":
        return [du]
    along_v = homogeneous(0, 1)
    dv = (along_v[:3] - point * along_v[3]) * inverse
    normal = cross(du, dv)
    square = dot(normal, normal)
    normal /= np.sqrt(square)
    if quantity == "normals":
        return [point, normal]
    # The terms of the quotient rule that lie in the tangent plane drop out.
    height = dot(point, normal)
    seconds = (homogeneous(2, 0), homogeneous(1, 1), homogeneous(0, 2))
    uu, uv, vv = ((dot(second[:3], normal) - height * second[3]) * inverse for second in seconds)
    mean = (dot(du, du) * vv + dot(dv, dv) * uu) / 2 - dot(du, dv) * uv
    return [point, ((uu * vv - uv * uv) / square)[None], (mean / square)[None]]
