//! Mesh files, in memory.

use deboor::io::{self, MeshFormat};
use wasm_bindgen::prelude::*;

use crate::failure::Result;
use crate::meshes::Meshes;
use crate::request::named;

const FORMATS: [(&str, MeshFormat); 6] = [
    ("glb", MeshFormat::Glb),
    ("stl", MeshFormat::Stl),
    ("obj", MeshFormat::Obj),
    ("ply", MeshFormat::Ply),
    ("svg", MeshFormat::Svg),
    ("csv", MeshFormat::Csv),
];

#[wasm_bindgen(js_name = meshFile)]
pub fn mesh_file(meshes: &Meshes, format: &str) -> Result<Vec<u8>> {
    let mut file = Growing(Vec::new());
    io::write_mesh_to(&mut file, &meshes.meshed, named("the format", format, &FORMATS)?)?;
    Ok(file.0)
}

/// A file in memory. Instances can multiply it beyond any, which must be an error and no trap.
struct Growing(Vec<u8>);

impl std::io::Write for Growing {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
