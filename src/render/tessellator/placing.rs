//! Moving and hiding the instances of a model.

use std::mem::offset_of;

use glam::DAffine3;

use super::Tessellator;
use super::kernels::Binding;
use crate::SplineError;
use crate::render::cells::records::{InstanceRecord, Pose};
use crate::render::flags::{HIDDEN, flag};
use crate::render::{RenderError, device};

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
