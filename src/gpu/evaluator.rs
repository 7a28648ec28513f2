//! Splines on a device, and what can be asked of them.

use glam::DVec3;

use super::input::request_of;
use super::kernel::Kernel;
use super::mesh::{MeshPrograms, Mesher};
use super::producer::{Producer, read_numbers};
use super::programs::{program, programs};
use super::resident::Resident;
use super::rows::{Form, Rows, check_buffer};
use super::waiting::block_on;
use super::{Commands, Context, GpuError, MeshBuffers, Precision, ShaderLibrary};
use crate::batch::{Job, Sites, Splines};
use crate::mesh::Mesh;
use crate::prepare::bank::Encoding;
use crate::prepare::grid_mesh::origin_and_size;
use crate::prepare::{GridMesh, parameters};
use crate::{Batch, Packed, Point, ScalarsMut, Spline, SplineError, coordinates_of};

/// One spline or many, uploaded once and evaluated often.
///
/// Splines of the same degrees share a dispatch, however many they are. A batch beyond the
/// device's limits is cut into chunks, and transfers overlap compute.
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
    splines: Vec<Spline<N>>,
    resident: Resident,
}

impl<const N: usize> Evaluator<N> {
    /// Uploads splines of one dimension, for shaders that compute in `f32`.
    ///
    /// Results are no more accurate than that, even in a slice of `f64`. For those, use
    /// [`with_precision`](Self::with_precision).
    pub fn new(
        context: &Context,
        splines: &(impl AsRef<[Spline<N>]> + ?Sized),
    ) -> Result<Self, GpuError> {
        Self::with_precision(context, splines, Precision::F32)
    }

    /// [`new`](Self::new) without [waiting](super#calls-that-never-wait).
    pub async fn new_async(
        context: &Context,
        splines: &(impl AsRef<[Spline<N>]> + ?Sized),
    ) -> Result<Self, GpuError> {
        Self::with_precision_async(context, splines, Precision::F32).await
    }

    /// Uploads splines of one dimension, for shaders that compute in `precision`.
    pub fn with_precision(
        context: &Context,
        splines: &(impl AsRef<[Spline<N>]> + ?Sized),
        precision: Precision,
    ) -> Result<Self, GpuError> {
        block_on(Self::with_precision_async(context, splines, precision))
    }

    /// [`with_precision`](Self::with_precision) without [waiting](super#calls-that-never-wait).
    pub async fn with_precision_async(
        context: &Context,
        splines: &(impl AsRef<[Spline<N>]> + ?Sized),
        precision: Precision,
    ) -> Result<Self, GpuError> {
        Self::of(context, splines.as_ref().to_vec(), precision).await
    }

    async fn of(
        context: &Context,
        splines: Vec<Spline<N>>,
        precision: Precision,
    ) -> Result<Self, GpuError> {
        let upload = move |context: &Context| {
            let encoding = Encoding { precision, origin: origin_and_size(&&splines[..]).0 };
            Ok(Self { resident: Resident::new(context, &&splines[..], encoding)?, splines })
        };
        context.set_up(upload).await
    }

