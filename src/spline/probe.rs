//! One point at a time with its derivatives, in space and without allocating.
//!
//! Inversion and meshing decide where to look next from what they have just seen, so they cannot
//! fill batches. Beyond the domain, the nearest polynomial piece goes on.

use fearless_simd::f64x4;
use fearless_simd::prelude::*;
use glam::{DVec2, DVec3, DVec4};

use super::polynomial::{value, value_and_derivative};
use super::{Curve, Knots, MAX_DEGREE, SplineView, Surface};
use crate::simd::{is_usual, nothing, to_quad, with_quads};

const MAX_ORDER: usize = MAX_DEGREE + 1;
/// The vectors that the B-splines of a span fill at most.
const MAX_QUADS: usize = MAX_ORDER.div_ceil(4);

/// The B-splines of one axis, as polynomials in a variable that runs from -1 to 1 in each span.
#[derive(Clone, Debug)]
struct Axis {
    order: usize,
    spans: Vec<Span>,
    /// For each span and each power, the coefficient of each B-spline; then padding.
    powers: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
struct Span {
    first_point: usize,
    start: f64,
    scale: f64,
}

impl Span {
    /// Those of a knot vector, each scaled to the same `length`.
    fn all(knots: &Knots, length: f64) -> Vec<Self> {
        let (values, mut spans) = (knots.values(), Vec::with_capacity(knots.spans().count()));
        spans.extend(knots.spans().map(|i| Self {
            first_point: i - knots.degree(),
            start: values[i],
            scale: length / (values[i + 1] - values[i]),
        }));
        spans
    }

    #[inline(always)]
    fn locate(spans: &[Self], t: f64) -> usize {
        spans[1..].partition_point(|span| span.start <= t)
    }

    #[inline(always)]
    fn offset(&self, t: f64) -> f64 {
        (t - self.start) * self.scale
    }
}

impl Axis {
    fn new(knots: &Knots) -> Self {
        let (order, spans) = (knots.degree() + 1, Span::all(knots, 2.0));
        let mut powers = vec![0.0; spans.len() * order * order + 3];
        for (index, table) in knots.spans().zip(powers.chunks_exact_mut(order * order)) {
            tabulate(knots.values(), index, order, table);
        }
        Self { order, spans, powers }
    }

    #[inline(always)]
    fn table(&self, span: usize, order: usize) -> &[f64] {
        &self.powers[span * order * order..]
    }

