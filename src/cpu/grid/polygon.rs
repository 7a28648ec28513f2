//! Summing a net, along every axis but the last, into the control polygon of one line.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f64x4};

use crate::cpu::lanes::{for_unrolling, load_quad, vectorized};
use crate::prepare::{Quad, QuadNet};
use crate::{Basis, SplineView};

/// A pass over the polygon adds this many lines of the net, whose sum stays in a register.
const LINES_PER_PASS: usize = 4;

/// A line of the net, and its factor.
type Term<'a> = (&'a [Quad], f64);

/// Only a volume has a middle axis.
pub(super) fn sum_net(
    level: Level,
    (spline, net): (SplineView<'_>, &QuadNet),
    (outer, middle): (&Basis, Option<&Basis>),
    polygon: &mut Vec<Quad>,
) {
    let strides = spline.strides();
    polygon.resize(strides[spline.knots.len() - 2], Quad::default());
    let (middle_first, middle) = middle.map_or((0, &[1.0][..]), |b| (b.first(), b.values()));
    let mut terms = (outer.first()..).zip(outer.values()).flat_map(|(i, a)| {
        let line = move |j: usize| &net.points[i * strides[0] + j * strides[1]..];
        (middle_first..).zip(middle).map(move |(j, b)| (line(j), a * b))
    });
    let mut is_first = true;
    loop {
        let mut pass: [Term<'_>; LINES_PER_PASS] = Default::default();
        let count = pass.iter_mut().zip(&mut terms).map(|(slot, term)| *slot = term).count();
        if count == 0 {
            return;
        }
        vectorized!(level, simd => match for_unrolling((count, is_first)) {
            Some((LINES_PER_PASS, true)) => add(simd, pass, LINES_PER_PASS, true, polygon),
            Some((LINES_PER_PASS, false)) => add(simd, pass, LINES_PER_PASS, false, polygon),
            _ => add(simd, pass, count, is_first, polygon),
        });
        is_first = false;
    }
}

#[cfg_attr(optimized, inline(always))]
fn add<S: Simd>(
    simd: S,
    mut pass: [Term<'_>; LINES_PER_PASS],
    count: usize,
    is_first: bool,
    polygon: &mut [Quad],
) {
    let terms = &mut pass[..count];
    terms.iter_mut().for_each(|(line, _)| *line = &line[..polygon.len()]);
    for (index, point) in polygon.iter_mut().enumerate() {
        let mut sum = if is_first { f64x4::splat(simd, 0.0) } else { load_quad(simd, point) };
        for (line, factor) in &*terms {
            sum = load_quad(simd, &line[index]).mul_add(*factor, sum);
        }
        sum.store_array(point);
    }
}
