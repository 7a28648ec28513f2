//! A batch checked against its splines, with the number of axes erased.

use super::{Batch, BatchError, Outside, Query, Sites, Spacing};
use crate::{MAX_DERIVATIVE, Scalars, Side, Spline, SplineError, SplineView};

/// A list of splines with the same number of axes.
pub(crate) trait Splines: Sync {
    fn count(&self) -> usize;
    fn view(&self, index: usize) -> SplineView<'_>;

    /// The dimension that they all share; 0 if there are none.
    fn dimension(&self) -> Result<usize, BatchError> {
        let expected = if self.count() == 0 { 0 } else { self.view(0).dimension };
        match (1..self.count()).find(|&index| self.view(index).dimension != expected) {
            Some(index) => Err(BatchError::MixedDimensions {
                index,
                expected,
                found: self.view(index).dimension,
            }),
            None => Ok(expected),
        }
    }
}

impl<const N: usize> Splines for &[Spline<N>] {
    fn count(&self) -> usize {
        self.len()
    }

    fn view(&self, index: usize) -> SplineView<'_> {
        self[index].view()
    }
}

/// Everything a back end needs to know about one evaluation.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub splines: &'a dyn Splines,
    pub axes: usize,
    pub dimension: usize,
    pub sites: Sites<'a>,
    pub query: Query,
    /// The rows of each spline, or of all together if the batch is indexed.
    pub site_count: usize,
    pub rows: usize,
    pub columns: usize,
}

impl<const N: usize> Batch<'_, N> {
    pub(crate) fn job<'j>(&'j self, splines: &'j dyn Splines) -> Result<Job<'j>, BatchError> {
        Job::new(splines, N, self.sites, self.query)
    }
}

impl<'a> Job<'a> {
    #[inline]
    pub fn new(
        splines: &'a dyn Splines,
        axes: usize,
        sites: Sites<'a>,
        query: Query,
    ) -> Result<Self, BatchError> {
        let (dimension, quantities) = (splines.dimension()?, query.quantities);
        let order = quantities.orders.iter().fold(0, |sum, order| order.saturating_add(sum));
        if order > MAX_DERIVATIVE {
            return Err(SplineError::DerivativeTooHigh { order }.into());
        }
        if (quantities.normals || quantities.curvature) && splines.count() > 0 {
            if axes == 3 {
                return Err(BatchError::VolumeHasNoNormal);
            }
            splines.view(0).check_can_bend()?;
        }
        let site_count = sites.count(axes, splines.count())?;
        let rows = site_count.saturating_mul(if sites.is_indexed() { 1 } else { splines.count() });
        let [.., columns] = quantities.layout(axes, dimension);
        if rows.saturating_mul(columns) > isize::MAX as usize / size_of::<f64>() {
            return Err(BatchError::TooLarge);
        }
        Ok(Self { splines, axes, dimension, sites, query, site_count, rows, columns })
    }

    /// Whether every row is in the domain, and on the right of a knot.
    #[inline]
    pub fn is_ordinary(&self) -> bool {
        self.query.outside != Outside::Extend && self.query.sides == [Side::Right; 3]
    }

    #[inline]
    pub fn check_on_host(&self) -> Result<(), BatchError> {
        #[cfg(feature = "gpu")]
        if let Sites::Buffer { .. } = self.sites {
            return Err(BatchError::ParametersOnGpu);
        }
        Ok(())
    }

    pub fn check_output(&self, found: usize) -> Result<(), BatchError> {
        if found == self.rows * self.columns {
            return Ok(());
        }
        Err(BatchError::WrongOutput { rows: self.rows, columns: self.columns, found })
    }

    /// The spline of a row, and the index of its site. Not for parameters on the GPU.
    #[inline]
    pub fn split_row(&self, row: usize) -> (usize, usize) {
        match self.sites {
            Sites::Points { splines: Some(splines), .. } => (splines[row] as usize, row),
            _ if row < self.site_count => (0, row),
            _ => (row / self.site_count, row % self.site_count),
        }
    }

