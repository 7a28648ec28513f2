//! Pairing the coedges that lie on each other.
//!
//! The gap that is allowed starts tiny and grows, and only coedges that are still free take part.
//! So what meets exactly is never confused with what only lies near.

use super::coedges::{Brep, Coedge, State};
use super::contact::{Contact, Corners, SEAM_APART, compare};
use crate::parallel;
use crate::sort::Arrange;
use crate::spatial::{Aabb, BoxTree};
use crate::tessellate::survey::Sheet;

/// The first gap, as a fraction of the part's size: what a file's rounding leaves.
const FIRST_GAP: f64 = 1e-6;
/// Where a part has finer features than that, the first gap is this share of the finest,
const FEATURE_SHARE: f64 = 0.125;
/// but no less than this fraction of its size, which our own arithmetic may leave.
const LEAST_GAP: f64 = 1e-10;
/// The ratio of each gap to the one before.
pub const GAP_GROWTH: f64 = 6.0;
/// A coedge is compared with no more than this many others, which bounds the work on a pile of
/// copies of one face.
const MAX_CANDIDATES: usize = 16;
/// The searches of one pass find no more coedges than this in all, for the same reason.
const MAX_SEARCH: usize = 20_000_000;
/// The corners that sewing makes one may be this many gaps apart, so none moves by a whole gap.
pub const MAX_SPREAD: f64 = 1.5;
/// Fewer coedges than this are not worth another thread.
const MIN_TASK: usize = 256;

/// Only coedges of the same pool are paired. One with no pool takes no part.
pub type Pools<'a> = &'a (dyn Fn(&Coedge) -> Option<usize> + Sync);

/// Two coedges that lie within a gap of each other, though one has found another mate.
pub struct Crowd {
    coedges: [usize; 2],
    gap: f64,
}

#[derive(Clone, Copy)]
pub struct Pairing<'a> {
    sheets: &'a [Sheet<'a>],
    /// Coedges within this of each other are surely one edge.
    pub exact: f64,
    least: f64,
}

