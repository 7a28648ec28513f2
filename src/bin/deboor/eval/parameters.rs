//! The parameters of `deboor eval`, a chunk at a time, so that memory does not grow with them.

use std::path::Path;

use anyhow::{Result, bail};
use deboor::io::TableReader;
use deboor::{Batch, Knots, Spline};

use crate::input;

/// A grid of this many points fills a hundred gigabytes.
const MAX_GRID_POINTS: u64 = 1 << 32;

pub enum Parameters<'a, const N: usize> {
    File { path: &'a Path, reader: Box<TableReader>, values: Vec<f64>, narrow: Vec<f32> },
    Grid { knots: &'a [Knots; N], sizes: [u64; N], done: u64, lists: [Vec<f64>; N] },
}

impl<'a, const N: usize> Parameters<'a, N> {
    pub fn open(path: &'a Path, strict: bool) -> Result<Self> {
        let reader = Box::new(TableReader::open(path, Some(N))?);
        input::report(path, reader.notes(), strict)?;
        Ok(Self::File { path, reader, values: Vec::new(), narrow: Vec::new() })
    }

    pub fn grid(spline: &'a Spline<N>, sizes: [u32; N]) -> Result<Self> {
        let points: f64 = sizes.iter().map(|&size| f64::from(size)).product();
        if points > MAX_GRID_POINTS as f64 {
            bail!("the grid has {points:.1e} points, and the limit is {MAX_GRID_POINTS}");
        }
        let lists = std::array::from_fn(|_| Vec::new());
        Ok(Self::Grid { knots: spline.knots(), sizes: sizes.map(u64::from), done: 0, lists })
    }

    /// The number of rows, if it is known beforehand.
    pub fn row_count(&self) -> Option<u64> {
        match self {
            Self::File { reader, .. } => reader.row_count(),
            Self::Grid { sizes, .. } => Some(sizes.iter().product()),
        }
    }

    /// The next rows, `limit` at most, and their number.
    pub fn next_chunk(&mut self, limit: usize) -> Result<Option<(Batch<'_, N>, usize)>> {
        match self {
            Self::File { reader, values, narrow, .. } => {
                values.resize(limit * N, 0.0);
                let rows = reader.read(values)?;
                let values = &values[..rows * N];
                // As f32, a rounded end of the domain still counts as that end.
                let batch = if reader.is_f32() {
                    narrow.clear();
                    narrow.extend(values.iter().map(|&value| value as f32));
                    Batch::points(narrow)
                } else {
                    Batch::points(values)
                };
                Ok((rows > 0).then_some((batch, rows)))
            }
            Self::Grid { knots, sizes, done, lists } => {
                if *done == sizes.iter().product::<u64>() {
                    return Ok(None);
                }
                // A box of the grid: whole inner axes, a stretch of one axis, and one value of the rest.
                let (mut rest, mut room) = (*done, limit as u64);
                for axis in (0..N).rev() {
                    let first = rest % sizes[axis];
                    let count = room.min(sizes[axis] - first);
                    let parameter =
                        |i: u64| knots[axis].grid_parameter(i as usize, sizes[axis] as usize);
                    lists[axis].clear();
                    lists[axis].extend((first..first + count).map(parameter));
                    (rest, room) =
                        (rest / sizes[axis], if count == sizes[axis] { room / count } else { 1 });
                }
                let rows: usize = lists.iter().map(Vec::len).product();
                *done += rows as u64;
                Ok(Some((Batch::grid_at(lists.each_ref().map(Vec::as_slice)), rows)))
            }
        }
    }

    /// Where a row of the last chunk came from.
    pub fn place(&self, row: usize) -> String {
        match self {
            Self::File { path, reader, .. } => match reader.place(row) {
                Some(place) => format!("{}: {place}", input::shown(path)),
                None => input::shown(path),
            },
            Self::Grid { .. } => "--grid".to_owned(),
        }
    }
}
