//! The model argument that most commands take, and what is said about reading it.

use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};
use deboor::io::{Note, escape_terminal, notes_that_show, read_model_monitored};
use deboor::model::{Model, Shape};

use crate::notes::report;
use crate::progress::with_monitor;

pub const MODEL_HELP: &str = "STEP, IGES, geomdl JSON, free-form OBJ, Bezier patches or .g2, also gzipped or zipped; - for \
    standard input; or a built-in model: demo:vase, sphere, torus, solid, shell, wave, plate, knot, flower, volume";

#[derive(clap::Args)]
pub struct ModelArgs {
    #[arg(value_name = "MODEL", help = MODEL_HELP)]
    pub model: PathBuf,

    /// Fail if anything has to be skipped or repaired
    #[arg(long)]
    pub strict: bool,
}

impl ModelArgs {
    /// Reads the model, and reports what was skipped or repaired.
    pub fn read(&self) -> Result<Model> {
        let (model, notes) = self.read_quietly()?;
        self.report(&model, &notes, None).map(|()| model)
    }

    /// Reports the notes that matter at a tolerance in the model's unit.
    pub fn report(&self, model: &Model, notes: &[Note], tolerance: Option<f64>) -> Result<()> {
        report(&self.model, &notes_that_show(model, notes, tolerance), self.strict)
    }

    pub fn read_quietly(&self) -> Result<(Model, Vec<Note>)> {
        let Some(name) = self.model.to_str().and_then(|text| text.strip_prefix("demo:")) else {
            return Ok(with_monitor(|monitor| read_model_monitored(&self.model, monitor))?);
        };
        let model = deboor::demo::model(name).ok_or_else(|| {
            let names: Vec<_> = deboor::demo::names().collect();
            anyhow!("there is no demo:{}; there are {}", escape_terminal(name), names.join(", "))
        })?;
        Ok((model, Vec::new()))
    }
}

/// The shape that `--shape` picks. The flag is needed only when there are several.
pub fn select_shape(model: &Model, index: Option<usize>) -> Result<&Shape> {
    let count = model.shapes().len();
    match (index, model.shapes()) {
        (None, [only]) => Ok(only),
        (None, _) => bail!(
            "the model has {count} shapes; pick one with --shape (from 0), which `deboor info` lists"
        ),
        (Some(index), shapes) => shapes.get(index).ok_or_else(|| {
            anyhow!("there is no shape {index}: the model has {count}, counted from 0")
        }),
    }
}
