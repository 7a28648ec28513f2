//! Homogeneous control points, in the form that a vector loads.

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};

use crate::SplineView;

/// Four numbers that load as one vector and never straddle a cache line.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct Quad(pub [f64; 4]);

impl Deref for Quad {
    type Target = [f64; 4];
    #[inline(always)]
    fn deref(&self) -> &[f64; 4] {
        &self.0
    }
}

impl DerefMut for Quad {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64; 4] {
        &mut self.0
    }
}

impl Quad {
    /// Whether a spline's homogeneous control points fit a quad.
    #[inline]
    pub fn holds(spline: SplineView<'_>) -> bool {
        spline.dimension + usize::from(spline.weights.is_some()) <= 4
    }

    /// A control point, with zeros for the coordinates that it lacks.
    #[inline(always)]
    pub fn point(spline: SplineView<'_>, index: usize) -> Self {
        let point = spline.control_point(index);
        Self(std::array::from_fn(|c| point.get(c).copied().unwrap_or(0.0)))
    }

    /// A control point of dimension 3 at most as `(w x, w y, w z, w)`, or a polynomial spline's
    /// point of dimension 4. Its coordinates are measured from `origin`.
    #[inline(always)]
    pub fn homogeneous(spline: SplineView<'_>, index: usize, origin: Self) -> Self {
        let (point, weight) = (spline.control_point(index), spline.weight(index));
        let fill = [0.0, 0.0, 0.0, weight];
        Self(std::array::from_fn(|c| point.get(c).map_or(fill[c], |x| (x - origin[c]) * weight)))
    }
}

/// Quads that start on a cache line, so that a cubic piece takes two lines and not three. They come
/// in pairs, so there may be one to spare.
#[derive(Clone, Debug, Default)]
pub struct Quads(Vec<CacheLine>);

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([Quad; 2]);

impl Quads {
    /// New ones are zero.
    pub fn resize(&mut self, count: usize) {
        self.0.resize(count.div_ceil(2), CacheLine::zeroed());
    }
}

impl Deref for Quads {
    type Target = [Quad];
    #[inline(always)]
    fn deref(&self) -> &[Quad] {
        bytemuck::cast_slice(&self.0)
    }
}

impl DerefMut for Quads {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Quad] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// The control points of one or more splines of one size, whose points fit a quad.
#[derive(Clone, Debug, Default)]
pub struct QuadNet {
    /// In homogeneous form, and then at least one more, so that any can be read with its successor.
    pub points: Quads,
    /// As [`SplineView::strides`].
    pub strides: [usize; 3],
    pub origin: Quad,
    /// The largest coordinate, measured from the origin. Known only for derivatives, as is the next.
    pub reach: f64,
    pub largest_weight: f64,
}

impl QuadNet {
    /// Derivatives lose digits to large coordinates, so for them the origin moves close.
    pub fn load(&mut self, splines: &[SplineView<'_>], for_derivatives: bool) {
        let count = splines[0].point_count();
        if for_derivatives {
            let (mut low, mut high) = ([f64::MAX; 4], [f64::MIN; 4]);
            for &spline in splines {
                for point in (0..count).map(|index| Quad::point(spline, index)) {
                    for c in 0..4 {
                        (low[c], high[c]) = (point[c].min(low[c]), point[c].max(high[c]));
                    }
                }
            }
            self.reach = 0.0;
            for c in 0..4 {
                // Numbers within a factor of two subtract exactly. Others are near zero already.
                let is_far = 2.0 * (high[c] - low[c]) <= low[c].abs().max(high[c].abs());
                self.origin[c] = if is_far { low[c] } else { 0.0 };
                self.reach = self.reach.max(high[c] - self.origin[c]).max(self.origin[c] - low[c]);
            }
            self.largest_weight = weight_range(splines)[1];
        }
        self.strides = splines[0].strides();
        self.points.resize(splines.len() * count + 1);
        for (&spline, points) in splines.iter().zip(self.points.chunks_exact_mut(count)) {
            for (index, point) in points.iter_mut().enumerate() {
                *point = Quad::homogeneous(spline, index, self.origin);
            }
        }
    }
}

/// The least and the greatest weight.
pub fn weight_range(splines: &[SplineView<'_>]) -> [f64; 2] {
    let mut range = [f64::MAX, 0.0];
    for spline in splines {
        for weight in spline.weights.unwrap_or(&[1.0]) {
            range = [weight.min(range[0]), weight.max(range[1])];
        }
    }
    range
}
