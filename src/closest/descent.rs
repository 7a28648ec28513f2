//! Newton's method on the squared distance from a query to a piece.

use fearless_simd::Simd;
use glam::{DVec3, Vec4Swizzles};

use super::piece::{BezierPiece, Local, with_degrees};

/// Newton's method settles in five or six steps, but only halves the error at a double root.
const MAX_STEPS: usize = 60;

/// How often a step is shortened before it is given up.
const MAX_SHORTENINGS: usize = 24;

/// A step below this fraction of a piece leaves an error near its square, which is rounding.
const SETTLED: f64 = 1e-9;

/// The rounding error of a coordinate, relative to the size of the piece.
const POINT_NOISE: f64 = 8.0 * f64::EPSILON;

/// Keeps the Gauss-Newton matrix invertible where derivatives are parallel.
const DAMPING: f64 = 1e-9;

/// A symmetric matrix, of which only the entries up to the diagonal are kept.
pub(super) type Lower = [[f64; 3]; 3];

/// Where a descent stopped.
pub(super) struct Foot {
    pub at: Local,
    pub square: f64,
    /// Whether it is a local minimum.
    pub is_settled: bool,
    /// Half the Hessian of the squared distance, times the square of the weight.
    pub curvature: Lower,
}

/// Half the squared distance at one parameter, with its derivatives.
#[derive(Clone, Copy, Default)]
struct Objective {
    value: f64,
    gradient: DVec3,
    hessian: Lower,
    /// The part of the Hessian that comes from first derivatives, which is never indefinite.
    metric: Lower,
    weight: f64,
}

/// Walks downhill from `at` inside a box.
pub(super) fn descend(
    piece: &BezierPiece,
    query: &[DVec3],
    at: Local,
    limits: [[f64; 2]; 3],
) -> Foot {
    with_degrees!(piece.degrees, simd, degrees => {
        descend_with(simd, degrees, piece, query, at, limits)
    })
}

#[cfg_attr(optimized, inline(always))]
fn descend_with(
    simd: impl Simd,
    degrees: [usize; 3],
    piece: &BezierPiece,
    query: &[DVec3],
    at: Local,
    limits: [[f64; 2]; 3],
) -> Foot {
    let corner = |end: usize| DVec3::new(limits[0][end], limits[1][end], limits[2][end]);
    let (low, high, mut at) = (corner(0), corner(1), DVec3::from_array(at));
    // The first step is none, and may lead to any value.
    let mut objective = Objective { value: f64::INFINITY, ..Objective::default() };
    let (mut step, mut allowed) = (DVec3::ZERO, f64::INFINITY);
    let (mut is_last, mut is_settled, mut steps, mut shortenings) = (false, false, 0, 0);
    while steps <= MAX_STEPS && shortenings < MAX_SHORTENINGS {
        let next = (at + step).clamp(low, high);
        let there = Objective::new(simd, piece, degrees, query, next.to_array());
        if there.value > allowed || there.value.is_nan() {
            (step, shortenings) = (step / 2.0, shortenings + 1);
            continue;
        }
        (at, objective, is_settled) = (next, there, is_last);
        if is_settled {
            break;
        }
        step = objective.step(at, low, high);
        is_last = step.abs().max_element() <= SETTLED;
        if is_last && -step.dot(objective.gradient) <= f64::EPSILON * objective.value {
            (at, is_settled) = ((at + step).clamp(low, high), true);
            break;
        }
        let reach = (2.0 * objective.value).sqrt();
        allowed = objective.value + POINT_NOISE * reach * (reach + piece.size);
        (step, steps, shortenings) = (shortened(step, at, low, high), steps + 1, 0);
    }
    let mut curvature = objective.hessian;
    curvature
        .as_flattened_mut()
        .iter_mut()
        .for_each(|entry| *entry *= objective.weight * objective.weight);
    Foot { at: at.to_array(), square: 2.0 * objective.value, is_settled, curvature }
}

