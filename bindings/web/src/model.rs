//! Reading models, and meshing them.

use std::borrow::Cow;
use std::ops::ControlFlow;

use deboor::io::{self, ModelFormat};
use deboor::model::{self, Instance, Part, unit_length, unit_name};
use deboor::monitor::{Monitor, Progress};
use deboor::tessellate::{Options, Plan};
use js_sys::Function;
use wasm_bindgen::prelude::*;

use crate::failure::{Failure, Result};
use crate::meshes::{Meshes, assemblies};
use crate::values::{list, object, or_null};

/// A gigabyte or so while they are made. WebAssembly has four, and cannot recover from filling them.
const MAX_TRIANGLES: usize = 16_000_000;

#[wasm_bindgen]
extern "C" {
    /// `MeshOptions` in `model.ts`.
    pub type MeshOptions;
    #[wasm_bindgen(method, getter)]
    fn tolerance(this: &MeshOptions) -> Option<f64>;
    #[wasm_bindgen(method, getter)]
    fn angle(this: &MeshOptions) -> Option<f64>;
    #[wasm_bindgen(method, getter)]
    fn units(this: &MeshOptions) -> Option<String>;
}

#[wasm_bindgen]
pub struct Model {
    pub(crate) model: model::Model,
    notes: Vec<io::Note>,
}

impl Model {
    pub fn of(model: model::Model) -> Self {
        Self { model, notes: Vec::new() }
    }

    fn in_units(&self, name: Option<String>) -> Result<Cow<'_, model::Model>> {
        let Some(name) = name else { return Ok(Cow::Borrowed(&self.model)) };
        let metres = unit_length(&name).ok_or_else(|| {
            Failure::argument(format!("{name:?} is no unit, as mm, m and in are"))
        })?;
        match self.model.metres_per_unit() {
            None => Err(Failure::argument("the model has no unit of length to convert from")),
            Some(own) if own == metres => Ok(Cow::Borrowed(&self.model)),
            Some(_) => Ok(Cow::Owned(self.model.clone().into_unit(metres)?)),
        }
    }
}

#[wasm_bindgen]
impl Model {
    pub fn read(bytes: &[u8], name: &str, watcher: Option<Function>) -> Result<Self> {
        let (model, notes) =
            io::parse_model_monitored(bytes, ModelFormat::from_path(name), &monitor(watcher))?;
        Ok(Self { model, notes })
    }

    /// `Structure` in `model.ts`.
    pub fn structure(&self) -> JsValue {
        let model = &self.model;
        let instance = |own: &Instance| {
            let name = own.name.as_ref().or(model.parts()[own.part].name.as_ref());
            object! { name: or_null(name), part: own.part, assembly: or_null(own.assembly) }
        };
        let part =
            |own: &Part| object! { name: or_null(own.name.as_ref()), shapeCount: own.shapes.len() };
        object! {
            metresPerUnit: or_null(model.metres_per_unit()),
            unit: or_null(model.metres_per_unit().and_then(unit_name)),
            assemblies: assemblies(model.assemblies()),
            instances: list(model.instances().iter().map(instance)),
            parts: list(model.parts().iter().map(part)),
        }
    }

    pub fn notes(&self) -> Vec<String> {
        io::summarize_notes(&io::notes_that_show(&self.model, &self.notes, None))
    }

    /// `Shape` in `model.ts`.
    pub fn shape(&self, index: usize) -> JsValue {
        let fields = |shape: &model::Shape| {
            object! { name: or_null(shape.name.as_ref()), kind: shape.geometry.kind_name() }
        };
        or_null(self.model.shapes().get(index).map(fields))
    }

    pub fn tessellate(&self, wanted: &MeshOptions, watcher: Option<Function>) -> Result<Meshes> {
        let (model, mut options) =
            (self.in_units(wanted.units())?, Options::new().max_triangles(MAX_TRIANGLES));
        options = wanted.tolerance().map_or(options, |distance| options.tolerance(distance));
        options = wanted.angle().map_or(options, |degrees| options.angle(degrees.to_radians()));
        let plan = Plan::monitored(&model, &options, &monitor(watcher))?;
        Ok(Meshes { meshed: plan.mesh()?, notes: io::summarize_notes(plan.notes()) })
    }
}

/// The watcher takes a stage and its steps, and ends the work by answering false.
fn monitor(watcher: Option<Function>) -> Monitor {
    let Some(watcher) = watcher else { return Monitor::default() };
    Monitor::new(move |Progress { stage, done, total, .. }| {
        let answer =
            watcher.call3(&JsValue::NULL, &stage.to_string().into(), &done.into(), &total.into());
        match answer.is_ok_and(|goes_on| goes_on.is_truthy()) {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        }
    })
}
