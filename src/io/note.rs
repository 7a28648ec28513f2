//! What a reader skipped or repaired.

use std::fmt;

use super::error::Result;
use super::{FileError, Place};

/// What became of the thing that a [`Note`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoteKind {
    /// It is left out.
    Skipped,
    /// It was read as it was probably meant.
    Repaired,
}

/// Something in a file that was not taken as it stands.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// Whether it was skipped or repaired.
    pub kind: NoteKind,
    /// Where it is.
    pub place: Option<Place>,
    /// What is wrong with it.
    pub message: String,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place {
            write!(f, "{place}: ")?;
        }
        match self.kind {
            NoteKind::Skipped => write!(f, "skipped: {}", self.message),
            NoteKind::Repaired => write!(f, "repaired: {}", self.message),
        }
    }
}

/// The notes of one reading.
#[derive(Debug, Default)]
pub(super) struct Notes {
    /// The place that new notes are about.
    pub place: Option<Place>,
    list: Vec<Note>,
    first_failure: Option<FileError>,
}

impl Notes {
    pub fn repaired(&mut self, message: impl Into<String>) {
        self.list.push(Note {
            kind: NoteKind::Repaired,
            place: self.place,
            message: message.into(),
        });
    }

    pub fn skipped(&mut self, message: impl Into<String>) {
        self.list.push(Note {
            kind: NoteKind::Skipped,
            place: self.place,
            message: message.into(),
        });
    }

    /// Turns the failure of the entity at `place` into a note, so that the rest can be read.
    pub fn or_skip<T>(&mut self, place: Place, result: Result<T>) -> Result<Option<T>> {
        let error = match result {
            Ok(value) => return Ok(Some(value)),
            Err(error) => error.at(place),
        };
        if error.is_fatal() {
            return Err(error);
        }
        let whole = error.place() == Some(place);
        let message = if whole { error.kind().to_string() } else { error.to_string() };
        self.list.push(Note { kind: NoteKind::Skipped, place: Some(place), message });
        self.first_failure.get_or_insert(error);
        Ok(None)
    }

    /// The error behind the first entity that was skipped.
    pub fn take_first_failure(&mut self) -> Option<FileError> {
        self.first_failure.take()
    }

    pub fn into_list(mut self) -> Vec<Note> {
        self.list.dedup();
        self.list
    }
}
