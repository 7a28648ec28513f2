//! Closed solids whose surfaces meet in awkward ways. All face outward.

use std::f64::consts::{FRAC_PI_2, TAU};

use deboor::glam::{DAffine3, DVec3};
use deboor::model::Geometry;
use deboor::{Curve, Surface, demo};

pub fn surfaces_of(demo: &str) -> Vec<Surface> {
    let surface = |geometry: &Geometry| match geometry {
        Geometry::Face(face) => face.surface.clone(),
        _ => panic!("{demo} is not made of faces"),
    };
    demo::model(demo).unwrap().shapes().iter().map(|shape| surface(&shape.geometry)).collect()
}

/// The twisted block with borders that run against each other, degrees up to `degree`, and one
/// side in three pieces, whose corners lie part way along their neighbors' borders.
pub fn patchwork(degree: usize) -> Vec<Surface> {
    let mut sides = surfaces_of("solid");
    sides[0] = sides[0].reverse(0).unwrap().reverse(1).unwrap();
    sides[1] = sides[1].swap_axes(0, 1).unwrap().reverse(0).unwrap().elevate_degree(1, 1).unwrap();
    sides[2] = sides[2].elevate_degree(0, degree - 3).unwrap();
    sides[3] = sides[3].reparametrize(1, [-700.0, 13.0]).unwrap();
    let [first, rest] = sides.remove(4).split(0, 0.37).unwrap();
    sides.extend(rest.split(1, 0.81).unwrap());
    sides.push(first);
    sides
}

/// A rational tin with a pole at each end, whose lid has its seam `turn` away from the wall's.
pub fn tin(turn: f64) -> Vec<Surface> {
    let revolved = |[r, z]: [f64; 2], [to_r, to_z]: [f64; 2]| {
        let profile = Curve::line([r, 0.0, z], [to_r, 0.0, to_z]).unwrap();
        let surface = profile.revolve(DVec3::ZERO, DVec3::Z, [0.0, TAU]).unwrap();
        let middle = surface.domain().map(|[start, end]| start + 0.4 * (end - start));
        let is_outward =
            surface.normal(middle).unwrap().dot(surface.point_as(middle).unwrap()) > 0.0;
        if is_outward { surface } else { surface.reverse(0).unwrap() }
    };
    let lid = revolved([1.0, 0.5], [0.0, 0.8]).transform(DAffine3::from_rotation_z(turn)).unwrap();
    vec![revolved([0.0, -0.7], [1.0, -0.7]), revolved([1.0, -0.7], [1.0, 0.5]), lid]
}

/// Each with its name and its middle.
pub fn all() -> Vec<(&'static str, Vec<Surface>, DVec3)> {
    let far = DVec3::new(3e7, -1e7, 2e6);
    let moved = |surface: &Surface| surface.transform(DAffine3::from_translation(far)).unwrap();
    vec![
        ("block", surfaces_of("solid"), DVec3::ZERO),
        ("far patchwork", patchwork(6).iter().map(moved).collect(), far),
        ("patchwork of degree 25", patchwork(25), DVec3::ZERO),
        ("tin", tin(FRAC_PI_2), DVec3::ZERO),
        ("sphere", surfaces_of("sphere"), DVec3::ZERO),
    ]
}
