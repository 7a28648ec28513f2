//! Reading and writing files, through the library.

#[cfg(feature = "cli")]
#[path = "../command/mod.rs"]
mod command;
#[path = "../common/mod.rs"]
mod common;

mod demos;
mod g2;
mod iges;
mod limits;
mod measure;
mod meshes;
mod models;
mod mutation;
mod outputs;
mod released;
mod saved;
mod step;
mod tables;
mod trims;

use std::path::PathBuf;

use deboor::Curve;
use deboor::io::{FileError, Note, parse_model};
use deboor::model::{Face, Geometry, Model};

/// The bytes of one of the small files in `tests/samples`.
fn sample(name: &str) -> Vec<u8> {
    std::fs::read(PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name))
        .unwrap()
}

/// One of the files that the first release got wrong.
fn fault(name: &str) -> Vec<u8> {
    sample(&format!("faults/{name}"))
}

const MODEL_SAMPLES: [&str; 9] = [
    "trimmed.json",
    "volume.json",
    "trimmed.obj",
    "mixed.g2",
    "patches.bpt",
    "indexed.bpt",
    "assembly.igs",
    "sheets.igs",
    "../../examples/bracket.step",
];

#[track_caller]
fn read_noted(text: impl AsRef<[u8]>) -> (Model, Vec<Note>) {
    parse_model(text.as_ref(), None).unwrap_or_else(|error| panic!("{error}"))
}

/// A model that needs no repair.
#[track_caller]
fn read(text: impl AsRef<[u8]>) -> Model {
    let (model, notes) = read_noted(text);
    assert_eq!(notes, []);
    model
}

#[track_caller]
fn refusal(text: impl AsRef<[u8]>) -> FileError {
    parse_model(text.as_ref(), None).map(drop).unwrap_err()
}

#[track_caller]
fn assert_says(message: impl ToString, phrases: &[&str]) {
    let message = message.to_string();
    assert!(
        phrases.iter().all(|phrase| message.contains(phrase)),
        "{message:?} lacks one of {phrases:?}"
    );
}

#[track_caller]
fn curve(model: &Model, index: usize) -> &Curve {
    let Geometry::Curve(curve) = &model.shapes()[index].geometry else {
        panic!("shape {index} is no curve")
    };
    curve
}

#[track_caller]
fn face(model: &Model, index: usize) -> &Face {
    let Geometry::Face(face) = &model.shapes()[index].geometry else {
        panic!("shape {index} is no face")
    };
    face
}
