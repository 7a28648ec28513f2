//! The host's copy of an evaluator's splines.
//!
//! Writing new points into each of 100,000 splines would cost several times as much as uploading
//! them. So points that come all at once stay as they came, until somebody asks for the splines.

use std::sync::OnceLock;

use super::Context;
use crate::batch::Splines;
use crate::{BatchError, Scalars, Spline, SplineView};

#[derive(Debug)]
pub(super) struct HostCopy<const N: usize> {
    /// Their points and weights are out of date while there are `nets`.
    splines: Vec<Spline<N>>,
    nets: Option<Nets>,
    /// The splines with the points and weights of `nets`.
    current: OnceLock<Vec<Spline<N>>>,
}

/// The control points of all splines, one spline after another.
#[derive(Debug)]
pub(super) struct Nets {
    coordinates: Coordinates,
    /// One for each point, or none if no spline has room for them.
    weights: Vec<f64>,
    /// Each over the first of its spline, which keeps it in the range of f32.
    relative_weights: Vec<f64>,
}

#[derive(Debug)]
enum Coordinates {
    F32(Vec<f32>),
    F64(Vec<f64>),
}

impl Nets {
    pub fn coordinates(&self) -> Scalars<'_> {
        match &self.coordinates {
            Coordinates::F32(values) => Scalars::F32(values),
            Coordinates::F64(values) => Scalars::F64(values),
        }
    }

    pub fn relative_weights(&self) -> &[f64] {
        &self.relative_weights
    }

    pub fn set_coordinates(&mut self, context: &Context, values: Scalars<'_>) {
        match (&mut self.coordinates, values) {
            (Coordinates::F32(kept), Scalars::F32(values)) => {
                context.for_blocks(kept, values, <[f32]>::copy_from_slice);
            }
            (Coordinates::F64(kept), Scalars::F64(values)) => {
                context.for_blocks(kept, values, <[f64]>::copy_from_slice);
            }
            (kept, Scalars::F32(values)) => *kept = Coordinates::F32(values.to_vec()),
            (kept, Scalars::F64(values)) => *kept = Coordinates::F64(values.to_vec()),
        }
    }

    /// `first_points` has the index of each spline's first weight, and then their number.
    pub fn set_weights(&mut self, weights: Vec<f64>, first_points: &[usize]) {
        self.relative_weights.clear();
        for own in first_points.array_windows().map(|&[start, end]| &weights[start..end]) {
            self.relative_weights.extend(own.iter().map(|weight| weight / own[0]));
        }
        self.weights = weights;
    }

    fn applied_to<const N: usize>(&self, splines: &[Spline<N>]) -> Vec<Spline<N>> {
        let mut first = 0;
        let moved = |spline: &Spline<N>| {
            let (points, dimension) = (first..first + spline.point_count(), spline.dimension());
            first = points.end;
            let numbers = points.start * dimension..points.end * dimension;
            let coordinates: Vec<f64> = match &self.coordinates {
                Coordinates::F32(values) => values[numbers].iter().map(|&x| x.into()).collect(),
                Coordinates::F64(values) => values[numbers].into(),
            };
            let moved = Spline::from_coordinates(spline.knots().clone(), dimension, coordinates);
            match self.weights.get(points) {
                Some(weights) => moved.and_then(|moved| moved.with_weights(weights)),
                None => moved,
            }
            .expect("points and weights are checked before they are kept")
        };
        splines.iter().map(moved).collect()
    }
}

impl<const N: usize> HostCopy<N> {
    pub fn new(splines: Vec<Spline<N>>) -> Self {
        Self { splines, nets: None, current: OnceLock::new() }
    }

    pub fn splines(&self) -> &[Spline<N>] {
        match &self.nets {
            Some(nets) => self.current.get_or_init(|| nets.applied_to(&self.splines)),
            None => &self.splines,
        }
    }

    pub fn splines_mut(&mut self) -> &mut [Spline<N>] {
        if let Some(nets) = self.nets.take() {
            self.splines = self.current.take().unwrap_or_else(|| nets.applied_to(&self.splines));
        }
        &mut self.splines
    }

    /// With weights if `first_points` is given, as [`Nets::set_weights`] takes it.
    pub fn nets_mut(&mut self, first_points: Option<&[usize]>) -> &mut Nets {
        self.current.take();
        self.nets.get_or_insert_with(|| {
            let coordinates =
                self.splines.iter().map(Spline::coordinates).collect::<Vec<_>>().concat();
            let coordinates = Coordinates::F64(coordinates);
            let mut nets = Nets { coordinates, weights: Vec::new(), relative_weights: Vec::new() };
            if let Some(first_points) = first_points {
                let views = self.splines.iter().map(Spline::view);
                let weights = views.flat_map(|it| (0..it.point_count()).map(move |i| it.weight(i)));
                nets.set_weights(weights.collect(), first_points);
            }
            nets
        })
    }
}

/// For jobs, which look only at knots and sizes.
impl<const N: usize> Splines for HostCopy<N> {
    fn count(&self) -> usize {
        self.splines.len()
    }

    fn view(&self, index: usize) -> SplineView<'_> {
        self.splines[index].view()
    }

    /// The upload has compared them, which takes milliseconds for a million.
    fn dimension(&self) -> Result<usize, BatchError> {
        Ok(self.splines.first().map_or(0, Spline::dimension))
    }
}
