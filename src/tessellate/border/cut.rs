//! Cutting one edge into segments that suit the faces on both sides of it.

use glam::{DVec2, DVec3};

use super::seams::{Seams, State};
use super::sew::flip;
use crate::tessellate::density::{Density, steps_for};
use crate::tessellate::options::Limits;
use crate::tessellate::space::{distance_to_segment, fraction_along, locate, turn};
use crate::tessellate::survey::{Sample, Sheet, Side};

/// An edge of up to this many segments tries one more of them before it halves those that fail.
const FEW_SEGMENTS: usize = 12;
/// How many segments the check may add to an edge, beyond a multiple of those that were planned.
const MAX_ADDED: usize = 256;
/// A segment that strays from its curve by less than this fraction of its length is straight.
const STRAIGHT: f64 = 1e-6;

/// The cosine of a turn of the normal that no triangle could face both ends of.
const HOOKED: f64 = -0.1;
/// The lengths, in tolerances, between which a segment is checked for such a turn. A longer one
/// would hardly be within the tolerance, and a shorter one crosses a fold.
const HOOKS: [f64; 2] = [0.1, 16.0];

/// The vertices of an edge in its leader's direction, ends included. Other spans have none.
#[derive(Debug, Default)]
pub struct Cut {
    pub positions: Vec<DVec3>,
    /// Each vertex on the leader and on its mate. Without a mate, the leader's twice.
    samples: Vec<[Sample; 2]>,
}

impl Cut {
    pub fn sample(&self, vertex: usize, member: usize) -> Sample {
        self.samples[vertex][member]
    }

    fn vertex(&self, index: usize) -> Vertex {
        Vertex { position: self.positions[index], samples: self.samples[index] }
    }

    fn with_capacity(count: usize) -> Self {
        Self { positions: Vec::with_capacity(count), samples: Vec::with_capacity(count) }
    }

    fn push(&mut self, vertex: Vertex) {
        self.positions.push(vertex.position);
        self.samples.push(vertex.samples);
    }
}

#[derive(Clone, Copy)]
struct Vertex {
    position: DVec3,
    samples: [Sample; 2],
}

#[derive(Clone, Copy)]
struct Member<'a> {
    sheet: &'a Sheet<'a>,
    density: &'a Density,
    side: &'a Side,
    is_reversed: bool,
}

/// What cutting needs to know of a part.
pub struct Cutter<'a> {
    pub sheets: &'a [Sheet<'a>],
    pub densities: &'a [Density],
    pub seams: &'a Seams,
    pub limits: &'a Limits,
}

impl<'a> Cutter<'a> {
    fn edge(&self, leader: usize) -> Edge<'a> {
        let member = |(span, is_reversed): (usize, bool)| {
            let span = &self.seams.spans[span];
            let (sheet, density) = (&self.sheets[span.sheet], &self.densities[span.sheet]);
            Member { sheet, density, side: &span.side, is_reversed }
        };
        let span = &self.seams.spans[leader];
        Edge {
            leader: member((leader, false)),
            mate: self.seams.members(leader).nth(1).map(member),
            corners: [leader, span.next].map(|corner| self.seams.corners.center(corner)),
            is_collapsed: span.state == State::Collapsed,
            limits: self.limits,
        }
    }

    pub fn cut(&self, span: usize) -> Cut {
        if self.seams.leader(span) == span { self.edge(span).cut() } else { Cut::default() }
    }

    /// Halves some segments of a cut, given in increasing order.
    pub fn halve(&self, leader: usize, cut: &mut Cut, segments: impl Iterator<Item = usize>) {
        let (edge, mut segments) = (self.edge(leader), segments.peekable());
        let old = std::mem::take(cut);
        for index in 0..old.positions.len() {
            cut.push(old.vertex(index));
            if segments.next_if_eq(&index).is_some() {
                let ends = [old.vertex(index), old.vertex(index + 1)];
                let middle = ends[0].samples[0].t.midpoint(ends[1].samples[0].t);
                edge.between(ends, 0, middle).into_iter().for_each(|vertex| cut.push(vertex));
            }
        }
        edge.mend(cut);
    }

    /// How far a span strays from a segment of its cut in the parameter plane, in windows; zero
    /// if halving the segment would change nothing.
    pub fn stray(&self, span: usize, cut: &Cut, segment: usize) -> f64 {
        let (member, span) = (self.seams.membership(span).0, &self.seams.spans[span]);
        let [from, to] = [segment, segment + 1].map(|vertex| cut.sample(vertex, member));
        let scaled = |uv: DVec2| uv / self.sheets[span.sheet].widths();
        let (a, b) = (scaled(from.uv), scaled(to.uv));
        let on_curve = |f: f64| scaled(span.side.path.at(from.t + (to.t - from.t) * f));
        let area =
            [0.3, 0.7].map(|f| turn(a, b, on_curve(f)).abs()).into_iter().fold(0.0, f64::max);
        if area > STRAIGHT * a.distance_squared(b) { area / a.distance(b) } else { 0.0 }
    }
}

