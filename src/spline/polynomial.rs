//! Single polynomials: de Casteljau's algorithm and Neville-Aitken interpolation.
//!
//! [`Curve::bezier`](crate::Curve::bezier) makes a spline of the same control points, for
//! everything else.

use std::ops::{Add, Mul, Sub};

use crate::{Knots, MAX_DEGREE, Packed, Point, SplineError};

/// The point at `t` of the Bezier curve on `[0, 1]`, by de Casteljau's algorithm: neighbors are
/// replaced by `(1 - t) P[i] + t P[i+1]` until one is left.
///
/// ```
/// use deboor::polynomial::de_casteljau;
/// assert_eq!(de_casteljau(&[[0.0, 0.0], [1.0, 2.0], [2.0, 0.0]], 0.5)?, [1.0, 1.0]);
/// # Ok::<(), deboor::SplineError>(())
/// ```
pub fn de_casteljau<P: Point>(points: &[P], t: f64) -> Result<P, SplineError> {
    let [_, after] = subdivide(points, t)?;
    Ok(after[0])
}

/// The control points of the Bezier curve's parts before and after `t`: the two sides of the
/// triangle of [`de_casteljau`].
pub fn subdivide<P: Point>(points: &[P], t: f64) -> Result<[Vec<P>; 2], SplineError> {
    let mut after = checked_coordinates(points, t)?;
    let before = split(&mut after, P::DIMENSION, t);
    Ok([before, after].map(|coordinates| to_points(&coordinates)))
}

/// The value at `t` of the polynomial through `points` at rising `parameters`, by the
/// Neville-Aitken recurrence `q[i,r] = ((t[i+r] - t) q[i,r-1] + (t - t[i]) q[i+1,r-1]) / (t[i+r] - t[i])`.
///
/// For that polynomial as a curve, [`interpolate`](crate::fit::interpolate) at its degree.
pub fn neville<P: Point>(parameters: &[f64], points: &[P], t: f64) -> Result<P, SplineError> {
    let (mut values, width) = (checked_coordinates(points, t)?, P::DIMENSION);
    if parameters.len() != points.len() {
        let (expected, found) = (points.len(), parameters.len());
        return Err(SplineError::WrongCount { what: "parameters", expected, found });
    }
    if parameters.len() > 1 {
        Knots::new(0, parameters)?;
    }
    for level in 1..points.len() {
        for i in 0..(points.len() - level) * width {
            let (low, high) = (parameters[i / width], parameters[i / width + level]);
            values[i] = ((high - t) * values[i] + (t - low) * values[i + width]) / (high - low);
        }
    }
    Ok(to_points(&values[..width])[0])
}

fn checked_coordinates<P: Point>(points: &[P], t: f64) -> Result<Vec<f64>, SplineError> {
    if !t.is_finite() {
        return Err(SplineError::invalid("the parameter", t, "finite"));
    }
    Ok(crate::Curve::bezier(points)?.coordinates().to_vec())
}

pub(crate) fn to_points<P: Point>(coordinates: &[f64]) -> Vec<P> {
    let mut points = vec![P::zeroed(); coordinates.len() / P::DIMENSION];
    Packed(&mut points).scalars().write(0, coordinates);
    points
}

pub(crate) fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

/// Turns Bezier `rows` of `width` values into those after `t`, and returns those before it.
pub(crate) fn split(rows: &mut [f64], width: usize, t: f64) -> Vec<f64> {
    let mut before = rows.to_vec();
    split_into(rows, &mut before, width, t);
    before
}

/// [`split`] into a slice that the caller has.
#[inline(always)]
pub(crate) fn split_into(rows: &mut [f64], before: &mut [f64], width: usize, t: f64) {
    for (level, target) in before.chunks_exact_mut(width).enumerate() {
        target.copy_from_slice(&rows[..width]);
        for i in 0..rows.len() - (level + 1) * width {
            rows[i] = (1.0 - t) * rows[i] + t * rows[i + width];
        }
    }
}

/// What a polynomial's coefficients may be: numbers or vectors.
pub(crate) trait Coefficient:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self>
{
}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>> Coefficient for T {}

