//! Trimmed faces, with the oddities that exporters write.

use std::f64::consts::PI;

use deboor::glam::{DAffine3, DVec2, DVec3, dvec2, dvec3};
use deboor::model::{Edge, Face, Loop, Model};
use deboor::tessellate::{Options, Plan, Problem};
use deboor::{Curve, Surface, io};

use crate::common::{Random, corpus};
use crate::measure::{self, Nearest, area, assert_solid, assert_within, points_at, topology};
use crate::surfaces::{random_surface, spindle};
use crate::{mesh, patch};

pub fn chain(curves: impl IntoIterator<Item = Curve>) -> Loop {
    Loop::new(curves.into_iter().map(|curve| Edge::new(curve).unwrap()).collect()).unwrap()
}

fn circle(center: DVec2, radius: f64) -> Loop {
    chain([Curve::circle(center, radius).unwrap()])
}

/// The last side is left as a gap.
fn polygon(corners: &[[f64; 2]]) -> Loop {
    chain([Curve::open_uniform(1, corners).unwrap()])
}

pub fn trimmed(surface: Surface, outer: Option<Loop>, holes: impl Into<Vec<Loop>>) -> Face {
    let mut face = Face::new(surface);
    (face.outer, face.holes) = (outer, holes.into());
    face
}

fn square() -> Surface {
    patch([1, 1], |u, v| dvec3(u, v, 0.0))
}

fn on_unit_square(surface: Surface) -> Surface {
    surface.reparametrize(0, [0.0, 1.0]).unwrap().reparametrize(1, [0.0, 1.0]).unwrap()
}

#[test]
fn random_trimmed_surfaces_hold_the_tolerance_inside_and_along_their_loops() {
    for seed in 100..124 {
        let (surface, mut random) = (on_unit_square(random_surface(seed)), Random(seed));
        let (middle, hole) = (DVec2::splat(0.5), DVec2::from_slice(&random.values(2, 0.35, 0.65)));
        let face = trimmed(surface.clone(), Some(circle(middle, 0.48)), [circle(hole, 0.2)]);
        let tolerance = [0.02, 0.002][(seed / 12 % 2) as usize];
        println!("seed {seed}");
        let mesh = mesh([face], tolerance);
        let is_on_face = |uv: DVec2| uv.distance(middle) <= 0.48 && uv.distance(hole) >= 0.2;
        assert_within(&mesh, &surface, tolerance, is_on_face);
        let turns = (0..2000).map(|i| DVec2::from_angle(f64::from(i) * PI / 1000.0));
        let rims: Vec<_> =
            turns.flat_map(|turn| [middle + turn * 0.48, hole + turn * 0.2]).collect();
        let nearest = Nearest::new(measure::triangles(&mesh));
        assert!(
            points_at(&surface, &rims).iter().all(|&point| nearest.is_within(point, tolerance))
        );
        assert!(mesh.vertices.iter().all(|vertex| vertex.uv.as_dvec2().distance(hole) > 0.1));
    }
}

#[test]
fn loops_may_run_either_way() {
    let forward = Curve::circle(DVec2::splat(0.5), 0.25).unwrap();
    let corners = [[0.1, 0.1], [0.9, 0.1], [0.9, 0.9], [0.1, 0.9]];
    for hole in [forward.reverse(0).unwrap(), forward] {
        for outer in [corners, [3, 2, 1, 0].map(|i| corners[i])] {
            let mesh =
                mesh([trimmed(square(), Some(polygon(&outer)), [chain([hole.clone()])])], 1e-4);
            assert!((area(&mesh) - (0.64 - PI / 16.0)).abs() < 2e-4);
            assert_eq!(topology(&mesh).euler, 0);
            assert!(mesh.vertices.iter().all(|vertex| vertex.normal.z == 1.0));
            measure::assert_normals_agree(&mesh);
        }
    }
}

#[test]
fn a_ring_narrower_than_the_tolerance_stays_a_ring() {
    let (outer, hole) = (circle(DVec2::splat(0.5), 0.4), circle(dvec2(0.5003, 0.5), 0.399));
    let mesh = mesh([trimmed(square(), Some(outer), [hole])], 0.02);
    assert_eq!(topology(&mesh).euler, 0);
    measure::assert_normals_agree(&mesh);
}

#[test]
fn a_hole_may_touch_the_outer_loop_or_hang_from_it_by_a_slit() {
    let touching = trimmed(square(), None, [circle(dvec2(0.5, 0.25), 0.25)]);
    assert!((area(&mesh([touching], 1e-4)) - (1.0 - PI / 16.0)).abs() < 2e-4);
    let outside = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]];
    let inside = [[0.25, 0.25], [0.25, 0.75], [0.75, 0.75], [0.75, 0.25], [0.25, 0.25]];
    let mesh = mesh([trimmed(square(), Some(polygon(&[outside, inside].concat())), [])], 1e-3);
    assert_eq!((area(&mesh), topology(&mesh).open_edges), (0.75, 8));
}

