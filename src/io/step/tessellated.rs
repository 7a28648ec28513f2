//! The triangles of AP242.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::DVec3;

use super::body::Body;
use super::bounds::bits;
use super::entity::{Attributes, Entity, Id};
use super::placement::coordinates;
use super::reader::Reader;
use super::schema::Kind;
use crate::io::error::{Result, malformed};
use crate::model::{Geometry, Shell, Triangles};
use crate::sort::Arrange;
use crate::spatial::around;

/// The lists of points that faces have used. One often serves a whole solid.
type Lists = HashMap<Id, Vec<DVec3>>;

impl<'a> Reader<'a> {
    /// A shell of the faces among some items. Edges and vertices only repeat what those say.
    pub fn tessellated_shell(
        self,
        owner: Entity<'a>,
        items: Vec<Result<Entity<'a>>>,
        is_solid: bool,
    ) -> Result<Body> {
        let (mut body, mut lists) = (Body::default(), Lists::new());
        for item in items {
            let (place, first) = (*item.as_ref().unwrap_or(&owner), body.shapes.len());
            let read = item.and_then(|item| match item.kind() {
                _ if item.is_a(Kind::TessellatedFace) || item.is_a(Kind::TessellatedSet) => {
                    self.triangles(item, &mut lists).map(Some)
                }
                _ if item.is_shapeless() => Ok(None),
                _ => Err(item.misused("triangles")),
            });
            match read {
                Ok(triangles) => {
                    body.shapes.extend(triangles.map(|found| Geometry::Triangles(found).into()))
                }
                Err(error) => body.notes.skip(place.place(), error)?,
            }
            let style = self.styles.style(place, &mut body.notes);
            body.dress(place.id, first..body.shapes.len(), place.name().as_deref(), style);
        }
        let is_closed = is_solid && is_watertight(&body);
        if is_solid && !is_closed {
            body.notes.place = Some(owner.place());
            body.notes
                .repaired("the triangles of this solid leave gaps; they are taken as they are");
        }
        body.topology.shells.push(Shell { faces: (0..body.shapes.len()).collect(), is_closed });
        Ok(body)
    }

    fn triangles(self, face: Entity<'a>, lists: &mut Lists) -> Result<Triangles> {
        self.enter(face, |reader, a| {
            let list = a.unnamed().entity()?;
            if let Entry::Vacant(slot) = lists.entry(list.id) {
                reader.budget.spend(list.size() / 8)?;
                let read = |a: &mut Attributes<'_>| a.unnamed().skip(1).list(coordinates);
                slot.insert(list.read_as(Kind::Coordinates, "a list of points", read)?);
            }
            let (all, mut normals) = (&lists[&list.id], a.skip(1).list(coordinates)?);
            a.skip(usize::from(face.is_a(Kind::TessellatedFace)));
            let chosen = a.list(|a| index(a, all.len()))?;
            let count = if chosen.is_empty() { all.len() } else { chosen.len() };
            reader.budget.spend(count)?;
            let points =
                (0..count).map(|i| all[chosen.get(i).map_or(i, |&i| i as usize)]).collect();
            let runs = |a: &mut Attributes<'_>| a.list(|a| a.list(|a| index(a, count)));
            // A triangle is a strip of three.
            let (strips, fans) = (runs(a)?, runs(a)?);
            let strips = strips.iter().flat_map(|strip| {
                let in_turn = |(i, &[a, b, c]): (usize, &[u32; 3])| {
                    if i % 2 == 0 { [a, b, c] } else { [b, a, c] }
                };
                strip.array_windows().enumerate().map(in_turn)
            });
            let fans = fans
                .iter()
                .flat_map(|fan| fan.array_windows().skip(1).map(|&[b, c]| [fan[0], b, c]));
            // Strips are chained by triangles that repeat a corner.
            let corners = strips.chain(fans).filter(|[a, b, c]| a != b && b != c && c != a);
            let triangles = Triangles::new(points, corners.collect())?;
            if normals.len() == 1 {
                normals.resize(count, normals[0]);
            }
            Ok(if normals.len() == count { triangles.with_normals(normals)? } else { triangles })
        })
    }
}

/// An index from 1 as one from 0.
fn index(a: &mut Attributes<'_>, count: usize) -> Result<u32> {
    match a.count("an index")? {
        index if (1..=count).contains(&index) => Ok(index as u32 - 1),
        index => malformed!("it uses point {index}, and there are {count}"),
    }
}

/// Whether every side of a triangle is matched by one that runs the other way.
fn is_watertight(body: &Body) -> bool {
    let mut sides = [Vec::new(), Vec::new()];
    for shape in &body.shapes {
        let Geometry::Triangles(triangles) = &shape.geometry else { continue };
        for corners in triangles.iter() {
            for [from, to] in around(&corners.map(bits)).filter(|[from, to]| from != to) {
                sides[usize::from(from < to)].push([from.min(to), from.max(to)]);
            }
        }
    }
    sides.iter_mut().for_each(|sides| sides.hot_sort());
    sides[0] == sides[1]
}
