//! How the faces of a part are joined: vertices, edges, shells and solids.

use std::iter::once;

use glam::DVec3;

use super::{EdgeUse, Face, Geometry, ModelError, Shape};
use crate::Curve;
use crate::sort::Arrange;

/// The vertices, edges, shells and solids of one part. Faces are counted from its first shape.
///
/// Each [coedge](super::Edge) of a face may name the edge that it runs along. Coedges that name
/// the same edge are meshed as one line, however far apart their curves lie.
///
/// ```
/// use deboor::Surface;
/// use deboor::model::{Face, Model, Shell, Solid, Topology};
///
/// let mut bubble = Face::new(Surface::sphere(0.999)?);
/// bubble.reversed = true;
/// let mut model = Model::from_iter([Face::new(Surface::sphere(1.0)?), bubble]);
/// let mut topology = Topology::new();
/// topology.shells = vec![Shell::closed(vec![0]), Shell::closed(vec![1])];
/// topology.solids = vec![Solid::new(0, vec![1])];
/// model.set_topology(0, topology)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias = "brep", alias = "b-rep")]
pub struct Topology {
    /// Where edges end.
    pub vertices: Vec<DVec3>,
    /// Where faces meet or end.
    pub edges: Vec<SharedEdge>,
    /// No face is in two of them.
    pub shells: Vec<Shell>,
    /// No shell is in two of them.
    pub solids: Vec<Solid>,
}

/// A line between two vertices, which the faces on either side have in common.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SharedEdge {
    /// Where it starts and ends: the same vertex twice if it is closed.
    pub vertices: [usize; 2],
    /// Its curve in space, from start to end. An edge that sewing has found has none.
    pub curve: Option<Curve>,
    /// The face on each side: one at an open border, and the same one twice along a seam.
    pub faces: Vec<usize>,
}

impl SharedEdge {
    /// An edge that no face uses yet.
    pub fn new(vertices: [usize; 2], curve: Option<Curve>) -> Self {
        Self { vertices, curve, faces: Vec::new() }
    }
}

/// Faces that are joined along their edges. Their fronts face away from the material.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shell {
    /// Its faces.
    pub faces: Vec<usize>,
    /// Whether it is meant to have no border. [`Topology::closed_shells`] tells whether it has none.
    pub is_closed: bool,
}

impl Shell {
    /// A shell that is meant to have no border.
    pub fn closed(faces: Vec<usize>) -> Self {
        Self { faces, is_closed: true }
    }

    /// A shell that may have a border.
    pub fn open(faces: Vec<usize>) -> Self {
        Self { faces, is_closed: false }
    }
}

/// What lies inside one shell and outside some others.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "body")]
pub struct Solid {
    /// Its name. This is text from a file: escape it for wherever it goes.
    pub name: Option<String>,
    /// The shell around it.
    pub outer: usize,
    /// The shells of its cavities.
    pub voids: Vec<usize>,
}

impl Solid {
    /// A solid with no name.
    pub fn new(outer: usize, voids: Vec<usize>) -> Self {
        Self { name: None, outer, voids }
    }

    /// The outer shell, and then the voids.
    pub fn shells(&self) -> impl Iterator<Item = usize> {
        once(self.outer).chain(self.voids.iter().copied())
    }
}

impl Topology {
    /// A topology that says nothing.
    pub const fn new() -> Self {
        Self { vertices: Vec::new(), edges: Vec::new(), shells: Vec::new(), solids: Vec::new() }
    }

