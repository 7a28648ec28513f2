//! The bits and the sizes that the host and the shaders agree on.

/// The front is opposite to `du x dv`; or, of an instance, it mirrors.
pub const FLIPPED: u32 = 1;
/// It bounds a solid.
pub const SOLID: u32 = 2;
/// It is a piece of a curve.
pub const WIRE: u32 = 4;
/// It is a triangle that has no surface.
pub const GIVEN: u32 = 8;
/// One bit for each side that is an edge to draw.
pub const FIRST_EDGE: u32 = 1 << 4;
pub const EDGES: u32 = 15 * FIRST_EDGE;
/// One bit for each side of a base triangle that lies on the border of its face.
pub const FIRST_BORDER: u32 = 1 << 8;
/// In the word with an instance's part.
pub const HIDDEN: u32 = 1 << 31;

/// A link is `(4 * cell + side) << SIDE_SHIFT`, and these flags. In a buffer, it counts cells from
/// the one that holds it.
pub const SIDE_SHIFT: u32 = 2;
/// For an edge: the side runs the other way. For a corner: it is the side's far end.
pub const REVERSED: u32 = 1;
/// The side is a single point.
pub const COLLAPSED: u32 = 2;

pub fn link(cell: usize, side: usize, is_reversed: bool) -> u32 {
    (((4 * cell + side) << SIDE_SHIFT) as u32) | if is_reversed { REVERSED } else { 0 }
}

/// A link as the cell with that number holds it.
pub fn relative(to: u32, cell: usize) -> u32 {
    to.wrapping_sub(link(cell, 0, false))
}

pub const fn flag(bits: u32, is_set: bool) -> u32 {
    if is_set { bits } else { 0 }
}

/// Proxies are drawn in runs of this many triangles or segments.
pub const RUN: usize = 32;
/// The index that fills up the last run.
pub const PADDING: u32 = u32::MAX;

/// The names by which the shaders know them.
pub const NAMES: [(&str, u32); 13] = [
    ("FLIPPED", FLIPPED),
    ("SOLID", SOLID),
    ("WIRE", WIRE),
    ("GIVEN", GIVEN),
    ("FIRST_EDGE", FIRST_EDGE),
    ("EDGES", EDGES),
    ("FIRST_BORDER", FIRST_BORDER),
    ("HIDDEN", HIDDEN),
    ("LINK_SIDE_SHIFT", SIDE_SHIFT),
    ("LINK_REVERSED", REVERSED),
    ("LINK_COLLAPSED", COLLAPSED),
    ("RUN", RUN as u32),
    ("PADDING", PADDING),
];
