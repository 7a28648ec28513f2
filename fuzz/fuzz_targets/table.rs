#![no_main]

use std::io::Cursor;

use deboor::io::TableReader;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for columns in [None, Some(1), Some(2)] {
        let reader = TableReader::from_reader(Cursor::new(bytes.to_vec()), columns);
        if let Ok(table) = reader.and_then(TableReader::read_all) {
            assert_eq!(table.values.len(), table.columns * table.places.len());
        }
    }
});