    /// The first control point that counts at `t`, and the B-splines' first `D` Taylor terms, in up to
    /// `QUADS` vectors each.
    #[cfg_attr(optimized, inline(always))]
    fn basis<S: Simd, const QUADS: usize, const D: usize>(
        &self,
        simd: S,
        order: usize,
        t: f64,
    ) -> (usize, [[[f64; 4]; QUADS]; D]) {
        let index = Span::locate(&self.spans, t);
        let (span, quads) = (self.spans[index], if QUADS == 1 { 1 } else { order.div_ceil(4) });
        let table = &self.table(index, order)[..(order - 1) * order + 4 * quads];
        let (x, mut all) = (span.offset(t) - 1.0, [[[0.0; 4]; QUADS]; D]);
        for quad in 0..quads {
            let mut terms = [f64x4::splat(simd, 0.0); D];
            terms[0] = f64x4::from_slice(simd, &table[(order - 1) * order + 4 * quad..][..4]);
            for power in (0..order - 1).rev() {
                for d in (1..D).rev() {
                    terms[d] = terms[d] * x + terms[d - 1] * span.scale;
                }
                let row = &table[power * order + 4 * quad..][..4];
                terms[0] = terms[0] * x + f64x4::from_slice(simd, row);
            }
            for (all, term) in all.iter_mut().zip(&terms) {
                term.store_array(&mut all[quad]);
            }
        }
        (span.first_point, all)
    }
}

/// The Cox-de Boor recurrence on polynomials.
fn tabulate(knots: &[f64], span: usize, order: usize, table: &mut [f64]) {
    let half = (knots[span + 1] - knots[span]) / 2.0;
    table[0] = 1.0;
    for level in 1..order {
        for j in (0..level).rev() {
            let (low, high) = (knots[span + 1 + j - level], knots[span + 1 + j]);
            let (offset, rate) = ((knots[span] - low + half) / (high - low), half / (high - low));
            let mut lower = 0.0;
            for row in table.chunks_exact_mut(order).take(level + 1) {
                let passed = offset * row[j] + rate * lower;
                lower = row[j];
                row[j] -= passed;
                row[j + 1] += passed;
            }
        }
    }
}

/// Turns the control points of a span into those of its Bezier form, by inserting both its ends.
fn isolate(knots: &[f64], span: usize, points: &mut [DVec4]) {
    let (degree, start, end) = (points.len() - 1, knots[span], knots[span + 1]);
    let blend = |[a, b]: [DVec4; 2], [low, high]: [f64; 2], t: f64| {
        a * ((high - t) / (high - low)) + b * ((t - low) / (high - low))
    };
    for level in 1..degree {
        for j in (0..degree - level).take_while(|j| knots[span + j + level - degree] < start) {
            let ends = [knots[span + j + level - degree], knots[span + j + 1]];
            points[j] = blend([points[j], points[j + 1]], ends, start);
        }
    }
    for level in 1..degree {
        for j in (level + 1..degree + 1).rev().take_while(|j| knots[span + j + 1 - level] > end) {
            points[j] =
                blend([points[j - 1], points[j]], [start, knots[span + j + 1 - level]], end);
        }
    }
}

/// A weighted control point, measured from the first so that differences keep their digits.
#[inline]
fn weighted(spline: SplineView<'_>, index: usize) -> DVec4 {
    let offset = spline.control_point_in_space(index) - spline.control_point_in_space(0);
    offset.extend(1.0) * spline.weights.map_or(1.0, |weights| weights[index] / weights[0])
}

#[inline(always)]
fn project(anchor: DVec3, point: DVec4) -> DVec3 {
    anchor + point.truncate() * point.w.recip()
}

/// A point and its first derivatives from the weighted ones.
#[inline(always)]
pub fn quotient_rule<const N: usize>(point: DVec4, derivatives: [DVec4; N]) -> (DVec3, [DVec3; N]) {
    let inverse = point.w.recip();
    let point = point.truncate() * inverse;
    let mut slopes = [DVec3::ZERO; N];
    for (slope, weighted) in slopes.iter_mut().zip(&derivatives) {
        *slope = (weighted.truncate() - point * weighted.w) * inverse;
    }
    (point, slopes)
}

/// A curve, ready to be asked for points.
#[derive(Debug)]
pub struct CurveProbe {
    order: usize,
    spans: Vec<Span>,
    anchor: DVec3,
    /// The weighted Bezier points of one span after another.
    pieces: Vec<DVec4>,
}

impl CurveProbe {
    pub fn new(curve: &Curve) -> Self {
        let (view, knots) = (curve.view(), &curve.knots()[0]);
        let (order, spans) = (knots.degree() + 1, Span::all(knots, 1.0));
        let mut pieces = vec![DVec4::ZERO; spans.len() * order];
        for (span, piece) in spans.iter().zip(pieces.chunks_exact_mut(order)) {
            for (index, point) in (span.first_point..).zip(piece.iter_mut()) {
                *point = weighted(view, index);
            }
            isolate(knots.values(), span.first_point + order - 1, piece);
        }
        Self { order, spans, anchor: view.control_point_in_space(0), pieces }
    }

    pub fn degree(&self) -> usize {
        self.order - 1
    }

    pub fn point(&self, t: f64) -> DVec3 {
        let (piece, span) = self.piece(t);
        let t = span.offset(t);
        // A constant length unrolls the loop, and works out its binomial coefficients.
        let point = match piece.len() {
            3 => value(&piece[..3], t),
            4 => value(&piece[..4], t),
            6 => value(&piece[..6], t),
            _ => value(piece, t),
        };
        project(self.anchor, point)
    }

    /// The point and the first derivative.
    pub fn frame(&self, t: f64) -> (DVec3, DVec3) {
        let (piece, span) = self.piece(t);
        let [point, derivative] = value_and_derivative(piece, span.offset(t));
        let (offset, [derivative]) = quotient_rule(point, [derivative * span.scale]);
        (self.anchor + offset, derivative)
    }

