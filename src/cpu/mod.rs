//! Batch evaluation with SIMD and threads.
//!
//! The instruction set (AVX-512, AVX2, SSE or NEON) is chosen at run time. Large batches use the
//! current rayon pool, and give the same bytes at every thread count.
//! Parameters and results may be `f32` or `f64`; the arithmetic between them is always `f64`.

mod cache;
mod direct;
mod general;
mod geometry;
mod grid;
mod jets;
mod lanes;
mod mesh;
mod orders;
mod output;
mod quotient;
mod scattered;
mod schedule;
mod tabulated;
#[cfg(test)]
mod tests;
mod work;

use self::cache::Cache;
pub use self::output::Output;
use self::work::Work;
use crate::mesh::Mesh;
pub use crate::simd::instruction_set;
use crate::{Batch, BatchError, Packed, Point, Spline, SplineError, Surface, simd};

/// Evaluates a batch on one spline or on several, preparing only what the batch repays.
///
/// `out` takes the rows that [`Batch`] describes, as flat numbers, arrays or glam vectors. After
/// an error it may be partly written.
///
/// ```
/// use deboor::{Batch, Curve, Knots, cpu, glam::DVec2};
/// let parabola = Curve::new(Knots::bezier(2)?, &[[0.0, 0.0], [0.5, 0.0], [1.0, 1.0]])?;
/// let mut points = [DVec2::ZERO; 2];
/// cpu::evaluate(&parabola, &Batch::points(&[0.5, 0.25]), &mut points)?;
/// assert_eq!(points, [DVec2::new(0.5, 0.25), DVec2::new(0.25, 0.0625)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn evaluate<const N: usize, P: Point>(
    splines: &(impl AsRef<[Spline<N>]> + ?Sized),
    batch: &Batch<'_, N>,
    out: &mut [P],
) -> Result<(), BatchError> {
    let splines = splines.as_ref();
    if let ([spline], Some(parameters)) = (splines, batch.plain_parameters())
        && direct::try_few(spline.view(), parameters, Packed(out).scalars())
    {
        return Ok(());
    }
    let job = batch.job(&splines)?;
    Work { job, cache: &Cache::for_one_job(&job), level: simd::best() }.run(Packed(out).scalars())
}

/// [`evaluate`] into buffers of your own layout: strided, or one for each quantity.
///
/// Whatever an [`Output`] takes is computed, whether the batch asks for it or not.
pub fn evaluate_into<'a, const N: usize>(
    splines: &(impl AsRef<[Spline<N>]> + ?Sized),
    batch: &Batch<'_, N>,
    outputs: impl IntoIterator<Item = Output<'a>>,
) -> Result<(), BatchError> {
    fill(splines.as_ref(), None, batch, outputs.into_iter().collect())
}

fn fill<const N: usize>(
    splines: &[Spline<N>],
    cache: Option<&Cache>,
    batch: &Batch<'_, N>,
    outputs: Vec<Output<'_>>,
) -> Result<(), BatchError> {
    let batch = outputs.iter().fold(*batch, |batch, output| output.request(batch));
    let job = batch.job(&splines)?;
    let cache = if let Some(cache) = cache { cache } else { &Cache::for_one_job(&job) };
    output::fill(&Work { job, cache, level: simd::best() }, outputs)
}

/// Meshes each surface with a grid of `sizes` vertices, the second axis varying fastest.
///
/// The mesh has one group for each surface. Cells next to a pole keep their collapsed triangle.
pub fn mesh_grid(
    surfaces: &(impl AsRef<[Surface]> + ?Sized),
    sizes: [usize; 2],
) -> Result<Mesh, BatchError> {
    let mut mesh = Mesh::default();
    mesh_grid_into(surfaces, sizes, &mut mesh)?;
    Ok(mesh)
}

/// [`mesh_grid`] into a mesh whose memory is used again, so that a mesh made for each frame
/// allocates none. The arithmetic is the same.
pub fn mesh_grid_into(
    surfaces: &(impl AsRef<[Surface]> + ?Sized),
    sizes: [usize; 2],
    mesh: &mut Mesh,
) -> Result<(), BatchError> {
    mesh::fill(surfaces.as_ref(), sizes, simd::best(), mesh)
}

/// Splines that keep their span tables and coefficients from one batch to the next.
#[derive(Clone, Debug)]
pub struct Evaluator<const N: usize> {
    splines: Vec<Spline<N>>,
    cache: Cache,
}

impl<const N: usize> Evaluator<N> {
    /// Copies one spline or several. Each table is built when a batch first needs it.
    pub fn new(splines: &(impl AsRef<[Spline<N>]> + ?Sized)) -> Self {
        let splines = splines.as_ref().to_vec();
        Self { cache: Cache::lasting(splines.len()), splines }
    }

    /// The splines.
    pub fn splines(&self) -> &[Spline<N>] {
        &self.splines
    }

    /// Evaluates a batch, as [`evaluate`] does.
    pub fn evaluate<P: Point>(
        &self,
        batch: &Batch<'_, N>,
        out: &mut [P],
    ) -> Result<(), BatchError> {
        let splines = self.splines();
        let job = batch.job(&splines)?;
        Work { job, cache: &self.cache, level: simd::best() }.run(Packed(out).scalars())
    }

    /// Evaluates a batch, as [`evaluate_into`] does.
    pub fn evaluate_into<'a>(
        &self,
        batch: &Batch<'_, N>,
        outputs: impl IntoIterator<Item = Output<'a>>,
    ) -> Result<(), BatchError> {
        fill(&self.splines, Some(&self.cache), batch, outputs.into_iter().collect())
    }

    /// Moves the control points of one spline, from index `first` on. Its span tables stay.
    pub fn set_control_points<P: Point>(
        &mut self,
        spline: usize,
        first: usize,
        points: &[P],
    ) -> Result<(), SplineError> {
        let missing = SplineError::IndexOutOfRange {
            what: "spline",
            index: spline,
            count: self.splines.len(),
        };
        self.splines.get_mut(spline).ok_or(missing)?.set_control_points(first, points)?;
        self.cache.forget_coefficients(spline);
        Ok(())
    }
}

impl Evaluator<2> {
    /// Meshes each surface with a grid, as [`mesh_grid`] does.
    pub fn mesh_grid(&self, sizes: [usize; 2]) -> Result<Mesh, BatchError> {
        mesh_grid(&self.splines, sizes)
    }
}
