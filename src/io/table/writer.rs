//! Writing a table a chunk at a time.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::marker::PhantomData;
use std::path::Path;

use super::npy;
use crate::io::error::{Result, malformed};
use crate::io::escape::escape_csv;
use crate::io::format::extension;
use crate::io::output::BUFFER_BYTES;
use crate::io::text::push_number;
use crate::io::{FileError, OutputFile};
use crate::{Scalar, Scalars};

/// Streams rows of `f32` or `f64` to `.npy`, or to CSV with a header and numbers that read back
/// exactly. The file appears on [`finish`](Self::finish).
///
/// ```no_run
/// let mut table = deboor::io::TableWriter::create("points.npy", &["x", "y"], None)?;
/// table.write(&[0.0, 1.0, 2.0, 3.0])?;
/// table.finish()?;
/// # Ok::<(), deboor::io::FileError>(())
/// ```
#[derive(Debug)]
pub struct TableWriter<T> {
    out: OutputFile,
    encoding: Encoding,
    columns: usize,
    promised: Option<u64>,
    rows: u64,
    scalar: PhantomData<T>,
}

#[derive(Debug)]
enum Encoding {
    Text {
        separator: u8,
        pending: Vec<u8>,
    },
    Array,
    /// An array of unknown length on its way to a pipe, which cannot go back to the header.
    Spooled(File),
}

impl<T: Scalar> TableWriter<T> {
    /// Starts a table with the given column names: `.npy`, `.tsv`, or CSV for `.csv`, `.txt`,
    /// `.dat`, no extension and `-`. `rows` is the number of rows to come, if it is known.
    pub fn create(
        path: impl AsRef<Path>,
        names: &[impl AsRef<str>],
        rows: Option<u64>,
    ) -> Result<Self> {
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        Self::new(path.as_ref(), &names, rows).map_err(|error| error.in_file(path.as_ref()))
    }

    fn new(path: &Path, names: &[&str], promised: Option<u64>) -> Result<Self> {
        if names.is_empty() {
            malformed!("a table needs at least one column");
        }
        let separator = separator_for(path)?;
        let mut out = OutputFile::create(path)?;
        let encoding = if let Some(separator) = separator {
            let names: Vec<_> = names.iter().map(|name| escape_csv(name).into_bytes()).collect();
            Encoding::Text { separator, pending: [names.join(&separator), vec![b'\n']].concat() }
        } else if promised.is_some() || out.can_rewind() {
            out.write_all(&npy::header(size_of::<T>(), promised.unwrap_or(0), names.len()))?;
            Encoding::Array
        } else {
            Encoding::Spooled(tempfile::tempfile()?)
        };
        Ok(Self { out, encoding, columns: names.len(), promised, rows: 0, scalar: PhantomData })
    }

    /// Appends whole rows.
    pub fn write(&mut self, values: &[T]) -> Result<()> {
        self.append(values).map_err(|error| error.in_file(self.out.path()))
    }

    fn append(&mut self, values: &[T]) -> Result<()> {
        let columns = self.columns;
        if !values.len().is_multiple_of(columns) {
            malformed!("{} values do not fill rows of {columns} columns", values.len());
        }
        self.rows += (values.len() / columns) as u64;
        Ok(match &mut self.encoding {
            Encoding::Array => self.out.write_all(bytemuck::cast_slice(values)),
            Encoding::Spooled(file) => file.write_all(bytemuck::cast_slice(values)),
            Encoding::Text { separator, pending } => match Scalars::of(values) {
                Scalars::F32(values) => {
                    write_text(values, columns, *separator, pending, &mut self.out)
                }
                Scalars::F64(values) => {
                    write_text(values, columns, *separator, pending, &mut self.out)
                }
            },
        }?)
    }

    /// Completes the file and puts it in its place.
    pub fn finish(mut self) -> Result<()> {
        self.complete().map_err(|error| error.in_file(self.out.path()))?;
        self.out.finish()
    }

    fn complete(&mut self) -> Result<()> {
        if let Some(promised) = self.promised.filter(|&promised| promised != self.rows) {
            malformed!("{promised} rows were promised, and {} written", self.rows);
        }
        let header = npy::header(size_of::<T>(), self.rows, self.columns);
        match &mut self.encoding {
            Encoding::Text { pending, .. } => self.out.write_all(pending)?,
            Encoding::Array if self.promised.is_some() => {}
            Encoding::Array => self.out.rewind().and_then(|()| self.out.write_all(&header))?,
            Encoding::Spooled(file) => {
                self.out.write_all(&header)?;
                file.rewind()?;
                io::copy(file, &mut self.out)?;
            }
        }
        Ok(())
    }
}

/// The separator of the text format that a path asks for, or `None` for an array.
fn separator_for(path: &Path) -> Result<Option<u8>> {
    match extension(path).as_str() {
        "npy" => Ok(None),
        "tsv" => Ok(Some(b'\t')),
        "csv" | "txt" | "dat" | "" => Ok(Some(b',')),
        _ => Err(FileError::unsupported("a table is written as .csv, .tsv or .npy")),
    }
}

fn write_text<F: zmij::Float + Copy>(
    values: &[F],
    columns: usize,
    separator: u8,
    pending: &mut Vec<u8>,
    out: &mut OutputFile,
) -> io::Result<()> {
    for row in values.chunks_exact(columns) {
        for &value in row {
            push_number(pending, value);
            pending.push(separator);
        }
        pending.pop();
        pending.push(b'\n');
        if pending.len() >= BUFFER_BYTES {
            out.write_all(pending)?;
            pending.clear();
        }
    }
    Ok(())
}
