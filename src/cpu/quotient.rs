//! The quotient rule: from the derivatives of `(A, w)` to those of `A / w`.

use fearless_simd::prelude::*;

use super::lanes::{Lanes, Part, Register};
use super::orders::{FIRST, Orders};
use crate::{binomial, multi_indices};

/// The rule for the orders that geometry needs, short enough to stay in registers. `inverse` is one
/// over the weight. The weights stay.
#[cfg_attr(optimized, inline(always))]
pub(super) fn up_to_second<S: Simd>(
    part: Part<S>,
    (axes, orders): (usize, Orders),
    inverse: Register<S>,
    jets: &mut [[Lanes; 4]],
) {
    let point = part.load_point(&jets[0]).scale(inverse);
    part.store_coordinates(point, &mut jets[0]);
    // Each holds the slope of the weight, divided by the weight, beside that of the point.
    let (mut slopes, steps) = ([point; 3], FIRST.map(|first| orders.slot(first)));
    for i in 0..axes * orders.total.min(1) {
        let slope = part.load_point(&jets[steps[i]]).scale(inverse);
        slopes[i] = slope.add_scaled(point, -slope.weight());
        slopes[i].0[3] = slope.weight();
        part.store_coordinates(slopes[i], &mut jets[steps[i]]);
        for j in 0..(i + 1) * (orders.total - 1) {
            let jet = &mut jets[steps[i] + steps[j]];
            let second = part.load_point(jet).scale(inverse);
            let second = second.add_scaled(point, -second.weight());
            let second = second.add_scaled(slopes[i], -slopes[j].weight());
            part.store_coordinates(second.add_scaled(slopes[j], -slopes[i].weight()), jet);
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
    pub fn apply<S: Simd>(&self, part: Part<S>, inverse: Register<S>, jets: &mut [[Lanes; 4]]) {
        let (point, mut terms) = (part.load_point(&jets[0]), &self.0[..]);
        part.store_coordinates(point.scale(inverse), &mut jets[0]);
        while let &[Term { target: slot, .. }, ..] = terms {
            let mut value = part.load_point(&jets[slot]);
            while let [term, rest @ ..] = terms
                && term.target == slot
            {
                let lower = part.load_point(&jets[slot - term.taken]);
                value = value.add_scaled(lower, part.load(&jets[term.taken][3]) * -term.ways);
                terms = rest;
            }
            part.store_coordinates(value.scale(inverse), &mut jets[slot]);
        }
    }
}
