//! The B-splines of a grid's last axis at every column.

use std::ops::Range;

use crate::batch::Job;
use crate::cpu::lanes::{LANES, Lanes};
use crate::{Basis, BatchError, Knots, SplineView};

/// Up to eight neighbouring columns in one span.
pub(super) struct Group {
    pub columns: Range<usize>,
    pub first_point: usize,
}

#[derive(Default)]
pub(super) struct Columns<'a> {
    knots: Option<&'a Knots>,
    groups: Vec<Group>,
    /// For each group, the B-splines by order of derivative; and if there are slopes, their gain.
    table: Vec<Lanes>,
}

impl<'a> Columns<'a> {
    /// Each group with its part of the table, for pieces of so many points and that highest order.
    #[cfg_attr(optimized, inline(always))]
    pub fn groups(
        &self,
        points: usize,
        order: usize,
    ) -> impl Iterator<Item = (&Group, &[Lanes])> + Clone {
        self.groups.iter().zip(self.table.chunks_exact(entries(points, order)))
    }

    /// For the `rows` of one line, unless it has these knots already.
    pub fn load(
        &mut self,
        job: &Job<'_>,
        spline: SplineView<'a>,
        rows: Range<usize>,
        highest: usize,
    ) -> Result<(), BatchError> {
        let (axis, knots) = (job.axes - 1, &spline.knots[job.axes - 1]);
        if self.knots.replace(knots) == Some(knots) {
            return Ok(());
        }
        self.groups.clear();
        self.table.clear();
        let entries = entries(knots.degree() + 1, highest);
        for (column, row) in rows.enumerate() {
            let t = job.resolve(spline, row, axis, job.grid_parameter(spline, axis, column))?;
            let span = knots.span(t, job.query.sides[axis]);
            let values = knots.basis_in_span(span, t, 0);
            let last = self.groups.last_mut();
            let lane = match last
                .filter(|g| g.first_point == values.first() && g.columns.len() < LANES)
            {
                Some(group) => {
                    group.columns.end += 1;
                    column - group.columns.start
                }
                None => {
                    self.groups
                        .push(Group { columns: column..column + 1, first_point: values.first() });
                    self.table.resize(self.groups.len() * entries, Lanes::default());
                    0
                }
            };
            let mut slots = self.table[(self.groups.len() - 1) * entries..].iter_mut();
            // Spare lanes repeat the last column, which keeps their arithmetic finite.
            let mut fill = |values: &[f64]| {
                values.iter().zip(&mut slots).for_each(|(&v, slot)| slot[lane..].fill(v))
            };
            fill(values.values());
            let mut slopes_gain = None;
            for order in 1..=highest {
                let basis = knots.basis_in_span(span, t, order);
                fill(basis.values());
                slopes_gain.get_or_insert_with(|| gain(&basis));
            }
            fill(slopes_gain.as_slice());
        }
        Ok(())
    }
}

#[cfg_attr(optimized, inline(always))]
fn entries(points: usize, highest: usize) -> usize {
    (highest + 1) * points + highest.min(1)
}

/// How much these slopes of the B-splines magnify an error in the control points.
pub(super) fn gain(slopes: &Basis) -> f64 {
    slopes.values().iter().map(|slope| slope.abs()).sum()
}
