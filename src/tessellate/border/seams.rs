//! The sides of all sheets of a part, and which of them are one edge.

use glam::DVec3;

use crate::tessellate::survey::{Sample, Sheet, Side};

/// What sewing has made of a span.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum State {
    /// An open border.
    Free,
    /// Joined to one span of the same shell, which may run the other way.
    Paired { mate: usize, is_reversed: bool },
    /// A single point.
    Collapsed,
}

/// A side, or the part of one between the corners of its neighbors.
#[derive(Clone, Debug)]
pub struct Span {
    pub sheet: usize,
    pub side: Side,
    /// The span that follows in its loop. Span `i` starts at corner `i` and ends at corner `next`.
    pub next: usize,
    pub state: State,
    /// The first of the spans that are cut as one edge with this, and the next of them.
    leader: usize,
    next_member: Option<usize>,
    /// Whether it runs against its leader.
    is_reversed: bool,
}

/// Disjoint sets of points, each with the box around it.
#[derive(Clone, Debug, Default)]
pub struct Clusters {
    parents: Vec<usize>,
    sizes: Vec<usize>,
    boxes: Vec<[DVec3; 2]>,
}

impl Clusters {
    fn push(&mut self, point: DVec3) {
        self.parents.push(self.parents.len());
        self.sizes.push(1);
        self.boxes.push([point; 2]);
    }

    pub fn root(&self, mut member: usize) -> usize {
        while self.parents[member] != member {
            member = self.parents[member];
        }
        member
    }

    fn joint_box(&self, a: usize, b: usize) -> [DVec3; 2] {
        let [a, b] = [a, b].map(|member| self.boxes[self.root(member)]);
        [a[0].min(b[0]), a[1].max(b[1])]
    }

    /// The diagonal of the box around the sets of two members.
    pub fn spread(&self, a: usize, b: usize) -> f64 {
        let [low, high] = self.joint_box(a, b);
        low.distance(high)
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        if a != b {
            let (large, small) = if self.sizes[a] < self.sizes[b] { (b, a) } else { (a, b) };
            self.boxes[large] = self.joint_box(a, b);
            self.sizes[large] += self.sizes[small];
            self.parents[small] = large;
        }
    }

    /// The one position of all members of a set.
    pub fn center(&self, member: usize) -> DVec3 {
        let [low, high] = self.boxes[self.root(member)];
        low.midpoint(high)
    }
}

/// The spans of a part and the corners at which they meet.
#[derive(Clone, Debug, Default)]
pub struct Seams {
    pub spans: Vec<Span>,
    pub corners: Clusters,
    /// For each sheet, a span of each of its loops.
    starts: Vec<Vec<usize>>,
    /// The sheets that sewing leaves as they are.
    pub(super) is_settled: Vec<bool>,
}

