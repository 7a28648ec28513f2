//! Filling a sheet's boundary with triangles.

#[cfg_attr(not(feature = "gpu"), allow(dead_code, reason = "only the renderer asks for one"))]
mod base;
mod check;
mod delaunay;
mod facets;
mod finish;
mod job;
mod refine;
mod screen;
mod seeds;
mod strips;
mod triangle;

pub use base::BaseMesh;
pub use finish::FaceMesh;
pub use job::Job;

use super::boundary::BoundaryPoint;
use super::error::Problem;
use super::segments::Segment;
use facets::Facets;
use screen::Screen;

/// What comes of filling a sheet.
pub struct Outcome {
    pub mesh: FaceMesh,
    pub segments: Vec<Segment>,
    /// The starts of the segments of the boundary that should be divided, for another try.
    pub faults: Vec<BoundaryPoint>,
}

pub fn fill(job: Job<'_>) -> Result<Outcome, Problem> {
    let (rows, screen) = (job.density.rows(job.survey), Screen::new(job));
    let filled =
        strips::fill(job, &screen, &rows).map_or_else(|| delaunay::fill(job, &screen, &rows), Ok);
    let mut facets = match filled {
        Err(_) if job.is_closed => Facets::fan(job.boundary),
        filled => filled?,
    };
    let is_sound = facets.slivers.is_empty() && facets.problem.is_none();
    refine::refine(job, &screen, &mut facets);
    let base = job.limits.is_base.then(|| Box::new(BaseMesh::new(job, &facets)));
    let faults = match &base {
        _ if !job.boundary.is_simple => Vec::new(),
        _ if !is_sound => job.boundary.shortcuts(job.limits.tolerance),
        Some(base) => base.folds(job),
        None => Vec::new(),
    };
    let (mesh, segments) = finish::finish(job, facets)?;
    Ok(Outcome { mesh: FaceMesh { base, ..mesh }, segments, faults })
}
