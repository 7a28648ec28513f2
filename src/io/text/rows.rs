//! Model files that hold nothing but rows of numbers.

use super::{DecimalMark, parse_number, without_comment};
use crate::io::error::{Result, malformed};
use crate::io::escape::quoted;
use crate::io::{FileError, Place};

/// How many lines are looked at for decimal commas.
const SAMPLE_LINES: usize = 2000;

/// One line that is neither empty nor a comment.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    pub place: Place,
    text: &'a str,
    decimal_commas: bool,
}

impl<'a> Row<'a> {
    fn words(self) -> impl Iterator<Item = &'a str> {
        let separates =
            move |c: char| c.is_whitespace() || c == ';' || (c == ',' && !self.decimal_commas);
        self.text.split(separates).filter(|word| !word.is_empty())
    }

    pub fn width(self) -> usize {
        self.words().count()
    }

    pub fn append_to(self, values: &mut Vec<f64>) -> Result<()> {
        for word in self.words() {
            let with_comma = || self.decimal_commas.then(|| DecimalMark::Comma.parse(word))?;
            let Some(value) = parse_number(word).or_else(with_comma) else {
                return Err(self.error(format!("{} is not a number", quoted(word))));
            };
            values.push(value);
        }
        Ok(())
    }

    pub fn numbers(self) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        self.append_to(&mut values).map(|()| values)
    }

    pub fn error(self, message: String) -> FileError {
        FileError::malformed(message).at(self.place)
    }

    /// Whether it starts with a word that no slip of the finger makes of a number.
    fn is_title(self) -> bool {
        let first = self.words().next().unwrap_or("");
        first.chars().filter(|c| c.is_alphabetic()).count() >= 2
            && !first.starts_with(|c: char| c.is_ascii_digit())
            && parse_number(first).is_none()
    }
}

/// The rows of a text, after any title. Blanks, commas and semicolons all separate numbers,
/// unless the commas are decimal marks.
#[derive(Clone, Debug)]
pub struct Rows<'a> {
    lines: std::str::Lines<'a>,
    number: u64,
    decimal_commas: bool,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut rows = Self { lines: text.lines(), number: 0, decimal_commas: false };
        while rows.peek().is_some_and(Row::is_title) {
            rows.next();
        }
        let sample = || rows.clone().take(SAMPLE_LINES);
        let shows_comma = |row: Row<'_>| {
            let words = || Row { decimal_commas: true, ..row }.words();
            words().count() > 1
                && words().all(|word| DecimalMark::Comma.parse(word).is_some())
                && row.text.contains(',')
        };
        rows.decimal_commas =
            sample().any(shows_comma) && !sample().any(|row| row.text.contains('.'));
        rows
    }

    pub fn peek(&self) -> Option<Row<'a>> {
        self.clone().next()
    }

    /// The next `count` numbers, which must end with a row. Memory is taken only for numbers
    /// that are there, whatever a header promises. A row that does not fit is left unread.
    pub fn take_numbers(&mut self, count: usize, what: &str) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        while values.len() < count {
            let mut rest = self.clone();
            let Some(row) = rest.next() else {
                malformed!("the file ends after {} of the {count} numbers of {what}", values.len());
            };
            row.append_to(&mut values)?;
            if values.len() > count {
                let found = values.len();
                return Err(
                    row.error(format!("expected {count} numbers for {what}, found {found}"))
                );
            }
            *self = rest;
        }
        Ok(values)
    }

    /// The same for `count` points, none of which may be split over two rows.
    pub fn take_points(&mut self, count: usize, width: usize) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        while values.len() / width < count {
            let (mut rest, before) = (self.clone(), values.len());
            let Some(row) = rest.next() else {
                malformed!("the file ends after {} of {count} control points", before / width);
            };
            row.append_to(&mut values)?;
            if values.len() % width != 0 || values.len() / width > count {
                let (point, found) = (before / width + 1, values.len() - before);
                return Err(row.error(format!(
                    "expected {width} numbers for control point {point} of {count}, found {found}"
                )));
            }
            *self = rest;
        }
        Ok(values)
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Row<'a>;

    fn next(&mut self) -> Option<Row<'a>> {
        loop {
            let text = without_comment(self.lines.next()?);
            self.number += 1;
            let row =
                Row { place: Place::Line(self.number), text, decimal_commas: self.decimal_commas };
            if row.words().next().is_some() {
                return Some(row);
            }
        }
    }
}
