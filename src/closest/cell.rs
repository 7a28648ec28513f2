//! The squared distance over a part of a piece, in Bernstein form, and what its coefficients show.

use glam::DVec2;

use super::piece::Local;
use super::square::{SquareTerms, lowest, range};
use crate::Layout;
use crate::polynomial::{lerp, split_into};

#[derive(Clone, Debug)]
pub(super) struct Cell {
    /// The part of the piece, as fractions along each axis.
    pub limits: [[f64; 2]; 3],
    /// The squared distance stays between these.
    pub least: f64,
    pub greatest: f64,
    sizes: [usize; 3],
    /// The coefficients of `|w (S - query)|²`.
    numerator: Vec<f64>,
    /// Those of `w²`, or none for a polynomial piece.
    denominator: Vec<f64>,
    /// Each of the first over its partner.
    ratios: Vec<f64>,
}

impl Cell {
    /// The whole piece, from the `ratios` of its terms for a query.
    pub fn whole(terms: &SquareTerms, ratios: &[f64]) -> Self {
        let (mut numerator, denominator) = (ratios.to_vec(), terms.denominator.to_vec());
        numerator.iter_mut().zip(&denominator).for_each(|(value, weight)| *value *= weight);
        let (limits, sizes, ratios) = (terms.limits(), terms.sizes, Vec::new());
        Self { limits, least: 0.0, greatest: 0.0, sizes, numerator, denominator, ratios }.bounded()
    }

    fn bounded(mut self) -> Self {
        self.ratios.clone_from(&self.numerator);
        self.ratios.iter_mut().zip(&self.denominator).for_each(|(value, weight)| *value /= weight);
        let [least, greatest] = range(&self.ratios);
        Self { least: least.max(0.0), greatest: greatest.max(0.0), ..self }
    }

    /// Where the smallest coefficient belongs: a good start for a descent.
    pub fn lowest(&self) -> Local {
        let fractions = lowest(self.sizes, &self.ratios, range(&self.ratios)[0]);
        [0, 1, 2].map(|axis| lerp(self.limits[axis], fractions[axis]))
    }

    fn layout(&self, axis: usize) -> Layout {
        Layout::along(&self.sizes, axis, 1)
    }

    /// The axes along which the cell has any extent.
    fn axes(&self) -> impl Iterator<Item = usize> + Clone {
        (0..3).filter(|&axis| self.sizes[axis] > 1)
    }

    /// The range of the coefficients of a derivative of `numerator - level × denominator`, over
    /// every level that the squared distance takes below `ceiling`.
    fn derivative_range(&self, axes: &[usize], ceiling: f64) -> [f64; 2] {
        let (mut sizes, mut scale) = (self.sizes, 1.0);
        for &axis in axes {
            sizes[axis] -= 1;
            scale *= sizes[axis] as f64;
        }
        let (first, second) =
            (self.layout(axes[0]).inner, axes.get(1).map(|&a| self.layout(a).inner));
        let difference = |values: &[f64], i: usize| match second {
            None => values[i + first] - values[i],
            Some(second) => {
                values[i + first + second] - values[i + second] - values[i + first] + values[i]
            }
        };
        let levels = DVec2::new(self.least, self.greatest.min(ceiling));
        let (mut low, mut high) = (DVec2::MAX, DVec2::MIN);
        for i in 0..sizes[0] {
            for j in 0..sizes[1] {
                for index in (0..sizes[2]).map(|k| (i * self.sizes[1] + j) * self.sizes[2] + k) {
                    let change = difference(&self.numerator, index);
                    let weight = if self.denominator.is_empty() {
                        0.0
                    } else {
                        difference(&self.denominator, index)
                    };
                    (low, high) =
                        (low.min(change - levels * weight), high.max(change - levels * weight));
                }
            }
        }
        [scale * low.min_element(), scale * high.max_element()]
    }

    /// An axis and an end of it, towards which the distance falls wherever it is below `ceiling`.
    /// Slopes within `noise` of zero show nothing.
    pub fn downhill(&self, ceiling: f64, noise: f64) -> Option<(usize, usize)> {
        let noise = noise * self.denominator.iter().copied().reduce(f64::max).unwrap_or(1.0);
        self.axes().find_map(|axis| {
            let [low, high] = self.derivative_range(&[axis], ceiling);
            (low > noise || high < -noise).then_some((axis, usize::from(high < 0.0)))
        })
    }

    /// Whether there can be only one local minimum, because the Hessian, scaled to a unit
    /// diagonal, is diagonally dominant throughout.
    pub fn is_convex(&self) -> bool {
        // Every level counts: a descent could else end in a second minimum above the others.
        let (mut diagonal, ceiling) = ([0.0; 3], self.greatest);
        for axis in self.axes() {
            diagonal[axis] = self.derivative_range(&[axis, axis], ceiling)[0];
            if diagonal[axis] <= 0.0 {
                return false;
            }
        }
        let pairs =
            self.axes().flat_map(|a| self.axes().filter(move |&b| a < b).map(move |b| (a, b)));
        let off_diagonal = pairs.map(|(a, b)| {
            let [low, high] = self.derivative_range(&[a, b], ceiling);
            high.max(-low) / (diagonal[a].sqrt() * diagonal[b].sqrt())
        });
        off_diagonal.sum::<f64>() < 1.0
    }

    /// The side of the cell at one end of an axis.
    pub fn side(&self, axis: usize, end: usize) -> Self {
        let Layout { count, inner, .. } = self.layout(axis);
        let pick = |values: &[f64]| {
            let slabs = values.chunks_exact(count * inner);
            slabs.flat_map(|slab| &slab[end * (count - 1) * inner..][..inner]).copied().collect()
        };
        let mut side = Self {
            numerator: pick(&self.numerator),
            denominator: pick(&self.denominator),
            ratios: Vec::new(),
            ..*self
        };
        (side.sizes[axis], side.limits[axis]) = (1, [self.limits[axis][end]; 2]);
        side.bounded()
    }

    /// The two halves across the axis along which the distance changes most.
    pub fn halves(mut self) -> [Self; 2] {
        let change = |axis: usize| {
            let Layout { outer, count, inner } = self.layout(axis);
            let starts = (0..outer)
                .flat_map(|slab| slab * count * inner..(slab * count + count - 1) * inner);
            starts.map(|i| (self.ratios[i + inner] - self.ratios[i]).abs()).fold(0.0, f64::max)
                * (count - 1) as f64
        };
        let widest =
            self.axes().map(|axis| (change(axis), axis)).max_by(|a, b| a.0.total_cmp(&b.0));
        let axis = widest.map_or(0, |(_, axis)| axis);
        let (Layout { count, inner, .. }, mut before) = (self.layout(axis), self.clone());
        for (after, before) in [
            (&mut self.numerator, &mut before.numerator),
            (&mut self.denominator, &mut before.denominator),
        ] {
            let slabs =
                after.chunks_exact_mut(count * inner).zip(before.chunks_exact_mut(count * inner));
            slabs.for_each(|(after, before)| split_into(after, before, inner, 0.5));
        }
        let middle = lerp(self.limits[axis], 0.5);
        (before.limits[axis][1], self.limits[axis][0]) = (middle, middle);
        [before.bounded(), self.bounded()]
    }
}
