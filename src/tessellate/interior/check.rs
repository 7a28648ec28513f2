//! Whether a triangle is within the tolerance of the piece of surface it stands for.
//!
//! A point of the surface differs from the triangle's point with the same parameters by a height
//! and by a slide. Where the surface lies simply over the triangle the slide only moves it over a
//! neighbor, and the height is what counts. At folds the slide counts too.

use glam::{DVec2, DVec3};

use super::{Facets, Job};
use crate::tessellate::space::{distance_to_triangle, turn};

/// The share of the tolerance for a triangle whose error is known everywhere, not only at samples.
const MODELED: f64 = 0.98;
/// The error of quadratic interpolation is at most 0.008 of the third derivative along an edge.
/// This leaves room for the inside, and for third derivatives that were only sampled.
const REMAINDER: f64 = 0.02;
/// Slides below this, in barycentric coordinates, cannot fold a quadratic over its triangle.
const MAX_SLIDE: f64 = 0.125;
/// The cosine of the largest angle between normals at which the surface still lies simply over a
/// triangle.
const SIMPLE: f64 = 0.6;
/// Normals are taken this far towards the centroid: off poles, and on the right side of creases.
const INSET: f64 = 1e-4;
/// A point nearer to an edge than this, in barycentric coordinates, is left to the edge's samples.
const NEAR_EDGE: f64 = 1e-3;

/// Where a triangle is to be divided.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub uv: DVec2,
    /// The edge that it lies on, named by the corner at which that starts.
    pub edge: Option<usize>,
}

pub struct Checker<'a> {
    job: Job<'a>,
    /// The coefficients of the cubic in a triangle's extents that bounds what a quadratic misses.
    remainder: [f64; 4],
    limit: f64,
}

impl<'a> Checker<'a> {
    pub fn new(job: Job<'a>) -> Self {
        let [uuu, uuv, uvv, vvv] = job.sheet.lattice.third.map(|third| REMAINDER * third);
        // Angles need normals, which only the full check has.
        let limit = if job.limits.angle.is_some() { -1.0 } else { MODELED * job.limits.tolerance };
        Self { job, remainder: [uuu, 3.0 * uuv, 3.0 * uvv, vvv], limit }
    }

    /// The quick check, from the surface at the middle of each edge: the error over a small
    /// triangle is nearly a quadratic, whose largest value has a closed form.
    #[inline(always)]
    pub fn clearly_holds(
        &self,
        uv: [DVec2; 3],
        [a, b, c]: [DVec3; 3],
        middles: [DVec3; 3],
    ) -> bool {
        let (low, high) =
            (least(least(uv[0], uv[1]), uv[2]), -least(least(-uv[0], -uv[1]), -uv[2]));
        let [us, vs] = &self.job.sheet.lattice.stations;
        if us.has_joint_between(low.x, high.x) || vs.has_joint_between(low.y, high.y) {
            return false;
        }
        let (DVec2 { x: h, y: k }, [uuu, uuv, uvv, vvv]) = (high - low, self.remainder);
        let room = self.limit - (h * h * (uuu * h + uuv * k) + k * k * (uvv * h + vvv * k));
        let normal = (b - a).cross(c - a);
        let square = normal.length_squared();
        let errors =
            [middles[0] - (a + b) * 0.5, middles[1] - (b + c) * 0.5, middles[2] - (c + a) * 0.5];
        let [x, y, z] = [errors[0].dot(normal), errors[1].dot(normal), errors[2].dot(normal)];
        let (on_edges, total) = (larger(larger(x.abs(), y.abs()), z.abs()), (x + y + z).abs());
        let peaks_inside = total > 2.0 * on_edges;
        let top = if peaks_inside { 4.0 * x * y * z } else { on_edges };
        let bottom = if peaks_inside { total * total - 2.0 * (x * x + y * y + z * z) } else { 1.0 };
        let (towards_b, towards_c) = ((c - a).cross(normal), normal.cross(b - a));
        let slide = |error: DVec3| error.dot(towards_b).abs() + error.dot(towards_c).abs();
        let slide = larger(larger(slide(errors[0]), slide(errors[1])), slide(errors[2]));
        let allowed = room * bottom;
        (room > 0.0) & (top * top < allowed * allowed * square) & (slide < 2.0 * MAX_SLIDE * square)
    }

    /// [`clearly_holds`](Self::clearly_holds) for a triangle whose middles are not known yet.
    pub fn screens(&self, facets: &Facets, corners: [u32; 3]) -> bool {
        let uv @ [a, b, c] = facets.uv_of(corners);
        let middles = [a + b, b + c, c + a].map(|sum| self.job.sheet.probe.point(sum * 0.5));
        self.clearly_holds(uv, facets.positions_of(corners), middles)
    }

