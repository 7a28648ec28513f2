//! Finding the segments of the parameter plane that cross.

use glam::DVec2;

use super::aabb::Aabb;
use super::polygon::turn;
use crate::sort::Arrange;

/// Segments cross a few others at most, unless the loops are hopelessly tangled.
const MAX_PER_SEGMENT: usize = 8;

/// The pairs of segments that cross inside both, with the point. The list is cut short if it
/// grows far beyond the number of segments.
pub fn crossings(segments: &[[DVec2; 2]]) -> Vec<(usize, usize, DVec2)> {
    // The sweep runs along the axis on which fewer segments overlap.
    let bounds: Aabb<DVec2> = segments.iter().map(|&[a, _]| a).collect();
    let travel = segments.iter().map(|&[a, b]| (b - a).abs()).sum::<DVec2>() / bounds.size();
    let (axis, other) = if travel.x <= travel.y { (0, 1) } else { (1, 0) };
    let boxed = |(index, &[a, b]): (usize, &[DVec2; 2])| (a.min(b), a.max(b), index);
    let mut boxes: Vec<_> = segments.iter().enumerate().map(boxed).collect();
    boxes.hot_sort_by(|a, b| a.0[axis].total_cmp(&b.0[axis]).then(a.2.cmp(&b.2)));
    let mut found = Vec::new();
    for (rank, &(low, high, first)) in boxes.iter().enumerate() {
        for &(next_low, next_high, second) in
            boxes[rank + 1..].iter().take_while(|next| next.0[axis] < high[axis])
        {
            if next_low[other] < high[other] && low[other] < next_high[other] {
                let point = crossing(segments[first], segments[second]);
                found.extend(point.map(|point| (first, second, point)));
            }
        }
        if found.len() > MAX_PER_SEGMENT * segments.len() {
            break;
        }
    }
    found
}

fn crossing([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> Option<DVec2> {
    let opposite = |x: f64, y: f64| (x < 0.0 && y > 0.0) || (x > 0.0 && y < 0.0);
    let (from, to) = (turn(c, d, a), turn(c, d, b));
    (opposite(from, to) && opposite(turn(a, b, c), turn(a, b, d)))
        .then(|| a + (b - a) * (from / (from - to)))
}
