//! A bounding volume hierarchy that visits items nearest first.

use glam::DVec3;

/// The least and the greatest corner of a box.
pub(super) type Corners = [DVec3; 2];

/// A balanced binary tree in preorder: a node over `n` items is followed by its two subtrees.
#[derive(Clone, Debug)]
pub(super) struct Hierarchy {
    boxes: Vec<Corners>,
    items: Vec<usize>,
}

impl Hierarchy {
    pub fn new(items: &[Corners]) -> Self {
        let (mut order, mut boxes) = ((0..items.len()).collect::<Vec<_>>(), Vec::new());
        if !items.is_empty() {
            build(items, &mut order, &mut boxes);
        }
        Self { boxes, items: order }
    }

    /// Visits the items whose boxes come within the squared distance `limit` of the query.
    /// `visit` returns the limit from then on. Coordinates beyond the third only add to
    /// distances, so the boxes leave them out.
    pub fn search(&self, query: &[f64], mut limit: f64, visit: &mut dyn FnMut(usize) -> f64) {
        let query = in_space(query);
        let gap = |node: usize| {
            let [low, high] = self.boxes[node];
            (low - query).max(query - high).max(DVec3::ZERO).length_squared()
        };
        let mut waiting = Vec::with_capacity(usize::BITS as usize);
        waiting.extend((!self.items.is_empty()).then(|| (gap(0), 0, &self.items[..])));
        while let Some((distance, node, items)) = waiting.pop() {
            match items {
                _ if distance >= limit => {}
                &[item] => limit = visit(item),
                _ => {
                    let (left, right) = items.split_at(items.len() / 2);
                    let [a, b] = [(node + 1, left), (node + 2 * left.len(), right)]
                        .map(|(node, items)| (gap(node), node, items));
                    waiting.extend(if a.0 <= b.0 { [b, a] } else { [a, b] });
                }
            }
        }
    }
}

fn build(items: &[Corners], order: &mut [usize], boxes: &mut Vec<Corners>) {
    boxes.push(enclose(order.iter().flat_map(|&item| items[item])));
    if order.len() > 1 {
        let center = |item: usize| items[item][0] + items[item][1];
        let [low, high] = enclose(order.iter().map(|&item| center(item)));
        let (axis, half) = ((high - low).max_position(), order.len() / 2);
        order.select_nth_unstable_by(half, |&a, &b| {
            center(a)[axis].total_cmp(&center(b)[axis]).then(a.cmp(&b))
        });
        build(items, &mut order[..half], boxes);
        build(items, &mut order[half..], boxes);
    }
}

pub(super) fn enclose(points: impl Iterator<Item = DVec3>) -> Corners {
    points.fold([DVec3::INFINITY, DVec3::NEG_INFINITY], |[low, high], p| [low.min(p), high.max(p)])
}

pub(super) fn in_space(point: &[f64]) -> DVec3 {
    DVec3::from_array([0, 1, 2].map(|c| point.get(c).copied().unwrap_or(0.0)))
}
