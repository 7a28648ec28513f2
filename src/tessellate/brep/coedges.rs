//! The coedges of all sheets of a part, and the operations that join them.

use std::borrow::Cow;
use std::iter::successors;
use std::sync::Arc;

use glam::DVec2;

use super::clusters::Clusters;
use crate::SurfaceProbe;
use crate::model::EdgeUse;
use crate::tessellate::survey::{Pcurve, Sheet, Sketch, Stations, Trace, TracedCoedge};

/// What a coedge is joined to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum State {
    /// Nothing: it is an open border.
    Free,
    /// One coedge of the same shell, which may run the other way.
    Paired { mate: usize, is_reversed: bool },
    /// It is a single point.
    Collapsed,
}

/// A stretch of a sheet's border from one corner to the next.
#[derive(Clone, Debug)]
pub struct Coedge {
    pub sheet: usize,
    /// Its ends in the parameter plane.
    pub uv: [DVec2; 2],
    /// As in its [`Trace`].
    pub is_offcut: bool,
    pub is_pole: bool,
    /// The model's edge that it runs along.
    shared: Option<EdgeUse>,
    /// Which of a trimmed sheet's first traces it is. One that is divided keeps its trace.
    pub ordinal: Option<u32>,
    /// A deferred sheet's coedges have none until it is meshed.
    pub trace: Option<Arc<Trace>>,
    /// The one that follows in its loop. Coedge `i` starts at corner `i` and ends at corner `next`.
    pub next: usize,
    pub state: State,
    /// The first of the coedges that are cut as one edge with this, and the next of them.
    leader: u32,
    next_member: Option<u32>,
    /// Whether it runs against its leader.
    is_reversed: bool,
}

impl Coedge {
    /// The model's edge that it runs along.
    pub fn shared(&self) -> Option<EdgeUse> {
        self.shared
    }

    /// The trace of a coedge of an untrimmed sheet, which is straight in the parameter plane.
    pub fn retrace(&self, probe: &SurfaceProbe, stations: &[Stations; 2]) -> Trace {
        let guides = [(0.0, self.uv[0]), (1.0, self.uv[1])];
        let mut trace = Trace::new(Pcurve::Line(self.uv), &guides, probe, stations, false);
        (trace.is_offcut, trace.is_pole) = (self.is_offcut, self.is_pole);
        trace
    }

    /// Its sheet's evaluator and its trace, made anew if they are deferred.
    pub fn traced<'a>(
        &'a self,
        sheets: &'a [Sheet<'_>],
    ) -> (Cow<'a, SurfaceProbe>, Cow<'a, Trace>) {
        let (sheet, probe) = (&sheets[self.sheet], sheets[self.sheet].probe());
        let retrace = || {
            let stations = sheet.stations(&probe);
            let first = self.ordinal.and_then(|n| {
                sheet.retrace(&probe, &stations).into_iter().flatten().nth(n as usize)
            });
            Cow::Owned(first.unwrap_or_else(|| self.retrace(&probe, &stations)))
        };
        let trace = self.trace.as_deref().map_or_else(retrace, Cow::Borrowed);
        (probe, trace)
    }
}

/// The boundary representation that a part is meshed from.
#[derive(Clone, Debug, Default)]
pub struct Brep {
    pub coedges: Vec<Coedge>,
    /// One for each coedge, until they are joined.
    pub(super) sketches: Vec<Sketch>,
    pub corners: Clusters,
    /// A coedge of each loop.
    loops: Vec<usize>,
    /// For each sheet, its first loop.
    first_loops: Vec<usize>,
    /// For each sheet, its shell in the part's own topology.
    pub given_shells: Vec<Option<usize>>,
}

impl Brep {
    /// Adds the loops of the next sheet, with every coedge free.
    pub fn add_sheet(
        &mut self,
        loops: Vec<Vec<TracedCoedge>>,
        is_trimmed: bool,
        shell: Option<usize>,
    ) {
        let (sheet, start) = (self.first_loops.len(), self.coedges.len());
        self.first_loops.push(self.loops.len());
        self.given_shells.push(shell);
        for traces in loops {
            let (first, count) = (self.coedges.len(), traces.len());
            for (index, traced) in traces.into_iter().enumerate() {
                // A face that is in no shell may have come from any other part.
                let traced =
                    TracedCoedge { shared: traced.shared.filter(|_| shell.is_some()), ..traced };
                let ordinal = is_trimmed.then_some((first + index - start) as u32);
                self.push(sheet, traced, ordinal, first + (index + 1) % count);
            }
            self.loops.push(first);
        }
    }

    pub fn reserve(&mut self, coedges: usize) {
        self.coedges.reserve(coedges);
        self.sketches.reserve(coedges);
        self.corners.reserve(coedges);
    }

    fn push(&mut self, sheet: usize, traced: TracedCoedge, ordinal: Option<u32>, next: usize) {
        let TracedCoedge { uv, is_offcut, is_pole, shared, sketch, trace } = traced;
        self.corners.push(sketch.ends()[0]);
        self.sketches.push(sketch);
        self.coedges.push(Coedge {
            sheet,
            uv,
            is_offcut,
            is_pole,
            shared,
            ordinal,
            trace,
            next,
            state: State::Free,
            leader: self.coedges.len() as u32,
            next_member: None,
            is_reversed: false,
        });
    }