/// A unit cylinder closed by two discs, one of which starts its circle elsewhere.
pub fn can(wall: Option<Loop>) -> [Face; 3] {
    let lid = |z: f64, start: f64| {
        let plane = patch([1, 1], |u, v| dvec3(4.0 * u - 2.0, 4.0 * v - 2.0, z));
        let rim = Curve::arc(DVec2::splat(0.5), 0.25, [start, start + 2.0 * PI]).unwrap();
        trimmed(plane, Some(chain([rim])), [])
    };
    let side = on_unit_square(Surface::cylinder(1.0, 1.0).unwrap());
    [lid(0.0, 0.0), trimmed(side, wall, []), lid(1.0, 1.0)]
}

#[test]
fn loops_with_gaps_and_overshoots_along_a_seam_still_close() {
    assert_solid(&mesh(can(None), 1e-3), 2);
    let mut random = Random(2);
    for noise in [1e-9, 1e-6, 5e-5].repeat(8) {
        let corners = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y, DVec2::ZERO];
        let mut shaken =
            |corner: DVec2| corner + DVec2::from_slice(&random.values(2, -noise, noise));
        let sides = corners.windows(2).map(|c| Curve::line(shaken(c[0]), shaken(c[1])).unwrap());
        let mesh = mesh(can(Some(chain(sides))), 2e-3);
        assert_solid(&mesh, 2);
        assert!((measure::volume(&mesh) - PI).abs() < 0.01);
    }
}

#[test]
fn a_gap_wider_than_the_tolerance_is_closed_with_a_note_if_that_closes_the_shell() {
    let mut faces = can(None);
    faces[2] = faces[2].transform(DAffine3::from_translation(DVec3::Z * 0.004)).unwrap();
    let (model, options) = (Model::from_iter(faces.clone()), Options::new().tolerance(1e-3));
    let plan = Plan::new(&model, &options).unwrap();
    let problems: Vec<_> = plan.notes().iter().map(|note| (note.shape, note.problem)).collect();
    assert_eq!(problems, [(1, Problem::WideGap), (2, Problem::WideGap)]);
    assert_solid(&plan.mesh().unwrap().meshes[0], 2);
    let bottomless = mesh(faces[1..].to_vec(), 1e-3);
    assert!(
        bottomless.vertices.iter().all(|vertex| [0.0, 1.0, 1.004].contains(&vertex.position.z))
    );
}

#[test]
fn loops_through_poles_and_across_creases_close() {
    for surface in [Surface::sphere(1.0).unwrap(), spindle().swap_axes(0, 1).unwrap()] {
        let surface = on_unit_square(surface);
        let divide = [[0.4, 0.0], [0.7, 0.3], [0.2, 0.6], [0.6, 1.0]];
        let halves = [0.0, 1.0].map(|u| {
            let rest = Curve::open_uniform(1, &[divide[3], [u, 1.0], [u, 0.0], divide[0]]).unwrap();
            trimmed(surface.clone(), Some(chain([Curve::bezier(&divide).unwrap(), rest])), [])
        });
        for tolerance in [0.02, 0.001] {
            let mesh = mesh(halves.clone(), tolerance);
            assert_solid(&mesh, 2);
            assert_within(&mesh, &surface, tolerance, |_| true);
        }
    }
}

#[test]
fn a_face_that_cannot_be_meshed_is_named_and_the_rest_goes_on() {
    let flat_loop = trimmed(square(), Some(polygon(&[[0.0, 0.0], [1.0, 1.0]])), []);
    let line = Face::new(patch([1, 1], |u, v| DVec3::X * (u + v)));
    let stray_hole =
        trimmed(square(), Some(circle(dvec2(0.3, 0.3), 0.2)), [circle(dvec2(0.8, 0.8), 0.1)]);
    let mut model = Model::from_iter([flat_loop, line, stray_hole]);
    model.shapes_mut()[1].name = Some("rod".into());
    let plan = Plan::new(&model, &Options::new()).unwrap();
    let problems: Vec<_> = plan.notes().iter().map(|note| (note.shape, note.problem)).collect();
    assert_eq!(
        problems,
        [(0, Problem::NothingEnclosed), (1, Problem::NoArea), (2, Problem::LoopsCross)]
    );
    assert_eq!(plan.notes()[1].to_string(), "shape 1 (\"rod\") has no area, and is left out");
    assert!((area(&plan.mesh().unwrap().meshes[0]) - PI * 0.04).abs() < 1e-3);
}

