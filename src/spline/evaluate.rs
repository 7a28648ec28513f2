//! The reference evaluator: de Boor's algorithm in plain f64, written to be read.

use glam::DVec3;

use super::{
    Curve, Knots, MAX_DERIVATIVE, Packed, PerAxis, Point, Side, Spline, SplineError, SplineView,
};
use crate::spatial::in_space;

impl<const N: usize> Spline<N> {
    /// The point at a parameter, by de Boor's algorithm along each axis in turn.
    ///
    /// This is the reference that the fast paths are tested against. For more than a few points
    /// use [`cpu::evaluate`](crate::cpu::evaluate).
    #[doc(alias("evaluate", "eval", "value", "point_at"))]
    pub fn point(&self, at: impl PerAxis<f64, N>) -> Result<Vec<f64>, SplineError> {
        self.derivative(at, [0; N])
    }

    /// [`point`](Self::point) as a number, array or glam vector of the spline's dimension.
    pub fn point_as<P: Point>(&self, at: impl PerAxis<f64, N>) -> Result<P, SplineError> {
        self.derivative_as(at, [0; N])
    }

    /// The partial derivative of the given order along each axis; on a knot, from the right.
    ///
    /// For a rational spline `A / w` it follows from Leibniz's rule for `A = w S`.
    #[doc(alias("partial"))]
    pub fn derivative(
        &self,
        at: impl PerAxis<f64, N>,
        orders: impl PerAxis<usize, N>,
    ) -> Result<Vec<f64>, SplineError> {
        self.derivative_from(at, orders, [Side::Right; N])
    }

    /// [`derivative`](Self::derivative) as a number, array or glam vector.
    pub fn derivative_as<P: Point>(
        &self,
        at: impl PerAxis<f64, N>,
        orders: impl PerAxis<usize, N>,
    ) -> Result<P, SplineError> {
        self.check_point_type::<P>()?;
        let mut point = [P::zeroed()];
        Packed(&mut point).scalars().write(0, &self.derivative(at, orders)?);
        Ok(point[0])
    }

    /// [`derivative`](Self::derivative) from a chosen side of a knot.
    pub fn derivative_from(
        &self,
        at: impl PerAxis<f64, N>,
        orders: impl PerAxis<usize, N>,
        sides: impl PerAxis<Side, N>,
    ) -> Result<Vec<f64>, SplineError> {
        let orders = orders.per_axis();
        let order = orders.iter().fold(0, |sum, order| order.saturating_add(sum));
        if order > MAX_DERIVATIVE {
            return Err(SplineError::DerivativeTooHigh { order });
        }
        let orders = std::array::from_fn(|axis| orders.get(axis).copied().unwrap_or(0));
        Ok(self.piece_at(at.per_axis(), sides.per_axis())?.derivative(orders))
    }

    pub(super) fn piece_at(
        &self,
        at: [f64; N],
        sides: [Side; N],
    ) -> Result<Piece<'_>, SplineError> {
        for (axis, knots) in self.knots().iter().enumerate() {
            knots.check_inside(axis, at[axis])?;
        }
        Ok(Piece::new(self.view(), &at, &sides))
    }
}

impl Curve {
    /// Where the curve starts and ends, with zeros for the coordinates it lacks.
    pub(crate) fn ends(&self) -> [DVec3; 2] {
        let view = self.view();
        if self.knots()[0].has_full_ends() {
            let last = &view.coordinates[view.coordinates.len() - view.dimension..];
            return [view.control_point_in_space(0), in_space(last)];
        }
        let point = |t: f64| view.reference(&[t], &[Side::Right], [0; 3]);
        self.domain()[0].map(|t| in_space(&point(t)))
    }
}

impl SplineView<'_> {
    /// A derivative by the reference, at a parameter that has been checked.
    pub(crate) fn reference(self, at: &[f64], sides: &[Side], orders: [usize; 3]) -> Vec<f64> {
        Piece::new(self, at, sides).derivative(orders)
    }
}

/// The polynomial piece that answers for one parameter. Missing axes are padded to three.
pub(super) struct Piece<'a> {
    pub spline: SplineView<'a>,
    pub at: [f64; 3],
    pub spans: [usize; 3],
    /// The control point with the most influence. Measuring the others from it keeps derivatives
    /// accurate far from the origin, on short spans and next to poles.
    pub anchor: &'a [f64],
    /// The piece's control points as `(w (P - anchor), w)`.
    net: Vec<f64>,
}

