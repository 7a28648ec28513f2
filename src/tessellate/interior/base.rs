//! A sheet's triangles as a base mesh: the start of a finer one that follows the true border.

use std::collections::HashMap;

use glam::{DVec2, DVec3};

use super::facets::Facets;
use super::job::Job;
use crate::spatial::turn;
use crate::tessellate::boundary::{BorderArc, BoundaryPoint};

/// A fold shallower than this share of the tolerance is below what f32 vertices hold.
const SHALLOW: f64 = 2e-5;
/// Where an arc is looked at, from each end. It leaves its triangle first beside a corner.
const FRACTIONS: [f64; 7] = [0.0, 1.0 / 256.0, 1.0 / 64.0, 1.0 / 16.0, 0.125, 0.25, 0.42];

/// Triangles that tile a sheet in the parameter plane, once their sides on its border are bent
/// to their arcs. Those that collapse in space are kept.
#[derive(Debug)]
pub struct BaseMesh {
    pub uv: Vec<DVec2>,
    /// On the border, the same bits in every sheet that has the vertex.
    pub positions: Vec<DVec3>,
    /// Anticlockwise in the parameter plane.
    pub triangles: Vec<[u32; 3]>,
    /// The two vertices of each segment of the border, and its arc.
    pub arcs: Vec<([u32; 2], BorderArc)>,
    pub is_flat: bool,
}

impl BaseMesh {
    pub fn new(job: Job<'_>, facets: &Facets) -> Self {
        let ends = job.boundary.segments().map(|ends| ends.map(|end| end as u32));
        Self {
            uv: facets.uv.clone(),
            positions: facets.positions.clone(),
            triangles: [&facets.triangles[..], &facets.slivers].concat(),
            arcs: ends.zip(job.boundary.arcs.iter().cloned()).collect(),
            is_flat: job.survey.is_flat(),
        }
    }

    /// The starts of the segments that must be divided, because the far corner of their triangle
    /// does not see all of their arc. A finer mesh would fold over there, and leave the sheet.
    pub fn folds(&self, job: Job<'_>) -> Vec<BoundaryPoint> {
        if self.arcs.iter().all(|(_, arc)| arc.pcurve.is_line()) {
            return Vec::new();
        }
        let corners =
            self.triangles.iter().flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]);
        let apexes: HashMap<[u32; 2], u32> = corners.map(|[a, b, c]| ([a, b], c)).collect();
        let is_folded = |(ends, arc): &&([u32; 2], BorderArc)| {
            let apex = apexes.get(ends).filter(|_| !arc.pcurve.is_line() && !arc.is_collapsed);
            // Within a gap between faces there is no telling where the border is.
            let gaps = ends.map(|end| job.boundary.points[end as usize].moved);
            let least = gaps.into_iter().fold(SHALLOW * job.limits.tolerance, f64::max);
            apex.is_some_and(|&apex| fold_depth(job, arc, self.uv[apex as usize]) > least)
        };
        let folded = self.arcs.iter().filter(is_folded);
        folded.map(|([start, _], _)| job.boundary.points[*start as usize]).collect()
    }
}

/// How far in space an arc falls back behind the line of sight from `apex` to an earlier point.
fn fold_depth(job: Job<'_>, arc: &BorderArc, apex: DVec2) -> f64 {
    let fractions = FRACTIONS.into_iter().chain(FRACTIONS.into_iter().rev().map(|f| 1.0 - f));
    let (mut foremost, mut depth) = (arc.pcurve.at(arc.range[0]), 0.0f64);
    for uv in fractions.map(|fraction| arc.at(fraction)) {
        let area = turn(apex, foremost, uv);
        if area >= 0.0 {
            foremost = uv;
        } else {
            let (_, [du, dv]) = job.survey.probe.frame(uv);
            let sight = du * (foremost - apex).x + dv * (foremost - apex).y;
            depth = depth.max(-area * du.cross(dv).length() / sight.length());
        }
    }
    depth
}
