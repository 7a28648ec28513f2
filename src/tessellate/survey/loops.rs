//! From a face's loops to closed chains of traces that run the right way round.

use std::sync::Arc;

use glam::DVec2;

use super::pcurve::Pcurve;
use super::stations::Stations;
use super::trace::Trace;
use crate::model::{Edge, EdgeUse, Face, Loop};
use crate::polynomial::bisect;
use crate::sort::Arrange;
use crate::spatial::{Aabb, around, turn};
use crate::tessellate::error::Problem;
use crate::{CurveProbe, Surface, SurfaceProbe};

/// The cosine of 10 degrees. A sharper turn inside one trim curve becomes a vertex; a milder one
/// may be a polyline standing in for a smooth curve.
const CORNER: f64 = 0.985;
/// The fewest guides along a curved edge, so that its direction and its box come out right.
const MIN_GUIDES: usize = 4;
/// Parameters closer than this fraction of the window are the same but for a file's rounding.
const SAME: f64 = 1e-9;

/// A pcurve with a few points along it.
struct Stretch {
    pcurve: Pcurve,
    guides: Vec<(f64, DVec2)>,
    is_bridge: bool,
    shared: Option<EdgeUse>,
}

/// The loops of a face, not yet traced.
pub struct Loops {
    loops: Vec<Vec<Stretch>>,
    /// The box around the outer loop.
    pub window: Aabb<DVec2>,
}

impl Loops {
    pub fn new(
        surface: &Surface,
        probe: &SurfaceProbe,
        face: Option<&Face>,
    ) -> Result<Self, Problem> {
        let domain = surface.domain_box();
        let follow = |trim: &Loop, is_outer: bool| {
            let mut all = Vec::with_capacity(trim.edges().len());
            trim.edges().iter().for_each(|coedge| add_stretches(coedge, probe, domain, &mut all));
            if (area(&all) > 0.0) != is_outer {
                all.reverse();
                all.iter_mut().for_each(Stretch::reverse);
            }
            all
        };
        let outer = match face.and_then(|face| face.outer.as_ref()) {
            Some(outer) => follow(outer, true),
            None => around(&domain.outline()).map(Stretch::line).collect(),
        };
        let (window, enclosed) = (points(&outer).collect::<Aabb<DVec2>>(), area(&outer));
        if enclosed <= SAME * window.size().element_product() {
            return Err(Problem::NothingEnclosed);
        }
        let holes = face.iter().flat_map(|face| &face.holes).map(|hole| follow(hole, false));
        let same = SAME * window.size();
        let loops = [outer].into_iter().chain(holes).map(|chain| bridged(chain, same)).collect();
        Ok(Self { loops, window })
    }

    /// Traces each loop, with a corner wherever it crosses a crease.
    pub fn trace(
        self,
        probe: &SurfaceProbe,
        stations: &[Stations; 2],
        is_analytic: bool,
    ) -> Vec<Vec<Trace>> {
        let same = SAME * self.window.size();
        let trace_loop = |chain: Vec<Stretch>| {
            let mut traces = Vec::with_capacity(chain.len());
            for mut stretch in chain {
                for axis in 0..2 {
                    stretch.meet(axis, &stations[axis].creases, same[axis]);
                }
                let (guides, mut start) = (&stretch.guides, 0);
                for end in 1..guides.len() {
                    let changes = |axis: usize| {
                        let t = guides[end].1[axis];
                        stations[axis].is_crease(t)
                            && (guides[end - 1].1[axis] != t || guides[end + 1].1[axis] != t)
                    };
                    if end + 1 == guides.len() || changes(0) || changes(1) {
                        let pcurve = stretch.pcurve.clone();
                        let mut trace =
                            Trace::new(pcurve, &guides[start..=end], probe, stations, is_analytic);
                        (trace.is_offcut, trace.shared) = (stretch.is_bridge, stretch.shared);
                        traces.push(trace);
                        start = end;
                    }
                }
            }
            traces
        };
        self.loops.into_iter().map(trace_loop).collect()
    }
}

impl Stretch {
    fn line(ends: [DVec2; 2]) -> Self {
        let guides = vec![(0.0, ends[0]), (1.0, ends[1])];
        Self { pcurve: Pcurve::Line(ends), guides, is_bridge: false, shared: None }
    }

    fn reverse(&mut self) {
        self.shared = self.shared.map(EdgeUse::reverse);
        match &mut self.pcurve {
            Pcurve::Line(ends) => {
                ends.reverse();
                self.guides.copy_from_slice(&[(0.0, ends[0]), (1.0, ends[1])]);
            }
            Pcurve::Spline { direction, .. } => {
                *direction = -*direction;
                self.guides.reverse();
                self.guides.iter_mut().for_each(|guide| guide.0 = -guide.0);
            }
        }
    }

