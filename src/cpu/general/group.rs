//! The arithmetic of eight rows at once: B-splines, sums over the net, and the quotient rule.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::geometry;
use crate::cpu::lanes::{LANES, Lanes, Wide, sized};
use crate::{SplineView, binomial, multi_indices};

/// What the lanes of a group have in common.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Shape {
    pub axes: usize,
    pub degrees: [usize; 3],
    pub rational: bool,
    pub planes: usize,
    pub highest: [usize; 3],
}

impl Shape {
    pub const BICUBIC_NORMALS: Self =
        Self { axes: 2, degrees: [3, 3, 0], rational: false, planes: 1, highest: [1, 1, 0] };

    #[inline(always)]
    pub fn net_size(&self) -> usize {
        (self.degrees[0] + 1) * (self.degrees[1] + 1) * (self.degrees[2] + 1)
    }

    #[inline(always)]
    pub fn jet_size(&self) -> usize {
        (self.highest[0] + 1) * (self.highest[1] + 1) * (self.highest[2] + 1)
    }

    #[inline(always)]
    pub fn fits(&self, spline: SplineView<'_>) -> bool {
        spline.degrees() == self.degrees && spline.weights.is_some() == self.rational
    }
}

#[derive(Default)]
pub struct Scratch {
    pub(super) at: [Lanes; 3],
    /// For each axis, the short knots of each lane's span.
    knots: [Vec<Lanes>; 3],
    /// For each axis, the B-splines by order of derivative.
    pub(super) bases: [Vec<Lanes>; 3],
    /// By plane, the control points of each lane's piece, and their weights.
    net: Vec<[Lanes; 4]>,
    /// The spline and the first control point that each lane's knots and net were read for.
    pub(super) loaded: [Option<(usize, usize)>; LANES],
    stages: [Vec<[Lanes; 4]>; 2],
    /// By plane, every derivative up to the highest orders.
    pub(super) jets: Vec<[Lanes; 4]>,
    pub(super) anchors: Vec<[Lanes; 4]>,
    pub(super) columns: Vec<Lanes>,
    /// The shape that the buffers are sized for, and its steps of Leibniz's rule.
    shape: Option<Shape>,
    quotient_terms: Vec<QuotientTerm>,
}

/// The derivative in slot `target` loses `ways` times that of the weight in slot `taken`, times
/// the derivative that makes up the rest.
struct QuotientTerm {
    target: usize,
    taken: usize,
    ways: f64,
}

impl Scratch {
    pub(super) fn prepare(&mut self, shape: Shape, columns: usize) {
        sized(&mut self.columns, columns);
        self.loaded = [None; LANES];
        if self.shape.replace(shape) == Some(shape) {
            return;
        }
        let mut largest_stage = 1;
        for axis in 0..shape.axes {
            let (degree, highest) = (shape.degrees[axis], shape.highest[axis]);
            sized(&mut self.knots[axis], 2 * degree);
            sized(&mut self.bases[axis], (highest + 1) * (degree + 1));
            largest_stage *= degree.max(highest) + 1;
        }
        sized(&mut self.stages[0], largest_stage);
        sized(&mut self.stages[1], largest_stage);
        sized(&mut self.net, shape.planes * shape.net_size());
        sized(&mut self.jets, shape.planes * shape.jet_size());
        sized(&mut self.anchors, shape.planes);
        self.quotient_terms.clear();
        for (target, orders) in multi_indices(shape.highest).enumerate().filter(|_| shape.rational)
        {
            let on_weight = std::array::from_fn(|axis| orders[axis].min(shape.degrees[axis]));
            self.quotient_terms.extend(multi_indices(on_weight).skip(1).map(|taken| {
                QuotientTerm {
                    target,
                    taken: geometry::slot(shape.highest, taken),
                    ways: (0..3).map(|axis| binomial(orders[axis], taken[axis])).product(),
                }
            }));
        }
    }

