#![no_main]

use deboor::io::ModelFormat;
use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};

fuzz_target!(|bytes: &[u8]| deboor_fuzz::read_and_mesh(bytes, ModelFormat::Iges));

// Most changes to a whole file would only break its columns, so three in four go to one record.
fuzz_mutator!(|bytes: &mut [u8], size: usize, most: usize, seed: u32| {
    const LINE: usize = 81;
    const DATA: usize = 64;
    if seed.is_multiple_of(4) || size < LINE {
        return fuzzer_mutate(bytes, size, most);
    }
    let record = &mut bytes[seed as usize / 4 % (size / LINE) * LINE..][..DATA];
    let digits: Vec<usize> = (0..DATA).filter(|&at| record[at].is_ascii_digit()).collect();
    if seed % 4 == 1 || digits.is_empty() {
        let length = fuzzer_mutate(record, record.trim_ascii_end().len().max(1), DATA);
        record[length..].fill(b' ');
    } else {
        record[digits[(seed >> 12) as usize % digits.len()]] =
            b"0123456789-."[(seed >> 24) as usize % 12];
    }
    size
});
