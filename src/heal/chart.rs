//! A surface seen as a map from an endless plane, which repeats where the surface is closed.

use std::cell::OnceCell;

use glam::{DAffine3, DVec2, DVec3};

use super::accuracy::{ACCURACY, NEGLIGIBLE};
use super::analytic::parameters;
use super::parallelogram::Parallelogram;
use super::warp::WarpedSurface;
use crate::model::Analytic;
use crate::polynomial::lerp;
use crate::{
    Curve, CurveProbe, Foot, SampledCurve, Surface, SurfaceInversion, SurfaceProbe, is_pole,
};

/// Borders of a surface that are this close, as a fraction of its size, are the same: a seam.
/// Surfaces that were fitted or rounded close no better.
const CLOSURE: f64 = 1e-5;

/// A seam or a pole must also be this much narrower than the middle of the surface: a long, thin
/// strip is narrow everywhere.
const NARROWING: f64 = 1e-3;

/// Where along a border it is tested: unevenly, so that no symmetry can deceive.
const TESTED_AT: [f64; 7] = [0.0, 0.13, 0.31, 0.47, 0.66, 0.89, 1.0];

/// Where points are found in closed form, samples only show a curve's course, and few will do.
const ANALYTIC_STEPS: usize = 4;

/// The grid from which a search for the nearest point starts: along each axis, and in all.
const SEEDS_PER_SPAN: usize = 3;
const MOST_SEEDS: usize = 96 * 96;

/// How many seeds are tried. On a thin wing the nearest may lie on the wrong side.
const TRIED_SEEDS: usize = 6;

