//! From bytes in any usual encoding to UTF-8.

use std::borrow::Cow;
use std::io::{self, Read};

use super::utf16::Utf16;

/// The characters of the bytes from 0x80 on.
pub type CodePage = [char; 128];

include!(concat!(env!("OUT_DIR"), "/code_pages.rs"));

/// How many bytes are looked at to tell text from other data.
const SNIFFED_BYTES: usize = 512;

/// How much UTF-16 is converted at a time.
const BLOCK_BYTES: usize = 1 << 15;

/// A decoder if the first bytes show UTF-16, and the length of their byte-order mark.
fn encoding_of(start: &[u8]) -> (Option<Utf16>, usize) {
    match start {
        [0xef, 0xbb, 0xbf, ..] => (None, 3),
        [0xff, 0xfe, ..] => (Some(Utf16::little_endian()), 2),
        [0xfe, 0xff, ..] => (Some(Utf16::big_endian()), 2),
        [1..=127, 0, 1..=127, 0, ..] => (Some(Utf16::little_endian()), 0),
        [0, 1..=127, 0, 1..=127, ..] => (Some(Utf16::big_endian()), 0),
        _ => (None, 0),
    }
}

/// Whether a file that starts with these bytes is not text.
pub fn is_binary(start: &[u8]) -> bool {
    let start = &start[..start.len().min(SNIFFED_BYTES)];
    if encoding_of(start).0.is_none() {
        // Some writers leave a few stray zero bytes in fixed-width headers.
        let odd = start.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25)).count();
        odd * 16 > start.len()
    } else {
        start.starts_with(b"\xff\xfe\0\0") || start.windows(4).any(|bytes| bytes == [0; 4])
    }
}

/// UTF-8, with any other bytes read in the most common code page. Numbers are the same in all.
pub fn to_str(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => {
            let mut text = String::with_capacity(bytes.len());
            for chunk in bytes.utf8_chunks() {
                text += chunk.valid();
                text.extend(
                    chunk.invalid().iter().map(|&byte| WINDOWS_1252[usize::from(byte - 0x80)]),
                );
            }
            text.into()
        }
    }
}

/// A whole file as text, with `\n` for every kind of line end.
#[derive(Debug)]
pub struct Text<'a> {
    pub content: Cow<'a, str>,
    /// Whether the code page had to be guessed.
    pub guessed: bool,
}

impl<'a> Text<'a> {
    pub fn decode(bytes: &'a [u8]) -> Self {
        let (mut utf16, mark) = encoding_of(bytes);
        let mut content = if let Some(decoder) = &mut utf16 {
            decoder.decode(&bytes[mark..], true).into()
        } else {
            // DOS ends a file with Ctrl-Z, and tape-minded writers pad it with zeros.
            let end = bytes.iter().rposition(|byte| !matches!(byte, 0 | 0x1a)).map_or(0, |i| i + 1);
            to_str(&bytes[mark..end])
        };
        let guessed = utf16.is_none() && matches!(content, Cow::Owned(_));
        if content.contains('\r') {
            // Converting CRLF to CRLF once more gives CR CR LF.
            let lines = content.split('\n').map(|line| line.trim_end_matches('\r'));
            content = lines.collect::<Vec<_>>().join("\n").replace('\r', "\n").into();
        }
        if content.contains('\u{feff}') {
            // Files that were joined keep their byte-order marks.
            content = content.replace('\u{feff}', "").into();
        }
        if content.trim_start().starts_with("```") {
            let lines = content.lines().map(|line| if line.starts_with("```") { "" } else { line });
            content = lines.collect::<Vec<_>>().join("\n").into();
        }
        Self { content, guessed }
    }
}

/// A stream without its byte-order mark, and converted to UTF-8 if it was UTF-16.
pub struct Decoded<R> {
    source: R,
    utf16: Option<Utf16>,
    pending: io::Cursor<Vec<u8>>,
}

impl<R: Read> Decoded<R> {
    /// `start` holds the bytes that were already taken from `source`.
    pub fn new(start: &[u8], source: R) -> Self {
        let (utf16, mark) = encoding_of(start);
        let mut decoded = Self { source, utf16, pending: io::Cursor::default() };
        decoded.convert(&start[mark..], false);
        decoded
    }

    fn convert(&mut self, bytes: &[u8], last: bool) {
        let Some(decoder) = &mut self.utf16 else {
            self.pending = io::Cursor::new(bytes.to_vec());
            return;
        };
        self.pending = io::Cursor::new(decoder.decode(bytes, last).into_bytes());
        if last {
            self.utf16 = None;
        }
    }
}

impl<R: Read> Read for Decoded<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.pending.read(out)?;
            if count > 0 || out.is_empty() {
                return Ok(count);
            }
            if self.utf16.is_none() {
                return self.source.read(out);
            }
            let mut block = [0; BLOCK_BYTES];
            let count = self.source.read(&mut block)?;
            self.convert(&block[..count], count == 0);
        }
    }
}
