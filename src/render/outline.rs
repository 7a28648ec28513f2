//! A few points that stand for a shape's extent.

use std::sync::LazyLock;

use glam::{DAffine3, DVec3, IVec3};

use crate::sort::Arrange;
use crate::spatial::Aabb;

/// A part with more instances than this is so small in the picture that its box will do.
const MANY_PLACES: usize = 100;

/// One of each opposite pair of directions to the faces of a 7 x 7 x 7 lattice. A sphere bulges
/// about 3% past the points that are farthest along them.
static DIRECTIONS: LazyLock<Vec<DVec3>> = LazyLock::new(|| {
    let lattice = (0..343 / 2).map(|i| IVec3::new(i / 49, i / 7 % 7, i % 7) - 3);
    lattice.filter(|node| node.abs().max_element() == 3).map(|node| node.as_dvec3()).collect()
});

/// Those of the points that lie farthest in each of a couple of hundred directions.
pub fn outline(points: impl IntoIterator<Item = DVec3>) -> Vec<DVec3> {
    let mut points = points.into_iter();
    let Some(first) = points.next() else { return Vec::new() };
    let mut extremes = vec![[(0.0, first); 2]; DIRECTIONS.len()];
    for point in points {
        for ([low, high], direction) in extremes.iter_mut().zip(&*DIRECTIONS) {
            let height = direction.dot(point - first);
            if height < low.0 {
                *low = (height, point);
            } else if height > high.0 {
                *high = (height, point);
            }
        }
    }
    let mut kept: Vec<DVec3> = extremes.into_iter().flatten().map(|(_, point)| point).collect();
    kept.arrange_by_key(|point| point.to_array().map(f64::to_bits));
    kept.dedup();
    kept
}

/// The outline of a part in each of its places.
pub fn placed(own: &[DVec3], places: impl ExactSizeIterator<Item = DAffine3>) -> Vec<DVec3> {
    let corners: Vec<DVec3> = own.iter().copied().collect::<Aabb>().vertices().collect();
    let points =
        if places.len() > MANY_PLACES && own.len() > corners.len() { &corners } else { own };
    outline(places.flat_map(|place| points.iter().map(move |&point| place.transform_point3(point))))
}
