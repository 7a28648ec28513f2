//! The full check: whether a triangle is within the tolerance of the surface that it stands for.
//!
//! A point of the surface differs from the triangle's point with the same parameters by a height
//! and by a slide. Where the surface lies simply over the triangle the slide only moves it over a
//! neighbor, and the height is what counts. At folds the slide counts too.

use glam::{DVec2, DVec3};

use super::screen::Screen;
use super::{Facets, Job};
use crate::tessellate::space::{distance_to_segment, distance_to_triangle, turn};

/// The share of the tolerance that may hide between the lines on which large triangles are sampled.
const BETWEEN_LINES: f64 = 0.03;
/// Slides below this, in barycentric coordinates, cannot fold a cubic over its triangle.
const MAX_SLIDE: f64 = 1.0 / 16.0;
/// The cosine of the largest angle between normals at which the surface still lies simply over a
/// triangle.
const SIMPLE: f64 = 0.6;
/// A triangle faces a normal if the cosine between them is above this.
const FACING: f64 = 0.02;
/// A triangle that faces backward is left alone if its edges are below this share of the tolerance.
const SMALLEST_BACKWARD: f64 = 0.1;
/// The foot of a sample is found in this many steps, or the triangle is too large to tell.
const MAX_NEWTON_STEPS: usize = 5;
/// The longest first step towards it, in barycentric coordinates.
const MAX_FIRST_STEP: f64 = 0.125;
/// Normals are taken this far towards the centroid: off poles, and on the right side of creases.
const INSET: f64 = 1e-4;
/// A point nearer to an edge than this, in barycentric coordinates, is left to the edge's samples.
const NEAR_EDGE: f64 = 1e-3;
/// The barycentric coordinates of the samples inside every triangle.
const INSIDE: [[f64; 3]; 4] = [[1.0 / 3.0; 3], [0.6, 0.2, 0.2], [0.2, 0.6, 0.2], [0.2, 0.2, 0.6]];

/// A place in a triangle.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub uv: DVec2,
    /// The edge that it lies on, named by the corner at which that starts.
    pub edge: Option<usize>,
}

/// Why a triangle is to be divided, and where.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// It breaks the tolerance or the angle.
    Limit(Spot),
    /// It faces away from the normal at one of its corners.
    Backward(Spot),
}

/// The points of the triangle and of the surface at one spot.
#[derive(Clone, Copy)]
struct Sample {
    spot: Spot,
    on_triangle: DVec3,
    error: DVec3,
}

/// Checks the triangles of one sheet.
pub struct Checker<'a> {
    job: Job<'a>,
    screen: &'a Screen<'a>,
    /// The parameter lines on which a triangle that spans them is sampled.
    lines: [Vec<f64>; 2],
    samples: Vec<Sample>,
}

impl<'a> Checker<'a> {
    pub fn new(job: Job<'a>, screen: &'a Screen<'a>) -> Self {
        let (lattice, slack) = (&job.sheet.lattice, BETWEEN_LINES * job.limits.tolerance);
        let lines = [0, 1].map(|axis| lattice.stations[axis].thinned(&lattice.second[axis], slack));
        Self { job, screen, lines, samples: Vec::new() }
    }

    /// Edges that are `is_fixed` were checked when they were cut.
    pub fn fault(
        &mut self,
        facets: &Facets,
        corners: [u32; 3],
        is_fixed: [bool; 3],
    ) -> Option<Fault> {
        let (job, samples) = (self.job, &mut self.samples);
        let moved =
            corners.map(|i| job.border.points.get(i as usize).map_or(0.0, |point| point.moved));
        let limit = job.limits.sampled_near(moved[0].max(moved[1]).max(moved[2]));
        let (uv, points @ [a, b, c]) = (facets.uv_of(corners), facets.positions_of(corners));
        let own = (b - a).cross(c - a).try_normalize().filter(|_| a != b && b != c && c != a);
        let normal = own.unwrap_or_else(|| job.sheet.probe.normal(centroid(uv)));
        let scaled = normal / (b - a).cross(c - a).dot(normal);
        let gradients = [(c - a).cross(scaled), scaled.cross(b - a)];
        let triangle = Triangle { job, uv, points, normal, gradients, is_fixed, limit };

        samples.clear();
        triangle.sample_evenly(samples);
        let mut highest = triangle.highest(samples);
        if highest.value <= limit && !self.screen.is_small(uv) {
            triangle.sample_lines(&self.lines, samples);
            highest = triangle.highest(samples);
        }
        if highest.value > limit {
            return highest.spot.map(Fault::Limit);
        }
        let is_plain = own.is_some() && triangle.hardly_slides(samples, highest.value);
        if is_plain && job.limits.angle.is_none() {
            return None;
        }
        let normals = uv.map(|uv| job.sheet.probe.normal(triangle.inset(uv)));
        let facing = normals.iter().map(|corner| corner.dot(normal)).fold(1.0, f64::min);
        let is_simple =
            || facing > SIMPLE && samples.iter().all(|sample| triangle.has_foot(sample));
        let folded = if is_plain || is_simple() { None } else { triangle.furthest(samples) };
        if let Some(spot) = folded.or_else(|| triangle.turning_edge(normals)) {
            return Some(Fault::Limit(spot));
        }
        let shortest = SMALLEST_BACKWARD * job.limits.tolerance;
        own.filter(|_| facing < FACING)?;
        triangle.longest_edge(shortest, |_, _| true).map(Fault::Backward)
    }
}