/// The whole step is cut at the box, and not bent along it, so it stays downhill.
#[inline(always)]
fn shortened(mut step: DVec3, at: DVec3, low: DVec3, high: DVec3) -> DVec3 {
    for a in 0..3 {
        if at[a] + step[a] < low[a] || at[a] + step[a] > high[a] {
            let room = if step[a] > 0.0 { high[a] } else { low[a] } - at[a];
            step *= room / step[a] * (1.0 + POINT_NOISE);
        }
    }
    step
}

impl Objective {
    #[cfg_attr(optimized, inline(always))]
    fn new(
        simd: impl Simd,
        piece: &BezierPiece,
        degrees: [usize; 3],
        query: &[DVec3],
        at: Local,
    ) -> Self {
        let mut sum = Self::default();
        for (plane, target) in piece.measure(query).enumerate() {
            let jet = piece.jet(simd, degrees, plane, at);
            let inverse = jet.point.w.recip();
            let point = jet.point.xyz() * inverse;
            let (error, mut slopes) = (point - target, [DVec3::ZERO; 3]);
            sum.value += error.dot(error) / 2.0;
            sum.weight = jet.point.w;
            for a in 0..3 {
                if degrees[a] == 0 {
                    continue;
                }
                slopes[a] = (jet.first[a].xyz() - point * jet.first[a].w) * inverse;
                sum.gradient[a] += error.dot(slopes[a]);
                for b in 0..a + 1 {
                    let second = jet.second[a][b];
                    let bend = second.xyz()
                        - point * second.w
                        - slopes[a] * jet.first[b].w
                        - slopes[b] * jet.first[a].w;
                    sum.metric[a][b] += slopes[a].dot(slopes[b]);
                    sum.hessian[a][b] += slopes[a].dot(slopes[b]) + error.dot(bend) * inverse;
                }
            }
        }
        sum
    }

    /// The Newton step along the axes that the box leaves free.
    #[inline(always)]
    fn step(&self, at: DVec3, low: DVec3, high: DVec3) -> DVec3 {
        let leaves = |a: usize, step: f64| {
            (at[a] <= low[a] && step <= 0.0) || (at[a] >= high[a] && step >= 0.0)
        };
        let mut free: [bool; 3] =
            std::array::from_fn(|a| self.metric[a][a] > 0.0 && !leaves(a, -self.gradient[a]));
        loop {
            let step = match self.solve(&self.hessian, free, 0.0) {
                Some(step) => step,
                None => self.solve(&self.metric, free, DAMPING).unwrap_or(DVec3::ZERO),
            };
            match (0..3).find(|&a| free[a] && leaves(a, step[a])) {
                Some(axis) => free[axis] = false,
                None => return step,
            }
        }
    }

    /// Solves with the free part of `matrix` by elimination, if that is positive definite.
    #[inline(always)]
    fn solve(&self, matrix: &Lower, free: [bool; 3], damping: f64) -> Option<DVec3> {
        let (mut matrix, mut step) = (*matrix, (-self.gradient).to_array());
        (0..3).for_each(|a| matrix[a][a] *= 1.0 + damping);
        for a in 0..3 {
            if !free[a] {
                step[a] = 0.0;
                (a + 1..3).for_each(|b| matrix[b][a] = 0.0);
                continue;
            }
            if matrix[a][a] <= 0.0 {
                return None;
            }
            let inverse = matrix[a][a].recip();
            // From the last row up, so that each row's factor replaces an entry that is done with.
            for b in (a + 1..3).rev() {
                let factor = matrix[b][a] * inverse;
                (a + 1..b + 1).for_each(|c| matrix[b][c] -= factor * matrix[c][a]);
                (step[b], matrix[b][a]) = (step[b] - factor * step[a], factor);
            }
            step[a] *= inverse;
        }
        step[1] -= matrix[2][1] * step[2];
        step[0] -= matrix[1][0] * step[1] + matrix[2][0] * step[2];
        Some(DVec3::from_array(step)).filter(|step| step.is_finite())
    }
}
