//! What is under a pixel.

use glam::{DAffine3, DVec2, DVec3, UVec2};

use super::layer::{ON_CAP, PICK_FORMAT};
use super::shot::Shot;
use super::{Renderer, texture};
use crate::gpu::block_on;
use crate::model::Geometry;
use crate::render::error::require;
use crate::render::{Camera, RenderError, Scene, Style};
use crate::{Surface, SurfaceInversion, SurfaceProbe};

/// The steps from the mesh to the surface. Each squares the error.
const STEPS: usize = 4;
/// The mesh is followed along the ray for at most so many pixels. A ray that grazes it may miss the surface.
const MAX_TRAVEL: f64 = 16.0;

/// The face under a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pick {
    /// The index of its instance in the model.
    pub instance: usize,
    /// The index of its shape in the model. On a cap, that of the first face behind it.
    pub shape: usize,
    /// The parameters of the point on the face's surface. There are none on a cap, on a volume, or
    /// on a face that is only triangles.
    pub parameters: Option<[f64; 2]>,
    /// The point, in the model's coordinates. With parameters, it is on the exact surface.
    pub point: DVec3,
    /// Whether it is on the cap where a section cuts a solid.
    pub is_on_cap: bool,
}

impl Renderer {
    /// The nearest face under the middle of a pixel, counted from the top left of a picture of `size`.
    /// It draws that one pixel, and waits for it.
    ///
    /// ```
    /// use deboor::render::{Renderer, Scene, Style};
    /// use deboor::{Surface, gpu::Context, model::Model};
    ///
    /// let context = Context::request()?;
    /// let scene = Scene::new(&context, &Model::from_iter([Surface::sphere(2.0)?]))?;
    /// let (mut renderer, camera, style) = (Renderer::new(&context)?, scene.camera(), Style::default());
    /// let pick = renderer.pick(&scene, &camera, &style, [300, 300], [170, 120])?.unwrap();
    /// assert!((pick.point.length() - 2.0).abs() < 1e-12);
    /// assert_eq!(renderer.pick(&scene, &camera, &style, [300, 300], [0, 0])?, None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[doc(alias = "hit test", alias = "raycast")]
    pub fn pick(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        style: &Style,
        size: [u32; 2],
        pixel: [u32; 2],
    ) -> Result<Option<Pick>, RenderError> {
        block_on(self.pick_async(scene, camera, style, size, pixel))
    }

    /// [`pick`](Self::pick) without [waiting](crate::gpu#calls-that-never-wait).
    pub async fn pick_async(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        style: &Style,
        size: [u32; 2],
        pixel: [u32; 2],
    ) -> Result<Option<Pick>, RenderError> {
        self.check_device(scene)?;
        require(UVec2::from(pixel).cmplt(size.into()).all(), "the pixel", "inside the picture")?;
        let (shot, context) = (Shot::new(scene, camera, style, size.into())?, self.context.clone());
        self.pipelines.warm_up(&context, shot.draws(PICK_FORMAT).collect()).await?;
        let read = async {
            let target = context.guarded(|| Ok(texture(&context, UVec2::ONE, PICK_FORMAT, 1)))?;
            let first = |mut rows: std::slice::ChunksExact<'_, u8>| {
                rows.next().map(|row| bytemuck::pod_read_unaligned(&row[..size_of::<[u32; 4]>()]))
            };
            self.read_tile(&shot, (&target, pixel.into()), first).await
        };
        let ray = shot.camera.ray(pixel.map(|index| f64::from(index) + 0.5), size);
        let travel =
            MAX_TRAVEL * style.pixel_error.max(1.0) * shot.camera.height() / f64::from(size[1]);
        Ok(context.in_turns(read).await?.and_then(|words| decode(&shot, words, ray, travel)))
    }
}

/// From what `pick.wgsl` wrote, for a ray in the scene's coordinates.
fn decode(
    shot: &Shot<'_>,
    [instance, shape, uv, height]: [u32; 4],
    ray: (DVec3, DVec3),
    travel: f64,
) -> Option<Pick> {
    let (instance, is_on_cap) = (instance.checked_sub(1)? as usize, shape & ON_CAP != 0);
    let (shape, space) = ((shape & !ON_CAP) as usize, shot.scene.shared.space);
    let at_depth = shot.camera.axes().z_axis.extend(-f64::from(f32::from_bits(height)));
    let plane = shot.section.filter(|_| is_on_cap).unwrap_or(at_depth);
    let on_mesh = ray.0 - ray.1 * plane.dot(ray.0.extend(1.0)) / plane.truncate().dot(ray.1);
    let point = space.outward().transform_point3(on_mesh);
    let mut pick = Pick { instance, shape, parameters: None, point, is_on_cap };
    if let Geometry::Face(face) = &shot.scene.model().shapes().get(shape)?.geometry
        && !is_on_cap
    {
        let (transform, domain) = (shot.scene.transform_of(instance)?, face.surface.domain_box());
        let guess = domain.low
            + domain.size() * DVec2::from([uv as u16, (uv >> 16) as u16].map(f64::from)) / 65535.0;
        let (at, point) =
            intersect(&face.surface, space.after(transform), (on_mesh, ray.1), guess, travel);
        (pick.parameters, pick.point) = (Some(at.to_array()), transform.transform_point3(point));
    }
    Some(pick)
}

/// Where a ray that starts near a surface meets it, or else the point nearest to its start.
fn intersect(
    surface: &Surface,
    placement: DAffine3,
    (start, direction): (DVec3, DVec3),
    guess: DVec2,
    most: f64,
) -> (DVec2, DVec3) {
    let (probe, inward) = (&SurfaceProbe::new(surface), placement.inverse());
    let (start, direction) = (inward.transform_point3(start), inward.transform_vector3(direction));
    let inversion = SurfaceInversion {
        probe,
        window: surface.domain_box(),
        is_periodic: [false; 2],
        resolution: 0.0,
    };
    let mut foot = inversion.foot(start, guess);
    for _ in 0..STEPS {
        let normal = probe.normal(foot.at);
        let travel = (foot.point - start).dot(normal) / direction.dot(normal);
        if travel.abs() <= most {
            foot = inversion.foot(start + travel * direction, foot.at);
        }
    }
    (foot.at, foot.point)
}
