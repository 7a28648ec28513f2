//! Splines that follow a function within a tolerance.

use std::collections::VecDeque;
use std::iter::repeat_n;

use glam::DVec3;

use crate::{Curve, Knots, SplineError};

/// High enough for a few pieces to reach seven digits, and low enough to be cheap to mesh.
const DEGREE: usize = 5;

/// The most splits, in all and for each span. A function that needs more is only noise.
const SPARE_SPLITS: usize = 200;
const SPLITS_PER_SPAN: usize = 6;

/// Pieces are not split below this fraction of the domain, which is where a jump would lead.
const SHORTEST_PIECE: f64 = 1e-6;

/// Rows 1 and 2 of the inverse of the Bernstein matrix at 0, 1/5, ..., 1. Rows 4 and 3 are their
/// mirror images.
const FROM_VALUES: [[f64; DEGREE + 1]; 2] = [
    [-77.0 / 60.0, 5.0, -5.0, 10.0 / 3.0, -5.0 / 4.0, 1.0 / 5.0],
    [269.0 / 240.0, -145.0 / 24.0, 295.0 / 24.0, -115.0 / 12.0, 185.0 / 48.0, -77.0 / 120.0],
];

type Piece = [DVec3; DEGREE + 1];

/// A curve of dimension 3 with the domain of `like` that follows `function`, which is taken to be
/// smooth wherever `like` is. `is_close` says whether a point of it may stand for the true one.
pub fn approximate(
    like: &Knots,
    function: impl Fn(f64) -> DVec3,
    is_close: impl Fn(DVec3, DVec3) -> bool,
) -> Result<Curve, SplineError> {
    let (breaks, [start, end]) = (like.breaks().collect::<Vec<_>>(), like.domain());
    let is_corner = |&(t, times): &(f64, usize)| start < t && t < end && times >= like.degree();
    let corners = like.multiplicities().filter(is_corner).map(|(t, _)| t);
    let corners: Vec<f64> = [start].into_iter().chain(corners).chain([end]).collect();
    let mut pending: VecDeque<_> = corners.windows(2).map(|pair| (pair[0], pair[1])).collect();
    let (mut pieces, mut splits) = (Vec::new(), SPARE_SPLITS + SPLITS_PER_SPAN * breaks.len());
    while let Some((from, to)) = pending.pop_front() {
        let at = |share: f64| function(from * (1.0 - share) + to * share);
        let piece = interpolate(std::array::from_fn(|i| at(i as f64 / DEGREE as f64)));
        let inside =
            &breaks[breaks.partition_point(|&t| t <= from)..breaks.partition_point(|&t| t < to)];
        let mut probes = [0.07, 0.93, 0.5, 0.29, 0.71]
            .into_iter()
            .chain(inside.iter().map(|t| (t - from) / (to - from)));
        let middle = inside.get(inside.len() / 2).copied().unwrap_or((from + to) / 2.0);
        let can_split = splits > 0
            && to - from > SHORTEST_PIECE * (end - start)
            && from < middle
            && middle < to;
        if can_split && !probes.all(|share| is_close(de_casteljau(piece, share), at(share))) {
            splits -= 1;
            pending.extend([(from, middle), (middle, to)]);
        } else {
            pieces.push((from, piece));
        }
    }
    pieces.sort_by(|a, b| a.0.total_cmp(&b.0));
    let joints = pieces.iter().flat_map(|&(from, _)| repeat_n(from, DEGREE));
    let knots: Vec<f64> = [start].into_iter().chain(joints).chain([end; DEGREE + 1]).collect();
    let rest = pieces.iter().flat_map(|(_, piece)| &piece[1..]);
    let points: Vec<DVec3> = [&pieces[0].1[0]].into_iter().chain(rest).copied().collect();
    Curve::new(Knots::new(DEGREE, knots)?, &points)
}

/// The Bezier points of the polynomial through evenly spaced values.
fn interpolate(values: Piece) -> Piece {
    // Measured from the first value, a coordinate that is constant stays exactly so.
    let offsets = values.map(|value| value - values[0]);
    let forwards =
        |row: usize| FROM_VALUES[row].iter().zip(offsets).map(|(w, p)| *w * p).sum::<DVec3>();
    let backwards =
        |row: usize| FROM_VALUES[row].iter().rev().zip(offsets).map(|(w, p)| *w * p).sum::<DVec3>();
    let [b, c, d, e] =
        [forwards(0), forwards(1), backwards(1), backwards(0)].map(|offset| values[0] + offset);
    [values[0], b, c, d, e, values[DEGREE]]
}

fn de_casteljau(mut piece: Piece, t: f64) -> DVec3 {
    for level in (1..=DEGREE).rev() {
        for i in 0..level {
            piece[i] += t * (piece[i + 1] - piece[i]);
        }
    }
    piece[0]
}
