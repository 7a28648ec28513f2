//! Units of length by name.

pub use deboor::model::{unit_length as metres, unit_name as name};

/// The units that `--units` takes.
pub const CHOICES: [&str; 5] = ["mm", "cm", "m", "in", "ft"];

/// Its name, or else its length.
pub fn described(metres: f64) -> String {
    name(metres).map_or(format!("{metres} m"), str::to_owned)
}
