//! Damaged files: each gives a model or an error, and never a panic.

use std::io::Cursor;

use deboor::io::{ModelFormat, TableReader, parse_model};

use crate::common::Random;
use crate::{MODEL_SAMPLES, sample};

const ROUNDS: usize = 400;

const NUMBERS: [&str; 14] =
    ["0", "-1", "1", "2", "3", "7", "26", "0.5", "1e-300", "1e99", "9e18", "1e999", "nan", ""];

/// Changes a byte, a number or a line. Numbers keep their width, so that IGES columns stay.
fn mutate(bytes: &mut Vec<u8>, random: &mut Random) {
    let at = random.below(bytes.len());
    let line = bytes[at..]
        .iter()
        .position(|&byte| byte == b'\n')
        .map_or(at..bytes.len(), |length| at..at + length + 1);
    match random.below(10) {
        0 => bytes[at] = random.below(256) as u8,
        1 => drop(bytes.drain(line)),
        2 => drop(bytes.splice(at..at, bytes[line].to_vec())),
        _ => {
            let is_numeric = |byte: &u8| byte.is_ascii_digit() || b".-".contains(byte);
            let start = at + bytes[at..].iter().position(is_numeric).unwrap_or(0);
            let width = bytes[start..].iter().take_while(|byte| is_numeric(byte)).count();
            let number = format!("{:>width$}", NUMBERS[random.below(NUMBERS.len())]);
            bytes.splice(start..start + width, number.into_bytes());
        }
    }
    bytes.push(b'\n');
}

fn mutants(original: Vec<u8>, seed: u64) -> impl Iterator<Item = Vec<u8>> {
    let mut random = Random(seed);
    (0..ROUNDS).map(move |round| {
        let mut bytes = original.clone();
        (0..=round % 3).for_each(|_| mutate(&mut bytes, &mut random));
        bytes
    })
}

#[test]
fn damaged_models() {
    for (seed, name) in (0..).zip(MODEL_SAMPLES) {
        let mut survivors = 0;
        for bytes in mutants(sample(name), seed) {
            match parse_model(&bytes, ModelFormat::from_path(name)) {
                Ok((model, notes)) => {
                    assert!(model.bounds().unwrap().iter().all(|corner| corner.is_finite()));
                    survivors += usize::from(notes.is_empty());
                }
                Err(error) => assert!(!error.to_string().contains(char::is_control), "{error:?}"),
            }
        }
        assert!((1..ROUNDS).contains(&survivors), "{name}: {survivors}");
    }
}

#[test]
fn damaged_tables() {
    for (seed, name) in (0..).zip(["points.csv", "points.npy"]) {
        for bytes in mutants(sample(name), seed) {
            match TableReader::from_reader(Cursor::new(bytes), None).and_then(TableReader::read_all)
            {
                Ok(table) => assert_eq!(table.values.len(), table.columns * table.places.len()),
                Err(error) => assert!(!error.to_string().contains(char::is_control), "{error:?}"),
            }
        }
    }
}
