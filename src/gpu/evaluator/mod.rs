//! Splines on a device, and what can be asked of them.

mod meshes;
mod options;
mod points;

use glam::DVec3;

pub use self::options::Options;
use super::host_copy::HostCopy;
use super::input::request_of;
use super::producer::{Producer, read_numbers};
use super::programs::programs;
use super::resident::Resident;
use super::rows::{Rows, check_buffer};
use super::waiting::block_on;
use super::{Commands, Context, GpuError, Precision, ShaderLibrary};
use crate::batch::{Job, Sites};
use crate::prepare::cells::Encoding;
use crate::prepare::grid_mesh::origin_and_size;
use crate::prepare::parameters;
use crate::{Batch, Packed, Point, ScalarsMut, Spline};

/// One spline or many, uploaded once and evaluated often.
///
/// Splines of the same degrees share a dispatch, however many they are. A batch beyond the
/// device's limits is cut into chunks, and the host copies one while the device works on the next.
///
/// ```
/// use deboor::{Batch, Curve, Knots, gpu, wgpu};
/// let context = gpu::Context::request()?;
/// let line = Curve::new(Knots::bezier(1)?, &[[0.0, 0.0], [4.0, 2.0]])?;
/// let evaluator = gpu::Evaluator::new(&context, &line)?;
///
/// // Read the results back …
/// let mut points = [[0.0f32; 2]; 2];
/// evaluator.evaluate(&Batch::points(&[0.25, 0.5]), &mut points)?;
/// assert_eq!(points, [[1.0, 0.5], [2.0, 1.0]]);
///
/// // … or leave them in a buffer of yours.
/// let strip = context.device().create_buffer(&wgpu::BufferDescriptor {
///     label: None,
///     size: 1000 * 8,
///     usage: wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::VERTEX,
///     mapped_at_creation: false,
/// });
/// let mut encoder = context.device().create_command_encoder(&Default::default());
/// evaluator.commands(&Batch::grid(1000), &strip)?.record(&mut encoder);
/// context.queue().submit([encoder.finish()]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Evaluator<const N: usize> {
    host: HostCopy<N>,
    resident: Resident,
}

impl<const N: usize> Evaluator<N> {
    /// Uploads splines of one dimension, for shaders that compute in `f32`.
    ///
    /// For `f64` results, use [`with_precision`](Self::with_precision).
    pub fn new(
        context: &Context,
        splines: &(impl AsRef<[Spline<N>]> + ?Sized),
    ) -> Result<Self, GpuError> {
        Self::with_precision(context, splines, Precision::F32)
    }

    /// [`new`](Self::new) without [waiting](crate::gpu#calls-that-never-wait).
    pub async fn new_async(
        context: &Context,
        splines: &(impl AsRef<[Spline<N>]> + ?Sized),
    ) -> Result<Self, GpuError> {
        Self::with_options_async(context, splines, Options::new()).await
    }

    /// Uploads splines of one dimension, for shaders that compute in `precision`.
    pub fn with_precision(
        context: &Context,
        splines: &(impl AsRef<[Spline<N>]> + ?Sized),
        precision: Precision,
    ) -> Result<Self, GpuError> {
        Self::with_options(context, splines, Options::new().precision(precision))
    }

    /// Uploads splines of one dimension.
    pub fn with_options(
        context: &Context,
        splines: &(impl AsRef<[Spline<N>]> + ?Sized),
        options: Options,
    ) -> Result<Self, GpuError> {
        block_on(Self::with_options_async(context, splines, options))
    }

    /// [`with_options`](Self::with_options) without [waiting](crate::gpu#calls-that-never-wait).
    pub async fn with_options_async(
        context: &Context,
        splines: &(impl AsRef<[Spline<N>]> + ?Sized),
        options: Options,
    ) -> Result<Self, GpuError> {
        let splines = splines.as_ref().to_vec();
        let upload = move |context: &Context| {
            let encoding = Encoding {
                precision: options.precision,
                origin: origin_and_size(&&splines[..]).0,
                all_rational: options.weights,
            };
            let resident = Resident::new(context, &&splines[..], encoding)?;
            Ok(Self { host: HostCopy::new(splines), resident })
        };
        context.set_up(upload).await
    }

    /// The splines, with the control points and weights that the host last gave them.
    pub fn splines(&self) -> &[Spline<N>] {
        self.host.splines()
    }

    /// The precision of the shaders, and of the numbers in GPU buffers.
    pub fn precision(&self) -> Precision {
        self.resident.encoding.precision
    }

    /// What mesh positions are measured from: zero, unless the splines lie far from there.
    pub fn origin(&self) -> DVec3 {
        self.resident.encoding.origin
    }

