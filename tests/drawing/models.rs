//! The tessellator's buffers for trimmed faces, curves and instances, held against the exact model.

use deboor::closest::Projector;
use deboor::glam::{DAffine3, DVec2, DVec3};
use deboor::model::{Face, Geometry, Instance, Loop, Model};
use deboor::render::{
    Camera, Edges, ModelVertex, RenderError, Tessellator, TessellatorOptions, View,
};
use deboor::tessellate::{Options, Plan};
use deboor::{Curve, Surface};

use crate::common::Random;
use crate::corpus::overview;
use crate::frame::{Judge, matrix_of};
use crate::{on_each_device, trimmed};

const ROOM: usize = 200_000;
const PIXELS: u32 = 600;

type Frame = crate::frame::Frame<ModelVertex>;

fn view(camera: &Camera) -> View {
    View::new(matrix_of(camera), [PIXELS; 2])
}

fn position(vertex: &ModelVertex) -> DVec3 {
    vertex.vertex.position.as_dvec3()
}

#[test]
fn trimmed_solids_close_bit_for_bit_in_any_room() {
    let solids = trimmed::all();
    on_each_device(|context| {
        for (name, model, characteristic) in &solids {
            for (room, error) in [(ROOM, 0.05), (ROOM, 0.7), (ROOM, 30.0), (3000, 0.01), (0, 0.5)] {
                let tessellator =
                    Tessellator::new(context, TessellatorOptions::model(model).capacity(room))
                        .unwrap();
                let frame =
                    Frame::of(context, &tessellator, view(&overview(model)).pixel_error(error));
                assert_eq!(frame.characteristic(), Some(*characteristic), "{name} at {error}");
                assert_eq!(frame.statistics.coarsening > 1.0, room < ROOM, "{name} at {error}");
                assert!(frame.vertices.iter().all(
                    |it| it.vertex.normal.is_normalized() && it.flags == ModelVertex::ON_SOLID
                ));
            }
        }
    });
}

#[test]
fn a_whole_view_takes_few_more_triangles_than_the_cpu() {
    // A lone cone takes up to five times as many, as docs/rendering.md says.
    let solids: Vec<_> = trimmed::all().into_iter().filter(|(name, ..)| *name != "wedge").collect();
    on_each_device(|context| {
        for (name, model, _) in &solids {
            let (tessellator, camera) = (
                Tessellator::new(context, TessellatorOptions::model(model).capacity(ROOM)).unwrap(),
                overview(model),
            );
            for error in [1.0, 0.5, 0.3, 0.1] {
                let options = Options::new().tolerance(error * camera.height() / f64::from(PIXELS));
                let on_cpu = Plan::new(model, &options).unwrap().placed_triangle_count();
                let on_gpu = Frame::of(context, &tessellator, view(&camera).pixel_error(error))
                    .triangles
                    .len();
                println!("{name} at {error}: {on_gpu} against {on_cpu}");
                assert!(on_gpu <= 3 * on_cpu, "{name} at {error}: {on_gpu} against {on_cpu}");
            }
        }
    });
}

/// A face of a random rational surface, inside a wavy loop of a degree and outside a circle.
fn random_face(random: &mut Random, degrees: [usize; 2], loop_degree: usize) -> Model {
    let surface: Surface = random.spline(degrees, degrees.map(|degree| degree + 2), 3, true);
    let flat = |axis: usize, index: usize| index as f64 / (surface.sizes()[axis] - 1) as f64;
    let lifted = surface.control_points_as::<DVec3>().unwrap().into_iter().enumerate().map(
        |(index, point)| {
            DVec3::new(
                flat(0, index / surface.sizes()[1]),
                flat(1, index % surface.sizes()[1]),
                0.0,
            ) + 0.03 * point
        },
    );
    let knots = degrees.map(|degree| deboor::Knots::open_uniform(degree, degree + 2).unwrap());
    let surface = Surface::new(knots, &lifted.collect::<Vec<_>>())
        .unwrap()
        .with_weights(surface.weights().unwrap())
        .unwrap();
    let corner = |index: usize| {
        DVec2::ONE + random.uniform(0.6, 0.95) * DVec2::from_angle(0.698 * index as f64)
    };
    let mut corners: Vec<DVec2> = (0..9).map(corner).collect();
    corners.extend_from_within(..loop_degree);
    let outer =
        Curve::new(deboor::Knots::uniform(loop_degree, corners.len()).unwrap(), &corners).unwrap();
    let mut face = Face::new(surface);
    face.outer = Some(Loop::from_curves(&[outer]).unwrap());
    face.holes.push(Loop::from_curves(&[Curve::circle(DVec2::splat(1.1), 0.3).unwrap()]).unwrap());
    Model::from_iter([face])
}

