//! A stretch of a face's border between two corners, and finding points on it.

use glam::{DVec2, DVec3};

use super::pcurve::{Pcurve, Sample};
use super::stations::Stations;
use crate::model::EdgeUse;
use crate::spatial::{distance_to_segment, locate};
use crate::{SurfaceProbe, invert_curve};

/// A step of the trace is halved while its middle lies further than this fraction of its length
/// from its chord: a turn of about 14 degrees.
const MAX_SAG: f64 = 0.03;
/// The same for a conic, between whose samples nothing can hide: about 25 degrees.
const MAX_CONIC_SAG: f64 = 0.055;
/// It is also halved while the two halves differ in length by more than this factor.
const MAX_UNEVENNESS: f64 = 1.5;
/// Ends the halving at cusps and where the speed vanishes.
const MAX_HALVINGS: usize = 6;
/// Ends the halving towards stations that crowd together.
const MAX_DEPTH: usize = 48;
/// Enough room for the trace of a quarter circle, or of a side that crosses eight cells.
const USUAL_SAMPLES: usize = 9;
/// Points are found on a trace to this fraction of its length.
const RESOLUTION: f64 = 1e-9;
/// The foot of a point beside it is found to this fraction of their distance, which that changes
/// by a millionth.
const ASIDE_RESOLUTION: f64 = 1e-3;
/// The sine of the most that a chord of the trace leans against its tangents.
const CHORD_TILT: f64 = 0.25;

/// A pcurve with samples close enough to show every bend.
#[derive(Clone, Debug)]
pub struct Trace {
    pub pcurve: Pcurve,
    /// Whether it is no edge of the model's: a bridge over a gap in a loop, or part of an edge.
    pub is_offcut: bool,
    /// Whether it is a point in space.
    pub is_pole: bool,
    /// Whether it is known to be a straight line in space, which needs no samples but its ends.
    pub is_straight: bool,
    /// The model's coedge that it is all or some of, if that runs along a shared edge.
    pub shared: Option<EdgeUse>,
    samples: Vec<Sample>,
    /// The length of the trace up to each sample.
    lengths: Vec<f64>,
}

impl Trace {
    /// Traces the pcurve through `guides`: two or more pairs of `t` and its point. `is_analytic` is
    /// as in a [`Sheet`](super::Sheet).
    pub fn new(
        pcurve: Pcurve,
        guides: &[(f64, DVec2)],
        probe: &SurfaceProbe,
        stations: &[Stations; 2],
        is_analytic: bool,
    ) -> Self {
        let guide = |&(t, uv): &(f64, DVec2)| Sample::new(probe, t, uv);
        if let Pcurve::Line([start, end]) = pcurve
            && (0..2).all(|axis| stations[axis].is_straight || start[axis] == end[axis])
        {
            return Self {
                is_straight: true,
                ..Self::through(pcurve, guides.iter().map(guide).collect())
            };
        }
        let mut samples = Vec::with_capacity(USUAL_SAMPLES.max(2 * guides.len()));
        samples.push(guide(&guides[0]));
        let is_conic = is_analytic && pcurve.degree() <= 2;
        let max_sag = if is_conic { MAX_CONIC_SAG } else { MAX_SAG };
        let mut tracer = Tracer { pcurve: &pcurve, probe, stations, max_sag, samples };
        for next in &guides[1..] {
            tracer.reach(guide(next), 0, 0);
        }
        let samples = tracer.samples;
        Self::through(pcurve, samples)
    }

    fn through(pcurve: Pcurve, samples: Vec<Sample>) -> Self {
        let (mut length, mut last) = (0.0, samples[0].position);
        let advance = |sample: &Sample| {
            length += std::mem::replace(&mut last, sample.position).distance(sample.position);
            length
        };
        let lengths = samples.iter().map(advance).collect();
        Self {
            pcurve,
            is_offcut: false,
            is_pole: false,
            is_straight: false,
            shared: None,
            samples,
            lengths,
        }
    }

    /// The stretches that some of its points, given in order, divide it into.
    pub fn parts(&self, points: &[Sample]) -> Vec<Self> {
        let part = |&[from, to]: &[Sample; 2]| {
            let samples = [&[from], self.between(from.t, to.t), &[to]].concat();
            Self {
                is_offcut: true,
                is_straight: self.is_straight,
                shared: self.shared,
                ..Self::through(self.pcurve.clone(), samples)
            }
        };
        let [start, end] = self.ends();
        [&[start], points, &[end]].concat().array_windows().map(part).collect()
    }

    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    pub fn lengths(&self) -> &[f64] {
        &self.lengths
    }

    pub fn ends(&self) -> [Sample; 2] {
        [self.samples[0], self.samples[self.samples.len() - 1]]
    }

    /// The parameters of its ends.
    pub fn range(&self) -> [f64; 2] {
        [self.samples[0].t, self.samples[self.samples.len() - 1].t]
    }

    pub fn length(&self) -> f64 {
        self.lengths[self.lengths.len() - 1]
    }

