//! Output files, in the places where systems differ.

use std::fs::{self, File};
use std::io::{Write, read_to_string};

use deboor::io::{OutputFile, write_file};

#[test]
fn a_file_is_replaced_while_it_is_being_read() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.csv");
    fs::write(&path, "old").unwrap();
    let reader = File::open(&path).unwrap();
    write_file(&path, "new").unwrap();
    assert_eq!(read_to_string(reader).unwrap(), "old");
    assert_eq!(fs::read_to_string(path).unwrap(), "new");
}

#[test]
fn a_path_may_be_longer_than_260_characters() {
    let folder = tempfile::tempdir().unwrap();
    let deep = folder.path().join("a".repeat(150)).join("b".repeat(150));
    fs::create_dir_all(&deep).unwrap();
    write_file(deep.join("a.csv"), "new").unwrap();
    assert_eq!(fs::read_to_string(deep.join("a.csv")).unwrap(), "new");
    assert_eq!(deep.read_dir().unwrap().count(), 1);
}

#[test]
fn the_null_device_is_written_and_not_replaced() {
    let null = if cfg!(windows) { "NUL" } else { "/dev/null" };
    write_file(null, "gone").unwrap();
    assert_eq!(read_to_string(File::open(null).unwrap()).unwrap(), "");
}

#[test]
fn a_file_that_cannot_take_its_place_leaves_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.csv");
    let mut file = OutputFile::create(&path).unwrap();
    file.write_all(b"new").unwrap();
    fs::create_dir(&path).unwrap();
    crate::assert_says(file.finish().unwrap_err(), &["a.csv"]);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