    /// The splines.
    pub fn splines(&self) -> &[Spline<N>] {
        &self.splines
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

    /// [`warm_up`](Self::warm_up) without [waiting](super#calls-that-never-wait).
    pub async fn warm_up_async(&self, batch: &Batch<'_, N>) -> Result<(), GpuError> {
        let splines = self.splines();
        let request = request_of(&batch.job(&splines)?, self.precision())?;
        let kernel = |subject| Kernel::Evaluate(subject, request);
        self.context().in_turns(programs(&self.resident, &kernel)).await.map(drop)
    }

    /// Evaluates a batch and waits for its rows, as [`cpu::evaluate`](crate::cpu::evaluate) does.
    ///
    /// They have the evaluator's precision, whatever the type of `out`.
    pub fn evaluate<P: Point>(&self, batch: &Batch<'_, N>, out: &mut [P]) -> Result<(), GpuError> {
        block_on(self.evaluate_async(batch, out))
    }

    /// [`evaluate`](Self::evaluate) without [waiting](super#calls-that-never-wait).
    pub async fn evaluate_async<P: Point>(
        &self,
        batch: &Batch<'_, N>,
        out: &mut [P],
    ) -> Result<(), GpuError> {
        let (splines, mut out) = (self.splines(), Packed(out));
        let work = evaluate(&self.resident, batch.job(&splines)?, out.scalars());
        self.context().in_turns(work).await
    }

    /// The work that writes a batch's rows, tightly packed, to the start of `out`.
    ///
    /// `out` needs `STORAGE` usage, and may be larger than one binding. Parameters from the host
    /// are checked and uploaded now. It waits only for kernels that are not yet
    /// [warm](Self::warm_up).
    pub fn commands(&self, batch: &Batch<'_, N>, out: &wgpu::Buffer) -> Result<Commands, GpuError> {
        block_on(self.commands_async(batch, out))
    }

    /// [`commands`](Self::commands) without [waiting](super#calls-that-never-wait).
    pub async fn commands_async(
        &self,
        batch: &Batch<'_, N>,
        out: &wgpu::Buffer,
    ) -> Result<Commands, GpuError> {
        let splines = self.splines();
        self.context().in_turns(commands(&self.resident, batch.job(&splines)?, out)).await
    }

    /// Moves the control points of one spline, from index `first` on. Only they are uploaded,
    /// with the queue's next submission.
    pub fn set_control_points<P: Point>(
        &mut self,
        spline: usize,
        first: usize,
        points: &[P],
    ) -> Result<(), GpuError> {
        let missing = SplineError::IndexOutOfRange {
            what: "spline",
            index: spline,
            count: self.splines.len(),
        };
        let moved = self.splines.get_mut(spline).ok_or(missing)?;
        self.resident.encoding.check_range(coordinates_of(points).iter().copied())?;
        moved.set_control_points(first, points)?;
        self.resident.write_points(spline, moved.view(), first..first + points.len())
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

    /// [`shader_library`](Self::shader_library) without [waiting](super#calls-that-never-wait).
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

impl Evaluator<2> {
    /// Compiles and checks the kernels of grid meshes now, so that the first mesh does neither.
    pub fn warm_up_mesh_grid(&self) -> Result<(), GpuError> {
        block_on(self.warm_up_mesh_grid_async())
    }

    /// [`warm_up_mesh_grid`](Self::warm_up_mesh_grid) without [waiting](super#calls-that-never-wait).
    pub async fn warm_up_mesh_grid_async(&self) -> Result<(), GpuError> {
        self.context().in_turns(self.mesher(&self.splines(), [2, 2])).await.map(drop)
    }

    /// Meshes each surface with a grid and reads the mesh back, whatever its size. It is the mesh
    /// of [`cpu::mesh_grid`](crate::cpu::mesh_grid).
    pub fn mesh_grid(&self, sizes: [usize; 2]) -> Result<Mesh, GpuError> {
        block_on(self.mesh_grid_async(sizes))
    }

    /// [`mesh_grid`](Self::mesh_grid) without [waiting](super#calls-that-never-wait).
    pub async fn mesh_grid_async(&self, sizes: [usize; 2]) -> Result<Mesh, GpuError> {
        let work = async { self.mesher(&self.splines(), sizes).await?.read_back().await };
        self.context().in_turns(work).await
    }

    /// The same mesh in vertex and index buffers, which must each fit `max_buffer_size`. It waits
    /// only for kernels that are not yet [warm](Self::warm_up_mesh_grid).
    pub fn mesh_grid_buffers(&self, sizes: [usize; 2]) -> Result<MeshBuffers, GpuError> {
        block_on(self.mesh_grid_buffers_async(sizes))
    }

    /// [`mesh_grid_buffers`](Self::mesh_grid_buffers) without [waiting](super#calls-that-never-wait).
    pub async fn mesh_grid_buffers_async(
        &self,
        sizes: [usize; 2],
    ) -> Result<MeshBuffers, GpuError> {
        let work = async {
            let buffers = self.mesher(&self.splines(), sizes).await?.buffers();
            self.context().confirm(buffers).await
        };
        self.context().in_turns(work).await
    }

    /// The work that writes that mesh's [vertices](crate::mesh::Vertex) into a buffer of yours,
    /// from the index `first_vertex` on. The rest of the buffer stays as it is, so it may be one
    /// in which an engine keeps many meshes.
    ///
    /// `out` needs `STORAGE` usage, and `first_vertex` no alignment. Positions are measured from
    /// [`origin`](Self::origin). The triangles do not depend on the control points, so take them
    /// once from [`cpu::mesh_grid`](crate::cpu::mesh_grid). It waits only for kernels that are not
    /// yet [warm](Self::warm_up_mesh_grid).
    pub fn mesh_grid_vertex_commands(
        &self,
        sizes: [usize; 2],
        out: &wgpu::Buffer,
        first_vertex: u32,
    ) -> Result<Commands, GpuError> {
        block_on(self.mesh_grid_vertex_commands_async(sizes, out, first_vertex))
    }

    /// [`mesh_grid_vertex_commands`](Self::mesh_grid_vertex_commands) without
    /// [waiting](super#calls-that-never-wait).
    pub async fn mesh_grid_vertex_commands_async(
        &self,
        sizes: [usize; 2],
        out: &wgpu::Buffer,
        first_vertex: u32,
    ) -> Result<Commands, GpuError> {
        let work = async {
            let splines = self.splines();
            let commands = self.mesher(&splines, sizes).await?.vertex_commands(out, first_vertex);
            self.context().confirm(commands).await
        };
        self.context().in_turns(work).await
    }

    async fn mesher<'a>(
        &'a self,
        surfaces: &'a dyn Splines,
        sizes: [usize; 2],
    ) -> Result<Mesher<'a>, GpuError> {
        let frame = GridMesh { origin: self.origin(), ..GridMesh::new(surfaces, sizes)? };
        let programs: MeshPrograms = (
            programs(&self.resident, &Kernel::GridVertices).await?,
            program(self.context(), Kernel::GridTriangles).await?,
        );
        Mesher::new(&self.resident, surfaces, frame, programs)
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
    let mut commands = Commands::default();
    let added = rows(resident, job).await?.add_all(out, &mut commands);
    resident.context.confirm(added).await.map(|()| commands)
}

/// Checks a job's parameters, and gets its kernels.
async fn rows<'a>(resident: &'a Resident, job: Job<'a>) -> Result<Rows<'a>, GpuError> {
    let precision = resident.encoding.precision;
    let request = request_of(&job, precision)?;
    if let Sites::Buffer { buffer, count, indexed } = job.sites {
        let row = (job.axes + usize::from(indexed)) * precision.size();
        check_buffer("parameter", buffer, count.saturating_mul(row))?;
    }
    parameters::check(&job, resident.common_domain)?;
    let programs = programs(resident, &|subject| Kernel::Evaluate(subject, request)).await?;
    Rows::new(resident, job, Form::Numbers, programs)
}