impl Seams {
    /// Takes the sheets' loops, with every span free.
    pub(super) fn unsewn(sheets: &mut [Sheet<'_>]) -> Self {
        let mut seams = Self { is_settled: vec![false; sheets.len()], ..Self::default() };
        for (sheet, loops) in sheets.iter_mut().map(|sheet| &mut sheet.loops).enumerate() {
            let mut starts = Vec::with_capacity(loops.len());
            for sides in loops.drain(..) {
                let (first, count) = (seams.spans.len(), sides.len());
                for (index, side) in sides.into_iter().enumerate() {
                    seams.push(sheet, side, first + (index + 1) % count);
                }
                starts.push(first);
            }
            seams.starts.push(starts);
        }
        seams
    }

    fn push(&mut self, sheet: usize, side: Side, next: usize) {
        self.corners.push(side.ends()[0].position);
        let (state, leader) = (State::Free, self.spans.len());
        self.spans.push(Span {
            sheet,
            side,
            next,
            state,
            leader,
            next_member: None,
            is_reversed: false,
        });
    }

    /// Divides a free span at one or more points, given in order.
    pub(super) fn divide(&mut self, index: usize, points: &[Sample]) {
        let Span { sheet, next, ref side, .. } = self.spans[index];
        let [start, end] = side.ends();
        let stops = [points, &[end]].concat();
        let first = side.part(start, points[0]);
        let rest: Vec<Side> = stops.array_windows().map(|&[a, b]| side.part(a, b)).collect();
        (self.spans[index].side, self.spans[index].next) = (first, self.spans.len());
        let last = self.spans.len() + rest.len() - 1;
        for side in rest {
            let at = self.spans.len();
            self.push(sheet, side, if at == last { next } else { at + 1 });
        }
    }

    /// Makes a point of a span and of its mate.
    pub(super) fn collapse(&mut self, index: usize) {
        self.corners.join(index, self.spans[index].next);
        let mut member = Some(self.leader(index));
        while let Some(index) = member {
            let span = &mut self.spans[index];
            (span.state, span.leader, span.is_reversed) = (State::Collapsed, index, false);
            member = span.next_member.take();
        }
    }

    /// The two pairs of corners that meet if two spans are one edge.
    pub(super) fn meeting_corners(&self, a: usize, b: usize, is_reversed: bool) -> [[usize; 2]; 2] {
        let ends = if is_reversed { [self.spans[b].next, b] } else { [b, self.spans[b].next] };
        [[a, ends[0]], [self.spans[a].next, ends[1]]]
    }

    /// Makes two free spans one edge, and their sheets one shell.
    pub(super) fn pair(&mut self, a: usize, b: usize, is_reversed: bool) {
        self.spans[a].state = State::Paired { mate: b, is_reversed };
        self.spans[b].state = State::Paired { mate: a, is_reversed };
        self.bundle(a, b, is_reversed);
    }

    /// Makes the two edges that two spans belong to one edge.
    pub(super) fn bundle(&mut self, a: usize, b: usize, is_reversed: bool) {
        self.meeting_corners(a, b, is_reversed)
            .into_iter()
            .for_each(|[a, b]| self.corners.join(a, b));
        let turns = is_reversed ^ self.spans[a].is_reversed ^ self.spans[b].is_reversed;
        let (leader, mut member) = (self.leader(a), Some(self.leader(b)));
        let last = self.members(leader).last().map_or(leader, |last| last.0);
        self.spans[last].next_member = member;
        while let Some(index) = member {
            let span = &mut self.spans[index];
            (span.leader, span.is_reversed, member) =
                (leader, span.is_reversed ^ turns, span.next_member);
        }
    }

    pub(super) fn free(&self) -> Vec<usize> {
        let is_free = |span: &Span| span.state == State::Free && !self.is_settled[span.sheet];
        (0..self.spans.len()).filter(|&index| is_free(&self.spans[index])).collect()
    }

    /// The spans of each loop of a sheet, in order.
    pub fn loops(&self, sheet: usize) -> impl Iterator<Item = impl Iterator<Item = usize>> {
        self.starts[sheet].iter().map(move |&first| {
            let next = move |&span: &usize| Some(self.spans[span].next).filter(|&n| n != first);
            std::iter::successors(Some(first), next)
        })
    }

    /// The sheet across each sewn span of `sheet`, whether the two agree on their front, and
    /// whether more faces meet there, so that the pairing is a guess.
    pub fn neighbors(&self, sheet: usize) -> impl Iterator<Item = (usize, bool, bool)> {
        self.loops(sheet).flatten().filter_map(|span| {
            let State::Paired { mate, is_reversed } = self.spans[span].state else { return None };
            Some((self.spans[mate].sheet, is_reversed, self.members(self.leader(span)).count() > 2))
        })
    }

    pub fn is_open(&self, sheet: usize) -> bool {
        self.loops(sheet).flatten().any(|span| self.spans[span].state == State::Free)
    }

    /// The first span of the edge that a span belongs to.
    pub fn leader(&self, span: usize) -> usize {
        self.spans[span].leader
    }

    /// The spans of a leader's edge, and whether each runs against the leader.
    pub fn members(&self, leader: usize) -> impl Iterator<Item = (usize, bool)> + Clone + '_ {
        let spans = std::iter::successors(Some(leader), |&span| self.spans[span].next_member);
        spans.map(|span| (span, self.spans[span].is_reversed))
    }

    /// A span's place among the [`members`](Self::members) of its edge, and its direction.
    pub fn membership(&self, span: usize) -> (usize, bool) {
        let before = self.members(self.leader(span)).take_while(|member| member.0 != span);
        (before.count(), self.spans[span].is_reversed)
    }
}
