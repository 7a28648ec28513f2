//! Reading and writing models, tables of numbers and meshes.
//!
//! Readers take files as people save them, and return a [`Note`] for whatever they had to skip
//! or repair. Writers leave a whole file or none. The path `-` means standard input or output.
//!
//! ```
//! let obj = "v 0 0 0\nv 1 2 0\ncstype bspline\ndeg 1\ncurv 0 1 1 2\nparm u 0 0 1 1\nend\n";
//! let (model, notes) = deboor::io::parse_model(obj.as_bytes(), None)?;
//! assert_eq!((model.shapes().len(), notes.len()), (1, 0));
//! # Ok::<(), deboor::io::FileError>(())
//! ```

mod error;
mod escape;
mod format;
mod g2;
mod geomdl;
mod hierarchy;
mod iges;
mod limits;
mod mesh;
mod model;
mod note;
mod obj;
mod output;
mod patches;
mod raw;
mod step;
mod summary;
mod table;
mod text;
mod traced;
mod unpack;

pub use error::{FileError, FileErrorKind, Place};
pub use escape::{escape_terminal, escape_xml};
pub use format::ModelFormat;
pub use limits::*;
pub use mesh::{MeshArrays, MeshFormat, mesh_arrays, mesh_as_model, write_mesh, write_mesh_to};
pub use model::{
    parse_model, parse_model_monitored, read_model, read_model_monitored, write_model,
    write_model_to,
};
pub use note::{Note, NoteKind};
pub use output::{OutputFile, discard_unfinished_outputs, write_file};
pub use summary::{notes_that_show, summarize_notes};
pub use table::{Table, TableFormat, TableReader, TableWriter, read_table};
