//! A model in a canvas.
//!
//! Places and steps are in the canvas's pixels, from its top left. `view.ts` makes one call at a time.

use deboor::glam::{DVec2, DVec3};
use deboor::gpu::Context;
use deboor::io::summarize_notes;
use deboor::render::{Orbit, Pick, Renderer, Scene, Section, Style};
use deboor::wgpu::{self, CurrentSurfaceTexture as Current, web_sys};
use wasm_bindgen::prelude::*;

use crate::failure::{Failure, Result};
use crate::gpu::Gpu;
use crate::model::Model;
use crate::request::named;
use crate::style::{AXES, StyleFields, ViewpointFields};
use crate::values::{list, object, or_null};

#[wasm_bindgen]
pub struct View {
    context: Context,
    surface: wgpu::Surface<'static>,
    configuration: wgpu::SurfaceConfiguration,
    is_configured: bool,
    renderer: Renderer,
    scene: Scene,
    style: Style,
    orbit: Orbit,
    /// The point of the model that was grabbed.
    pivot: Option<DVec3>,
}

#[wasm_bindgen]
impl View {
    pub async fn open(gpu: &Gpu, canvas: JsValue, model: &Model) -> Result<View> {
        let target = match canvas.dyn_into::<web_sys::OffscreenCanvas>() {
            Ok(canvas) => wgpu::SurfaceTarget::OffscreenCanvas(canvas),
            Err(canvas) => wgpu::SurfaceTarget::Canvas(canvas.unchecked_into()),
        };
        let refused = || Failure::argument("the canvas already has a context that is not WebGPU's");
        let surface = wgpu::Instance::default().create_surface(target).map_err(|_| refused())?;
        let mut configuration =
            surface.get_default_config(&gpu.adapter, 1, 1).ok_or_else(refused)?;
        configuration.alpha_mode = wgpu::CompositeAlphaMode::PreMultiplied;
        let (context, scene) =
            (gpu.context.clone(), Scene::new_async(&gpu.context, &model.model).await?);
        Ok(Self {
            renderer: Renderer::new_async(&context).await?,
            orbit: Orbit::new(scene.camera()),
            context,
            surface,
            configuration,
            is_configured: false,
            scene,
            style: Style::default(),
            pivot: None,
        })
    }

    pub fn notes(&self) -> Vec<String> {
        summarize_notes(&self.scene.notes())
    }

    pub fn bounds(&self) -> Vec<f64> {
        self.scene.bounds().iter().flat_map(DVec3::to_array).collect()
    }

    pub fn resize(&mut self, width: u32, height: u32) {
        let most = self.context.device().limits().max_texture_dimension_2d;
        let size = [width, height].map(|side| side.clamp(1, most));
        self.is_configured &= size == self.size();
        [self.configuration.width, self.configuration.height] = size;
    }

    /// A style that cannot be drawn is refused, and the last one stays.
    #[wasm_bindgen(js_name = setStyle)]
    pub async fn set_style(&mut self, fields: StyleFields) -> Result<()> {
        let (style, size) = (fields.style()?, self.size());
        self.scene.prepare_async(&self.orbit.camera, &style, size).await?;
        self.style = style;
        Ok(())
    }

    #[wasm_bindgen(js_name = setVisible)]
    pub fn set_visible(&self, instances: &[usize], is_visible: bool) -> Result<()> {
        Ok(instances.iter().try_for_each(|&index| self.scene.set_visible(index, is_visible))?)
    }

    /// The point and the normal of a section through the middle, with the camera's side cut away.
    #[wasm_bindgen(js_name = sectionAcross)]
    pub fn section_across(&self, axis: &str) -> Result<Vec<f64>> {
        let [low, high] = self.scene.bounds();
        let section = Section::new(low.midpoint(high), named("the axis", axis, &AXES)?);
        let Section { point, normal, .. } = section.facing(&self.orbit.camera);
        Ok([point, normal].iter().flat_map(DVec3::to_array).collect())
    }

    pub fn look(&mut self, fields: &ViewpointFields) -> Result<()> {
        let camera = fields.viewpoint()?.camera(&self.scene, &self.style, self.size());
        (self.orbit, self.pivot) = (Orbit::new(camera), None);
        Ok(())
    }

