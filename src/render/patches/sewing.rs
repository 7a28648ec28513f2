//! Which one side stands for each edge, and which one end for each corner.

use std::collections::HashMap;

use glam::DVec3;

use super::cuts::Cuts;
use super::merge::merged;
use super::side::OpenSide;
use crate::render::flags::{COLLAPSED, FIRST_EDGE, link};
use crate::spatial::{Aabb, BoxTree, weld};
use crate::{Foot, Surface, is_pole};

/// Points this close, as a fraction of the surfaces' size, are one: a file's sixth digit.
pub const SAME_POINT: f64 = 1e-6;
/// A corner that was too near a cut to get its own must still be welded to that cut's.
pub const WELD: f64 = 4.0 * SAME_POINT;
/// Borders this close were meant to meet: the gaps that CAD exports leave.
const TOUCHING: f64 = 2e-4;

#[derive(Clone, Copy, Debug)]
pub struct Links {
    pub edges: [u32; 4],
    pub corners: [u32; 4],
    /// The flags of the sides at which its surface ends, other than in a seam or a pole.
    pub drawn: u32,
}

/// How some surfaces are cut into patches and joined. It also holds for their affine images.
#[derive(Debug, Default)]
pub struct Sewing {
    pub cuts: Vec<Cuts>,
    /// For each patch: surface by surface, with v varying fastest.
    pub links: Vec<Links>,
    /// The sides of patches that touch another and could not be joined to it.
    pub loose_count: usize,
    first_patches: Vec<usize>,
    is_closed: bool,
    /// Pairs of surfaces that meet, and whether `du x dv` stays on one side across their edge.
    joins: Vec<([usize; 2], bool)>,
}

impl Sewing {
    /// There is none if the surfaces have more than `limit` patches; the error is how many.
    pub fn new(surfaces: &[Surface], limit: usize) -> Result<Self, usize> {
        let check = |cuts: Vec<Cuts>| match cuts.iter().map(Cuts::patch_count).sum::<usize>() {
            count if count > limit => Err(count),
            _ => Ok(cuts),
        };
        let bounds: Aabb = surfaces.iter().map(|surface| surface.view().aabb()).collect();
        let (origin, size) = (bounds.center(), bounds.diagonal());
        let mut cuts = check(surfaces.iter().map(Cuts::new).collect())?;
        let mut borders = OpenSide::all(surfaces, &cuts, origin);
        if let Some(finer) = merged(&cuts, &borders, SAME_POINT * size) {
            cuts = check(finer)?;
            borders = OpenSide::all(surfaces, &cuts, origin);
        }
        let mut sewing = Self { cuts, ..Self::default() };
        surfaces.iter().for_each(|surface| sewing.link_within(surface));
        let corners = sewing.weld_corners(&borders, WELD * size);
        let open = sewing.join_edges(&borders, &corners, size);
        sewing.loose_count = count_touching(&open, TOUCHING * size);
        sewing.is_closed = open.is_empty();
        Ok(sewing)
    }

    /// Whether the surfaces enclose a solid, with all their fronts on one side of it.
    pub fn is_solid(&self, is_flipped: impl Fn(usize) -> bool) -> bool {
        let agrees =
            |&([a, b], is_alike): &([usize; 2], bool)| is_alike == (is_flipped(a) == is_flipped(b));
        self.is_closed && self.joins.iter().all(agrees)
    }

    /// Adds the next surface's patches. Between two of them, the earlier owns what they share.
    fn link_within(&mut self, surface: &Surface) {
        let (cuts, first) = (&self.cuts[self.first_patches.len()], self.links.len());
        self.first_patches.push(first);
        // For each cell of an axis, the cell and the end that stand for its two ends.
        let [along_u, along_v] = [0, 1].map(|axis| {
            let start =
                |cell| if cuts.is_open(surface, axis, cell) { (cell, 0) } else { (cell - 1, 1) };
            (0..cuts.sizes()[axis]).map(|cell| [start(cell), (cell, 1)]).collect::<Vec<_>>()
        });
        let patch = |i: usize, j: usize| first + i * along_v.len() + j;
        for (i, ends_u) in along_u.iter().enumerate() {
            for (j, ends_v) in along_v.iter().enumerate() {
                let edges = [0, 1, 2, 3].map(|side| match (ends_u[side / 2], ends_v[side / 2]) {
                    (_, (row, far)) if side % 2 == 0 => link(patch(i, row), 2 * far, false),
                    ((row, far), _) => link(patch(row, j), 1 + 2 * far, false),
                });
                let corners = [0, 1, 2, 3].map(|corner| {
                    let ((i, far_u), (j, far_v)) = (ends_u[corner % 2], ends_v[corner / 2]);
                    link(patch(i, j), 2 * far_v, far_u == 1)
                });
                self.links.push(Links { edges, corners, drawn: 0 });
            }
        }
    }

