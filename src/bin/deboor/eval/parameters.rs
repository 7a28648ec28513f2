//! The parameters of `deboor eval`, a chunk at a time, so that memory does not grow with them.

use std::path::Path;

use anyhow::{Result, bail};
use deboor::Batch;
use deboor::io::TableReader;

use crate::output::shown;

/// A grid of this many points fills a hundred gigabytes.
const MAX_GRID_POINTS: u64 = 1 << 32;

pub enum Parameters<'a, const N: usize> {
    File { path: &'a Path, reader: Box<TableReader>, values: Vec<f64>, narrow: Vec<f32> },
    Grid { sizes: [u64; N], done: u64 },
}

impl<'a, const N: usize> Parameters<'a, N> {
    pub fn open(path: &'a Path, strict: bool) -> Result<Self> {
        let reader = Box::new(TableReader::open(path, Some(N))?);
        crate::notes::report(path, reader.notes(), strict)?;
        Ok(Self::File { path, reader, values: Vec::new(), narrow: Vec::new() })
    }

    pub fn grid(sizes: [u32; N]) -> Result<Self> {
        let points: f64 = sizes.iter().map(|&size| f64::from(size)).product();
        if points > MAX_GRID_POINTS as f64 {
            bail!("the grid has {points:.1e} points, and the limit is {MAX_GRID_POINTS}");
        }
        Ok(Self::Grid { sizes: sizes.map(u64::from), done: 0 })
    }

    /// The number of rows, if it is known beforehand.
    pub fn row_count(&self) -> Option<u64> {
        match self {
            Self::File { reader, .. } => reader.row_count(),
            Self::Grid { sizes, .. } => Some(sizes.iter().product()),
        }
    }

    /// A batch of the same kind as the chunks, with no rows.
    pub fn empty_batch(&self) -> Batch<'static, N> {
        match self {
            Self::File { reader, .. } if reader.is_f32() => Batch::points::<f32>(&[]),
            Self::File { .. } => Batch::points::<f64>(&[]),
            Self::Grid { .. } => Batch::grid([0; N]),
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
            Self::Grid { sizes, done } => {
                if *done == sizes.iter().product::<u64>() {
                    return Ok(None);
                }
                // A block of the grid: whole inner axes, a stretch of one axis, and one value of the rest.
                let (mut rest, mut room) = (*done, limit as u64);
                let mut block = [const { 0..0 }; N];
                for axis in (0..N).rev() {
                    let first = rest % sizes[axis];
                    let count = room.min(sizes[axis] - first);
                    block[axis] = first as usize..(first + count) as usize;
                    (rest, room) =
                        (rest / sizes[axis], if count == sizes[axis] { room / count } else { 1 });
                }
                let rows: usize = block.iter().map(ExactSizeIterator::len).product();
                *done += rows as u64;
                Ok(Some((Batch::grid_block(sizes.map(|size| size as usize), block), rows)))
            }
        }
    }

    /// Where a row of the last chunk came from.
    pub fn place(&self, row: usize) -> String {
        match self {
            Self::File { path, reader, .. } => match reader.place(row) {
                Some(place) => format!("{}: {place}", shown(path)),
                None => shown(path),
            },
            Self::Grid { .. } => "--grid".to_owned(),
        }
    }
}
