//! Piecewise Bezier form.

use std::iter::repeat_n;

use super::Net;
use crate::{Knots, Spline, multi_indices};

impl<const N: usize> Spline<N> {
    /// The same shape, clamped, with every interior knot repeated at least `degree` times. The
    /// control points of each span are then those of a Bezier piece.
    #[must_use]
    pub fn to_bezier_form(&self) -> Self {
        (1..N).fold(self.to_bezier_along(0), |spline, axis| spline.to_bezier_along(axis))
    }

    fn to_bezier_along(&self, axis: usize) -> Self {
        let old = &self.knots()[axis];
        let runs = old.between(old.domain()).chunk_by(|a, b| a == b);
        let interior = runs.flat_map(|run| repeat_n(run[0], run.len().max(old.degree())));
        let new = Knots::clamped(old.degree(), old.domain(), interior);
        self.on_clamped_knots(axis, new.expect("valid knots stay valid when repeated"))
    }

    /// Each polynomial piece as a Bezier spline of its own, with the parameters it has here. The
    /// last axis varies fastest.
    pub fn bezier_pieces(&self) -> Vec<Self> {
        let whole = self.to_bezier_form();
        let spans = whole.knots().each_ref().map(|knots| knots.spans().collect::<Vec<_>>());
        let last = [0, 1, 2].map(|axis| spans.get(axis).map_or(0, |spans| spans.len() - 1));
        let piece = |at: [usize; 3]| whole.bezier_piece(std::array::from_fn(|a| spans[a][at[a]]));
        multi_indices(last).map(piece).collect()
    }

    /// One piece of a spline that is in Bezier form.
    fn bezier_piece(&self, spans: [usize; N]) -> Self {
        let view = self.view();
        let (degrees, strides) = (view.degrees(), view.strides());
        let first: usize = (0..N).map(|axis| (spans[axis] - degrees[axis]) * strides[axis]).sum();
        let mut net = Net::with_capacity(view, degrees.iter().map(|degree| degree + 1).product());
        for [i, j, k] in multi_indices(degrees) {
            net.extend_from(view, first + i * strides[0] + j * strides[1] + k, 1);
        }
        let knots = std::array::from_fn(|axis| {
            let ends = [0, 1].map(|end| self.knots()[axis].values()[spans[axis] + end]);
            Knots::clamped(degrees[axis], ends, []).expect("a span is a valid domain")
        });
        net.into_spline(knots).expect("a part of a valid net is valid")
    }
}