impl<'a> Pairing<'a> {
    /// For a part with the diagonal `size`, and gaps up to `widest`.
    pub fn new(brep: &Brep, sheets: &'a [Sheet<'a>], size: f64, widest: f64) -> Self {
        let is_edge =
            |coedge: &Coedge| coedge.state == State::Free && !coedge.is_offcut && !coedge.is_pole;
        let edges = brep.coedges.iter().zip(&brep.sketches).filter(|(coedge, _)| is_edge(coedge));
        let shortest = edges.map(|(_, sketch)| sketch.length).fold(f64::MAX, f64::min);
        let least = LEAST_GAP * size;
        let exact = (FIRST_GAP * size).min(FEATURE_SHARE * shortest).max(least).min(widest);
        Self { sheets, exact, least }
    }

    /// Pairs coedges across gaps from `first` to `widest`, or from the exact ones up.
    pub fn pair(
        &mut self,
        brep: &mut Brep,
        pools: Pools<'_>,
        first: Option<f64>,
        widest: f64,
    ) -> Vec<Crowd> {
        let (mut gap, mut crowds) = (first.unwrap_or(self.exact).min(widest), Vec::new());
        while !free(brep, pools).is_empty() {
            self.divide_at_corners(brep, pools, gap);
            let contacts = self.contacts(brep, pools, gap);
            if let Some(width) = self.narrowest_face(brep, &contacts).filter(|_| gap <= self.exact)
            {
                self.exact = FEATURE_SHARE * width;
                gap = self.exact;
                continue;
            }
            for (coedges @ [a, b], Contact { is_reversed, .. }) in contacts {
                let stays = |&[a, b]: &[usize; 2]| brep.corners.spread(a, b) <= MAX_SPREAD * widest;
                if !brep.is_free(a) || !brep.is_free(b) {
                    crowds.push(Crowd { coedges, gap });
                } else if brep.meeting_corners(a, b, is_reversed).iter().all(stays) {
                    brep.pair(a, b, is_reversed);
                }
            }
            if gap >= widest || gap <= 0.0 {
                break;
            }
            gap = (gap * GAP_GROWTH).min(widest);
        }
        crowds
    }

    /// Divides free coedges where the ends of others touch them.
    fn divide_at_corners(&self, brep: &mut Brep, pools: Pools<'_>, gap: f64) {
        let free = free(brep, pools);
        let corners = Corners::new(free.iter().flat_map(|&i| brep.sketches[i].ends()).collect());
        // A few at a time, since the parts of a deferred coedge are traced only for a moment.
        for some in free.chunks(16 * MIN_TASK) {
            let divide =
                |&index: &usize| Some((index, corners.divide(self.sheets, brep, index, gap)?));
            let divided = parallel::map(some, MIN_TASK, divide);
            divided.into_iter().flatten().for_each(|(index, parts)| brep.divide(index, parts));
        }
    }

    /// The free coedges that lie on each other, nearest first.
    fn contacts(&self, brep: &Brep, pools: Pools<'_>, gap: f64) -> Vec<([usize; 2], Contact)> {
        let (free, coedges) = (free(brep, pools), &brep.coedges);
        let middle = |index: usize| Aabb::from_iter(brep.sketches[index].ends()).center();
        let tree = BoxTree::of_points(free.iter().map(|&index| (middle(index), index)));
        let most = (MAX_SEARCH / free.len().max(1)).max(4 * MAX_CANDIDATES);
        let search = |&a: &usize| {
            let (mut found, pool) = (Vec::new(), pools(&coedges[a]));
            tree.visit_at_most(Aabb::of_point(middle(a)).padded(gap), most, |b| {
                found.extend((b > a && pools(&coedges[b]) == pool).then_some(b));
            });
            found.hot_sort();
            let contact = move |b: usize| {
                Some(([a, b], compare(self.sheets, brep, [a, b], gap, self.exact)?))
            };
            found.into_iter().filter_map(contact).take(MAX_CANDIDATES)
        };
        let mut contacts: Vec<_> =
            parallel::map(free.iter(), MIN_TASK, search).into_iter().flatten().collect();
        // Where solids touch, four coedges tie. Files list a solid's faces together.
        contacts.arrange_by_key(|&(pair, Contact { distance, .. })| {
            let [first, second] = pair.map(|coedge| coedges[coedge].sheet);
            (distance.max(self.exact).to_bits(), first.min(second), first.max(second))
        });
        contacts
    }

    /// The width of the narrowest face whose opposite borders seem to be one edge, such as the end
    /// of a tube with a very thin wall. It has no short edge to give it away.
    fn narrowest_face(&self, brep: &Brep, contacts: &[([usize; 2], Contact)]) -> Option<f64> {
        let width = |&(pair, Contact { distance, is_reversed }): &([usize; 2], Contact)| {
            let [a, b] = pair.map(|coedge| &brep.coedges[coedge]);
            let apart = (a.uv[0] - b.uv[usize::from(is_reversed)]).abs();
            let is_seam = (apart / self.sheets[a.sheet].window.size()).max_element() > SEAM_APART;
            (a.sheet == b.sheet && !is_seam && distance > self.least).then_some(distance)
        };
        contacts.iter().filter_map(width).reduce(f64::min)
    }

    /// Where more than two faces meet in an edge, it is still cut once. Two sewn edges that are
    /// only near each other are the two sides of a thin wall, and stay apart.
    pub fn bundle_if_alike(&self, brep: &mut Brep, Crowd { coedges, gap }: Crowd) {
        let ([a, b], counts) = (coedges, coedges.map(|coedge| brep.members(coedge).count()));
        let gap = if counts.contains(&1) { gap } else { self.exact };
        if brep.leader(a) != brep.leader(b)
            && counts[0] + counts[1] <= MAX_CANDIDATES
            && coedges.iter().all(|&coedge| brep.coedges[coedge].state != State::Collapsed)
            && let Some(contact) = compare(self.sheets, brep, coedges, gap, self.exact)
        {
            brep.bundle(a, b, contact.is_reversed);
        }
    }
}

/// The free coedges that are in a pool.
pub fn free(brep: &Brep, pools: Pools<'_>) -> Vec<usize> {
    let takes_part = |&index: &usize| brep.is_free(index) && pools(&brep.coedges[index]).is_some();
    (0..brep.coedges.len()).filter(takes_part).collect()
}
