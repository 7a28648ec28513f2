//! The parameters along one axis at which a surface is looked at.

use glam::DVec2;

use crate::SurfaceProbe;
use crate::spatial::{Aabb, locate};
use crate::{Knots, Surface};

/// The fewest cells along an axis of degree 1, and of a higher degree.
const MIN_CELLS: [usize; 2] = [4, 8];
/// The cells in each piece of a cylinder, cone, sphere or torus, on which no feature can hide.
const ANALYTIC_CELLS: usize = 2;
/// The fewest cells for a first look.
const SPARSE_CELLS: [usize; 2] = [1, 2];
/// Where the denominator changes by more than this factor, a rational surface moves in a rush.
const MAX_WEIGHT_STEP: f64 = 1.5;
/// Enough halvings to follow the most uneven weights that are accepted.
const MAX_HALVINGS: usize = 40;
/// The sine of the smallest angle that counts as a crease. Exporters leave smaller ones by
/// accident, and shading does not show them.
const CREASE: f64 = 0.005;

/// Increasing parameters, a few in every polynomial piece.
#[derive(Debug)]
pub struct Stations {
    /// A joint has two: the knot and the number just below it.
    pub at: Vec<f64>,
    /// The knots at which the second derivative may jump.
    pub joints: Vec<f64>,
    /// The joints at which the normal jumps.
    pub creases: Vec<f64>,
    /// Whether the surface only slides along this axis, as a plane or a cylinder does. One cell then
    /// shows all of it.
    pub is_straight: bool,
}

impl Stations {
    pub fn of_surface(
        surface: &Surface,
        is_analytic: bool,
        probe: &SurfaceProbe,
        window: Aabb<DVec2>,
    ) -> [Self; 2] {
        let mut both = Self::with_cells(surface, window, MIN_CELLS, is_analytic);
        for axis in 0..2 {
            let uv = |t, other| if axis == 0 { DVec2::new(t, other) } else { DVec2::new(other, t) };
            let [this, other] = both.get_disjoint_mut([axis, 1 - axis]).expect("two axes");
            if has_uneven_weights(surface) {
                this.halve_while(|a, b| {
                    other.at.iter().any(|&across| {
                        let [a, b] = [a, b].map(|t| probe.weight(uv(t, across)));
                        a.max(b) > MAX_WEIGHT_STEP * a.min(b)
                    })
                });
            }
            let is_crease = |&knot: &f64| {
                other.at.windows(2).map(|cell| cell[0].midpoint(cell[1])).any(|across| {
                    let [a, b] = [knot.next_down(), knot].map(|t| probe.normal(uv(t, across)));
                    a.distance_squared(b) > CREASE * CREASE
                })
            };
            this.creases = this.joints.iter().copied().filter(is_crease).collect();
        }
        both
    }

    /// Enough stations for a rough box and area, and no more.
    pub fn sparse(surface: &Surface, window: Aabb<DVec2>) -> [Self; 2] {
        Self::with_cells(surface, window, SPARSE_CELLS, false)
    }

    fn with_cells(
        surface: &Surface,
        Aabb { low, high }: Aabb<DVec2>,
        fewest: [usize; 2],
        is_analytic: bool,
    ) -> [Self; 2] {
        let along = |axis: usize| {
            let (knots, is_straight) = (&surface.knots()[axis], is_straight(surface, axis));
            let cells = match (is_straight, is_analytic) {
                (true, _) => [1, 1],
                (false, true) => [1, ANALYTIC_CELLS],
                (false, false) => [fewest[usize::from(knots.degree() > 1)], 1],
            };
            Self { is_straight, ..Self::new(knots, [low[axis], high[axis]], cells) }
        };
        [along(0), along(1)]
    }

    /// With at least `fewest` cells in all, and `per_piece` in each polynomial piece.
    fn new(knots: &Knots, [start, end]: [f64; 2], [fewest, per_piece]: [usize; 2]) -> Self {
        let inner = || knots.multiplicities().filter(|&(knot, _)| start < knot && knot < end);
        let pieces = inner().count() + 1;
        let cells = fewest.div_ceil(pieces).max(per_piece).max(knots.degree().div_ceil(2));
        let (mut at, mut joints) = (Vec::with_capacity(pieces * (cells + 1)), Vec::new());
        let mut from = start;
        for (to, multiplicity) in inner().chain([(end, 0)]) {
            at.extend((0..cells).map(|cell| from + (to - from) * (cell as f64 / cells as f64)));
            if to < end && multiplicity + 2 > knots.degree() {
                at.push(to.next_down());
                joints.push(to);
            }
            from = to;
        }
        at.push(end);
        at.dedup_by(|next, kept| next <= kept);
        Self { at, joints, creases: Vec::new(), is_straight: false }
    }

