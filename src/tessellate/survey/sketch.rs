//! The few numbers about a coedge that sewing can mostly go by, without its trace.

use glam::DVec3;

use super::trace::Trace;
use crate::spatial::{Aabb, square_to_segment};

/// The fractions of its length at which a trace is marked. They are the same from either end, and
/// off the middle, where an S meets its mirror image.
const MARKS: [f64; 4] = [0.0, 0.3, 0.7, 1.0];

/// Between its samples a curve strays from the marks by less than this many times what they do.
const BULGE: f64 = 2.5;

/// Enough of a [`Trace`] to tell what it cannot touch, and what it copies.
#[derive(Clone, Copy, Debug)]
pub struct Sketch {
    marks: [DVec3; 4],
    pub length: f64,
    /// Its samples stray no farther than this from the lines between the marks.
    sag: f64,
}

impl Sketch {
    pub fn new(trace: &Trace) -> Self {
        let [start, end] = trace.ends();
        let marks =
            [start.position, trace.point_at(MARKS[1]), trace.point_at(MARKS[2]), end.position];
        let squares = trace.samples().iter().map(|sample| square_to_marks(&marks, sample.position));
        let sag = match trace.shared {
            _ if trace.is_straight => 0.0,
            // It will seldom be sewn, so the most that it could be will do.
            Some(_) => trace.length() * (MARKS[2] - MARKS[1]) / 2.0,
            None => squares.fold(0.0, f64::max).sqrt(),
        };
        Self { marks, length: trace.length(), sag }
    }

    /// A box that holds everything within `gap` of the curve.
    pub fn surroundings(&self, gap: f64) -> Aabb {
        Aabb::from_iter(self.marks).padded(self.reach(gap))
    }

    /// Whether a point may be within `gap` of the curve.
    pub fn may_touch(&self, point: DVec3, gap: f64) -> bool {
        square_to_marks(&self.marks, point) <= self.reach(gap).powi(2)
    }

    fn reach(&self, gap: f64) -> f64 {
        gap + BULGE * self.sag
    }

    pub fn ends(&self) -> [DVec3; 2] {
        [self.marks[0], self.marks[3]]
    }

    /// How far each mark is from that of another sketch, which may run the other way.
    pub fn distances(&self, other: &Self, is_reversed: bool) -> [f64; 4] {
        let across = |i: usize| other.marks[if is_reversed { MARKS.len() - 1 - i } else { i }];
        std::array::from_fn(|i| self.marks[i].distance(across(i)))
    }
}

fn square_to_marks(marks: &[DVec3; 4], point: DVec3) -> f64 {
    marks.array_windows().map(|&[a, b]| square_to_segment(point, a, b)).fold(f64::MAX, f64::min)
}
