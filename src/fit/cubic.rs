//! Cubic interpolation with free ends: the default, as one tridiagonal sweep there and back.
//!
//! At a simple knot only three cubic B-splines are not zero. The matrix is totally positive, so
//! elimination needs no pivoting. Its entries are made as they are used, and the only two
//! allocations are the result's knots and control points.

use super::FitError;
use super::samples::{Fitted, Line};
use crate::Knots;

/// With fewer points the equations at the two ends overlap.
pub(super) const MIN_POINTS: usize = 6;

pub(super) fn interpolate_free(line: Line<'_>) -> Result<Fitted, FitError> {
    // A width that the compiler knows unrolls the inner loops.
    let (rows, mut knots) = match line.width {
        1 => solve(line, 1),
        2 => solve(line, 2),
        3 => solve(line, 3),
        width => solve(line, width),
    };
    let ([start, end], x) = (line.domain(), line.parameters);
    knots.clear();
    knots.extend([start; 4].iter().chain(&x[2..x.len() - 2]).chain(&[end; 4]));
    Ok((Knots::new(3, knots)?, rows))
}

/// The control points, and a spent buffer with room for the knots.
#[inline(always)]
fn solve(line: Line<'_>, width: usize) -> (Vec<f64>, Vec<f64>) {
    let (x, count) = (line.parameters, line.parameters.len());
    let last = count - 1;
    // The knots are the parameters without the second and the last but one.
    let knot = |i: usize| {
        if i < 2 {
            x[0]
        } else if i > last - 2 {
            x[last]
        } else {
            x[i]
        }
    };
    let around = |i: usize| [knot(i - 2), knot(i - 1), x[i], knot(i + 1), knot(i + 2)];
    let mut rows = vec![0.0; count * width];
    rows[..3 * width].copy_from_slice(&line.values[..3 * width]);
    rows[last * width..].copy_from_slice(line.row(last));
    // After elimination, equation `i` reads `c[i] + upper[i] c[i+1] = rows[i]`.
    let mut upper = Vec::with_capacity(count + 4);

    let (diagonal, beside) = end_equation(&mut rows, width, x[1], around(2));
    rows[width..2 * width].iter_mut().for_each(|value| *value /= diagonal);
    let mut carried = beside / diagonal;
    upper.extend([0.0, carried]);
    for i in 2..last - 1 {
        let ([before, own, after], scale) = knot_equation(around(i));
        let inverse = 1.0 / (own - before * carried);
        carried = after * inverse;
        upper.push(carried);
        let (previous, row) = rows[(i - 1) * width..(i + 1) * width].split_at_mut(width);
        let point = &line.values[i * width..][..width];
        (0..width).for_each(|c| row[c] = (scale * point[c] - before * previous[c]) * inverse);
    }

    let mut ending = [line.row(last), line.row(last - 1), line.row(last - 2)].concat();
    let mut mirrored = around(last - 2).map(|t| -t);
    mirrored.reverse();
    let (diagonal, beside) = end_equation(&mut ending, width, -x[last - 1], mirrored);
    for c in 0..width {
        let previous = rows[(last - 2) * width + c];
        rows[(last - 1) * width + c] =
            (ending[width + c] - beside * previous) / (diagonal - beside * carried);
    }
    for i in (1..last - 1).rev() {
        let (row, next) = rows[i * width..(i + 2) * width].split_at_mut(width);
        (0..width).for_each(|c| row[c] -= upper[i] * next[c]);
    }
    (rows, upper)
}

/// The three B-splines at the middle of five knots, all multiplied by the number given with them.
#[inline(always)]
fn knot_equation([a, b, t, c, d]: [f64; 5]) -> ([f64; 3], f64) {
    let (left, right) = ((c - t) / (c - a), (t - b) / (d - b));
    ([left * (c - t), left * (t - a) + right * (d - t), right * (t - b)], c - b)
}

/// The equation at the parameter `t` that is no knot, in the first span of `knots`. It has four
/// B-splines: the first control point is known, and the equation at the knot removes the fourth.
///
/// Returns the factors of the second and third, and leaves the right-hand side in the second row.
fn end_equation(rows: &mut [f64], width: usize, t: f64, knots: [f64; 5]) -> (f64, f64) {
    let [start, _, first, second, third] = knots;
    let share = |end: f64| ((end - t) / (end - start), (t - start) / (end - start));
    let [(a, p), (b, q), (c, r)] = [first, second, third].map(share);
    let quadratic = [a * a, a * p + p * b, p * q];
    let basis = [
        a * quadratic[0],
        p * quadratic[0] + b * quadratic[1],
        q * quadratic[1] + c * quadratic[2],
        r * quadratic[2],
    ];
    let (at_knot, scale) = knot_equation(knots);
    let factor = basis[3] / at_knot[2];
    for i in width..2 * width {
        rows[i] -= basis[0] * rows[i - width] + factor * scale * rows[i + width];
    }
    (basis[1] - factor * at_knot[0], basis[2] - factor * at_knot[1])
}
