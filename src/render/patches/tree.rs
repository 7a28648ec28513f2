//! Finding the boxes that hold a point.

use glam::DVec3;

/// A balanced tree of boxes. The middle node of any range holds the box around that range.
pub struct Tree {
    nodes: Vec<Node>,
}

struct Node {
    index: usize,
    own: [DVec3; 2],
    around: [DVec3; 2],
}

/// The box around some points. It is inside out if there are none.
pub fn box_around(points: impl IntoIterator<Item = DVec3>) -> [DVec3; 2] {
    let empty = [DVec3::INFINITY, DVec3::NEG_INFINITY];
    points.into_iter().fold(empty, |[low, high], point| [low.min(point), high.max(point)])
}

impl Tree {
    pub fn new(boxes: impl Iterator<Item = [DVec3; 2]>) -> Self {
        let node = |(index, own)| Node { index, own, around: own };
        let mut nodes: Vec<Node> = boxes.enumerate().map(node).collect();
        arrange(&mut nodes);
        Self { nodes }
    }

    /// Calls `found` with the index of each box that is within `margin` of the point.
    pub fn visit(&self, point: DVec3, margin: f64, mut found: impl FnMut(usize)) {
        visit(&self.nodes, [point - margin, point + margin], &mut found);
    }
}

fn arrange(nodes: &mut [Node]) {
    if nodes.len() < 2 {
        return;
    }
    let around = box_around(nodes.iter().flat_map(|node| node.own));
    let axis = (around[1] - around[0]).max_position();
    let key = |node: &Node| node.own[0][axis] + node.own[1][axis];
    let (before, middle, after) =
        nodes.select_nth_unstable_by(nodes.len() / 2, |a, b| key(a).total_cmp(&key(b)));
    middle.around = around;
    arrange(before);
    arrange(after);
}

fn visit(nodes: &[Node], query: [DVec3; 2], found: &mut impl FnMut(usize)) {
    let meets = |[low, high]: [DVec3; 2]| low.cmple(query[1]).all() && high.cmpge(query[0]).all();
    let middle = nodes.len() / 2;
    let Some(node) = nodes.get(middle).filter(|node| meets(node.around)) else { return };
    if meets(node.own) {
        found(node.index);
    }
    visit(&nodes[..middle], query, found);
    visit(&nodes[middle + 1..], query, found);
}

/// For each point, the index of the one that stands for all those within `near` of it.
pub fn weld(points: &[DVec3], near: f64) -> Vec<usize> {
    let tree = Tree::new(points.iter().map(|&point| [point; 2]));
    let mut leaders = vec![usize::MAX; points.len()];
    for (index, &point) in points.iter().enumerate() {
        if leaders[index] == usize::MAX {
            tree.visit(point, near, |other| leaders[other] = leaders[other].min(index));
        }
    }
    leaders
}