    /// The samples strictly between two parameters.
    #[inline]
    pub fn between(&self, from: f64, to: f64) -> &[Sample] {
        let rest = &self.samples[self.samples.partition_point(|sample| sample.t <= from)..];
        &rest[..rest.iter().take_while(|sample| sample.t < to).count()]
    }

    /// The step of the trace that holds a fraction of the length, and how far through it that is.
    #[inline]
    pub fn locate(&self, fraction: f64) -> (usize, f64) {
        locate(&self.lengths, fraction * self.length())
    }

    /// The point of its chords at a fraction of the length.
    pub fn point_at(&self, fraction: f64) -> DVec3 {
        let (step, within) = self.locate(fraction);
        self.samples[step].position.lerp(self.samples[step + 1].position, within)
    }

    /// About the parameter at a fraction of the length.
    pub fn parameter_at(&self, fraction: f64) -> f64 {
        let (step, within) = self.locate(fraction);
        self.parameter_in(step, within)
    }

    #[inline]
    pub fn parameter_in(&self, step: usize, within: f64) -> f64 {
        self.samples[step].t + (self.samples[step + 1].t - self.samples[step].t) * within
    }

    /// For each step of the trace, the integral of the square root of the curvature. Over the
    /// square root of 8 times a tolerance, that is how many segments the step needs.
    pub fn bending(&self) -> impl Iterator<Item = f64> + '_ {
        let steps = self.samples.len() - 1;
        let curvature = move |corner: usize| {
            let corner = corner.clamp(1, steps.max(2) - 1);
            let Some([a, b, c]) = self.samples[corner - 1..].first_chunk() else { return 0.0 };
            let Some(&[before, at, after]) = self.lengths[corner - 1..].first_chunk() else {
                return 0.0;
            };
            let turn = (c.position - b.position) * (at - before)
                - (b.position - a.position) * (after - at);
            let scale = (at - before) * (after - at) * (after - before);
            if scale > 0.0 { 2.0 * turn.length() / scale } else { 0.0 }
        };
        let mut before = curvature(0);
        (0..steps).map(move |step| {
            let after = curvature(step + 1);
            let mean = std::mem::replace(&mut before, after).midpoint(after);
            (self.lengths[step + 1] - self.lengths[step]) * mean.sqrt()
        })
    }

    /// The point nearest to `target` around the parameter `guess`, within `range`.
    pub fn nearest(
        &self,
        probe: &SurfaceProbe,
        target: DVec3,
        guess: f64,
        range: [f64; 2],
    ) -> Sample {
        let first = self.pcurve.sample(probe, guess.max(range[0]).min(range[1]));
        let resolution = RESOLUTION * self.length();
        if first.position.distance_squared(target) <= resolution * resolution {
            return first;
        }
        // The chord that the guess lies on stands in for the tangent.
        let inner = &self.samples[1..self.samples.len() - 1];
        let step = inner.partition_point(|sample| sample.t <= first.t);
        let chord = self.samples[step + 1].position - self.samples[step].position;
        let miss = target - first.position;
        let aside =
            (miss.cross(chord.normalize_or_zero()).length() - CHORD_TILT * miss.length()).max(0.0);
        let resolution = resolution.max(ASIDE_RESOLUTION * aside);
        let foot =
            invert_curve(|t| self.pcurve.frame(probe, t), target, first.t, range, resolution);
        Sample { t: foot.at, uv: self.pcurve.at(foot.at), position: foot.point }
    }
}

struct Tracer<'a> {
    pcurve: &'a Pcurve,
    probe: &'a SurfaceProbe,
    stations: &'a [Stations; 2],
    max_sag: f64,
    samples: Vec<Sample>,
}

impl Tracer<'_> {
    fn reach(&mut self, to: Sample, depth: usize, halvings: usize) {
        let from = self.samples[self.samples.len() - 1];
        let t = from.t.midpoint(to.t);
        if t <= from.t || t >= to.t {
            return self.samples.push(to);
        }
        let middle = self.pcurve.sample(self.probe, t);
        let skips = |stations: &Stations, from: f64, to: f64| {
            from != to && stations.cell(from).abs_diff(stations.cell(to)) > 2
        };
        let [us, vs] = self.stations;
        let skips_cells =
            depth < MAX_DEPTH && (skips(us, from.uv.x, to.uv.x) || skips(vs, from.uv.y, to.uv.y));
        if skips_cells || (halvings < MAX_HALVINGS && is_bent([from, middle, to], self.max_sag)) {
            let halvings = halvings + usize::from(!skips_cells);
            self.reach(middle, depth + 1, halvings);
            self.reach(to, depth + 1, halvings);
        } else {
            self.samples.extend([middle, to]);
        }
    }
}

fn is_bent([from, middle, to]: [Sample; 3], max_sag: f64) -> bool {
    let [a, b, c] = [from.position, middle.position, to.position];
    let (first, second) = (a.distance(b), b.distance(c));
    let is_noise = first + second <= 1e-12 * a.abs().max_element();
    !is_noise
        && (distance_to_segment(b, a, c) > max_sag * (first + second)
            || first.max(second) > MAX_UNEVENNESS * first.min(second))
}