    /// Copies one polynomial piece's knots and control points into a lane.
    #[inline(always)]
    pub(super) fn load_piece(
        &mut self,
        shape: Shape,
        lane: usize,
        spline: SplineView<'_>,
        spans: [usize; 3],
        corner: usize,
    ) {
        for (axis, span) in spans.into_iter().enumerate().take(shape.axes) {
            let degree = shape.degrees[axis];
            let knots = &spline.knots[axis].values()[span + 1 - degree..][..2 * degree];
            for (lanes, &knot) in self.knots[axis][..2 * degree].iter_mut().zip(knots) {
                lanes[lane] = knot;
            }
        }
        // The last axis is contiguous, so the piece is a few runs of control points.
        let (strides, length) = (spline.strides(), shape.degrees[shape.axes - 1] + 1);
        let middle = if shape.axes == 3 { shape.degrees[1] + 1 } else { 1 };
        let runs = shape.net_size() / length;
        for plane in 0..shape.planes {
            let net = &mut self.net[plane * shape.net_size()..][..shape.net_size()];
            for run in 0..runs {
                let first = corner + run / middle * strides[0] + run % middle * strides[1];
                load_run(spline, first, plane, lane, &mut net[run * length..][..length]);
            }
        }
    }

    /// Runs the Cox-de Boor recurrence for every axis and order, and gives the index in the net
    /// of each lane's anchor.
    #[inline(always)]
    pub(super) fn evaluate_bases<S: Simd>(&mut self, simd: S, shape: Shape) -> f64x8<S> {
        let mut anchor = f64x8::splat(simd, 0.0);
        for axis in 0..shape.axes {
            let (degree, t) = (shape.degrees[axis], self.at[axis].load(simd));
            let basis = &mut self.bases[axis][..(shape.highest[axis] + 1) * (degree + 1)];
            cox_de_boor(simd, degree, &self.knots[axis][..2 * degree], t, basis);
            let (mut largest, mut index) = (basis[0].load(simd), f64x8::splat(simd, 0.0));
            for (j, value) in basis[..=degree].iter().enumerate().skip(1) {
                let value = value.load(simd);
                index = value.simd_ge(largest).select(f64x8::splat(simd, j as f64), index);
                largest = largest.max(value);
            }
            anchor = anchor.mul_add((degree + 1) as f64, index);
        }
        anchor
    }

    /// Sums one plane of the net against the B-splines, axis by axis, into its jets.
    #[inline(always)]
    pub(super) fn contract<S: Simd>(
        &mut self,
        simd: S,
        shape: Shape,
        plane: usize,
        anchor_index: f64x8<S>,
    ) {
        let net = &self.net[plane * shape.net_size()..][..shape.net_size()];
        let mut anchor = Wide::zero(simd);
        for (index, point) in net.iter().enumerate() {
            let is_anchor = anchor_index.simd_eq(index as f64);
            for (anchor, coordinate) in anchor.0.iter_mut().zip(&point[..3]) {
                *anchor = is_anchor.select(coordinate.load(simd), *anchor);
            }
        }
        self.anchors[plane] = anchor.store();

        let [from, to] = &mut self.stages;
        let (mut from, mut to) = (&mut from[..], &mut to[..]);
        for (relative, point) in from[..net.len()].iter_mut().zip(net) {
            let [x, y, z, w] = Wide::load(simd, point).0;
            let [a, b, c, _] = anchor.0;
            *relative = Wide([(x - a) * w, (y - b) * w, (z - c) * w, w]).store();
        }
        let jets = &mut self.jets[plane * shape.jet_size()..][..shape.jet_size()];
        let (mut outer, mut inner) = (1, net.len());
        for axis in 0..shape.axes {
            let (points, orders) = (shape.degrees[axis] + 1, shape.highest[axis] + 1);
            let basis = &self.bases[axis][..orders * points];
            let to_fill = if axis + 1 == shape.axes { &mut *jets } else { &mut *to };
            inner /= points;
            for block in 0..outer {
                let from = &from[block * points * inner..][..points * inner];
                for order in 0..orders {
                    for i in 0..inner {
                        let mut sum = Wide::zero(simd);
                        for j in 0..points {
                            let factor = basis[order * points + j].load(simd);
                            sum = sum.add_scaled(Wide::load(simd, &from[j * inner + i]), factor);
                        }
                        to_fill[(block * orders + order) * inner + i] = sum.store();
                    }
                }
            }
            outer *= orders;
            std::mem::swap(&mut from, &mut to);
        }
        if shape.rational {
            divide_by_weight(simd, &self.quotient_terms, jets);
        }
    }
}

