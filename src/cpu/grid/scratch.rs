//! What a sweep for derivatives keeps from line to line.

use crate::SplineView;
use crate::cpu::jets::Orders;
use crate::cpu::lanes::{Lanes, sized};
use crate::cpu::quotient::QuotientRule;

#[derive(Default)]
pub(super) struct Derivatives {
    pub quotient: QuotientRule,
    pub largest_weight: f64,
    pub jets: Vec<[Lanes; 4]>,
    pub columns: Vec<Lanes>,
    /// A line's results on their way to f32.
    pub results: Vec<f64>,
}

impl Derivatives {
    pub fn prepare(&mut self, orders: Orders, spline: SplineView<'_>, columns: usize) {
        if let Some(weights) = spline.weights {
            self.quotient.prepare(orders, spline.degrees());
            self.largest_weight = weights.iter().copied().fold(0.0, f64::max);
        }
        sized(&mut self.jets, orders.slots());
        sized(&mut self.columns, columns.next_multiple_of(4));
    }
}
