//! The boundary of one sheet, once its edges are cut.

use std::ops::Range;

use glam::{DVec2, DVec3};

use crate::spatial::{distance_to_segment, turn};
use crate::tessellate::survey::Pcurve;

/// A vertex on the boundary of a sheet.
#[derive(Clone, Copy, Debug)]
pub struct BoundaryPoint {
    pub uv: DVec2,
    /// The same bits in every sheet that has this vertex.
    pub position: DVec3,
    /// Where the sheet's own surface has it, and how far it has moved from there.
    pub on_surface: DVec3,
    pub moved: f64,
    pub is_pole: bool,
    /// The coedge that goes on from here, and the segment of its edge's cut.
    pub coedge: usize,
    pub(super) segment: usize,
}

/// The stretch of a coedge that one segment of a boundary stands for.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "gpu"), allow(dead_code, reason = "only the renderer asks for one"))]
pub struct BorderArc {
    pub pcurve: Pcurve,
    /// The pcurve's parameters at the segment's start and end.
    pub range: [f64; 2],
    /// The same for every sheet of the part that has the segment.
    pub key: [usize; 2],
    /// Whether it runs against the first of those.
    pub is_reversed: bool,
    /// Whether it is known to be a straight line in space.
    pub is_straight: bool,
    pub is_collapsed: bool,
    /// Whether one surface goes on across it.
    pub is_seam: bool,
}

impl BorderArc {
    /// The point at a fraction of its range.
    pub fn at(&self, fraction: f64) -> DVec2 {
        self.pcurve.at(self.range[0] + fraction * (self.range[1] - self.range[0]))
    }
}

/// The closed polygons around a sheet, with the inside on their left.
#[derive(Debug, Default)]
pub struct Boundary {
    pub points: Vec<BoundaryPoint>,
    pub loops: Vec<Range<usize>>,
    /// For a base mesh, what each segment stands for.
    pub arcs: Vec<BorderArc>,
    /// Whether no two segments cross.
    pub is_simple: bool,
}

impl Boundary {
    /// The indices of the ends of each segment. Segment `i` starts at point `i`.
    pub fn segments(&self) -> impl Iterator<Item = [usize; 2]> + '_ {
        self.loops.iter().flat_map(|range| {
            range.clone().map(|i| [i, if i + 1 == range.end { range.start } else { i + 1 }])
        })
    }

    /// The starts of the segments that pass on the wrong side of a whole hole, which then lies between
    /// them and their curves, at most `tolerance` away.
    pub fn shortcuts(&self, tolerance: f64) -> Vec<BoundaryPoint> {
        let shortcut = |hole: &Range<usize>| {
            let BoundaryPoint { uv, position, .. } = self.points[hole.start];
            let others = || {
                let others = self.segments().filter(|[start, _]| !hole.contains(start));
                others.map(|ends| ends.map(|end| &self.points[end]))
            };
            let rises =
                |[a, b]: [&BoundaryPoint; 2]| i32::from(b.uv.y > uv.y) - i32::from(a.uv.y > uv.y);
            let is_ahead = |&ends @ [a, b]: &[&BoundaryPoint; 2]| {
                f64::from(rises(ends)) * turn(a.uv, b.uv, uv) > 0.0
            };
            let winding: i32 = others().filter(is_ahead).map(rises).sum();
            let facing_away = others().filter(|[a, b]| winding < 1 && turn(a.uv, b.uv, uv) < 0.0);
            let distances = facing_away
                .map(|[a, b]| (distance_to_segment(position, a.position, b.position), *a));
            distances.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|nearest| nearest.0 <= tolerance)
        };
        self.loops.iter().skip(1).filter_map(shortcut).map(|(_, start)| start).collect()
    }
}
