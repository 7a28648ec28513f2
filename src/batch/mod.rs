//! What to evaluate and where: the request that the CPU and the GPU both answer.

mod error;
mod job;
mod outside;
mod quantities;

pub use error::BatchError;
pub(crate) use job::{Job, Splines};
pub use outside::Outside;
pub(crate) use quantities::Quantities;

use std::ops::Range;

use crate::{PerAxis, Point, Scalars, Side, Spline, stride};

/// Many parameters, and the quantities wanted at each.
///
/// The result has one row for each parameter. A row holds the position, or the
/// [derivative](Self::derivative) asked for in its place, and then whichever of these were asked
/// for, in this order:
///
/// | | Curve | Surface | Volume |
/// |---|---|---|---|
/// | [`tangents`](Self::tangents) | 1 vector | 2 vectors | 3 vectors |
/// | [`normals`](Self::normals) | 1 vector | x, y, z | refused |
/// | [`curvature`](Self::curvature) | 1 number | Gaussian, mean | refused |
///
/// Given several splines, a batch is evaluated on each in turn, unless it is
/// [indexed](Self::indexed).
///
/// ```
/// use deboor::{Batch, Knots, Surface, cpu, glam::Vec3};
/// let corners = [Vec3::ZERO, Vec3::Y, Vec3::X, Vec3::ONE];
/// let saddle = Surface::new([Knots::bezier(1)?, Knots::bezier(1)?], &corners)?;
///
/// let mut rows = vec![Vec3::ZERO; 2 * 100 * 100];
/// cpu::evaluate(&saddle, &Batch::grid([100, 100]).normals(), &mut rows)?;
/// assert_eq!(rows[..2], [Vec3::ZERO, Vec3::Z]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Batch<'a, const N: usize> {
    sites: Sites<'a>,
    query: Query,
}

/// Where a batch is evaluated. Grids are padded to three axes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sites<'a> {
    Points {
        parameters: Scalars<'a>,
        each: usize,
        splines: Option<&'a [u32]>,
    },
    Grid {
        sizes: [usize; 3],
        spacing: Spacing<'a>,
    },
    #[cfg(feature = "gpu")]
    Buffer {
        buffer: &'a wgpu::Buffer,
        count: usize,
        indexed: bool,
    },
}

