//! Giving splines the same knots, and joining them end to end.

use std::iter::repeat_n;

use super::{Layout, Net};
use crate::sort::Arrange;
use crate::{Knots, Spline, SplineError, SplineView};

/// Borders that differ by less than this fraction of their size differ by rounding alone.
const BORDER_NOISE: f64 = 32.0 * f64::EPSILON;

impl<const N: usize> Spline<N> {
    /// The same shapes with one degree and one knot vector along `axis`, on the domain of the
    /// first: each is clamped, reparametrized, elevated, and given the knots of the others.
    pub fn make_compatible(splines: &[Self], axis: usize) -> Result<Vec<Self>, SplineError> {
        let Some(first) = splines.first() else { return Ok(Vec::new()) };
        let domain = first.axis(axis)?.domain();
        let degree = splines.iter().map(|spline| spline.degrees()[axis]).fold(0, usize::max);
        let raise = |spline: &Self| {
            spline
                .elevate_degree(axis, degree - spline.degrees()[axis])?
                .reparametrize(axis, domain)
        };
        let raised = splines.iter().map(raise).collect::<Result<Vec<_>, _>>()?;
        let mut runs: Vec<_> =
            raised.iter().flat_map(|s| s.knots()[axis].multiplicities()).collect();
        runs.arrange_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
        runs.dedup_by_key(|run| run.0);
        let union = Knots::from_multiplicities(degree, runs)?;
        crate::check_size(union.point_count().saturating_mul(splines.len()))?;
        Ok(raised.iter().map(|spline| spline.on_clamped_knots(axis, union.clone())).collect())
    }

    /// This spline followed by `next`, whose parameters along `axis` are shifted to start where
    /// these end. The result has the higher degree and dimension of the two; along the other axes
    /// they are first [made compatible](Self::make_compatible).
    ///
    /// Borders that agree to rounding become one, at a knot repeated `degree` times. Otherwise
    /// both stay, at a knot repeated `degree + 1` times: neither shape is moved to close a gap.
    #[doc(alias("append", "concatenate"))]
    pub fn join(&self, axis: usize, next: &Self) -> Result<Self, SplineError> {
        let [_, joint] = self.axis(axis)?.domain();
        let [start, end] = next.domain()[axis];
        let dimension = self.dimension().max(next.dimension());
        let degree = self.degrees()[axis].max(next.degrees()[axis]);
        let raise = |spline: &Self| {
            spline.with_dimension(dimension)?.elevate_degree(axis, degree - spline.degrees()[axis])
        };
        let shifted = [joint, if start == joint { end } else { joint + (end - start) }];
        let mut pair = vec![raise(self)?, raise(next)?.reparametrize(axis, shifted)?];
        for other in (0..N).filter(|&other| other != axis) {
            pair = Self::make_compatible(&pair, other)?;
        }
        let (knots, net) = concatenate(pair[0].view(), pair[1].view(), axis)?;
        pair[0].rebuilt(axis, knots, net)
    }
}

fn concatenate(
    head: SplineView<'_>,
    tail: SplineView<'_>,
    axis: usize,
) -> Result<(Knots, Net), SplineError> {
    let Layout { outer, count, inner } = head.layout(axis, 1);
    let (degree, tail_count) = (head.knots[axis].degree(), tail.knots[axis].point_count());
    // Scaling all the weights of a spline does not change it.
    let scale = head.weight((count - 1) * inner) / tail.weight(0);
    let weights: Vec<f64> = (0..tail.point_count()).map(|i| scale * tail.weight(i)).collect();
    let tail = SplineView { weights: Some(&weights), ..tail };

    let size = head.coordinates.iter().chain(tail.coordinates).fold(0.0, |m, x| x.abs().max(m));
    let meets = |slab: usize, i: usize| {
        let (a, b) = ((slab * count + count - 1) * inner + i, slab * tail_count * inner + i);
        let mut pairs = head.control_point(a).iter().zip(tail.control_point(b));
        (head.weight(a) - tail.weight(b)).abs() <= BORDER_NOISE * head.weight(a)
            && pairs.all(|(x, y)| (x - y).abs() <= BORDER_NOISE * size)
    };
    let shared = usize::from(degree > 0 && (0..outer).all(|s| (0..inner).all(|i| meets(s, i))));

    let mut net = Net::with_capacity(tail, head.point_count() + tail.point_count());
    for slab in 0..outer {
        net.extend_from(head, slab * count * inner, count * inner);
        net.extend_from(tail, (slab * tail_count + shared) * inner, (tail_count - shared) * inner);
    }
    let (before, after) = (head.knots[axis].values(), tail.knots[axis].values());
    let joint = repeat_n(&after[0], degree + 1 - shared);
    let values = before[..count].iter().chain(joint).chain(&after[degree + 1..]).copied();
    Ok((Knots::new(degree, values.collect::<Vec<_>>())?, net))
}
