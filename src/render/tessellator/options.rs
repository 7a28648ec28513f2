//! What a tessellator is made from.

use crate::Surface;
use crate::model::Model;

/// What a [`Tessellator`](super::Tessellator) meshes, and how much room it has.
///
/// A reference to surfaces converts into these options, with the default capacity.
#[derive(Clone, Copy, Debug)]
pub struct TessellatorOptions<'a> {
    pub(super) shapes: Shapes<'a>,
    pub(super) triangles: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub enum Shapes<'a> {
    Surfaces(&'a [Surface]),
    Model(&'a Model),
}

impl<'a> TessellatorOptions<'a> {
    /// Whole surfaces, whose control points may move. Coordinates after the third are ignored, and
    /// missing ones are zero.
    pub fn surfaces(surfaces: &'a (impl AsRef<[Surface]> + ?Sized)) -> Self {
        Self { shapes: Shapes::Surfaces(surfaces.as_ref()), triangles: None }
    }

    /// A model, as [`Tessellator::from_model`](super::Tessellator::from_model) describes.
    pub fn model(model: &'a Model) -> Self {
        Self { shapes: Shapes::Model(model), triangles: None }
    }

    /// Makes room for about so many triangles, in place of a million and 16 more for each cell.
    ///
    /// Each takes 36 bytes for surfaces and 60 for a model, which also gets room for a quarter as many
    /// cells of instances. The number is raised to what the coarsest mesh of one instance of each part
    /// needs, and lowered to what the device allows.
    #[must_use]
    pub fn capacity(mut self, triangles: usize) -> Self {
        self.triangles = Some(triangles);
        self
    }
}

impl<'a, T: AsRef<[Surface]> + ?Sized> From<&'a T> for TessellatorOptions<'a> {
    fn from(surfaces: &'a T) -> Self {
        Self::surfaces(surfaces)
    }
}