pub struct Chart<'a> {
    pub surface: &'a Surface,
    pub warped: &'a WarpedSurface,
    /// What the surface is, with the map into its frame, if points can be found on it in closed form.
    analytic: Option<(Analytic, DAffine3)>,
    pub low: DVec2,
    pub high: DVec2,
    /// The diagonal of the box around the control points.
    pub size: f64,
    /// Whether each axis closes on itself.
    pub is_closed: [bool; 2],
    pub poles: Vec<Pole>,
    pub flat: Option<Parallelogram>,
    probe: OnceCell<SurfaceProbe>,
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
    pub fn new(warped: &'a WarpedSurface, analytic: Option<Analytic>) -> Self {
        let surface = &warped.surface;
        let [low, high] = surface.domain_box().corners();
        let size = surface.view().aabb().diagonal();
        let mut chart = Self {
            surface,
            warped,
            analytic: analytic.map(|analytic| (analytic, analytic.frame().inverse())),
            low,
            high,
            size,
            is_closed: [false; 2],
            poles: Vec::new(),
            flat: Parallelogram::of(surface, size),
            probe: OnceCell::new(),
            seeds: OnceCell::new(),
        };
        let mut is_closed = [false; 2];
        // A plane has neither seams nor poles, and a cylinder only its one seam.
        let is_cylinder = matches!(analytic, Some(Analytic::Cylinder { .. }));
        is_closed[0] = is_cylinder;
        for axis in 0..if is_cylinder || chart.flat.is_some() { 0 } else { 2 } {
            let line = |level: f64| {
                TESTED_AT.map(|along| chart.point(low + (high - low) * on_axis(axis, level, along)))
            };
            let (first, inner, last) = (line(0.0), line(0.43), line(1.0));
            let apart = |a: &[DVec3], b: &[DVec3]| {
                a.iter().zip(b).map(|(a, b)| a.distance(*b)).fold(0.0, f64::max)
            };
            let limit = (CLOSURE * size).min(NARROWING * apart(&first, &inner));
            is_closed[axis] = apart(&first, &last) < limit;
            let width = |line: &[DVec3; 7]| apart(line, &[line[0]; 7]);
            for (is_high, line, parameter) in [(false, first, low[axis]), (true, last, high[axis])]
            {
                if is_pole(width(&line), size) && width(&line) < NARROWING * width(&inner) {
                    chart.poles.push(Pole { axis, is_high, parameter, point: line[0] });
                    is_closed[axis] = false;
                }
            }
        }
        Self { is_closed, ..chart }
    }

    fn probe(&self) -> &SurfaceProbe {
        self.probe.get_or_init(|| SurfaceProbe::new(self.surface))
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

    pub fn is_at_pole(&self, point: DVec3) -> bool {
        self.poles.iter().any(|pole| self.touches(pole, point))
    }

    pub fn touches(&self, pole: &Pole, point: DVec3) -> bool {
        is_pole(pole.point.distance(point), self.size)
    }

    /// The pole at a point. Where two meet, as on a horn torus, it is the one nearer to `beside`.
    pub fn pole_at(&self, point: DVec3, beside: DVec2) -> Option<Pole> {
        let way =
            |pole: &Pole| (pole.parameter - beside[pole.axis]).abs() / self.extent()[pole.axis];
        let poles = self.poles.iter().filter(|pole| self.touches(pole, point));
        poles.min_by(|a, b| way(a).total_cmp(&way(b))).copied()
    }

    pub fn pole_under(&self, at: DVec2) -> Option<Pole> {
        if self.poles.is_empty() { None } else { self.pole_at(self.point(at), at) }
    }

    pub fn point(&self, at: DVec2) -> DVec3 {
        self.probe().point(self.inversion().wrap(at))
    }

    /// The points under some fractions of a pcurve's domain.
    pub fn points_along<const N: usize>(&self, pcurve: &Curve, shares: [f64; N]) -> [DVec3; N] {
        parameters_along(pcurve, shares).map(|at| self.point(at))
    }

    fn inversion(&self) -> SurfaceInversion<'_> {
        SurfaceInversion {
            probe: self.probe(),
            window: [self.low, self.high].into(),
            is_periodic: self.is_closed,
            resolution: NEGLIGIBLE * self.size,
        }
    }

    /// A curve with enough samples to follow it over this surface.
    pub fn sample<'c>(&self, curve: &'c Curve) -> SampledCurve<'c> {
        match self.analytic {
            Some(_) => SampledCurve::with_steps(curve, ANALYTIC_STEPS),
            None => SampledCurve::new(curve),
        }
    }

    /// The nearest point around a guess, in the same period.
    pub fn foot(&self, target: DVec3, guess: DVec2) -> Foot<DVec2> {
        let Some((analytic, to_local)) = self.analytic else {
            return self.inversion().foot(target, guess);
        };
        let beside = self.low.y.midpoint(self.high.y);
        let exact = parameters(analytic, to_local.transform_point3(target), beside);
        let at = self.inversion().wrap(self.warped.warp(exact));
        let point = self.probe().point(at);
        Foot { at: at + self.whole_periods(guess - at), point, distance: point.distance(target) }
    }

    /// Whether [`locate`](Self::locate) could settle on the wrong sheet of the surface.
    pub fn is_searched(&self) -> bool {
        self.analytic.is_none()
    }

    /// The nearest point of the whole surface.
    pub fn locate(&self, target: DVec3) -> Foot<DVec2> {
        if self.analytic.is_some() {
            return self.foot(target, self.low.midpoint(self.high));
        }
        let mut ranked = [(f64::INFINITY, self.low); TRIED_SEEDS];
        for &(at, point) in self.seeds.get_or_init(|| self.seeds()) {
            let square = point.distance_squared(target);
            if square < ranked[TRIED_SEEDS - 1].0 {
                let rank = ranked.partition_point(|nearer| nearer.0 <= square);
                ranked.copy_within(rank..TRIED_SEEDS - 1, rank + 1);
                ranked[rank] = (square, at);
            }
        }
        let mut best = self.foot(target, ranked[0].1);
        for &(square, seed) in &ranked[1..] {
            if best.distance > ACCURACY * self.size && square.is_finite() {
                let other = self.foot(target, seed);
                best = std::cmp::min_by(best, other, |a, b| a.distance.total_cmp(&b.distance));
            }
        }
        best
    }

    /// Points off the borders, where no derivative has collapsed.
    fn seeds(&self) -> Vec<(DVec2, DVec3)> {
        let knots = self.surface.knots();
        let wanted =
            knots.each_ref().map(|knots| SEEDS_PER_SPAN * knots.spans().count() + knots.degree());
        let [us, vs] = [0, 1].map(|axis| {
            let breaks: Vec<f64> = knots[axis].breaks().collect();
            let spans = breaks.len() - 1;
            let count = wanted[axis].min(MOST_SEEDS / wanted[1 - axis].min(MOST_SEEDS.isqrt()));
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

/// The points of a pcurve at some fractions of its domain.
pub fn parameters_along<const N: usize>(pcurve: &Curve, shares: [f64; N]) -> [DVec2; N] {
    let probe = CurveProbe::new(pcurve);
    shares.map(|share| probe.point(lerp(pcurve.domain()[0], share)).truncate())
}

/// The point with coordinate `value` along `axis`, and `other` along the other.
pub fn on_axis(axis: usize, value: f64, other: f64) -> DVec2 {
    if axis == 0 { DVec2::new(value, other) } else { DVec2::new(other, value) }
}
