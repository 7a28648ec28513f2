//! A surface seen as a map from an endless plane, which repeats where the surface is closed.

use std::cell::OnceCell;

use glam::{DVec2, DVec3, DVec4};

use super::{ACCURACY, NEGLIGIBLE};
use crate::{Side, Surface};

/// Borders of a surface that are this close, as a fraction of its size, are the same: a seam, or
/// a pole. Surfaces that were fitted or rounded close no better.
const CLOSURE: f64 = 1e-5;

/// They must also be this much closer than in the middle: a long, thin strip is narrow everywhere.
const NARROWING: f64 = 1e-3;

/// Where along a border it is tested: unevenly, so that no symmetry can deceive.
const PROBES: [f64; 7] = [0.0, 0.13, 0.31, 0.47, 0.66, 0.89, 1.0];

/// The grid from which a search for the nearest point starts, along each axis.
const SEEDS_PER_SPAN: usize = 3;
const MOST_SEEDS: usize = 96;

/// How many seeds are tried. On a thin wing the nearest may lie on the wrong side.
const TRIED_SEEDS: usize = 6;

const NEWTON_STEPS: usize = 40;
const HALVINGS: usize = 8;

pub struct Chart<'a> {
    pub surface: &'a Surface,
    pub low: DVec2,
    pub high: DVec2,
    /// The diagonal of the box around the control points.
    pub size: f64,
    /// Whether each axis closes on itself.
    pub is_closed: [bool; 2],
    pub poles: Vec<Pole>,
    seeds: OnceCell<Vec<(DVec2, DVec3)>>,
}

/// A border of the domain that is one point in space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pole {
    /// The axis whose parameter is constant along it.
    pub axis: usize,
    pub is_high: bool,
    pub parameter: f64,
    pub point: DVec3,
}

impl<'a> Chart<'a> {
    pub fn new(surface: &'a Surface) -> Self {
        let [low, high] =
            [0, 1].map(|end| DVec2::from_array(surface.domain().map(|range| range[end])));
        let size = surface.bounds().diagonal();
        let mut chart = Self {
            surface,
            low,
            high,
            size,
            is_closed: [false; 2],
            poles: Vec::new(),
            seeds: OnceCell::new(),
        };
        let mut is_closed = [false; 2];
        for axis in 0..2 {
            let line = |level: f64| {
                PROBES.map(|along| chart.point(low + (high - low) * on_axis(axis, level, along)))
            };
            let (first, inner, last) = (line(0.0), line(0.43), line(1.0));
            let apart = |a: &[DVec3], b: &[DVec3]| {
                a.iter().zip(b).map(|(a, b)| a.distance(*b)).fold(0.0, f64::max)
            };
            let limit = |scale: f64| (CLOSURE * size).min(NARROWING * scale);
            is_closed[axis] = apart(&first, &last) < limit(apart(&first, &inner));
            let width = |line: &[DVec3; 7]| apart(line, &[line[0]; 7]);
            for (is_high, line, parameter) in [(false, first, low[axis]), (true, last, high[axis])]
            {
                if width(&line) < limit(width(&inner)) {
                    chart.poles.push(Pole { axis, is_high, parameter, point: line[0] });
                }
            }
        }
        Self { is_closed, ..chart }
    }

    pub fn extent(&self) -> DVec2 {
        self.high - self.low
    }

    /// The whole periods that are nearest to an offset. They are zero along an open axis.
    pub fn whole_periods(&self, offset: DVec2) -> DVec2 {
        DVec2::select(
            self.is_closed.into(),
            (offset / self.extent()).round() * self.extent(),
            DVec2::ZERO,
        )
    }

    pub fn pole_at(&self, point: DVec3) -> Option<Pole> {
        self.poles.iter().find(|pole| pole.point.distance(point) <= CLOSURE * self.size).copied()
    }

    pub fn point(&self, at: DVec2) -> DVec3 {
        self.point_and_slopes(at).0
    }

    fn point_and_slopes(&self, at: DVec2) -> (DVec3, [DVec3; 2]) {
        let at = (at - self.whole_periods(at - (self.low + self.high) / 2.0))
            .max(self.low)
            .min(self.high);
        let [[along_u, slope_u], [along_v, slope_v]] = [0, 1].map(|axis| {
            let knots = &self.surface.knots()[axis];
            let span = knots.span(at[axis], Side::Right);
            [0, 1].map(|order| knots.basis_in_span(span, at[axis], order))
        });
        let (view, mut sums) = (self.surface.view(), [DVec4::ZERO; 3]);
        for (i, (value, slope)) in
            (along_u.first()..).zip(along_u.values().iter().zip(slope_u.values()))
        {
            let first = i * view.strides()[0] + along_v.first();
            let (mut row, mut row_slope) = (DVec4::ZERO, DVec4::ZERO);
            for (index, (value, slope)) in
                (first..).zip(along_v.values().iter().zip(slope_v.values()))
            {
                let weighted = view.control_point_in_space(index).extend(1.0) * view.weight(index);
                row += *value * weighted;
                row_slope += *slope * weighted;
            }
            sums = [sums[0] + *value * row, sums[1] + *slope * row, sums[2] + *value * row_slope];
        }
        let point = sums[0].truncate() / sums[0].w;
        (point, [sums[1], sums[2]].map(|slope| (slope.truncate() - slope.w * point) / sums[0].w))
    }

