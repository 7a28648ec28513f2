//! Telling titles and headers from a first row with a typing error in it.

use super::dialect::{Separator, is_number};
use crate::io::Place;
use crate::io::escape::quoted;
use crate::io::note::Notes;

/// What stands in a cell for a value that is missing.
const MISSING: [&str; 8] = ["", "na", "n/a", "null", "none", "-", "?", "missing"];

/// What a line above the first row of numbers is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Text,
    /// It may be a title or a damaged row.
    Doubtful,
    DamagedRow,
}

/// The lines above the first row of numbers.
#[derive(Debug, Default)]
pub struct Preamble {
    /// How many of them are not rows. Any others are damaged rows, which fail when they are read.
    pub length: usize,
    /// The names of the columns, if a line has one for each.
    pub header: Vec<String>,
}

impl Preamble {
    pub fn read(
        lines: &[(u64, &str)],
        separator: Separator,
        first_row: &[&str],
        notes: &mut Notes,
    ) -> Self {
        let cells: Vec<_> = lines.iter().map(|(_, line)| separator.split(line)).collect();
        let is_header = |cells: &Vec<&str>| {
            cells.len() == first_row.len()
                && cells.iter().any(|cell| is_word(cell))
                && cells.iter().all(|cell| cell.is_empty() || is_word(cell))
        };
        let last_header = cells.iter().rposition(is_header);
        // A row of units has the shape of a header, and follows the real one.
        let is_units = |cells: &Vec<&str>| {
            cells.iter().any(|cell| cell.starts_with(['[', '(']))
                || cells.windows(2).any(|pair| pair[0] == pair[1])
        };
        let named =
            cells.iter().rposition(|cells| is_header(cells) && !is_units(cells)).or(last_header);
        let mut preamble = Self::default();
        for (index, &(number, line)) in lines.iter().enumerate() {
            let role = match last_header {
                Some(header) if index <= header && cells[index].iter().any(|c| is_word(c)) => {
                    Role::Text
                }
                _ => role(&cells[index], separator, first_row, last_header.is_some()),
            };
            notes.place = Some(Place::Line(number));
            match role {
                Role::Text => {}
                Role::Doubtful => notes.skipped(format!("{} is taken for a title", quoted(line))),
                Role::DamagedRow => break,
            }
            preamble.length += 1;
        }
        if let Some(header) = named {
            preamble.header = cells[header].iter().map(|&name| name.to_owned()).collect();
        }
        preamble
    }
}

fn role(cells: &[&str], separator: Separator, first_row: &[&str], has_header: bool) -> Role {
    let has_words = cells.iter().any(|cell| is_word(cell));
    let numbers = || cells.iter().filter(|cell| is_number(cell));
    let fits = cells.len() == first_row.len();
    let has_fraction = |cell: &&str| cell.contains(['.', ',']);
    if !has_words {
        // A rule under the header, or a row of units where there are none.
        let is_rule = |cell: &&str| !cell.is_empty() && !cell.contains(char::is_alphanumeric);
        let is_code = cells.iter().all(|cell| !has_fraction(cell)) && !fits;
        return match cells {
            _ if cells.iter().all(is_rule) && (has_header || cells.concat().len() > 2) => {
                Role::Text
            }
            [first, ..] if is_date(first) => Role::Text,
            _ if is_code && !has_header => Role::Doubtful,
            _ => Role::DamagedRow,
        };
    }
    if fits && numbers().next().is_some() {
        // `NACA 0012` above coordinates is a title, but `x 12` above whole numbers may not be.
        let unlike_rows = !numbers().any(has_fraction) && first_row.iter().any(has_fraction);
        return match separator {
            Separator::Blanks if !has_header && unlike_rows && is_name(cells[0]) => Role::Text,
            Separator::Blanks if !has_header && is_name(cells[0]) => Role::Doubtful,
            _ => Role::DamagedRow,
        };
    }
    let words = || cells.iter().flat_map(|cell| cell.split_whitespace());
    let numeric = words().filter(|word| is_number(word)).count();
    let like_a_row =
        numeric >= first_row.len() && words().any(|word| is_number(word) && has_fraction(&word));
    if like_a_row { Role::Doubtful } else { Role::Text }
}

/// Whether a cell is text, rather than a number, a mistyped one or a missing one.
pub fn is_word(cell: &str) -> bool {
    let is_missing =
        MISSING.iter().any(|word| word.eq_ignore_ascii_case(cell)) || cell.starts_with('#');
    let digits = cell.chars().filter(|c| c.is_numeric()).count();
    let letters = cell.chars().filter(|c| c.is_alphabetic()).count();
    let has_decimals = cell.as_bytes().windows(2).any(|pair| matches!(pair, [b'.', b'0'..=b'9']));
    let is_mistyped = match cell.chars().next() {
        Some('0'..='9' | '+' | '-' | '.') => digits > 0 && (letters <= 2 || has_decimals),
        // `x1` and `V10` are names; `O.5`, `(0.5)` and `ca. 0.5` are not.
        _ => (has_decimals && letters <= 2) || (digits > 0 && letters == 0),
    };
    !(is_missing || is_mistyped || is_number(cell))
        && (letters > 0 || cell.contains(['%', '°', '[']))
}

/// A word too long to be a slip of the finger, or a model number like `E387`.
fn is_name(cell: &str) -> bool {
    cell.chars().count() >= 2
}

fn is_date(cell: &str) -> bool {
    let date = cell.split([' ', 'T']).next().unwrap_or(cell);
    ['-', '/', '.'].into_iter().any(|mark| {
        let lengths: Vec<usize> = date.split(mark).map(str::len).collect();
        matches!(lengths[..], [4, 2, 2] | [2, 2, 4])
            && date.chars().all(|c| c == mark || c.is_ascii_digit())
    })
}
