//! The quick way to fill a rectangle: each row of vertices is zipped to the next.

use std::ops::Range;

use glam::{DVec2, DVec3};

use super::facets::Facets;
use super::job::Job;
use super::screen::Screen;
use crate::spatial::turn;
use crate::tessellate::density::Rows;

/// A point this close to the window's border, as a fraction of the window, lies on it.
const ON_BORDER: f64 = 1e-7;
/// Breaks ties between the two diagonals of a cell the same way whatever the rounding.
const TIE: f64 = 1e-7;

/// Fills the border if it is the whole window, and either every row has a vertex or the face is one
/// strip.
pub fn fill(job: Job<'_>, screen: &Screen<'_>, rows: &Rows) -> Option<Facets> {
    let count = rows.us.len();
    let is_bare = rows.point_count() == 0;
    let has_empty_row = !is_bare && (0..count).any(|row| rows.row(row).is_empty());
    if has_empty_row || job.survey.is_flat() || job.survey.lattice.has_creases() {
        return None;
    }
    let [low_v, high_u, mut high_v, mut low_u] = sides(job)?;
    high_v.reverse();
    low_u.reverse();
    let facets = Facets::on_boundary(job.boundary, rows.point_count());
    let tie = TIE * job.survey.widths();
    let mut zipper = Zipper { job, screen, facets, middles: Default::default(), tie };
    if is_bare {
        match [&low_u, &high_u, &low_v, &high_v].map(Vec::len) {
            [2, 2, ..] => zipper.zip_chains(&high_v, &low_v, 0)?,
            [.., 2, 2] => zipper.zip_chains(&low_u, &high_u, 1)?,
            _ => return None,
        }
        return Some(zipper.facets);
    }
    let mut ranges: Vec<Range<u32>> = Vec::with_capacity(count);
    for (index, &u) in rows.us.iter().enumerate() {
        ranges.push(zipper.add_row(u, rows.row(index)));
        if let [.., before, after] = &ranges[..] {
            zipper.zip_rows(before.clone(), after.clone());
        }
    }
    let [first, last] = [0, count - 1].map(|row| ranges[row].clone().collect::<Vec<_>>());
    let starts: Vec<u32> = ranges.iter().map(|row| row.start).collect();
    let ends: Vec<u32> = ranges.iter().map(|row| row.end - 1).collect();
    zipper.zip_chains(&low_u, &first, 1)?;
    zipper.zip_chains(&last, &high_u, 1)?;
    zipper.zip_chains(&starts, &low_v, 0)?;
    zipper.zip_chains(&high_v, &ends, 0)?;
    Some(zipper.facets)
}

/// The border's points along each side of the window, anticlockwise from its lowest corner.
fn sides(job: Job<'_>) -> Option<[Vec<u32>; 4]> {
    let (points, [low, high]) = (&job.boundary.points, job.survey.window.corners());
    if job.boundary.loops.len() != 1 || !job.boundary.is_simple {
        return None;
    }
    let slack = ON_BORDER * (high - low);
    let is_at = |index: usize, corner: DVec2| (points[index].uv - corner).abs().cmple(slack);
    let mut at = (0..points.len()).find(|&index| is_at(index, low).all())?;
    let (start, mut sides) = (at, [const { Vec::new() }; 4]);
    let corners = [high.with_y(low.y), high, low.with_y(high.y), low];
    for (index, (side, corner)) in sides.iter_mut().zip(corners).enumerate() {
        side.push(at as u32);
        while !is_at(at, corner).all() {
            at = (at + 1) % points.len();
            side.push(at as u32);
            if !is_at(at, corner).test(1 - index % 2) || side.len() > points.len() {
                return None;
            }
        }
    }
    (at == start).then_some(sides)
}

struct Zipper<'a> {
    job: Job<'a>,
    screen: &'a Screen<'a>,
    facets: Facets,
    /// The surface halfway between neighbors in the last row but one, and in the last.
    middles: [Vec<DVec3>; 2],
    tie: DVec2,
}

