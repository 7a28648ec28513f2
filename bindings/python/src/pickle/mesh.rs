//! Meshes as bytes. Whatever uses one checks its indices.

use deboor::mesh::{Group, Mesh, MeshEdge, MeshedModel, Vertex};

use super::basic::{Pack, records};

records! {
    Vertex = Vertex::default() => position, normal, uv;
    Group = Group::default() => shape, solid, name, color, transparency, triangles, polylines;
    MeshEdge = MeshEdge::default() => shape, neighbor, shared_edge, is_seam, vertices;
    Mesh = Mesh::default() =>
        name, origin, vertices, triangles, polylines, polyline_parameters, groups, edges,
        edge_vertices;
    MeshedModel = MeshedModel::default() =>
        meshes, instances, assemblies, metres_per_unit, tolerance;
}
