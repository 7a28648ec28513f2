//! How smoothly the pieces of a spline really join.

use crate::polynomial::{distance, lerp};
use crate::spline::evaluate::Piece;
use crate::{Knots, LocalGeometry, Side, Spline, SplineError, SplineView};
use crate::{binomial, check_not_negative, multi_indices};

/// The rounding error of a control point, relative to its distance from the origin.
const POINT_NOISE: f64 = 16.0 * f64::EPSILON;

/// The measured smoothness at an interior knot. Orders stop at the degree.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Joint {
    /// The knot.
    pub parameter: f64,
    /// The highest `k` for which the spline is Cᵏ there: its derivatives up to that order agree.
    /// `None` at a jump.
    pub parametric: Option<usize>,
    /// The highest `k` for which it is Gᵏ: Cᵏ after some change of parameter. G1 is a continuous
    /// tangent or normal, and G2 continuous curvature. `None` at a jump.
    ///
    /// Surfaces are measured up to G2, unless they are Cᵏ beyond that. For functions and volumes
    /// this is the parametric order.
    pub geometric: Option<usize>,
}

impl<const N: usize> Spline<N> {
    /// The smoothness at each distinct interior knot of `axis`, which is often more than its
    /// multiplicity promises. Surfaces and volumes are sampled along the joint, at
    /// `2 degree + 1` parameters in each span.
    ///
    /// The Taylor terms of the two sides, over the shorter span, must agree to `tolerance` times
    /// the largest of them. 1e-9 suits exact data, and 1e-5 a file with six digits.
    ///
    /// ```
    /// use deboor::{Curve, glam::DVec2};
    /// let joints = Curve::circle(DVec2::ZERO, 1.0)?.continuity(0, 1e-9)?;
    /// assert_eq!((joints[0].parametric, joints[0].geometric), (Some(1), Some(2)));
    /// # Ok::<(), deboor::SplineError>(())
    /// ```
    pub fn continuity(&self, axis: usize, tolerance: f64) -> Result<Vec<Joint>, SplineError> {
        self.axis(axis)?;
        check_not_negative("the tolerance", tolerance)?;
        Ok(joints(self.view(), axis, tolerance))
    }
}

fn joints(spline: SplineView<'_>, axis: usize, tolerance: f64) -> Vec<Joint> {
    let knots = &spline.knots[axis];
    let sites =
        [0, 1, 2].map(|a| spline.knots.get(a).filter(|_| a != axis).map_or(vec![0.0], sites));
    let breaks: Vec<f64> = knots.breaks().collect();
    let runs = knots.between(knots.domain()).chunk_by(|a, b| a == b);
    let joint = |(run, around): (&[f64], &[f64])| {
        let step = (around[1] - around[0]).min(around[2] - around[1]);
        let promised = knots.degree().checked_sub(run.len());
        let [mut parametric, mut geometric] = [Some(knots.degree()); 2];
        for index in multi_indices(sites.each_ref().map(|sites| sites.len() - 1)) {
            let at = [0, 1, 2].map(|a| if a == axis { run[0] } else { sites[a][index[a]] });
            let crossing = Crossing::new(spline, axis, at, step, tolerance);
            let here = crossing.parametric().max(promised);
            parametric = parametric.min(here);
            geometric = geometric.min(here.map(|order| crossing.geometric(order)));
        }
        Joint { parameter: run[0], parametric, geometric }
    };
    runs.zip(breaks.windows(3)).map(joint).collect()
}

/// Enough parameters inside each span to tell two rational pieces apart.
fn sites(knots: &Knots) -> Vec<f64> {
    let count = 2 * knots.degree() + 1;
    let site = move |span: usize, i: usize| {
        lerp([knots.values()[span], knots.values()[span + 1]], (i as f64 + 0.5) / count as f64)
    };
    knots.spans().flat_map(|span| (0..count).map(move |i| site(span, i))).collect()
}

/// The two sides of a joint at one point of it.
struct Crossing<'a> {
    spline: SplineView<'a>,
    at: [f64; 3],
    /// For each side, `stepᵏ / k!` times the `k`-th derivative across the joint.
    terms: [Vec<Vec<f64>>; 2],
    /// The largest term besides the point itself.
    size: f64,
    tolerance: f64,
    noise: f64,
}

