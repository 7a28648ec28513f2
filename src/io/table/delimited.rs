//! Streaming CSV and plain columns.

use std::collections::VecDeque;
use std::io::Read;

use super::dialect::{COMMA, Separator, may_be_one_column, must_be_one_column};
use super::preamble::Preamble;
use crate::io::error::{Result, malformed};
use crate::io::escape::quoted;
use crate::io::note::Notes;
use crate::io::text::{DecimalMark, Lines, NumberFormat, to_str, without_comment};
use crate::io::{FileError, Place};

/// How many rows of numbers settle the separator and the decimal mark.
const SAMPLE_ROWS: usize = 100;

/// Where the search for those rows stops: no title is this long.
const SAMPLE_LINES: usize = 2000;
const SAMPLE_BYTES: usize = 1 << 20;

/// A text table whose layout is known.
pub struct Delimited<R> {
    lines: Lines<R>,
    /// The rows that were read to find the layout.
    sample: VecDeque<(u64, String)>,
    layout: Layout,
    pub header: Vec<String>,
    /// The line of each row of the last chunk.
    pub line_numbers: Vec<u64>,
}

struct Layout {
    separator: Separator,
    numbers: NumberFormat,
    /// Columns at the left that are empty, or that number the rows.
    skipped: usize,
    columns: usize,
}

impl<R: Read> Delimited<R> {
    pub fn new(source: R, expected: Option<usize>, notes: &mut Notes) -> Result<Self> {
        let mut lines = Lines::new(source);
        let mut sample = take_sample(&mut lines)?;
        let numbered: Vec<(u64, &str)> =
            sample.iter().map(|(n, line)| (*n, line.as_str())).collect();
        let (layout, preamble) = Layout::detect(&numbered, expected, notes)?;
        sample.drain(..preamble.length);
        let header = preamble.header.into_iter().skip(layout.skipped).collect();
        Ok(Self { lines, sample, layout, header, line_numbers: Vec::new() })
    }

    pub fn columns(&self) -> usize {
        self.layout.columns
    }

    pub fn read(&mut self, out: &mut [f64]) -> Result<usize> {
        self.line_numbers.clear();
        for row in out.chunks_exact_mut(self.layout.columns) {
            match self.read_row(row)? {
                Some(number) => self.line_numbers.push(number),
                None => break,
            }
        }
        Ok(self.line_numbers.len())
    }

