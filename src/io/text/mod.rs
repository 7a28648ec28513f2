//! The one text layer under every reader: encodings, line ends, comments and numbers.

mod decode;
mod lines;
mod number;
mod rows;
mod utf16;

pub(super) use decode::{CodePage, Decoded, ISO_8859, Text, WINDOWS_1252, is_binary, to_str};
pub(super) use lines::{Lines, statements, without_comment};
pub(super) use number::{
    DecimalMark, NumberFormat, parse_number, push_integer, push_number, push_numbers, to_count,
};
pub(super) use rows::{Row, Rows};

/// A name is cut to this many characters, since every instance and face gets a copy.
const LONGEST_NAME: usize = 256;

/// A name without the padding around it, unless that leaves nothing.
pub(super) fn tidy_name(name: &str) -> Option<String> {
    let name = name.trim_matches(|c: char| c.is_whitespace() || c == '\0');
    (!name.is_empty()).then(|| name.chars().take(LONGEST_NAME).collect())
}