impl Zipper<'_> {
    fn add_row(&mut self, u: f64, vs: &[f64]) -> Range<u32> {
        let (mut curve, start) = (self.job.survey.probe.row(u), self.facets.uv.len() as u32);
        self.middles.swap(0, 1);
        self.middles[1].clear();
        self.middles[1].extend(vs.array_windows().map(|[a, b]| curve.point((a + b) / 2.0)));
        self.facets.positions.extend(vs.iter().map(|&v| curve.point(v)));
        self.facets.uv.extend(vs.iter().map(|&v| DVec2::new(u, v)));
        start..self.facets.uv.len() as u32
    }

    /// Joins the last two rows, always by the shorter of the two edges that could come next.
    fn zip_rows(&mut self, before: Range<u32>, after: Range<u32>) {
        let Facets { uv, positions, triangles, suspects, .. } = &mut self.facets;
        let [mut a, mut b] = [before.start as usize, after.start as usize];
        let [last_a, last_b] = [before.end as usize - 1, after.end as usize - 1];
        let (low_u, high_u) = (uv[a].x, uv[b].x);
        let [us, vs] = &self.job.survey.lattice.stations;
        let crosses_joint = us.has_joint_between(low_u, high_u);
        let mut halfway = self.job.survey.probe.row(low_u.midpoint(high_u));
        let mut rung = halfway.point((uv[a].y + uv[b].y) / 2.0);
        while a < last_a || b < last_b {
            let advances_a = b == last_b
                || (a < last_a && uv[a + 1].y - uv[b].y < uv[b + 1].y - uv[a].y - self.tie.y);
            let corners = [a, b, if advances_a { a + 1 } else { b + 1 }];
            let on_row = if advances_a {
                self.middles[0][a - before.start as usize]
            } else {
                self.middles[1][b - after.start as usize]
            };
            (a, b) = (a + usize::from(advances_a), b + usize::from(!advances_a));
            let next = halfway.point((uv[a].y + uv[b].y) / 2.0);
            let middles = if advances_a { [rung, next, on_row] } else { [rung, on_row, next] };
            let [p, q, r] = corners;
            let (low_v, high_v) = (
                if uv[p].y < uv[q].y { uv[p].y } else { uv[q].y },
                if uv[a].y < uv[b].y { uv[b].y } else { uv[a].y },
            );
            let (extents, points) = (
                DVec2::new(high_u - low_u, high_v - low_v),
                [positions[p], positions[q], positions[r]],
            );
            if crosses_joint
                || vs.has_joint_between(low_v, high_v)
                || !self.screen.passes_with(extents, points, middles)
            {
                suspects.push(triangles.len() as u32);
            }
            triangles.push([p as u32, q as u32, r as u32]);
            rung = next;
        }
    }

    /// Joins two chains that advance along `axis`, the first on the left of the second. Fails if
    /// that would turn a triangle over.
    fn zip_chains(&mut self, mut left: &[u32], mut right: &[u32], axis: usize) -> Option<()> {
        while left.len() > 1 || right.len() > 1 {
            let uv = |index: u32| self.facets.uv[index as usize];
            let (a, b) = (left[0], right[0]);
            let is_upright = |&next: &u32| turn(uv(a), uv(b), uv(next)) > 0.0;
            let [on_left, on_right] = [left, right].map(|c| c.get(1).copied().filter(is_upright));
            let next = match (on_left, on_right) {
                (Some(c), Some(d)) if (uv(c) - uv(b) + self.tie)[axis] < (uv(d) - uv(a))[axis] => c,
                _ => on_right.or(on_left)?,
            };
            if Some(next) == on_left {
                left = &left[1..];
            } else {
                right = &right[1..];
            }
            if !self.screen.passes(&self.facets, [a, b, next]) {
                self.facets.suspects.push(self.facets.triangles.len() as u32);
            }
            self.facets.triangles.push([a, b, next]);
        }
        Some(())
    }
}
