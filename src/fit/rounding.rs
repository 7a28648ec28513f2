//! Numbers that differ, and are meant to be equal.

use std::borrow::Cow;

/// How many roundings a number may have been through.
const ROUNDINGS: f64 = 8.0;

/// A step this small beside the next one holds nothing but error, wherever zero lies.
const VANISHING_STEP: f64 = 1e-10;

/// Steps above this share of the usual one are meant, however few digits are left for them.
const MEANT_STEP: f64 = 0.02;

/// Ends this near, for the size of their numbers, are equal as `sin 0` and `sin 2π` are.
const EQUAL_ENDS: f64 = 1e-12;

/// Sorted parameters, with those that are equal but for rounding made equal. [`Samples`] and
/// [`Space::following`] do this to theirs. The first and the last parameter stay as they are.
///
/// ```
/// assert_eq!(*deboor::fit::snapped(&[0.0, 0.3, 0.1 + 0.2, 1.0]), [0.0, 0.3, 0.3, 1.0]);
/// ```
///
/// [`Samples`]: super::Samples
/// [`Space::following`]: super::Space::following
pub fn snapped(parameters: &[f64]) -> Cow<'_, [f64]> {
    let mut snapped = Cow::from(parameters);
    let &[start, .., end] = parameters else { return snapped };
    let meant = MEANT_STEP * (end - start) / parameters.len() as f64;
    let suspect =
        (VANISHING_STEP * (end - start)).max(ROUNDINGS * f64::EPSILON * start.abs().max(end.abs()));
    for (i, pair) in parameters.windows(2).enumerate() {
        let step = pair[1] - pair[0];
        if step > suspect {
            continue;
        }
        let around = parameters.get(i + 2).unwrap_or(&end) - parameters[i.saturating_sub(1)];
        let rounding = ROUNDINGS * f64::EPSILON * pair[0].abs().max(pair[1].abs());
        let is_same = step <= rounding.min(meant) || step <= VANISHING_STEP * around;
        if is_same && snapped[i] != pair[1] {
            snapped.to_mut()[i + 1] = snapped[i];
        }
    }
    let last = snapped[parameters.len() - 1];
    if last != end {
        snapped.to_mut().iter_mut().rev().take_while(|t| **t == last).for_each(|t| *t = end);
    }
    snapped
}

/// Whether the last of some points is meant to repeat the first: they are equal but for rounding,
/// to f32 at worst, and much nearer than the points beside them.
///
/// ```
/// let triangle = [1.0, 0.0, 0.0, 1.0, -1.0, 0.0, 1.0, 2e-7];
/// assert!(deboor::fit::is_closed(2, &triangle) && !deboor::fit::is_closed(2, &triangle[..6]));
/// ```
pub fn is_closed(dimension: usize, coordinates: &[f64]) -> bool {
    let Some(last) = coordinates.len().checked_div(dimension).and_then(|n| n.checked_sub(1)) else {
        return false;
    };
    let row = |index: usize| &coordinates[index * dimension..][..dimension];
    let apart = |a: usize, b: usize| gap(row(a), row(b));
    let (exact, rounded) = closing_gaps(dimension, &coordinates[..(last + 1) * dimension]);
    let step = apart(0, last.min(1)).max(apart(last.saturating_sub(1), last));
    apart(0, last) <= exact.max(rounded.min(MEANT_STEP * step))
}

/// The largest difference in any coordinate.
pub(super) fn gap(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |gap, (a, b)| (a - b).abs().max(gap))
}

/// How far apart equal rows can have come in f64, and by way of f32.
pub(super) fn closing_gaps(width: usize, rows: &[f64]) -> (f64, f64) {
    let size = rows.iter().fold(0.0, |size, x| x.abs().max(size));
    let extent = rows.chunks_exact(width).map(|row| gap(row, &rows[..width])).fold(0.0, f64::max);
    // Far from the origin, only numbers that show it are taken to have been f32.
    let were_f32 =
        rows.iter().all(|&x| f64::from(x as f32) == x) && rows.iter().any(|x| x.fract() != 0.0);
    let rounding =
        f64::from(f32::EPSILON) * (ROUNDINGS * extent + if were_f32 { size } else { 0.0 });
    (EQUAL_ENDS * size, rounding.max(EQUAL_ENDS * size))
}
