//! Guessing the code page of strings that an exporter wrote raw, in its system's own encoding.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::OnceLock;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

/// More strings than this, or longer ones, make a guess no better.
const MAX_SAMPLES: usize = 1024;
const SAMPLE_BYTES: usize = 256;

/// One guess for a whole file, made when a string first needs it.
#[derive(Default)]
pub struct GuessedCodePage(OnceLock<Option<&'static Encoding>>);

impl GuessedCodePage {
    /// A string of `file`, unless it is better read as UTF-8 or Windows-1252.
    pub fn decode<'s>(&self, file: &[u8], string: &'s [u8]) -> Option<Cow<'s, str>> {
        // A pair of bytes from an East Asian code page is often UTF-8 by chance, but not a triple.
        let as_utf8 = str::from_utf8(string).ok();
        if as_utf8.is_some_and(|text| text.is_ascii() || text.chars().any(|c| c.len_utf8() > 2)) {
            return None;
        }
        let guess = (*self.0.get_or_init(|| guess(file)))?;
        if as_utf8.is_some() && guess.is_single_byte() {
            return None;
        }
        guess.decode_without_bom_handling_and_without_replacement(string)
    }
}

/// Names are too short to tell one Latin code page from another, so those get no guess.
fn guess(file: &[u8]) -> Option<&'static Encoding> {
    // One quick pass spares a file in UTF-8 the search.
    if str::from_utf8(file).is_ok() {
        return None;
    }
    let strings = file.split(|&byte| byte == b'\'').filter(|text| str::from_utf8(text).is_err());
    let samples: BTreeSet<Vec<u8>> = strings
        .filter(|string| string.len() <= SAMPLE_BYTES)
        .take(MAX_SAMPLES)
        .map(super::strings::without_breaks)
        .collect();
    samples.iter().any(|sample| !may_be_latin(sample)).then(|| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&Vec::from_iter(samples).join(&b' '), true);
        detector.guess(None, Utf8Detection::Deny)
    })
}

/// Words in Latin letters have no three accents in a row, nor the bytes that start kana in Shift JIS.
fn may_be_latin(string: &[u8]) -> bool {
    string.split(u8::is_ascii).all(|run| run.len() < 3)
        && !string.iter().any(|byte| (0x81..=0x83).contains(byte))
}
