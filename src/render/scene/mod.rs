//! A model on the GPU.

mod nets;

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use glam::{DAffine3, DVec3};

pub(super) use self::nets::Nets;
use super::cells::Features;
use super::outline::{outline, placed};
use super::space::Space;
use super::tessellator::proxies::fetching_layout;
use super::tessellator::set_up::Prepared;
use super::{Camera, RenderError, Statistics, Style, Tessellator, device};
use crate::gpu::{Context, block_on};
use crate::model::Model;
use crate::spatial::Aabb;
use crate::tessellate::{Note, magnification};

/// A model thinner than this fraction of its size is flat, and is best seen face on.
const FLAT: f64 = 1e-6;
/// A model lower than this fraction of its width shows more of itself from a steep angle.
const LOW: f64 = 0.5;
const STEEP: f64 = 42f64.to_radians();
/// Room in depth around the model, for lines that are lifted off it and their halos.
const DEPTH_ROOM: f64 = 1.25;

/// A model on the GPU, ready for a [`Renderer`](super::Renderer).
///
/// Its faces, edges and curves are meshed for each frame by a [`Tessellator`], so the host does no
/// meshing once it is made. A volume shows its boundary.
///
/// Clones are cheap. They share their buffers, and so where instances stand and which are hidden.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(super) context: Context,
    pub(super) shared: Arc<Shared>,
    /// With the number of changes to instances that they show.
    pub(super) control_nets: Option<(Nets, u64)>,
}

#[derive(Debug)]
pub struct Shared {
    pub model: Model,
    pub space: Space,
    pub features: Features,
    pub tessellator: Tessellator,
    /// The vertices with the triangles, and with the segments, for shaders that fetch them.
    pub written: [wgpu::BindGroup; 2],
    outline: Vec<DVec3>,
    net_outline: OnceLock<Vec<DVec3>>,
    poses: Mutex<Poses>,
}

#[derive(Debug)]
struct Poses {
    /// The transform of each instance, and whether it is shown.
    instances: Vec<(DAffine3, bool)>,
    /// How far from zero any has been.
    reach: f64,
    changes: u64,
}

impl Scene {
    /// Uploads a model.
    pub fn new(context: &Context, model: &Model) -> Result<Self, RenderError> {
        block_on(Self::new_async(context, model))
    }

    /// [`new`](Self::new) without [waiting](crate::gpu#calls-that-never-wait).
    pub async fn new_async(context: &Context, model: &Model) -> Result<Self, RenderError> {
        let around = |bounds| Ok(Space::around(bounds));
        let (tessellator, prepared) =
            Tessellator::of_model(context, model.clone(), around, None).await?;
        context.set_up(|context| Self::around(context, tessellator, prepared)).await
    }

    fn around(
        context: &Context,
        tessellator: Tessellator,
        prepared: Prepared,
    ) -> Result<Self, RenderError> {
        let Prepared { model, space, outlines, features } = prepared;
        let mut places = vec![Vec::new(); outlines.len()];
        for (index, instance) in model.instances().iter().enumerate() {
            places[instance.part].push(tessellator.placement(index, instance.transform)?);
        }
        let outline = outline(
            outlines.iter().zip(places).flat_map(|(own, all)| placed(own, all.into_iter())),
        );
        let instances =
            model.instances().iter().map(|instance| (instance.transform, true)).collect();
        let poses = Mutex::new(Poses { instances, reach: 1.0, changes: 0 });
        let written = context.guarded(|| {
            let (layout, vertices) = (fetching_layout(context, 2), tessellator.vertices());
            let group =
                |indices| device::bind_group(context, &layout, &[(0, vertices), (1, indices)]);
            Ok([tessellator.indices(), tessellator.segments()].map(group))
        })?;
        let net_outline = OnceLock::new();
        let shared =
            Shared { model, space, features, tessellator, written, outline, net_outline, poses };
        Ok(Self { context: context.clone(), shared: Arc::new(shared), control_nets: None })
    }

    /// The model, as it was given.
    pub fn model(&self) -> &Model {
        &self.shared.model
    }

    /// The shapes that are left out or fall short, in the model's order.
    pub fn notes(&self) -> Vec<Note> {
        self.shared.tessellator.notes().to_vec()
    }

    /// Gives an instance a new transform from its part's coordinates to the model's, and uploads only
    /// that. Cameras still [frame](Self::framed) the model as it was given.
    #[doc(alias = "move")]
    pub fn set_transform(&self, instance: usize, transform: DAffine3) -> Result<(), RenderError> {
        let (mut poses, tessellator) = (self.poses(), &self.shared.tessellator);
        tessellator.set_transform(instance, transform)?;
        let place = tessellator.placement(instance, transform)?;
        poses.reach = poses.reach.max(place.translation.length() + magnification(place.matrix3));
        (poses.instances[instance].0, poses.changes) = (transform, poses.changes + 1);
        Ok(())
    }

    /// Shows or hides an instance, and uploads only that.
    #[doc(alias = "hide")]
    pub fn set_visible(&self, instance: usize, is_visible: bool) -> Result<(), RenderError> {
        let mut poses = self.poses();
        self.shared.tessellator.set_visible(instance, is_visible)?;
        (poses.instances[instance].1, poses.changes) = (is_visible, poses.changes + 1);
        Ok(())
    }

