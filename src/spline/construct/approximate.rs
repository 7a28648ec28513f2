//! Splines that follow a function within a tolerance.

use std::collections::VecDeque;
use std::f64::consts::PI;
use std::iter::repeat_n;

use glam::{DVec2, DVec3};

use crate::polynomial::{distance, lerp, value};
use crate::sort::Arrange;
use crate::{Curve, Knots, SplineError, Surface, check_size};

/// The most splits, in all and for each span. A function that needs more is only noise.
const SPARE_SPLITS: usize = 200;
const SPLITS_PER_SPAN: usize = 6;

/// Pieces are not split below this fraction of the domain, which is where a jump would lead.
const SHORTEST_PIECE: f64 = 1e-6;

impl Curve {
    /// A curve with the domain of `like` that follows `function`, which is taken to be smooth
    /// wherever `like` is. `is_close` says whether a point of the curve may stand for the true one.
    pub(crate) fn approximate<P: AsRef<[f64]>>(
        like: &Knots,
        degree: usize,
        function: impl Fn(f64) -> P,
        is_close: impl Fn(&[f64], &[f64]) -> bool,
    ) -> Result<Self, SplineError> {
        let add_point = |t: f64, values: &mut Vec<f64>| values.extend(function(t).as_ref());
        Self::approximate_until(like, degree, &add_point, &|t, own| {
            is_close(own, function(t).as_ref())
        })
    }

    /// [`approximate`](Self::approximate) where the curve's point at a parameter can be judged
    /// without the true one. `add_point` appends the coordinates of that.
    ///
    /// Each piece interpolates at Chebyshev points, and is split until it `fits` between them too.
    pub(crate) fn approximate_until(
        like: &Knots,
        degree: usize,
        add_point: &dyn Fn(f64, &mut Vec<f64>),
        fits: &dyn Fn(f64, &[f64]) -> bool,
    ) -> Result<Self, SplineError> {
        let (breaks, [start, end]) = (like.breaks().collect::<Vec<_>>(), like.domain());
        let is_corner = |&(t, times): &(f64, usize)| start < t && t < end && times >= like.degree();
        let corners = like.multiplicities().filter(is_corner).map(|(t, _)| t);
        let corners: Vec<f64> = [start].into_iter().chain(corners).chain([end]).collect();
        let mut pending: VecDeque<[f64; 2]> = corners.array_windows().copied().collect();
        let chebyshev = |i: f64| (1.0 - (PI * i / degree as f64).cos()) / 2.0;
        let nodes: Vec<f64> = (0..=degree).map(|i| chebyshev(i as f64)).collect();
        let between: Vec<f64> = (0..degree).map(|i| chebyshev(i as f64 + 0.5)).collect();
        let (mut pieces, mut splits) = (Vec::new(), SPARE_SPLITS + SPLITS_PER_SPAN * breaks.len());
        let (mut values, mut point) = (Vec::new(), Vec::new());
        while let Some(interval @ [from, to]) = pending.pop_front() {
            values.clear();
            nodes.iter().for_each(|&node| add_point(lerp(interval, node), &mut values));
            point.resize(values.len() / nodes.len(), 0.0);
            // The Bezier coefficients of one coordinate after another.
            let mut piece = Vec::with_capacity(values.len());
            for c in 0..point.len() {
                piece.extend(values[c..].iter().step_by(point.len()));
                interpolate(&nodes, &mut piece[c * nodes.len()..]);
            }
            let fits = |fraction: f64| {
                let rows = point.iter_mut().zip(piece.chunks(nodes.len()));
                rows.for_each(|(x, coefficients)| *x = value(coefficients, fraction));
                fits(lerp(interval, fraction), &point)
            };
            let inside = &breaks[breaks.partition_point(|&t| t <= from)..];
            let inside = &inside[..inside.partition_point(|&t| t < to)];
            let mut tests =
                between.iter().copied().chain(inside.iter().map(|t| (t - from) / (to - from)));
            let middle = inside.get(inside.len() / 2).copied().unwrap_or(from.midpoint(to));
            let is_long =
                to - from > SHORTEST_PIECE * (end - start) && from < middle && middle < to;
            if splits > 0 && is_long && !tests.all(fits) {
                splits -= 1;
                pending.extend([[from, middle], [middle, to]]);
            } else {
                pieces.push((from, piece));
            }
        }
        pieces.arrange_by(|a, b| a.0.total_cmp(&b.0));
        let joints = pieces[1..].iter().flat_map(|&(from, _)| repeat_n(from, degree));
        let knots = Knots::clamped(degree, [start, end], joints)?;
        let (dimension, mut coordinates) = (pieces[0].1.len() / nodes.len(), Vec::new());
        for (index, (_, piece)) in pieces.iter().enumerate() {
            for point in index.min(1)..=degree {
                coordinates.extend(piece[point..].iter().step_by(nodes.len()));
            }
        }
        Self::from_coordinates(knots, dimension, coordinates)
    }
}

