//! Which tables are worth building for a spline, and a place to keep them.

use std::sync::OnceLock;

use super::tensor::Tensor;
use crate::SplineView;
use crate::batch::Job;
use crate::prepare::{Locator, Patches, Tables, patches};

/// Fewer rows than this do not repay allocating any table.
const MIN_ROWS: usize = 128;
/// A Bezier table costs about as much a control point as this many rows save.
const ROWS_PER_TABULATED_POINT: usize = 4;
/// One search that the buckets save pays for bucketing about this many knots.
const KNOTS_PER_LOCATED_ROW: usize = 2;

/// Half a megabyte of patches, which a second-level cache holds.
const MAX_PATCHES: usize = 1024;
/// A patch costs about as much as this many rows save.
const ROWS_PER_PATCH: usize = 64;

#[derive(Clone, Debug, Default)]
struct Entry {
    locators: OnceLock<Vec<Locator>>,
    tables: OnceLock<Option<Box<Tables>>>,
    patches: OnceLock<Patches>,
}

/// The tables of a list of splines, each built on first use.
///
/// Whether a job uses them depends on the job alone, never on what is built already, so the same
/// input always takes the same arithmetic.
#[derive(Clone, Debug, Default)]
pub(super) struct Cache {
    entries: Vec<Entry>,
    /// Whether later jobs will repay a table that this one does not.
    always: bool,
}

impl Cache {
    #[inline]
    pub fn for_one_job(job: &Job<'_>) -> Self {
        if job.rows < MIN_ROWS * job.splines.count() {
            return Self::default();
        }
        Self { always: false, ..Self::lasting(job.splines.count()) }
    }

    pub fn lasting(splines: usize) -> Self {
        Self { entries: vec![Entry::default(); splines], always: splines == 1 }
    }

    pub fn forget_coefficients(&mut self, spline: usize) {
        self.entries[spline].tables.take();
        self.entries[spline].patches.take();
    }

    /// The locator of each axis, or none.
    #[inline]
    pub fn locators(&self, job: &Job<'_>, index: usize, spline: SplineView<'_>) -> &[Locator] {
        if !self.repays(job, || points_along_axes(spline) / KNOTS_PER_LOCATED_ROW) {
            return &[];
        }
        self.entries[index].locators.get_or_init(|| spline.knots.iter().map(Locator::new).collect())
    }

    #[inline]
    pub fn tables(&self, job: &Job<'_>, index: usize, spline: SplineView<'_>) -> Option<&Tables> {
        // A tensor product tabulates its axes, and only copies its net.
        if !self.repays(job, || {
            points_along_axes(spline) * ROWS_PER_TABULATED_POINT + spline.point_count() / 8
        }) {
            return None;
        }
        let build = || Tables::new(spline, self.locators(job, index, spline)).map(Box::new);
        self.entries[index].tables.get_or_init(build).as_deref()
    }

    /// The Bezier patches of a bicubic surface, if they are few.
    #[inline]
    pub fn patches(&self, job: &Job<'_>, index: usize, tensor: &Tensor<'_>) -> Option<&Patches> {
        let count: usize = tensor.bases.iter().map(|basis| basis.pieces.len()).product();
        let is_bicubic = job.axes == 2 && tensor.spline.degrees() == [3, 3, 0];
        let build =
            || patches(tensor.locators, tensor.bases, tensor.net, tensor.spline.strides()[0]);
        (is_bicubic
            && !tensor.bases[0].is_uneven
            && count <= MAX_PATCHES
            && self.repays(job, || count * ROWS_PER_PATCH))
        .then(|| self.entries[index].patches.get_or_init(build))
    }

    #[inline]
    fn repays(&self, job: &Job<'_>, rows_needed: impl Fn() -> usize) -> bool {
        let splines = self.entries.len();
        self.always
            || (splines > 0
                && job.rows >= splines * MIN_ROWS
                && job.rows >= splines * rows_needed())
    }
}

#[inline]
fn points_along_axes(spline: SplineView<'_>) -> usize {
    spline.knots.iter().map(|knots| knots.point_count()).sum()
}
