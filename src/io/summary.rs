//! Which notes are worth telling, without saying the same thing over and over.

use std::cell::LazyCell;
use std::collections::HashMap;
use std::fmt::Display;

use super::Note;
use crate::model::Model;

/// A repair below this share of the tolerance does not show, and is not worth a warning.
const UNSEEN: f64 = 0.1;
/// The tolerance where none is given, as a fraction of the model's diagonal.
const USUAL_TOLERANCE: f64 = 1e-3;

/// The notes about a model, without the repairs that are too small to show at a tolerance. That is
/// in the model's unit, and by default a thousandth of its diagonal.
pub fn notes_that_show<'a>(
    model: &Model,
    notes: &'a [Note],
    tolerance: Option<f64>,
) -> Vec<&'a Note> {
    let usual = || model.bounds().map_or(0.0, |[low, high]| USUAL_TOLERANCE * low.distance(high));
    let tolerance = LazyCell::new(|| tolerance.unwrap_or_else(usual));
    let shows =
        |note: &&Note| note.distance().is_none_or(|distance| distance > UNSEEN * *tolerance);
    notes.iter().filter(shows).collect()
}

/// The first note of each kind, with the number of others. A pair is given in full, since a broken
/// edge costs two faces.
///
/// ```
/// let notes = ["face 1 is bad", "face 2 is bad", "no unit", "face 7 is bad"];
/// let lines = deboor::io::summarize_notes(&notes);
/// assert_eq!(lines, ["face 1 is bad (and 2 more like it)", "no unit"]);
/// ```
pub fn summarize_notes(notes: &[impl Display]) -> Vec<String> {
    let (mut kinds, mut places) = (Vec::<(Vec<String>, usize)>::new(), HashMap::new());
    for note in notes.iter().map(ToString::to_string) {
        let place = *places.entry(kind_of(&note)).or_insert(kinds.len());
        kinds.resize(kinds.len().max(place + 1), (Vec::new(), 0));
        let (first, count) = &mut kinds[place];
        first.extend((*count < 2).then_some(note));
        *count += 1;
    }
    let lines = |(first, count): (Vec<String>, usize)| match count {
        ..=2 => first,
        _ => vec![format!("{} (and {} more like it)", first[0], count - 1)],
    };
    kinds.into_iter().flat_map(lines).collect()
}

/// A note without its numbers and without the name of its shape.
fn kind_of(note: &str) -> String {
    let named = note.split_once(" (\"").zip(note.rsplit_once("\")"));
    let unnamed =
        named.map_or(note.to_owned(), |((before, _), (_, after))| format!("{before}{after}"));
    let words = unnamed.split(' ').filter(|word| !word.contains(|c: char| c.is_ascii_digit()));
    words.collect()
}
