"""SciPy and Open CASCADE as peers. Each line of JSON on standard input gets one in reply.

Arrays come and go as .npy files in the folder that is the only argument.
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import geometry
import numpy as np
from numpy.typing import NDArray
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepTools import BRepTools
from OCP.collections import Array1_double, Array1_int, Array2_double, Array2_gp_Pnt
from OCP.Geom import Geom_BezierSurface, Geom_BSplineSurface
from OCP.GeomAPI import GeomAPI_ProjectPointOnSurf
from OCP.gp import gp_Pnt
from OCP.IGESControl import IGESControl_Reader
from OCP.Message import Message
from OCP.ShapeAnalysis import ShapeAnalysis_Surface
from OCP.TopAbs import TopAbs_FACE
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Compound
from scipy.interpolate import BSpline, NdBSpline, make_interp_spline

Array = NDArray[np.float64]
Fields = dict[str, Any]

FOLDER = Path(sys.argv[1])
BUDGET_SECONDS = 0.5
# In radians. So large that only the distance decides, as in deboor.
ANY_ANGLE = 3.0


def best(work: Callable[[], object], before: Callable[[], object] = lambda: None) -> float:
    """The seconds that the best of at least three rounds takes."""
    rounds: list[float] = []
    began = time.perf_counter()
    while len(rounds) < 3 or time.perf_counter() - began < BUDGET_SECONDS:
        before()
        start = time.perf_counter()
        work()
        rounds.append(time.perf_counter() - start)
    return min(rounds)


def timed(work: Callable[[], Array]) -> Fields:
    result = work()
    np.save(FOLDER / "result.npy", result.reshape(-1, result.shape[-1]))
    return {"seconds": best(work)}


def load(name: str) -> Array:
    array: Array = np.load(FOLDER / f"{name}.npy")
    return array


def net(request: Fields) -> Array:
    """The control net, homogeneous if there are weights."""
    sizes = [len(k) - d - 1 for k, d in zip(request["knots"], request["degrees"], strict=True)]
    points = load("points")
    if request["weights"]:
        weights = np.array(request["weights"])[:, None]
        points = np.hstack([points * weights, weights])
    return points.reshape(*sizes, -1)


def scattered(request: Fields) -> Fields:
    knots, degrees, order, at = request["knots"], request["degrees"], request["order"], load("at")
    if len(degrees) == 1:
        curve, t = BSpline(knots[0], net(request), degrees[0]), at.ravel()
        return timed(lambda: curve(t, order))
    spline = NdBSpline(tuple(map(np.array, knots)), net(request), tuple(degrees))

    def rational() -> Array:
        values = spline(at)
        points: Array = values[:, :3] / values[:, 3:]
        if order:
            slopes = spline(at, nu=(1, 0))
            points = (slopes[:, :3] - points * slopes[:, 3:]) / values[:, 3:]
        return points

    return timed(rational if request["weights"] else lambda: spline(at))


def grid(request: Fields) -> Fields:
    """One axis after the other, which is several times faster than NdBSpline."""
    (knots_u, knots_v), (p, q) = request["knots"], request["degrees"]
    (u, v), along_v = load("at").T.copy(), BSpline(knots_v, net(request).transpose(1, 0, 2), q)

    def separable() -> Array:
        values = BSpline(knots_u, along_v(v).transpose(1, 2, 0), p)(u)
        points: Array = values[:, :3] / values[:, 3:]
        return points.transpose(0, 2, 1)

    return timed(separable)


def timed_columns(work: Callable[[], list[Array]]) -> Fields:
    """The arrays have their columns first. Joining them into rows is not timed."""
    columns = np.concatenate(work())
    np.save(FOLDER / "result.npy", columns.reshape(len(columns), -1).T.astype(float))
    return {"seconds": best(work)}


def quantity(request: Fields) -> Fields:
    knots, degrees, at = request["knots"], request["degrees"], load("at")
    if len(degrees) == 1:
        curve, t = BSpline(knots[0], net(request), degrees[0]), at.ravel()
        return timed_columns(
            lambda: geometry.of_curve(request["quantity"], lambda n: curve(t, n).T)
        )
    spline = NdBSpline(tuple(map(np.array, knots)), net(request), tuple(degrees))
    return timed_columns(
        lambda: geometry.of_surface(request["quantity"], lambda i, j: spline(at, nu=(i, j)).T)
    )


def on_grid(request: Fields) -> Callable[[], list[Array]]:
    (knots_u, knots_v), (p, q) = request["knots"], request["degrees"]
    (u, v), along_v = load("at").T.copy(), BSpline(knots_v, net(request).transpose(1, 0, 2), q)

    def derivative(i: int, j: int) -> Array:
        values: Array = BSpline(knots_u, along_v(v, j).transpose(1, 2, 0), p)(u, i)
        return values.transpose(1, 0, 2)

    return lambda: geometry.of_surface(request["quantity"], derivative)


def grid_quantity(request: Fields) -> Fields:
    return timed_columns(on_grid(request))


def grid_mesh(request: Fields) -> Fields:
    """Positions and normals in f32, and the triangles. It is spared interleaving them."""
    vectors, side = on_grid(request), len(load("at"))
    steps = np.array([0, side, side + 1, 0, side + 1, 1], np.uint32)

    def work() -> list[Any]:
        corners = np.arange(side * side, dtype=np.uint32).reshape(side, side)[:-1, :-1]
        np.add(steps[:, None, None], corners)
        return [array.astype(np.float32) for array in vectors()]

    return timed_columns(work)


def filled(array: Any, values: Any) -> Any:
    """Fills one of Open CASCADE's arrays, which count from one."""
    for index, value in np.ndenumerate(values):
        array.SetValue(*(i + 1 for i in index), value)
    return array


