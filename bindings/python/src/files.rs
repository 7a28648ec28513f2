//! Reading and writing files.

use std::io::Write;
use std::path::{Path, PathBuf};

use deboor::io::{self, FileError, MeshFormat, ModelFormat, OutputFile};
use pyo3::prelude::*;

use crate::failure::{Failure, Result};
use crate::mesh::Mesh;
use crate::model::Model;
use crate::threads::{Stop, run, run_borrowing};

/// The model, all notes, and a summary of those that are worth a warning.
#[pyfunction]
pub fn read(py: Python<'_>, path: PathBuf) -> Result<(Model, Vec<String>, Vec<String>)> {
    run(py, move |stop| {
        let (model, notes) = io::read_model_monitored(&path, &stop.monitor())?;
        let summary = io::summarize_notes(&io::notes_that_show(&model, &notes, None));
        Ok((model.into(), notes.iter().map(ToString::to_string).collect(), summary))
    })
}

#[pyfunction]
pub fn write_model(py: Python<'_>, model: &Model, path: PathBuf) -> Result<()> {
    run_borrowing(py, |stop| match ModelFormat::from_path(&path) {
        Some(format) => write(&path, stop, |out| io::write_model_to(out, &model.0, format)),
        // The library knows what `-` means, and which extensions to suggest.
        None => Ok(io::write_model(&path, &model.0)?),
    })
}

/// Returns whether the format holds triangles, and whether it holds polylines.
#[pyfunction]
pub fn write_mesh(py: Python<'_>, mesh: &Mesh, path: PathBuf) -> Result<(bool, bool)> {
    let format = MeshFormat::from_path(&path)?;
    run_borrowing(py, |stop| write(&path, stop, |out| io::write_mesh_to(out, &mesh.0, format)))?;
    Ok((format.holds_triangles(), format.holds_polylines()))
}

#[pyfunction]
pub fn write_file(py: Python<'_>, content: &[u8], path: PathBuf) -> Result<()> {
    run_borrowing(py, |_| Ok(io::write_file(&path, content)?))
}

/// Leaves a whole file, or after an error or Ctrl-C none.
fn write(
    path: &Path,
    stop: &Stop,
    fill: impl FnOnce(Stoppable<'_>) -> Result<(), FileError>,
) -> Result<()> {
    let mut file = OutputFile::create(path)?;
    fill(Stoppable { file: &mut file, stop })
        .map_err(|error| Failure::in_file(&error, Some(path)))?;
    stop.check()?;
    Ok(file.finish()?)
}

struct Stoppable<'a> {
    file: &'a mut OutputFile,
    stop: &'a Stop,
}

impl Write for Stoppable<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        if self.stop.is_set() {
            return Err(std::io::Error::other("writing was cancelled"));
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.file.flush()
    }
}
