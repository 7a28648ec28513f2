//! The kernel for many scattered rows of one spline or stack, with derivatives up to the second.
//!
//! A Bezier table is evaluated along each axis. That of a curve holds the curve itself; those of a
//! surface or volume hold B-splines, by which the net is then summed. Derivatives are further planes
//! of the same tables.

mod axis;
mod bases;
mod curve;
mod runs;
mod tensor;

use self::axis::Axis;
use self::bases::Bases;
use self::curve::Curve;
use self::tensor::Tensor;
use super::jets::{Jets, MIN_RELATIVE_SLOPE_F64};
use super::work::Work;
use crate::SplineView;
use crate::prepare::{Locator, Tables};

#[derive(Default)]
pub(super) struct Scratch {
    axis: axis::Scratch,
    bases: Bases,
    pub jets: Jets,
}

/// A spline with its tables for derivatives up to `order`.
pub(super) struct Tabulated<'a> {
    pub spline: SplineView<'a>,
    pub locators: &'a [Locator],
    pub tables: &'a Tables,
    pub order: usize,
    /// If the tables are of a stack, the place in it of each row's spline, or of their only one.
    pub indices: &'a [u32],
}

impl Tabulated<'_> {
    /// Whether its splines have knots of their own, and so domains of their own.
    pub fn has_own_knots(&self) -> bool {
        self.locators.iter().any(Locator::is_of_stack)
    }

    /// Whether each row's parameters lie in the domain of its own spline.
    pub fn covers(&self, parameters: &[f64]) -> bool {
        let (axes, mut is_inside) = (self.locators.len(), true);
        for (axis, locator) in self.locators.iter().enumerate() {
            for (&index, at) in self.indices.iter().zip(parameters.chunks_exact(axes)) {
                is_inside &= locator.covers(index as usize, at[axis]);
            }
        }
        is_inside
    }

    /// Evaluates a block of parameters that lie in the domain, but for the rows that it leaves in
    /// [`Jets::doubtful`].
    pub fn evaluate(
        &self,
        work: &Work<'_>,
        parameters: &[f64],
        scratch: &mut Scratch,
        out: &mut [f64],
    ) {
        let Self { spline, locators, tables, order, indices } = *self;
        let Scratch { axis: scratch, bases, jets } = scratch;
        let axis = |axis: usize| Axis {
            locator: &locators[axis],
            table: &tables.axes[axis],
            is_uneven: tables.is_uneven,
            indices,
        };
        if order > 0 {
            jets.prepare(&work.job, spline);
        }
        if work.job.axes == 1 {
            let curve =
                Curve { spline, axis: axis(0), anchors: &tables.anchors, stride: tables.stride };
            return match order {
                0 => curve.positions(work.level, parameters, scratch, out),
                _ => curve.derivatives(
                    work.level,
                    parameters,
                    (scratch, &mut bases.values[0]),
                    jets,
                    out,
                ),
            };
        }
        for index in 0..work.job.axes {
            bases.evaluate(work.level, tables, (index, axis(index)), parameters, scratch);
        }
        if !indices.is_empty() {
            bases.move_to_splines(work.level, tables, indices, parameters.len() / work.job.axes);
        }
        if order > 0 {
            jets.measure_from(&tables.net, MIN_RELATIVE_SLOPE_F64);
        }
        Tensor { spline, net: &tables.net, bases, parameters }.sum(work.level, order, jets, out);
    }
}
