//! UTF-16 that comes in blocks, which may end anywhere.

pub struct Utf16 {
    is_big_endian: bool,
    /// The start of a character that the last block cut short.
    unfinished: Vec<u8>,
}

impl Utf16 {
    pub fn little_endian() -> Self {
        Self { is_big_endian: false, unfinished: Vec::new() }
    }

    pub fn big_endian() -> Self {
        Self { is_big_endian: true, unfinished: Vec::new() }
    }

    /// What is malformed becomes U+FFFD.
    pub fn decode(&mut self, block: &[u8], is_last: bool) -> String {
        let joined;
        let bytes = if self.unfinished.is_empty() {
            block
        } else {
            joined = [&self.unfinished, block].concat();
            &joined
        };
        let unit = |&pair: &[u8; 2]| match self.is_big_endian {
            true => u16::from_be_bytes(pair),
            false => u16::from_le_bytes(pair),
        };
        let pairs = bytes.as_chunks().0;
        let ends_in_high_surrogate = pairs.last().is_some_and(|pair| unit(pair) >> 10 == 0x36);
        let (whole, rest) = bytes.split_at(2 * (pairs.len() - usize::from(ends_in_high_surrogate)));

        let mut text = String::with_capacity(pairs.len());
        let characters = char::decode_utf16(whole.as_chunks().0.iter().map(unit));
        text.extend(characters.map(|found| found.unwrap_or(char::REPLACEMENT_CHARACTER)));
        text.extend((is_last && !rest.is_empty()).then_some(char::REPLACEMENT_CHARACTER));
        self.unfinished = rest.to_vec();
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_may_end_inside_any_character() {
        let units = || "aé語𝄞𝄞".encode_utf16().chain([0xdc00, 0x62, 0xd800]);
        let little = Vec::from_iter(units().flat_map(u16::to_le_bytes));
        let big = Vec::from_iter(units().flat_map(u16::to_be_bytes));
        for size in 1..=little.len() {
            for (mut decoder, bytes) in
                [(Utf16::little_endian(), &little), (Utf16::big_endian(), &big)]
            {
                let text: String =
                    bytes.chunks(size).map(|block| decoder.decode(block, false)).collect();
                assert_eq!(text + &decoder.decode(&[], true), "aé語𝄞𝄞\u{fffd}b\u{fffd}");
            }
        }
    }
}
