//! What a job would take on the CPU and with a GPU, for [`Choice::Auto`](super::Choice::Auto).
//!
//! The figures are constants, so that the same calls always give the same bytes.
//! docs/performance.md says where each comes from.

use super::Precision;
use crate::batch::Sites;
use crate::mesh::Vertex;
use crate::model::{Geometry, Model};
use crate::{Batch, BatchError, Scalars, Spline};

// All times are in nanoseconds.

/// One CPU thread, for each control point and derivative that a row sums: from tables, and in the
/// general kernel.
const TABULATED_TERM: f64 = 0.5;
const GENERAL_TERM: f64 = 1.5;
/// One thread of the host, for each byte of parameters that it checks and uploads, or of results
/// that it copies.
const HOST_BYTE: f64 = 0.3;
/// With more threads than these, copying is bound by the host's memory.
const COPY_THREADS: usize = 8;
/// A bus of 25 GB/s.
const BUS_BYTE: f64 = 0.04;
/// A modest card, for each control point and derivative. Most have a 32nd of the speed in f64.
const GPU_TERM: f64 = 0.005;
const F64_SLOWDOWN: f64 = 32.0;
/// Submitting a job to an open device and waiting for it, however small it is.
const ROUND_TRIP: f64 = 0.13e6;
/// Starting a driver, and compiling and checking a shader.
pub(super) const START_UP: f64 = 0.5e9;

/// The CPU's tables go as far as curvature does.
const MAX_TABULATED_ORDER: usize = 2;

/// A job whose input and results are on the host, as far as its cost goes.
#[derive(Clone, Copy, Debug)]
pub struct Work {
    rows: u64,
    piece: Piece,
    /// The vectors of up to three coordinates in a control point.
    planes: usize,
    /// The derivatives that a row needs, its position included.
    derivatives: usize,
    /// The order of the derivative that is asked for by itself.
    order: usize,
    /// Whether the rows are a grid, on which tables sum the net once for a line.
    is_grid: bool,
    /// The bytes that go to the GPU and come back for a row.
    row_bytes: usize,
    precision: Precision,
}

/// The control points that bear on a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Piece {
    points: usize,
    along_last_axis: usize,
}

impl Piece {
    /// The smallest, so that the CPU is never taken to be slower than it is.
    fn least<const N: usize>(degrees: impl Iterator<Item = [usize; N]>) -> Self {
        let piece = |degrees: [usize; N]| Self {
            points: degrees.iter().map(|degree| degree + 1).product(),
            along_last_axis: degrees[N - 1] + 1,
        };
        degrees.map(piece).min().unwrap_or(piece([1; N]))
    }
}

impl Work {
    /// Evaluating a batch, with results in `precision`.
    pub fn of_batch<const N: usize>(
        splines: &(impl AsRef<[Spline<N>]> + ?Sized),
        batch: &Batch<'_, N>,
        precision: Precision,
    ) -> Result<Self, BatchError> {
        let splines = splines.as_ref();
        let job = batch.job(&splines)?;
        let quantities = job.query.quantities;
        let order = quantities.orders.iter().sum();
        let site_bytes = match job.sites {
            Sites::Points { parameters: Scalars::F32(_), .. } => N * size_of::<f32>(),
            Sites::Points { .. } => N * size_of::<f64>(),
            _ => 0,
        };
        // Splines that share their sites share the upload too.
        let input_bytes = match job.sites.is_indexed() {
            true => site_bytes + size_of::<u32>(),
            false => site_bytes / splines.len().max(1),
        };
        let first_derivatives = if quantities.has_geometry() || order > 0 { 1 + N } else { 1 };
        Ok(Self {
            rows: job.rows as u64,
            piece: Piece::least(splines.iter().map(Spline::degrees)),
            planes: job.dimension.div_ceil(3),
            derivatives: if quantities.curvature {
                (1 + N) * (2 + N) / 2
            } else {
                first_derivatives
            },
            order,
            is_grid: matches!(job.sites, Sites::Grid { .. }),
            row_bytes: input_bytes + job.columns * precision.size(),
            precision,
        })
    }

