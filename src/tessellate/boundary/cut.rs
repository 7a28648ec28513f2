//! Cutting one edge into segments that suit all the faces that meet in it.

use glam::{DVec2, DVec3};

use super::member::Member;
use crate::spatial::{locate, turn};
use crate::tessellate::brep::{Brep, State, flip};
use crate::tessellate::density::{Density, grade, steps_for};
use crate::tessellate::options::Limits;
use crate::tessellate::survey::{Sample, Sheet, Survey};

/// An edge of up to this many segments, or one that may fail evenly all along, tries a few more of
/// them before it divides those that fail.
const FEW_SEGMENTS: usize = 12;
/// The check adds at most this many segments to an edge, and [`GROWTH`] for each segment and
/// sample that it had.
const MAX_ADDED: usize = 4096;
const GROWTH: usize = 8;
/// A segment that strays from its curve by less than this fraction of its length is straight.
const STRAIGHT: f64 = 1e-6;
/// An edge whose ends are nearer than these fractions of its length has at least two segments, or
/// three: however small it is, a half turn stays bent and a full one stays a polygon.
const BENT: [f64; 2] = [0.8, 0.3];
/// No step of a base mesh is graded down to less than this share of its tolerance. Where a curve's
/// speed vanishes, its curvature has no bound.
const SHORTEST_GRADED: f64 = 0.5;

/// The vertices of an edge in its leader's direction, ends included.
#[derive(Debug)]
pub struct Cut {
    pub positions: Vec<DVec3>,
    /// For each vertex, where it lies on each member.
    samples: Vec<Sample>,
    members: usize,
}

impl Cut {
    #[inline]
    pub fn sample(&self, vertex: usize, member: usize) -> Sample {
        self.samples[vertex * self.members + member]
    }

    fn reorder(&mut self, order: &[usize]) {
        let samples = order.iter().flat_map(|i| &self.samples[i * self.members..][..self.members]);
        self.samples = samples.copied().collect();
        self.positions = order.iter().map(|&vertex| self.positions[vertex]).collect();
    }
}

/// What cutting needs to know of a part. Every sheet at an edge must have its survey and density.
#[derive(Clone, Copy)]
pub struct Cutter<'a> {
    pub sheets: &'a [Sheet<'a>],
    pub densities: &'a [Option<Box<Density>>],
    pub brep: &'a Brep,
    pub limits: &'a Limits,
}

impl<'a> Cutter<'a> {
    /// What is known of a sheet.
    pub fn sheet(&self, sheet: usize) -> (&'a Survey, &'a Density) {
        let known = self.sheets[sheet].survey.as_deref().zip(self.densities[sheet].as_deref());
        known.expect("a batch first surveys its sheets and their neighbors")
    }

    fn member(&self, (coedge, is_reversed): (usize, bool)) -> Member<'a> {
        let coedge = &self.brep.coedges[coedge];
        let (survey, density) = self.sheet(coedge.sheet);
        let trace = coedge.trace.as_ref().expect("a surveyed sheet is traced");
        Member { survey, density, trace, is_reversed }
    }

    fn edge(&self, leader: usize) -> Bundle<'a> {
        let coedge = &self.brep.coedges[leader];
        Bundle {
            members: self.brep.members(leader).map(|member| self.member(member)).collect(),
            corners: [self.brep.corners.center(leader), self.brep.corners.center(coedge.next)],
            is_collapsed: coedge.state == State::Collapsed,
            limits: self.limits,
        }
    }

    pub fn cut(&self, leader: usize) -> Cut {
        self.edge(leader).cut()
    }

    /// Divides some segments of a cut, given in increasing order: each across from a point, or else
    /// in the middle.
    pub fn divide(
        &self,
        leader: usize,
        cut: &mut Cut,
        segments: impl Iterator<Item = (usize, Option<DVec3>)>,
    ) {
        let (edge, mut segments, mut order) = (self.edge(leader), segments.peekable(), Vec::new());
        for start in 0..cut.positions.len() {
            order.push(start);
            if let Some((_, across_from)) = segments.next_if(|segment| segment.0 == start) {
                let (member, ends) =
                    (edge.members[0], [cut.sample(start, 0), cut.sample(start + 1, 0)]);
                let foot = |point| member.nearest(point, member.guess(point, ends), ends).t;
                let inside = across_from.map(foot).filter(|&t| ends[0].t < t && t < ends[1].t);
                let t = inside.unwrap_or(ends[0].t.midpoint(ends[1].t));
                order.extend(edge.add_between(cut, [start, start + 1], 0, t));
            }
        }
        cut.reorder(&order);
        edge.mend(cut);
    }

    /// How far a coedge strays from a segment of its cut in the parameter plane, in windows; zero
    /// if halving the segment would change nothing.
    pub fn stray(&self, coedge: usize, cut: &Cut, segment: usize) -> f64 {
        let member = self.brep.membership(coedge).0;
        let Member { survey, trace, .. } = self.member((coedge, false));
        let [from, to] = [segment, segment + 1].map(|vertex| cut.sample(vertex, member));
        let scaled = |uv: DVec2| uv / survey.widths();
        let (a, b) = (scaled(from.uv), scaled(to.uv));
        let on_curve = |f: f64| scaled(trace.pcurve.at(from.t + (to.t - from.t) * f));
        let area =
            [0.3, 0.7].map(|f| turn(a, b, on_curve(f)).abs()).into_iter().fold(0.0, f64::max);
        if area > STRAIGHT * a.distance_squared(b) { area / a.distance(b) } else { 0.0 }
    }
}

