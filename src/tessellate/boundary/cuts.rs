//! The cuts of a part's edges, refined until the polygons enclose what the curves do.

use glam::{DVec2, DVec3};

use super::cut::{Cut, Cutter};
use super::polygons::{BorderArc, Boundary, BoundaryPoint};
use crate::parallel;
use crate::sort::Arrange;
use crate::spatial::{around, crossings, turn};
use crate::tessellate::brep::{Brep, State};

/// Each round divides the segments that cross. What is left after these is the file's own fault.
const MAX_UNTANGLING_ROUNDS: usize = 11;
/// A loop that is flat or inside out has all its segments halved, but only in this many of them.
const MAX_DOUBLINGS: usize = 6;
/// The first rounds divide a segment across from the vertex that pokes through it. The two sides of
/// a narrow face then run side by side, where halving would go on until neither sags by its width.
const ALIGNING_ROUNDS: usize = 3;
/// With more crossings than this, and than a quarter of its segments, a boundary is past mending.
const MAX_CROSSINGS: usize = 1000;
/// A collapsed coedge that spans more than this fraction of the window is a pole; a shorter one is
/// only a gap.
const POLE_SPAN: f64 = 1e-3;
/// Fewer edges or sheets than this are not worth another thread.
const MIN_TASK: usize = 8;

/// A segment that must be divided: the point that starts it, and a vertex that pokes through it.
type Fault = (BoundaryPoint, Option<DVec3>);

/// The cut of each edge that some sheets have taken and others still need, at its leader's index.
pub struct Cuts {
    cuts: Vec<Option<Box<Cut>>>,
    /// The sheets that have their boundary, whose edges may no longer change.
    is_done: Vec<bool>,
}

impl Cuts {
    pub fn new(brep: &Brep) -> Self {
        let cuts = brep.coedges.iter().map(|_| None).collect();
        Self { cuts, is_done: vec![false; brep.given_shells.len()] }
    }

    pub fn is_done(&self, sheet: usize) -> bool {
        self.is_done[sheet]
    }

    /// Cuts the edges of some sheets that are not cut yet, and gives the leaders of them all.
    pub fn open(&mut self, cutter: Cutter<'_>, batch: &[usize]) -> Vec<usize> {
        let brep = cutter.brep;
        let coedges = batch.iter().flat_map(|&sheet| brep.loops(sheet).flatten());
        let mut leaders: Vec<usize> = coedges.map(|coedge| brep.leader(coedge)).collect();
        leaders.hot_sort();
        leaders.dedup();
        let uncut = leaders.iter().filter(|&&i| self.cuts[i].is_none());
        let cuts = parallel::map(uncut, MIN_TASK, |&leader| (leader, Box::new(cutter.cut(leader))));
        cuts.into_iter().for_each(|(leader, cut)| self.cuts[leader] = Some(cut));
        leaders
    }

    /// Fixes the edges that [`open`](Self::open) gave, and forgets those that no sheet still needs.
    pub fn close(&mut self, brep: &Brep, batch: &[usize], leaders: Vec<usize>) {
        batch.iter().for_each(|&sheet| self.is_done[sheet] = true);
        for leader in leaders {
            self.cuts[leader].take_if(|_| brep.sheets_at(leader).all(|sheet| self.is_done[sheet]));
        }
    }

    fn of(&self, brep: &Brep, coedge: usize) -> &Cut {
        self.cuts[brep.leader(coedge)].as_ref().expect("a batch cuts its edges first")
    }

    /// The boundaries of the `stale` sheets of a batch, and of any others whose edges had to be
    /// divided for theirs. The batch is in increasing order, and `stale` has places in it.
    pub fn boundaries(
        &mut self,
        cutter: Cutter<'_>,
        batch: &[usize],
        mut stale: Vec<usize>,
    ) -> Vec<(usize, Boundary)> {
        let mut boundaries: Vec<Option<Boundary>> = batch.iter().map(|_| None).collect();
        for round in 0..=MAX_UNTANGLING_ROUNDS {
            let gather = |&slot: &usize| {
                let mut boundary = self.gather(cutter, batch[slot]);
                (self.faults(cutter, batch[slot], &mut boundary, round < MAX_DOUBLINGS), boundary)
            };
            let gathered = parallel::map(&stale, MIN_TASK, gather);
            let mut faults = Vec::new();
            for (slot, (own, boundary)) in stale.drain(..).zip(gathered) {
                boundaries[slot] = Some(boundary);
                let is_aligning = round < ALIGNING_ROUNDS;
                faults.extend(
                    own.into_iter().map(|(at, poking)| (at, poking.filter(|_| is_aligning))),
                );
            }
            if faults.is_empty() || round == MAX_UNTANGLING_ROUNDS {
                break;
            }
            stale = self.divide(cutter, batch, faults);
        }
        batch.iter().zip(boundaries).filter_map(|(&sheet, own)| Some((sheet, own?))).collect()
    }

    /// Divides those segments that may still change, and gives the places in the batch of the sheets
    /// beside them.
    pub fn divide(
        &mut self,
        cutter: Cutter<'_>,
        batch: &[usize],
        faults: Vec<Fault>,
    ) -> Vec<usize> {
        let (brep, mut stale) = (cutter.brep, Vec::new());
        let division = |(start, poking): Fault| (brep.leader(start.coedge), start.segment, poking);
        let mut divisions: Vec<_> = faults.into_iter().map(division).collect();
        divisions.retain(|&(leader, ..)| !brep.sheets_at(leader).any(|sheet| self.is_done[sheet]));
        divisions.arrange_by_key(|&(leader, segment, poking)| (leader, segment, poking.is_none()));
        divisions.dedup_by_key(|&mut (leader, segment, _)| (leader, segment));
        for group in divisions.chunk_by(|a, b| a.0 == b.0) {
            let leader = group[0].0;
            if let Some(cut) = &mut self.cuts[leader] {
                cutter.divide(
                    leader,
                    cut,
                    group.iter().map(|&(_, segment, poking)| (segment, poking)),
                );
            }
            stale.extend(brep.sheets_at(leader).flat_map(|sheet| batch.binary_search(&sheet)));
        }
        stale.hot_sort();
        stale.dedup();
        stale
    }