    /// Placing the vertices of a [`Plan`](crate::tessellate::Plan).
    pub fn of_vertices(model: &Model, count: usize) -> Self {
        let degrees = model.shapes().iter().filter_map(|shape| match &shape.geometry {
            Geometry::Face(face) => Some(face.surface.degrees()),
            _ => None,
        });
        Self {
            rows: count as u64,
            piece: Piece::least(degrees),
            planes: 1,
            derivatives: 3,
            order: 0,
            is_grid: false,
            // The parameters and the index of the face go up, and a position and a normal come back.
            row_bytes: size_of::<([f64; 2], u32, [f32; 6])>(),
            precision: Precision::F32,
        }
    }

    /// Meshing a model with [grids](crate::tessellate::grid) of so many vertices in all.
    pub fn of_grid_mesh(model: &Model, vertices: usize) -> Self {
        // Each vertex comes back with two triangles.
        let row_bytes = size_of::<(Vertex, [u32; 6])>();
        Self { is_grid: true, row_bytes, ..Self::of_vertices(model, vertices) }
    }

    /// Work of the same kind with another number of rows, for a job that runs as many batches.
    #[must_use]
    pub fn with_rows(self, rows: u64) -> Self {
        Self { rows, ..self }
    }

    pub(super) fn precision(&self) -> Precision {
        self.precision
    }

    /// How much sooner an open card would be done than so many CPU threads.
    pub(super) fn saving(&self, threads: usize) -> f64 {
        let on_host = HOST_BYTE * self.row_bytes as f64 / threads.min(COPY_THREADS) as f64;
        let each = self.on_cpu() / threads as f64 - on_host.max(self.on_gpu());
        self.rows as f64 * each - ROUND_TRIP
    }

    fn terms(&self, points: usize) -> f64 {
        points as f64 * self.planes as f64 * self.derivatives as f64
    }

    fn on_cpu(&self) -> f64 {
        match self.order <= MAX_TABULATED_ORDER {
            true if self.is_grid => TABULATED_TERM * self.terms(self.piece.along_last_axis),
            true => TABULATED_TERM * self.terms(self.piece.points),
            false => GENERAL_TERM * self.terms(self.piece.points),
        }
    }

    fn on_gpu(&self) -> f64 {
        let slowdown = if self.precision == Precision::F32 { 1.0 } else { F64_SLOWDOWN };
        BUS_BYTE * self.row_bytes as f64 + GPU_TERM * slowdown * self.terms(self.piece.points)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::Random;

    fn cubic_work<const N: usize>(batch: Batch<'_, N>) -> Work {
        Work::of_batch(&Random(1).spline([3; N], [6; N], 3, false), &batch, Precision::F32).unwrap()
    }

    #[test]
    fn no_size_repays_a_gpu_where_copying_takes_longer_than_computing() {
        let curve = cubic_work::<1>(Batch::points::<f32>(&[]));
        let grid = cubic_work(Batch::grid([2, 2]));
        let mesh = Work::of_grid_mesh(&crate::demo::model("wave").unwrap(), 0);
        for (work, bytes) in [(curve, 16), (grid, 12), (mesh, 56)] {
            assert_eq!(work.row_bytes, bytes);
            assert!(work.with_rows(u64::MAX).saving(1) < 0.0, "{work:?}");
        }
    }

    #[test]
    fn heavy_rows_repay_it_if_they_are_many_and_the_threads_few() {
        let third = cubic_work(Batch::<2>::points::<f64>(&[]).derivative([2, 1]));
        let saving = |rows, threads| third.with_rows(rows).saving(threads);
        assert!(saving(1 << 27, 4) > START_UP);
        assert!((0.0..START_UP).contains(&saving(1 << 20, 4)));
        assert!(saving(100, 4) < 0.0 && saving(1 << 27, 64) < 0.0);
    }
}
