//! From triangles that hold to a mesh that is ready for its vertices to be evaluated.

use std::cell::OnceCell;
use std::collections::HashMap;

use glam::{DVec2, DVec3, Vec3};

use super::base::BaseMesh;
use super::facets::Facets;
use super::job::Job;
use crate::sort::Arrange;
use crate::tessellate::boundary::BoundaryPoint;
use crate::tessellate::error::Problem;
use crate::tessellate::segments::Segment;

/// The normal of an exact pole is taken this far towards the middle of a triangle at it.
const POLE_INSET: f64 = 1e-5;
/// That of a pole that is only nearly a point is taken this many times its size away.
const POLE_CLEARANCE: f64 = 100.0;
/// The area that a sheet has lost is judged by about this many of its triangles.
const AREA_SAMPLES: usize = 64;

/// The mesh of one sheet, but for what the device evaluates.
#[derive(Debug)]
pub struct FaceMesh {
    /// The parameters of each vertex.
    pub uv: Box<[DVec2]>,
    /// Anticlockwise in the parameter plane.
    pub triangles: Box<[[u32; 3]]>,
    /// The vertices that share their position with others, and that position, from the origin.
    pub shared: Box<[(u32, Vec3)]>,
    /// The vertices at poles, and their normals.
    pub poles: Box<[(u32, Vec3)]>,
    /// The one normal of a plane whose vertices are all shared, which leaves nothing to evaluate.
    pub normal: Option<Vec3>,
    /// Six times the volume between the triangles and the origin, if the shell is closed.
    pub volume: f64,
    pub problem: Option<Problem>,
    /// The same triangles for a shader to refine, if the limits ask for that.
    #[cfg_attr(not(feature = "gpu"), allow(dead_code, reason = "only the renderer asks for one"))]
    pub base: Option<Box<BaseMesh>>,
}

pub fn finish(job: Job<'_>, mut facets: Facets) -> Result<(FaceMesh, Vec<Segment>), Problem> {
    facets.triangles.append(&mut facets.slivers);
    // Adding zero makes one position of the two zeros, as every reader of the mesh will.
    let round = |position: &DVec3| (position - job.origin).as_vec3() + 0.0;
    let mut rounded: Vec<Vec3> = facets.positions.iter().map(round).collect();
    if !rounded.iter().all(|position| position.is_finite()) {
        return Err(Problem::IllConditioned);
    }
    let (count, is_area_lost) = (facets.triangles.len(), is_area_lost(job, &facets, &rounded));
    let is_all_boundary = facets.uv.len() == job.boundary.points.len();
    let mut shared: Vec<u32> = (0..job.boundary.points.len() as u32).collect();
    facets.triangles.retain(|corners| {
        let [a, b, c] = corners.map(|corner| rounded[corner as usize]);
        let is_whole = a != b && b != c && c != a;
        // Its neighbors close over it only if no device parts the corners that have met.
        shared.extend(
            corners.iter().filter(|&&i| !is_whole && i as usize >= job.boundary.points.len()),
        );
        is_whole
    });
    if facets.triangles.is_empty() {
        return Err(if count == 0 { Problem::NothingEnclosed } else { Problem::NoArea });
    }
    let volume = |&corners: &[u32; 3]| {
        let [a, b, c] = facets.positions_of(corners).map(|position| position - job.origin);
        a.dot((b - a).cross(c - a))
    };
    let volume = if job.is_closed { facets.triangles.iter().map(volume).sum() } else { 0.0 };
    let mut poles = pole_normals(job, &mut facets, &mut shared, &mut rounded);
    let has_creases = job.survey.lattice.has_creases();
    if has_creases {
        split_creases(job, &mut facets, &mut shared, &mut rounded);
    }
    let mut shared = shared.into_iter().map(|i| (i, rounded[i as usize])).collect();
    let mut numbers = None;
    if job.survey.is_trimmed || has_creases || count > facets.triangles.len() || !poles.is_empty() {
        numbers = Some(drop_unused(&mut facets, [&mut shared, &mut poles]));
    }
    let segments = segments(job, &rounded, &shared, numbers.as_deref());
    let strays = |point: &BoundaryPoint| job.limits.is_wide_gap(point.moved);
    let problem = (facets.problem).or(is_area_lost.then_some(Problem::AreaLost)).or(job
        .boundary
        .points
        .iter()
        .any(strays)
        .then_some(Problem::WideGap));
    let is_settled = job.survey.is_flat() && is_all_boundary;
    let normal = is_settled.then(|| job.survey.probe.normal(job.survey.window.center()).as_vec3());
    let (uv, triangles) = (facets.uv.into(), facets.triangles.into());
    let mesh = FaceMesh {
        uv,
        triangles,
        shared: shared.into(),
        poles: poles.into(),
        normal,
        volume,
        problem,
        base: None,
    };
    Ok((mesh, segments))
}

