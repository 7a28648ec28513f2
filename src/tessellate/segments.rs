//! The segments of each sheet's boundary, from when it is filled until its part has its edges.

use std::ops::Range;

/// The coedge that a segment is on, and its two vertices in the sheet's mesh.
pub type Segment = (u32, [u32; 2]);

/// One list serves all sheets. A list for each would leave holes among their meshes, which live on.
pub struct Segments {
    all: Vec<Segment>,
    ranges: Vec<Range<usize>>,
}

impl Segments {
    pub fn new(sheets: usize) -> Self {
        Self { all: Vec::new(), ranges: vec![0..0; sheets] }
    }

    pub fn set(&mut self, sheet: usize, segments: &[Segment]) {
        self.ranges[sheet] = self.all.len()..self.all.len() + segments.len();
        self.all.extend_from_slice(segments);
    }

    /// In the order of the boundary.
    pub fn of(&self, sheet: usize) -> &[Segment] {
        &self.all[self.ranges[sheet].clone()]
    }
}
