//! Cutting and filling a part's sheets, a batch at a time.
//!
//! Most parts are one batch. With deferred sheets each batch is some whole shells or, of a very
//! large shell, neighbors. Only a batch and the front around it have their surveys at any time.

use std::sync::Arc;

use glam::DVec3;

use super::boundary::{Boundary, Cuts, Cutter};
use super::brep::{Brep, Coedge, Components};
use super::density::Density;
use super::error::{Problem, TessellateError};
use super::interior::{FaceMesh, Job, fill};
use super::options::{Limits, Options};
use super::segments::Segments;
use super::survey::Sheet;
use crate::monitor::Monitor;
use crate::parallel;
use crate::sort::Arrange;

/// Enough deferred sheets to keep many threads busy, and few enough that their surveys, about
/// 4 MB, stay in the cache.
const BATCH: usize = 256;
/// A shell of up to this many sheets is in one batch, where its edges can be cut finer for any face.
const LARGEST_WHOLE: usize = 8192;
/// Each round halves the segments that cut off a hole, or at which a base mesh folds. That leaves a
/// quarter of the fault.
const MAX_REFILLS: usize = 10;

fn batches(sheets: &[Sheet<'_>], components: &Components) -> Vec<Vec<usize>> {
    let (mut all, mut open, mut waiting) = (Vec::new(), Vec::new(), 0);
    for own in components.all.iter().map(|component| components.sheets(component)) {
        let (deferred, surveyed): (Vec<usize>, Vec<usize>) =
            own.iter().partition(|&&sheet| sheets[sheet].is_deferred);
        open.extend(surveyed);
        if deferred.len() > LARGEST_WHOLE {
            all.push(std::mem::take(&mut open));
            all.extend(deferred.chunks(BATCH).map(<[usize]>::to_vec));
            continue;
        }
        waiting += deferred.len();
        open.extend(deferred);
        if waiting >= BATCH {
            all.push(std::mem::take(&mut open));
            waiting = 0;
        }
    }
    all.push(open);
    all
}

pub struct Batches<'a, 's> {
    pub sheets: &'a mut [Sheet<'s>],
    pub brep: &'a mut Brep,
    /// Each sheet that has its survey has one.
    pub densities: Vec<Option<Box<Density>>>,
    pub limits: &'a Limits,
    /// What vertices will be measured from.
    pub origin: DVec3,
    /// Whether any sheet is deferred.
    pub defers: bool,
}

impl Batches<'_, '_> {
    /// The mesh of each sheet, and the segments around it.
    pub fn mesh(
        mut self,
        components: &Components,
        options: &Options,
        monitor: &Monitor,
    ) -> Result<(Vec<Result<FaceMesh, Problem>>, Segments), TessellateError> {
        let mut meshes: Vec<_> = self.sheets.iter().map(|_| Err(Problem::NoArea)).collect();
        let mut segments = Segments::new(meshes.len());
        let (mut cuts, mut estimate) = (Cuts::new(self.brep), 0.0);
        for mut batch in batches(self.sheets, components) {
            batch.hot_sort();
            estimate += self.resurvey_around(&batch, &cuts);
            options.check_count(estimate)?;

            let Self { sheets, brep, densities, limits, origin, .. } = &self;
            let cutter = Cutter { sheets, densities, brep, limits };
            let leaders = cuts.open(cutter, &batch);
            let mut stale: Vec<usize> = (0..batch.len()).collect();
            for round in 0..=MAX_REFILLS {
                let fill = |(sheet, boundary): (usize, Boundary)| {
                    let (survey, density) = cutter.sheet(sheet);
                    let (boundary, is_closed) = (&boundary, components.of(sheet).is_closed);
                    let job = Job { survey, density, boundary, limits, origin: *origin, is_closed };
                    // What is cancelled is not looked at.
                    let filled = (monitor.advance(1).map_err(|_| Problem::NoArea))
                        .and_then(|()| survey.lattice.problem().map_or_else(|| fill(job), Err));
                    (sheet, filled)
                };
                let boundaries = cuts.boundaries(cutter, &batch, stale);
                let mut faults = Vec::new();
                for (sheet, filled) in parallel::map(boundaries, 1, fill) {
                    meshes[sheet] = filled.map(|filled| {
                        faults.extend(filled.faults.into_iter().map(|start| (start, None)));
                        segments.set(sheet, &filled.segments);
                        filled.mesh
                    });
                }
                monitor.check()?;
                if faults.is_empty() || round == MAX_REFILLS {
                    break;
                }
                stale = cuts.divide(cutter, &batch, faults);
            }
            cuts.close(brep, &batch, leaders);
            batch.into_iter().for_each(|sheet| self.forget(sheet));
        }
        Ok((meshes, segments))
    }

    /// Surveys the deferred sheets in a batch and next to it, and estimates their triangles.
    fn resurvey_around(&mut self, batch: &[usize], cuts: &Cuts) -> f64 {
        if !self.defers {
            return 0.0;
        }
        let brep = &*self.brep;
        let coedges = batch.iter().flat_map(|&sheet| brep.loops(sheet).flatten());
        let mut wanted: Vec<usize> = (coedges.flat_map(|coedge| brep.sheets_at(coedge)))
            .filter(|&sheet| self.sheets[sheet].survey.is_none() && !cuts.is_done(sheet))
            .collect();
        wanted.hot_sort();
        wanted.dedup();
        let resurvey = |&sheet: &usize| {
            let (survey, firsts) = self.sheets[sheet].resurvey();
            let (survey, firsts) =
                (Box::new(survey), Vec::from_iter(firsts.into_iter().map(Arc::new)));
            let retrace = |index: usize| match (&brep.coedges[index], &survey.lattice.stations) {
                (Coedge { trace: Some(kept), .. }, _) => kept.clone(),
                (Coedge { ordinal: Some(ordinal), .. }, _) => firsts[*ordinal as usize].clone(),
                (coedge, stations) => Arc::new(coedge.retrace(&survey.probe, stations)),
            };
            let traces: Vec<_> =
                brep.loops(sheet).flatten().map(|coedge| (coedge, retrace(coedge))).collect();
            (Box::new(Density::new(&survey, self.limits)), survey, traces)
        };
        let surveyed = parallel::map(&wanted, 1, resurvey);
        let mut estimate = 0.0;
        for (sheet, (density, survey, traces)) in wanted.into_iter().zip(surveyed) {
            estimate += density.triangles;
            (self.sheets[sheet].survey, self.densities[sheet]) = (Some(survey), Some(density));
            for (coedge, trace) in traces {
                self.brep.coedges[coedge].trace = Some(trace);
            }
        }
        estimate
    }

    fn forget(&mut self, sheet: usize) {
        self.densities[sheet] = None;
        if self.sheets[sheet].is_deferred {
            self.sheets[sheet].survey = None;
            for coedge in self.brep.loops(sheet).flatten().collect::<Vec<_>>() {
                self.brep.coedges[coedge].trace = None;
            }
        }
    }
}
