//! The blossom, or polar form, from which refinement and elevation follow.

use crate::{Knots, MAX_DEGREE, Side};

/// One factor for each control point of a span.
pub(crate) type Factors = [f64; MAX_DEGREE + 1];

/// An argument of a blossom.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BlossomArgument {
    /// A parameter.
    Point(f64),
    /// A difference of parameters.
    Vector(f64),
}

impl Knots {
    /// The factors of the control points of `span` in its blossom: the Cox-de Boor recurrence
    /// with another argument at each level.
    pub(crate) fn blossom_factors(
        &self,
        span: usize,
        arguments: impl Iterator<Item = BlossomArgument>,
    ) -> Factors {
        let knots = self.values();
        let mut factors = [0.0; MAX_DEGREE + 1];
        factors[0] = 1.0;
        for (level, argument) in (1..).zip(arguments) {
            let mut carried = 0.0;
            for (j, factor) in factors[..level].iter_mut().enumerate() {
                let (low, high) = (knots[span + 1 + j - level], knots[span + 1 + j]);
                let (kept, passed) = match argument {
                    BlossomArgument::Point(t) => (high - t, t - low),
                    BlossomArgument::Vector(step) => (-step, step),
                };
                let share = |part: f64| part / (high - low) * *factor;
                (*factor, carried) = (carried + share(kept), share(passed));
            }
            factors[level] = carried;
        }
        factors
    }

    /// The blossom factors for `window`, a run of consecutive knots of some refinement.
    ///
    /// Taking the arguments outwards from the span makes every step a convex combination.
    pub(crate) fn window_factors(&self, span: usize, window: &[f64]) -> Factors {
        let (before, after) = window.split_at(window.partition_point(|&t| t < self.values()[span]));
        let outwards = after.iter().chain(before.iter().rev());
        self.blossom_factors(span, outwards.map(|&t| BlossomArgument::Point(t)))
    }

    /// The span whose blossom gives control point `index` on the finer knots `target`.
    pub(crate) fn span_under(&self, target: &Knots, index: usize) -> usize {
        self.span(target.values()[index], Side::Right)
    }
}