    #[inline(always)]
    fn piece(&self, t: f64) -> (&[DVec4], Span) {
        let index = Span::locate(&self.spans, t);
        (&self.pieces[index * self.order..][..self.order], self.spans[index])
    }
}

/// A point of a surface with its first and second derivatives.
#[derive(Clone, Copy, Debug)]
pub struct Jet {
    pub position: DVec3,
    pub first: [DVec3; 2],
    /// Along `uu`, `uv` and `vv`.
    pub second: [DVec3; 3],
}

impl Jet {
    /// The quotient rule, on a weighted point, its derivatives along `u` and `v`, and its second
    /// derivatives.
    #[inline(always)]
    pub fn from_weighted(point: DVec4, [u, v]: [DVec4; 2], [uu, uv, vv]: [DVec4; 3]) -> Self {
        let (position, [du, dv, duu, duv, dvv]) = quotient_rule(point, [u, v, uu, uv, vv]);
        let (wu, wv) = (u.w * point.w.recip(), v.w * point.w.recip());
        let second = [duu - du * (2.0 * wu), duv - du * wv - dv * wu, dvv - dv * (2.0 * wv)];
        Self { position, first: [du, dv], second }
    }
}

/// A surface, ready to be asked for points and derivatives.
#[derive(Clone, Debug)]
pub struct SurfaceProbe {
    axes: [Axis; 2],
    stride: usize,
    anchor: DVec3,
    net: Vec<DVec4>,
}

impl SurfaceProbe {
    pub fn new(surface: &Surface) -> Self {
        let (view, [u, v]) = (surface.view(), surface.knots());
        Self {
            axes: [Axis::new(u), Axis::new(v)],
            stride: v.point_count(),
            anchor: view.control_point_in_space(0),
            net: (0..view.point_count()).map(|index| weighted(view, index)).collect(),
        }
    }

    pub fn point(&self, uv: DVec2) -> DVec3 {
        with_quads!(simd => project(self.anchor, self.taylor::<_, 1>(simd, uv)[0][0]))
    }

    /// The denominator of a rational surface, up to a constant factor.
    pub fn weight(&self, uv: DVec2) -> f64 {
        with_quads!(simd => self.taylor_of_orders::<_, MAX_QUADS, 1>(simd, self.orders(), uv)[0][0].w)
    }

    /// The unit normal, or zero where `du x dv` vanishes.
    pub fn normal(&self, uv: DVec2) -> DVec3 {
        let (_, [du, dv]) = self.frame(uv);
        du.cross(dv).normalize_or_zero()
    }

    /// The point and the two first derivatives.
    pub fn frame(&self, uv: DVec2) -> (DVec3, [DVec3; 2]) {
        with_quads!(simd => {
            let [[point, dv], [du, _]] = self.taylor::<_, 2>(simd, uv);
            let (offset, derivatives) = quotient_rule(point, [du, dv]);
            (self.anchor + offset, derivatives)
        })
    }

    pub fn jet(&self, uv: DVec2) -> Jet {
        with_quads!(simd => {
            let [[point, v, vv], [u, mixed, _], [uu, ..]] = self.taylor::<_, 3>(simd, uv);
            let jet = Jet::from_weighted(point, [u, v], [2.0 * uu, mixed, 2.0 * vv]);
            Jet { position: self.anchor + jet.position, ..jet }
        })
    }

    /// The curve along which `u` is constant, whose points cost a fraction of the surface's.
    pub fn row(&self, u: f64) -> IsoProbe<'_> {
        let (first, [across]) =
            with_quads!(simd => self.axes[0].basis(simd, self.axes[0].order, u));
        let (span, powers) = (self.axes[1].spans[0], [DVec4::ZERO; MAX_ORDER]);
        IsoProbe { probe: self, first, across, span, covers: [f64::NAN; 2], powers }
    }

    #[inline(always)]
    fn orders(&self) -> [usize; 2] {
        [self.axes[0].order, self.axes[1].order]
    }

