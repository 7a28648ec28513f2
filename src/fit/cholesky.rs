//! Normal equations in a wide band, solved by Cholesky's method.

use crate::{SplineError, check_size};

/// A pivot below this fraction of its diagonal entry leaves too few digits to refine from.
const SINGULAR: f64 = 1e-12;

/// The lower half of a symmetric band matrix. Each row ends with its diagonal entry.
pub(super) struct Symmetric {
    band: usize,
    entries: Vec<f64>,
}

impl Symmetric {
    pub fn new(count: usize, band: usize) -> Result<Self, SplineError> {
        check_size(count.saturating_mul(band))?;
        Ok(Self { band, entries: vec![0.0; count * band] })
    }

    fn slot(&self, row: usize, column: usize) -> usize {
        (row + 1) * (self.band - 1) + column
    }

    /// The entries of a row from the column `first` up to but not including `end`.
    fn run(&self, row: usize, first: usize, end: usize) -> &[f64] {
        &self.entries[self.slot(row, first)..self.slot(row, end)]
    }

    fn first(&self, row: usize) -> usize {
        (row + 1).saturating_sub(self.band)
    }

    pub fn add(&mut self, terms: &[(usize, f64)], weight: f64) {
        for &(row, a) in terms {
            for &(column, b) in terms.iter().filter(|term| term.0 <= row) {
                let slot = self.slot(row, column);
                self.entries[slot] += weight * a * b;
            }
        }
    }

    /// Turns the matrix into its Cholesky factor, or names the first row that has none.
    pub fn factor(&mut self) -> Result<(), usize> {
        for row in 0..self.entries.len() / self.band {
            let first = self.first(row);
            for column in first..=row {
                let slot = self.slot(row, column);
                let rest = self.entries[slot]
                    - dot(self.run(row, first, column), self.run(column, first, column));
                self.entries[slot] = if column < row {
                    rest / self.entries[self.slot(column, column)]
                } else if rest > SINGULAR * self.entries[slot] {
                    rest.sqrt()
                } else {
                    return Err(row);
                };
            }
        }
        Ok(())
    }

    pub fn solve(&self, values: &mut [f64]) {
        for row in 0..values.len() {
            let known = dot(self.run(row, self.first(row), row), &values[self.first(row)..row]);
            values[row] = (values[row] - known) / self.entries[self.slot(row, row)];
        }
        for row in (0..values.len()).rev() {
            values[row] /= self.entries[self.slot(row, row)];
            let (first, known) = (self.first(row), values[row]);
            values[first..]
                .iter_mut()
                .zip(self.run(row, first, row))
                .for_each(|(x, entry)| *x -= entry * known);
        }
    }
}

/// Four running sums do not wait for each other.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let sums = a.iter().zip(b).fold([0.0; 4], |s, (a, b)| {
        [s[0] + a[0] * b[0], s[1] + a[1] * b[1], s[2] + a[2] * b[2], s[3] + a[3] * b[3]]
    });
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