    /// Adds a guide wherever the pcurve crosses one of some lines, and puts it exactly on the line.
    fn meet(&mut self, axis: usize, lines: &[f64], same: f64) {
        if lines.is_empty() {
            return;
        }
        for (_, uv) in &mut self.guides {
            let next = lines.get(lines.partition_point(|&line| line < uv[axis] - same));
            uv[axis] = next.copied().filter(|&line| line <= uv[axis] + same).unwrap_or(uv[axis]);
        }
        let mut crossings = Vec::new();
        for &[(from, a), (to, b)] in self.guides.array_windows() {
            let (low, high) = (a.min(b)[axis], a.max(b)[axis]);
            let first = lines.partition_point(|&line| line <= low);
            for &line in lines[first..].iter().take_while(|&&line| line < high) {
                let after =
                    bisect([from, to], |t| (self.pcurve.at(t)[axis] < line) != (a[axis] < line));
                let mut uv = self.pcurve.at(after);
                uv[axis] = line;
                crossings.push((after, uv));
            }
        }
        self.guides.append(&mut crossings);
        self.guides.arrange_by(|a, b| a.0.total_cmp(&b.0));
    }
}

/// Adds a coedge, cut at its corners and jumps.
fn add_stretches(coedge: &Edge, probe: &SurfaceProbe, domain: Aabb<DVec2>, all: &mut Vec<Stretch>) {
    let (curve, shared) = (coedge.on_surface(), coedge.shared());
    let knots = &curve.knots()[0];
    if curve.point_count() == 2 && knots.degree() == 1 {
        let [start, end] = coedge.ends();
        return all
            .push(Stretch { shared, ..Stretch::line([domain.clamp(start), domain.clamp(end)]) });
    }
    let pcurve = Pcurve::Spline { curve: Arc::new(CurveProbe::new(curve)), direction: 1.0, domain };
    let breaks: Vec<f64> = knots.breaks().collect();
    let [start, end] = knots.domain();
    let inner = knots.multiplicities().filter(|&(knot, _)| start < knot && knot < end);
    let steps = match knots.degree() {
        0 | 1 => 1,
        degree => MIN_GUIDES.div_ceil(breaks.len() - 1).max(degree / 2),
    };
    let mut guides = Vec::with_capacity(steps * (breaks.len() - 1) + 1);
    for (span, (to, multiplicity)) in inner.chain([(end, 0)]).enumerate() {
        let from = breaks[span];
        let parameters = (0..steps).map(|step| from + (to - from) * (step as f64 / steps as f64));
        guides.extend(parameters.map(|t| (t, pcurve.at(t))));
        let may_jump = multiplicity > knots.degree();
        let is_corner = || is_corner(&pcurve, probe, [from, to, breaks[span + 2]]);
        if to == end || may_jump || (multiplicity == knots.degree() && is_corner()) {
            let last = if may_jump { to.next_down() } else { to };
            guides.push((last, pcurve.at(last)));
            let guides = std::mem::take(&mut guides);
            all.push(match guides[..] {
                [(_, a), (_, b)] if knots.degree() < 2 => {
                    Stretch { shared, ..Stretch::line([a, b]) }
                }
                _ => Stretch { pcurve: pcurve.clone(), guides, is_bridge: false, shared },
            });
        }
    }
}

fn is_corner(pcurve: &Pcurve, probe: &SurfaceProbe, [before, at, after]: [f64; 3]) -> bool {
    let near = |t: f64| pcurve.sample(probe, at + (t - at) * 1e-3).position;
    let [a, b, c] = [before, at, after].map(near);
    (b - a).dot(c - b) <= CORNER * a.distance(b) * b.distance(c)
}

fn points(chain: &[Stretch]) -> impl Iterator<Item = DVec2> + Clone + '_ {
    chain.iter().flat_map(|stretch| &stretch.guides).map(|guide| guide.1)
}

fn area(chain: &[Stretch]) -> f64 {
    let first = chain[0].guides[0].1;
    let add = |(sum, last), next| (sum + turn(first, last, next), next);
    points(chain).fold((0.0, first), add).0 / 2.0
}

/// Closes the gaps of a chain with straight lines.
fn bridged(mut chain: Vec<Stretch>, same: DVec2) -> Vec<Stretch> {
    let bridge = |before: &Stretch, after: &Stretch| {
        let ends @ [end, start] = [before.guides[before.guides.len() - 1].1, after.guides[0].1];
        let is_gap = (start - end).abs().cmpgt(same).any();
        is_gap.then(|| Stretch { is_bridge: true, ..Stretch::line(ends) })
    };
    if chain.array_windows().any(|[before, after]| bridge(before, after).is_some()) {
        for stretch in std::mem::take(&mut chain) {
            chain.extend(chain.last().and_then(|last| bridge(last, &stretch)));
            chain.push(stretch);
        }
    }
    chain.extend(bridge(&chain[chain.len() - 1], &chain[0]));
    chain
}
