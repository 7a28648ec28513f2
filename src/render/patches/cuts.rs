//! The parameters at which surfaces are cut into patches.

use std::ops::Range;

use glam::DVec2;

use super::net::Extraction;
use crate::Surface;
use crate::spatial::Aabb;

/// Weights that differ by more than this along a patch crowd its parameters so much that an even
/// grid would be wasted on it.
const MAX_WEIGHT_RATIO: f64 = 4.0;
/// Halving for the weights' sake stops after so many rounds, or pieces of one span.
const MAX_HALVINGS: usize = 16;
const MAX_PIECES: usize = 32;

/// For each axis, the cuts in order, with the ends of the domain.
#[derive(Clone, Debug)]
pub struct Cuts([Vec<f64>; 2]);

impl Cuts {
    /// Cuts at the knots, and wherever the weights call for more.
    pub fn new(surface: &Surface) -> Self {
        Self::within(surface, surface.domain_box())
    }

    /// The same for a part of the domain.
    pub fn within(surface: &Surface, Aabb { low, high }: Aabb<DVec2>) -> Self {
        Self([0, 1].map(|axis| {
            let inner = surface.knots()[axis].breaks().filter(|&t| low[axis] < t && t < high[axis]);
            let breaks: Vec<f64> =
                [low[axis]].into_iter().chain(inner).chain([high[axis]]).collect();
            let pieces = breaks.array_windows().flat_map(|&span| even_pieces(surface, axis, span));
            breaks[..1].iter().copied().chain(pieces.map(|[_, end]| end)).collect()
        }))
    }

    /// Adds a cut. They are out of order until [`sort`](Self::sort).
    pub fn add(&mut self, axis: usize, cut: f64) {
        self.0[axis].push(cut);
    }

    pub fn sort(&mut self) {
        for cuts in &mut self.0 {
            cuts.sort_by(f64::total_cmp);
            cuts.dedup();
        }
    }

    /// The patches along each axis.
    pub fn sizes(&self) -> [usize; 2] {
        self.0.each_ref().map(|cuts| cuts.len() - 1)
    }

    pub fn patch_count(&self) -> usize {
        self.sizes().iter().product()
    }

    pub fn along(&self, axis: usize) -> &[f64] {
        &self.0[axis]
    }

    pub fn interval(&self, axis: usize, cell: usize) -> [f64; 2] {
        [self.0[axis][cell], self.0[axis][cell + 1]]
    }

    pub fn extraction(
        &self,
        surface: &Surface,
        axis: usize,
        cell: usize,
        least_order: usize,
    ) -> Extraction {
        Extraction::new(&surface.knots()[axis], self.interval(axis, cell), least_order)
    }

    /// Whether the surface ends, or may tear, at a cut.
    pub fn is_open(&self, surface: &Surface, axis: usize, index: usize) -> bool {
        let (knots, cut) = (&surface.knots()[axis], self.0[axis][index]);
        let first = knots.values().partition_point(|&knot| knot < cut);
        knots.domain().contains(&cut) || knots.values().get(first + knots.degree()) == Some(&cut)
    }

    /// The cells that depend on any of some control points along an axis.
    pub fn cells_moved_by(
        &self,
        surface: &Surface,
        axis: usize,
        points: Range<usize>,
    ) -> Range<usize> {
        let starts = &self.0[axis][..self.sizes()[axis]];
        let support = |start: &f64| Extraction::support(&surface.knots()[axis], *start);
        starts.partition_point(|start| support(start).end <= points.start)
            ..starts.partition_point(|start| support(start).start < points.end)
    }
}

fn even_pieces(surface: &Surface, axis: usize, span: [f64; 2]) -> Vec<[f64; 2]> {
    let mut pieces = vec![span];
    for _ in 0..MAX_HALVINGS {
        let halve = |&[start, end]: &[f64; 2]| match start.midpoint(end) {
            middle if start < middle && middle < end && is_uneven(surface, axis, [start, end]) => {
                vec![[start, middle], [middle, end]]
            }
            _ => vec![[start, end]],
        };
        let finer: Vec<_> = pieces.iter().flat_map(halve).collect();
        if finer.len() == pieces.len() || finer.len() > MAX_PIECES {
            break;
        }
        pieces = finer;
    }
    pieces
}

fn is_uneven(surface: &Surface, axis: usize, interval: [f64; 2]) -> bool {
    let Some(weights) = surface.weights() else { return false };
    let (extraction, strides) =
        (Extraction::new(&surface.knots()[axis], interval, 0), surface.view().strides());
    (0..surface.sizes()[1 - axis]).any(|line| {
        let part = |(index, factor): (usize, f64)| {
            factor * weights[index * strides[axis] + line * strides[1 - axis]]
        };
        let blended = extraction.rows().map(|row| row.map(part).sum::<f64>());
        let (least, most) = blended.fold((f64::MAX, 0.0), |(a, b), w| (w.min(a), w.max(b)));
        most > MAX_WEIGHT_RATIO * least
    })
}
