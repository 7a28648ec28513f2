//! Work whose parameters and results stay on the card: running it once on poisoned buffers, and
//! bringing back the sampled rows.

use anyhow::{Result, ensure};
use deboor::Batch;
use deboor::glam::DVec3;
use deboor::gpu::{Commands, Evaluator, Precision};
use deboor::mesh::Vertex;

use super::card::Card;
use super::inputs::Number;
use super::sample::{Sample, sampled_rows};
use super::stopwatch::{once, seconds};

/// The bytes of a vertex of a grid mesh, and of its two triangles.
pub const MESH_ROW_BYTES: usize = size_of::<Vertex>() + size_of::<[u32; 6]>();
pub const VERTEX_COLUMNS: usize = size_of::<Vertex>() / size_of::<f32>();

pub struct FirstRun {
    pub commands: Commands,
    /// Making the commands, which compiles and checks any new kernel, and running them.
    pub seconds: f64,
    /// The sampled rows.
    pub found: Vec<f64>,
}

impl FirstRun {
    pub fn of_batch<T: Number, const N: usize>(
        card: &Card,
        evaluator: &Evaluator<N>,
        batch: &Batch<'_, N>,
        sample: &Sample,
    ) -> Result<Self> {
        let [rows, columns] = batch.shape(evaluator.splines())?;
        let bytes = (rows * columns * size_of::<T>()) as u64;
        let out = card.output(bytes)?;
        card.poison(&out, bytes)?;
        let (commands, seconds) = once(|| {
            let commands = evaluator.commands(batch, &out)?;
            card.run(&commands).map(|()| commands)
        })?;
        card.check_finite(&out, bytes, T::PRECISION)?;
        Ok(Self { commands, seconds, found: card.read_rows::<T>(&out, &sample.rows, columns)? })
    }

    pub fn of_mesh(
        card: &Card,
        evaluator: &Evaluator<2>,
        side: usize,
        sample: &Sample,
    ) -> Result<Self> {
        let (mesh, making) = once(|| Ok(evaluator.mesh_grid_buffers([side; 2])?))?;
        let written = [
            (mesh.vertices(), u64::from(mesh.vertex_count()) * size_of::<Vertex>() as u64),
            (mesh.indices(), u64::from(mesh.index_count()) * size_of::<u32>() as u64),
        ];
        for (buffer, bytes) in written {
            card.poison(buffer, bytes)?;
        }
        let running = seconds(|| card.run(mesh.commands()))?;
        for (buffer, bytes) in written {
            card.check_finite(buffer, bytes, Precision::F32)?;
        }
        let triangles = sampled_rows(mesh.index_count() as usize / 3);
        let corners = card.read_rows::<u32>(mesh.indices(), &triangles, 3)?;
        for (triangle, corners) in triangles.iter().zip(corners.as_chunks::<3>().0) {
            let corners = corners.map(|index| index as usize);
            ensure!(is_half_a_cell(corners, side), "triangle {triangle} joins {corners:?}");
        }
        let mut found = card.read_rows::<f32>(mesh.vertices(), &sample.rows, VERTEX_COLUMNS)?;
        add_origin(&mut found, mesh.origin());
        Ok(Self { commands: mesh.commands().clone(), seconds: making + running, found })
    }
}

/// Makes the positions in rows of vertices absolute.
pub fn add_origin(vertices: &mut [f64], origin: DVec3) {
    for vertex in vertices.as_chunks_mut::<VERTEX_COLUMNS>().0 {
        (DVec3::from_slice(vertex) + origin).write_to_slice(vertex);
    }
}

fn is_half_a_cell(corners: [usize; 3], side: usize) -> bool {
    let spans_one = |places: [usize; 3]| {
        let [a, b, c] = places;
        let last = a.max(b).max(c);
        last < side && last == a.min(b).min(c) + 1
    };
    let [a, b, c] = corners;
    let are_distinct = a != b && b != c && c != a;
    are_distinct
        && spans_one(corners.map(|index| index / side))
        && spans_one(corners.map(|index| index % side))
}