    /// The lowest and highest x, y and z of what is drawn, to about half a percent of its size.
    pub fn bounds(&self) -> [DVec3; 2] {
        let bounds: Aabb = self.shared.outline.iter().copied().collect();
        bounds.transformed(self.shared.space.outward()).corners()
    }

    /// A camera that frames the model in a square: from above and to one side, or face on if the
    /// model lies in a plane of the axes.
    pub fn camera(&self) -> Camera {
        let Aabb { low, high } = self.shared.outline.iter().copied().collect();
        let mut camera = Camera::default();
        if (high - low).z < LOW * (high - low).truncate().min_element() {
            camera.elevation = STEEP;
        }
        let is_flat = (high - low).to_array().map(|size| size <= FLAT);
        let faces = [DVec3::X, DVec3::NEG_Y, DVec3::Z];
        if let Some(axis) = is_flat.iter().rposition(|&is_flat| is_flat) {
            camera.set_eye(faces[axis]);
            camera.orthographic = true;
        }
        self.framed(camera, &Style::default(), [1, 1])
    }

    /// The camera with its target and distance changed so that the model fills a picture.
    pub fn framed(&self, camera: Camera, style: &Style, [width, height]: [u32; 2]) -> Camera {
        let aspect = f64::from(width.max(1)) / f64::from(height.max(1));
        self.shared.space.camera_in_model(&camera.fitted(self.outline(style), aspect))
    }

    /// Makes the control nets, if the style shows them and the scene lacks them or instances have
    /// changed since. Nothing else ever needs preparing.
    pub fn prepare(
        &mut self,
        camera: &Camera,
        style: &Style,
        size: [u32; 2],
    ) -> Result<(), RenderError> {
        block_on(self.prepare_async(camera, style, size))
    }

    /// [`prepare`](Self::prepare) without [waiting](crate::gpu#calls-that-never-wait).
    pub async fn prepare_async(
        &mut self,
        camera: &Camera,
        style: &Style,
        size: [u32; 2],
    ) -> Result<(), RenderError> {
        camera.check()?;
        style.check()?;
        if !self.is_prepared(camera, style, size) {
            let (shared, instances, changes) = {
                let poses = self.poses();
                (self.shared.clone(), poses.instances.clone(), poses.changes)
            };
            let make = move |context: &Context| {
                let poses = shared
                    .model
                    .instances()
                    .iter()
                    .zip(instances)
                    .filter(|(_, (_, is_shown))| *is_shown);
                let places =
                    poses.map(|(own, (transform, _))| (own.part, shared.space.after(transform)));
                Nets::new(context, &shared.model, &places.collect::<Vec<_>>())
            };
            self.control_nets = Some((self.context.set_up(make).await?, changes));
        }
        Ok(())
    }

    /// Whether [`prepare`](Self::prepare) would have nothing to do.
    pub fn is_prepared(&self, _camera: &Camera, style: &Style, _size: [u32; 2]) -> bool {
        !style.control_net
            || self.control_nets.as_ref().is_some_and(|(_, shown)| *shown == self.poses().changes)
    }

    /// Waits for the last submitted frame, and reads what it came to.
    pub fn statistics(&self) -> Result<Statistics, RenderError> {
        self.shared.tessellator.statistics()
    }

    /// [`statistics`](Self::statistics) without [waiting](crate::gpu#calls-that-never-wait).
    pub async fn statistics_async(&self) -> Result<Statistics, RenderError> {
        self.shared.tessellator.statistics_async().await
    }

    /// [`statistics`](Self::statistics) through a callback: `receive` is called during a later
    /// submission or poll of the device.
    pub fn request_statistics(
        &self,
        receive: impl FnOnce(Result<Statistics, RenderError>) + Send + 'static,
    ) -> Result<(), RenderError> {
        self.shared.tessellator.request_statistics(receive)
    }

    /// The dispatches of a frame, which are the same for any model.
    pub fn dispatch_count(&self) -> usize {
        self.shared.tessellator.dispatch_count()
    }

    /// The size of its buffers, in bytes, without the control nets.
    pub fn buffer_bytes(&self) -> u64 {
        self.shared.tessellator.buffer_bytes()
    }

    fn poses(&self) -> MutexGuard<'_, Poses> {
        self.shared.poses.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn transform_of(&self, instance: usize) -> Option<DAffine3> {
        Some(self.poses().instances.get(instance)?.0)
    }

    fn outline(&self, style: &Style) -> &[DVec3] {
        let Shared { model, space, outline: plain, net_outline, .. } = &*self.shared;
        let of_nets = || {
            let places = model.instances().iter().map(|own| (own.part, space.after(own.transform)));
            outline(
                nets::control_points(model, &places.collect::<Vec<_>>())
                    .chain(plain.iter().copied()),
            )
        };
        if style.control_net { net_outline.get_or_init(of_nets) } else { plain }
    }

    /// How far from zero anything is drawn. Trimmed faces' control nets may leave the bounds.
    pub(super) fn reach(&self, style: &Style) -> f64 {
        let farthest = self.outline(style).iter().map(|point| point.length());
        DEPTH_ROOM * farthest.fold(self.poses().reach, f64::max)
    }
}