struct Edge<'a> {
    leader: Member<'a>,
    mate: Option<Member<'a>>,
    corners: [DVec3; 2],
    is_collapsed: bool,
    limits: &'a Limits,
}

impl Edge<'_> {
    fn cut(&self) -> Cut {
        let demand = self.demand();
        let steps = steps_for(demand[demand.len() - 1]).max(self.fewest_steps());
        let mut cut = self.spread(&demand, steps);
        if self.is_collapsed || self.holds(&cut) {
            return cut;
        }
        if steps <= FEW_SEGMENTS {
            let finer = self.spread(&demand, steps + 1);
            if self.holds(&finer) {
                return finer;
            }
        }
        self.mend(&mut cut);
        cut
    }

    /// However small an edge is, a closed one stays a polygon and a half turn stays bent.
    fn fewest_steps(&self) -> usize {
        let reach = self.corners[0].distance(self.corners[1]) / self.leader.side.length();
        if self.is_collapsed { 1 } else { 1 + usize::from(reach < 0.8) + usize::from(reach < 0.3) }
    }

    /// The number of segments needed up to each sample of the leader's trace.
    fn demand(&self) -> Vec<f64> {
        let mut totals = self.leader.demand(self.limits, self.is_collapsed);
        let Some(mate) = self.mate else { return totals };
        let (others, side) = (mate.demand(self.limits, false), self.leader.side);
        let other_at = |length: f64| {
            let (step, within) = mate.side.locate(flip(length / side.length(), mate.is_reversed));
            others[step] + (others[step + 1] - others[step]) * within
        };
        let (mut sum, mut before) = (0.0, [0.0, other_at(0.0)]);
        for (total, &length) in totals.iter_mut().zip(side.lengths()) {
            let now = [*total, other_at(length)];
            sum += (now[0] - before[0]).max((now[1] - before[1]).abs());
            (*total, before) = (sum, now);
        }
        totals
    }

    fn spread(&self, demand: &[f64], steps: usize) -> Cut {
        let (Member { side, sheet, .. }, total) = (self.leader, demand[demand.len() - 1]);
        let end = |end: usize| {
            let of = |member: Member<'_>| member.side.ends()[end ^ usize::from(member.is_reversed)];
            let samples = [self.leader, self.mate.unwrap_or(self.leader)].map(of);
            Vertex { position: self.corners[end], samples }
        };
        let mut cut = Cut::with_capacity(steps + 1);
        let last = end(1);
        cut.push(end(0));
        for index in 1..steps {
            let share = index as f64 / steps as f64;
            let (step, within) =
                if total > 0.5 { locate(demand, share * total) } else { side.locate(share) };
            let here = side.path.sample(&sheet.probe, side.parameter_in(step, within));
            let there = self.mate.map_or(here, |mate| {
                let [from, to] = [side.lengths()[step], side.lengths()[step + 1]];
                let fraction =
                    flip((from + (to - from) * within) / side.length(), mate.is_reversed);
                let range = [cut.samples[index - 1][1], last.samples[1]];
                mate.nearest(here.position, mate.side.parameter_at(fraction), range)
            });
            cut.push(self.vertex([here, there]));
        }
        cut.push(last);
        cut
    }

    fn vertex(&self, samples: [Sample; 2]) -> Vertex {
        let middle = samples[0].position.midpoint(samples[1].position);
        Vertex { position: if self.is_collapsed { self.corners[0] } else { middle }, samples }
    }

    /// The vertex at parameter `t` of one member, unless rounding leaves no room for it.
    fn between(&self, [from, to]: [Vertex; 2], member: usize, t: f64) -> Option<Vertex> {
        let members = [self.leader, self.mate.unwrap_or(self.leader)];
        if t == from.samples[member].t || t == to.samples[member].t {
            return None;
        }
        let here = members[member].side.path.sample(&members[member].sheet.probe, t);
        let mut samples = [here; 2];
        if self.mate.is_some() {
            let range = [from.samples[1 - member], to.samples[1 - member]];
            let other = members[1 - member];
            samples[1 - member] =
                other.nearest(here.position, other.guess(here.position, range), range);
        }
        Some(self.vertex(samples))
    }

    fn holds(&self, cut: &Cut) -> bool {
        (1..cut.positions.len())
            .all(|end| self.fault([cut.vertex(end - 1), cut.vertex(end)]).is_none())
    }

    /// The member and the parameter at which a segment must be divided.
    fn fault(&self, ends: [Vertex; 2]) -> Option<(usize, f64)> {
        let chord = ends.map(|end| end.position);
        let fault = |index: usize, member: Member<'_>| {
            Some((index, member.fault(ends.map(|end| end.samples[index]), chord, self.limits)?))
        };
        fault(0, self.leader).or_else(|| fault(1, self.mate?))
    }

    /// Divides segments until they hold.
    fn mend(&self, cut: &mut Cut) {
        let mut ahead: Vec<Vertex> =
            (1..cut.positions.len()).rev().map(|i| cut.vertex(i)).collect();
        let most = MAX_ADDED + 8 * (ahead.len() + self.leader.side.samples().len());
        cut.positions.truncate(1);
        cut.samples.truncate(1);
        while let Some(&to) = ahead.last() {
            let ends = [cut.vertex(cut.positions.len() - 1), to];
            let may_divide = !self.is_collapsed && cut.positions.len() + ahead.len() < most;
            let fault = self.fault(ends).filter(|_| may_divide);
            match fault.and_then(|(member, t)| self.between(ends, member, t)) {
                Some(middle) => ahead.push(middle),
                None => {
                    cut.push(to);
                    ahead.pop();
                }
            }
        }
    }
}

