//! The tokens of ISO 10303-21. A line may break anywhere, even inside a number.

use std::borrow::Cow;

use crate::io::text::parse_number;

/// What [`Lexer::peek`] gives at the end of the text.
pub const END: u8 = 0;

/// Letters, digits and some others.
const fn table(others: &[u8]) -> [bool; 256] {
    let (mut table, mut index) = ([false; 256], 0);
    while index < 256 {
        table[index] = (index as u8).is_ascii_alphanumeric();
        index += 1;
    }
    index = 0;
    while index < others.len() {
        table[others[index] as usize] = true;
        index += 1;
    }
    table
}

/// The bytes of keywords, numbers and enumerations.
const IS_IN_WORD: [bool; 256] = table(b"_.+-!");
/// The bytes that tokens usually start with.
const STARTS_TOKEN: [bool; 256] = table(b"#$'()*+,-.;=");

/// The first byte that may end a statement, or start something that hides its end.
#[inline]
fn next_stop(text: &[u8]) -> Option<usize> {
    let is_stop = |&byte: &u8| (byte == b';') | (byte == b'=') | (byte == b'\'') | (byte == b'/');
    let (blocks, rest) = text.as_chunks::<16>();
    for (index, block) in blocks.iter().enumerate() {
        // This much becomes vector code.
        let mut marks = [0; 16];
        marks.iter_mut().zip(block).for_each(|(mark, byte)| *mark = 0xff * u8::from(is_stop(byte)));
        if let marks @ 1.. = u128::from_le_bytes(marks) {
            return Some(16 * index + marks.trailing_zeros() as usize / 8);
        }
    }
    rest.iter().position(is_stop).map(|at| text.len() - rest.len() + at)
}

#[derive(Clone, Copy)]
pub struct Lexer<'a> {
    pub text: &'a [u8],
    pub at: usize,
}

impl<'a> Lexer<'a> {
    #[inline]
    fn rest(&self) -> &'a [u8] {
        self.text.get(self.at..).unwrap_or_default()
    }

    #[inline]
    fn byte(&self) -> u8 {
        self.text.get(self.at).copied().unwrap_or(END)
    }

    /// The first byte of the next token.
    #[inline]
    pub fn peek(&mut self) -> u8 {
        match self.byte() {
            byte if STARTS_TOKEN[usize::from(byte)] => byte,
            _ => self.skip_space(),
        }
    }

    #[inline(never)]
    fn skip_space(&mut self) -> u8 {
        loop {
            match self.text.get(self.at) {
                None => return END,
                Some(..=b' ' | 0x80..) => self.at += 1,
                Some(b'/') if self.rest().starts_with(b"/*") => self.skip_comment(),
                Some(&byte) => return byte,
            }
        }
    }

    #[cold]
    fn skip_comment(&mut self) {
        let length = memchr::memmem::find(&self.rest()[2..], b"*/");
        self.at = length.map_or(self.text.len(), |length| self.at + length + 4);
    }

    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        // Adding the comparison to `at` is miscompiled by Rust 1.95 in release builds, where a
        // caller also branches on it.
        if self.peek() != byte {
            return false;
        }
        self.at += 1;
        true
    }

    #[inline]
    fn run(&mut self) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().position(|&byte| !IS_IN_WORD[usize::from(byte)]);
        self.at += length.unwrap_or(rest.len());
        &rest[..length.unwrap_or(rest.len())]
    }

    /// A keyword, a number or an enumeration; empty if there is none.
    #[inline]
    pub fn word(&mut self) -> Cow<'a, [u8]> {
        self.peek();
        let start = self.run();
        if matches!(self.byte(), b'\r' | b'\n') { self.broken_word(start) } else { start.into() }
    }

    #[cold]
    fn broken_word(&mut self, start: &'a [u8]) -> Cow<'a, [u8]> {
        let mut word = Cow::Borrowed(start);
        while matches!(self.byte(), b'\r' | b'\n') {
            self.at += 1;
            if let more @ [_, ..] = self.run() {
                word.to_mut().extend(more);
            }
        }
        word
    }

    /// The digits after a `#`.
    #[inline]
    pub fn entity_number(&mut self) -> Option<u64> {
        let (mut number, mut has_digits) = (0u64, false);
        for &byte in self.rest() {
            match byte {
                digit @ b'0'..=b'9' => {
                    number = number.checked_mul(10)?.checked_add(u64::from(digit - b'0'))?;
                    has_digits = true;
                }
                b'\r' | b'\n' => {}
                b' ' if !has_digits => {}
                _ => break,
            }
            self.at += 1;
        }
        has_digits.then_some(number)
    }

    #[inline]
    pub fn number(&mut self) -> Option<f64> {
        self.peek();
        let number = match fast_float2::parse_partial(self.rest()) {
            Ok((number, length)) if matches!(self.rest().get(length), Some(b',' | b')' | b' ')) => {
                self.at += length;
                number
            }
            _ => parse_number(std::str::from_utf8(&self.word()).ok()?)?,
        };
        number.is_finite().then_some(number)
    }

    /// What lies between the quotes of the string that comes next, still escaped.
    ///
    /// A string that lacks its last quote ends where the next entity starts, so that it spoils no
    /// other.
    pub fn string(&mut self) -> &'a [u8] {
        self.at += 1;
        let start = self.at;
        loop {
            self.at += self.rest().iter().take_while(|byte| !matches!(byte, b'\'' | b';')).count();
            match self.rest() {
                [b'\'', b'\'', ..] => self.at += 2,
                [b'\'', ..] => {
                    self.at += 1;
                    return &self.text[start..self.at - 1];
                }
                [b';', after @ ..] if starts_entity_on_new_line(after) => break,
                [] => break,
                _ => self.at += 1,
            }
        }
        &self.text[start..self.at]
    }

    /// Moves past the bracket that closes one already passed.
    pub fn skip_group(&mut self) {
        let mut depth = 1usize;
        while depth > 0 {
            match self.peek() {
                END | b';' => return,
                b'\'' => _ = self.string(),
                byte => {
                    depth = depth + usize::from(byte == b'(') - usize::from(byte == b')');
                    self.at += 1;
                    if depth > 0 {
                        self.run();
                    }
                }
            }
        }
    }

    /// Moves past the semicolon of a statement, or up to the next entity if it has none. Says
    /// whether it found either.
    pub fn skip_statement(&mut self) -> bool {
        let start = self.at;
        loop {
            let Some(length) = next_stop(self.rest()) else { return false };
            self.at += length;
            match self.rest() {
                [b';', ..] => {
                    self.at += 1;
                    return true;
                }
                [b'\'', ..] => _ = self.string(),
                [b'/', b'*', ..] => self.skip_comment(),
                [b'=', ..] => {
                    let before = self.text[start..self.at].trim_ascii_end();
                    let mark = before.iter().rposition(|byte| !byte.is_ascii_digit());
                    if let Some(mark) = mark.filter(|&mark| before[mark] == b'#') {
                        self.at = start + mark;
                        return true;
                    }
                    self.at += 1;
                }
                _ => self.at += 1,
            }
        }
    }
}

fn starts_entity_on_new_line(text: &[u8]) -> bool {
    let next = text.trim_ascii_start();
    let has_break = text[..text.len() - next.len()].iter().any(|byte| b"\r\n".contains(byte));
    let [b'#', number @ ..] = next else { return false };
    has_break && number.iter().find(|byte| !matches!(byte, b'0'..=b'9' | b' ')) == Some(&b'=')
}