/// Where the parameters of a grid come from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Spacing<'a> {
    /// They are those of an even grid of size `whole` over the domain, from index `first` on.
    Even {
        whole: [usize; 3],
        first: [usize; 3],
    },
    Listed([&'a [f64]; 3]),
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Query {
    pub quantities: Quantities,
    pub outside: Outside,
    pub sides: [Side; 3],
}

fn padded<T: Copy, const N: usize>(values: [T; N], fill: T) -> [T; 3] {
    std::array::from_fn(|axis| values.get(axis).copied().unwrap_or(fill))
}

impl<'a, const N: usize> Batch<'a, N> {
    fn at(sites: Sites<'a>) -> Self {
        Self { sites, query: Query::default() }
    }

    /// Scattered parameters: arrays or glam vectors of `N` numbers, or the same numbers flat.
    ///
    /// They are read in place, so `Vec3A`, which has padding, is refused.
    /// An end of the domain that is rounded to `f32` counts as that end.
    pub fn points<P: Point>(parameters: &'a [P]) -> Self {
        Self::at(Sites::Points {
            parameters: Scalars::stored(parameters),
            each: stride::<P>(),
            splines: None,
        })
    }

    /// Scattered parameters on many splines: row `i` is spline `splines[i]` at `parameters[i]`.
    ///
    /// On the CPU it is quickest if they all have the same degrees and sizes.
    pub fn indexed<P: Point>(splines: &'a [u32], parameters: &'a [P]) -> Self {
        Self::at(Sites::Points {
            parameters: Scalars::stored(parameters),
            each: stride::<P>(),
            splines: Some(splines),
        })
    }

    /// An even grid over each spline's own domain, ends included, the last axis varying fastest.
    pub fn grid(sizes: impl PerAxis<usize, N>) -> Self {
        Self::at(Sites::even_grid(padded(sizes.per_axis(), 1)))
    }

    /// The points of [`grid`](Self::grid) whose indices lie in a range along each axis, for a grid
    /// that is too large to evaluate at once.
    ///
    /// ```
    /// use deboor::{Batch, Curve, Knots, cpu};
    /// let line = Curve::new(Knots::bezier(1)?, &[0.0, 1024.0])?;
    /// let mut values = [0.0; 3];
    /// cpu::evaluate(&line, &Batch::grid_block(1025, 500..503), &mut values)?;
    /// assert_eq!(values, [500.0, 501.0, 502.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn grid_block(
        sizes: impl PerAxis<usize, N>,
        indices: impl PerAxis<Range<usize>, N>,
    ) -> Self {
        let (whole, indices) = (padded(sizes.per_axis(), 1), indices.per_axis());
        let first = padded(indices.each_ref().map(|range| range.start), 0);
        let sizes = padded(indices.map(|range| range.len()), 1);
        Self::at(Sites::Grid { sizes, spacing: Spacing::Even { whole, first } })
    }

    /// Every combination of the given parameters, the last axis varying fastest.
    pub fn grid_at(parameters: [&'a [f64]; N]) -> Self {
        let at = padded(parameters, &[0.0]);
        Self::at(Sites::Grid { sizes: at.map(<[f64]>::len), spacing: Spacing::Listed(at) })
    }

    /// `count` parameters that are already on the GPU, packed as `N` numbers each in the
    /// evaluator's precision. The buffer needs `STORAGE` usage.
    ///
    /// A shader cannot report an error, so choose another [`outside`](Self::outside) rule.
    #[cfg(feature = "gpu")]
    pub fn buffer(buffer: &'a wgpu::Buffer, count: usize) -> Self {
        Self::at(Sites::Buffer { buffer, count, indexed: false })
    }

    /// Like [`buffer`](Self::buffer), with the index of its spline before each parameter, as one
    /// more floating-point number. A row whose index names no spline is not written.
    #[cfg(feature = "gpu")]
    pub fn indexed_buffer(buffer: &'a wgpu::Buffer, count: usize) -> Self {
        Self::at(Sites::Buffer { buffer, count, indexed: true })
    }

    /// Gives this partial derivative in place of the position.
    pub fn derivative(mut self, orders: impl PerAxis<usize, N>) -> Self {
        self.query.quantities.orders = padded(orders.per_axis(), 0);
        self
    }

    /// Appends the unit tangent along each axis, as [`Spline::tangents`] defines it.
    pub fn tangents(mut self) -> Self {
        self.query.quantities.tangents = true;
        self
    }

    /// Appends the unit normal, as [`Spline::normal`] defines it.
    pub fn normals(mut self) -> Self {
        self.query.quantities.normals = true;
        self
    }

    /// Appends the curvature, as [`Spline::curvature`] defines it.
    pub fn curvature(mut self) -> Self {
        self.query.quantities.curvature = true;
        self
    }

    /// Sets what happens to a parameter outside the domain.
    pub fn outside(mut self, rule: Outside) -> Self {
        self.query.outside = rule;
        self
    }

    /// Sets which piece answers for a parameter that lies on a knot.
    pub fn side(mut self, sides: impl PerAxis<Side, N>) -> Self {
        self.query.sides = padded(sides.per_axis(), Side::Right);
        self
    }

    /// The rows and the columns of the result on these splines.
    pub fn shape(
        &self,
        splines: &(impl AsRef<[Spline<N>]> + ?Sized),
    ) -> Result<[usize; 2], BatchError> {
        let splines = splines.as_ref();
        let job = self.job(&splines)?;
        Ok([job.rows, job.columns])
    }

    /// The parameters, if they are scattered f64 and only positions are wanted.
    #[inline]
    pub(crate) fn plain_parameters(&self) -> Option<&'a [f64]> {
        let is_plain =
            self.query.quantities == Quantities::default() && self.query.sides == [Side::Right; 3];
        match self.sites {
            Sites::Points { parameters: Scalars::F64(values), each, splines: None }
                if is_plain && each == N =>
            {
                Some(values)
            }
            _ => None,
        }
    }
}
