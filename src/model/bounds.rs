//! Boxes around shapes and models.

use glam::{BVec3, DVec3};

use super::{Face, Geometry, Model};
use crate::Surface;

fn union(corners: impl IntoIterator<Item = DVec3>) -> Option<[DVec3; 2]> {
    corners.into_iter().map(|p| [p; 2]).reduce(|[low, high], [p, _]| [low.min(p), high.max(p)])
}

impl Geometry {
    /// The lowest and highest x, y and z of a box that holds the shape: that of its control
    /// points, after a trimmed face is cut down to the parameters of its outer loop.
    pub fn bounds(&self) -> [DVec3; 2] {
        match self {
            Self::Curve(curve) => curve.bounds(),
            Self::Face(face) => used_part(face).as_ref().unwrap_or(&face.surface).bounds(),
            Self::Volume(volume) => volume.bounds(),
        }
        .in_space()
    }
}

fn used_part(face: &Face) -> Option<Surface> {
    let edges = face.outer.as_ref()?.edges().iter();
    let [low, high] = union(edges.flat_map(|edge| edge.on_surface().bounds().in_space()))?;
    let cut = |surface: &Surface, axis: usize| {
        let [start, end] = surface.domain()[axis];
        surface.restrict(axis, [low[axis].max(start), high[axis].min(end)]).ok()
    };
    cut(&cut(&face.surface, 0)?, 1)
}

impl Model {
    /// A box that holds the [bounds](Geometry::bounds) of every placed shape, if there is one.
    pub fn bounds(&self) -> Option<[DVec3; 2]> {
        let shapes = |part: &super::Part| &self.shapes()[part.shapes.clone()];
        let boxes: Vec<_> = (self.parts().iter())
            .map(|part| union(shapes(part).iter().flat_map(|shape| shape.geometry.bounds())))
            .collect();
        union(self.instances().iter().flat_map(|instance| {
            boxes[instance.part].into_iter().flat_map(move |[low, high]| {
                let corner = move |i: u8| {
                    DVec3::select(BVec3::new(i & 1 > 0, i & 2 > 0, i & 4 > 0), low, high)
                };
                (0..8).map(move |i| instance.transform.transform_point3(corner(i)))
            })
        }))
    }
}
