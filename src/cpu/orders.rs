//! Which derivatives a job needs, and where each lies among them.

use crate::batch::{Job, Quantities};
use crate::prepare::MAX_TABULATED_ORDER;

/// The first derivative along each axis.
pub(super) const FIRST: [[usize; 3]; 3] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Orders {
    /// Along each axis.
    pub highest: [usize; 3],
    /// Along all together. Those beyond it have a slot, with no meaning.
    pub total: usize,
}

impl Orders {
    /// Low orders are always [`all`](Self::all), so that few shapes of loop serve most jobs.
    #[inline]
    pub fn of(job: &Job<'_>) -> Self {
        let wanted = job.query.quantities;
        if wanted == Quantities::default() {
            return Self::default();
        }
        let geometry = Quantities { orders: [0; 3], ..wanted };
        let total =
            geometry.highest_orders(job.axes, job.dimension)[0].max(wanted.orders.iter().sum());
        if total <= MAX_TABULATED_ORDER {
            return Self::all(job.axes, total);
        }
        Self { highest: wanted.highest_orders(job.axes, job.dimension), total }
    }

    /// Every derivative up to an order.
    #[inline(always)]
    pub fn all(axes: usize, total: usize) -> Self {
        let along = |axis: usize| if axis < axes { total } else { 0 };
        Self { highest: [total, along(1), along(2)], total }
    }

    #[inline(always)]
    pub fn includes(self, [i, j, k]: [usize; 3]) -> bool {
        i + j + k <= self.total
    }

    /// Where a derivative lies among all.
    #[inline(always)]
    pub fn slot(self, [i, j, k]: [usize; 3]) -> usize {
        (i * (self.highest[1] + 1) + j) * (self.highest[2] + 1) + k
    }

    #[inline(always)]
    pub fn slots(self) -> usize {
        self.slot(self.highest) + 1
    }
}