#[test]
fn scribbled_loops_never_panic_and_never_vanish_unsaid() {
    let mut random = Random(21);
    for case in 0..150 {
        let mut scribble = || {
            let snap = |x: f64| if case % 2 == 0 { (x * 4.0).round() / 4.0 } else { x };
            let points: Vec<f64> = random.values(16, -0.1, 1.1).into_iter().map(snap).collect();
            chain([Curve::open_uniform(1 + case % 3, points.as_chunks::<2>().0).unwrap()])
        };
        let surface =
            on_unit_square(if case % 5 == 0 { spindle() } else { random_surface(case as u64) });
        let model = Model::from_iter([trimmed(surface, Some(scribble()), [scribble()])]);
        let plan = Plan::new(&model, &Options::new().tolerance(0.03)).unwrap();
        let mesh = plan.mesh().unwrap().meshes.remove(0);
        assert!(!mesh.triangles.is_empty() || !plan.notes().is_empty(), "case {case}");
        assert!(mesh.vertices.iter().all(|v| v.position.is_finite() && v.normal.is_normalized()));
    }
}

#[test]
fn real_parts_keep_their_area_and_close() {
    let Some(folder) = corpus() else { return };
    let (mut ours, mut theirs) = (0, 0);
    for row in std::fs::read_to_string(folder.join("meshes.tsv")).unwrap().lines().skip(1) {
        let row: Vec<&str> = row.split('\t').collect();
        println!("{}", row[0]);
        let (model, _) = io::read_model(folder.join(row[0])).unwrap();
        let plan = Plan::new(&model, &Options::new().tolerance(row[2].parse().unwrap())).unwrap();
        assert_eq!(plan.notes(), []);
        let meshed = plan.mesh().unwrap();
        let placed = meshed.instances.iter().map(|instance| &meshed.meshes[instance.part]);
        assert!(
            (placed.map(area).sum::<f64>() / row[4].parse::<f64>().unwrap() - 1.0).abs() < 0.02
        );
        assert!(row[3] == "no" || meshed.meshes.iter().all(|mesh| topology(mesh).open_edges == 0));
        (ours, theirs) =
            (ours + meshed.triangle_count(), theirs + row[6].parse::<usize>().unwrap());
    }
    assert!(ours * 10 <= theirs * 8, "{ours} triangles against {theirs}");
}

#[test]
fn real_parts_stay_closed_and_get_no_dearer_as_the_tolerance_loosens() {
    let Some(folder) = corpus() else { return };
    for row in std::fs::read_to_string(folder.join("meshes.tsv")).unwrap().lines().skip(1) {
        let row: Vec<&str> = row.split('\t').collect();
        let ((model, _), mut fewest) = (io::read_model(folder.join(row[0])).unwrap(), f64::MAX);
        for factor in [0.1, 1.0, 10.0, 30.0] {
            let options = Options::new().tolerance(factor * row[2].parse::<f64>().unwrap());
            let meshed = Plan::new(&model, &options).unwrap().mesh().unwrap();
            let is_closed = || meshed.meshes.iter().all(|mesh| topology(mesh).open_edges == 0);
            let count = meshed.triangle_count() as f64;
            assert!(
                (row[3] == "no" || is_closed()) && count <= 1.1 * fewest,
                "{} at {factor}",
                row[0]
            );
            fewest = fewest.min(count);
        }
    }
}

#[test]
fn a_hole_between_a_border_and_its_chord_stays_inside() {
    for step in 0..12 {
        let center = DVec2::splat(0.5) + 0.46 * DVec2::from_angle(0.13 * f64::from(step));
        let circles = [(DVec2::splat(0.5), 0.49), (center, 0.01)]
            .map(|(at, radius)| Curve::circle(at, radius).unwrap());
        let mut face = Face::new(Surface::plane(DVec3::ZERO, DVec3::X, DVec3::Y).unwrap());
        let [outer, hole] = circles.map(|circle| Loop::from_curves(&[circle]).unwrap());
        (face.outer, face.holes) = (Some(outer), vec![hole]);
        let model = Model::from_iter([face]);
        let plan = Plan::new(&model, &Options::new().tolerance(0.08)).unwrap();
        let mesh = plan.mesh().unwrap().meshes.remove(0);
        let corners = mesh
            .triangles
            .iter()
            .map(|corners| corners.map(|i| mesh.vertices[i as usize].position));
        assert!(corners.into_iter().all(|[a, b, c]| (b - a).cross(c - a).z > 0.0), "{step}");
        // A disc with one hole has as many triangles as border vertices.
        assert!(plan.notes().is_empty() && mesh.triangles.len() == mesh.vertices.len(), "{step}");
    }
}
