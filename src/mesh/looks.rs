//! Which shapes can be drawn with one material.

use std::collections::BTreeSet;

use super::Group;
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
