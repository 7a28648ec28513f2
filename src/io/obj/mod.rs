//! The free-form curves and surfaces of Wavefront OBJ.

mod element;
mod read;
mod write;

pub use read::read;
pub use write::write;
