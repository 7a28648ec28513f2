//! The columns of a row.

use crate::{LocalGeometry, SplineView};

/// What a row holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Quantities {
    pub orders: [usize; 3],
    pub tangents: bool,
    pub normals: bool,
    pub curvature: bool,
}

impl Quantities {
    pub fn has_geometry(&self) -> bool {
        self.tangents || self.normals || self.curvature
    }

    /// The highest derivative needed along each axis.
    #[inline]
    pub fn highest_orders(&self, axes: usize, dimension: usize) -> [usize; 3] {
        let principal_normal = self.normals && axes == 1 && dimension > 2;
        let geometry =
            if self.curvature || principal_normal { 2 } else { usize::from(self.has_geometry()) };
        std::array::from_fn(|axis| if axis < axes { self.orders[axis].max(geometry) } else { 0 })
    }

    /// The columns at which tangents, normal and curvature start, and the length of a row.
    #[inline]
    pub fn layout(&self, axes: usize, dimension: usize) -> [usize; 4] {
        let normal = dimension + usize::from(self.tangents) * axes * dimension;
        let curvature = normal + usize::from(self.normals) * if axes == 1 { dimension } else { 3 };
        [dimension, normal, curvature, curvature + usize::from(self.curvature) * axes]
    }

    /// Writes the tangents, normal and curvature of a row as the reference gives them.
    pub fn write_geometry(
        &self,
        local: &LocalGeometry<'_>,
        spline: SplineView<'_>,
        row: &mut [f64],
    ) {
        let axes = spline.knots.len();
        let [tangents, normal, curvature, _] = self.layout(axes, spline.dimension);
        for (axis, tangent) in row[tangents..normal].chunks_exact_mut(spline.dimension).enumerate()
        {
            tangent.copy_from_slice(&local.tangent(axis));
        }
        match axes {
            1 if self.normals => row[normal..curvature].copy_from_slice(&local.curve_normal()),
            2 if self.normals => local.surface_normal().write_to_slice(&mut row[normal..curvature]),
            _ => {}
        }
        match axes {
            1 if self.curvature => row[curvature] = local.curve_curvature(),
            2 if self.curvature => {
                let found = local.surface_curvature();
                (row[curvature], row[curvature + 1]) = (found.gaussian, found.mean);
            }
            _ => {}
        }
    }
}