    /// One number of a site's parameter, as it was given.
    #[inline]
    pub fn given_parameter(&self, spline: SplineView<'_>, site: usize, axis: usize) -> f64 {
        match self.sites {
            Sites::Points { parameters: Scalars::F32(values), .. } => {
                values[site * self.axes + axis].into()
            }
            Sites::Points { parameters: Scalars::F64(values), .. } => {
                values[site * self.axes + axis]
            }
            Sites::Grid { sizes, .. } => {
                let inner: usize = sizes[axis + 1..].iter().product();
                self.grid_parameter(spline, axis, site / inner % sizes[axis])
            }
            #[cfg(feature = "gpu")]
            Sites::Buffer { .. } => f64::NAN,
        }
    }

    /// The `index`-th parameter along one axis of a grid, as it was given.
    #[inline]
    pub fn grid_parameter(&self, spline: SplineView<'_>, axis: usize, index: usize) -> f64 {
        match self.sites {
            Sites::Grid { spacing: Spacing::Listed(lists), .. } => lists[axis][index],
            Sites::Grid { spacing: Spacing::Even { whole, first }, .. } => {
                spline.knots[axis].grid_parameter(first[axis] + index, whole[axis])
            }
            _ => f64::NAN,
        }
    }

    /// Applies the rule for the outside. NaN means that the row is to be filled with NaN.
    #[inline]
    pub fn resolve(
        &self,
        spline: SplineView<'_>,
        row: usize,
        axis: usize,
        value: f64,
    ) -> Result<f64, BatchError> {
        let was_f32 = matches!(self.sites, Sites::Points { parameters: Scalars::F32(_), .. });
        self.query.outside.resolve(&spline.knots[axis], value, was_f32).ok_or_else(|| {
            let [start, end] = spline.knots[axis].domain();
            BatchError::OutsideDomain { row, axis, value, start, end }
        })
    }
}

impl Sites<'_> {
    pub fn even_grid(sizes: [usize; 3]) -> Self {
        Self::Grid { sizes, spacing: Spacing::Even { whole: sizes, first: [0; 3] } }
    }

    pub fn is_indexed(&self) -> bool {
        match *self {
            Self::Points { splines, .. } => splines.is_some(),
            Self::Grid { .. } => false,
            #[cfg(feature = "gpu")]
            Self::Buffer { indexed, .. } => indexed,
        }
    }

    #[inline]
    fn count(&self, axes: usize, spline_count: usize) -> Result<usize, BatchError> {
        match *self {
            Self::Points { parameters, each, splines } => {
                if each != 1 && each != axes {
                    return Err(BatchError::WrongParameters { axes, numbers: each });
                }
                if parameters.len() % axes != 0 {
                    return Err(BatchError::WrongParameters { axes, numbers: parameters.len() });
                }
                let count = parameters.len() / axes;
                splines.map_or(Ok(()), |splines| check_indices(splines, count, spline_count))?;
                Ok(count)
            }
            Self::Grid { sizes, spacing } => {
                if let Spacing::Even { whole, first } = spacing
                    && let Some(axis) = (0..3).find(|&axis| first[axis] + sizes[axis] > whole[axis])
                {
                    let (end, size) = (first[axis] + sizes[axis], whole[axis]);
                    return Err(BatchError::BlockOutsideGrid { axis, end, size });
                }
                Ok(sizes.iter().fold(1, |n, size| size.saturating_mul(n)))
            }
            #[cfg(feature = "gpu")]
            Self::Buffer { count, .. } => Ok(count),
        }
    }
}

fn check_indices(indices: &[u32], parameters: usize, count: usize) -> Result<(), BatchError> {
    if indices.len() != parameters {
        return Err(BatchError::WrongIndexCount { indices: indices.len(), parameters });
    }
    match indices.iter().position(|&index| index as usize >= count) {
        Some(row) => Err(BatchError::NoSuchSpline { row, index: indices[row] as usize, count }),
        None => Ok(()),
    }
}
