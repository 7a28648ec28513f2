//! From the items of a representation to shapes: solids, shells, sets, surfaces and curves.

use super::body::Body;
use super::entity::{Attributes, Entity};
use super::reader::Reader;
use super::schema::Kind;
use crate::io::error::Result;
use crate::io::note::Notes;
use crate::model::{Geometry, Solid};
use crate::parallel;

/// Items that only list others.
const SETS: [Kind; 8] = [
    Kind::ShellModel,
    Kind::FaceModel,
    Kind::GeometricSet,
    Kind::EdgeModel,
    Kind::WireModel,
    Kind::EdgeSet,
    Kind::WireShell,
    Kind::Path,
];

/// Points and frames, and the endless lines and surfaces that serve as datums.
const DATUMS: [Kind; 16] = [
    Kind::Item,
    Kind::CartesianPoint,
    Kind::Direction,
    Kind::Vector,
    Kind::VertexPoint,
    Kind::VertexLoop,
    Kind::Placement,
    Kind::FlatPlacement,
    Kind::Axis,
    Kind::SpatialOperator,
    Kind::Line,
    Kind::Plane,
    Kind::Cylinder,
    Kind::Cone,
    Kind::Coordinates,
    Kind::MappedItem,
];

/// A keyword with one of these in it is that of annotation, a view, a value or a mark.
const NO_SHAPE: [&str; 15] = [
    "ANNOTATION",
    "DRAUGHTING",
    "CALLOUT",
    "CAMERA",
    "LIGHT",
    "TEXT",
    "PLANAR_",
    "_ITEM",
    "POINT",
    "VERTEX",
    "MEASURE",
    "TESSELLATED_GEOMETRIC_SET",
    "TESSELLATED_CURVE_SET",
    "TESSELLATED_EDGE",
    "TESSELLATED_CONNECTING_EDGE",
];

impl Entity<'_> {
    /// Whether it is no part of a product's shape, wherever it stands.
    pub fn is_shapeless(self) -> bool {
        let has_other_role = || {
            let keyword = self.keyword().to_ascii_uppercase();
            NO_SHAPE.iter().any(|part| keyword.contains(part))
        };
        DATUMS.contains(&self.kind())
            || self.is_a(Kind::StyledItem)
            || self.is_a(Kind::Measure)
            || (self.kind() == Kind::Unknown && has_other_role())
    }

    pub fn is_tessellated(self) -> bool {
        let kinds = [
            Kind::TessellatedSolid,
            Kind::TessellatedShell,
            Kind::TessellatedFace,
            Kind::TessellatedSet,
        ];
        kinds.into_iter().any(|kind| self.is_a(kind))
    }
}

impl<'a> Reader<'a> {
    /// The shapes of some items, which `owner` lists.
    pub fn items(self, owner: Entity<'a>, items: Vec<Result<Entity<'a>>>) -> Result<Body> {
        let read = |item: Result<Entity<'a>>| {
            (item.as_ref().ok().copied(), item.and_then(|item| self.item(item)))
        };
        Body::gather(owner, parallel::map(items, 1, read))
    }

    fn item(self, item: Entity<'a>) -> Result<Body> {
        if item.is_shapeless() || self.styles.hides(item) {
            return Ok(Body::default());
        }
        let mut notes = Notes::default();
        let mut body = match item.kind() {
            kind if kind.is_a(Kind::Curve) => {
                let curve =
                    self.course(item, &mut notes)?.whole().map_err(|e| item.blame(e))?.curve;
                Body::of([curve], notes.about(|| item.place()))
            }
            kind if kind.is_a(Kind::Edge) => {
                Body::of([self.edge(item, false, &mut notes)?.1], notes.about(|| item.place()))
            }
            kind if kind.is_a(Kind::Surface) => {
                Body::of(self.sheets(item, &mut notes)?, notes.about(|| item.place()))
            }
            kind if kind.is_a(Kind::Face) => self.shell(item, vec![Ok(item)], false)?,
            _ => self.enter(item, |reader, a| reader.container(item, a.unnamed()))?,
        };
        let (name, style) = (item.name(), self.styles.style(item, &mut body.notes));
        body.dress(item.id, 0..body.shapes.len(), name.as_deref(), style);
        Ok(body)
    }

    fn container(self, item: Entity<'a>, a: &mut Attributes<'a>) -> Result<Body> {
        match item.kind() {
            Kind::OrientedOpenShell | Kind::OrientedClosedShell => {
                let mut body = self.shell_item(a.skip(1).entity()?)?;
                let is_turned = !a.flag()?;
                for shape in &mut body.shapes {
                    if let Geometry::Face(face) = &mut shape.geometry {
                        face.reversed ^= is_turned;
                    }
                }
                Ok(body)
            }
            kind if kind.is_a(Kind::FaceSet) => {
                self.shell(item, a.members()?, kind == Kind::ClosedShell)
            }
            kind if kind.is_a(Kind::Solid) => {
                let outer = self.shell_item(a.entity()?)?;
                let void =
                    |void: Result<Entity<'a>>| (None, void.and_then(|void| self.shell_item(void)));
                let voids = a.members()?.into_iter().map(void);
                Ok(solid(
                    item,
                    Body::gather(item, [(None, Ok(outer))].into_iter().chain(voids).collect())?,
                ))
            }
            Kind::TessellatedSolid => {
                Ok(solid(item, self.tessellated_shell(item, a.members()?, true)?))
            }
            Kind::TessellatedShell => self.tessellated_shell(item, a.members()?, false),
            _ if item.is_tessellated() => self.tessellated_shell(item, vec![Ok(item)], false),
            kind if SETS.iter().any(|&set| kind.is_a(set)) => self.items(item, a.members()?),
            _ => Err(item.misused("a shape")),
        }
    }

    fn shell_item(self, shell: Entity<'a>) -> Result<Body> {
        if !shell.is_a(Kind::FaceSet) {
            return Err(shell.misused("a shell"));
        }
        // A shell's name would hide its solid's.
        let mut body = self.enter(shell, |reader, a| reader.container(shell, a.unnamed()))?;
        let style = self.styles.style(shell, &mut body.notes);
        body.dress(shell.id, 0..body.shapes.len(), None, style);
        Ok(body)
    }
}

/// Makes a solid of a body's shells, the first of which is the outer.
fn solid(entity: Entity<'_>, mut body: Body) -> Body {
    if let (count @ 1.., false) = (body.topology.shells.len(), body.shapes.is_empty()) {
        body.topology.solids.push(Solid {
            name: entity.name(),
            outer: 0,
            voids: (1..count).collect(),
        });
    }
    body
}