    pub fn frame(&mut self) {
        self.orbit.frame(&self.scene, &self.style, self.size());
    }

    #[wasm_bindgen(js_name = setOrthographic)]
    pub fn set_orthographic(&mut self, is_orthographic: bool) {
        self.orbit.camera.orthographic = is_orthographic;
    }

    /// `Camera` in `style.ts`.
    pub fn camera(&self) -> JsValue {
        let camera = &self.orbit.camera;
        object! {
            eye: list(camera.eye().to_array()),
            target: list(camera.target.to_array()),
            up: list(camera.up.to_array()),
            fieldOfView: camera.field_of_view.to_degrees(),
            orthographic: camera.orthographic,
        }
    }

    /// With nothing at that place, a zoom's pivot is as far away as the target, and a turn's is the target.
    pub async fn grab(&mut self, x: f64, y: f64, is_zoom: bool) -> Result<()> {
        let beside_target = self.orbit.camera.ray([x, y], self.size()).0;
        let on_model = self.face_at(x, y).await?.map(|pick| pick.point);
        self.pivot = on_model.or(is_zoom.then_some(beside_target));
        Ok(())
    }

    pub fn release(&mut self) {
        self.pivot = None;
    }

    pub fn turn(&mut self, azimuth: f64, elevation: f64) {
        let radians = DVec2::new(azimuth.to_radians(), elevation.to_radians());
        self.orbit.turn(radians, self.pivot());
    }

    pub fn pan(&mut self, x: f64, y: f64) {
        self.orbit.pan(DVec2::new(x, -y) / f64::from(self.configuration.height), self.pivot());
    }

    pub fn zoom(&mut self, factor: f64) {
        self.orbit.zoom(factor, self.pivot());
    }

    /// `Pick` in `view.ts`.
    pub async fn pick(&mut self, x: f64, y: f64) -> Result<JsValue> {
        let fields = |pick: Pick| {
            object! {
                instance: pick.instance,
                shape: pick.shape,
                point: list(pick.point.to_array()),
                parameters: or_null(pick.parameters.map(list)),
                isOnCap: pick.is_on_cap,
            }
        };
        Ok(or_null(self.face_at(x, y).await?.map(fields)))
    }

    /// `Frame` in `view.ts`, once the device has finished it.
    pub async fn draw(&mut self) -> Result<JsValue> {
        let (camera, style, size) = (self.orbit.camera, self.style, self.size());
        self.scene.prepare_async(&camera, &style, size).await?;
        if !std::mem::replace(&mut self.is_configured, true) {
            self.surface.configure(self.context.device(), &self.configuration);
        }
        // The texture expires at the next await.
        let (Current::Success(target) | Current::Suboptimal(target)) =
            self.surface.get_current_texture()
        else {
            return Err(Failure::new("gpu", "the canvas can no longer be drawn into"));
        };
        let mut encoder = self.context.device().create_command_encoder(&Default::default());
        self.renderer.record(&mut encoder, &target.texture, &self.scene, &camera, &style)?;
        self.context.queue().submit([encoder.finish()]);
        self.context.queue().present(target);
        let statistics = self.scene.statistics_async().await?;
        Ok(object! {
            triangleCount: statistics.triangle_count as f64,
            pixelError: statistics.coarsening * style.pixel_error,
        })
    }
}

impl View {
    fn size(&self) -> [u32; 2] {
        [self.configuration.width, self.configuration.height]
    }

    fn pivot(&self) -> DVec3 {
        self.pivot.unwrap_or(self.orbit.camera.target)
    }

    async fn face_at(&mut self, x: f64, y: f64) -> Result<Option<Pick>> {
        let (size, place) = (self.size(), DVec2::new(x, y));
        if !(place.cmpge(DVec2::ZERO) & place.cmplt(size.map(f64::from).into())).all() {
            return Ok(None);
        }
        let (camera, pixel) = (&self.orbit.camera, place.as_uvec2().into());
        Ok(self.renderer.pick_async(&self.scene, camera, &self.style, size, pixel).await?)
    }
}
