//! The model argument that most commands take, and what is said about reading it.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use deboor::io::{Note, escape_terminal, read_model};
use deboor::model::{Model, Shape};

use crate::output::tell;

/// How many notes are printed. `info` lists them all.
const SHOWN_NOTES: usize = 20;

#[derive(clap::Args)]
pub struct ModelArgs {
    /// geomdl JSON, free-form OBJ, Bezier patches, .g2 or IGES; - for standard input; or a
    /// built-in model: demo:vase, sphere, torus, solid, shell, wave, plate, knot, flower, volume
    #[arg(value_name = "MODEL")]
    pub model: PathBuf,

    /// Fail if anything has to be skipped or repaired
    #[arg(long)]
    pub strict: bool,
}

impl ModelArgs {
    /// Reads the model, and reports what was skipped or repaired.
    pub fn read(&self) -> Result<Model> {
        let (model, notes) = self.read_quietly()?;
        report(&self.model, &notes, self.strict).map(|()| model)
    }

    pub fn read_quietly(&self) -> Result<(Model, Vec<Note>)> {
        let Some(name) = self.model.to_str().and_then(|text| text.strip_prefix("demo:")) else {
            return Ok(read_model(&self.model)?);
        };
        let model = deboor::demo::model(name).ok_or_else(|| {
            let names: Vec<_> = deboor::demo::names().collect();
            anyhow!("there is no demo:{}; there are {}", escape_terminal(name), names.join(", "))
        })?;
        Ok((model, Vec::new()))
    }
}

/// A path as messages name it.
pub fn shown(path: &Path) -> String {
    match path.to_string_lossy() {
        text if text == "-" => "standard input".to_owned(),
        text => escape_terminal(&text).into_owned(),
    }
}

/// Prints notes about a file as warnings or, if `strict`, makes the first an error.
pub fn report(path: &Path, notes: &[impl Display], strict: bool) -> Result<()> {
    let path = shown(path);
    if let (true, [first, rest @ ..]) = (strict, notes) {
        let more =
            if rest.is_empty() { String::new() } else { format!(" (and {} more)", rest.len()) };
        bail!("{path}: {first}{more}; --strict allows nothing to be skipped or repaired");
    }
    for note in notes.iter().take(SHOWN_NOTES) {
        tell(format_args!("warning: {path}: {note}"));
    }
    if notes.len() > SHOWN_NOTES {
        tell(format_args!("warning: {path}: and {} more", notes.len() - SHOWN_NOTES));
    }
    Ok(())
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
