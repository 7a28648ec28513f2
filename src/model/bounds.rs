//! Boxes around shapes and models.

use glam::DVec3;

use super::{Face, Geometry, Model, Part};
use crate::Surface;
use crate::spatial::Aabb;

impl Geometry {
    /// The lowest and highest x, y and z of a box that holds the shape: that of its control
    /// points, after a trimmed face is cut down to the parameters of its outer loop.
    pub fn bounds(&self) -> [DVec3; 2] {
        let part = if let Self::Face(face) = self { used_part(face) } else { None };
        part.map_or_else(|| self.hull(), |part| part.view().aabb()).corners()
    }
}

fn used_part(face: &Face) -> Option<Surface> {
    let edges = face.outer.as_ref()?.edges().iter();
    let Aabb { low, high } = edges.map(|edge| edge.on_surface().view().aabb()).collect();
    let cut = |surface: &Surface, axis: usize| {
        let [start, end] = surface.domain()[axis];
        surface.restrict(axis, [low[axis].max(start), high[axis].min(end)]).ok()
    };
    cut(&cut(&face.surface, 0)?, 1)
}

impl Model {
    /// A box that holds the [bounds](Geometry::bounds) of every placed shape, if there is one.
    pub fn bounds(&self) -> Option<[DVec3; 2]> {
        let all = self.placed_bounds(&self.part_bounds());
        (!all.is_empty()).then(|| all.corners())
    }

    /// The box around each part, in its own coordinates.
    pub(crate) fn part_bounds(&self) -> Vec<Aabb> {
        let around = |part: &Part| {
            let shapes = self.shapes()[part.shapes.clone()].iter();
            shapes.map(|shape| Aabb::from(shape.geometry.bounds())).collect()
        };
        self.parts().iter().map(around).collect()
    }

    /// The box around those of the parts, in all their instances.
    pub(crate) fn placed_bounds(&self, parts: &[Aabb]) -> Aabb {
        let placed = self.instances().iter();
        placed.map(|placed| parts[placed.part].transformed(placed.transform)).collect()
    }
}
