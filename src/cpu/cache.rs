//! Which tables are worth building for a spline, and a place to keep them.

use std::sync::OnceLock;

use crate::SplineView;
use crate::batch::Job;
use crate::prepare::{Locator, MAX_TABULATED_ORDER, Tables};

/// Fewer rows than this do not repay allocating any table.
const MIN_ROWS: usize = 128;
/// A Bezier table costs about as much a control point as this many rows save.
const ROWS_PER_TABULATED_POINT: usize = 4;
/// A point of a Bezier net costs about as much as this many rows save.
const ROWS_PER_BEZIER_POINT: usize = 4;
/// Where a stack's splines have their own knots a row saves less: this many pay for a control point.
const ROWS_PER_STACKED_POINT: usize = 2;
/// One row saves about what copying this many control points costs.
const POINTS_PER_ROW: usize = 8;
/// One search that the buckets save pays for bucketing about this many knots.
const KNOTS_PER_LOCATED_ROW: usize = 2;

#[derive(Clone, Debug, Default)]
struct Entry {
    locators: OnceLock<Vec<Locator>>,
    /// By order of derivative.
    tables: [OnceLock<Option<Box<Tables>>>; MAX_TABULATED_ORDER + 1],
    bezier: OnceLock<Option<Box<Tables>>>,
}

#[derive(Clone, Debug)]
struct Stack {
    /// Whether all its splines have the same knots along each axis.
    shares_knots: Vec<bool>,
    entry: Entry,
}

impl Stack {
    fn of(splines: &[SplineView<'_>]) -> Option<Box<Self>> {
        let shape = |spline: &SplineView<'_>| {
            (spline.degrees(), spline.strides(), spline.point_count(), spline.weights.is_some())
        };
        let shares =
            |axis: usize| splines.iter().all(|own| own.knots[axis] == splines[0].knots[axis]);
        splines.iter().all(|spline| shape(spline) == shape(&splines[0])).then(|| {
            let shares_knots = (0..splines[0].knots.len()).map(shares).collect();
            Box::new(Self { shares_knots, entry: Entry::default() })
        })
    }

    fn locators(&self, splines: &[SplineView<'_>]) -> Vec<Locator> {
        let locator = |(axis, &is_shared): (usize, &bool)| match is_shared {
            true => Locator::new(&splines[0].knots[axis]),
            false => Locator::of_stack(&Vec::from_iter(splines.iter().map(|own| &own.knots[axis]))),
        };
        self.shares_knots.iter().enumerate().map(locator).collect()
    }
}

/// The tables of a list of splines, each built on first use.
///
/// Whether a job uses them depends on the job alone, never on what is built already, so the same
/// input always takes the same arithmetic.
#[derive(Clone, Debug, Default)]
pub(super) struct Cache {
    entries: Vec<Entry>,
    /// For all the splines together, if they make a stack.
    stack: OnceLock<Option<Box<Stack>>>,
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
        Self {
            entries: vec![Entry::default(); splines],
            stack: OnceLock::new(),
            always: splines == 1,
        }
    }

    pub fn forget_coefficients(&mut self, spline: usize) {
        let locators = std::mem::take(&mut self.entries[spline].locators);
        self.entries[spline] = Entry { locators, ..Entry::default() };
        self.stack.take();
    }

    /// The locator of each axis, or none.
    #[inline]
    pub fn locators(&self, job: &Job<'_>, index: usize, spline: SplineView<'_>) -> &[Locator] {
        if !self.repays(job, || points_along_axes(spline) / KNOTS_PER_LOCATED_ROW) {
            return &[];
        }
        self.entries[index].locators.get_or_init(|| spline.knots.iter().map(Locator::new).collect())
    }

    /// The tables with all derivatives up to `order`, or none.
    #[inline]
    pub fn tables(
        &self,
        job: &Job<'_>,
        index: usize,
        spline: SplineView<'_>,
        order: usize,
    ) -> Option<&Tables> {
        // A tensor product tabulates its axes, and only copies its net.
        let rows_needed = || {
            points_along_axes(spline) * ROWS_PER_TABULATED_POINT
                + spline.point_count() / POINTS_PER_ROW
        };
        if !job.is_ordinary() || !self.repays(job, rows_needed) {
            return None;
        }
        let (entry, locators) = (&self.entries[index], self.locators(job, index, spline));
        let bezier_points = || Tables::bezier_points(spline, locators);
        if order == 0
            && job.axes > 1
            && bezier_points()
                .is_some_and(|points| self.repays(job, || points * ROWS_PER_BEZIER_POINT))
        {
            return entry
                .bezier
                .get_or_init(|| Tables::bezier(spline, locators).map(Box::new))
                .as_deref();
        }
        let build = || Tables::new(&[spline], locators, order).map(Box::new);
        entry.tables.get(order)?.get_or_init(build).as_deref()
    }

    /// The locators and tables of all the splines together, if they are as like `spline` as a stack
    /// needs. Knots of their own repay a stack only if the rows in hand are on several.
    #[inline]
    pub fn stack(
        &self,
        job: &Job<'_>,
        spline: SplineView<'_>,
        order: usize,
        is_mixed: bool,
    ) -> Option<(&[Locator], &Tables)> {
        let (count, axes) =
            (job.splines.count(), points_along_axes(spline) * ROWS_PER_TABULATED_POINT);
        let each = if job.axes == 1 { axes } else { 1 + spline.point_count() / POINTS_PER_ROW };
        if count == 1 || !job.is_ordinary() || job.rows < MIN_ROWS.max(axes + count * each) {
            return None;
        }
        let splines = || Vec::from_iter((0..count).map(|index| job.splines.view(index)));
        let stack = self.stack.get_or_init(|| Stack::of(&splines())).as_ref()?;
        let each = axes + spline.point_count() * ROWS_PER_STACKED_POINT;
        let repays_own_knots = is_mixed && job.rows >= count * each;
        if stack.shares_knots.contains(&false) && !repays_own_knots {
            return None;
        }
        let locators = stack.entry.locators.get_or_init(|| stack.locators(&splines()));
        let build = || Tables::new(&splines(), locators, order).map(Box::new);
        Some((locators, stack.entry.tables.get(order)?.get_or_init(build).as_deref()?))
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
