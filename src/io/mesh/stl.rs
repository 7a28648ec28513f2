//! Binary STL.

use std::io::Write;

use super::placed::placed;
use crate::io::error::Result;
use crate::mesh::MeshedModel;

pub fn write(model: &MeshedModel, out: &mut impl Write) -> Result<()> {
    write!(out, "{:80}", "Binary STL from deboor")?;
    out.write_all(&(model.triangle_count() as u32).to_le_bytes())?;
    let mut positions = Vec::new();
    for copy in placed(model) {
        positions.clear();
        positions.extend(copy.mesh.vertices.iter().map(|vertex| copy.position(vertex).as_vec3()));
        for &triangle in &copy.mesh.triangles {
            let [a, b, c] = copy.corners(triangle).map(|index| positions[index]);
            let normal = (b - a).as_dvec3().cross((c - a).as_dvec3()).normalize_or_zero().as_vec3();
            let fields = [normal, a, b, c].map(|vector| vector.to_array().map(f32::to_le_bytes));
            let mut record = [0; 50];
            record[..48].copy_from_slice(fields.as_flattened().as_flattened());
            out.write_all(&record)?;
        }
    }
    Ok(())
}
