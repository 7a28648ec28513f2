//! A tessellated model as plain arrays, and as a model again.

use deboor::glam::{DAffine3, DVec3};
use deboor::io::{mesh_arrays, mesh_as_model};
use deboor::mesh::MeshedModel;
use deboor::model::{Appearance, Geometry, Instance, Model, Override, Shape};
use deboor::tessellate::{Options, Plan};
use deboor::{Curve, Surface};

const MIRRORED_AT: DVec3 = DVec3::new(5.0, 0.0, 0.0);
const RED: [f32; 3] = [1.0, 0.0, 0.0];

/// A face with no area, a line and a unit ball, placed as they are and then mirrored in red.
fn two_balls() -> MeshedModel {
    let shapes: [Shape; 3] = [
        Surface::open_uniform_net([1, 1], [2, 2], &[DVec3::ZERO; 4]).unwrap().into(),
        Curve::line(DVec3::ZERO, DVec3::X).unwrap().into(),
        Surface::sphere(1.0).unwrap().into(),
    ];
    let mut model = Model::from_iter(shapes);
    let mirror = DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0));
    let mut instance = Instance::new(0, DAffine3::from_translation(MIRRORED_AT) * mirror);
    instance.overrides.push(Override::new(2..3, Appearance::new(Some(RED), 0.0)));
    model.add_instance(instance).unwrap();
    Plan::new(&model, &Options::new().tolerance(0.01)).unwrap().mesh().unwrap()
}

#[test]
fn each_instance_is_a_copy_that_faces_outward() {
    let meshed = two_balls();
    let arrays = mesh_arrays(&meshed).unwrap();
    assert_eq!(arrays.shapes, vec![2; meshed.triangle_count()]);
    for (corners, &instance) in arrays.triangles.iter().zip(&arrays.instances) {
        let [a, b, c] = corners.map(|i| arrays.positions[i] - instance as f64 * MIRRORED_AT);
        assert!((b - a).cross(c - a).dot(a) > 0.0);
        assert!(arrays.normals[corners[0]].as_dvec3().distance(a) < 1e-5);
    }
    assert_eq!(arrays.polylines, [[DVec3::ZERO, DVec3::X], [MIRRORED_AT, MIRRORED_AT - DVec3::X]]);
}

#[test]
fn colors_follow_shapes_that_are_numbered_anew() {
    let meshed = two_balls();
    let model = mesh_as_model(&meshed).unwrap();
    let colors: Vec<_> = model.placed_shapes().map(|shape| shape.unwrap().color).collect();
    assert_eq!(colors, [None, None, None, Some(RED)]);
    let Geometry::Triangles(ball) = &model.shapes()[1].geometry else { panic!("no triangles") };
    assert_eq!(ball.corners().len(), meshed.stored_triangle_count());
}

#[test]
fn a_broken_mesh_is_an_error() {
    let mut meshed = two_balls();
    meshed.meshes[0].vertices.pop();
    assert!(mesh_arrays(&meshed).unwrap_err().to_string().contains("uses vertex"));
    assert!(mesh_as_model(&meshed).unwrap_err().to_string().contains("uses vertex"));
}
