//! Styles and viewpoints from JavaScript's objects.

use deboor::glam::DVec3;
use deboor::render::{Edges, Mode, Section, Style, Viewpoint};
use wasm_bindgen::prelude::*;

use crate::failure::Result;
use crate::request::named;

#[wasm_bindgen]
extern "C" {
    /// What `nativeStyle` in `style.ts` makes.
    pub type StyleFields;
    #[wasm_bindgen(method, getter)]
    fn mode(this: &StyleFields) -> String;
    #[wasm_bindgen(method, getter)]
    fn edges(this: &StyleFields) -> String;
    #[wasm_bindgen(method, getter, js_name = controlNet)]
    fn control_net(this: &StyleFields) -> bool;
    #[wasm_bindgen(method, getter, js_name = isoCurves)]
    fn iso_curves(this: &StyleFields) -> u32;
    #[wasm_bindgen(method, getter, js_name = pixelError)]
    fn pixel_error(this: &StyleFields) -> f64;
    /// No numbers for a transparent one, and three for a color.
    #[wasm_bindgen(method, getter)]
    fn background(this: &StyleFields) -> Option<Vec<f32>>;
    /// A point and a normal.
    #[wasm_bindgen(method, getter)]
    fn section(this: &StyleFields) -> Option<Vec<f64>>;

    /// What `nativeViewpoint` in `style.ts` makes. Angles are in degrees.
    pub type ViewpointFields;
    #[wasm_bindgen(method, getter)]
    fn azimuth(this: &ViewpointFields) -> Option<f64>;
    #[wasm_bindgen(method, getter)]
    fn elevation(this: &ViewpointFields) -> Option<f64>;
    #[wasm_bindgen(method, getter)]
    fn zoom(this: &ViewpointFields) -> f64;
    #[wasm_bindgen(method, getter)]
    fn target(this: &ViewpointFields) -> Option<Vec<f64>>;
    #[wasm_bindgen(method, getter)]
    fn up(this: &ViewpointFields) -> String;
    #[wasm_bindgen(method, getter)]
    fn orthographic(this: &ViewpointFields) -> bool;
}

const MODES: [(&str, Mode); 6] = [
    ("shaded", Mode::Shaded),
    ("wireframe", Mode::Wireframe),
    ("normal", Mode::Normal),
    ("curvature", Mode::Curvature),
    ("gaussian", Mode::Gaussian),
    ("zebra", Mode::Zebra),
];
const EDGES: [(&str, Edges); 3] =
    [("auto", Edges::Auto), ("all", Edges::All), ("none", Edges::None)];
pub const AXES: [(&str, DVec3); 3] = [("x", DVec3::X), ("y", DVec3::Y), ("z", DVec3::Z)];

impl StyleFields {
    pub fn style(&self) -> Result<Style> {
        let mut style = Style::default();
        style.mode = named("mode", &self.mode(), &MODES)?;
        style.edges = named("edges", &self.edges(), &EDGES)?;
        (style.control_net, style.iso_curves) = (self.control_net(), self.iso_curves());
        style.pixel_error = self.pixel_error();
        if let Some(levels) = self.background() {
            style.background = levels.try_into().ok().map(|color| [color; 2]);
        }
        let plane =
            |six: Vec<f64>| Section::new(DVec3::from_slice(&six), DVec3::from_slice(&six[3..]));
        style.section = self.section().map(plane);
        Ok(style)
    }
}

impl ViewpointFields {
    pub fn viewpoint(&self) -> Result<Viewpoint> {
        let mut viewpoint = Viewpoint::default();
        viewpoint.azimuth = self.azimuth().map(f64::to_radians);
        viewpoint.elevation = self.elevation().map(f64::to_radians);
        viewpoint.target = self.target().map(|point| DVec3::from_slice(&point));
        viewpoint.up = named("up", &self.up(), &AXES)?;
        (viewpoint.zoom, viewpoint.orthographic) = (self.zoom(), self.orthographic());
        Ok(viewpoint)
    }
}
