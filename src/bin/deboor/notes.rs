//! Telling what was skipped or repaired, without saying the same thing over and over.

use std::fmt::Display;
use std::path::Path;

use anyhow::{Result, bail};
use deboor::io::summarize_notes;

use crate::output::{shown, tell};

/// How many kinds of note are printed. `info` has them all.
const SHOWN_KINDS: usize = 20;

/// Prints notes about a file as warnings or, if `strict`, makes the first an error.
pub fn report(path: &Path, notes: &[impl Display], strict: bool) -> Result<()> {
    let path = shown(path);
    if let (true, [first, rest @ ..]) = (strict, notes) {
        let more =
            if rest.is_empty() { String::new() } else { format!(" (and {} more)", rest.len()) };
        bail!("{path}: {first}{more}; --strict allows nothing to be skipped or repaired");
    }
    let kinds = summarize_notes(notes);
    for line in kinds.iter().take(SHOWN_KINDS) {
        tell(format_args!("warning: {path}: {line}"));
    }
    if kinds.len() > SHOWN_KINDS {
        tell(format_args!("warning: {path}: and {} more", kinds.len() - SHOWN_KINDS));
    }
    Ok(())
}