impl Surface {
    /// A surface with the domain of `like` that follows `function` within about `tolerance`.
    ///
    /// The pieces along `v` are those that some curves across the whole surface need. Their control
    /// points are then followed along `u`, as one curve of a high dimension.
    pub(crate) fn approximate(
        like: &[Knots; 2],
        degree: usize,
        function: impl Fn(DVec2) -> DVec3,
        tolerance: f64,
    ) -> Result<Self, SplineError> {
        let is_close = |a: &[f64], b: &[f64]| {
            a.chunks(3).zip(b.chunks(3)).all(|(a, b)| distance(a, b) <= tolerance / 2.0)
        };
        let point = |u: f64, v: f64| function(DVec2::new(u, v)).to_array();
        let us: Vec<f64> = like[0].sample_parameters(degree).collect();
        let across = |v: f64| us.iter().flat_map(|&u| point(u, v)).collect::<Vec<_>>();
        let [along_v] = Curve::approximate(&like[1], degree, across, is_close)?.knots().clone();
        check_size((3 * us.len() * SPLITS_PER_SPAN).saturating_mul(along_v.point_count()))?;
        let row = |u: f64| {
            let curve = Curve::approximate(&along_v, degree, |v| point(u, v), |_, _| true);
            curve.map_or_else(
                |_| vec![f64::NAN; 3 * along_v.point_count()],
                |curve| curve.coordinates().to_vec(),
            )
        };
        let rows = Curve::approximate(&like[0], degree, row, is_close)?;
        Self::from_coordinates([rows.knots()[0].clone(), along_v], 3, rows.coordinates())
    }
}

/// Turns values at nodes from 0 to 1 into the Bezier coefficients of the polynomial through them:
/// Newton's divided differences, and then Horner's rule in Bernstein form.
///
/// It is exact at both ends, and a constant stays exactly so.
fn interpolate(nodes: &[f64], values: &mut [f64]) {
    let degree = nodes.len() - 1;
    let (first, last) = (values[0], values[degree]);
    for level in 1..=degree {
        for i in (level..=degree).rev() {
            values[i] = (values[i] - values[i - 1]) / (nodes[i] - nodes[i - level]);
        }
    }
    // The product so far fills the end of the slice, and grows over each difference as it is used.
    for k in (0..degree).rev() {
        let (difference, product) = (values[k], &mut values[k..]);
        for j in 0..product.len() {
            let share = j as f64 / (degree - k) as f64;
            let rising = share * (1.0 - nodes[k]) * product[j];
            product[j] = rising - (1.0 - share) * nodes[k] * product.get(j + 1).unwrap_or(&0.0);
        }
        product.iter_mut().for_each(|coefficient| *coefficient += difference);
    }
    (values[0], values[degree]) = (first, last);
}