impl<'a> Crossing<'a> {
    fn new(spline: SplineView<'a>, axis: usize, at: [f64; 3], step: f64, tolerance: f64) -> Self {
        let terms = [Side::Left, Side::Right].map(|side| {
            let (piece, mut factor) = (Piece::new(spline, &at, &[side; 3]), 1.0);
            let term = |k: usize| {
                let derivative = piece.derivative([0, 1, 2].map(|a| if a == axis { k } else { 0 }));
                let term = derivative.iter().map(|x| factor * x).collect();
                factor *= step / (k + 1) as f64;
                term
            };
            (0..=spline.knots[axis].degree()).map(term).collect::<Vec<Vec<f64>>>()
        });
        let size =
            terms.iter().flat_map(|side| &side[1..]).map(|term| length(term)).fold(0.0, f64::max);
        let noise = POINT_NOISE * (length(&terms[0][0]) + size);
        Self { spline, at, terms, size, tolerance, noise }
    }

    fn degree(&self) -> usize {
        self.terms[0].len() - 1
    }

    /// How far apart terms of the given order may be.
    fn allowance(&self, order: usize) -> f64 {
        let gain = binomial(self.degree(), order) * 2f64.powi(order as i32);
        self.tolerance * self.size + gain * self.noise
    }

    fn parametric(&self) -> Option<usize> {
        let agrees =
            |&k: &usize| distance(&self.terms[0][k], &self.terms[1][k]) <= self.allowance(k);
        (0..=self.degree()).take_while(agrees).last()
    }

    fn geometric(&self, parametric: usize) -> usize {
        if self.degree() == 0 {
            return 0;
        }
        let moves = self.terms.iter().all(|side| length(&side[1]) > self.allowance(1));
        let sides =
            [Side::Left, Side::Right].map(|s| LocalGeometry::new(self.spline, &self.at, &[s; 3]));
        let angle = self.tolerance + if self.size > 0.0 { self.noise / self.size } else { 0.0 };
        match (self.spline.knots.len(), self.spline.dimension) {
            (1, 2..) if moves => self.contact().max(parametric),
            // Where the curve stops it can turn a corner with all its derivatives continuous.
            (1, 2..) => usize::from(distance(&sides[0].tangent(0), &sides[1].tangent(0)) <= angle),
            (2, 2..=3) if parametric < 2 => {
                if sides[0].surface_normal().distance(sides[1].surface_normal()) > angle {
                    return 0;
                }
                // Along the joint both sides bend alike, so one more curvature settles them all.
                let [a, b] = sides.map(|side| side.surface_curvature().mean);
                let same = (a - b).abs() <= angle * (a.abs() + b.abs() + 1.0 / self.size);
                (1 + usize::from(same)).min(self.degree())
            }
            _ => parametric,
        }
    }

    /// The highest order to which `right(s) = left(φ(s))` for some rising `φ`, whose Taylor
    /// coefficients are found one by one.
    fn contact(&self) -> usize {
        let [left, right] = &self.terms;
        let mut change = vec![0.0; self.degree() + 1];
        for order in 1..=self.degree() {
            let (mut rest, mut power) = (right[order].clone(), change.clone());
            for term in &left[2..=order] {
                power =
                    (0..=order).map(|k| (0..=k).map(|i| power[i] * change[k - i]).sum()).collect();
                rest.iter_mut().zip(term).for_each(|(rest, x)| *rest -= power[order] * x);
            }
            let along: f64 = rest.iter().zip(&left[1]).map(|(a, b)| a * b).sum();
            change[order] = along / length(&left[1]).powi(2);
            rest.iter_mut().zip(&left[1]).for_each(|(rest, x)| *rest -= change[order] * x);
            let stretch = change[1].max(1.0).powi(order as i32);
            if change[1] <= 0.0 || length(&rest) > stretch * self.allowance(order) {
                return order - 1;
            }
        }
        self.degree()
    }
}

fn length(vector: &[f64]) -> f64 {
    vector.iter().copied().fold(0.0, f64::hypot)
}
