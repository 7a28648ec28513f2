//! A scene as one camera sees it, in the terms of the shaders.

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec2, DVec3, DVec4, Mat4, UVec2, Vec2, Vec3, Vec4};

use super::draws::Contents;
use super::layer::Draw;
use crate::render::{Camera, Mode, RenderError, Scene, Style, View};

/// Lines have their nominal width in pictures up to this size, and grow with larger ones.
const NOMINAL_SIZE: f64 = 1100.0;
/// The default radius of curvature with a color of half strength, in the scene's coordinates.
const CURVATURE_RADIUS: f64 = 1.0 / 3.0;
/// A section lies this far into what is kept, in the scene's coordinates, so that a face in its plane
/// is cut away as a whole.
const SECTION_INSET: f64 = 1e-6;
/// Stripes and curvature would show the triangles of a mesh that only just meets the error, as if
/// they were flaws of the model. So they halve it this often, if there is room.
const HALVINGS_FOR_ANALYSIS: u32 = 4;

/// `Look` in `look.wgsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Look {
    pub clip_from_scene: Mat4,
    pub axes: [Vec4; 3],
    pub eye: Vec4,
    pub top: Vec4,
    pub bottom: Vec4,
    pub backdrop: Vec4,
    pub section: Vec4,
    pub size: Vec2,
    pub corner: Vec2,
    pub pixel: f32,
    pub line_scale: f32,
    pub iso_curves: f32,
    pub curvature_radius: f32,
}

pub struct Shot<'a> {
    pub scene: &'a Scene,
    pub style: &'a Style,
    /// In the scene's coordinates, as is the plane above which all is cut away.
    pub camera: Camera,
    pub section: Option<DVec4>,
    clip_from_scene: DMat4,
    size: UVec2,
}

impl<'a> Shot<'a> {
    pub fn new(
        scene: &'a Scene,
        camera: &Camera,
        style: &'a Style,
        size: UVec2,
    ) -> Result<Self, RenderError> {
        let camera = scene.shared.space.camera_in_scene(camera);
        camera.check()?;
        style.check()?;
        let aspect = f64::from(size.x) / f64::from(size.y);
        let clip_from_scene = camera.clip_from_world(aspect, scene.reach(style));
        let section = style.section.map(|section| {
            let normal = section.normal.normalize();
            normal.extend(SECTION_INSET - normal.dot(scene.shared.space.inside(section.point)))
        });
        Ok(Self { scene, style, camera, section, clip_from_scene, size })
    }

    /// Sets the view of the whole picture, for the queue's next submission.
    pub fn set_view(&self) -> Result<(), RenderError> {
        let view = View::new(self.clip_from_scene, self.size.into());
        let view = view.pixel_error(self.style.pixel_error).edges(self.style.drawn_edges());
        let is_analysis = matches!(self.style.mode, Mode::Curvature | Mode::Gaussian | Mode::Zebra);
        let view = view.finer(if is_analysis { HALVINGS_FOR_ANALYSIS } else { 0 });
        self.scene.shared.tessellator.set_view_from(&view, DVec3::ZERO)
    }

    /// Records the meshing for that view.
    pub fn tessellate(&self, encoder: &mut wgpu::CommandEncoder) {
        self.scene.shared.tessellator.record(encoder);
    }

    /// What is drawn into a target of a format, in order.
    pub fn draws(&self, format: wgpu::TextureFormat) -> impl Iterator<Item = Draw> + Clone + use<> {
        let shared = &self.scene.shared;
        let contents = Contents {
            features: shared.features,
            has_proxies: shared.tessellator.proxies().is_some(),
            has_nets: self.scene.control_nets.is_some(),
            sees_section: self.section.is_some_and(|plane| plane.dot(self.eye()) > 0.0),
        };
        contents.draws(self.style, format)
    }

    /// Where the camera is or, with w = 0, the direction towards it.
    fn eye(&self) -> DVec4 {
        let camera = &self.camera;
        if camera.orthographic {
            camera.axes().z_axis.extend(0.0)
        } else {
            camera.eye().extend(1.0)
        }
    }

    /// For a target that holds the pixels of the picture from `corner` on.
    pub fn look(&self, corner: UVec2, target: UVec2) -> Look {
        let (camera, whole, part) = (&self.camera, self.size.as_dvec2(), target.as_dvec2());
        let (start, end) = (corner.as_dvec2() / whole, (corner + target).as_dvec2() / whole);
        let middle = (start + end - 1.0) * DVec2::new(1.0, -1.0);
        let crop = DMat4::from_scale((whole / part).extend(1.0))
            * DMat4::from_translation(-middle.extend(0.0));
        let [top, bottom] = self.style.background.unwrap_or_default().map(Vec3::from);
        let (axes, w) = (camera.axes(), if camera.orthographic { 1.0 } else { camera.distance });
        let radius =
            self.style.curvature_radius.map(|radius| radius / self.scene.shared.space.radius);
        Look {
            clip_from_scene: (crop * self.clip_from_scene).as_mat4(),
            axes: [0, 1, 2].map(|axis| axes.col(axis).as_vec3().extend(0.0)),
            eye: self.eye().as_vec4(),
            top: top.lerp(bottom, start.y as f32).extend(1.0),
            bottom: top.lerp(bottom, end.y as f32).extend(1.0),
            backdrop: top.midpoint(bottom).extend(self.style.background.is_some().into()),
            section: self.section.unwrap_or_default().as_vec4(),
            size: target.as_vec2(),
            corner: corner.as_vec2(),
            pixel: (camera.height() / (w * whole.y)) as f32,
            line_scale: (whole.element_product().sqrt() / NOMINAL_SIZE).max(1.0) as f32,
            iso_curves: self.style.iso_curves as f32,
            curvature_radius: radius.unwrap_or(CURVATURE_RADIUS) as f32,
        }
    }
}