    /// The full check: the worst spot of a triangle that fails. Edges that `is_fixed` were checked
    /// when they were cut.
    pub fn fault(&self, facets: &Facets, corners: [u32; 3], is_fixed: [bool; 3]) -> Option<Spot> {
        let Job { sheet, border, limits, .. } = self.job;
        let (uv, points @ [a, b, c]) = (facets.uv_of(corners), facets.positions_of(corners));
        let moved = corners.map(|i| border.points.get(i as usize).map_or(0.0, |point| point.moved));
        let limit = limits.sampled_near(moved[0].max(moved[1]).max(moved[2]));
        let triangle = Triangle { job: self.job, uv, is_fixed };
        let normal = (b - a).cross(c - a).try_normalize().filter(|_| a != b && b != c && c != a);
        let normal = normal.unwrap_or_else(|| sheet.probe.normal(triangle.centroid()));

        let sides = [b - a, c - b, a - c].into_iter();
        let longest = sides.max_by(|p, q| p.length_squared().total_cmp(&q.length_squared()));
        let lengthwise = longest.unwrap_or_default().normalize_or_zero();
        let (mut highest, mut furthest) = (Worst::above(limit), Worst::above(limit));
        for dense in [false, true] {
            triangle.visit(dense, &mut |spot, weights| {
                let point = sheet.probe.point(spot.uv);
                let error = point - a - (b - a) * weights.y - (c - a) * weights.z;
                highest.consider(error.dot(normal).abs(), spot);
                if error.length_squared() > furthest.value * furthest.value {
                    let sideways = error.reject_from_normalized(lengthwise).length();
                    furthest.consider(sideways.max(distance_to_triangle(point, points)), spot);
                }
            });
            if highest.spot.is_some() {
                return highest.spot;
            }
        }
        let folded = furthest.spot.filter(|_| !triangle.lies_simply_over(normal));
        folded.or_else(|| triangle.turning_edge(points))
    }
}

#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// `DVec2::min` without its care for NaN, which costs more than the comparison.
#[inline(always)]
fn least(a: DVec2, b: DVec2) -> DVec2 {
    DVec2::select(a.cmplt(b), a, b)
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
    is_fixed: [bool; 3],
}

impl Triangle<'_> {
    fn centroid(&self) -> DVec2 {
        (self.uv[0] + self.uv[1] + self.uv[2]) / 3.0
    }

    fn normal_near(&self, uv: DVec2) -> DVec3 {
        self.job.sheet.probe.normal(uv + (self.centroid() - uv) * INSET)
    }

    fn on_edge(&self, edge: usize, fraction: f64) -> (Spot, DVec3) {
        let (from, to) = (self.uv[edge], self.uv[(edge + 1) % 3]);
        let weights = DVec3::AXES[edge] * (1.0 - fraction) + DVec3::AXES[(edge + 1) % 3] * fraction;
        (Spot { uv: from + (to - from) * fraction, edge: Some(edge) }, weights)
    }

    /// Visits the 13 samples that every triangle gets, or the `dense` ones of a triangle that
    /// spans cells of the lattice, each with its barycentric coordinates.
    fn visit(&self, dense: bool, visit: &mut impl FnMut(Spot, DVec3)) {
        if dense {
            return self.visit_lattice(visit);
        }
        for edge in (0..3).filter(|&edge| !self.is_fixed[edge]) {
            for fraction in [0.5, 0.25, 0.75] {
                let (spot, weights) = self.on_edge(edge, fraction);
                visit(spot, weights);
            }
        }
        let [a, b, c] = self.uv;
        for weights in [[1.0 / 3.0; 3], [0.6, 0.2, 0.2], [0.2, 0.6, 0.2], [0.2, 0.2, 0.6]] {
            let uv = a + (b - a) * weights[1] + (c - a) * weights[2];
            visit(Spot { uv, edge: None }, weights.into());
        }
    }

    fn visit_lattice(&self, visit: &mut impl FnMut(Spot, DVec3)) {
        let (stations, [a, b, c]) = (&self.job.sheet.lattice.stations, self.uv);
        for edge in (0..3).filter(|&edge| !self.is_fixed[edge]) {
            let (from, to) = (self.uv[edge], self.uv[(edge + 1) % 3]);
            for (axis, stations) in stations.iter().enumerate() {
                for t in stations.between(from.min(to)[axis], from.max(to)[axis]) {
                    let fraction = (t - from[axis]) / (to[axis] - from[axis]);
                    if (1e-6..1.0 - 1e-6).contains(&fraction) {
                        let (mut spot, weights) = self.on_edge(edge, fraction);
                        spot.uv[axis] = t;
                        visit(spot, weights);
                    }
                }
            }
        }
        let area = turn(a, b, c);
        for u in stations[0].between(a.min(b).min(c).x, a.max(b).max(c).x) {
            let crossed =
                [(a, b), (b, c), (c, a)].into_iter().filter(|(p, q)| (p.x < u) != (q.x < u));
            let vs = crossed.map(|(p, q)| p.y + (q.y - p.y) * ((u - p.x) / (q.x - p.x)));
            let (low, high) =
                vs.fold((f64::MAX, f64::MIN), |(low, high), v| (low.min(v), high.max(v)));
            for uv in stations[1].between(low, high).map(|v| DVec2::new(u, v)) {
                let weights = DVec3::new(turn(uv, b, c), turn(a, uv, c), turn(a, b, uv)) / area;
                if weights.cmpgt(DVec3::splat(NEAR_EDGE)).all() {
                    visit(Spot { uv, edge: None }, weights);
                }
            }
        }
    }

    fn lies_simply_over(&self, normal: DVec3) -> bool {
        let agrees = |uv: DVec2| self.normal_near(uv).dot(normal) > SIMPLE;
        let mut is_simple = self.uv.into_iter().all(agrees);
        for dense in [false, true] {
            self.visit(dense, &mut |spot, _| is_simple = is_simple && agrees(spot.uv));
        }
        is_simple
    }

    /// The middle of the longest edge along which the normal turns too far.
    fn turning_edge(&self, points: [DVec3; 3]) -> Option<Spot> {
        let Job { sheet, limits, .. } = self.job;
        limits.angle?;
        let normals = self.uv.map(|uv| self.normal_near(uv));
        let mut longest = Worst::above(limits.shortest_turning(sheet.size));
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            if !self.is_fixed[from] && limits.turns_too_far(normals[from], normals[to]) {
                longest.consider(points[from].distance(points[to]), self.on_edge(from, 0.5).0);
            }
        }
        longest.spot
    }
}
