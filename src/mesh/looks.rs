//! Which shapes can be drawn with one material.

use std::collections::BTreeSet;

use super::{Group, MeshedModel};
use crate::model::Instance;

/// The shapes at which an override of some instance starts or ends.
pub struct Looks(BTreeSet<usize>);

impl Looks {
    pub fn of(instances: &[Instance]) -> Self {
        let overrides = instances.iter().flat_map(|instance| &instance.overrides);
        Self(overrides.flat_map(|own| [own.shapes.start, own.shapes.end]).collect())
    }

    /// The groups, in runs that look alike in every instance.
    pub fn runs<'a>(&self, groups: &'a [Group]) -> impl Iterator<Item = &'a [Group]> {
        groups.chunk_by(|a, b| {
            let next_break = self.0.range(a.shape.saturating_add(1)..).next();
            (a.color, a.transparency) == (b.color, b.transparency)
                && next_break.is_none_or(|&shape| shape > b.shape)
        })
    }
}

impl MeshedModel {
    /// For each mesh, its groups in runs that look alike in every instance, so that a run can be one
    /// draw with the [appearance](Group::appearance_in) of its first group.
    ///
    /// ```
    /// use deboor::tessellate::{Options, Plan};
    /// let six_green_faces = deboor::demo::model("solid").unwrap();
    /// let meshed = Plan::new(&six_green_faces, &Options::new())?.mesh()?;
    /// assert!(matches!(meshed.material_runs()[0][..], [run] if run.len() == 6));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[doc(alias = "primitives", alias = "submeshes")]
    pub fn material_runs(&self) -> Vec<Vec<&[Group]>> {
        let looks = Looks::of(&self.instances);
        self.meshes.iter().map(|mesh| looks.runs(&mesh.groups).collect()).collect()
    }
}
