//! The one text layer under every reader: encodings, line ends, comments and numbers.

mod decode;
mod lines;
mod number;
mod rows;

pub(super) use decode::{Decoded, Text, is_binary, to_str};
pub(super) use lines::{Lines, statements, without_comment};
pub(super) use number::{
    DecimalMark, NumberFormat, parse_number, push_integer, push_number, push_numbers, to_count,
};
pub(super) use rows::{Row, Rows};
