//! Closed solids with trimmed faces, each about 1 in radius.

use std::f64::consts::TAU;

use deboor::glam::{DAffine3, DVec2, DVec3};
use deboor::heal::{Border, FaceBuilder};
use deboor::model::{Analytic, Face, Geometry, Loop, Model};
use deboor::{Curve, io};

use crate::solids;

/// The radius of the bead's bore.
pub const BORE: f64 = 0.6;

fn ring(radius: f64, height: f64) -> Curve {
    Curve::circle(DVec2::ZERO, radius)
        .unwrap()
        .transform(DAffine3::from_translation(height * DVec3::Z))
        .unwrap()
}

fn between(surface: Analytic, rings: &[Curve]) -> Face {
    let add = |face: FaceBuilder, ring: &Curve| face.border(Border::in_space([ring.clone()]));
    rings.iter().fold(FaceBuilder::analytic(surface), add).build().unwrap().faces.remove(0)
}

/// The unit ball, bored along z. The seams of its two faces do not meet.
pub fn bead() -> Model {
    let rings = [ring(BORE, -0.8), ring(BORE, 0.8).reverse(0).unwrap()];
    let ball = Analytic::Sphere { frame: DAffine3::IDENTITY, radius: 1.0 };
    let bore = Analytic::Cylinder { frame: DAffine3::from_rotation_z(0.3), radius: BORE };
    Model::from_iter([between(ball, &rings), between(bore, &rings)])
}

/// A cone with its tip, cut off askew.
fn wedge() -> Model {
    let slant = |angle: f64| {
        let direction = DVec2::from_angle(angle);
        let height = 1.0 / (1.0 + 0.4 * direction.x);
        (0.7 * height * direction).extend(height - 0.7)
    };
    let circle = Curve::circle(DVec2::ZERO, 1.0).unwrap();
    // A projective map takes the circle's net to the ellipse's.
    let (mut points, mut weights) = (Vec::new(), Vec::new());
    for (point, weight) in
        circle.control_points_as::<DVec2>().unwrap().into_iter().zip(circle.weights().unwrap())
    {
        let depth = 1.0 + 0.4 * point.x;
        points.push((0.7 * point).extend(1.0) / depth - 0.7 * DVec3::Z);
        weights.push(weight * depth);
    }
    let rim = Curve::new(circle.knots().clone(), &points).unwrap().with_weights(weights).unwrap();
    let cone = Analytic::Cone {
        frame: DAffine3::from_translation(-0.7 * DVec3::Z),
        radius: 0.0,
        slope: 0.7,
    };
    let [a, b, c] = [0.0, 1.0, 2.0].map(|third| slant(third * TAU / 3.0));
    let (x, z) = ((b - a).normalize(), (b - a).cross(c - a).normalize());
    let plane = Analytic::Plane { frame: DAffine3::from_cols(x, z.cross(x), z, a) };
    Model::from_iter([cone, plane].map(|surface| between(surface, std::slice::from_ref(&rim))))
}

/// The twisted block with one side of a high degree, in which a round plug lies next to the border.
fn plugged(degree: usize) -> Model {
    let mut sides = solids::surfaces_of("solid");
    let side = sides.remove(2).elevate_degree(0, degree - 3).unwrap();
    let side = side.reparametrize(0, [0.0, 1.0]).unwrap().reparametrize(1, [0.0, 1.0]).unwrap();
    let rim = Loop::from_curves(&[Curve::circle(DVec2::new(0.31, 0.45), 0.3).unwrap()]).unwrap();
    let (mut pierced, mut plug) = (Face::new(side.clone()), Face::new(side));
    (pierced.holes, plug.outer) = (vec![rim.clone()], Some(rim));
    Model::from_iter(sides.into_iter().map(Face::new).chain([pierced, plug]))
}

fn bracket() -> Model {
    let model =
        io::read_model(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/bracket.step")).unwrap().0;
    let [low, high] = model.bounds().unwrap();
    let scale = DAffine3::from_scale(DVec3::splat(2.0 / low.distance(high)));
    let map = scale * DAffine3::from_translation(-low.midpoint(high));
    let moved = |geometry: &Geometry| geometry.transform(map).unwrap();
    model.shapes().iter().map(|shape| moved(&shape.geometry)).collect()
}

/// Each with its name and its Euler characteristic.
pub fn all() -> Vec<(&'static str, Model, i64)> {
    vec![
        ("bead", bead(), 0),
        ("wedge", wedge(), 2),
        ("plugged", plugged(3), 2),
        ("plugged, of degree 25", plugged(25), 2),
        ("bracket", bracket(), -10),
    ]
}