def closest(request: Fields) -> Fields:
    """The quicker of Open CASCADE's two ways, each of which keeps its samples between queries."""
    homogeneous, queries = net(request), [gp_Pnt(*query) for query in load("at")]
    rows, columns, _ = homogeneous.shape
    points = [[gp_Pnt(*point[:3] / point[3]) for point in row] for row in homogeneous]
    runs = [np.unique(knots, return_counts=True) for knots in request["knots"]]
    surface = Geom_BSplineSurface(
        filled(Array2_gp_Pnt(1, rows, 1, columns), np.array(points)),
        filled(Array2_double(1, rows, 1, columns), homogeneous[..., 3]),
        *(filled(Array1_double(1, len(values)), values) for values, _ in runs),
        *(filled(Array1_int(1, len(counts)), counts) for _, counts in runs),
        *request["degrees"],
    )
    analysis, projector = (
        ShapeAnalysis_Surface(surface),
        GeomAPI_ProjectPointOnSurf(queries[0], surface),
    )

    def by_analysis(query: Any) -> float:
        analysis.ValueOfUV(query, 1e-7)
        return float(analysis.Gap())

    def by_projector(query: Any) -> float:
        projector.Perform(query)
        return float(projector.LowerDistance()) if projector.NbPoints() else 1e99

    def distances(way: Callable[[Any], float]) -> Callable[[], Array]:
        return lambda: np.array([way(query) for query in queries])[:, None]

    return timed(min(distances(by_analysis), distances(by_projector), key=best))


def interpolate(request: Fields) -> Fields:
    at, points = load("at").ravel(), load("points")
    return timed(lambda: make_interp_spline(at, points, 3, check_finite=False).c)


def faces_of(shape: Any) -> list[Any]:
    explorer, faces = TopExp_Explorer(shape, TopAbs_FACE), []
    while explorer.More():
        faces.append(TopoDS.Face(explorer.Current()))
        explorer.Next()
    return faces


def bicubic_patches(path: Path) -> Any:
    shape, builder = TopoDS_Compound(), BRep_Builder()
    builder.MakeCompound(shape)
    for patch in np.array(path.read_text().split()[1:], float).reshape(-1, 50):
        poles = Array2_gp_Pnt(1, 4, 1, 4)
        for index, point in enumerate(patch[2:].reshape(16, 3)):
            poles.SetValue(index // 4 + 1, index % 4 + 1, gp_Pnt(*point))
        builder.Add(shape, BRepBuilderAPI_MakeFace(Geom_BezierSurface(poles), 1e-7).Face())
    return shape


def meshed_area(face: Any) -> float:
    triangulation = BRep_Tool.Triangulation_s(face, TopLoc_Location())
    if triangulation is None:
        return 0.0
    nodes = np.array([triangulation.Node(i + 1).Coord() for i in range(triangulation.NbNodes())])
    corners = [triangulation.Triangle(i + 1).Get() for i in range(triangulation.NbTriangles())]
    a, b, c = nodes[np.array(corners).T - 1]
    return float(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2)


def triangle_count(face: Any) -> int:
    triangulation = BRep_Tool.Triangulation_s(face, TopLoc_Location())
    return 0 if triangulation is None else int(triangulation.NbTriangles())


def mesh(request: Fields) -> Fields:
    path, scale = Path(request["path"]), 1.0
    if path.suffix == ".bpt":
        shape = bicubic_patches(path)
    else:
        reader = IGESControl_Reader()
        reader.ReadFile(str(path))
        reader.TransferRoots()
        shape, scale = reader.OneShape(), reader.IGESModel().GlobalSection().UnitValue()
    tolerance = request["tolerance"] * scale
    seconds = best(
        lambda: BRepMesh_IncrementalMesh(shape, tolerance, False, ANY_ANGLE, True),
        before=lambda: BRepTools.Clean_s(shape),
    )
    faces = faces_of(shape)
    area, triangles = sum(map(meshed_area, faces)) / scale**2, sum(map(triangle_count, faces))
    return {"seconds": seconds, "area": area, "triangles": triangles}


def stream(request: Fields) -> Fields:
    """Pipes parameters through the command, and reads its peak memory just before it ends."""
    sink = FOLDER / "sink.npy"
    sink.symlink_to("/dev/null")
    command = [request["binary"], "eval", FOLDER / "curve.json", "--at", "-", "-o", sink]
    block = np.random.default_rng(0).random(1_000_000)
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        assert process.stdin
        header = {"descr": "<f8", "fortran_order": False, "shape": (request["rows"],)}
        np.lib.format.write_array_header_1_0(process.stdin, header)
        for _ in range(request["rows"] // len(block)):
            status = Path(f"/proc/{process.pid}/status").read_text()
            process.stdin.write(block.tobytes())
    assert process.returncode == 0
    return {"megabytes": int(status.split("VmHWM:")[1].split()[0]) / 1024}


def main() -> None:
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    evaluations = (scattered, grid, quantity, grid_quantity, grid_mesh)
    tasks = {task.__name__: task for task in (*evaluations, closest, interpolate, mesh, stream)}
    for line in sys.stdin:
        request = json.loads(line)
        print(json.dumps(tasks[request["task"]](request)), flush=True)


if __name__ == "__main__":
    main()