/// Copies one plane of consecutive control points into a lane.
#[inline(always)]
fn load_run(
    spline: SplineView<'_>,
    first: usize,
    plane: usize,
    lane: usize,
    net: &mut [[Lanes; 4]],
) {
    if spline.dimension == 3 {
        let points = &spline.coordinates.as_chunks::<3>().0[first..][..net.len()];
        for (slot, point) in net.iter_mut().zip(points) {
            (slot[0][lane], slot[1][lane], slot[2][lane]) = (point[0], point[1], point[2]);
        }
    } else {
        for (j, slot) in net.iter_mut().enumerate() {
            let point = spline.control_point(first + j);
            for (c, lanes) in slot[..3].iter_mut().enumerate() {
                lanes[lane] = point.get(3 * plane + c).copied().unwrap_or(0.0);
            }
        }
    }
    for (j, slot) in net.iter_mut().enumerate() {
        slot[3][lane] = spline.weight(first + j);
    }
}

/// Fills `basis` with `degree + 1` B-splines for each order of derivative that it has room for.
#[inline(always)]
fn cox_de_boor<S: Simd>(simd: S, degree: usize, knots: &[Lanes], t: f64x8<S>, basis: &mut [Lanes]) {
    let (values, derivatives) = basis.split_at_mut(degree + 1);
    let zero = f64x8::splat(simd, 0.0);
    derivatives.fill(Lanes::default());
    values[0] = Lanes([1.0; LANES]);
    for level in 1..=degree {
        // The derivative of order `n` parts from the values `n` levels before the end.
        let parting = degree + 1 - level;
        for (index, row) in derivatives.chunks_exact_mut(degree + 1).enumerate().skip(parting - 1) {
            if index >= degree {
                break;
            }
            let mut carried = zero;
            for j in 0..level {
                let lower = if index + 1 == parting { values[j] } else { row[j] }.load(simd);
                let width = knots[degree + j].load(simd) - knots[degree + j - level].load(simd);
                let slope = lower * level as f64 / width;
                (row[j], carried) = (Lanes::of(carried - slope), slope);
            }
            row[level] = Lanes::of(carried);
        }
        let mut carried = zero;
        for j in 0..level {
            let (low, high) = (knots[degree + j - level].load(simd), knots[degree + j].load(simd));
            let share = values[j].load(simd) / (high - low);
            values[j] = Lanes::of((high - t).mul_add(share, carried));
            carried = (t - low) * share;
        }
        values[level] = Lanes::of(carried);
    }
}

/// Turns the derivatives of `(A, w)` into those of `A / w`, by Leibniz's rule. Weights stay.
#[inline(always)]
fn divide_by_weight<S: Simd>(simd: S, mut terms: &[QuotientTerm], jets: &mut [[Lanes; 4]]) {
    let inverse = jets[0][3].load(simd).recip();
    for slot in 0..jets.len() {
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

/// How much differentiating along each axis magnifies an error in the control points.
#[inline(always)]
pub(super) fn gains<S: Simd>(simd: S, shape: Shape, bases: &[Vec<Lanes>; 3]) -> [f64x8<S>; 3] {
    let mut gains = [f64x8::splat(simd, 0.0); 3];
    for axis in 0..shape.axes {
        let points = shape.degrees[axis] + 1;
        for slope in &bases[axis][points..2 * points] {
            gains[axis] += slope.load(simd).abs();
        }
    }
    gains
}