    /// What the segment that starts at a point stands for.
    fn arc(&self, Cutter { brep, sheets, .. }: Cutter<'_>, start: &BoundaryPoint) -> BorderArc {
        let (coedge, cut) = (&brep.coedges[start.coedge], self.of(brep, start.coedge));
        let (member, is_reversed) = brep.membership(start.coedge);
        let trace = coedge.trace.as_ref().expect("a surveyed sheet is traced");
        let ends = [is_reversed, !is_reversed].map(|is_far| start.segment + usize::from(is_far));
        BorderArc {
            pcurve: trace.pcurve.clone(),
            range: ends.map(|end| cut.sample(end, member).t),
            key: [brep.leader(start.coedge), start.segment],
            is_reversed,
            is_straight: trace.is_straight,
            is_collapsed: coedge.state == State::Collapsed,
            is_seam: brep.is_seam(sheets, start.coedge),
        }
    }

    fn gather(&self, cutter: Cutter<'_>, sheet: usize) -> Boundary {
        let (brep, widths) = (cutter.brep, cutter.sheets[sheet].window.size());
        let count =
            brep.loops(sheet).flatten().map(|coedge| self.of(brep, coedge).positions.len() - 1);
        let mut boundary =
            Boundary { points: Vec::with_capacity(count.sum()), ..Boundary::default() };
        for chain in brep.loops(sheet) {
            let (start, mut follows_pole) = (boundary.points.len(), false);
            for index in chain {
                let coedge = &brep.coedges[index];
                let is_pole = coedge.state == State::Collapsed;
                let stays = |uv: DVec2| (uv - coedge.uv[0]).abs().cmple(POLE_SPAN * widths).all();
                let mut samples = coedge.trace.iter().flat_map(|trace| trace.samples());
                if is_pole && samples.all(|sample| stays(sample.uv)) {
                    continue;
                }
                let ((member, is_reversed), cut) = (brep.membership(index), self.of(brep, index));
                let segments = cut.positions.len() - 1;
                boundary.points.extend((0..segments).map(|step| {
                    let at = if is_reversed { segments - step } else { step };
                    let (sample, position) = (cut.sample(at, member), cut.positions[at]);
                    BoundaryPoint {
                        uv: sample.uv,
                        position,
                        on_surface: sample.position,
                        moved: sample.position.distance(position),
                        is_pole: is_pole || (follows_pole && step == 0),
                        coedge: index,
                        segment: at - usize::from(is_reversed),
                    }
                }));
                follows_pole = is_pole;
            }
            if let Some(first) = boundary.points.get_mut(start) {
                first.is_pole |= follows_pole;
                boundary.loops.push(start..boundary.points.len());
            }
        }
        if cutter.limits.is_base {
            boundary.arcs = boundary.points.iter().map(|start| self.arc(cutter, start)).collect();
        }
        boundary
    }

    /// The segments that must be divided for the polygons to enclose what the curves do.
    fn faults(
        &self,
        cutter: Cutter<'_>,
        sheet: usize,
        boundary: &mut Boundary,
        may_double: bool,
    ) -> Vec<Fault> {
        let stray = |point: &BoundaryPoint| {
            cutter.stray(point.coedge, self.of(cutter.brep, point.coedge), point.segment)
        };
        let (is_trimmed, mut faults) = (cutter.sheets[sheet].is_trimmed, Vec::new());
        for (index, range) in boundary.loops.iter().enumerate().filter(|_| may_double) {
            let points = &boundary.points[range.clone()];
            let corners = around(points).filter(|[a, b]| a.position != b.position).take(3).count();
            let area = || around(points).map(|[a, b]| turn(points[0].uv, a.uv, b.uv));
            if corners < 3 || (is_trimmed && (area().sum::<f64>() > 0.0) != (index == 0)) {
                let curved = points.iter().filter(|point| corners < 3 || stray(point) > 0.0);
                faults.extend(curved.map(|&point| (point, None)));
            }
        }
        let segments: Vec<[usize; 2]> = boundary.segments().take_while(|_| is_trimmed).collect();
        let ends = |segment: &[usize; 2]| segment.map(|i| boundary.points[i].uv);
        let crossing = crossings(&segments.iter().map(ends).collect::<Vec<_>>());
        boundary.is_simple = crossing.is_empty();
        if crossing.len() > MAX_CROSSINGS.max(boundary.points.len() / 4) {
            return Vec::new();
        }
        for &(first, second, _) in &crossing {
            let mut pair = [first, second].map(|i| segments[i].map(|end| boundary.points[end]));
            let strays = pair.map(|[start, _]| stray(&start));
            if strays[0] <= strays[1] {
                pair.reverse();
            }
            let [[start, end], other] = pair;
            let poking = other.iter().find(|vertex| turn(start.uv, end.uv, vertex.uv) < 0.0);
            let fault = (start, poking.map(|vertex| vertex.position));
            faults.extend((strays[0].max(strays[1]) > 0.0).then_some(fault));
        }
        faults
    }
}