    fn patch_of(&self, border: &OpenSide) -> usize {
        let [i, j] = border.cell;
        self.first_patches[border.surface] + i * self.cuts[border.surface].sizes()[1] + j
    }

    /// Gives the corners at both ends of each border.
    fn weld_corners(&mut self, borders: &[OpenSide], tolerance: f64) -> Vec<[u32; 2]> {
        let ends_of = |sewing: &Self, border: &OpenSide| {
            let corners = [[0, 1], [0, 2], [2, 3], [1, 3]][border.side];
            corners.map(|corner| sewing.links[sewing.patch_of(border)].corners[corner])
        };
        let own: Vec<u32> = borders.iter().flat_map(|border| ends_of(self, border)).collect();
        let points: Vec<DVec3> = borders.iter().flat_map(OpenSide::ends).collect();
        let leaders = weld(&points, tolerance).into_iter().map(|leader| own[leader]);
        let welded: HashMap<u32, u32> = own.iter().copied().zip(leaders).collect();
        for corner in self.links.iter_mut().flat_map(|links| &mut links.corners) {
            *corner = welded.get(corner).copied().unwrap_or(*corner);
        }
        borders.iter().map(|border| ends_of(self, border)).collect()
    }

    /// Links each border to the first that is the same curve, and gives those left alone.
    fn join_edges<'a>(
        &mut self,
        borders: &'a [OpenSide],
        corners: &[[u32; 2]],
        size: f64,
    ) -> Vec<&'a OpenSide> {
        let mut owners: HashMap<[u32; 2], Vec<usize>> = HashMap::new();
        let mut is_open = vec![false; borders.len()];
        for (index, (border, &[start, end])) in borders.iter().zip(corners).enumerate() {
            let patch = self.patch_of(border);
            if start == end && is_pole(border.bounds().diagonal(), size) {
                self.links[patch].edges[border.side] |= COLLAPSED;
                continue;
            }
            self.links[patch].drawn |= FIRST_EDGE << border.side;
            let known = owners.entry([start.min(end), start.max(end)]).or_default();
            let mut tries = known.iter().flat_map(|&owner| [(owner, false), (owner, true)]);
            let is_same = |&(owner, is_reversed): &(usize, bool)| {
                corners[owner][usize::from(is_reversed)] == start
                    && border.keeps_pace_with(&borders[owner], is_reversed, 2.0 * WELD * size)
            };
            if let Some((owner, is_reversed)) = tries.find(is_same) {
                is_open[owner] = false;
                self.join(border, &borders[owner], is_reversed);
            } else {
                is_open[index] = true;
                known.push(index);
            }
        }
        borders.iter().zip(is_open).filter_map(|(border, open)| open.then_some(border)).collect()
    }

    fn join(&mut self, border: &OpenSide, owner: &OpenSide, is_reversed: bool) {
        let patches = [border, owner].map(|side| self.patch_of(side));
        self.links[patches[0]].edges[border.side] = link(patches[1], owner.side, is_reversed);
        if border.surface == owner.surface {
            self.links[patches[0]].drawn &= !(FIRST_EDGE << border.side);
            self.links[patches[1]].drawn &= !(FIRST_EDGE << owner.side);
        }
        // Sides 0 and 3 run anticlockwise.
        let [own, other] = [border, owner].map(|side| matches!(side.side, 0 | 3));
        self.joins.push(([border.surface, owner.surface], (own == other) == is_reversed));
    }
}

/// How many of the borders run along another, as opposed to crossing it or ending on it.
fn count_touching(borders: &[&OpenSide], tolerance: f64) -> usize {
    let tree = BoxTree::new(borders.iter().map(|border| border.bounds()).zip(0..));
    let is_on_another = |own: usize, point: DVec3| {
        let mut is_found = false;
        tree.visit(Aabb::of_point(point).padded(tolerance), |other| {
            if !is_found && other != own {
                let Foot { at: t, distance, .. } = borders[other].nearest(point);
                is_found = distance <= tolerance && 0.0 < t && t < 1.0;
            }
        });
        is_found
    };
    let is_touching = |&(index, border): &(usize, &&OpenSide)| {
        let points = [0.3, 0.7].map(|t| border.at(t));
        points[0].distance(points[1]) > 2.0 * tolerance
            && points.into_iter().all(|point| is_on_another(index, point))
    };
    borders.iter().enumerate().filter(is_touching).count()
}
