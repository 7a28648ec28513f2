//! The quotient rule for eight rows: from the derivatives of `(A, w)` to those of `A / w`.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::lanes::{Lanes, Wide};
use super::orders::{FIRST, Orders};
use crate::{binomial, multi_indices};

/// The rule for the orders that geometry needs, short enough to stay in registers. `inverse` is one
/// over the weight. The weights stay.
#[cfg_attr(optimized, inline(always))]
pub(super) fn up_to_second<S: Simd>(
    simd: S,
    (axes, orders): (usize, Orders),
    inverse: f64x8<S>,
    jets: &mut [[Lanes; 4]],
) {
    let point = Wide::load(simd, &jets[0]).scale(inverse);
    [jets[0][0], jets[0][1], jets[0][2], _] = point.store();
    // Each holds the slope of the weight, divided by the weight, beside that of the point.
    let (mut slopes, steps) = ([point; 3], FIRST.map(|first| orders.slot(first)));
    for i in 0..axes * orders.total.min(1) {
        let slope = Wide::load(simd, &jets[steps[i]]).scale(inverse);
        slopes[i] = slope.add_scaled(point, -slope.weight());
        slopes[i].0[3] = slope.weight();
        [jets[steps[i]][0], jets[steps[i]][1], jets[steps[i]][2], _] = slopes[i].store();
        for j in 0..(i + 1) * (orders.total - 1) {
            let jet = &mut jets[steps[i] + steps[j]];
            let second = Wide::load(simd, jet).scale(inverse);
            let second = second.add_scaled(point, -second.weight());
            let second = second.add_scaled(slopes[i], -slopes[j].weight());
            [jet[0], jet[1], jet[2], _] = second.add_scaled(slopes[j], -slopes[i].weight()).store();
        }
    }
}

/// The steps of Leibniz's rule, for any order.
#[derive(Default)]
pub(super) struct QuotientRule(Vec<Term>);

/// The derivative in slot `target` loses `ways` times that of the weight in slot `taken`, times
/// the derivative that makes up the rest.
struct Term {
    target: usize,
    taken: usize,
    ways: f64,
}

impl QuotientRule {
    /// Derivatives of the weight beyond `degrees` are zero.
    pub fn prepare(&mut self, orders: Orders, degrees: [usize; 3]) {
        self.0.clear();
        for target in multi_indices(orders.highest).filter(|&target| orders.includes(target)) {
            let on_weight = std::array::from_fn(|axis| target[axis].min(degrees[axis]));
            self.0.extend(multi_indices(on_weight).skip(1).map(|taken| Term {
                target: orders.slot(target),
                taken: orders.slot(taken),
                ways: (0..3).map(|axis| binomial(target[axis], taken[axis])).product(),
            }));
        }
    }

    /// `inverse` is one over the weight. The weights stay. Each derivative but the point has terms,
    /// unless it is zero or unwanted.
    #[cfg_attr(optimized, inline(always))]
    pub fn apply<S: Simd>(&self, simd: S, inverse: f64x8<S>, jets: &mut [[Lanes; 4]]) {
        let (point, mut terms) = (Wide::load(simd, &jets[0]), &self.0[..]);
        [jets[0][0], jets[0][1], jets[0][2], _] = point.scale(inverse).store();
        while let &[Term { target: slot, .. }, ..] = terms {
            let mut value = Wide::load(simd, &jets[slot]);
            while let [term, rest @ ..] = terms
                && term.target == slot
            {
                let lower = Wide::load(simd, &jets[slot - term.taken]);
                value = value.add_scaled(lower, jets[term.taken][3].load(simd) * -term.ways);
                terms = rest;
            }
            [jets[slot][0], jets[slot][1], jets[slot][2], _] = value.scale(inverse).store();
        }
    }
}
