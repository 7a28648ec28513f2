//! The edges, shells and solids of a meshed part, as the caller sees them.

use glam::DVec3;

use super::brep::{Brep, State};
use super::error::Problem;
use super::orient::Filled;
use super::segments::Segments;
use crate::mesh::MeshEdge;
use crate::model::{SharedEdge, Shell, Solid, Topology};
use crate::sort::Arrange;

#[derive(Debug, Default)]
pub struct Structure {
    pub edges: Vec<MeshEdge>,
    pub edge_vertices: Vec<u32>,
    /// The ends of each edge, as indices into `vertices`.
    ends: Vec<[u32; 2]>,
    vertices: Vec<DVec3>,
    shells: Vec<Shell>,
    solids: Vec<Solid>,
    /// The part's first shape, from which a topology counts its faces.
    first_shape: usize,
}

impl Structure {
    /// Also gives each sheet's solid. `enclosing` has the component around each cavity, and `ready`
    /// the shells that have faces which came as triangles.
    pub fn new(
        filled: Filled<'_>,
        (brep, segments): (&Brep, Segments),
        (enclosing, ready): (&[Option<usize>], &[usize]),
        first_shape: usize,
    ) -> (Self, Vec<Option<usize>>) {
        let mut structure = Self { first_shape, ..Self::default() };
        structure.add_edges(filled, brep, &segments);
        let mut solids = structure.add_given_solids(filled, ready);
        structure.add_found_shells(filled, enclosing, &mut solids);
        (structure, solids)
    }

    pub fn topology(&self) -> Topology {
        let edge = |(edge, ends): (&MeshEdge, &[u32; 2])| {
            let shapes = [edge.shape].into_iter().chain(edge.neighbor);
            let faces = shapes.map(|shape| shape - self.first_shape).collect();
            SharedEdge { faces, ..SharedEdge::new(ends.map(|end| end as usize), None) }
        };
        Topology {
            vertices: self.vertices.clone(),
            edges: self.edges.iter().zip(&self.ends).map(edge).collect(),
            shells: self.shells.clone(),
            solids: self.solids.clone(),
        }
    }

    fn add_edges(
        &mut self,
        Filled { sheets, meshes, .. }: Filled<'_>,
        brep: &Brep,
        segments: &Segments,
    ) {
        let (mut numbers, mut first_vertex) = (vec![None; brep.coedges.len()], 0);
        // A list that grows leaves its copies in memory for a while.
        let is_second = |&index: &usize| match brep.coedges[index].state {
            State::Paired { mate, .. } => mate < index,
            _ => false,
        };
        let edges = brep.coedges.len() - (0..brep.coedges.len()).filter(is_second).count();
        self.edges.reserve_exact(edges);
        self.ends.reserve_exact(edges);
        for (number, (sheet, mesh)) in sheets.iter().zip(meshes).enumerate() {
            let Ok(mesh) = mesh else { continue };
            for segments in segments.of(number).chunk_by(|a, b| a.0 == b.0) {
                let (index, coedge) =
                    (segments[0].0 as usize, &brep.coedges[segments[0].0 as usize]);
                let across = match coedge.state {
                    State::Paired { mate, .. } => match brep.coedges[mate].sheet {
                        other if mate < index && meshes[other].is_ok() => continue,
                        other => Some(&sheets[other]),
                    },
                    _ => None,
                };
                let start = self.edge_vertices.len();
                let vertices =
                    [segments[0].1[0]].into_iter().chain(segments.iter().map(|s| s.1[1]));
                self.edge_vertices.extend(vertices.map(|vertex| first_vertex + vertex));
                self.edges.push(MeshEdge {
                    shape: sheet.shape,
                    neighbor: across.map(|other| other.shape),
                    shared_edge: coedge.shared().map(|shared| shared.edge),
                    is_seam: brep.is_seam(sheets, index),
                    vertices: start..self.edge_vertices.len(),
                });
                self.ends.push([index, coedge.next].map(|corner| {
                    *numbers[brep.corners.root(corner)].get_or_insert_with(|| {
                        self.vertices.push(brep.corners.center(corner));
                        self.vertices.len() as u32 - 1
                    })
                }));
            }
            first_vertex += mesh.uv.len() as u32;
        }
        self.edges.shrink_to_fit();
        self.edge_vertices.shrink_to_fit();
        self.ends.shrink_to_fit();
        self.vertices.shrink_to_fit();
    }