impl Member<'_> {
    /// The segments needed up to each sample: for the side's own curvature, and to match the
    /// triangles next to it.
    fn demand(&self, limits: &Limits, is_pole: bool) -> Vec<f64> {
        let (samples, scale) = (self.side.samples(), (8.0 * limits.aim()).sqrt().recip());
        let (mut totals, mut total) = (Vec::with_capacity(samples.len()), 0.0);
        totals.push(0.0);
        for ([a, b], bending) in samples.array_windows().zip(self.side.bending()) {
            let (middle, step) = (a.uv.midpoint(b.uv), (b.uv - a.uv).abs());
            let at = if is_pole { self.next_to_pole(middle, step) } else { middle };
            total += (self.density.at(self.sheet, at) * step).max_element().max(bending * scale);
            totals.push(total);
        }
        totals
    }

    /// A pole needs as many points as the first ring around it, so that the triangles line up.
    fn next_to_pole(&self, mut uv: DVec2, step: DVec2) -> DVec2 {
        let ([low, high], widths) = (self.sheet.window(), self.sheet.widths());
        let axis = (step / widths).min_position();
        let inwards = (low.midpoint(high)[axis] - uv[axis]).signum();
        let creases = self.sheet.lattice.stations[axis].creases.iter();
        let room = creases.map(|crease| (crease - uv[axis]).abs()).fold(widths[axis], f64::min);
        uv[axis] += inwards * self.density.at(self.sheet, uv)[axis].recip().min(0.999 * room);
        uv
    }

    fn nearest(&self, target: DVec3, guess: f64, [a, b]: [Sample; 2]) -> Sample {
        self.side.nearest(&self.sheet.probe, target, guess, [a.t.min(b.t), a.t.max(b.t)])
    }

    /// The parameter of the trace's nearest point to `target` between two samples.
    fn guess(&self, target: DVec3, [a, b]: [Sample; 2]) -> f64 {
        let (from, to) = if a.t < b.t { (a, b) } else { (b, a) };
        let trace = [&[from], self.side.between(from.t, to.t), &[to]].concat();
        let candidates = trace.array_windows().map(|[a, b]| {
            let t = a.t + (b.t - a.t) * fraction_along(target, a.position, b.position);
            (distance_to_segment(target, a.position, b.position), t)
        });
        candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(from.t, |nearest| nearest.1)
    }

    /// The parameter at which the side is furthest from a chord, if that is too far.
    fn fault(&self, [from, to]: [Sample; 2], [a, b]: [DVec3; 2], limits: &Limits) -> Option<f64> {
        let (probe, path) = (&self.sheet.probe, &self.side.path);
        let moved = from.position.distance_squared(a).max(to.position.distance_squared(b));
        let (mut worst, mut fault) = (limits.sampled_near(moved.sqrt()), None);
        let mut consider = |t: f64, point: DVec3| {
            let distance = distance_to_segment(point, a, b);
            if distance > worst {
                (worst, fault) = (distance, Some(t));
            }
        };
        let parameter = |fraction: f64| from.t + (to.t - from.t) * fraction;
        // The triangle next to the segment covers a straight line in the parameter plane.
        let mut consider_line = |t: f64, uv: DVec2, position: DVec3| {
            consider(t, position);
            if !path.is_line() {
                let on_line = from.uv.lerp(to.uv, (t - from.t) / (to.t - from.t));
                if on_line.distance_squared(uv) > 1e-12 * from.uv.distance_squared(to.uv) {
                    consider(t, probe.point(on_line));
                }
            }
        };
        let quarters = [0.5, 0.25, 0.75].map(|fraction| path.sample(probe, parameter(fraction)));
        for sample in quarters.iter().chain(self.side.between(from.t.min(to.t), from.t.max(to.t))) {
            consider_line(sample.t, sample.uv, sample.position);
        }
        let length = a.distance(b);
        let may_turn = limits.angle.is_some() && length > limits.shortest_turning(self.sheet.size);
        let may_hook = (HOOKS[0]..HOOKS[1]).contains(&(length / limits.tolerance));
        if fault.is_some() || !(may_turn || may_hook) {
            return fault;
        }
        let [first, last] = [1e-6, 1.0 - 1e-6].map(|f| probe.normal(path.at(parameter(f))));
        let turns = |other: DVec3| limits.turns_too_far(first, other);
        let is_bent = (may_hook && first.dot(last) < HOOKED)
            || (may_turn && (turns(last) || turns(probe.normal(quarters[0].uv))));
        is_bent.then_some(quarters[0].t)
    }
}