    /// Divides a free coedge into two or more parts of its trace. All but the first are appended.
    pub(super) fn divide(&mut self, index: usize, parts: Vec<Trace>) {
        let (count, coedge) = (self.coedges.len(), &mut self.coedges[index]);
        let Coedge { sheet, next, shared, .. } = *coedge;
        let (last, is_deferred) =
            (count + parts.len() - 2, coedge.trace.is_none() && coedge.ordinal.is_none());
        let mut parts = parts
            .into_iter()
            .map(|part| TracedCoedge { shared, ..TracedCoedge::new(part, is_deferred) });
        let first = parts.next().expect("a coedge has two parts or more");
        (coedge.uv[1], coedge.is_offcut, coedge.next, coedge.trace) =
            (first.uv[1], true, count, first.trace);
        self.sketches[index] = first.sketch;
        for (at, part) in (count..).zip(parts) {
            self.push(sheet, part, None, if at == last { next } else { at + 1 });
        }
    }

    /// Makes a point of a coedge and of its mate.
    pub(super) fn collapse(&mut self, index: usize) {
        self.corners.join(index, self.coedges[index].next);
        let mut member = Some(self.coedges[index].leader);
        while let Some(index) = member {
            let coedge = &mut self.coedges[index as usize];
            (coedge.state, coedge.leader, coedge.is_reversed) = (State::Collapsed, index, false);
            member = coedge.next_member.take();
        }
    }

    /// The two pairs of corners that meet if two coedges are one edge.
    pub(super) fn meeting_corners(&self, a: usize, b: usize, is_reversed: bool) -> [[usize; 2]; 2] {
        let ends = if is_reversed { [self.coedges[b].next, b] } else { [b, self.coedges[b].next] };
        [[a, ends[0]], [self.coedges[a].next, ends[1]]]
    }

    /// Makes two free coedges one edge, and their sheets one shell.
    pub(super) fn pair(&mut self, a: usize, b: usize, is_reversed: bool) {
        self.coedges[a].state = State::Paired { mate: b, is_reversed };
        self.coedges[b].state = State::Paired { mate: a, is_reversed };
        self.bundle(a, b, is_reversed);
    }

    /// Makes the two edges that two coedges belong to one edge.
    pub(super) fn bundle(&mut self, a: usize, b: usize, is_reversed: bool) {
        for [a, b] in self.meeting_corners(a, b, is_reversed) {
            self.corners.join(a, b);
        }
        let turns = is_reversed ^ self.coedges[a].is_reversed ^ self.coedges[b].is_reversed;
        let (leader, mut member) = (self.coedges[a].leader, Some(self.coedges[b].leader));
        let last = self.members(a).last().map_or(a, |last| last.0);
        self.coedges[last].next_member = member;
        while let Some(index) = member {
            let coedge = &mut self.coedges[index as usize];
            (coedge.leader, coedge.is_reversed, member) =
                (leader, coedge.is_reversed ^ turns, coedge.next_member);
        }
    }

    /// The coedges of each loop of a sheet, in order.
    pub fn loops(&self, sheet: usize) -> impl Iterator<Item = impl Iterator<Item = usize>> {
        let end = self.first_loops.get(sheet + 1).copied().unwrap_or(self.loops.len());
        self.loops[self.first_loops[sheet]..end].iter().map(move |&first| {
            let next = move |&at: &usize| Some(self.coedges[at].next).filter(|&next| next != first);
            successors(Some(first), next)
        })
    }

    pub fn is_free(&self, coedge: usize) -> bool {
        self.coedges[coedge].state == State::Free
    }

    /// Whether one surface goes on across a coedge.
    pub fn is_seam(&self, sheets: &[Sheet<'_>], coedge: usize) -> bool {
        let own = &self.coedges[coedge];
        let State::Paired { mate, .. } = own.state else { return false };
        let other = self.coedges[mate].sheet;
        other == own.sheet
            || (own.shared.is_none() && sheets[other].surface == sheets[own.sheet].surface)
    }

    pub fn is_open(&self, sheet: usize) -> bool {
        self.loops(sheet).flatten().any(|coedge| self.is_free(coedge))
    }

    /// The first coedge of the edge that a coedge belongs to.
    pub fn leader(&self, coedge: usize) -> usize {
        self.coedges[coedge].leader as usize
    }

    /// All coedges of the edge that a coedge belongs to, and whether each runs against the leader.
    pub fn members(&self, coedge: usize) -> impl Iterator<Item = (usize, bool)> + Clone + '_ {
        let next = |&member: &usize| self.coedges[member].next_member.map(|next| next as usize);
        let members = successors(Some(self.leader(coedge)), next);
        members.map(|member| (member, self.coedges[member].is_reversed))
    }

    /// The sheets that meet in the edge that a coedge belongs to.
    pub fn sheets_at(&self, coedge: usize) -> impl Iterator<Item = usize> {
        self.members(coedge).map(|(member, _)| self.coedges[member].sheet)
    }

    /// A coedge's place among the [`members`](Self::members) of its edge, and its direction.
    pub fn membership(&self, coedge: usize) -> (usize, bool) {
        let before = self.members(coedge).take_while(|member| member.0 != coedge);
        (before.count(), self.coedges[coedge].is_reversed)
    }
}
