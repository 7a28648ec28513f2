//! Streaming CSV and plain columns.

use std::collections::VecDeque;
use std::io::Read;

use super::dialect::Separator;
use super::layout::Layout;
use crate::io::Place;
use crate::io::error::Result;
use crate::io::note::Notes;
use crate::io::text::{Lines, to_str, without_comment};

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

impl<R: Read> Delimited<R> {
    pub fn new(source: R, expected: Option<usize>, notes: &mut Notes) -> Result<Self> {
        let mut lines = Lines::new(source);
        let mut sample = take_sample(&mut lines)?;
        let numbered: Vec<(u64, &str)> =
            sample.iter().map(|(n, line)| (*n, line.as_str())).collect();
        let (layout, preamble) = Layout::detect(&numbered, expected, notes)?;
        sample.drain(..preamble.length);
        let header = layout.names(&preamble.header);
        Ok(Self { lines, sample, layout, header, line_numbers: Vec::new() })
    }

    pub fn columns(&self) -> usize {
        self.layout.columns()
    }

    pub fn read(&mut self, out: &mut [f64]) -> Result<usize> {
        self.line_numbers.clear();
        for row in out.chunks_exact_mut(self.layout.columns()) {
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
