//! Binary PLY.

use std::io::Write;

use super::placed::{Placed, fits_f32, groups, placed, to_bytes};
use crate::io::error::Result;
use crate::io::limits::check_limit;
use crate::mesh::MeshedModel;

/// The colour of shapes that have none, in a model where others do.
const GRAY: [u8; 3] = [200; 3];

pub fn write(model: &MeshedModel, out: &mut impl Write) -> Result<()> {
    let is_single = fits_f32(model);
    let has_colors =
        placed(model).any(|copy| groups(copy.mesh).iter().any(|group| copy.color(group).is_some()));
    write_header(model, is_single, has_colors, out)?;
    for copy in placed(model) {
        let colors = if has_colors { vertex_colors(&copy) } else { Vec::new() };
        for (index, vertex) in copy.mesh.vertices.iter().enumerate() {
            if is_single {
                out.write_all(vertex.position.to_array().map(f32::to_le_bytes).as_flattened())?;
            } else {
                out.write_all(
                    copy.position(vertex).to_array().map(f64::to_le_bytes).as_flattened(),
                )?;
            }
            let (normal, uv) = (copy.normal(vertex), vertex.uv);
            out.write_all(
                [normal.x, normal.y, normal.z, uv.x, uv.y].map(f32::to_le_bytes).as_flattened(),
            )?;
            if let Some(color) = colors.get(index) {
                out.write_all(color)?;
            }
        }
    }
    let mut first = 0;
    for copy in placed(model) {
        for &triangle in &copy.mesh.triangles {
            let corners =
                copy.corners(triangle).map(|index| ((first + index) as u32).to_le_bytes());
            let mut record = [3; 13];
            record[1..].copy_from_slice(corners.as_flattened());
            out.write_all(&record)?;
        }
        first += copy.mesh.vertices.len();
    }
    Ok(())
}

fn write_header(
    model: &MeshedModel,
    is_single: bool,
    has_colors: bool,
    out: &mut impl Write,
) -> Result<()> {
    let vertices: usize = placed(model).map(|copy| copy.mesh.vertices.len()).sum();
    check_limit("vertices in a PLY file", vertices as u64, i32::MAX as u64)?;
    writeln!(out, "ply\nformat binary_little_endian 1.0\nelement vertex {vertices}")?;
    let properties: [(&str, &[&str]); 3] = [
        (if is_single { "float" } else { "double" }, &["x", "y", "z"]),
        ("float", &["nx", "ny", "nz", "s", "t"]),
        ("uchar", if has_colors { &["red", "green", "blue"] } else { &[] }),
    ];
    for (kind, names) in properties {
        names.iter().try_for_each(|name| writeln!(out, "property {kind} {name}"))?;
    }
    writeln!(out, "element face {}", model.triangle_count())?;
    Ok(writeln!(out, "property list uchar int vertex_indices\nend_header")?)
}

fn vertex_colors(copy: &Placed<'_>) -> Vec<[u8; 3]> {
    let mut colors = vec![GRAY; copy.mesh.vertices.len()];
    for group in groups(copy.mesh).iter() {
        let color = copy.color(group).map_or(GRAY, to_bytes);
        for &index in copy.mesh.triangles[group.triangles.clone()].as_flattened() {
            colors[index as usize] = color;
        }
    }
    colors
}
