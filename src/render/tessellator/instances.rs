//! Which part each instance of a model shows.

use crate::SplineError;
use crate::model::Model;
use crate::render::space::Space;

/// What the host keeps of a model's instances.
#[derive(Debug, Default)]
pub struct Instances {
    /// For each part, its own coordinates and the address of its record.
    parts: Vec<(Space, u32)>,
    part_of: Vec<u32>,
}

impl Instances {
    pub fn new(model: &Model, parts: Vec<(Space, u32)>) -> Self {
        Self {
            parts,
            part_of: model.instances().iter().map(|instance| instance.part as u32).collect(),
        }
    }

    pub fn part_of(&self, index: usize) -> Result<(Space, u32), SplineError> {
        let missing =
            SplineError::IndexOutOfRange { what: "instance", index, count: self.part_of.len() };
        Ok(self.parts[*self.part_of.get(index).ok_or(missing)? as usize])
    }
}
