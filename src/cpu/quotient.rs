//! The quotient rule for eight rows: from the derivatives of `(A, w)` to those of `A / w`.

use fearless_simd::prelude::*;

use super::jets::Orders;
use super::lanes::{Lanes, Wide};
use crate::{binomial, multi_indices};

/// The steps of Leibniz's rule.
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

    /// The weights stay. Each derivative but the point has terms, unless it is zero or unwanted.
    #[inline(always)]
    pub fn apply<S: Simd>(&self, simd: S, jets: &mut [[Lanes; 4]]) {
        let (point, mut terms) = (Wide::load(simd, &jets[0]), &self.0[..]);
        let inverse = point.weight().recip();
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