/// The coedges that are one edge.
struct Bundle<'a> {
    /// The leader first.
    members: Vec<Member<'a>>,
    corners: [DVec3; 2],
    is_collapsed: bool,
    limits: &'a Limits,
}

impl Bundle<'_> {
    fn cut(&self) -> Cut {
        let demand = self.demand();
        let steps = steps_for(demand[demand.len() - 1]);
        if self.is_collapsed {
            return self.spread(&demand, steps);
        }
        let reach = self.corners[0].distance(self.corners[1]) / self.members[0].trace.length();
        let steps = steps.max(1 + BENT.iter().filter(|&&bent| reach < bent).count());
        let mut cut = self.spread(&demand, steps);
        if self.holds(&cut) {
            return cut;
        }
        if steps <= FEW_SEGMENTS || self.members.iter().any(|member| member.survey.is_plain) {
            let finer = self.spread(&demand, steps + steps.div_ceil(2 * FEW_SEGMENTS));
            if self.holds(&finer) {
                return finer;
            }
        }
        self.mend(&mut cut);
        cut
    }

    /// The number of segments needed up to each sample of the leader's trace.
    fn demand(&self) -> Vec<f64> {
        let trace = self.members[0].trace;
        let mut totals = self.members[0].demand(self.limits, self.is_collapsed);
        // A plane or a straight line asks only for the curve's own shape, as the leader has.
        let asks_more =
            |member: &&Member<'_>| !member.survey.is_flat() && !member.trace.is_straight;
        for member in self.members[1..].iter().filter(asks_more) {
            let others = member.demand(self.limits, false);
            let other_at = |length: f64| {
                let fraction = flip(length / trace.length(), member.is_reversed);
                let (step, within) = member.trace.locate(fraction);
                others[step] + (others[step + 1] - others[step]) * within
            };
            let (mut sum, mut before) = (0.0, [0.0, other_at(0.0)]);
            for (total, &length) in totals.iter_mut().zip(trace.lengths()) {
                let now = [*total, other_at(length)];
                sum += (now[0] - before[0]).max((now[1] - before[1]).abs());
                (*total, before) = (sum, now);
            }
        }
        if self.limits.is_base && !self.is_collapsed {
            graded(trace.lengths(), &totals, SHORTEST_GRADED * self.limits.tolerance)
        } else {
            totals
        }
    }

    /// Cuts into `steps` segments with an equal share of the demand each.
    fn spread(&self, demand: &[f64], steps: usize) -> Cut {
        let (Member { trace, survey, .. }, members) = (self.members[0], self.members.len());
        let end = |member: &Member<'_>, end: usize| {
            member.trace.ends()[end ^ usize::from(member.is_reversed)]
        };
        let (positions, samples) =
            (Vec::with_capacity(steps + 1), Vec::with_capacity((steps + 1) * members));
        let (mut cut, total) = (Cut { positions, samples, members }, demand[demand.len() - 1]);
        cut.samples.extend(self.members.iter().map(|member| end(member, 0)));
        cut.positions.push(self.corners[0]);
        for index in 1..steps {
            let share = index as f64 / steps as f64;
            let (step, within) =
                if total > 0.5 { locate(demand, share * total) } else { trace.locate(share) };
            let here = trace.pcurve.sample(&survey.probe, trace.parameter_in(step, within));
            let [from, to] = [trace.lengths()[step], trace.lengths()[step + 1]];
            let fraction = (from + (to - from) * within) / trace.length();
            cut.samples.push(here);
            for (number, member) in self.members.iter().enumerate().skip(1) {
                let guess = member.trace.parameter_at(flip(fraction, member.is_reversed));
                let range = [cut.sample(index - 1, number), end(member, 1)];
                cut.samples.push(member.nearest(here.position, guess, range));
            }
            self.place_last(&mut cut);
        }
        cut.samples.extend(self.members.iter().map(|member| end(member, 1)));
        cut.positions.push(self.corners[1]);
        cut
    }

    /// Gives the vertex whose samples were just added its one position, amid them.
    fn place_last(&self, cut: &mut Cut) {
        let samples = &cut.samples[cut.samples.len() - cut.members..];
        let middle =
            samples.iter().map(|sample| sample.position).sum::<DVec3>() / cut.members as f64;
        cut.positions.push(if self.is_collapsed { self.corners[0] } else { middle });
    }

    /// Appends the vertex at parameter `t` of one member, unless rounding leaves no room for it.
    fn add_between(&self, cut: &mut Cut, ends: [usize; 2], chosen: usize, t: f64) -> Option<usize> {
        if ends.iter().any(|&end| cut.sample(end, chosen).t == t) {
            return None;
        }
        let Member { trace, survey, .. } = self.members[chosen];
        let here = trace.pcurve.sample(&survey.probe, t);
        for (number, member) in self.members.iter().enumerate() {
            let range = ends.map(|end| cut.sample(end, number));
            let nearest =
                || member.nearest(here.position, member.guess(here.position, range), range);
            cut.samples.push(if number == chosen { here } else { nearest() });
        }
        self.place_last(cut);
        Some(cut.positions.len() - 1)
    }

    fn holds(&self, cut: &Cut) -> bool {
        (1..cut.positions.len()).all(|end| self.fault(cut, [end - 1, end]).is_none())
    }

    /// The member and the parameter at which a segment must be divided.
    fn fault(&self, cut: &Cut, [from, to]: [usize; 2]) -> Option<(usize, f64)> {
        let chord = [cut.positions[from], cut.positions[to]];
        self.members.iter().enumerate().find_map(|(number, member)| {
            let ends = [cut.sample(from, number), cut.sample(to, number)];
            Some((number, member.fault(ends, chord, self.limits)?))
        })
    }

    /// Divides segments until they hold.
    fn mend(&self, cut: &mut Cut) {
        let (mut order, mut ahead) = (vec![0], (1..cut.positions.len()).rev().collect::<Vec<_>>());
        let most = MAX_ADDED + GROWTH * (ahead.len() + self.members[0].trace.samples().len());
        while let Some(&to) = ahead.last() {
            let ends = [order[order.len() - 1], to];
            let may_divide = !self.is_collapsed && cut.positions.len() < most;
            let fault = self.fault(cut, ends).filter(|_| may_divide);
            match fault.and_then(|(member, t)| self.add_between(cut, ends, member, t)) {
                Some(middle) => ahead.push(middle),
                None => order.extend(ahead.pop()),
            }
        }
        cut.reorder(&order);
    }
}

/// The demand up to each of some lengths along an edge, raised until it changes slowly.
fn graded(lengths: &[f64], totals: &[f64], shortest: f64) -> Vec<f64> {
    let steps = || lengths.array_windows().zip(totals.array_windows());
    let middles: Vec<f64> = lengths.array_windows().map(|[from, to]| from.midpoint(*to)).collect();
    let density = |([from, to], [before, after]): (&[f64; 2], &[f64; 2])| {
        if from < to { ((after - before) / (to - from)).min(shortest.recip()) } else { 0.0 }
    };
    let (mut densities, mut total) = (steps().map(density).collect::<Vec<_>>(), 0.0);
    grade(&middles, &mut densities);
    let totals = steps().zip(densities).map(|(([from, to], [before, after]), density)| {
        total += (density * (to - from)).max(after - before);
        total
    });
    [0.0].into_iter().chain(totals).collect()
}