#[test]
fn faces_stay_within_the_error_at_every_zoom() {
    let mut random = Random(3);
    let faces = [([1, 1], 1), ([2, 3], 2), ([5, 2], 3), ([7, 9], 5)]
        .map(|(degrees, of_loop)| random_face(&mut random, degrees, of_loop));
    let models: Vec<Model> =
        trimmed::all().into_iter().map(|(_, model, _)| model).chain(faces).collect();
    let judges: Vec<_> =
        models.iter().map(|model| std::cell::RefCell::new(Judge::new(model))).collect();
    on_each_device(|context| {
        for (number, (model, judge)) in models.iter().zip(&judges).enumerate() {
            let (tessellator, whole) = (
                Tessellator::new(context, TessellatorOptions::model(model).capacity(ROOM)).unwrap(),
                overview(model),
            );
            let (first, mut random) =
                (Frame::of(context, &tessellator, view(&whole).edges(Edges::All)), Random(7));
            let mut worst = 0.0f64;
            for zoom in [1.0, 30.0, 30.0, 1000.0, 1000.0] {
                let mut camera = whole;
                camera.target = position(
                    &first.vertices[first.segments[random.below(first.segments.len())][0] as usize],
                );
                camera.zoom(zoom);
                let frame = Frame::of(context, &tessellator, view(&camera));
                let (error, shape) =
                    judge.borrow_mut().error((&frame, DVec3::ZERO), (&camera, PIXELS), (60, false));
                assert!(
                    error <= 0.5 && frame.statistics.coarsening == 1.0,
                    "{number}, {shape} at {zoom}: {error}"
                );
                worst = worst.max(error);
            }
            assert!(worst > 0.1, "{number}: {worst}");
        }
    });
}

