//! Distances, areas and topology of a mesh.

use std::collections::{HashMap, HashSet};

use deboor::closest::Projector;
use deboor::glam::{DVec2, DVec3};
use deboor::mesh::Mesh;
use deboor::{Batch, Outside, Surface, cpu};

use crate::common::Random;

pub fn triangles(mesh: &Mesh) -> Vec<[DVec3; 3]> {
    let position = |index: u32| mesh.position(&mesh.vertices[index as usize]);
    mesh.triangles.iter().map(|corners| corners.map(position)).collect()
}

pub fn area(mesh: &Mesh) -> f64 {
    triangles(mesh).iter().map(|&[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
}

pub fn volume(mesh: &Mesh) -> f64 {
    triangles(mesh).iter().map(|&[a, b, c]| (a - mesh.origin).dot((b - a).cross(c - a)) / 6.0).sum()
}

/// Counts after merging the vertices whose positions have the same bits.
#[derive(Debug, PartialEq)]
pub struct Topology {
    pub open_edges: usize,
    pub euler: i64,
}

/// Also asserts that no triangle is collapsed and that neighbors are wound alike.
#[track_caller]
pub fn topology(mesh: &Mesh) -> Topology {
    let key = |index: u32| mesh.vertices[index as usize].position.to_array().map(f32::to_bits);
    let (mut points, mut edges) = (HashSet::new(), HashMap::new());
    for [a, b, c] in mesh.triangles.iter().map(|corners| corners.map(key)) {
        assert!(a != b && b != c && c != a, "a triangle is collapsed");
        points.extend([a, b, c]);
        for (from, to) in [(a, b), (b, c), (c, a)] {
            let uses: &mut [usize; 2] = edges.entry((from.min(to), from.max(to))).or_default();
            uses[usize::from(from < to)] += 1;
        }
    }
    for (&(from, to), &[a, b]) in &edges {
        let ends = [from, to].map(|end| end.map(f32::from_bits));
        assert!(a == b || a + b == 1, "{ends:?} is run {a} times one way and {b} the other");
    }
    let open_edges = edges.values().filter(|[a, b]| a + b == 1).count();
    Topology {
        open_edges,
        euler: (points.len() + mesh.triangles.len()) as i64 - edges.len() as i64,
    }
}

/// Asserts a closed, outward shell of a given Euler characteristic whose normals agree.
#[track_caller]
pub fn assert_solid(mesh: &Mesh, euler: i64) {
    assert_eq!(topology(mesh), Topology { open_edges: 0, euler });
    assert!(volume(mesh) > 0.0);
    assert_normals_agree(mesh);
}

#[track_caller]
pub fn assert_normals_agree(mesh: &Mesh) {
    for (corners, [a, b, c]) in mesh.triangles.iter().zip(triangles(mesh)) {
        for normal in corners.map(|index| mesh.vertices[index as usize].normal.as_dvec3()) {
            assert!((normal.length() - 1.0).abs() < 1e-5, "{normal} at {a} is no unit vector");
            assert!(normal.dot((b - a).cross(c - a)) > 0.0, "{normal} is behind {a} {b} {c}");
        }
    }
}

pub fn distance_to_segment(point: DVec3, a: DVec3, b: DVec3) -> f64 {
    let along = (point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
    point.distance(a.lerp(b, along.clamp(0.0, 1.0)))
}

fn distance_to_triangle(point: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let (e, f, p) = (b - a, c - a, point - a);
    let gram = e.dot(e) * f.dot(f) - e.dot(f).powi(2);
    let s = (f.dot(f) * p.dot(e) - e.dot(f) * p.dot(f)) / gram;
    let t = (e.dot(e) * p.dot(f) - e.dot(f) * p.dot(e)) / gram;
    let is_over = s >= 0.0 && t >= 0.0 && s + t <= 1.0;
    let inside = if is_over { p.distance(e * s + f * t) } else { f64::MAX };
    let sides = [(a, b), (b, c), (c, a)].map(|(from, to)| distance_to_segment(point, from, to));
    sides.into_iter().fold(inside, f64::min)
}

/// A tree of boxes over triangles.
pub struct Nearest {
    bounds: [DVec3; 2],
    children: Vec<Nearest>,
    leaves: Vec<[DVec3; 3]>,
}

impl Nearest {
    pub fn new(mut leaves: Vec<[DVec3; 3]>) -> Self {
        let widen = |[low, high]: [DVec3; 2], p: &DVec3| [low.min(*p), high.max(*p)];
        let bounds = leaves.as_flattened().iter().fold([DVec3::MAX, DVec3::MIN], widen);
        let (axis, mut children) = ((bounds[1] - bounds[0]).max_position(), Vec::new());
        if leaves.len() > 4 {
            let (middle, key) = (leaves.len() / 2, |[a, b, c]: &[DVec3; 3]| (a + b + c)[axis]);
            leaves.select_nth_unstable_by(middle, |a, b| key(a).total_cmp(&key(b)));
            children =
                vec![Self::new(leaves.split_off(middle)), Self::new(std::mem::take(&mut leaves))];
        }
        Self { bounds, children, leaves }
    }

    pub fn is_within(&self, point: DVec3, distance: f64) -> bool {
        point.clamp(self.bounds[0], self.bounds[1]).distance(point) <= distance
            && (self.leaves.iter().any(|&leaf| distance_to_triangle(point, leaf) <= distance)
                || self.children.iter().any(|child| child.is_within(point, distance)))
    }
}

pub fn points_at(surface: &Surface, parameters: &[DVec2]) -> Vec<DVec3> {
    let mut points = vec![DVec3::ZERO; parameters.len()];
    cpu::evaluate(surface, &Batch::points(parameters).outside(Outside::Clamp), &mut points)
        .unwrap();
    points
}

fn in_domain(surface: &Surface, uv: DVec2) -> DVec2 {
    let [u, v] = surface.domain();
    DVec2::new(u[0], v[0]) + uv * DVec2::new(u[1] - u[0], v[1] - v[0])
}

/// Asserts the tolerance both ways: at random points of each triangle and of the surface over it,
/// and on a grid over the parameters that `is_on_face`.
#[track_caller]
pub fn assert_within(
    mesh: &Mesh,
    surface: &Surface,
    tolerance: f64,
    is_on_face: impl Fn(DVec2) -> bool,
) {
    let (mut random, corners) = (Random(1), triangles(mesh));
    let (mut parameters, mut on_mesh) = (Vec::new(), Vec::new());
    for (indices, &[a, b, c]) in mesh.triangles.iter().zip(&corners) {
        let uv = indices.map(|i| in_domain(surface, mesh.vertices[i as usize].uv.as_dvec2()));
        for sample in 0..(30_000 / corners.len()).clamp(9, 300) {
            let mut weights = DVec3::from_slice(&random.values(3, 0.0, 1.0));
            weights[sample % 3] *= (sample / 3 % 2) as f64;
            let [x, y, z] = (weights / weights.element_sum()).to_array();
            parameters.push(uv[0] * x + uv[1] * y + uv[2] * z);
            on_mesh.push(a * x + b * y + c * z);
        }
    }
    let grid = (0..81 * 81).map(|i| DVec2::new((i / 81) as f64, (i % 81) as f64) / 80.0);
    parameters.extend(grid.map(|uv| in_domain(surface, uv)));
    let (on_surface, nearest) = (points_at(surface, &parameters), Nearest::new(corners));
    let projector = Projector::new(surface);
    for (index, (&uv, &point)) in parameters.iter().zip(&on_surface).enumerate() {
        let twin = on_mesh.get(index).copied();
        if twin.is_some_and(|twin| twin.distance(point) <= tolerance) {
            continue;
        }
        assert!(!is_on_face(uv) || nearest.is_within(point, tolerance), "the mesh misses {uv}");
        if let Some(twin) = twin.filter(|&twin| !reaches(surface, uv, twin, tolerance)) {
            let distance = projector.closest(twin).unwrap().distance;
            assert!(distance <= tolerance, "the mesh strays by {distance} near {uv}");
        }
    }
}

/// The quick try: whether damped Gauss-Newton steps from `uv` find the surface within `distance` of `target`.
fn reaches(surface: &Surface, mut uv: DVec2, target: DVec3, distance: f64) -> bool {
    let [low, high] = [0.0, 1.0].map(|end| in_domain(surface, DVec2::splat(end)));
    let (mut damping, mut here) = (1e-4, points_at(surface, &[uv])[0]);
    for _ in 0..8 {
        if here.distance(target) <= distance {
            return true;
        }
        let step = (high - low) * 1e-8 * (low.midpoint(high) - uv).signum();
        let near = points_at(surface, &[uv + step * DVec2::X, uv + step * DVec2::Y]);
        let (du, dv, rest) = ((near[0] - here) / step.x, (near[1] - here) / step.y, target - here);
        let (e, f, g) = (du.dot(du) * (1.0 + damping), du.dot(dv), dv.dot(dv) * (1.0 + damping));
        let move_by =
            DVec2::new(g * rest.dot(du) - f * rest.dot(dv), e * rest.dot(dv) - f * rest.dot(du));
        let next = (uv + move_by / (e * g - f * f).max(1e-300)).clamp(low, high);
        let there = points_at(surface, &[next])[0];
        if there.distance(target) < here.distance(target) {
            (uv, here, damping) = (next, there, damping / 4.0);
        } else {
            damping *= 8.0;
        }
    }
    false
}
