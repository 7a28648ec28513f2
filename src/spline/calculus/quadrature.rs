//! Numerical integration.

use std::f64::consts::PI;

use crate::polynomial::{distance, lerp};

/// From the usual first guess, Newton's method has a node to the last bit in fewer steps.
const NEWTON_STEPS: usize = 8;

/// Halving an interval more often than this leaves parts that `f64` cannot tell apart.
const MAX_DEPTH: usize = 48;

/// Stops an integrand that is all rounding noise from being cut for ever.
const MAX_PARTS: usize = 2048;

/// The `count` Gauss-Legendre nodes of `[0, 1]` in order, each with its weight. They integrate
/// polynomials below degree `2 count` exactly.
pub(crate) fn gauss_legendre(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let legendre = |x: f64| {
        let step = |(lower, value): (f64, f64), k: usize| {
            (value, ((2 * k - 1) as f64 * x * value - (k - 1) as f64 * lower) / k as f64)
        };
        let (lower, value) = (1..=count).fold((0.0, 1.0), step);
        (value, n * (x * value - lower) / (x * x - 1.0))
    };
    let node = |i: usize| {
        let guess = -(PI * (i as f64 + 0.75) / (n + 0.5)).cos();
        let x = (0..NEWTON_STEPS).fold(guess, |x, _| x - legendre(x).0 / legendre(x).1);
        ((1.0 + x) / 2.0, 1.0 / ((1.0 - x * x) * legendre(x).1.powi(2)))
    };
    (0..count).map(node).collect()
}

impl crate::Knots {
    /// `count` Gauss-Legendre nodes in each span, in order, each with its weight.
    pub(crate) fn gauss_nodes(&self, count: usize) -> Vec<(f64, f64)> {
        let nodes = gauss_legendre(count);
        let in_span = |span: usize| {
            let [a, b] = [span, span + 1].map(|i| self.values()[i]);
            nodes.iter().map(move |&(node, weight)| (lerp([a, b], node), weight * (b - a)))
        };
        self.spans().flat_map(in_span).collect()
    }
}

/// A function that adds its value at a parameter, times a factor, to a sum.
pub(super) type Integrand<'a> = &'a dyn Fn(f64, f64, &mut [f64]);

/// The seven-point Gauss-Lobatto rule, exact to degree 11. Unlike Gauss's own it samples the
/// ends, so that no kink can hide beside them.
pub(super) fn lobatto(integrand: Integrand<'_>, interval: [f64; 2], sum: &mut [f64]) {
    let (spread, tilt) = (2.0 / 11.0 * (5.0f64 / 3.0).sqrt(), 7.0 * 15.0f64.sqrt());
    let half = (interval[1] - interval[0]) / 2.0;
    sum.fill(0.0);
    integrand(lerp(interval, 0.5), half * 256.0 / 525.0, sum);
    for (node, weight) in [
        ((5.0 / 11.0 - spread).sqrt(), (124.0 + tilt) / 350.0),
        ((5.0 / 11.0 + spread).sqrt(), (124.0 - tilt) / 350.0),
        (1.0, 1.0 / 21.0),
    ] {
        integrand(lerp(interval, (1.0 - node) / 2.0), half * weight, sum);
        integrand(lerp(interval, (1.0 + node) / 2.0), half * weight, sum);
    }
}

/// Halves `interval` until the rule on each part agrees with that on its halves to `tolerance`,
/// and hands `keep` the end and the integral of each part in order.
pub(super) fn integrate(
    integrand: Integrand<'_>,
    interval: [f64; 2],
    (width, tolerance): (usize, f64),
    keep: &mut dyn FnMut(f64, &[f64]),
) {
    let rule = |part: [f64; 2]| {
        let mut sum = vec![0.0; width];
        lobatto(integrand, part, &mut sum);
        (part, sum)
    };
    let (mut waiting, mut parts) = (vec![(rule(interval), 0)], 0);
    while let Some((([start, end], whole), depth)) = waiting.pop() {
        let middle = lerp([start, end], 0.5);
        let (left, right) = (rule([start, middle]), rule([middle, end]));
        let halves: Vec<f64> = left.1.iter().zip(&right.1).map(|(a, b)| a + b).collect();
        parts += 1;
        if distance(&whole, &halves) > tolerance && depth < MAX_DEPTH && parts < MAX_PARTS {
            waiting.extend([(right, depth + 1), (left, depth + 1)]);
        } else {
            keep(middle, &left.1);
            keep(end, &right.1);
        }
    }
}