#[test]
fn curves_of_any_degree_stay_within_the_error() {
    on_each_device(|context| {
        let mut random = Random(11);
        for degree in [1, 2, 3, 6, 25] {
            let curve: Curve = random.spline([degree], [degree + 4], 3, degree != 3);
            let (model, projector) = (Model::from_iter([curve.clone()]), Projector::new(&curve));
            let tessellator =
                Tessellator::new(context, TessellatorOptions::model(&model).capacity(ROOM))
                    .unwrap();
            for zoom in [1.0, 30.0, 1000.0] {
                let mut camera = overview(&model);
                camera.target = curve.point_as(random.parameters(&curve, 3)[2]).unwrap();
                camera.zoom(zoom);
                let frame = Frame::of(context, &tessellator, view(&camera));
                let ends = frame
                    .segments
                    .iter()
                    .map(|ends| ends.map(|end| position(&frame.vertices[end as usize])));
                let (mut nearest, allowed) = (f64::MAX, 0.5 * camera.height() / f64::from(PIXELS));
                for [a, b] in ends {
                    let along =
                        ((camera.target - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0);
                    nearest = nearest.min(a.lerp(b, along).distance(camera.target));
                    let is_near =
                        a.distance(camera.target) < camera.height().min(0.1 * camera.distance);
                    assert!(
                        !is_near
                            || projector.closest(a.midpoint(b)).unwrap().distance <= 1.1 * allowed
                    );
                }
                assert!(
                    nearest <= allowed && frame.triangles.is_empty(),
                    "degree {degree} at {zoom}"
                );
            }
        }
    });
}

#[test]
fn edges_are_borders_between_faces_and_no_seams() {
    let bead = trimmed::bead();
    on_each_device(|context| {
        let tessellator =
            Tessellator::new(context, TessellatorOptions::model(&bead).capacity(ROOM)).unwrap();
        let frame = Frame::of(context, &tessellator, view(&overview(&bead)));
        let ends = || {
            frame
                .segments
                .iter()
                .map(|ends| ends.map(|end| position(&frame.vertices[end as usize])))
        };
        assert!(ends().flatten().all(|end| (end.z.abs() - 0.8).abs() < 1e-6));
        // Two rims, each on two faces.
        let length: f64 = ends().map(|[a, b]| a.distance(b)).sum();
        assert!(
            (length / (4.0 * std::f64::consts::TAU * trimmed::BORE) - 1.0).abs() < 2e-3,
            "{length}"
        );
        assert!(
            Frame::of(context, &tessellator, view(&overview(&bead)).edges(Edges::None))
                .segments
                .is_empty()
        );
    });
}

/// Beads in a square of so many a side, 3 apart. Every other one is mirrored.
pub fn beads(side: usize) -> Model {
    let mut model = Model::new();
    let part = model.add_part(None, trimmed::bead().shapes().to_vec());
    for index in 0..side * side {
        let place = DAffine3::from_translation(
            3.0 * DVec3::new((index % side) as f64, (index / side) as f64, 0.0),
        );
        let mirror =
            DAffine3::from_scale(DVec3::new(1.0, 1.0, if index % 2 == 1 { -1.0 } else { 1.0 }));
        model.add_instance(Instance::new(part, place * mirror)).unwrap();
    }
    model
}

#[test]
fn each_instance_has_its_own_detail_and_moves_alone() {
    let model = beads(2);
    on_each_device(|context| {
        let (tessellator, camera) = (
            Tessellator::new(context, TessellatorOptions::model(&model).capacity(ROOM)).unwrap(),
            overview(&model),
        );
        let frame = || Frame::of(context, &tessellator, view(&camera).pixel_error(0.1));
        let of = |frame: &Frame, instance| {
            frame.corners().filter(|corners| corners[0].instance == instance).collect::<Vec<_>>()
        };
        let (before, shrunk) = (frame(), DAffine3::from_scale(DVec3::new(0.1, -0.2, 0.1)));
        tessellator.set_transform(1, shrunk).unwrap();
        tessellator.set_visible(2, false).unwrap();
        let after = frame();
        assert!(of(&after, 0) == of(&before, 0) && of(&after, 2).is_empty());
        assert!((1..of(&before, 1).len() / 3).contains(&of(&after, 1).len()));
        // The normals of an ellipsoid, and triangles that turn the same way.
        for corners @ [a, b, c] in of(&after, 1).into_iter().filter(|corners| corners[0].shape == 0)
        {
            let outward = (position(&a) / DVec3::new(0.01, 0.04, 0.01)).normalize();
            assert!(a.vertex.normal.as_dvec3().distance(outward) < 1e-3, "{corners:?}");
            assert!(
                (position(&b) - position(&a)).cross(position(&c) - position(&a)).dot(outward) > 0.0
            );
        }
        tessellator.set_transform(1, model.instances()[1].transform).unwrap();
        tessellator.set_visible(2, true).unwrap();
        assert!(frame() == before && before.characteristic() == Some(0));

        let refusals = [
            tessellator.set_transform(0, DAffine3::ZERO),
            tessellator.set_transform(0, DAffine3::NAN),
        ];
        assert!(refusals.iter().all(|refusal| matches!(refusal, Err(RenderError::Invalid { .. }))));
        assert!(tessellator.set_visible(4, true).is_err() && frame() == before);
    });
}

#[test]
fn a_crowd_takes_the_same_dispatches_and_gives_cells_to_what_is_near() {
    let model = beads(30);
    on_each_device(|context| {
        let [one, crowd] = [&beads(1), &model].map(|model| {
            Tessellator::new(context, TessellatorOptions::model(model).capacity(40_000)).unwrap()
        });
        assert_eq!(one.dispatch_count(), crowd.dispatch_count());
        assert!(
            one.proxies().is_none()
                && crowd.proxies().is_some()
                && crowd.buffer_bytes() < 3 * one.buffer_bytes()
        );
        let mut camera = overview(&model);
        let whole = Frame::of(context, &crowd, view(&camera)).statistics;
        assert!(whole.coarsening == 1.0 && whole.proxy_triangle_count == whole.triangle_count);
        assert!(whole.triangle_count > 900 * 50 && whole.triangle_count.is_multiple_of(900));

        camera.target = DVec3::new(45.6, 45.0, 0.8);
        camera.zoom(1000.0);
        let close = Frame::of(context, &crowd, view(&camera));
        assert!(close.statistics.coarsening == 1.0 && close.statistics.proxy_triangle_count == 0);
        let error =
            Judge::new(&model).error((&close, DVec3::ZERO), (&camera, PIXELS), (60, false)).0;
        assert!(0.01 < error && error <= 0.5, "{error}");
    });
}

#[test]
fn given_triangles_come_through_with_their_outline() {
    let points = vec![DVec3::ZERO, DVec3::X, DVec3::new(1.0, 1.0, 0.0), DVec3::Y];
    let square = deboor::model::Triangles::new(points, vec![[0, 1, 2], [0, 2, 3]]).unwrap();
    let model = Model::from_iter([Geometry::Triangles(square)]);
    on_each_device(|context| {
        let tessellator =
            Tessellator::new(context, TessellatorOptions::model(&model).capacity(100)).unwrap();
        let frame = Frame::of(context, &tessellator, view(&overview(&model)).edges(Edges::All));
        assert_eq!((frame.triangles.len(), frame.segments.len()), (2, 4));
        assert!(
            frame.vertices.iter().all(|it| it.vertex.normal.as_dvec3().distance(DVec3::Z) < 2e-3)
        );
    });
}
