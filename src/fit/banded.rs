//! Banded systems, solved by Givens rotations one equation at a time.
//!
//! This never forms the normal equations, so it does not square the condition number, and it
//! keeps only the triangular factor, however many equations there are.

use crate::{Knots, MAX_DEGREE};

/// A pivot this small beside its column is what rounding leaves of a column that others explain.
const SINGULAR: f64 = 64.0 * f64::EPSILON;

/// The upper triangular factor of a least squares problem, and its rotated right-hand sides.
pub(super) struct Triangle {
    band: usize,
    width: usize,
    /// Each row is its `band` entries from the diagonal on, and then `width` right-hand sides.
    rows: Vec<f64>,
    /// The largest entry of each column of the equations.
    scales: Vec<f64>,
}

impl Triangle {
    pub fn new(unknowns: usize, band: usize, width: usize) -> Self {
        Self {
            band,
            width,
            rows: vec![0.0; unknowns * (band + width)],
            scales: vec![0.0; unknowns],
        }
    }

    /// Rotates in an equation whose `entries` start at column `first`, which must not be less than
    /// that of an earlier one. `sides` is left with what the unknowns cannot explain.
    pub fn add(&mut self, first: usize, entries: &[f64], sides: &mut [f64]) {
        let mut equation = [0.0; MAX_DEGREE + 1];
        let (band, equation) = (self.band, &mut equation[..self.band]);
        equation[..entries.len()].copy_from_slice(entries);
        self.scales
            .iter_mut()
            .skip(first)
            .zip(entries)
            .for_each(|(scale, x)| *scale = scale.max(x.abs()));
        let rows = self.rows.chunks_exact_mut(band + self.width).skip(first);
        for (k, row) in rows.take(band).enumerate() {
            if equation[k] == 0.0 {
                continue;
            }
            let (cos, sin) = rotation(row[0], equation[k]);
            let rotate = |(kept, new): (&mut f64, &mut f64)| {
                (*kept, *new) = (cos * *kept + sin * *new, cos * *new - sin * *kept);
            };
            let (left, right) = row.split_at_mut(band);
            left.iter_mut().zip(&mut equation[k..]).for_each(rotate);
            right.iter_mut().zip(&mut *sides).for_each(rotate);
        }
    }

    /// A row of `width` values for each unknown, or the first unknown that is not determined.
    pub fn solve(self) -> Result<Vec<f64>, usize> {
        let (band, width, count) = (self.band, self.width, self.scales.len());
        let row = |i: usize| self.rows[i * (band + width)..][..band + width].split_at(band);
        if let Some(i) = (0..count).find(|&i| row(i).0[0].abs() <= SINGULAR * self.scales[i]) {
            return Err(i);
        }
        let mut solution = vec![0.0; count * width];
        for i in (0..count).rev() {
            let ((entries, sides), (own, later)) =
                (row(i), solution[i * width..].split_at_mut(width));
            own.copy_from_slice(sides);
            for (entry, known) in entries[1..].iter().zip(later.chunks_exact(width)) {
                own.iter_mut().zip(known).for_each(|(x, known)| *x -= entry * known);
            }
            own.iter_mut().for_each(|x| *x /= entries[0]);
        }
        Ok(solution)
    }
}

/// The cosine and sine that turn `(a, b)` onto the first axis.
#[inline]
fn rotation(a: f64, b: f64) -> (f64, f64) {
    let square = a * a + b * b;
    // The careful function is several times slower, and only extreme sizes need it.
    let length = if square.is_normal() { square.sqrt() } else { a.hypot(b) };
    (a / length, b / length)
}

/// Equations for the control points along one axis, which may wrap around.
///
/// The control points that a periodic spline repeats would spoil the band. So their columns are
/// carried as further right-hand sides, and what is left of each equation goes to a small second
/// system for them alone.
pub(super) struct System<'a> {
    knots: &'a Knots,
    /// The number of distinct control points, and of those that are repeated.
    period: usize,
    wrapped: usize,
    width: usize,
    inner: Triangle,
    seam: Triangle,
    sides: Vec<f64>,
}

impl<'a> System<'a> {
    pub fn new(knots: &'a Knots, periodic: bool, width: usize) -> Self {
        let repeated = if periodic { knots.degree() } else { 0 };
        let period = knots.point_count() - repeated;
        let wrapped = repeated.min(period);
        let inner = Triangle::new(period - wrapped, knots.degree() + 1, wrapped + width);
        let (seam, sides) = (Triangle::new(wrapped, wrapped, width), vec![0.0; wrapped + width]);
        Self { knots, period, wrapped, width, inner, seam, sides }
    }

    /// Asks, with the given factor, that a derivative at `t` in `span` be `values`, or zero if
    /// there are none. Spans must come in order.
    pub fn add(&mut self, (span, t, order): (usize, f64, usize), factor: f64, values: &[f64]) {
        let basis = self.knots.basis_in_span(span, t, order);
        let first = basis.first().max(self.wrapped);
        let mut entries = [0.0; MAX_DEGREE + 1];
        self.sides.fill(0.0);
        for (index, value) in (basis.first()..).zip(basis.values()) {
            if (self.wrapped..self.period).contains(&index) {
                entries[index - first] = factor * value;
            } else {
                self.sides[index % self.period] += factor * value;
            }
        }
        self.sides[self.wrapped..].iter_mut().zip(values).for_each(|(side, x)| *side = factor * x);
        self.inner.add(first - self.wrapped, &entries[..basis.values().len()], &mut self.sides);
        if self.wrapped > 0 {
            let (entries, sides) = self.sides.split_at_mut(self.wrapped);
            self.seam.add(0, entries, sides);
        }
    }

    /// A row of values for each control point, or the first one that is not determined.
    pub fn solve(self) -> Result<Vec<f64>, usize> {
        let (wrapped, width) = (self.wrapped, self.width);
        let inner = self.inner.solve().map_err(|index| index + wrapped)?;
        if wrapped == 0 {
            return Ok(inner);
        }
        let mut rows = self.seam.solve()?;
        for row in inner.chunks_exact(wrapped + width) {
            for c in 0..width {
                let from_seam: f64 = (0..wrapped).map(|k| row[k] * rows[k * width + c]).sum();
                rows.push(row[wrapped + c] - from_seam);
            }
        }
        (0..self.knots.degree() * width).for_each(|i| rows.push(rows[i]));
        Ok(rows)
    }
}

/// The ends of the support of a B-spline.
pub(super) fn support(knots: &Knots, index: usize) -> [f64; 2] {
    [knots.values()[index], knots.values()[index + knots.degree() + 1]]
}

/// The error for a control point that the data does not settle.
pub(super) fn underdetermined(knots: &Knots, axis: usize, index: usize) -> super::FitError {
    let [start, end] = support(knots, index);
    super::FitError::Underdetermined { axis, index, start, end }
}