/// The sorted values that lie strictly between two others.
fn between(values: &[f64], low: f64, high: f64) -> &[f64] {
    let rest = &values[values.partition_point(|&value| value <= low)..];
    &rest[..rest.iter().take_while(|&&value| value < high).count()]
}

fn centroid([a, b, c]: [DVec2; 3]) -> DVec2 {
    (a + b + c) / 3.0
}

struct Worst {
    value: f64,
    spot: Option<Spot>,
}

impl Worst {
    fn above(value: f64) -> Self {
        Self { value, spot: None }
    }

    #[inline]
    fn consider(&mut self, value: f64, spot: Spot) {
        if value > self.value {
            // A little extra lets the first of two symmetric spots win, whatever the rounding.
            *self = Self { value: value * (1.0 + 1e-4), spot: Some(spot) };
        }
    }
}

struct Triangle<'a> {
    job: Job<'a>,
    uv: [DVec2; 3],
    points: [DVec3; 3],
    /// Its own, or the surface's if it has collapsed.
    normal: DVec3,
    /// The gradients of the barycentric coordinates of the second and the third corner.
    gradients: [DVec3; 2],
    is_fixed: [bool; 3],
    limit: f64,
}

impl Triangle<'_> {
    fn inset(&self, uv: DVec2) -> DVec2 {
        uv + (centroid(self.uv) - uv) * INSET
    }

    /// The corners at the ends of each edge that is not fixed.
    fn free_edges(&self) -> impl Iterator<Item = (usize, usize)> {
        [(0, 1), (1, 2), (2, 0)].into_iter().filter(|&(from, _)| !self.is_fixed[from])
    }

    fn on_edge(&self, (from, to): (usize, usize), fraction: f64) -> (Spot, DVec3) {
        let uv = self.uv[from] + (self.uv[to] - self.uv[from]) * fraction;
        (Spot { uv, edge: Some(from) }, self.points[from].lerp(self.points[to], fraction))
    }

    fn inside(&self, uv: DVec2, weights: [f64; 3]) -> (Spot, DVec3) {
        let [a, b, c] = self.points;
        (Spot { uv, edge: None }, a + (b - a) * weights[1] + (c - a) * weights[2])
    }

    fn sample(&self, (spot, on_triangle): (Spot, DVec3)) -> Sample {
        Sample { spot, on_triangle, error: self.job.sheet.probe.point(spot.uv) - on_triangle }
    }

    /// The 13 samples that every triangle gets.
    fn sample_evenly(&self, samples: &mut Vec<Sample>) {
        for edge in self.free_edges() {
            samples.extend(
                [0.5, 0.25, 0.75].map(|fraction| self.sample(self.on_edge(edge, fraction))),
            );
        }
        let [a, b, c] = self.uv;
        let uv = |weights: [f64; 3]| a + (b - a) * weights[1] + (c - a) * weights[2];
        samples.extend(INSIDE.map(|weights| self.sample(self.inside(uv(weights), weights))));
    }

    /// Samples where parameter lines cross the edges and each other.
    fn sample_lines(&self, lines: &[Vec<f64>; 2], samples: &mut Vec<Sample>) {
        let [a, b, c] = self.uv;
        for edge in self.free_edges() {
            let (from, to) = (self.uv[edge.0], self.uv[edge.1]);
            for (axis, lines) in lines.iter().enumerate() {
                for &t in between(lines, from.min(to)[axis], from.max(to)[axis]) {
                    let fraction = (t - from[axis]) / (to[axis] - from[axis]);
                    if (1e-6..1.0 - 1e-6).contains(&fraction) {
                        let (mut spot, point) = self.on_edge(edge, fraction);
                        spot.uv[axis] = t;
                        samples.push(self.sample((spot, point)));
                    }
                }
            }
        }
        let area = turn(a, b, c);
        for &u in between(&lines[0], a.min(b).min(c).x, a.max(b).max(c).x) {
            let crossed =
                [(a, b), (b, c), (c, a)].into_iter().filter(|(p, q)| (p.x < u) != (q.x < u));
            let vs = crossed.map(|(p, q)| p.y + (q.y - p.y) * ((u - p.x) / (q.x - p.x)));
            let (low, high) =
                vs.fold((f64::MAX, f64::MIN), |(low, high), v| (low.min(v), high.max(v)));
            for uv in between(&lines[1], low, high).iter().map(|&v| DVec2::new(u, v)) {
                let weights = DVec3::new(turn(uv, b, c), turn(a, uv, c), turn(a, b, uv)) / area;
                if weights.cmpgt(DVec3::splat(NEAR_EDGE)).all() {
                    samples.push(self.sample(self.inside(uv, weights.to_array())));
                }
            }
        }
    }

    /// The largest height. Beside a crease there is no neighbor to slide over, so along one it is
    /// the distance to the edge.
    fn highest(&self, samples: &[Sample]) -> Worst {
        let mut highest = Worst::above(0.0);
        samples
            .iter()
            .for_each(|sample| highest.consider(sample.error.dot(self.normal).abs(), sample.spot));
        for (from, to) in self.free_edges() {
            if self.job.sheet.lattice.follows_crease(self.uv[from], self.uv[to]) {
                for sample in samples.iter().filter(|sample| sample.spot.edge == Some(from)) {
                    let point = sample.on_triangle + sample.error;
                    highest.consider(
                        distance_to_segment(point, self.points[from], self.points[to]),
                        sample.spot,
                    );
                }
            }
        }
        highest
    }

    /// A sample's slide in barycentric coordinates.
    fn slide(&self, sample: &Sample) -> DVec2 {
        DVec2::new(sample.error.dot(self.gradients[0]), sample.error.dot(self.gradients[1]))
    }

    /// Whether the slides are too small to hide a fold, or to carry a sample beyond the limit over
    /// an edge between tilted triangles.
    fn hardly_slides(&self, samples: &[Sample], height: f64) -> bool {
        let slide =
            samples.iter().map(|sample| self.slide(sample).abs().max_element()).fold(0.0, f64::max);
        slide < MAX_SLIDE && height * height * (1.0 + 4.0 * slide) <= self.limit * self.limit
    }

    /// Whether Newton's method finds the surface near a sample's point of the triangle, and meets
    /// no fold on the way.
    fn has_foot(&self, sample: &Sample) -> bool {
        let is_near = |offset: DVec3| offset.length_squared() <= self.limit * self.limit;
        if is_near(sample.error) {
            return true;
        }
        // The triangle stands in for the derivatives in the first step.
        let ([a, b, c], [low, high]) = (self.uv, self.job.sheet.window());
        let slide = self.slide(sample).clamp_length_max(MAX_FIRST_STEP);
        let start = sample.spot.uv
            - if slide.is_finite() { (b - a) * slide.x + (c - a) * slide.y } else { DVec2::ZERO };
        let mut uv = self.inset(start).max(low).min(high);
        for _ in 0..MAX_NEWTON_STEPS {
            let (point, [du, dv]) = self.job.sheet.probe.frame(uv);
            let (own, rest) = (du.cross(dv), sample.on_triangle - point);
            if own.dot(self.normal) <= SIMPLE * own.length() {
                return false;
            }
            if is_near(rest) {
                return true;
            }
            let step = DVec2::new(rest.cross(dv).dot(own), du.cross(rest).dot(own));
            uv = (uv + step / own.length_squared()).max(low).min(high);
        }
        false
    }

    /// The worst sample beyond the limit if only slides along the longest edge are harmless.
    fn furthest(&self, samples: &[Sample]) -> Option<Spot> {
        let [a, b, c] = self.points;
        let longer =
            |p: DVec3, q: DVec3| if p.length_squared() < q.length_squared() { q } else { p };
        let lengthwise = longer(longer(b - a, c - b), a - c).normalize_or_zero();
        let mut furthest = Worst::above(self.limit);
        for &Sample { spot, on_triangle, error } in samples {
            if error.length_squared() > furthest.value * furthest.value {
                let sideways = (error - lengthwise * error.dot(lengthwise)).length();
                furthest.consider(
                    sideways.max(distance_to_triangle(on_triangle + error, self.points)),
                    spot,
                );
            }
        }
        furthest.spot
    }

    /// The middle of the longest edge along which the normal turns too far.
    fn turning_edge(&self, normals: [DVec3; 3]) -> Option<Spot> {
        let Job { sheet, limits, .. } = self.job;
        let turns = |from: usize, to: usize| limits.turns_too_far(normals[from], normals[to]);
        self.longest_edge(limits.shortest_turning(sheet.size), turns)
    }

    /// The middle of the longest free edge that is longer than `shortest` and `is_wanted`.
    fn longest_edge(
        &self,
        shortest: f64,
        is_wanted: impl Fn(usize, usize) -> bool,
    ) -> Option<Spot> {
        let mut longest = Worst::above(shortest);
        for edge @ (from, to) in self.free_edges().filter(|&(from, to)| is_wanted(from, to)) {
            longest
                .consider(self.points[from].distance(self.points[to]), self.on_edge(edge, 0.5).0);
        }
        longest.spot
    }
}
