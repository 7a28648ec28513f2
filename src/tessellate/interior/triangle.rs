//! Sampling one triangle and the surface that it stands for.

use glam::{DVec2, DVec3};

use super::facets::Facets;
use super::job::Job;
use crate::spatial::{distance_to_segment, distance_to_triangle, turn};

/// Slides below this, in barycentric coordinates, cannot fold a cubic over its triangle.
const MAX_SLIDE: f64 = 1.0 / 16.0;
/// The cosine of the largest angle between normals at which the surface still lies simply over a
/// triangle.
const SIMPLE: f64 = 0.6;
/// A triangle narrower than this share of the tolerance is a needle.
const NEEDLE: f64 = 0.25;
/// Where Newton's method finds no foot, this many other samples are tried.
const MAX_COMPARED: usize = 64;
/// The longest first step towards a sample's foot, in barycentric coordinates.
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

/// The points of the triangle and of the surface at one spot.
#[derive(Clone, Copy)]
pub struct Sample {
    spot: Spot,
    on_triangle: DVec3,
    error: DVec3,
}

/// The sorted values that lie strictly between two others.
fn between(values: &[f64], low: f64, high: f64) -> &[f64] {
    let rest = &values[values.partition_point(|&value| value <= low)..];
    &rest[..rest.iter().take_while(|&&value| value < high).count()]
}

fn centroid([a, b, c]: [DVec2; 3]) -> DVec2 {
    (a + b + c) / 3.0
}

/// The largest value so far, and where it is.
pub struct Worst {
    pub value: f64,
    pub spot: Option<Spot>,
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

/// A triangle of a sheet.
pub struct Triangle<'a> {
    job: Job<'a>,
    uv: [DVec2; 3],
    points: [DVec3; 3],
    /// Its own, or the surface's if it has collapsed.
    pub normal: DVec3,
    pub is_collapsed: bool,
    /// The gradients of the barycentric coordinates of the second and the third corner.
    gradients: [DVec3; 2],
    is_fixed: [bool; 3],
    /// How far a sample may be.
    pub limit: f64,
}

impl<'a> Triangle<'a> {
    /// Edges that are `is_fixed` were checked when they were cut.
    pub fn new(job: Job<'a>, facets: &Facets, corners: [u32; 3], is_fixed: [bool; 3]) -> Self {
        let moved =
            corners.map(|i| job.boundary.points.get(i as usize).map_or(0.0, |point| point.moved));
        let limit =
            job.limits.sampled_beside(moved[0].max(moved[1]).max(moved[2]), job.survey.is_plain);
        let (uv, points @ [a, b, c]) = (facets.uv_of(corners), facets.positions_of(corners));
        let own = (b - a).cross(c - a).try_normalize().filter(|_| a != b && b != c && c != a);
        let normal = own.unwrap_or_else(|| job.survey.probe.normal(centroid(uv)));
        let scaled = normal / (b - a).cross(c - a).dot(normal);
        let gradients = [(c - a).cross(scaled), scaled.cross(b - a)];
        Self { job, uv, points, normal, gradients, is_fixed, limit, is_collapsed: own.is_none() }
    }

    /// The surface's normal at each corner.
    pub fn normals(&self) -> [DVec3; 3] {
        self.uv.map(|uv| self.job.survey.probe.normal(self.inset(uv)))
    }

    /// Whether the surface lies simply over it, given the least cosine between its normal and the
    /// [`normals`](Self::normals).
    pub fn is_simple(&self, samples: &[Sample], facing: f64) -> bool {
        facing > SIMPLE && samples.iter().all(|sample| self.has_foot(sample))
    }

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
        Sample { spot, on_triangle, error: self.job.survey.probe.point(spot.uv) - on_triangle }
    }

    /// The 13 samples that every triangle gets.
    pub fn sample_evenly(&self, samples: &mut Vec<Sample>) {
        for edge in self.free_edges() {
            for fraction in [0.5, 0.25, 0.75] {
                samples.push(self.sample(self.on_edge(edge, fraction)));
            }
        }
        let [a, b, c] = self.uv;
        let uv = |weights: [f64; 3]| a + (b - a) * weights[1] + (c - a) * weights[2];
        samples
            .extend(INSIDE.iter().map(|&weights| self.sample(self.inside(uv(weights), weights))));
    }

    /// Samples where parameter lines cross the edges and each other.
    pub fn sample_lines(&self, lines: &[Vec<f64>; 2], samples: &mut Vec<Sample>) {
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
    pub fn highest(&self, samples: &[Sample]) -> Worst {
        let mut highest = Worst::above(0.0);
        samples
            .iter()
            .for_each(|sample| highest.consider(sample.error.dot(self.normal).abs(), sample.spot));
        for (from, to) in self.free_edges() {
            if self.job.survey.lattice.follows_crease(self.uv[from], self.uv[to]) {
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
    pub fn hardly_slides(&self, samples: &[Sample], height: f64) -> bool {
        let slide =
            samples.iter().map(|sample| self.slide(sample).abs().max_element()).fold(0.0, f64::max);
        slide < MAX_SLIDE && height * height * (1.0 + 4.0 * slide) <= self.limit * self.limit
    }

    /// Whether the surface passes near a sample's point of the triangle, facing the same way.
    fn has_foot(&self, sample: &Sample) -> bool {
        if sample.error.length_squared() <= self.limit * self.limit {
            return true;
        }
        // The triangle stands in for the derivatives in the first step.
        let ([a, b, c], slide) = (self.uv, self.slide(sample).clamp_length_max(MAX_FIRST_STEP));
        let step = Some((b - a) * slide.x + (c - a) * slide.y).filter(|step| step.is_finite());
        let start = self.inset(sample.spot.uv - step.unwrap_or_default());
        self.job.survey.reaches(start, sample.on_triangle, self.limit, Some((self.normal, SIMPLE)))
    }

    /// The worst sample beyond the limit if only slides along the longest edge are harmless.
    pub fn furthest(&self, samples: &[Sample]) -> Option<Spot> {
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

    /// A point of the triangle near which no surface is found. A needle has none: the surface runs
    /// along it from end to end.
    pub fn uncovered(&self, samples: &[Sample]) -> Option<Spot> {
        let [a, b, c] = self.points;
        let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
        if (b - a).cross(c - a).length() <= NEEDLE * self.limit * longest {
            return None;
        }
        let is_covered = |sample: &Sample| {
            let target = sample.on_triangle;
            let reaches = |from: &Sample| {
                self.job.survey.reaches(self.inset(from.spot.uv), target, self.limit, None)
            };
            let distance =
                |other: &&Sample| (other.on_triangle + other.error).distance_squared(target);
            let nearest = || {
                samples.iter().take(MAX_COMPARED).min_by(|a, b| distance(a).total_cmp(&distance(b)))
            };
            sample.error.length() <= self.limit || reaches(sample) || nearest().is_some_and(reaches)
        };
        samples.iter().find(|sample| !is_covered(sample)).map(|sample| sample.spot)
    }

    /// The middle of the longest edge along which the normal turns too far.
    pub fn turning_edge(&self, normals: [DVec3; 3]) -> Option<Spot> {
        let Job { survey, limits, .. } = self.job;
        let turns = |from: usize, to: usize| limits.turns_too_far(normals[from], normals[to]);
        self.longest_edge(limits.shortest_turning(survey.size), turns)
    }

    /// The middle of the longest free edge that is longer than `shortest` and `is_wanted`.
    pub fn longest_edge(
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