    /// Whether each shell is closed: it is meant to be, it has faces, and they pair up along every
    /// edge. A face that could not be read leaves its shell open.
    pub fn closed_shells(&self) -> Vec<bool> {
        let shells = self.shells.iter().enumerate();
        let mut shell_of: Vec<(usize, usize)> = shells
            .flat_map(|(index, shell)| shell.faces.iter().map(move |&face| (face, index)))
            .collect();
        shell_of.hot_sort();
        let shell_of = |face: &usize| {
            shell_of.binary_search_by_key(face, |entry| entry.0).ok().map(|at| shell_of[at].1)
        };
        let mut is_closed: Vec<bool> =
            self.shells.iter().map(|shell| shell.is_closed && !shell.faces.is_empty()).collect();
        let mut sides = Vec::new();
        for edge in &self.edges {
            sides.clear();
            sides.extend(edge.faces.iter().filter_map(shell_of));
            sides.hot_sort();
            for same in sides.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1) {
                is_closed[same[0]] = false;
            }
        }
        is_closed
    }

    /// The solid of each shell.
    pub(crate) fn owners(&self) -> Vec<Option<usize>> {
        let mut owners = vec![None; self.shells.len()];
        for (index, solid) in self.solids.iter().enumerate() {
            solid.shells().for_each(|shell| owners[shell] = Some(index));
        }
        owners
    }

    /// Puts the part's shape `index` into a shell, and on the sides of the edges that it names.
    pub(crate) fn add_face(&mut self, shell: usize, index: usize, shape: &Shape) {
        self.shells[shell].faces.push(index);
        let Geometry::Face(face) = &shape.geometry else { return };
        for EdgeUse { edge, interval } in shared_edges(face) {
            let edge = &mut self.edges[edge];
            // Where a face's way along an edge is in pieces, the first stands for all.
            if edge.curve.as_ref().is_some_and(|curve| interval.contains(&curve.domain()[0][0])) {
                if edge.faces.is_empty() {
                    // Nearly every edge has two, and a push would make room for four.
                    edge.faces.reserve_exact(2);
                }
                edge.faces.push(index);
            }
        }
    }

    /// Adds the topology of `shapes`, which are to follow `first` others, and renumbers their edges.
    pub(crate) fn append(&mut self, mut other: Self, first: usize, shapes: &mut [Shape]) {
        let shift =
            |indices: &mut [usize], by: usize| indices.iter_mut().for_each(|index| *index += by);
        for shape in shapes {
            if let Geometry::Face(face) = &mut shape.geometry {
                face.shared_edges_mut()
                    .flatten()
                    .for_each(|shared| shared.edge += self.edges.len());
            }
        }
        for edge in &mut other.edges {
            shift(&mut edge.vertices, self.vertices.len());
            shift(&mut edge.faces, first);
        }
        other.shells.iter_mut().for_each(|shell| shift(&mut shell.faces, first));
        for solid in &mut other.solids {
            solid.outer += self.shells.len();
            shift(&mut solid.voids, self.shells.len());
        }
        self.vertices.append(&mut other.vertices);
        self.edges.append(&mut other.edges);
        self.shells.append(&mut other.shells);
        self.solids.append(&mut other.solids);
    }

    /// Checks every index, given the shapes of the part.
    pub(super) fn check(&self, shapes: &[Shape]) -> Result<(), ModelError> {
        for edge in &self.edges {
            edge.vertices.iter().try_for_each(|&i| exists("vertex", i, self.vertices.len()))?;
            edge.faces.iter().try_for_each(|&i| exists("face", i, shapes.len()))?;
        }
        let faces = || self.shells.iter().flat_map(|shell| shell.faces.iter().copied());
        are_owned_once("face", faces(), shapes.len())?;
        are_owned_once("shell", self.solids.iter().flat_map(Solid::shells), self.shells.len())?;
        faces().try_for_each(|index| match &shapes[index].geometry {
            Geometry::Curve(_) => Err(ModelError::CurveInShell { index }),
            Geometry::Face(face) => {
                shared_edges(face).try_for_each(|used| exists("edge", used.edge, self.edges.len()))
            }
            Geometry::Volume(_) | Geometry::Triangles(_) => Ok(()),
        })
    }
}

fn shared_edges(face: &Face) -> impl Iterator<Item = EdgeUse> {
    face.loops().flat_map(|border| border.edges()).filter_map(|coedge| coedge.shared())
}

fn exists(what: &'static str, index: usize, count: usize) -> Result<(), ModelError> {
    if index < count { Ok(()) } else { Err(ModelError::NoSuchElement { what, index, count }) }
}

fn are_owned_once(
    what: &'static str,
    mut indices: impl Iterator<Item = usize>,
    count: usize,
) -> Result<(), ModelError> {
    let mut is_owned = vec![false; count];
    indices.try_for_each(|index| {
        exists(what, index, count)?;
        let was_owned = std::mem::replace(&mut is_owned[index], true);
        if was_owned { Err(ModelError::OwnedTwice { what, index }) } else { Ok(()) }
    })
}
