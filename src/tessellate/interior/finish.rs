//! From triangles that hold to a patch that is ready for its vertices to be evaluated.

use std::collections::HashMap;

use glam::{DVec2, DVec3, Vec3};

use super::{Facets, Job};
use crate::tessellate::Problem;
use crate::tessellate::border::BorderPoint;

/// The normal of an exact pole is taken this far towards the middle of a triangle at it.
const POLE_INSET: f64 = 1e-5;
/// That of a pole that is only nearly a point is taken this many times its size away.
const POLE_CLEARANCE: f64 = 100.0;

/// The mesh of one sheet, but for what the device evaluates.
#[derive(Debug)]
pub struct Patch {
    /// The parameters of each vertex.
    pub uv: Vec<DVec2>,
    /// Anticlockwise in the parameter plane.
    pub triangles: Vec<[u32; 3]>,
    /// The vertices that share their position with others, and that position, from the origin.
    pub shared: Vec<(u32, Vec3)>,
    /// The vertices at poles, and their normals.
    pub poles: Vec<(u32, Vec3)>,
    /// Six times the volume between the triangles and the origin, if it was wanted.
    pub volume: f64,
    pub problem: Option<Problem>,
}

pub fn finish(job: Job<'_>, mut facets: Facets) -> Result<Patch, Problem> {
    facets.triangles.append(&mut facets.slivers);
    let mut rounded: Vec<Vec3> =
        facets.positions.iter().map(|p| (p - job.origin).as_vec3()).collect();
    if !rounded.iter().all(|position| position.is_finite()) {
        return Err(Problem::IllConditioned);
    }
    let count = facets.triangles.len();
    facets.triangles.retain(|&[a, b, c]| {
        let [a, b, c] = [rounded[a as usize], rounded[b as usize], rounded[c as usize]];
        a != b && b != c && c != a
    });
    if facets.triangles.is_empty() {
        return Err(if count == 0 { Problem::NothingEnclosed } else { Problem::NoArea });
    }
    let volume = |&corners: &[u32; 3]| {
        let [a, b, c] = facets.positions_of(corners).map(|position| position - job.origin);
        a.dot((b - a).cross(c - a))
    };
    let volume = if job.wants_volume { facets.triangles.iter().map(volume).sum() } else { 0.0 };
    let mut shared: Vec<u32> = (0..job.border.points.len() as u32).collect();
    let mut poles = pole_normals(job, &mut facets, &mut shared, &mut rounded);
    if job.sheet.lattice.has_creases() {
        split_creases(job, &mut facets, &mut shared, &mut rounded);
    }
    let mut shared = shared.into_iter().map(|i| (i, rounded[i as usize])).collect();
    if job.sheet.is_trimmed || count > facets.triangles.len() || !poles.is_empty() {
        drop_unused(&mut facets, [&mut shared, &mut poles]);
    }
    let Facets { uv, triangles, problem, .. } = facets;
    let strays = |point: &BorderPoint| job.limits.sampled_near(point.moved) > job.limits.promised;
    let is_wide = job.limits.closing_gap.is_some() && job.border.points.iter().any(strays);
    let problem = problem.or(is_wide.then_some(Problem::WideGap));
    Ok(Patch { uv, triangles, shared, poles, volume, problem })
}

/// Gives each triangle at a pole a vertex of its own there, with the normal from its direction.
fn pole_normals(
    job: Job<'_>,
    facets: &mut Facets,
    shared: &mut Vec<u32>,
    rounded: &mut Vec<Vec3>,
) -> Vec<(u32, Vec3)> {
    let (points, mut poles) = (&job.border.points, Vec::new());
    let moved = points.iter().filter(|point| point.is_pole).map(|point| point.moved);
    let Some(size) = moved.reduce(f64::max) else { return poles };
    for triangle in 0..facets.triangles.len() {
        let corners = facets.triangles[triangle];
        for (corner, vertex) in corners.into_iter().enumerate() {
            let Some(pole) = points.get(vertex as usize).filter(|point| point.is_pole) else {
                continue;
            };
            let ([a, b, c], [p, q, r]) = (facets.uv_of(corners), facets.positions_of(corners));
            let reach = pole.position.distance((p + q + r) / 3.0);
            let inset = (POLE_CLEARANCE * size / reach).clamp(POLE_INSET, 1.0);
            let uv = pole.uv.lerp((a + b + c) / 3.0, inset);
            let normal = job
                .sheet
                .probe
                .normal(uv)
                .normalize_or((q - p).cross(r - p).normalize_or(DVec3::Z));
            let copy = facets.add_vertex(uv, pole.position);
            rounded.push(rounded[vertex as usize]);
            shared.push(copy);
            poles.push((copy, normal.as_vec3()));
            facets.triangles[triangle][corner] = copy;
        }
    }
    poles
}

/// Gives the triangles before a crease their own vertices on it, just before the knot.
fn split_creases(
    job: Job<'_>,
    facets: &mut Facets,
    shared: &mut Vec<u32>,
    rounded: &mut Vec<Vec3>,
) {
    let mut copies: HashMap<(u32, [bool; 2]), u32> = HashMap::new();
    for triangle in 0..facets.triangles.len() {
        let uvs @ [a, b, c] = facets.uv_of(facets.triangles[triangle]);
        let centroid = (a + b + c) / 3.0;
        for (corner, uv) in uvs.into_iter().enumerate() {
            let is_before = [0, 1].map(|axis| {
                centroid[axis] < uv[axis] && job.sheet.lattice.stations[axis].is_crease(uv[axis])
            });
            if is_before == [false; 2] {
                continue;
            }
            let vertex = facets.triangles[triangle][corner];
            facets.triangles[triangle][corner] =
                *copies.entry((vertex, is_before)).or_insert_with(|| {
                    let before = DVec2::select(is_before.into(), uv.map(f64::next_down), uv);
                    let copy = facets.add_vertex(before, facets.positions[vertex as usize]);
                    rounded.push(rounded[vertex as usize]);
                    shared.extend([vertex, copy]);
                    copy
                });
        }
    }
    shared.sort_unstable();
    shared.dedup();
}

/// Renumbers the vertices without those that no triangle uses.
fn drop_unused(facets: &mut Facets, lists: [&mut Vec<(u32, Vec3)>; 2]) {
    let mut numbers = vec![None; facets.uv.len()];
    facets.triangles.as_flattened().iter().for_each(|&vertex| numbers[vertex as usize] = Some(0));
    let mut count = 0;
    for (old, number) in numbers.iter_mut().enumerate().filter(|(_, number)| number.is_some()) {
        facets.uv[count] = facets.uv[old];
        *number = Some(count as u32);
        count += 1;
    }
    facets.uv.truncate(count);
    for vertex in facets.triangles.as_flattened_mut() {
        *vertex = numbers[*vertex as usize].unwrap_or(0);
    }
    for list in lists {
        list.retain_mut(|(vertex, _)| numbers[*vertex as usize].map(|new| *vertex = new).is_some());
    }
}
