//! Closed chains in the parameter plane.

use glam::DVec2;

use crate::sort::Arrange;

/// Twice the area of a triangle in the parameter plane: positive if it runs anticlockwise.
#[inline]
pub fn turn(a: DVec2, b: DVec2, c: DVec2) -> f64 {
    (b - a).perp_dot(c - a)
}

/// Each item of a closed chain with the one after it.
pub fn around<T: Copy>(items: &[T]) -> impl Iterator<Item = [T; 2]> + '_ {
    (1..items.len() + 1).map(|next| [items[next - 1], *items.get(next).unwrap_or(&items[0])])
}

/// Where closed chains in the parameter plane cross lines of constant `u`.
#[derive(Debug)]
pub struct Scanlines {
    /// The line's index, `v`, and the winding number from there on; sorted.
    crossings: Vec<(usize, f64, i32)>,
}

impl Scanlines {
    pub fn new(lines: &[f64], segments: impl Iterator<Item = [DVec2; 2]>) -> Self {
        let mut crossings = Vec::new();
        for [a, b] in segments {
            let first = lines.partition_point(|&u| u < a.x.min(b.x));
            for (line, &u) in
                (first..).zip(lines[first..].iter().take_while(|&&u| u < a.x.max(b.x)))
            {
                let v = a.y + (b.y - a.y) * ((u - a.x) / (b.x - a.x));
                crossings.push((line, v, if a.x < b.x { 1 } else { -1 }));
            }
        }
        crossings.hot_sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut winding = 0;
        for crossing in &mut crossings {
            winding += crossing.2;
            crossing.2 = winding;
        }
        Self { crossings }
    }

    /// Whether the chains wind anticlockwise around the point at `v` on a line.
    pub fn is_inside(&self, line: usize, v: f64) -> bool {
        let passed =
            self.crossings.partition_point(|crossing| (crossing.0, crossing.1) < (line, v));
        passed > 0 && self.crossings[passed - 1].2 > 0
    }
}
