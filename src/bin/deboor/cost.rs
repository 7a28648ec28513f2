//! What a job would take on the CPU and with a GPU, for `--device auto`.
//!
//! The figures are constants, so that the same command always gives the same bytes. Those of the
//! host were measured, and docs/performance.md has the method. Those of the GPU are estimates.

use deboor::gpu::Precision;
use deboor::mesh::Vertex;
use deboor::model::{Geometry, Model};

// All times are in nanoseconds.

/// One CPU thread, for each control point and derivative that a row sums: from tables, and in the
/// general kernel.
const TABULATED_TERM: f64 = 0.25;
const GENERAL_TERM: f64 = 1.5;
/// Tables go as far as curvature does.
const MAX_TABULATED_ORDER: usize = 2;
/// The host, for each byte of parameters that it checks and uploads, or of results that it copies.
const HOST_BYTE: f64 = 0.4;
/// A bus of 16 GB/s.
const BUS_BYTE: f64 = 1.0 / 16.0;
/// A modest card, for each control point and derivative. Most have a 32nd of the speed in f64.
const GPU_TERM: f64 = 0.005;
const F64_SLOWDOWN: f64 = 32.0;
/// Starting a driver, and compiling and checking a shader.
const START_UP: f64 = 0.5e9;

/// A job, as far as its cost goes.
#[derive(Clone, Copy, Debug)]
pub struct Work {
    pub rows: u64,
    /// The control points that bear on a row, and how many of them lie along the last axis.
    pub piece: [usize; 2],
    /// The derivatives that a row needs, its position included.
    pub derivatives: usize,
    /// The order of the derivative that is asked for by itself.
    pub order: usize,
    /// Whether the rows are a grid of several axes, on which tables sum the net once for a line.
    pub is_grid: bool,
    /// The bytes that go to the GPU and come back for a row.
    pub row_bytes: usize,
    pub precision: Precision,
}

/// The [`Work::piece`] of a spline.
pub fn piece_of<const N: usize>(degrees: [usize; N]) -> [usize; 2] {
    [degrees.iter().map(|degree| degree + 1).product(), degrees[N - 1] + 1]
}

impl Work {
    /// Positions and normals at f64 parameters, each with the index of its face.
    pub fn vertices(model: &Model, count: usize) -> Self {
        let pieces = model.shapes().iter().filter_map(|shape| match &shape.geometry {
            Geometry::Face(face) => Some(piece_of(face.surface.degrees())),
            _ => None,
        });
        // The least, so that the CPU is never taken to be slower than it is.
        let (piece, precision) = (pieces.min().unwrap_or([4, 2]), Precision::F32);
        let row_bytes = size_of::<([f64; 2], u32, [f32; 6])>();
        Self {
            rows: count as u64,
            piece,
            derivatives: 3,
            order: 0,
            is_grid: false,
            row_bytes,
            precision,
        }
    }

    /// Each vertex comes back with two triangles.
    pub fn grid_mesh(model: &Model, vertices: usize) -> Self {
        let row_bytes = size_of::<(Vertex, [u32; 6])>();
        Self { is_grid: true, row_bytes, ..Self::vertices(model, vertices) }
    }

    /// Whether a hardware GPU would be done before so many CPU threads.
    pub fn repays_a_gpu(&self, threads: usize) -> bool {
        let saving = self.on_cpu() / threads as f64 - self.host_share().max(self.on_gpu());
        self.rows as f64 * saving > START_UP
    }

    fn on_cpu(&self) -> f64 {
        let is_tabulated = self.order <= MAX_TABULATED_ORDER;
        let terms = self.piece[usize::from(self.is_grid && is_tabulated)] * self.derivatives;
        terms as f64 * if is_tabulated { TABULATED_TERM } else { GENERAL_TERM }
    }

    /// What one thread still does for a row when the GPU computes it.
    fn host_share(&self) -> f64 {
        HOST_BYTE * self.row_bytes as f64
    }

    fn on_gpu(&self) -> f64 {
        let slowdown = if self.precision == Precision::F32 { 1.0 } else { F64_SLOWDOWN };
        BUS_BYTE * self.row_bytes as f64
            + GPU_TERM * slowdown * (self.piece[0] * self.derivatives) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CURVE: Work = Work {
        rows: u64::MAX,
        piece: [4, 4],
        derivatives: 1,
        order: 0,
        is_grid: false,
        row_bytes: 16,
        precision: Precision::F32,
    };

    #[test]
    fn no_size_repays_a_gpu_where_copying_takes_longer_than_computing() {
        let grid = Work { piece: [16, 4], is_grid: true, row_bytes: 12, ..CURVE };
        let mesh = Work { derivatives: 3, row_bytes: 56, ..grid };
        assert_eq!([CURVE, grid, mesh].map(|work| work.repays_a_gpu(1)), [false; 3]);
    }

    #[test]
    fn heavy_rows_repay_it_if_they_are_many_and_the_threads_few() {
        let third = Work { piece: [16, 4], derivatives: 6, order: 3, row_bytes: 28, ..CURVE };
        let repays = |rows, threads| Work { rows, ..third }.repays_a_gpu(threads);
        assert_eq!(
            [repays(1 << 27, 4), repays(1 << 20, 4), repays(1 << 27, 64)],
            [true, false, false]
        );
    }
}