    /// Adds the part's own solids under their own numbers, and gives each sheet's.
    fn add_given_solids(&mut self, filled: Filled<'_>, ready: &[usize]) -> Vec<Option<usize>> {
        let given = &filled.topology.shells;
        let (mut is_closed, owners) = (vec![None; given.len()], filled.topology.owners());
        ready.iter().for_each(|&shell| is_closed[shell] = Some(given[shell].is_closed));
        for (sheet, shell) in filled.given_shells.iter().enumerate() {
            if let &Some(shell) = shell {
                *is_closed[shell].get_or_insert(true) &= is_sealed(filled, sheet);
            }
        }
        for solid in &filled.topology.solids {
            let first = self.shells.len();
            for shell in solid.shells() {
                let is_closed = is_closed[shell] == Some(true);
                self.shells.push(Shell { faces: given[shell].faces.clone(), is_closed });
            }
            let voids = (first + 1..self.shells.len()).collect();
            self.solids.push(Solid { name: solid.name.clone(), outer: first, voids });
        }
        filled.given_shells.iter().map(|&shell| owners[shell?]).collect()
    }

    /// Makes a shell of each component that is in no given solid, and solids of the closed ones.
    fn add_found_shells(
        &mut self,
        filled: Filled<'_>,
        enclosing: &[Option<usize>],
        solids: &mut [Option<usize>],
    ) {
        let components = filled.components;
        // Cavities come last, when the solids around them are known.
        let mut order: Vec<usize> = (0..enclosing.len()).collect();
        order.arrange_by_key(|&component| enclosing[component].is_some());
        for component in order {
            let sheets = components.sheets(&components.all[component]);
            let unowned = sheets.iter().filter(|&&sheet| solids[sheet].is_none());
            let meshed = unowned.filter(|&&sheet| filled.meshes[sheet].is_ok());
            let mut faces: Vec<_> =
                meshed.map(|&sheet| filled.sheets[sheet].shape - self.first_shape).collect();
            faces.hot_sort();
            faces.dedup();
            if faces.is_empty() {
                continue;
            }
            let is_closed =
                sheets.iter().all(|&sheet| solids[sheet].is_none() && is_sealed(filled, sheet));
            let shell = self.shells.len();
            self.shells.push(Shell { faces, is_closed });
            if is_closed {
                let around = enclosing[component]
                    .and_then(|outer| solids[components.sheets(&components.all[outer])[0]]);
                match around {
                    Some(solid) => self.solids[solid].voids.push(shell),
                    None => self.solids.push(Solid::new(shell, Vec::new())),
                }
                let solid = around.unwrap_or(self.solids.len() - 1);
                sheets.iter().for_each(|&sheet| solids[sheet] = Some(solid));
            }
        }
    }
}

/// Whether a sheet is in a closed component, and leaves no hole in it. One that is left out for
/// having no area leaves none.
fn is_sealed(filled: Filled<'_>, sheet: usize) -> bool {
    filled.components.of(sheet).is_closed
        && !matches!(filled.meshes[sheet], Err(Problem::IllConditioned))
}

/// For each shell that should be closed and is not, a shape at the hole.
pub fn holes(filled: Filled<'_>, brep: &Brep) -> Vec<usize> {
    let mut shapes = vec![None; filled.topology.shells.len()];
    for (sheet, shell) in filled.given_shells.iter().enumerate() {
        if let Some(shell) = shell.filter(|&shell| filled.topology.shells[shell].is_closed)
            && !is_sealed(filled, sheet)
            && (brep.is_open(sheet) || filled.meshes[sheet].is_err())
        {
            shapes[shell].get_or_insert(filled.sheets[sheet].shape);
        }
    }
    shapes.into_iter().flatten().collect()
}
