//! A part's triangles and lines as the primitives of glTF meshes.

use glam::DVec3;
use serde_json::Value;

use super::buffer::Buffer;
use crate::io::mesh::placed::{groups, polyline_bounds};
use crate::mesh::{Group, Looks, Mesh};

/// The shapes of a part that follow each other and have one name: one glTF mesh.
pub struct Piece {
    pub name: Option<String>,
    pub origin: DVec3,
    /// Each with the first of its groups, which looks like the others in every instance.
    pub primitives: Vec<(Group, Value)>,
}

pub fn pieces<'a>(mesh: &'a Mesh, looks: &Looks, buffer: &mut Buffer<'a>) -> Vec<Piece> {
    let bounds = polyline_bounds(mesh);
    let center = bounds.center();
    let is_far = center.abs().max_element() > bounds.size().max_element();
    let line_origin = if is_far { center } else { DVec3::ZERO };
    let mut pieces = Vec::new();
    for named in groups(mesh).chunk_by(|a, b| a.name == b.name) {
        let piece = |origin| Piece { name: named[0].name.clone(), origin, primitives: Vec::new() };
        let (mut faces, mut lines) = (piece(mesh.origin), piece(line_origin));
        for run in looks.runs(named) {
            let drawn: Vec<&Group> =
                run.iter().filter(|group| !group.triangles.is_empty()).collect();
            for adjacent in drawn.chunk_by(|a, b| a.triangles.end == b.triangles.start) {
                let range = adjacent[0].triangles.start..adjacent[adjacent.len() - 1].triangles.end;
                let primitive = buffer.triangles(&mesh.vertices, &mesh.triangles[range]);
                faces.primitives.push((run[0].clone(), primitive));
            }
            let polylines = run.iter().flat_map(|group| &mesh.polylines[group.polylines.clone()]);
            let primitive = buffer.lines(polylines, line_origin);
            lines.primitives.extend(primitive.map(|primitive| (run[0].clone(), primitive)));
        }
        pieces.extend([faces, lines].into_iter().filter(|piece| !piece.primitives.is_empty()));
    }
    pieces
}
