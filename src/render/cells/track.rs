//! How a side of a cell departs from straight, as quintic pieces.

use glam::{DVec2, DVec3, Vec4};

use crate::polynomial::{lerp, value};
use crate::spatial::{distance_to_segment, in_space};
use crate::tessellate::BorderArc;
use crate::{Curve, Knots, SplineError, SurfaceProbe};

pub const DEGREE: usize = 5;
/// The addresses that a piece takes in the heap.
pub const PIECE_SIZE: usize = 9;
/// How closely a track follows its curve, in a part whose radius is 1: about what an f32 holds.
pub const ACCURACY: f64 = 1e-7;
/// Where a track only places normals and inner vertices, this fraction of its length will do.
const ROUGH: f64 = 1e-4;
/// A border that is this far from its neighbor's has wiggles of about this share of that.
const NOISE: f64 = 0.05;
/// A parameter is found to this fraction of the accuracy, in at most so many steps.
const RESOLUTION: f64 = 0.05;
const MAX_STEPS: usize = 40;
/// The bend is measured at this many segments, and then at twice as many for as long as it grows
/// by more than a factor, as it does at a kink.
const FEWEST_SEGMENTS: usize = 8;
const MOST_SEGMENTS: usize = 2048;
const GROWTH: f64 = 1.04;

#[derive(Clone, Copy, Debug)]
struct Piece {
    range: [f64; 2],
    in_space: [DVec3; DEGREE + 1],
    in_chart: [DVec2; DEGREE + 1],
}

/// The offsets of a side from the line between its ends, in space and in the parameter plane.
#[derive(Clone, Debug)]
pub struct Track {
    pieces: Vec<Piece>,
}

impl Track {
    /// That of a piece of a curve, given by its Bezier points.
    pub fn of_wire(points: [DVec3; DEGREE + 1]) -> Self {
        let on_chord = |i: usize| points[0].lerp(points[DEGREE], i as f64 / DEGREE as f64);
        let in_space = std::array::from_fn(|i| points[i] - on_chord(i));
        Self { pieces: vec![Piece { range: [0.0, 1.0], in_space, in_chart: Default::default() }] }
    }

    /// That of an arc of a border, unless it is straight. Only the one that `gives_positions` is
    /// accurate in space, as far as the `gap` to its neighbor allows.
    ///
    /// Its parameter is a point's distance from the start over the sum of its distances from both
    /// ends. That depends on the curve alone, so the faces on both sides agree on it.
    pub fn of_arc(
        probe: &SurfaceProbe,
        arc: &BorderArc,
        gives_positions: bool,
        gap: f64,
    ) -> Result<Option<Self>, SplineError> {
        if arc.is_straight || (arc.is_collapsed && arc.pcurve.is_line()) {
            return Ok(None);
        }
        let ([from, to], (_, [du, dv])) = ([0.0, 1.0].map(|f| arc.at(f)), probe.frame(arc.at(0.5)));
        let [start, end] = [from, to].map(|uv| probe.point(uv));
        let (length, speeds) = (start.distance(end), DVec2::new(du.length(), dv.length()));
        let rough = (ROUGH * length).max(ACCURACY).max(NOISE * gap);
        let accuracy = if gives_positions { ACCURACY.max(NOISE * gap) } else { rough };
        let offsets = |t: f64| {
            let share = |fraction: f64| {
                let point = probe.point(arc.at(fraction));
                let [near, far] = [start, end].map(|end| point.distance(end));
                near / (near + far)
            };
            let is_point = arc.is_collapsed || length <= accuracy;
            let uv =
                arc.at(if is_point { t } else { solve(share, t, RESOLUTION * accuracy / length) });
            let aside = if is_point { DVec3::ZERO } else { probe.point(uv) - start.lerp(end, t) };
            let ([x, y, z], [u, v]) = (aside.to_array(), (uv - from.lerp(to, t)).to_array());
            if t == 0.0 || t == 1.0 { [0.0; 5] } else { [x, y, z, u, v] }
        };
        let is_close = |a: &[f64], b: &[f64]| {
            let in_chart = DVec2::from_slice(&a[3..]) - DVec2::from_slice(&b[3..]);
            in_space(a).distance(in_space(b)) <= accuracy && in_chart.abs().dot(speeds) <= rough
        };
        let curve = Curve::approximate(&Knots::bezier(1)?, DEGREE, offsets, is_close)?;
        let points: Vec<&[f64]> = curve.control_points().collect();
        let breaks: Vec<f64> = curve.knots()[0].breaks().collect();
        let piece = |(index, &range): (usize, &[f64; 2])| Piece {
            range,
            in_space: std::array::from_fn(|i| in_space(points[DEGREE * index + i])),
            in_chart: std::array::from_fn(|i| DVec2::from_slice(&points[DEGREE * index + i][3..])),
        };
        let is_straight = points.iter().all(|point| is_close(point, &[0.0; 5]));
        Ok((!is_straight)
            .then(|| Self { pieces: breaks.array_windows().enumerate().map(piece).collect() }))
    }

