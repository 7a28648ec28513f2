//! Reading a whole table of data points.

use std::path::Path;

use super::TableReader;
use crate::io::error::Result;
use crate::io::{FileError, Note, Place};

const CHUNK_VALUES: usize = 1 << 14;

/// Rows of finite numbers, each with its place in the file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// The number of values in a row.
    pub columns: usize,
    /// The values, one row after another.
    pub values: Vec<f64>,
    /// Where each row stands in the file.
    pub places: Vec<Place>,
    /// The names of the columns, or nothing.
    pub header: Vec<String>,
    /// The lines that were taken for titles, but might not be.
    pub notes: Vec<Note>,
}

/// Reads all of a table of data points. See [`TableReader::read_all`].
pub fn read_table(path: impl AsRef<Path>) -> Result<Table> {
    TableReader::open(path, None)?.read_all()
}

impl TableReader {
    /// Reads the remaining rows as data points: there must be some, and all must be finite.
    ///
    /// An airfoil in Lednicer's layout (two counts, then each side from the leading edge) comes
    /// back in Selig's: from the trailing edge over the top and back along the bottom.
    pub fn read_all(mut self) -> Result<Table> {
        let columns = self.columns();
        let (mut values, mut places) = (Vec::new(), Vec::new());
        let mut chunk = vec![0.0; CHUNK_VALUES.max(columns)];
        while let rows @ 1.. = self.read(&mut chunk)? {
            values.extend_from_slice(&chunk[..rows * columns]);
            places.extend((0..rows).filter_map(|row| self.place(row)));
        }
        if values.is_empty() {
            return Err(self.named(FileError::malformed("there are no rows of numbers")));
        }
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            let (column, value) = (index % columns + 1, values[index]);
            let error =
                FileError::malformed(format!("column {column} is {value}; data must be finite"));
            return Err(self.named(error.at(places[index / columns])));
        }
        let (header, notes) = (self.header().to_vec(), self.notes().to_vec());
        let mut table = Table { columns, values, places, header, notes };
        if let Some(order) = table.selig_order() {
            table.values = order.iter().flat_map(|&row| table.row(row)).copied().collect();
            table.places = order.iter().map(|&row| table.places[row]).collect();
        }
        Ok(table)
    }
}

impl Table {
    /// The rows in order.
    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.columns)
    }

    fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.columns..][..self.columns]
    }

    /// The rows in Selig's order, if they are an airfoil in Lednicer's.
    fn selig_order(&self) -> Option<Vec<usize>> {
        let &[upper, lower] = self.row(0) else { return None };
        let end = self.places.len();
        let are_counts = [upper, lower].iter().all(|&count| count >= 2.0 && count.fract() == 0.0);
        if !are_counts || upper + lower + 1.0 != end as f64 {
            return None;
        }
        let (x, second) = (|row: usize| self.row(row)[0], upper as usize + 1);
        let runs_aft_twice =
            x(1) < x(second - 1) && x(second) < x(second - 1) && x(second) < x(end - 1);
        let shared_nose = usize::from(self.row(1) == self.row(second));
        runs_aft_twice.then(|| (1..second).rev().chain(second + shared_nose..end).collect())
    }
}
