//! Structured arrays, whose rows are records of named fields. Each number becomes a column.

use std::io::{self, Read};

use serde_json::Value;

use super::element::Element;
use super::header::sizes;
use crate::io::error::{Result, malformed};
use crate::io::escape::quoted;
use crate::io::limits::check_limit;
use crate::io::note::Notes;
use crate::io::table::layout::order_of_axes;
use crate::io::text::tidy_name;
use crate::io::{FileError, MAX_COLUMNS, MAX_LINE_BYTES};
use crate::sort::Arrange;

/// How much is read at a time, unless one record is larger.
const BLOCK_BYTES: usize = 1 << 16;

#[derive(Default)]
pub struct Record {
    /// In bytes.
    pub size: usize,
    /// The offset and the type of each column.
    pub columns: Vec<(usize, Element)>,
    pub names: Vec<String>,
}

impl Record {
    pub fn new(fields: &[Value], notes: &mut Notes) -> Result<Self> {
        let mut record = Self::default();
        record.add_fields(fields, "", notes)?;
        if record.columns.is_empty() {
            malformed!("none of the array's fields holds real numbers");
        }
        if let Some(targets) = order_of_axes(&record.names, notes) {
            let mut sorted: Vec<_> =
                targets.into_iter().zip(record.columns.into_iter().zip(record.names)).collect();
            sorted.arrange_by_key(|&(target, _)| target);
            (record.columns, record.names) = sorted.into_iter().map(|(_, column)| column).unzip();
        }
        Ok(record)
    }

    /// Each field is a name, a type or more fields, and perhaps a shape.
    fn add_fields(&mut self, fields: &[Value], prefix: &str, notes: &mut Notes) -> Result<()> {
        for field in fields {
            // A field with a title has the pair of that and its name.
            let name = field[0].as_str().or(field[0][1].as_str()).unwrap_or_default();
            let name = format!("{prefix}{name}");
            let shape = field.get(2).map_or(Ok(Vec::new()), sizes)?;
            let count = shape.iter().fold(1, |count, size| size.saturating_mul(count));
            check_limit("columns", count, MAX_COLUMNS)?;
            let item = |i| if shape.is_empty() { name.clone() } else { format!("{name}[{i}]") };
            match (&field[1], field[1].as_str().and_then(Element::parse)) {
                (_, Some(element)) => (0..count).try_for_each(|i| self.add(item(i), element))?,
                (Value::Array(inner), _) if shape.is_empty() => {
                    self.add_fields(inner, &format!("{name}."), notes)?;
                }
                (Value::String(code), _) if !code.contains('O') => {
                    // A field with no name is padding.
                    if name != prefix {
                        let (name, code) = (quoted(&name), quoted(code));
                        notes.skipped(format!("the field {name}, which has type {code}"));
                    }
                    self.grow(count.saturating_mul(size_of_code(code)?))?;
                }
                _ => {
                    return Err(FileError::unsupported(format!(
                        "the field {} holds objects or arrays of records; save the fields that \
                         are wanted with `numpy.column_stack([a['u'], a['v']]).astype(float)`",
                        quoted(&name)
                    )));
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, name: String, element: Element) -> Result<()> {
        self.columns.push((self.size, element));
        self.names.push(tidy_name(&name).unwrap_or_default());
        check_limit("columns", self.columns.len() as u64, MAX_COLUMNS)?;
        self.grow(element.size as u64)
    }

    fn grow(&mut self, bytes: u64) -> Result<()> {
        let size = bytes.saturating_add(self.size as u64);
        check_limit("bytes in a record", size, MAX_LINE_BYTES).map(|()| self.size = size as usize)
    }

    /// Fills `out` with whole rows. `bytes` is room to work in.
    pub fn read(
        &self,
        source: &mut impl Read,
        bytes: &mut Vec<u8>,
        out: &mut [f64],
    ) -> io::Result<()> {
        let width = self.columns.len();
        for block in out.chunks_mut(width * BLOCK_BYTES.div_ceil(self.size)) {
            bytes.resize(block.len() / width * self.size, 0);
            source.read_exact(bytes)?;
            for (row, stored) in block.chunks_mut(width).zip(bytes.chunks(self.size)) {
                for (value, (offset, element)) in row.chunks_mut(1).zip(&self.columns) {
                    (element.convert)(&stored[*offset..], value, 1);
                }
            }
        }
        Ok(())
    }
}

/// The bytes of a type such as `|S5`, `<U3` or `<M8[ns]`. A `U` counts characters of four bytes.
fn size_of_code(code: &str) -> Result<u64> {
    let mut numbers = code.split(|c: char| !c.is_ascii_digit()).filter(|word| !word.is_empty());
    match numbers.next().and_then(|word| word.parse::<u64>().ok()) {
        Some(count) => Ok(count.saturating_mul(if code.contains('U') { 4 } else { 1 })),
        None => malformed!("{} is not the code of a type", quoted(code)),
    }
}
