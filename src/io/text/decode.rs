//! From bytes in any usual encoding to UTF-8.

use std::borrow::Cow;
use std::io::{self, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How many bytes are looked at to tell text from other data.
const SNIFFED_BYTES: usize = 512;

/// How much UTF-16 is converted at a time.
const BLOCK_BYTES: usize = 1 << 15;

/// The encoding that the first bytes show, and the length of their byte-order mark.
fn encoding_of(start: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(start).unwrap_or(match start {
        [1..=127, 0, 1..=127, 0, ..] => (UTF_16LE, 0),
        [0, 1..=127, 0, 1..=127, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

/// Whether a file that starts with these bytes is not text.
pub fn is_binary(start: &[u8]) -> bool {
    let start = &start[..start.len().min(SNIFFED_BYTES)];
    if encoding_of(start).0 == UTF_8 {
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
                text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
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
        let (encoding, mark) = encoding_of(bytes);
        let mut content = if encoding == UTF_8 {
            // DOS ends a file with Ctrl-Z, and tape-minded writers pad it with zeros.
            let end = bytes.iter().rposition(|byte| !matches!(byte, 0 | 0x1a)).map_or(0, |i| i + 1);
            to_str(&bytes[mark..end])
        } else {
            encoding.decode_without_bom_handling(&bytes[mark..]).0
        };
        let guessed = encoding == UTF_8 && matches!(content, Cow::Owned(_));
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
    utf16: Option<Decoder>,
    pending: io::Cursor<Vec<u8>>,
}

impl<R: Read> Decoded<R> {
    /// `start` holds the bytes that were already taken from `source`.
    pub fn new(start: &[u8], source: R) -> Self {
        let (encoding, mark) = encoding_of(start);
        let utf16 = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
        let mut decoded = Self { source, utf16, pending: io::Cursor::default() };
        decoded.convert(&start[mark..], false);
        decoded
    }

    fn convert(&mut self, bytes: &[u8], last: bool) {
        let Some(decoder) = &mut self.utf16 else {
            self.pending = io::Cursor::new(bytes.to_vec());
            return;
        };
        let mut text = String::with_capacity(2 * bytes.len() + 16);
        // The capacity holds the longest result, so that everything is taken.
        let _ = decoder.decode_to_string(bytes, &mut text, last);
        self.pending = io::Cursor::new(text.into_bytes());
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
