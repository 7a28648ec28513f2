//! How a text table separates its cells and writes its numbers.

use crate::io::text::{DecimalMark, NumberFormat};

/// What stands between cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    /// One character, so that a cell can be empty.
    Character(char),
    /// Any run of spaces and tabs.
    Blanks,
}

pub const COMMA: Separator = Separator::Character(',');
const SEMICOLON: Separator = Separator::Character(';');

/// In order of preference, where two read the same rows.
pub const SEPARATORS: [Separator; 5] =
    [SEMICOLON, Separator::Character('\t'), COMMA, Separator::Character('|'), Separator::Blanks];

impl Separator {
    /// The cells of a line without their quotes, less the empty ones at its end.
    pub fn split(self, line: &str) -> Vec<&str> {
        let mut quoted = false;
        let ends_cell = |c: char| {
            quoted ^= c == '"';
            !quoted && self.matches(c)
        };
        let cells = line.split(ends_cell).map(|cell| cell.trim().trim_matches('"').trim());
        // Tabs are also used in runs, to line columns up.
        let keeps_empty = matches!(self, Self::Character(c) if c != '\t');
        let mut cells: Vec<&str> = cells.filter(|cell| keeps_empty || !cell.is_empty()).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }

    fn matches(self, c: char) -> bool {
        match self {
            Self::Character(separator) => c == separator,
            Self::Blanks => matches!(c, ' ' | '\t' | '\u{3000}'),
        }
    }

    /// Whether a line holds numbers, and nothing else but empty cells before them.
    pub fn reads(self, line: &str) -> bool {
        let cells = self.split(line);
        !cells.is_empty() && cells.into_iter().skip_while(|cell| cell.is_empty()).all(is_number)
    }

    /// The separator that makes numbers of the most lines.
    pub fn detect(lines: &[&str]) -> Self {
        let score = |separator: Self| {
            let rows: Vec<_> = lines.iter().filter(|line| separator.reads(line)).collect();
            let is_used = rows.iter().any(|line| line.contains(|c| separator.matches(c)));
            if is_used || separator == Self::Blanks { rows.len() } else { 0 }
        };
        SEPARATORS.into_iter().rev().max_by_key(|&separator| score(separator)).unwrap_or(COMMA)
    }

    /// Whether some separator makes numbers of a line.
    pub fn any_reads(line: &str) -> bool {
        line.contains(|c: char| c.is_numeric() || c.eq_ignore_ascii_case(&'n'))
            && SEPARATORS.into_iter().any(|separator| separator.reads(line))
    }

    /// The decimal mark that these rows show.
    pub fn number_format(self, rows: &[&str]) -> NumberFormat {
        let cells = || rows.iter().flat_map(|row| self.split(row));
        // Semicolons are what spreadsheets use where the comma is the decimal mark.
        let by_custom = self == SEMICOLON && cells().any(|cell| cell.contains(','));
        let shown = cells().find_map(DecimalMark::shown_by);
        NumberFormat { mark: shown.or(by_custom.then_some(DecimalMark::Comma)) }
    }
}

pub fn is_number(cell: &str) -> bool {
    DecimalMark::Point.parse(cell).or_else(|| DecimalMark::Comma.parse(cell)).is_some()
}

/// Whether rows like `0,25` could be one column with decimal commas.
pub fn may_be_one_column(rows: &[&str]) -> bool {
    rows.iter().all(|row| !row.contains('.') && DecimalMark::Comma.parse(row).is_some())
}

/// Whether such rows make no sense as two columns: nobody writes 5 as `05`, and a table that is
/// meant to have one column does not have two in only some rows.
pub fn must_be_one_column(rows: &[&str]) -> bool {
    let has_leading_zero =
        |row: &&str| row.split_once(",0").is_some_and(|(_, rest)| !rest.is_empty());
    let is_ragged = rows.iter().any(|row| !row.contains(','));
    is_ragged || rows.iter().any(has_leading_zero)
}
