//! Coarse meshes that keep what a shader needs to refine them.

use super::error::{Note, TessellateError};
use super::interior::BaseMesh;
use super::options::Options;
use super::plan::Plan;
use crate::Surface;
use crate::model::{Model, Triangles};
use crate::monitor::Monitor;

/// One face of a part, or one unbroken piece of a face.
pub struct BaseFace<'a> {
    pub shape: usize,
    /// Whether it bounds a solid.
    pub is_solid: bool,
    pub triangles: BaseTriangles<'a>,
}

pub enum BaseTriangles<'a> {
    /// On a surface, whose front may be opposite to `du x dv`.
    Refinable { surface: &'a Surface, mesh: &'a BaseMesh, is_flipped: bool },
    /// As the model gives them.
    Given(&'a Triangles),
}

/// The base meshes of some parts of a model.
pub struct BasePlan<'a> {
    plan: Plan<'a>,
    /// Those of all parts.
    pub face_count: usize,
}

impl<'a> BasePlan<'a> {
    pub fn new(
        model: &'a Model,
        options: Options,
        is_wanted: &(dyn Fn(usize) -> bool + Sync),
    ) -> Result<Self, TessellateError> {
        let options = Options { is_base: true, ..options };
        let plan = Plan::of_parts(model, &options, &Monitor::default(), is_wanted)?;
        Ok(Self {
            face_count: plan.parts.iter().map(|part| part.faces.len() + part.given.len()).sum(),
            plan,
        })
    }

    pub fn notes(&self) -> &[Note] {
        self.plan.notes()
    }

    pub fn faces(&self, part: usize) -> Vec<BaseFace<'_>> {
        let part = &self.plan.parts[part];
        let refinable = part.faces.iter().filter_map(|face| {
            let (surface, is_flipped) = (&*face.surface, face.is_flipped);
            let mesh = face.mesh.base.as_deref()?;
            Some((face.shape, face.solid, BaseTriangles::Refinable { surface, mesh, is_flipped }))
        });
        let given = part.given.iter();
        let given =
            given.map(|face| (face.shape, face.solid, BaseTriangles::Given(face.triangles)));
        let face = |(shape, solid, triangles): (_, Option<usize>, _)| BaseFace {
            shape,
            is_solid: solid.is_some(),
            triangles,
        };
        refinable.chain(given).map(face).collect()
    }
}
