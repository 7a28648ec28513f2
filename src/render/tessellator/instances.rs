//! Moving and hiding the instances of a model.

use std::mem::offset_of;

use glam::DAffine3;

use super::Tessellator;
use super::kernels::Binding;
use crate::SplineError;
use crate::model::Model;
use crate::render::cells::records::{InstanceRecord, Pose};
use crate::render::flags::{HIDDEN, flag};
use crate::render::space::Space;
use crate::render::{RenderError, device};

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

    fn part_of(&self, index: usize) -> Result<(Space, u32), SplineError> {
        let missing =
            SplineError::IndexOutOfRange { what: "instance", index, count: self.part_of.len() };
        Ok(self.parts[*self.part_of.get(index).ok_or(missing)? as usize])
    }
}

impl Tessellator {
    /// Gives an instance of a model a new transform from its part's coordinates to the model's. It
    /// uploads 56 bytes, with the queue's next submission.
    #[doc(alias = "move")]
    pub fn set_transform(&self, instance: usize, transform: DAffine3) -> Result<(), RenderError> {
        let pose = Pose::new(self.placement(instance, transform)?)?;
        let offset = instance * size_of::<InstanceRecord>();
        Ok(device::write_at(&self.context, &self.buffers[Binding::Heap], offset, &pose)?)
    }

    /// Shows or hides an instance of a model. It uploads 4 bytes, with the queue's next submission.
    #[doc(alias = "hide")]
    pub fn set_visible(&self, instance: usize, is_visible: bool) -> Result<(), RenderError> {
        let word = self.instances.part_of(instance)?.1 | flag(HIDDEN, !is_visible);
        let offset = instance * size_of::<InstanceRecord>() + offset_of!(InstanceRecord, part);
        Ok(device::write_at(&self.context, &self.buffers[Binding::Heap], offset, &word)?)
    }

    /// The map to the vertices' coordinates from those in which an instance's part lies within 1 of zero.
    pub(in crate::render) fn placement(
        &self,
        instance: usize,
        transform: DAffine3,
    ) -> Result<DAffine3, SplineError> {
        Ok(self.space.after(transform * self.instances.part_of(instance)?.0.outward()))
    }
}