/// Whether sewing and rounding have left the triangles far less area than they had on the surface.
fn is_area_lost(job: Job<'_>, facets: &Facets, rounded: &[Vec3]) -> bool {
    let area = |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a).length();
    let on_surface = |vertex: u32| match job.boundary.points.get(vertex as usize) {
        Some(point) => point.on_surface,
        None => facets.positions[vertex as usize],
    };
    let some = facets.triangles.iter().step_by(facets.triangles.len() / AREA_SAMPLES + 1);
    let areas = some.map(|corners| {
        let kept = area(corners.map(|vertex| rounded[vertex as usize].as_dvec3()));
        DVec2::new(kept, area(corners.map(on_surface)))
    });
    let [kept, whole] = areas.sum::<DVec2>().to_array();
    Problem::is_area_lost(kept, whole)
}

/// The boundary on the vertices that are left, given their new `numbers` if they have any.
fn segments(
    job: Job<'_>,
    rounded: &[Vec3],
    shared: &[(u32, Vec3)],
    numbers: Option<&[Option<u32>]>,
) -> Vec<Segment> {
    // At a pole or a crease, copies may have taken over all of a point's triangles.
    let (bits, copies) = (|position: Vec3| position.to_array().map(f32::to_bits), OnceCell::new());
    let copy = |point: usize| {
        let by_position = || shared.iter().map(|&(vertex, at)| (bits(at), vertex)).collect();
        let copies: &HashMap<_, _> = copies.get_or_init(by_position);
        copies.get(&bits(rounded[point])).copied()
    };
    let vertex = |point: usize| match numbers {
        Some(numbers) => numbers[point].or_else(|| copy(point)),
        None => Some(point as u32),
    };
    let mut segments = Vec::with_capacity(job.boundary.points.len());
    let apart = job.boundary.segments().filter(|&[from, to]| rounded[from] != rounded[to]);
    segments.extend(apart.filter_map(|[from, to]| {
        Some((job.boundary.points[from].coedge as u32, [vertex(from)?, vertex(to)?]))
    }));
    segments
}

/// Gives each triangle at a pole a vertex of its own there, with the normal from its direction.
fn pole_normals(
    job: Job<'_>,
    facets: &mut Facets,
    shared: &mut Vec<u32>,
    rounded: &mut Vec<Vec3>,
) -> Vec<(u32, Vec3)> {
    let (points, mut poles) = (&job.boundary.points, Vec::new());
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
                .survey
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
                centroid[axis] < uv[axis] && job.survey.lattice.stations[axis].is_crease(uv[axis])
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
    shared.hot_sort();
    shared.dedup();
}

/// Renumbers the vertices without those that no triangle uses, and gives the new numbers.
fn drop_unused(facets: &mut Facets, lists: [&mut Vec<(u32, Vec3)>; 2]) -> Vec<Option<u32>> {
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
    numbers
}
