//! Shapes with their topology, as one item of a representation gives them.

use std::ops::Range;

use super::entity::{Entity, Id};
use super::styles::Style;
use crate::io::error::Result;
use crate::io::note::Notes;
use crate::model::{Geometry, Shape, Topology};

#[derive(Default)]
pub struct Body {
    pub shapes: Vec<Shape>,
    pub topology: Topology,
    /// The shapes that came of each entity, which an occurrence may give a style of its own.
    pub items: Vec<(Id, Range<usize>)>,
    pub notes: Notes,
}

impl Body {
    pub fn of(geometry: impl IntoIterator<Item = impl Into<Shape>>, notes: Notes) -> Self {
        Self { shapes: geometry.into_iter().map(Into::into).collect(), notes, ..Self::default() }
    }

    /// The members of an entity as one body, with a note for each that has failed.
    pub fn gather(
        owner: Entity<'_>,
        members: Vec<(Option<Entity<'_>>, Result<Self>)>,
    ) -> Result<Self> {
        let mut all = Self::default();
        let bodies = || members.iter().filter_map(|(_, body)| body.as_ref().ok());
        if bodies().filter(|body| !body.shapes.is_empty()).count() > 1 {
            // Growing step by step would hold two copies of a large part at once.
            all.shapes.reserve_exact(bodies().map(|body| body.shapes.len()).sum());
            all.topology.edges.reserve_exact(bodies().map(|body| body.topology.edges.len()).sum());
        }
        for (member, body) in members {
            match body {
                Ok(body) => all.append(body),
                Err(error) => all.notes.skip(member.unwrap_or(owner).place(), error)?,
            }
        }
        Ok(all)
    }

    pub fn append(&mut self, mut other: Self) {
        self.notes.append(std::mem::take(&mut other.notes));
        let first = self.shapes.len();
        if self.shapes.capacity() == 0 && self.topology.shells.is_empty() {
            *self = Self { notes: std::mem::take(&mut self.notes), ..other };
            return;
        }
        self.topology.append(other.topology, first, &mut other.shapes);
        self.shapes.append(&mut other.shapes);
        let shifted =
            |(id, shapes): (Id, Range<usize>)| (id, first + shapes.start..first + shapes.end);
        self.items.extend(other.items.into_iter().map(shifted));
    }

    /// Gives an entity's name and style to those of its shapes that have none yet.
    pub fn dress(&mut self, entity: Id, shapes: Range<usize>, name: Option<&str>, style: Style) {
        for shape in &mut self.shapes[shapes.clone()] {
            if shape.name.is_none() {
                shape.name = name.map(str::to_owned);
            }
            let own = style.of(matches!(shape.geometry, Geometry::Curve(_)));
            if shape.color.is_none() && own != Default::default() {
                (shape.color, shape.transparency) = (own.color, own.transparency);
            }
        }
        self.items.push((entity, shapes));
    }
}
