//! Pictures of models.

use std::sync::Mutex;

use deboor::gpu::Context;
use deboor::io::summarize_notes;
use deboor::model::Color;
use deboor::render::{Edges, Mode, Picture, Renderer, Scene, Section, Style, Viewpoint};
use numpy::{IntoPyArray, PyReadonlyArrayDyn};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::choice;
use crate::device::Placement;
use crate::failure::{Failure, Result};
use crate::model::Model;
use crate::splines::Array;
use crate::threads::{lock, run_borrowing};

/// The last renderer, which keeps its pipelines. Whoever draws takes it out, and puts it back.
static RENDERER: Mutex<Option<(Context, Renderer)>> = Mutex::new(None);

/// The keywords of `render`, as `_image.py` has checked them.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    size: [u32; 2],
    mode: String,
    edges: String,
    control_net: bool,
    iso_curves: u32,
    /// With neither of these two, it is the studio's.
    background: Option<Color>,
    transparent: bool,
    section: Option<[[f64; 3]; 2]>,
    azimuth: Option<f64>,
    elevation: Option<f64>,
    zoom: f64,
    target: Option<[f64; 3]>,
    eye: Option<[f64; 3]>,
    up: [f64; 3],
    orthographic: bool,
}

impl Options {
    fn style(&self) -> Result<Style> {
        let modes = [
            ("shaded", Mode::Shaded),
            ("wireframe", Mode::Wireframe),
            ("normal", Mode::Normal),
            ("curvature", Mode::Curvature),
            ("gaussian", Mode::Gaussian),
            ("zebra", Mode::Zebra),
        ];
        let edges = [("auto", Edges::Auto), ("all", Edges::All), ("none", Edges::None)];
        let mut style = Style::default();
        style.mode = choice("mode", &self.mode, &modes)?;
        style.edges = choice("edges", &self.edges, &edges)?;
        (style.control_net, style.iso_curves) = (self.control_net, self.iso_curves);
        let background = self.background.map(|color| [color; 2]).or(style.background);
        style.background = background.filter(|_| !self.transparent);
        style.section = self.section.map(|[at, normal]| Section::new(at.into(), normal.into()));
        Ok(style)
    }

    fn viewpoint(&self) -> Viewpoint {
        let mut viewpoint = Viewpoint::default();
        (viewpoint.azimuth, viewpoint.elevation) = (self.azimuth, self.elevation);
        (viewpoint.target, viewpoint.eye) = (self.target.map(Into::into), self.eye.map(Into::into));
        (viewpoint.zoom, viewpoint.up) = (self.zoom, self.up.into());
        viewpoint.orthographic = self.orthographic;
        viewpoint
    }
}

/// The pixels, and notes about what falls short in them.
#[pyfunction]
pub fn render<'py>(
    py: Python<'py>,
    model: &Model,
    options: Options,
    device: &str,
) -> Result<(Array<'py, u8>, Vec<String>)> {
    Picture::check_size(options.size)?;
    let style = options.style()?;
    let placement = Placement::new(device)?;
    let (picture, notes) = run_borrowing(py, |stop| {
        let context = placement.context()?;
        let mut scene = Scene::new(&context, &model.0)?;
        stop.check()?;
        let camera = options.viewpoint().camera(&scene, &style, options.size);
        let kept = lock(&RENDERER).take().filter(|(owner, _)| *owner == context);
        let mut renderer = kept.map_or_else(|| Renderer::new(&context), |(_, kept)| Ok(kept))?;
        let picture = renderer.picture(&mut scene, &camera, &style, options.size);
        *lock(&RENDERER) = Some((context.clone(), renderer));
        let (picture, mut notes) = (picture?, summarize_notes(&scene.notes()));
        if scene.statistics()?.coarsening > 1.0 {
            notes.push("the device's buffers hold only a coarser mesh than this view needs".into());
        }
        notes.extend(placement.note_on(&context));
        Ok((picture, notes))
    })?;
    Ok((picture.pixels.into_flattened().into_pyarray(py), notes))
}

#[pyfunction]
pub fn encode_png<'py>(
    pixels: PyReadonlyArrayDyn<'py, u8>,
    width: u32,
    height: u32,
) -> Result<Bound<'py, PyBytes>> {
    let (py, pixels, mut bytes) = (pixels.py(), pixels.as_slice()?, Vec::new());
    run_borrowing(py, |_| {
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        let written = encoder.write_header().and_then(|mut writer| {
            writer.write_image_data(pixels)?;
            writer.finish()
        });
        written.map_err(|error| Failure::value(format!("the pixels make no PNG: {error}")))
    })?;
    Ok(PyBytes::new(py, &bytes))
}
