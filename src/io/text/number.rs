//! Numbers as programs and people write them.

use crate::io::FileError;
use crate::io::error::{Result, malformed};
use crate::io::escape::quoted;

/// Spaces and apostrophes that only ever stand between groups of three digits.
const GROUP_MARKS: [char; 5] = ['\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

/// Up to here an f64 holds every whole number.
const LARGEST_COUNT: f64 = (1u64 << 53) as f64;

/// A number with a decimal point, in C's notation or Fortran's.
#[inline]
pub fn parse_number(word: &str) -> Option<f64> {
    fast_float2::parse(word).ok().or_else(|| parse_respelled(word))
}

#[cold]
fn parse_respelled(word: &str) -> Option<f64> {
    let respell = |c: char| match c {
        'd' | 'D' | 'q' | 'Q' => 'e',
        '\u{2212}' | '\u{2013}' => '-',
        // The full-width forms of ASCII.
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        c => c,
    };
    let mut word: String = word.chars().map(respell).collect();
    // Fortran drops the letter from an exponent of three digits: 0.1-100.
    if let [.., b'0'..=b'9', b'+' | b'-', b'1'..=b'3', _, _] = word.as_bytes()
        && word.contains('.')
    {
        word.insert(word.len() - 4, 'e');
    }
    fast_float2::parse(word).ok()
}

/// A number that counts something.
pub fn to_count(value: f64, what: &str) -> Result<usize> {
    if value.fract() != 0.0 || !(0.0..=LARGEST_COUNT).contains(&value) {
        malformed!("{what} must be a whole number, 0 or more, and is {value:?}");
    }
    Ok(value as usize)
}

/// What stands between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    /// The mark that a number shows beyond doubt: not for `1,234`, `1.234` or `12`.
    pub fn shown_by(word: &str) -> Option<Self> {
        let last = word.rfind(['.', ','])?;
        let (mark, c) =
            if word[last..].starts_with('.') { (Self::Point, '.') } else { (Self::Comma, ',') };
        (!is_grouped(word, c) && mark.parse(word).is_some()).then_some(mark)
    }

    /// The decimal mark, and the other one, which may group thousands.
    fn characters(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }

    /// A number with this mark. Groups of thousands count only if they cannot be a fraction.
    pub fn parse(self, word: &str) -> Option<f64> {
        let (decimal, other) = self.characters();
        if !word.contains(|c| c == ',' || c == other || GROUP_MARKS.contains(&c)) {
            return parse_number(word);
        }
        let (whole, fraction) = word.split_once(decimal).unwrap_or((word, ""));
        let has_mark = whole.len() < word.len();
        if has_mark && !fraction.starts_with(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let groups = GROUP_MARKS.into_iter().chain(has_mark.then_some(other));
        let whole = match groups.into_iter().find(|&c| is_grouped(whole, c)) {
            Some(c) => whole.replace(c, ""),
            None if whole.contains(other) => return None,
            None => whole.to_owned(),
        };
        parse_number(&if has_mark { format!("{whole}.{fraction}") } else { whole })
    }
}

/// Whether a word is digits in groups of three, like `-12,345,678`.
fn is_grouped(word: &str, mark: char) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let Some((first, rest)) = word.trim_start_matches(['+', '-', '\u{2212}']).split_once(mark)
    else {
        return false;
    };
    (1..=3).contains(&first.len())
        && digits(first)
        && !first.starts_with('0')
        && rest.split(mark).all(|group| group.len() == 3 && digits(group))
}

/// How one file writes its numbers. The first number that has a decimal mark settles it.
#[derive(Clone, Copy, Debug, Default)]
pub struct NumberFormat {
    pub mark: Option<DecimalMark>,
}

impl NumberFormat {
    pub fn parse(&mut self, word: &str) -> Result<f64> {
        if self.mark.is_none() {
            let point = word.contains('.') && parse_number(word).is_some();
            self.mark = DecimalMark::shown_by(word).or(point.then_some(DecimalMark::Point));
        }
        let mark = self.mark.unwrap_or(DecimalMark::Point);
        mark.parse(word).ok_or_else(|| Self::refusal(word, mark))
    }

    fn refusal(word: &str, mark: DecimalMark) -> FileError {
        let (shown, (decimal, other)) = (quoted(word), mark.characters());
        if word.is_empty() {
            FileError::malformed("a value is missing")
        } else if is_grouped(word, other) {
            FileError::ambiguous(format!(
                "in {shown} the `{other}` may be a decimal mark or may group thousands; save the \
                 numbers with decimal points and without grouping"
            ))
        } else if DecimalMark::shown_by(word).is_some() {
            FileError::ambiguous(format!(
                "{shown} has `{other}` as its decimal mark, where other numbers have `{decimal}`; \
                 use one of them throughout"
            ))
        } else {
            FileError::malformed(format!("{shown} is not a number"))
        }
    }
}

/// Appends the shortest text that reads back as the same number.
#[inline]
pub fn push_number(out: &mut Vec<u8>, value: impl zmij::Float) {
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format(value).as_bytes();
    out.extend_from_slice(text.strip_suffix(b".0").unwrap_or(text));
}

/// Appends a line: `start`, and the numbers with spaces between them.
pub fn push_numbers<T: zmij::Float>(
    out: &mut Vec<u8>,
    start: &str,
    values: impl IntoIterator<Item = T>,
) {
    out.extend_from_slice(start.as_bytes());
    for (index, value) in values.into_iter().enumerate() {
        if index > 0 || !start.is_empty() {
            out.push(b' ');
        }
        push_number(out, value);
    }
    out.push(b'\n');
}

#[inline]
pub fn push_integer(out: &mut Vec<u8>, value: usize) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}
