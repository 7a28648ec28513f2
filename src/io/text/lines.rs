//! Lines, comments and continuations.

use std::borrow::Cow;
use std::io::{ErrorKind, Read};

use crate::io::error::Result;
use crate::io::limits::check_limit;
use crate::io::output::BUFFER_BYTES;
use crate::io::{MAX_LINE_BYTES, Place};

/// What spreadsheets put in a cell that has no value. These are not comments.
const SPREADSHEET_ERRORS: [&str; 9] =
    ["#N/A", "#DIV/0", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!", "#WERT!", "#NV"];

/// A line of numbers without its comment and the blanks around it.
pub fn without_comment(line: &str) -> &str {
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}');
    let line = line.trim_matches(is_blank);
    if ["%", "!", "//", "```", "\"#"].iter().any(|start| line.starts_with(start))
        && !is_spreadsheet_error(line.trim_start_matches('"'))
    {
        return "";
    }
    // `1.#INF` is how old C libraries print infinity.
    let starts_comment =
        |at: usize| !is_spreadsheet_error(&line[at..]) && !line[..at].ends_with('.');
    let hash = line.find('#').filter(|&at| starts_comment(at));
    let line = &line[..hash.unwrap_or(line.len())];
    line.split(" //").next().unwrap_or(line).trim_end()
}

fn is_spreadsheet_error(text: &str) -> bool {
    SPREADSHEET_ERRORS.iter().any(|error| text.starts_with(error))
}

/// The non-empty lines of a text with their numbers, less `#` comments. A line that ends in a
/// backslash is joined to the next.
pub fn statements(text: &str) -> impl Iterator<Item = (Place, Cow<'_, str>)> {
    let mut lines = (1..).zip(text.lines()).map(|(number, line)| {
        // Inside a word, as in `g Part#1`, it belongs to a name.
        let is_name = line.starts_with("g ") || line.starts_with("o ");
        let hash = if is_name { line.find(" #") } else { line.find('#') };
        (number, line[..hash.unwrap_or(line.len())].trim())
    });
    std::iter::from_fn(move || {
        let (number, first) = lines.find(|(_, line)| !line.is_empty())?;
        let mut statement = Cow::Borrowed(first);
        while statement.ends_with('\\') {
            let joined = statement.to_mut();
            joined.pop();
            joined.push(' ');
            joined.push_str(lines.find(|(_, line)| !line.is_empty()).map_or("", |(_, line)| line));
        }
        Some((Place::Line(number), statement))
    })
}

/// The lines of a stream, whichever of LF, CRLF and CR ends them.
pub struct Lines<R> {
    source: R,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    after_carriage_return: bool,
    ended: bool,
    number: u64,
}

impl<R: Read> Lines<R> {
    pub fn new(source: R) -> Self {
        let buffer = vec![0; BUFFER_BYTES];
        Self {
            source,
            buffer,
            start: 0,
            end: 0,
            after_carriage_return: false,
            ended: false,
            number: 0,
        }
    }

    /// The next line and its number.
    #[inline]
    pub fn next_line(&mut self) -> Result<Option<(u64, &[u8])>> {
        let mut searched = 0;
        let length = loop {
            let rest = &self.buffer[self.start..self.end];
            match memchr::memchr2(b'\n', b'\r', &rest[searched..]).map(|at| at + searched) {
                Some(0) if self.after_carriage_return && rest[0] == b'\n' => {
                    self.after_carriage_return = false;
                    self.start += 1;
                }
                Some(length) => {
                    self.after_carriage_return = rest[length] == b'\r';
                    break length;
                }
                None if self.ended && rest.is_empty() => return Ok(None),
                None if self.ended => break rest.len(),
                None => {
                    searched = rest.len();
                    self.fill()?;
                }
            }
        };
        let line = &self.buffer[self.start..][..length];
        self.start = self.end.min(self.start + length + 1);
        self.number += 1;
        Ok(Some((self.number, line)))
    }

    fn fill(&mut self) -> Result<()> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        check_limit("bytes in a line", self.end as u64, MAX_LINE_BYTES)
            .map_err(|error| error.at(Place::Line(self.number + 1)))?;
        if self.end == self.buffer.len() {
            self.buffer.resize(2 * self.end, 0);
        }
        match self.source.read(&mut self.buffer[self.end..]) {
            Ok(count) => (self.end, self.ended) = (self.end + count, count == 0),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }
}
