"""Reading, trimming, meshing, writing and drawing."""

import io
import os
import pickle
import warnings
from pathlib import Path

import numpy as np
import PIL.Image
import pytest
import trimesh

import deboor
from deboor import Curve, Face, Model, Surface
from splines import BRACKET, SAMPLES, assert_close

PLATE = Surface.plane([0, 0, 0], [4, 0, 0], [0, 4, 0])


def as_trimesh(mesh):
    return trimesh.Trimesh(mesh.vertices, mesh.faces)


@pytest.mark.parametrize("device", ["cpu", "gpu"])
def test_a_step_file_gives_a_solid_that_trimesh_takes(device):
    model = deboor.read(BRACKET)
    mesh = model.tessellate(tolerance=0.05, device=device)
    assert (model.unit, mesh.unit, mesh.tolerance) == ("mm", "mm", 0.05)
    assert as_trimesh(mesh).is_volume
    assert trimesh.Trimesh(*mesh.welded(), process=False).is_volume
    assert set(mesh.shape_index) == set(range(len(model.shapes)))
    flat = trimesh.Trimesh(mesh.vertices, mesh.faces, process=False).face_normals
    assert (flat[:, None] * mesh.normals[mesh.faces]).sum(-1).min() > 0.8

    centers = mesh.vertices[mesh.faces].mean(1)[::10]
    found = model.closest(centers)
    assert found.distances.max() <= 0.05
    assert np.array_equal(found.shape_index, mesh.shape_index[::10])


def test_a_sphere_is_within_its_tolerance():
    sphere = Surface.sphere(2)
    mesh = sphere.tessellate(1e-3)
    assert_close(mesh.normals, mesh.vertices / 2, 1e-6)
    assert abs(np.linalg.norm(mesh.vertices[mesh.faces].mean(1), axis=1) - 2).max() <= 1e-3
    assert_close(
        sphere(mesh.uv * [2, 1] * np.pi - [0, np.pi / 2], outside="clamp"), mesh.vertices, 1e-5
    )
    assert len(sphere.tessellate(0.5, angle=0.1).faces) > 10 * len(sphere.tessellate(0.5).faces)


def test_instances_are_in_their_places():
    model = deboor.read(SAMPLES / "assembly.igs")
    mesh = model.tessellate()
    assert len(model.instances) > 1
    for index, instance in enumerate(model.instances):
        for shape in set(mesh.shape_index[mesh.instance_index == index]):
            assert shape in instance.shapes
            own = mesh.faces[(mesh.instance_index == index) & (mesh.shape_index == shape)]
            surface = model.shapes[shape].spline.transform(instance.transform)
            assert surface.closest(mesh.vertices[own]).distances.max() < mesh.tolerance


@pytest.mark.parametrize(
    "outer, holes, area",
    [
        (None, [Curve.circle([0.5, 0.5], 0.25)], 16 - np.pi),
        (None, [Curve.circle([2, 2], 1).with_dimension(3)], 16 - np.pi),
        ([[0, 0], [1, 0], [0, 1]], np.array([[[0.1, 0.1], [0.35, 0.1], [0.1, 0.35]]]), 7.5),
        ([[1, 1, 0], [1, 3, 0], [3, 1, 0], [1, 1, 0]], [], 2),
        ([Curve.arc([0.5, 0], 0.5, [0, np.pi]), Curve.line([0, 0], [1, 0])], [], 2 * np.pi),
    ],
)
def test_trimmed_faces_from_arrays(outer, holes, area):
    face = Face(PLATE, outer, holes)
    assert as_trimesh(face.tessellate(1e-4)).area == pytest.approx(area, abs=1e-3)
    (shape,) = face.shapes
    assert (shape.kind, len(shape.holes)) == ("face", len(holes))
    again = Face(shape.spline, shape.outer, shape.holes, reversed=True).tessellate(1e-4)
    assert as_trimesh(again).area == pytest.approx(area, abs=1e-3)
    assert_close(again.normals[0], [0, 0, -1])


def test_faces_are_sewn_into_a_solid():
    lids = [Surface.plane([-2, -2, z], [4, 0, 0], [0, 4, 0]) for z in (0, 3)]
    lids = [Face(lid, Curve.circle([0.5, 0.5], 0.25)) for lid in lids]
    can = as_trimesh(Model([Surface.cylinder(1, 3), *lids]).tessellate(1e-4))
    assert can.is_volume and can.volume == pytest.approx(3 * np.pi, rel=1e-3)


def test_models_are_put_together_from_models_and_their_shapes():
    bracket = deboor.read(BRACKET)
    volume = as_trimesh(bracket.tessellate(0.05)).volume
    both = Model([Model(Surface.sphere(1), unit="cm"), bracket]).tessellate(0.005)
    assert both.unit == "cm" and set(both.instance_index) == {0, 1}
    assert as_trimesh(both).volume == pytest.approx(volume / 1000 + 4 * np.pi / 3, rel=2e-3)
    loose = pickle.loads(pickle.dumps(Model(bracket.shapes)))
    resewn = as_trimesh(loose.tessellate(0.05))
    assert resewn.is_volume and resewn.volume == pytest.approx(volume, rel=1e-3)


