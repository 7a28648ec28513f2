//! Drawing straight from GPU buffers, on your device and in your command encoder.
//!
//! There are two layers. A [`Tessellator`] meshes surfaces, or a whole model, for each frame's camera,
//! and you draw its buffers with your own pipeline. A [`Renderer`] draws the [`Scene`] of a model as a
//! CAD viewer does, into your texture or into a [`Picture`], and tells what is under a pixel.
//!
//! ```
//! use deboor::render::{Renderer, Scene, Style};
//! use deboor::{demo, gpu::Context};
//!
//! let context = Context::request()?;
//! let mut scene = Scene::new(&context, &demo::model("vase").unwrap())?;
//! let (style, size) = (Style::default(), [320, 240]);
//! let camera = scene.framed(scene.camera(), &style, size);
//! let picture = Renderer::new(&context)?.picture(&mut scene, &camera, &style, size)?;
//! assert_eq!(picture.pixels.len(), 320 * 240);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

macro_rules! shader {
    ($name:literal) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/render/", $name, ".wgsl"))
    };
}

mod camera;
mod cells;
mod device;
mod error;
mod flags;
mod limits;
mod orbit;
mod outline;
mod patches;
mod renderer;
mod scene;
mod space;
mod style;
mod tessellator;
#[cfg(test)]
mod tests;
mod vertex;
mod viewpoint;

pub use camera::Camera;
pub use error::RenderError;
pub use limits::{MAX_PICTURE_PIXELS, MAX_PICTURE_SIDE};
pub use orbit::Orbit;
pub use renderer::{Pick, Picture, Renderer};
pub use scene::Scene;
pub use style::{Edges, Mode, Section, Style};
pub use tessellator::{Proxies, Statistics, Tessellator, TessellatorOptions, View};
pub use vertex::ModelVertex;
pub use viewpoint::Viewpoint;