/// The value of a polynomial with the given Bernstein coefficients, by Horner's rule in `1 - t`.
/// It is exact at 0 and 1, and between them no term is larger than its coefficient.
#[inline]
pub(crate) fn value<T: Coefficient>(coefficients: &[T], t: f64) -> T {
    let (mut sum, mut binomial, mut power) = (coefficients[0], 1.0, 1.0);
    for (i, &coefficient) in coefficients.iter().enumerate().skip(1) {
        (binomial, power) = (binomial * (coefficients.len() - i) as f64 / i as f64, power * t);
        sum = sum * (1.0 - t) + coefficient * (binomial * power);
    }
    sum
}

/// [`value`] with the first derivative: the last step of de Casteljau's algorithm gives both.
#[inline]
pub(crate) fn value_and_derivative<T: Coefficient>(coefficients: &[T], t: f64) -> [T; 2] {
    let degree = coefficients.len() - 1;
    let before = value(&coefficients[..degree.max(1)], t);
    let after = value(&coefficients[degree.min(1)..], t);
    [before + (after - before) * t, (after - before) * degree as f64]
}

/// The Bernstein polynomials, and their first and second derivatives.
pub(crate) type Bernstein = [[f64; MAX_DEGREE + 1]; 3];

#[inline(always)]
pub(crate) fn bernstein(degree: usize, t: f64) -> Bernstein {
    let mut rows = [[0.0; MAX_DEGREE + 1]; 3];
    for (order, row) in rows.iter_mut().enumerate().take(degree + 1) {
        row[0] = 1.0;
        for level in 1..degree + 1 {
            let (kept, passed) = if level + order <= degree {
                (1.0 - t, t)
            } else {
                (-(level as f64), level as f64)
            };
            for i in (1..level + 1).rev() {
                row[i] = kept * row[i] + passed * row[i - 1];
            }
            row[0] *= kept;
        }
    }
    rows
}

/// The zeros in `[0, 1]` of a polynomial with the given Bernstein coefficients, in order. A value
/// within `noise` of zero counts as zero.
///
/// Between the zeros of its derivative it is monotone, so none is missed, not even where it only
/// touches zero.
pub(crate) fn roots(coefficients: &[f64], noise: f64) -> Vec<f64> {
    let all = |test: &dyn Fn(f64) -> bool| coefficients.iter().all(|&c| test(c));
    if all(&|c| c > noise) || all(&|c| c < -noise) || all(&|c| c.abs() <= noise) {
        return Vec::new();
    }
    let derivative: Vec<f64> = coefficients.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let mut found = Vec::new();
    let mut previous: Option<(f64, f64)> = None;
    for t in [0.0].into_iter().chain(roots(&derivative, 2.0 * noise)).chain([1.0]) {
        let here = Some(value(coefficients, t)).filter(|v| v.abs() > noise).unwrap_or(0.0);
        match previous {
            // One flat zero, which is best named by the end of the interval if it reaches it.
            Some((_, 0.0)) if here == 0.0 && t == 1.0 => *found.last_mut().unwrap_or(&mut 0.0) = t,
            Some((_, 0.0)) => {}
            _ if here == 0.0 => found.push(t),
            Some((low, before)) if (before < 0.0) != (here < 0.0) => {
                found.push(bisect([low, t], |t| (value(coefficients, t) < 0.0) == (here < 0.0)));
            }
            _ => {}
        }
        previous = Some((t, here));
    }
    found
}

/// Where in an interval the answer of `is_past` turns from no to yes, to the last bit of its length.
pub(crate) fn bisect([mut low, mut high]: [f64; 2], is_past: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..u64::BITS {
        let middle = low.midpoint(high);
        if middle == low || middle == high {
            break;
        }
        *(if is_past(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}

/// The parameter at a fraction of an interval: exactly its ends at 0 and 1, and never beyond.
#[inline]
pub(crate) fn lerp([start, end]: [f64; 2], fraction: f64) -> f64 {
    if fraction >= 1.0 { end } else { (start + fraction * (end - start)).min(end) }
}