    pub fn piece_count(&self) -> usize {
        self.pieces.len()
    }

    fn piece_at(&self, t: f64) -> (&Piece, f64) {
        let piece = &self.pieces[self.pieces[1..].partition_point(|piece| piece.range[0] <= t)];
        (piece, (t - piece.range[0]) / (piece.range[1] - piece.range[0]))
    }

    pub fn in_space(&self, t: f64) -> DVec3 {
        let (piece, within) = self.piece_at(t);
        value(&piece.in_space, within)
    }

    pub fn in_chart(&self, t: f64) -> DVec2 {
        let (piece, within) = self.piece_at(t);
        value(&piece.in_chart, within)
    }

    /// A bound on its offsets in space.
    pub fn reach(&self) -> f64 {
        let points = self.pieces.iter().flat_map(|piece| piece.in_space);
        points.map(DVec3::length).fold(0.0, f64::max)
    }

    /// Bounds on its offsets in the parameter plane, along each axis.
    pub fn reach_in_chart(&self) -> DVec2 {
        let points = self.pieces.iter().flat_map(|piece| piece.in_chart);
        points.map(DVec2::abs).fold(DVec2::ZERO, DVec2::max)
    }

    /// Numbers `[a, b]` for which `n` even steps along a chord stay within `a / n² + b / n` of it.
    pub fn bend(&self, chord: DVec3) -> [f64; 2] {
        let error = |segments: usize| {
            let point = |i: usize| {
                let t = i as f64 / (2 * segments) as f64;
                t * chord + self.in_space(t)
            };
            let points: Vec<DVec3> = (0..=2 * segments).map(point).collect();
            points
                .array_windows()
                .map(|&[a, b, c]| distance_to_segment(b, a, c))
                .fold(0.0, f64::max)
        };
        let (mut segments, mut last) = (FEWEST_SEGMENTS, error(FEWEST_SEGMENTS));
        let (smooth, mut kink) = (GROWTH * last * segments.pow(2) as f64, 0.0f64);
        while last > ACCURACY && segments < MOST_SEGMENTS {
            segments *= 2;
            let (n, before) = (segments as f64, std::mem::replace(&mut last, error(segments)));
            // A kink that falls between two samples shows half of its error.
            kink = kink.max(2.0 * n * (last - smooth / (n * n)));
            if 4.0 * last <= GROWTH * before && (kink == 0.0 || self.pieces.len() == 1) {
                break;
            }
        }
        [smooth, kink]
    }

    /// What `offsets_at` in `base.wgsl` reads, for a chart of a size.
    pub fn encode(&self, size: DVec2) -> Vec<Vec4> {
        let count = f32::from_bits(self.pieces.len() as u32);
        let encode = |piece: &Piece| {
            let extras = [piece.range[0] as f32, piece.range[1] as f32, count, 0.0, 0.0, 0.0];
            let points = piece.in_space.into_iter().zip(extras);
            let uv = piece.in_chart.map(|offset| (offset / size).as_vec2());
            let pairs = [0, 2, 4].map(|i| Vec4::from((uv[i], uv[i + 1])));
            points.map(|(point, extra)| point.as_vec3().extend(extra)).chain(pairs)
        };
        self.pieces.iter().flat_map(encode).collect()
    }
}

/// Where a function that rises from 0 at 0 to 1 at 1 has a value: by secants, kept in a bracket.
fn solve(function: impl Fn(f64) -> f64, value: f64, resolution: f64) -> f64 {
    let (mut bracket, mut last, mut at) =
        ([0.0, 1.0], (value.round(), value.round() - value), value);
    for _ in 0..if 0.0 < value && value < 1.0 { MAX_STEPS } else { 0 } {
        let miss = function(at) - value;
        if miss.abs() <= resolution {
            break;
        }
        bracket[usize::from(miss > 0.0)] = at;
        let next = at - miss * (at - last.0) / (miss - last.1);
        last = (at, miss);
        at = if bracket[0] < next && next < bracket[1] { next } else { lerp(bracket, 0.5) };
    }
    at
}
