//! What the lanes of a group have in common, known at run time or as constants.

use crate::SplineView;
use crate::batch::Job;
use crate::cpu::orders::Orders;

/// The lengths of the kernel's loops.
pub(super) trait Shape: Copy {
    fn axes(self) -> usize;
    /// Of an axis that exists, as is the next.
    fn degree(self, axis: usize) -> usize;
    fn highest(self, axis: usize) -> usize;
    fn orders(self) -> Orders;
    fn dimension(self) -> usize;
    fn planes(self) -> usize;
    fn is_rational(self) -> bool;

    #[inline(always)]
    fn fits(self, spline: &SplineView<'_>) -> bool {
        spline.weights.is_some() == self.is_rational()
            && (0..self.axes()).all(|axis| spline.knots[axis].degree() == self.degree(axis))
    }

    /// The knots that a lane reads: those of its B-splines, which are one more at each end than
    /// the recurrence needs. So they fill a quad at any degree that has use for them.
    #[inline(always)]
    fn knot_count(self, axis: usize) -> usize {
        if self.degree(axis) == 0 { 0 } else { 2 * self.degree(axis) + 2 }
    }
}

#[derive(Clone, Copy)]
pub(super) struct AnyShape {
    axes: usize,
    degrees: [usize; 3],
    orders: Orders,
    dimension: usize,
    rational: bool,
}

impl AnyShape {
    pub fn new(job: &Job<'_>, spline: SplineView<'_>) -> Self {
        let (degrees, rational) = (spline.degrees(), spline.weights.is_some());
        Self {
            axes: job.axes,
            degrees,
            orders: Orders::of(job),
            dimension: job.dimension,
            rational,
        }
    }

    /// The axes and the order of the [`Cubic`] that can stand for this.
    pub fn as_cubic(self) -> Option<(usize, usize)> {
        matches!((self.axes, self.degrees, self.dimension), (1, [3, ..], ..=3) | (2, [3, 3, _], 3))
            .then_some((self.axes, self.orders.total))
    }
}

impl Shape for AnyShape {
    #[inline(always)]
    fn axes(self) -> usize {
        self.axes
    }

    #[inline(always)]
    fn degree(self, axis: usize) -> usize {
        self.degrees[axis]
    }

    #[inline(always)]
    fn highest(self, axis: usize) -> usize {
        self.orders.highest[axis]
    }

    #[inline(always)]
    fn orders(self) -> Orders {
        self.orders
    }

    #[inline(always)]
    fn dimension(self) -> usize {
        self.dimension
    }

    #[inline(always)]
    fn planes(self) -> usize {
        self.dimension.div_ceil(3)
    }

    #[inline(always)]
    fn is_rational(self) -> bool {
        self.rational
    }
}

/// A cubic curve, or a bicubic surface in space, with every derivative up to an order.
#[derive(Clone, Copy)]
pub(super) struct Cubic<const AXES: usize, const ORDER: usize>(pub AnyShape);

impl<const AXES: usize, const ORDER: usize> Shape for Cubic<AXES, ORDER> {
    #[inline(always)]
    fn axes(self) -> usize {
        AXES
    }

    #[inline(always)]
    fn degree(self, _: usize) -> usize {
        3
    }

    #[inline(always)]
    fn highest(self, _: usize) -> usize {
        ORDER
    }

    #[inline(always)]
    fn orders(self) -> Orders {
        Orders::all(AXES, ORDER)
    }

    #[inline(always)]
    fn dimension(self) -> usize {
        if AXES == 2 { 3 } else { self.0.dimension }
    }

    #[inline(always)]
    fn planes(self) -> usize {
        1
    }

    #[inline(always)]
    fn is_rational(self) -> bool {
        self.0.rational
    }
}
