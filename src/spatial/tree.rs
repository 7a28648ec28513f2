//! A bounding volume hierarchy over numbered boxes or points.

use std::hint::select_unpredictable;
use std::ops::{ControlFlow, Range};

use glam::DVec3;

use super::aabb::Aabb;

/// Scanning this many items is quicker than dividing them.
const LEAF: usize = 8;

/// A balanced binary tree: node `i` has the children `2 i + 1` and `2 i + 2`, over the two halves
/// of its range of items.
#[derive(Clone, Debug)]
pub struct BoxTree {
    items: Vec<(Aabb, usize)>,
    nodes: Vec<Aabb>,
}

fn children(node: usize, items: &Range<usize>) -> [(usize, Range<usize>); 2] {
    let middle = items.start + items.len() / 2;
    [(2 * node + 1, items.start..middle), (2 * node + 2, middle..items.end)]
}

impl BoxTree {
    /// Boxes, each with the number by which searches report it.
    pub fn new(items: impl IntoIterator<Item = (Aabb, usize)>) -> Self {
        let items: Vec<_> = items.into_iter().collect();
        let nodes = vec![Aabb::EMPTY; 2 * items.len().div_ceil(LEAF).next_power_of_two()];
        let mut tree = Self { items, nodes };
        tree.arrange(0, 0..tree.items.len());
        tree
    }

    pub fn of_points(points: impl IntoIterator<Item = (DVec3, usize)>) -> Self {
        Self::new(points.into_iter().map(|(point, number)| (Aabb::of_point(point), number)))
    }

    /// Halves the items across the axis along which their centers spread most.
    fn arrange(&mut self, node: usize, range: Range<usize>) -> Aabb {
        let items = &mut self.items[range.clone()];
        self.nodes[node] = if items.len() <= LEAF {
            items.iter().map(|item| item.0).collect()
        } else {
            let centers: Aabb = items.iter().map(|(item, _)| item.low + item.high).collect();
            let axis = centers.size().max_position();
            let center = |(item, _): &(Aabb, usize)| item.low[axis] + item.high[axis];
            items.select_nth_unstable_by(range.len() / 2, |a, b| center(a).total_cmp(&center(b)));
            children(node, &range)
                .map(|(node, half)| self.arrange(node, half))
                .into_iter()
                .collect()
        };
        self.nodes[node]
    }

    /// Visits the items that overlap a box.
    pub fn visit(&self, query: Aabb, visit: impl FnMut(usize)) {
        self.visit_at_most(query, usize::MAX, visit);
    }

    /// Visits the items that overlap a box, but stops after `most`, which is at least one.
    pub fn visit_at_most(&self, query: Aabb, mut most: usize, mut visit: impl FnMut(usize)) {
        let _ = self.descend(0, 0..self.items.len(), &query, &mut |number| {
            visit(number);
            most -= 1;
            if most == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
    }

    fn descend(
        &self,
        node: usize,
        range: Range<usize>,
        query: &Aabb,
        visit: &mut impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if range.len() <= LEAF {
            let mut found = self.items[range].iter().filter(|item| item.0.overlaps(query));
            return found.try_for_each(|item| visit(item.1));
        }
        for (child, half) in children(node, &range) {
            if self.nodes[child].overlaps(query) {
                self.descend(child, half, query, visit)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// Visits the items that come within the squared distance `limit` of a point, the nearer
    /// branches first. `visit` returns the limit from then on.
    pub fn visit_nearest(&self, point: DVec3, limit: f64, visit: &mut dyn FnMut(usize) -> f64) {
        self.approach((0, 0..self.items.len()), point, limit, visit);
    }

    /// Gives the limit after a node.
    fn approach(
        &self,
        (node, range): (usize, Range<usize>),
        point: DVec3,
        mut limit: f64,
        visit: &mut dyn FnMut(usize) -> f64,
    ) -> f64 {
        let gap = |bounds: &Aabb| bounds.clamp(point).distance_squared(point);
        if range.len() > LEAF {
            let [first, second] = children(node, &range);
            let mut sides =
                [(gap(&self.nodes[first.0]), first), (gap(&self.nodes[second.0]), second)];
            if sides[1].0 < sides[0].0 {
                sides.swap(0, 1);
            }
            for (distance, side) in sides {
                if distance < limit {
                    limit = self.approach(side, point, limit, visit);
                }
            }
            return limit;
        }
        let (items, mut gaps) = (&self.items[range], [f64::INFINITY; LEAF]);
        gaps.iter_mut().zip(items).for_each(|(own, item)| *own = gap(&item.0));
        loop {
            let (mut least, mut nearest) = (limit, LEAF);
            for (index, &gap) in gaps.iter().enumerate() {
                nearest = select_unpredictable(gap < least, index, nearest);
                least = if gap < least { gap } else { least };
            }
            let Some(&(_, number)) = items.get(nearest) else { return limit };
            (gaps[nearest], limit) = (f64::INFINITY, visit(number));
        }
    }
}

/// For each point, the index of the one that stands for all those within `distance` of it along
/// every axis.
#[cfg(feature = "gpu")]
pub fn weld(points: &[DVec3], distance: f64) -> Vec<usize> {
    let tree = BoxTree::of_points(points.iter().copied().zip(0..));
    let mut leaders = vec![usize::MAX; points.len()];
    for (index, &point) in points.iter().enumerate() {
        if leaders[index] == usize::MAX {
            let near = Aabb::of_point(point).padded(distance);
            tree.visit(near, |other| leaders[other] = leaders[other].min(index));
        }
    }
    leaders
}
