//! The Bezier curves along which a surface ends, and may meet another.

use std::ops::Range;

use glam::{DVec3, DVec4};

use super::cuts::Cuts;
use super::net::{Blend, Net, unweighted};
use super::tree::box_around;
use crate::Surface;

/// Halvings that take a first guess at the closest point to within 1e-13.
const HALVINGS: usize = 40;

/// One side of a patch at which its surface ends or tears.
pub struct Border {
    pub surface: usize,
    /// The patch's place in the grid of its surface.
    pub cell: [usize; 2],
    pub side: usize,
    /// The borders that are cut whenever this one is: itself, and those across the surface.
    pub family: Range<usize>,
    points: Vec<DVec4>,
}

impl Border {
    pub fn all(surfaces: &[Surface], cuts: &[Cuts], origin: DVec3) -> Vec<Self> {
        let mut borders = Vec::new();
        for (index, (surface, cuts)) in surfaces.iter().zip(cuts).enumerate() {
            let blend = |axis: usize, cell| cuts.blend(surface, axis, cell, 0);
            for (along, across) in [(0, 1), (1, 0)] {
                let sides = (0..cuts.sizes()[across]).flat_map(|row| [(row, false), (row, true)]);
                let open =
                    sides.filter(|&(row, far)| cuts.is_open(surface, across, row + far as usize));
                let lines: Vec<(usize, bool, Blend)> =
                    open.map(|(row, far)| (row, far, blend(across, row).end(far))).collect();
                for step in 0..cuts.sizes()[along] {
                    let (run, first) = (blend(along, step), borders.len());
                    borders.extend(lines.iter().map(|(row, far, end)| {
                        let (cell, blends) = match along {
                            0 => ([step, *row], [&run, end]),
                            _ => ([*row, step], [end, &run]),
                        };
                        let (side, family) =
                            (along + 2 * *far as usize, first..first + lines.len());
                        let points = Net::new(surface, blends, origin).points;
                        Self { surface: index, cell, side, family, points }
                    }));
                }
            }
        }
        borders
    }

    pub fn axis(&self) -> usize {
        self.side % 2
    }

    pub fn ends(&self) -> [DVec3; 2] {
        [0, self.points.len() - 1].map(|index| unweighted(self.points[index]))
    }

    pub fn bounds(&self) -> [DVec3; 2] {
        box_around(self.points.iter().copied().map(unweighted))
    }

    /// Whether it is no more than a point, as at a pole.
    pub fn is_collapsed(&self, near: f64) -> bool {
        let [low, high] = self.bounds();
        (high - low).max_element() <= near
    }

    /// The point at `t`, from 0 to 1.
    pub fn at(&self, t: f64) -> DVec3 {
        let (mut sum, mut factor) = (self.points[0], 1.0);
        for (index, &point) in self.points.iter().enumerate().skip(1) {
            factor *= t * (self.points.len() - index) as f64 / index as f64;
            sum = (1.0 - t) * sum + factor * point;
        }
        unweighted(sum)
    }

    /// The parameter at which the curve passes a point that is on it or nearly so, and how far off.
    pub fn closest(&self, point: DVec3) -> (f64, f64) {
        let tried = |t: f64| (t, self.at(t).distance(point));
        let nearer = |a: (f64, f64), b: (f64, f64)| if b.1 < a.1 { b } else { a };
        let steps = 4 * self.points.len();
        let guesses = (1..=steps).map(|step| tried(step as f64 / steps as f64));
        let (mut best, mut step) = (guesses.fold(tried(0.0), nearer), 1.0 / steps as f64);
        for _ in 0..HALVINGS {
            step /= 2.0;
            best = [best.0 - step, best.0 + step]
                .map(|t| tried(t.clamp(0.0, 1.0)))
                .into_iter()
                .fold(best, nearer);
        }
        best
    }

    /// Whether both curves are at the same place at every parameter, whatever their degrees.
    pub fn keeps_pace_with(&self, other: &Self, is_reversed: bool, near: f64) -> bool {
        let steps = self.points.len() + other.points.len();
        (1..steps).map(|step| step as f64 / steps as f64).all(|t| {
            let apart = self.at(t) - other.at(if is_reversed { 1.0 - t } else { t });
            apart.abs().max_element() <= near
        })
    }
}
