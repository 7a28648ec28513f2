//! The escapes by which ISO 10303-21 spells any text in ASCII.

use std::fmt::Write;

use crate::io::text::{CodePage, ISO_8859, WINDOWS_1252};

/// A string without the line breaks that may fall anywhere in it.
pub fn without_breaks(raw: &[u8]) -> Vec<u8> {
    raw.iter().copied().filter(|byte| !b"\r\n".contains(byte)).collect()
}

/// The text of a string. A backslash that starts no escape, as in a path, stays.
pub fn unescape(source: &str) -> String {
    let source = source.replace("''", "'");
    let (mut text, mut rest, mut page) = (String::new(), source.as_str(), &WINDOWS_1252);
    while let Some((plain, after)) = rest.split_once('\\') {
        text += plain;
        rest = escape(after, &mut page, &mut text).unwrap_or_else(|| {
            text.push('\\');
            after
        });
    }
    text + rest
}

/// Appends what the escape after a backslash stands for, and gives what follows it.
fn escape<'t>(after: &'t str, page: &mut &'static CodePage, text: &mut String) -> Option<&'t str> {
    let codes = |digits: &str, width: usize| -> Option<Vec<u32>> {
        let code = |at: usize| u32::from_str_radix(digits.get(at..at + width)?, 16).ok();
        (0..digits.len()).step_by(width).map(code).collect()
    };
    match after.as_bytes() {
        [b'\\', ..] => {
            text.push('\\');
            Some(&after[1..])
        }
        [b'S' | b's', b'\\', byte @ ..0x80, ..] => {
            text.push(page[usize::from(*byte)]);
            Some(&after[3..])
        }
        [b'P' | b'p', part @ b'A'..=b'I', b'\\', ..] => {
            *page = &ISO_8859[usize::from(part - b'A')];
            Some(&after[3..])
        }
        [b'X' | b'x', b'\\', ..] => {
            text.extend(char::from_u32(codes(after.get(2..4)?, 2)?[0]));
            Some(&after[4..])
        }
        [b'X' | b'x', width @ (b'2' | b'4'), b'\\', ..] => {
            let (digits, end) = after[3..].split_once('\\')?;
            let rest = end.strip_prefix("X0\\").or(end.strip_prefix("x0\\"))?;
            if *width == b'2' {
                let units: Vec<u16> = codes(digits, 4)?.iter().map(|&unit| unit as u16).collect();
                *text += &String::from_utf16_lossy(&units);
            } else {
                text.extend(codes(digits, 8)?.into_iter().filter_map(char::from_u32));
            }
            Some(rest)
        }
        _ => None,
    }
}

/// A string with its quotes.
pub fn quote(text: &str) -> String {
    let mut string = String::from('\'');
    for c in text.chars() {
        // Writing to a string cannot fail.
        let _ = match c {
            '\'' | '\\' => write!(string, "{c}{c}"),
            ' '..='~' => write!(string, "{c}"),
            ..='\u{ffff}' => write!(string, "\\X2\\{:04X}\\X0\\", u32::from(c)),
            _ => write!(string, "\\X4\\{:08X}\\X0\\", u32::from(c)),
        };
    }
    string + "'"
}
