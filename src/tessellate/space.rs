//! Boxes, distances and a search tree for points.

use std::ops::Range;

use glam::{DVec2, DVec3};

/// The outermost of some points in each of the six axis directions.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    lowest: [DVec3; 3],
    highest: [DVec3; 3],
}

impl Extent {
    pub const EMPTY: Self = Self { lowest: [DVec3::MAX; 3], highest: [DVec3::MIN; 3] };

    #[inline]
    pub fn add(&mut self, point: DVec3) {
        for axis in 0..3 {
            if point[axis] < self.lowest[axis][axis] {
                self.lowest[axis] = point;
            }
            if point[axis] > self.highest[axis][axis] {
                self.highest[axis] = point;
            }
        }
    }

    pub fn points(self) -> impl Iterator<Item = DVec3> {
        let count = if self.lowest[0].x <= self.highest[0].x { 6 } else { 0 };
        self.lowest.into_iter().chain(self.highest).take(count)
    }

    /// The corners of the bounding box. An empty one is the point zero.
    pub fn corners(&self) -> [DVec3; 2] {
        let corner = |[x, y, z]: [DVec3; 3]| DVec3::new(x.x, y.y, z.z);
        let (low, high) = (corner(self.lowest), corner(self.highest));
        if low.cmple(high).all() { [low, high] } else { [DVec3::ZERO; 2] }
    }

    pub fn diagonal(&self) -> f64 {
        let [low, high] = self.corners();
        low.distance(high)
    }

    /// The largest coordinate, measured from `origin`.
    pub fn reach(&self, origin: DVec3) -> f64 {
        self.points().map(|point| (point - origin).abs().max_element()).fold(0.0, f64::max)
    }
}

impl FromIterator<DVec3> for Extent {
    fn from_iter<I: IntoIterator<Item = DVec3>>(points: I) -> Self {
        let mut extent = Self::EMPTY;
        points.into_iter().for_each(|point| extent.add(point));
        extent
    }
}

/// How far along the segment from `a` to `b` its nearest point to `point` lies, from 0 to 1.
#[inline]
pub fn fraction_along(point: DVec3, a: DVec3, b: DVec3) -> f64 {
    let (along, square) = ((point - a).dot(b - a), a.distance_squared(b));
    if square > 0.0 { (along / square).clamp(0.0, 1.0) } else { 0.0 }
}

#[inline]
pub fn square_to_segment(point: DVec3, a: DVec3, b: DVec3) -> f64 {
    (point - a - (b - a) * fraction_along(point, a, b)).length_squared()
}

#[inline]
pub fn distance_to_segment(point: DVec3, a: DVec3, b: DVec3) -> f64 {
    square_to_segment(point, a, b).sqrt()
}

pub fn distance_to_triangle(point: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let (normal, sides) = ((b - a).cross(c - a), [(a, b), (b, c), (c, a)]);
    if sides.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) > 0.0) {
        return (point - a).dot(normal).abs() / normal.length();
    }
    sides.iter().map(|&(from, to)| distance_to_segment(point, from, to)).fold(f64::MAX, f64::min)
}

/// Twice the area of a triangle in the parameter plane: positive if it runs anticlockwise.
#[inline]
pub fn turn(a: DVec2, b: DVec2, c: DVec2) -> f64 {
    (b - a).perp_dot(c - a)
}

/// Each item of a closed chain with the one after it.
pub fn around<T: Copy>(items: &[T]) -> impl Iterator<Item = [T; 2]> + '_ {
    items.iter().zip(items.iter().cycle().skip(1)).map(|(&a, &b)| [a, b])
}

/// The step of some running totals that holds `total`, and how far through the step that is.
#[inline]
pub fn locate(totals: &[f64], total: f64) -> (usize, f64) {
    let step = totals[1..totals.len() - 1].partition_point(|&reached| reached <= total);
    let width = totals[step + 1] - totals[step];
    (step, if width > 0.0 { ((total - totals[step]) / width).clamp(0.0, 1.0) } else { 0.0 })
}

/// Numbered points, ordered as an implicit k-d tree.
#[derive(Debug)]
pub struct PointTree {
    points: Vec<(DVec3, usize)>,
    /// The axis along which the subtree around each point is divided.
    axes: Vec<u8>,
}

impl PointTree {
    /// Scanning this many points is quicker than dividing them.
    const LEAF: usize = 8;

    pub fn new(mut points: Vec<(DVec3, usize)>) -> Self {
        let mut axes = vec![0; points.len()];
        Self::arrange(&mut points, &mut axes);
        Self { points, axes }
    }

    fn arrange(points: &mut [(DVec3, usize)], axes: &mut [u8]) {
        if points.len() <= Self::LEAF {
            return;
        }
        let [low, high] = bounds(points.iter().map(|point| point.0));
        let (axis, middle) = ((high - low).max_position(), points.len() / 2);
        points.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        axes[middle] = axis as u8;
        Self::arrange(&mut points[..middle], &mut axes[..middle]);
        Self::arrange(&mut points[middle + 1..], &mut axes[middle + 1..]);
    }

    /// Visits the points in a box, but no more than `most`.
    pub fn visit(&self, within: [DVec3; 2], mut most: usize, mut visit: impl FnMut(DVec3, usize)) {
        self.descend(0..self.points.len(), within, &mut |point, number| {
            visit(point, number);
            most -= 1;
            most > 0
        });
    }

    /// Goes on for as long as `visit` says so, and says whether it still does.
    fn descend(
        &self,
        range: Range<usize>,
        [low, high]: [DVec3; 2],
        visit: &mut impl FnMut(DVec3, usize) -> bool,
    ) -> bool {
        let is_inside = |point: DVec3| point.cmpge(low).all() && point.cmple(high).all();
        if range.len() <= Self::LEAF {
            return self.points[range]
                .iter()
                .all(|&(point, number)| !is_inside(point) || visit(point, number));
        }
        let middle = range.start + range.len() / 2;
        let ((point, number), axis) = (self.points[middle], usize::from(self.axes[middle]));
        (!is_inside(point) || visit(point, number))
            && (low[axis] > point[axis] || self.descend(range.start..middle, [low, high], visit))
            && (high[axis] < point[axis] || self.descend(middle + 1..range.end, [low, high], visit))
    }
}

/// The corners of the box around some points.
pub fn bounds(points: impl Iterator<Item = DVec3>) -> [DVec3; 2] {
    points.fold([DVec3::MAX, DVec3::MIN], |[low, high], point| [low.min(point), high.max(point)])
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
        crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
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
