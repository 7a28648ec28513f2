//! Putting the pieces of a border head to tail.

use glam::DVec3;

use super::{Edge, Loop, ModelError};
use crate::Curve;
use crate::spatial::around;

/// Another order or direction is taken only if it leaves less than this fraction of the gaps.
const CLEARLY_BETTER: f64 = 0.5;

/// Searching for a better order is quadratic, so longer loops keep theirs.
const MAX_REORDERED: usize = 1000;

/// Gaps below this fraction of a loop's size are rounding, and no reason to change anything.
const GAP_NOISE: f64 = 1e-9;

/// A piece's index, and whether it is traced backwards.
pub type Link = (usize, bool);

/// The order and directions in which pieces with these ends make a closed chain. They stay as
/// given unless another way closes clearly better.
pub fn chain(ends: &[[DVec3; 2]]) -> Vec<Link> {
    let mut best: Vec<Link> = (0..ends.len()).map(|piece| (piece, false)).collect();
    let noise = GAP_NOISE * ends.iter().map(|[start, end]| start.distance(*end)).sum::<f64>();
    for search in [best_directions, nearest_neighbors] {
        let gaps = total_gap(ends, &best);
        if ends.len() > 1 && gaps > noise {
            let other = search(ends);
            if other.len() == ends.len() && total_gap(ends, &other) < CLEARLY_BETTER * gaps {
                best = other;
            }
        }
    }
    best
}

fn gap(ends: &[[DVec3; 2]], (from, from_back): Link, (to, to_back): Link) -> f64 {
    ends[from][usize::from(!from_back)].distance(ends[to][usize::from(to_back)])
}

pub fn total_gap(ends: &[[DVec3; 2]], links: &[Link]) -> f64 {
    around(links).map(|[from, to]| gap(ends, from, to)).sum()
}

/// Keeps the order, and turns each piece towards the one before it.
fn best_directions(ends: &[[DVec3; 2]]) -> Vec<Link> {
    let starting = |backwards: bool| {
        let mut links = vec![(0, backwards)];
        for piece in 1..ends.len() {
            let to = |backwards| gap(ends, links[piece - 1], (piece, backwards));
            links.push((piece, to(true) < to(false)));
        }
        links
    };
    let (forwards, backwards) = (starting(false), starting(true));
    let is_better = total_gap(ends, &backwards) < CLEARLY_BETTER * total_gap(ends, &forwards);
    if is_better { backwards } else { forwards }
}

fn nearest_neighbors(ends: &[[DVec3; 2]]) -> Vec<Link> {
    if ends.len() > MAX_REORDERED {
        return Vec::new();
    }
    let mut unused: Vec<Link> = (1..ends.len()).flat_map(|i| [(i, false), (i, true)]).collect();
    let mut links = vec![(0, false)];
    loop {
        let distance = |link: &&Link| gap(ends, links[links.len() - 1], **link);
        let Some(&next) = unused.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) else {
            return links;
        };
        unused.retain(|link| link.0 != next.0);
        links.push(next);
    }
}

impl Loop {
    /// A loop along curves of dimension 2, which are turned round and reordered if they do not
    /// follow each other as given.
    pub fn from_curves(curves: &[Curve]) -> Result<Self, ModelError> {
        let links = chain(&curves.iter().map(Curve::ends).collect::<Vec<_>>());
        let edge = |(piece, backwards): Link| {
            Edge::new(if backwards { curves[piece].reverse(0)? } else { curves[piece].clone() })
        };
        Self::new(links.into_iter().map(edge).collect::<Result<_, _>>()?)
    }
}