    #[cfg_attr(optimized, inline(always))]
    fn taylor<S: Simd, const D: usize>(&self, simd: S, uv: DVec2) -> [[DVec4; D]; D] {
        if is_usual(simd) {
            match self.orders() {
                [2, 2] => return self.taylor_of_orders::<S, 1, D>(simd, [2, 2], uv),
                [3, 2] => return self.taylor_of_orders::<S, 1, D>(simd, [3, 2], uv),
                [2, 3] => return self.taylor_of_orders::<S, 1, D>(simd, [2, 3], uv),
                [3, 3] => return self.taylor_of_orders::<S, 1, D>(simd, [3, 3], uv),
                [4, 4] => return self.taylor_of_orders::<S, 1, D>(simd, [4, 4], uv),
                _ => {}
            }
        }
        match self.orders() {
            orders @ [..=4, ..=4] => self.taylor_of_orders::<S, 1, D>(simd, orders, uv),
            orders => self.taylor_of_orders::<S, MAX_QUADS, D>(simd, orders, uv),
        }
    }

    /// The Taylor terms of the weighted surface whose total order is below `D`.
    #[cfg_attr(optimized, inline(always))]
    fn taylor_of_orders<S: Simd, const QUADS: usize, const D: usize>(
        &self,
        simd: S,
        [rows, columns]: [usize; 2],
        uv: DVec2,
    ) -> [[DVec4; D]; D] {
        let (first_row, across) = self.axes[0].basis::<S, QUADS, D>(simd, rows, uv.x);
        let (first_column, along) = self.axes[1].basis::<S, QUADS, D>(simd, columns, uv.y);
        let mut terms = [[nothing(simd); D]; D];
        for row in 0..rows {
            let points = &self.net[(first_row + row) * self.stride + first_column..][..columns];
            let mut sums = [nothing(simd); D];
            for (column, point) in points.iter().enumerate() {
                for (sum, along) in sums.iter_mut().zip(&along) {
                    *sum += to_quad(simd, point) * along.as_flattened()[column];
                }
            }
            for (i, across) in across.iter().enumerate() {
                for j in 0..D - i {
                    terms[i][j] += sums[j] * across.as_flattened()[row];
                }
            }
        }
        let mut points = [[DVec4::ZERO; D]; D];
        for (point, term) in points.as_flattened_mut().iter_mut().zip(terms.as_flattened()) {
            term.store_array(point.as_mut());
        }
        points
    }
}

/// A curve of constant `u` that remembers the polynomial piece it last visited.
#[derive(Debug)]
pub struct IsoProbe<'a> {
    probe: &'a SurfaceProbe,
    first: usize,
    across: [[f64; 4]; MAX_QUADS],
    span: Span,
    covers: [f64; 2],
    powers: [DVec4; MAX_ORDER],
}

impl IsoProbe<'_> {
    #[inline(always)]
    pub fn point(&mut self, v: f64) -> DVec3 {
        if !(self.covers[0]..self.covers[1]).contains(&v) {
            self.enter(v);
        }
        let x = self.span.offset(v) - 1.0;
        // Unused powers are zero, so the usual degrees share one unrolled loop.
        let mut sum = self.powers[self.probe.axes[1].order.max(4) - 1];
        for power in (3..self.probe.axes[1].order - 1).rev() {
            sum = sum * x + self.powers[power];
        }
        let [a, b, c, ..] = &self.powers;
        project(self.probe.anchor, ((sum * x + *c) * x + *b) * x + *a)
    }

    fn enter(&mut self, v: f64) {
        let SurfaceProbe { axes: [across, along], stride, net, .. } = self.probe;
        let index = Span::locate(&along.spans, v);
        self.span = along.spans[index];
        let end = along.spans.get(index + 1).map_or(f64::INFINITY, |next| next.start);
        self.covers = [self.span.start, end];
        let (powers, table) = (&mut self.powers[..along.order], along.table(index, along.order));
        powers.fill(DVec4::ZERO);
        for column in 0..along.order {
            let points = net[self.first * stride + self.span.first_point + column..].iter();
            let terms = points.step_by(*stride).zip(&self.across.as_flattened()[..across.order]);
            let point: DVec4 = terms.map(|(&point, &weight)| point * weight).sum();
            for (power, row) in powers.iter_mut().zip(table.chunks_exact(along.order)) {
                *power += point * row[column];
            }
        }
    }
}