    /// Compiles and checks the kernels of a batch now, so that its first use does neither.
    ///
    /// They depend on what the batch asks for and on the kind and type of its parameters, but not
    /// on their values or number. So an empty batch will do.
    pub fn warm_up(&self, batch: &Batch<'_, N>) -> Result<(), GpuError> {
        block_on(self.warm_up_async(batch))
    }

    /// [`warm_up`](Self::warm_up) without [waiting](crate::gpu#calls-that-never-wait).
    pub async fn warm_up_async(&self, batch: &Batch<'_, N>) -> Result<(), GpuError> {
        let request = request_of(&batch.job(&self.host)?, self.precision())?;
        self.context().in_turns(programs(&self.resident, request)).await.map(drop)
    }

    /// Evaluates a batch and waits for its rows, as [`cpu::evaluate`](crate::cpu::evaluate) does.
    ///
    /// An `f32` evaluator refuses a slice of `f64`, whose digits it could not fill.
    pub fn evaluate<P: Point>(&self, batch: &Batch<'_, N>, out: &mut [P]) -> Result<(), GpuError> {
        block_on(self.evaluate_async(batch, out))
    }

    /// [`evaluate`](Self::evaluate) without [waiting](crate::gpu#calls-that-never-wait).
    pub async fn evaluate_async<P: Point>(
        &self,
        batch: &Batch<'_, N>,
        out: &mut [P],
    ) -> Result<(), GpuError> {
        let mut out = Packed(out);
        let work = evaluate(&self.resident, batch.job(&self.host)?, out.scalars());
        self.context().in_turns(work).await
    }

    /// The work that writes a batch's rows, tightly packed, to the start of `out`.
    ///
    /// `out` needs `STORAGE` usage, and may be larger than one binding. Parameters from the host
    /// are checked and uploaded now. It waits only for kernels that are not yet
    /// [warm](Self::warm_up).
    pub fn commands(&self, batch: &Batch<'_, N>, out: &wgpu::Buffer) -> Result<Commands, GpuError> {
        block_on(self.context().in_turns(commands(&self.resident, batch.job(&self.host)?, out)))
    }

    /// WGSL functions with which your own shader evaluates these splines.
    ///
    /// Their names start with `prefix`, and they read two storage buffers in bind group `group`,
    /// at `first_binding` and the one after. The splines must have the same degrees, be all
    /// rational or none, and have at most three coordinates.
    pub fn shader_library(
        &self,
        prefix: &str,
        group: u32,
        first_binding: u32,
    ) -> Result<ShaderLibrary, GpuError> {
        block_on(self.shader_library_async(prefix, group, first_binding))
    }

    /// [`shader_library`](Self::shader_library) without [waiting](crate::gpu#calls-that-never-wait).
    pub async fn shader_library_async(
        &self,
        prefix: &str,
        group: u32,
        first_binding: u32,
    ) -> Result<ShaderLibrary, GpuError> {
        let library = ShaderLibrary::new(&self.resident, prefix, group, first_binding);
        self.context().in_turns(library).await
    }

    fn context(&self) -> &Context {
        &self.resident.context
    }
}

async fn evaluate(resident: &Resident, job: Job<'_>, out: ScalarsMut<'_>) -> Result<(), GpuError> {
    job.check_output(out.len())?;
    read_numbers(&rows(resident, job).await?, resident.encoding.precision, out).await
}

async fn commands(
    resident: &Resident,
    job: Job<'_>,
    out: &wgpu::Buffer,
) -> Result<Commands, GpuError> {
    check_buffer("output", out, job.rows * job.columns * resident.encoding.precision.size())?;
    if matches!(job.sites, Sites::Buffer { buffer, .. } if buffer == out) {
        return Err(GpuError::Unsupported { what: "the output cannot be the parameter buffer" });
    }
    rows(resident, job).await?.commands(out, 0)
}

/// Checks a job's parameters, and gets its kernels.
async fn rows<'a>(resident: &'a Resident, job: Job<'a>) -> Result<Rows<'a>, GpuError> {
    let precision = resident.encoding.precision;
    let request = request_of(&job, precision)?;
    if let Sites::Buffer { buffer, count, indexed } = job.sites {
        let row = (job.axes + usize::from(indexed)) * precision.size();
        check_buffer("parameter", buffer, count.saturating_mul(row))?;
    }
    parameters::check(&job, resident.common_domain, resident.context.may_use_threads())?;
    let programs = programs(resident, request).await?;
    Ok(Rows::new(resident, job, request, programs, resident.context.tuning()?))
}