    fn halve_while(&mut self, is_too_wide: impl Fn(f64, f64) -> bool) {
        let mut ahead: Vec<(f64, usize)> = self.at.drain(1..).rev().map(|t| (t, 0)).collect();
        while let Some((to, depth)) = ahead.pop() {
            let from = self.at[self.at.len() - 1];
            let middle = from.midpoint(to);
            if depth < MAX_HALVINGS && from < middle && middle < to && is_too_wide(from, to) {
                ahead.extend([(to, depth + 1), (middle, depth + 1)]);
            } else {
                self.at.push(to);
            }
        }
    }

    pub fn ends(&self) -> [f64; 2] {
        [self.at[0], self.at[self.at.len() - 1]]
    }

    /// The index of the station that starts the cell of `t`, or the nearest cell.
    #[inline]
    pub fn cell(&self, t: f64) -> usize {
        self.at[1..self.at.len() - 1].partition_point(|&station| station <= t)
    }

    /// The cell of `t`, and how far through it `t` lies.
    #[inline]
    pub fn locate(&self, t: f64) -> (usize, f64) {
        locate(&self.at, t)
    }

    /// Whether a cell is only the step across a joint.
    #[inline]
    pub fn is_joint(&self, cell: usize) -> bool {
        self.at[cell].next_up() == self.at[cell + 1]
    }

    #[inline]
    pub fn has_joint_between(&self, low: f64, high: f64) -> bool {
        let first = self.joints.partition_point(|&joint| joint <= low);
        self.joints.get(first).is_some_and(|&joint| joint < high)
    }

    pub fn is_crease(&self, t: f64) -> bool {
        !self.creases.is_empty()
            && self.creases.binary_search_by(|crease| crease.total_cmp(&(t + 0.0))).is_ok()
    }

    /// The stations and the middles of cells, thinned to those that a function needs to be within
    /// `slack` of straight between them, given the size of its second derivative at each station.
    pub fn thinned(&self, second: &[f64], slack: f64) -> Vec<f64> {
        let (mut kept, mut largest, mut last) = (Vec::new(), 0.0f64, self.at[0]);
        for (cell, &[from, to]) in
            self.at.array_windows().enumerate().filter(|(cell, _)| !self.is_joint(*cell))
        {
            let own = second[cell].max(second[cell + 1]);
            for [t, next] in [[from, from.midpoint(to)], [from.midpoint(to), to]] {
                largest = largest.max(own);
                let is_joint = t == from && cell > 0 && self.is_joint(cell - 1);
                if is_joint || largest * (next - last) * (next - last) > 8.0 * slack {
                    kept.push(t);
                    (largest, last) = (own, t);
                }
            }
        }
        kept
    }
}

fn is_straight(surface: &Surface, axis: usize) -> bool {
    /// Steps that differ by this fraction of the coordinates differ by a file's rounding.
    const SAME_STEP: f64 = 1e-11;
    let (view, sizes) = (surface.view(), surface.sizes());
    let pair = |index: usize| {
        let first = index * view.strides()[1 - axis];
        [first, first + view.strides()[axis]]
    };
    let step = |[from, to]: [usize; 2]| {
        view.control_point_in_space(to) - view.control_point_in_space(from)
    };
    sizes[axis] == 2 && surface.degrees()[axis] == 1 && {
        let (first, noise) = (step(pair(0)), SAME_STEP * view.aabb().reach(glam::DVec3::ZERO));
        let is_alike = |own @ [from, to]: [usize; 2]| {
            view.weight(from) == view.weight(to) && step(own).abs_diff_eq(first, noise)
        };
        (0..sizes[1 - axis]).map(pair).all(is_alike)
    }
}

fn has_uneven_weights(surface: &Surface) -> bool {
    // The weights of circles, and their products, stay within this.
    const EVEN: f64 = 2.01;
    let weights = surface.weights().unwrap_or(&[]).iter().copied();
    weights.clone().fold(0.0, f64::max) > EVEN * weights.fold(f64::MAX, f64::min)
}