@pytest.mark.parametrize("extension", ["step", "json", "obj", "g2"])
def test_models_are_written_and_read(extension):
    Surface.torus(3, 1).write(Path(f"ring.{extension}"))
    (shape,) = deboor.read(f"ring.{extension}").shapes
    x, y, z = shape.spline.grid(9, 9).T
    assert_close(np.hypot(np.hypot(x, y) - 3, z), np.ones((9, 9)))


@pytest.mark.parametrize("extension", ["stl", "ply", "obj", "glb"])
def test_meshes_are_written(extension):
    Surface.sphere(1).tessellate(1e-3).write(f"ball.{extension}")
    assert trimesh.load_mesh(f"ball.{extension}").area == pytest.approx(4 * np.pi, rel=3e-3)


def test_what_a_format_cannot_hold():
    with pytest.warns(deboor.NoteWarning, match="cannot hold the curves"):
        Model([PLATE, Curve.circle([0, 0], 1)]).tessellate().write("both.stl")
    with pytest.raises(deboor.FileError, match=r"ring\.stl: .*only curves"):
        Curve.circle([0, 0], 1).tessellate().write("ring.stl")
    with pytest.raises(deboor.FileError, match=r"box\.step: "):
        PLATE.extrude([0, 0, 1]).write("box.step")
    assert os.listdir() == ["both.stl"]


def test_notes_are_warnings():
    Path("bad.step").write_text(BRACKET.read_text().replace("CYLINDRICAL_SURFACE", "NO_SURFACE", 1))
    with pytest.warns(deboor.NoteWarning, match=r"bad\.step: entity #\d+") as caught:
        model = deboor.read("bad.step")
    assert model.notes and caught[0].filename == __file__
    with pytest.warns(deboor.NoteWarning, match="has no area"):
        Model([PLATE, Surface.open_uniform(1, np.zeros((2, 2, 3)))]).tessellate()


@pytest.mark.parametrize(
    "path", [BRACKET, *sorted(SAMPLES.glob("*.*"))], ids=lambda path: path.name
)
def test_every_sample_is_read_or_refused_and_survives_a_pickle(path):
    if path.stem == "points":
        with pytest.raises(deboor.FileError, match=path.name):
            deboor.read(path)
        return
    warnings.simplefilter("ignore", deboor.NoteWarning)
    model = deboor.read(path)
    mesh, again = model.tessellate(), pickle.loads(pickle.dumps(model))
    assert (again.unit, again.notes) == (model.unit, model.notes)
    assert [(s.name, s.color) for s in again.shapes] == [(s.name, s.color) for s in model.shapes]
    mesh.write("first.glb")
    for other in (again.tessellate(), pickle.loads(pickle.dumps(mesh))):
        other.write("again.glb")
        assert Path("again.glb").read_bytes() == Path("first.glb").read_bytes()


def test_a_picture_shows_the_normals_of_a_sphere():
    sphere = Surface.sphere(1)
    view = {"mode": "normal", "eye": [5, 0, 0], "orthographic": True, "background": "transparent"}
    for drawn in (sphere, sphere.tessellate(1e-3)):
        image = drawn.render((81, 61), **view)
        assert image.pixels.shape == (61, 81, 4) and image.pixels[0, 0, 3] == 0
        assert abs(image.pixels[30, 40] - np.array([255, 127.5, 127.5, 255])).max() <= 2
        assert image.pixels[15, 40, 2] > 160 and image.pixels[30, 55, 1] > 160
    image.write("ball.png")
    assert np.array_equal(PIL.Image.open("ball.png"), np.asarray(image))


def test_options_change_the_picture():
    model = deboor.read(BRACKET)
    changes = [{}, {"azimuth": 100}, {"elevation": -20}, {"zoom": 2}, {"up": [0, 1, 0]}]
    changes += [{"edges": "none"}, {"iso_curves": 5}, {"control_net": True}, {"target": [9, 9, 9]}]
    changes += [{"section": [model.bounds().mean(0), [0, -1, 0]]}, {"background": "#102030"}]
    pictures = [model.render(96, **change).pixels for change in changes]
    assert len({pixels.tobytes() for pixels in pictures}) == len(changes)
    assert pictures[-1][0, 0].tolist() == [16, 32, 48, 255]


@pytest.mark.parametrize(
    "shown",
    [
        Curve.open_uniform(2, [0, 1e6, 0, 1e6]),
        Curve.circle([0, 0], 1),
        Surface.open_uniform(1, [[0, 1], [1, 0]]),
        PLATE.extrude([0, 0, 1]),
        deboor.CurveStack([0, 0, 1, 1], np.eye(6).reshape(6, 2, 3), 1),
        deboor.CurveStack([0, 0, 1, 1], [[0, 1e-3], [1e-3, 0]], 1),
        Face(PLATE, Curve.circle([0.5, 0.5], 0.4)),
        Model(Surface.torus(2, 1)),
        Surface.torus(2, 1).tessellate(),
    ],
    ids=repr,
)
def test_notebooks_get_a_picture(shown):
    pixels = np.asarray(PIL.Image.open(io.BytesIO(shown._repr_png_())), float)
    rows, columns = np.nonzero(abs(pixels - pixels[:, :1]).max(-1) > 20)
    assert np.ptp(rows) > 100 and np.ptp(columns) > 100
