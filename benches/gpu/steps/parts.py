"""`eval`, `tessellate` and `render` on real parts, as a user runs them, against the CPU."""

import math
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from .adapters import on_adapter
from .session import BUNDLE, DEBOOR, Environment, Json, Record, Session, StepError

# The bound in f32 of docs/accuracy.md, which is ten times wider above this degree.
F32_BOUND = 2e-6
PLAIN_DEGREE = 7
# No bound holds for a unit normal beside a pole, so this is asked of all but one in a thousand.
NORMAL_BOUND = 1e-3
# A picture of a whole part covers more of the frame than this, even if the part is a rod.
LEAST_COVER = 0.002
PICTURE = (640, 480)
SHEET_COLUMNS = 3
STL_HEADER_BYTES = 84
STL_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


@dataclass
class Part:
    session: Session
    environment: Environment
    file: Path
    scratch: Path
    row: Json

    def command(self, verb: str, device: str, output: str, *options: str) -> Path:
        """Runs one command, and notes its wall time, start-up included."""
        path = self.scratch / f"{self.file.name}-{device}-{output}"
        line: list[str | Path] = [DEBOOR, verb, self.file, "--device", device, "-o", path, *options]
        finished = self.session.run(line, self.environment, share=0.5)
        if finished.code != 0:
            raise StepError(f"--device {device} {finished.complaint}")
        self.row[f"{verb}_{device}_s"] = finished.seconds
        return path

    def compare(self, name: str, error: float, bound: float) -> None:
        self.row[name] = error
        if not error <= bound:
            raise StepError(f"{name} is {error:.2g}, over {bound:.2g}")

    def evaluate(self, shapes: list[Json]) -> None:
        """Points and normals of the surface with the most control points."""
        surfaces = [shape for shape in shapes if shape["kind"] == "surface"]
        if not surfaces:
            return
        shape = max(surfaces, key=lambda shape: math.prod(shape["sizes"]))
        grid = "64x64" if self.session.args.rehearsal else "1024x1024"
        options = ["--shape", str(shape["index"]), "--grid", grid, "--normals"]
        expected = np.load(self.command("eval", "cpu", "values.npy", *options))
        found = np.load(self.command("eval", "gpu", "values.npy", *options))
        errors = np.abs(found - expected)
        largest = np.abs([shape["bounds"]["min"], shape["bounds"]["max"]]).max()
        self.compare("point_error", float(errors[:, :3].max() / largest), bound_of([shape]))
        self.compare("normal_error", float(np.quantile(errors[:, 3:], 0.999)), NORMAL_BOUND)

    def tessellate(self, shapes: list[Json]) -> None:
        files = [self.command("tessellate", device, "mesh.stl") for device in ["cpu", "gpu"]]
        expected, found = (
            np.fromfile(file, STL_TRIANGLE, offset=STL_HEADER_BYTES)["corners"] for file in files
        )
        self.row["triangles"] = len(found)
        if found.shape != expected.shape:
            raise StepError(f"the GPU gave {len(found)} triangles and the CPU {len(expected)}")
        error = np.abs(found - expected).max() / np.abs(expected).max()
        self.compare("vertex_error", float(error), bound_of(shapes))

    def render(self, sheet: Image.Image, corner: tuple[int, int]) -> None:
        """The CPU cannot draw, so this checks only that the picture shows something."""
        options = ["--size", "{}x{}".format(*PICTURE), "--background", "transparent"]
        picture = Image.open(self.command("render", "gpu", "view.png", *options)).convert("RGBA")
        sheet.paste(picture, corner, picture)
        self.row["cover"] = float(np.mean(np.asarray(picture)[..., 3] > 0))
        if not LEAST_COVER < self.row["cover"] < 1:
            raise StepError(f"the part covers {self.row['cover']:.1%} of its picture")


def bound_of(shapes: list[Json]) -> float:
    degree = max((degree for shape in shapes for degree in shape["degrees"]), default=0)
    return F32_BOUND * (10 if degree > PLAIN_DEGREE else 1)


def run(session: Session, record: Record) -> None:
    environment = on_adapter(session)
    files = sorted((BUNDLE / "parts").iterdir())
    width, height = PICTURE
    columns = min(SHEET_COLUMNS, len(files))
    sheet = Image.new("RGB", (columns * width, math.ceil(len(files) / columns) * height), "white")
    record.data["rows"] = []
    for index, file in enumerate(files):
        corner = (index % columns * width, index // columns * height)
        row = {"part": file.name}
        record.data["rows"].append(row)
        with tempfile.TemporaryDirectory() as scratch:
            part = Part(session, environment, file, Path(scratch), row)
            check(part, sheet, corner, record)
        ImageDraw.Draw(sheet).text(corner, file.name, fill="black")
        sheet.save(session.args.out / "parts.png")


def check(part: Part, sheet: Image.Image, corner: tuple[int, int], record: Record) -> None:
    info = part.session.run([DEBOOR, "info", part.file, "--json"], {})
    if info.code != 0:
        record.failures.append(f"{part.file.name}: info {info.complaint}")
        return
    shapes = info.json()["shapes"]
    commands = {
        "eval": partial(part.evaluate, shapes),
        "tessellate": partial(part.tessellate, shapes),
        "render": partial(part.render, sheet, corner),
    }
    for verb, command in commands.items():
        try:
            command()
        except StepError as error:
            record.failures.append(f"{part.file.name}: {verb}: {error}")