    /// The parameters of the nearest point that lies downhill from a guess, and its distance.
    pub fn descend(&self, target: DVec3, guess: DVec2) -> (DVec2, f64) {
        let confine =
            |at: DVec2| DVec2::select(self.is_closed.into(), at, at.max(self.low).min(self.high));
        let mut at = confine(guess);
        let (mut point, mut slopes) = self.point_and_slopes(at);
        for _ in 0..NEWTON_STEPS {
            let step = self.newton_step(at, target - point, slopes);
            let travel = (step.x * slopes[0] + step.y * slopes[1]).length();
            if travel.is_nan() || travel <= NEGLIGIBLE * self.size {
                break;
            }
            let mut tries = (0..HALVINGS).map(|halvings| {
                let next = confine(at + step / f64::from(1 << halvings));
                (next, self.point_and_slopes(next))
            });
            let distance = point.distance_squared(target);
            match tries.find(|(_, (next, _))| next.distance_squared(target) < distance) {
                Some(better) => (at, (point, slopes)) = better,
                None => break,
            }
        }
        (at, point.distance(target))
    }

    /// The Gauss-Newton step, kept to one axis where the other is at its end or has collapsed.
    fn newton_step(&self, at: DVec2, miss: DVec3, [du, dv]: [DVec3; 2]) -> DVec2 {
        let (pull, squares) =
            (DVec2::new(miss.dot(du), miss.dot(dv)), DVec2::new(du.dot(du), dv.dot(dv)));
        let (mixed, determinant) = (du.dot(dv), du.cross(dv).length_squared());
        let both =
            DVec2::new(pull.x * squares.y - pull.y * mixed, pull.y * squares.x - pull.x * mixed)
                / determinant;
        let is_free = [0, 1].map(|axis| {
            let is_blocked = (at[axis] <= self.low[axis] && both[axis] < 0.0)
                || (at[axis] >= self.high[axis] && both[axis] > 0.0);
            let moves = squares[axis].sqrt() * self.extent()[axis] > NEGLIGIBLE * self.size;
            moves && (self.is_closed[axis] || !is_blocked)
        });
        let step = match is_free {
            [true, true] if both.is_finite() => both,
            [true, true] => pull / squares / 2.0,
            _ => DVec2::select(is_free.into(), pull / squares, DVec2::ZERO),
        };
        // A longer step could land on the far side of a closed surface.
        step.max(-self.extent() / 4.0).min(self.extent() / 4.0)
    }

    /// The parameters of the nearest point of the whole surface, and its distance.
    pub fn locate(&self, target: DVec3) -> (DVec2, f64) {
        let seeds = self.seeds.get_or_init(|| self.seeds());
        let mut ranked: Vec<_> =
            seeds.iter().map(|&(at, point)| (point.distance_squared(target), at)).collect();
        let tried = TRIED_SEEDS.min(ranked.len());
        ranked.select_nth_unstable_by(tried - 1, |a, b| a.0.total_cmp(&b.0));
        ranked[..tried].sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = (self.low, f64::INFINITY);
        for &(_, seed) in &ranked[..tried] {
            if best.1 > ACCURACY * self.size {
                best =
                    std::cmp::min_by(best, self.descend(target, seed), |a, b| a.1.total_cmp(&b.1));
            }
        }
        best
    }

    /// Points off the borders, where no derivative has collapsed.
    fn seeds(&self) -> Vec<(DVec2, DVec3)> {
        let [us, vs] = self.surface.knots().each_ref().map(|knots| {
            let breaks: Vec<f64> = knots.breaks().collect();
            let spans = breaks.len() - 1;
            let count = (SEEDS_PER_SPAN * spans + knots.degree()).min(MOST_SEEDS);
            let at = |i: usize| {
                let position = (i as f64 + 0.5) / count as f64 * spans as f64;
                let span = position as usize;
                breaks[span] + position.fract() * (breaks[span + 1] - breaks[span])
            };
            (0..count).map(at).collect::<Vec<_>>()
        });
        let grid = us.iter().flat_map(|&u| vs.iter().map(move |&v| DVec2::new(u, v)));
        grid.map(|at| (at, self.point(at))).collect()
    }
}

/// The point with coordinate `value` along `axis`, and `other` along the other.
pub fn on_axis(axis: usize, value: f64, other: f64) -> DVec2 {
    if axis == 0 { DVec2::new(value, other) } else { DVec2::new(other, value) }
}
