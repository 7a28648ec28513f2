//! Making a tessellator: its cells, and its kernels, compiled and checked on first use.

use glam::DVec3;

use super::control_net::kernels::{NetKernels, NetStage};
use super::instances::Instances;
use super::kernels::{Kernels, STAGES, Stage, Variant};
use super::options::{Shapes, TessellatorOptions};
use super::specimen::Specimen;
use super::{Tessellator, control_net, known_answer};
use crate::Surface;
use crate::gpu::{Checked, Context, GpuError, block_on};
use crate::model::Model;
use crate::render::cells::{Cells, Features, Limits, ModelCells};
use crate::render::space::Space;
use crate::render::{RenderError, device};
use crate::spatial::Aabb;

/// The slots for the cells of instances, unless the parts have more cells than this between them.
const DEFAULT_SLOTS: usize = 1 << 18;
/// With a chosen capacity, a slot has this many of its triangles.
const TRIANGLES_PER_SLOT: usize = 4;

/// What else comes of preparing a model.
pub struct Prepared {
    pub model: Model,
    pub space: Space,
    /// A few points that stand for each part's extent, where it lies within 1 of zero.
    pub outlines: Vec<Vec<DVec3>>,
    pub features: Features,
}

impl Tessellator {
    /// Uploads surfaces, with room for a million triangles and 16 more for each patch, or what
    /// [`TessellatorOptions`] describe.
    pub fn new<'a>(
        context: &Context,
        options: impl Into<TessellatorOptions<'a>>,
    ) -> Result<Self, RenderError> {
        block_on(Self::new_async(context, options))
    }

    /// [`new`](Self::new) without [waiting](crate::gpu#calls-that-never-wait).
    pub async fn new_async<'a>(
        context: &Context,
        options: impl Into<TessellatorOptions<'a>>,
    ) -> Result<Self, RenderError> {
        let TessellatorOptions { shapes, triangles } = options.into();
        match shapes {
            Shapes::Surfaces(surfaces) => {
                Self::of_surfaces(context, surfaces.to_vec(), triangles).await
            }
            Shapes::Model(model) => {
                Ok(Self::of_model(context, model.clone(), Space::near, triangles).await?.0)
            }
        }
    }

    /// Uploads surfaces, with a [capacity](TessellatorOptions::capacity) of about so many triangles.
    pub fn with_capacity(
        context: &Context,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
        triangles: usize,
    ) -> Result<Self, RenderError> {
        Self::new(context, TessellatorOptions::surfaces(surfaces).capacity(triangles))
    }

    /// Uploads a model: whole and trimmed faces, curves, colors and instances, with room for a million
    /// triangles and 16 more for each of their cells.
    ///
    /// Its vertices are [`ModelVertex`](crate::render::ModelVertex), in the model's coordinates less the
    /// [`origin`](Self::origin). Closed shells stay closed in every view. Draw its
    /// [`proxies`](Self::proxies) too, if it has any.
    ///
    /// ```
    /// use deboor::glam::{DAffine3, DVec3, dcamera::rh::{proj::directx, view}};
    /// use deboor::render::{Edges, Tessellator, View};
    /// use deboor::{demo, gpu::Context};
    ///
    /// let context = Context::request()?;
    /// let plate = Tessellator::from_model(&context, &demo::model("plate").unwrap())?;
    /// plate.set_transform(0, DAffine3::from_rotation_z(0.3))?;
    ///
    /// let camera = directx::perspective(0.6, 4.0 / 3.0, 0.1, 100.0)
    ///     * view::look_at_mat4(DVec3::new(0.0, -4.0, 3.0), DVec3::ZERO, DVec3::Z);
    /// plate.set_view(&View::new(camera, [800, 600]).edges(Edges::All))?;
    /// let mut encoder = context.device().create_command_encoder(&Default::default());
    /// plate.record(&mut encoder);
    /// // In a render pass: `plate.draw(&mut pass)`, and `plate.draw_segments(&mut pass)`.
    /// context.queue().submit([encoder.finish()]);
    /// assert!(plate.statistics()?.segment_count > 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_model(context: &Context, model: &Model) -> Result<Self, RenderError> {
        Self::new(context, TessellatorOptions::model(model))
    }

    async fn of_surfaces(
        context: &Context,
        surfaces: Vec<Surface>,
        triangles: Option<usize>,
    ) -> Result<Self, RenderError> {
        let encode = move |context: &Context| Cells::of_surfaces(surfaces, Limits::of(context));
        let (cells, patches, space, loose_count) = context.set_up(encode).await?;
        let is_cubic = cells.is_cubic;
        let source = move |stage: NetStage| stage.source(is_cubic);
        let check = || control_net::known_answer::checked(context, is_cubic, source);
        let checked = context.extension::<Checked<bool, NetKernels>>();
        Ok(Self {
            patches,
            net_kernels: Some(checked.get(is_cubic, check).await?),
            loose_count,
            ..Self::of_cells(context, (cells, space), triangles, false).await?
        })
    }

    /// `coordinates` chooses those of the vertices, given the model's bounds.
    pub(in crate::render) async fn of_model(
        context: &Context,
        model: Model,
        coordinates: fn(Aabb) -> Result<Space, RenderError>,
        triangles: Option<usize>,
    ) -> Result<(Self, Prepared), RenderError> {
        let slots = triangles.map_or(DEFAULT_SLOTS, |triangles| triangles / TRIANGLES_PER_SLOT);
        let encode = move |context: &Context| {
            ModelCells::new(&model, coordinates, slots, Limits::of(context))
                .map(|made| (made, model))
        };
        let ((ModelCells { cells, parts, outlines, features, notes }, space), model) =
            context.set_up(encode).await?;
        let bare = Self::of_cells(context, (cells, space), triangles, true).await?;
        let tessellator = Self { instances: Instances::new(&model, parts), notes, ..bare };
        Ok((tessellator, Prepared { model, space, outlines, features }))
    }

    async fn of_cells(
        context: &Context,
        (cells, space): (Cells, Space),
        triangles: Option<usize>,
        is_model: bool,
    ) -> Result<Self, RenderError> {
        let variant = Variant::of(&cells, is_model);
        let check = || checked(context, variant, move |stage| variant.source(stage));
        let kernels = context.extension::<Checked<Variant, Kernels>>().get(variant, check).await?;
        let upload = move |context: &Context| {
            Self::with_kernels(context, (&cells, space), triangles, variant, &kernels)
        };
        context.set_up(upload).await
    }
}

pub async fn checked(
    context: &Context,
    variant: Variant,
    source: impl Fn(&Stage) -> String + Send + Sync + 'static,
) -> Result<Kernels, GpuError> {
    let compile = move |context: &Context| {
        let make = |stage: &Stage| context.compute_pipeline(stage.name, source(stage));
        device::compile_each(context, &STAGES, make)
    };
    let specimen =
        context.set_up(move |context| Specimen::new(variant, Limits::of(context))).await?;
    let work = async {
        let kernels: Kernels = context.compile(compile).await??;
        known_answer::check(context, &specimen, &kernels).await.map(|()| kernels)
    };
    context.in_turns(work).await
}
