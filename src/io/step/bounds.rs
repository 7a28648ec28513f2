//! The loops of a face, and the edges that they are made of.

use glam::DVec3;

use super::entity::{Entity, Id};
use super::placement::{point, vertex};
use super::reader::Reader;
use super::schema::Kind;
use crate::Curve;
use crate::io::error::Result;
use crate::io::note::Notes;
use crate::spatial::around;

/// A point as something to sort by.
pub type PointBits = [u64; 3];

pub fn bits(point: DVec3) -> PointBits {
    bytemuck::cast(point + 0.0)
}

pub fn from_bits(bits: PointBits) -> DVec3 {
    bytemuck::cast(bits)
}

/// What makes two uses of an edge the same edge. Polygons have no edges, and meet in their points.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum EdgeKey {
    Entity(Id),
    Side(Box<[PointBits; 2]>),
}

/// The edges of a loop in order, each with whether the loop runs its way. The face is on the left.
pub type Bound = Vec<(EdgeKey, bool)>;

/// A face before any of its geometry is read.
pub struct FaceOutline<'a> {
    /// A polygon may have none.
    pub surface: Option<Entity<'a>>,
    /// Whether the front that its bounds are seen from is the surface's.
    pub has_surface_sense: bool,
    /// Whether the shell uses its back.
    pub is_turned: bool,
    pub bounds: Vec<Bound>,
}

impl<'a> Reader<'a> {
    pub fn outline(self, face: Entity<'a>) -> Result<FaceOutline<'a>> {
        if !face.is_a(Kind::Face) {
            return Err(face.misused("a face"));
        }
        self.enter(face, |reader, a| {
            if face.kind() == Kind::OrientedFace {
                let outline = reader.outline(a.skip(2).entity()?)?;
                return Ok(FaceOutline { is_turned: outline.is_turned == a.flag()?, ..outline });
            }
            let bounds = a.unnamed().list(|a| reader.bound(a.entity()?))?;
            let (surface, has_surface_sense) = (a.optional_entity()?, a.flag()?);
            Ok(FaceOutline { surface, has_surface_sense, is_turned: false, bounds })
        })
    }

    fn bound(self, bound: Entity<'a>) -> Result<Bound> {
        bound.read_as(Kind::FaceBound, "a face's bound", |a| {
            let (path, is_forwards) = (a.unnamed().entity()?, a.flag()?);
            let mut edges = self.enter(path, |reader, a| match path.kind() {
                Kind::EdgeLoop | Kind::Path => a.unnamed().list(|a| reader.edge_use(a.entity()?)),
                Kind::PolyLoop => Ok(sides(&a.unnamed().list(|a| point(a.entity()?))?)),
                Kind::VertexLoop => Ok(Vec::new()),
                _ => Err(path.misused("a loop")),
            })?;
            if !is_forwards {
                edges.reverse();
                edges.iter_mut().for_each(|edge| edge.1 ^= true);
            }
            Ok(edges)
        })
    }

    fn edge_use(self, edge: Entity<'a>) -> Result<(EdgeKey, bool)> {
        if edge.kind() != Kind::OrientedEdge {
            return Ok((EdgeKey::Entity(edge.id), true));
        }
        let inner = Self { trail: self.trail.entering(edge)?, ..self };
        edge.read(|a| {
            // Its ends are derived, and not every writer holds their places.
            while a.peek() != b'#' && !a.is_at_end() {
                a.skip(1);
            }
            let mut element = a.entity()?;
            while a.peek() == b'#' {
                element = a.entity()?;
            }
            let (key, is_forwards) = inner.edge_use(element)?;
            Ok((key, is_forwards == a.flag()?))
        })
    }

    /// An edge's vertices, or those `exchanged`, and its curve from the first to the second.
    pub fn edge(
        self,
        edge: Entity<'a>,
        exchanged: bool,
        notes: &mut Notes,
    ) -> Result<([DVec3; 2], Curve)> {
        if edge.kind() == Kind::OrientedEdge {
            return self
                .enter(edge, |reader, a| reader.edge(a.skip(3).entity()?, exchanged, notes));
        }
        edge.read_as(Kind::Edge, "an edge", |a| {
            let [first, second] = [vertex(a.unnamed().entity()?)?, vertex(a.entity()?)?];
            let ends @ [start, end] = if exchanged { [second, first] } else { [first, second] };
            let Some(mut geometry) = a.optional_entity()? else {
                return Ok((ends, Curve::line(start, end)?));
            };
            if edge.kind() == Kind::Subedge {
                *a = geometry
                    .read_as(Kind::EdgeCurve, "an edge with a curve", |a| Ok(*a.skip(3)))?;
                geometry = a.entity()?;
            }
            let (course, is_forwards) = self.untrimmed(geometry, notes)?;
            let curve = if is_forwards == a.flag()? {
                course.between(ends)?
            } else {
                course.between([end, start])?.reverse(0)?
            };
            Ok((ends, curve))
        })
    }
}

fn sides(corners: &[DVec3]) -> Bound {
    let side = |ends: [DVec3; 2]| {
        let [from, to] = ends.map(bits);
        (from != to).then(|| (EdgeKey::Side(Box::new([from.min(to), from.max(to)])), from < to))
    };
    around(corners).filter_map(side).collect()
}
