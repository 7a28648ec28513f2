//! Grid meshes: vertices from the evaluation kernels, and their triangles.

use fearless_simd::Level;
use glam::DVec3;

use super::cache::Cache;
use super::grid::GridKernel;
use super::grid::sink::VertexSink;
use super::lanes::{LANES, vectorized};
use super::scattered;
use super::schedule::in_tasks;
use super::work::Work;
use crate::mesh::{Mesh, Vertex};
use crate::prepare::GridMesh;
use crate::{Batch, BatchError, ScalarsMut, Surface};

pub(super) fn fill(
    surfaces: &[Surface],
    sizes: [usize; 2],
    level: Level,
    mesh: &mut Mesh,
) -> Result<(), BatchError> {
    let frame = GridMesh::new(&surfaces, sizes)?;
    let batch = Batch::<2>::grid(sizes).normals();
    let job = batch.job(&surfaces)?;
    let work = Work { job, cache: &Cache::default(), level };
    frame.shape(mesh)?;

    let [lines, length] = sizes;
    let fraction = |index: usize, count: usize| (index as f64 / (count - 1) as f64) as f32;
    let v: Vec<f32> = (0..length + LANES).map(|column| fraction(column, length)).collect();
    let is_separable = GridKernel::line_length(&job).is_some();
    in_tasks(&mut mesh.vertices, 1, length, |first, vertices| {
        let kernel = is_separable.then(|| GridKernel::new(&work, size_of::<f32>()));
        let (mut kernel, mut rows) = (kernel.filter(GridKernel::suits_sink), Vec::new());
        for (line, vertices) in (first / length..).zip(vertices.chunks_exact_mut(length)) {
            let u = fraction(line % lines, lines);
            if let Some(kernel) = &mut kernel {
                kernel.sweep_into(
                    line * length,
                    VertexSink { vertices, origin: frame.origin, u, v: &v },
                )?;
                continue;
            }
            rows.resize(length * job.columns, 0.0);
            scattered::evaluate(&work, line * length, ScalarsMut::F64(&mut rows))?;
            for ((vertex, row), &v) in
                vertices.iter_mut().zip(rows.chunks_exact(job.columns)).zip(&v)
            {
                let (position, normal) = row.split_at(job.dimension);
                let position =
                    DVec3::new(position[0], position[1], *position.get(2).unwrap_or(&0.0));
                *vertex = Vertex {
                    position: (position - frame.origin).as_vec3(),
                    normal: DVec3::from_slice(normal).as_vec3(),
                    uv: [u, v].into(),
                };
            }
        }
        Ok(())
    })?;

    let cells: &mut [[u32; 6]] = bytemuck::cast_slice_mut(&mut mesh.triangles);
    in_tasks(cells, 1, length - 1, |first, cells| {
        for (strip, cells) in (first / (length - 1)..).zip(cells.chunks_exact_mut(length - 1)) {
            let line = strip + strip / (lines - 1);
            vectorized!(level, _ => write_strip((line * length) as u32, length as u32, cells));
        }
        Ok(())
    })
}

/// The two triangles of each cell between the line that starts at `first` and the next.
#[cfg_attr(optimized, inline(always))]
fn write_strip(first: u32, length: u32, cells: &mut [[u32; 6]]) {
    for (corner, cell) in (first..).zip(cells) {
        let next = corner + length;
        *cell = [corner, next, next + 1, corner, next + 1, corner + 1];
    }
}