    #[inline]
    fn read_row(&mut self, row: &mut [f64]) -> Result<Option<u64>> {
        while let Some((number, line)) = self.sample.pop_front() {
            if self.layout.parse(&line, row).map_err(|error| error.at(Place::Line(number)))? {
                return Ok(Some(number));
            }
        }
        while let Some((number, line)) = self.lines.next_line()? {
            if self.layout.parse_plain(line, row).is_some()
                || self.layout.parse(&to_str(line), row).map_err(|e| e.at(Place::Line(number)))?
            {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }
}

fn take_sample(lines: &mut Lines<impl Read>) -> Result<VecDeque<(u64, String)>> {
    let (mut sample, mut rows, mut bytes) = (VecDeque::new(), 0, 0);
    while rows < SAMPLE_ROWS
        && sample.len() < SAMPLE_LINES
        && (bytes < SAMPLE_BYTES || sample.len() < 4)
    {
        let Some((number, line)) = lines.next_line()? else { break };
        let line = to_str(line);
        let line = without_comment(&line);
        if !line.chars().all(|c| matches!(c, ',' | ';' | '"' | '\t' | ' ')) {
            rows += usize::from(Separator::any_reads(line));
            bytes += line.len();
            sample.push_back((number, line.to_owned()));
        }
    }
    Ok(sample)
}

impl Layout {
    fn detect(
        sample: &[(u64, &str)],
        expected: Option<usize>,
        notes: &mut Notes,
    ) -> Result<(Self, Preamble)> {
        let lines: Vec<&str> = sample.iter().map(|&(_, line)| line).collect();
        let mut separator = Separator::detect(&lines);
        let Some(mut first) = lines.iter().position(|line| separator.reads(line)) else {
            return Err(no_rows(sample));
        };
        let one_expected = expected == Some(1);
        let is_ambiguous = separator == COMMA && may_be_one_column(&lines[first..]);
        let has_one_name = first > 0 && !lines[first - 1].contains([',', ' ']);
        if is_ambiguous
            && (must_be_one_column(&lines[first..], one_expected) || (one_expected && has_one_name))
        {
            separator = Separator::Blanks;
        } else if is_ambiguous && one_expected {
            return Err(FileError::ambiguous(format!(
                "{} may be two columns, or one number with a decimal comma; one column is needed, \
                 so use decimal points or put a header such as `t` above it",
                quoted(lines[first])
            ))
            .at(Place::Line(sample[first].0)));
        }
        let is_count = |at: usize| {
            let wider = lines.get(at + 1).is_some_and(|next| separator.split(next).len() > 1);
            wider && !one_expected && lines[at].bytes().all(|byte| byte.is_ascii_digit())
        };
        first += usize::from(is_count(first));
        let rows = &lines[first..];
        let first_row = separator.split(rows[0]);
        let preamble = Preamble::read(&sample[..first], separator, &first_row, notes);
        let skipped = unused_columns(rows, separator, &preamble.header).min(first_row.len() - 1);
        let columns = expected.unwrap_or(first_row.len() - skipped);
        Ok((Self { separator, numbers: separator.number_format(rows), skipped, columns }, preamble))
    }

    /// The fast path, for rows that hold nothing but plain numbers and separators.
    #[inline]
    fn parse_plain(&self, mut line: &[u8], row: &mut [f64]) -> Option<()> {
        if self.skipped > 0 || self.numbers.mark == Some(DecimalMark::Comma) {
            return None;
        }
        for (column, value) in row.iter_mut().enumerate() {
            if column > 0 {
                line = match (self.separator, line.split_first()?) {
                    (Separator::Character(c), (&byte, rest)) if char::from(byte) == c => rest,
                    (Separator::Blanks, (b' ' | b'\t', rest)) => rest,
                    _ => return None,
                };
            }
            line = line.trim_ascii_start();
            let length;
            (*value, length) = fast_float2::parse_partial(line).ok()?;
            line = &line[length..];
        }
        line.trim_ascii_start().is_empty().then_some(())
    }

    /// Fills `row`, or returns false for a line that has no cells.
    fn parse(&mut self, line: &str, row: &mut [f64]) -> Result<bool> {
        let line = without_comment(line);
        let cells = self.separator.split(line);
        if cells.is_empty() || line.chars().all(|c| matches!(c, ',' | ';')) {
            return Ok(false);
        }
        let cells = cells.get(self.skipped..).unwrap_or_default();
        for (column, cell) in cells.iter().enumerate() {
            let value = self.numbers.parse(cell)?;
            if let Some(slot) = row.get_mut(column) {
                *slot = value;
            }
        }
        if cells.len() != row.len() {
            let (expected, found) = (row.len(), cells.len());
            let plural = if expected == 1 { "" } else { "s" };
            malformed!("expected {expected} column{plural}, found {found} in {}", quoted(line));
        }
        Ok(true)
    }
}

/// Counts the empty columns at the left, or the unnamed row numbers that pandas and R write.
fn unused_columns(rows: &[&str], separator: Separator, header: &[String]) -> usize {
    let cells = || rows.iter().map(|row| separator.split(row));
    let empty = cells().map(|row| row.iter().take_while(|cell| cell.is_empty()).count()).min();
    let is_whole = |cell: &&str| cell.parse::<u64>().is_ok();
    let is_numbered = header.first().is_some_and(String::is_empty)
        && cells().all(|row| row.first().is_some_and(is_whole));
    if is_numbered { 1 } else { empty.unwrap_or(0) }
}

fn no_rows(sample: &[(u64, &str)]) -> FileError {
    let has_digit = |(_, line): &&(u64, &str)| line.contains(|c: char| c.is_ascii_digit());
    let Some(&(number, line)) =
        sample.iter().skip(1).find(has_digit).or(sample.iter().find(has_digit))
    else {
        return FileError::malformed("there are no rows of numbers");
    };
    let message = format!("{} is not a row of numbers, and no other line is", quoted(line));
    FileError::malformed(message).at(Place::Line(number))
}