impl<'a> Piece<'a> {
    pub fn new(spline: SplineView<'a>, parameter: &[f64], sides: &[Side]) -> Self {
        let (mut at, mut spans) = ([0.0; 3], [0; 3]);
        let (strides, mut first, mut anchor) = (spline.strides(), 0, 0);
        for (axis, knots) in spline.knots.iter().enumerate() {
            at[axis] = parameter[axis];
            spans[axis] = knots.span(at[axis], sides[axis]);
            let basis = knots.basis_in_span(spans[axis], at[axis], 0);
            let by_value = |&a: &usize, &b: &usize| basis.values()[a].total_cmp(&basis.values()[b]);
            let largest = (0..=knots.degree()).max_by(by_value).unwrap_or(0);
            first += basis.first() * strides[axis];
            anchor += (basis.first() + largest) * strides[axis];
        }
        let anchor = spline.control_point(anchor);
        let mut net = Vec::with_capacity(16 * (spline.dimension + 1));
        for [i, j, k] in multi_indices(spline.degrees()) {
            let index = first + i * strides[0] + j * strides[1] + k;
            let weight = spline.weight(index);
            net.extend(
                spline.control_point(index).iter().zip(anchor).map(|(p, a)| weight * (p - a)),
            );
            net.push(weight);
        }
        Self { spline, at, spans, anchor, net }
    }

    /// The largest coordinate of a control point, measured from the anchor.
    pub fn extent(&self) -> f64 {
        let dimension = self.spline.dimension;
        let points = self.net.chunks_exact(dimension + 1);
        points
            .flat_map(|p| p[..dimension].iter().map(|x| x.abs() / p[dimension]))
            .fold(0.0, f64::max)
    }

    pub fn derivative(&self, orders: [usize; 3]) -> Vec<f64> {
        let dimension = self.spline.dimension;
        let mut value = if self.spline.weights.is_some() {
            let all = self.derivatives(orders);
            all[all.len() - dimension..].to_vec()
        } else {
            self.homogeneous(orders)
        };
        value.truncate(dimension);
        if orders == [0; 3] {
            value.iter_mut().zip(self.anchor).for_each(|(value, anchor)| *value += anchor);
        }
        value
    }

    /// Every derivative of `S - anchor` up to `highest`, in the order of [`multi_indices`].
    pub fn derivatives(&self, highest: [usize; 3]) -> Vec<f64> {
        let dimension = self.spline.dimension;
        let slot = |[i, j, k]: [usize; 3]| (i * (highest[1] + 1) + j) * (highest[2] + 1) + k;
        let degrees = if self.spline.weights.is_some() { self.spline.degrees() } else { [0; 3] };
        let (mut weights, mut values) = (Vec::new(), Vec::<f64>::new());
        for orders in multi_indices(highest) {
            let mut value = self.homogeneous(orders);
            weights.extend(value.pop());
            let on_weight = std::array::from_fn(|axis| orders[axis].min(degrees[axis]));
            for taken in multi_indices(on_weight).skip(1) {
                let ways: f64 = (0..3).map(|axis| binomial(orders[axis], taken[axis])).product();
                let rest = slot(std::array::from_fn(|axis| orders[axis] - taken[axis]));
                for (value, lower) in value.iter_mut().zip(&values[rest * dimension..]) {
                    *value -= ways * weights[slot(taken)] * lower;
                }
            }
            values.extend(value.iter().map(|value| value / weights[0]));
        }
        values
    }

    /// A derivative of the numerator, followed by that of the denominator.
    fn homogeneous(&self, orders: [usize; 3]) -> Vec<f64> {
        let mut net = self.net.clone();
        for (axis, knots) in self.spline.knots.iter().enumerate() {
            de_boor(knots, self.spans[axis], self.at[axis], orders[axis], &mut net);
        }
        net
    }
}

/// Reduces the `degree + 1` equally long rows of `net` to one: their `order`-th derivative at `t`.
///
/// Each level replaces neighbouring rows by a difference quotient, `order` times, and from then
/// on by their blend at `t`.
fn de_boor(knots: &Knots, span: usize, t: f64, order: usize, net: &mut Vec<f64>) {
    let (degree, knots) = (knots.degree(), knots.values());
    let width = net.len() / (degree + 1);
    for level in 1..=degree {
        let remaining = degree + 1 - level;
        for j in 0..remaining {
            let (low, high) = (knots[span + 1 + j - remaining], knots[span + 1 + j]);
            let (kept, passed) = ((high - t) / (high - low), (t - low) / (high - low));
            for i in j * width..(j + 1) * width {
                net[i] = if level <= order {
                    (net[i + width] - net[i]) * remaining as f64 / (high - low)
                } else {
                    kept * net[i] + passed * net[i + width]
                };
            }
        }
    }
    net.truncate(width);
    if order > degree {
        net.fill(0.0);
    }
}

/// Every index from zero up to and including `last`, the last axis varying fastest.
#[inline]
pub(crate) fn multi_indices(last: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    let mut next = Some([0; 3]);
    std::iter::from_fn(move || {
        let current = next?;
        next = (0..3).rfind(|&axis| current[axis] < last[axis]).map(|axis| {
            let mut following = current;
            following[axis] += 1;
            following[axis + 1..].fill(0);
            following
        });
        Some(current)
    })
}

/// `n` choose `k`, for `k` up to `n`.
#[inline]
pub(crate) fn binomial(n: usize, k: usize) -> f64 {
    (0..k.min(n - k)).fold(1.0, |value, i| value * (n - i) as f64 / (i + 1) as f64)
}
