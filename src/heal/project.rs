//! Finding the parameters of a curve that is given only in space.

use glam::{DVec2, DVec3};

use super::accuracy::{ACCURACY, FITTED_DEGREE, NEGLIGIBLE};
use super::border::EdgeCurve;
use super::chart::{Chart, on_axis};
use crate::model::{Edge, ModelError};
use crate::{Curve, Foot, SampledCurve, SplineError};

/// A curve that strays from its surface is followed only to this fraction of how far it strays.
const STRAY_SHARE: f64 = 0.05;

/// A point this many times farther from the surface than the last one means that the track is lost.
const LOST: f64 = 10.0;

/// A track keeps its course if it misses where its last step leads by less than this share of a step.
const ON_COURSE: f64 = 0.5;

/// A step over more than this fraction of the domain may have been a jump, and leads nowhere.
const LONGEST_STEP: f64 = 0.25;

/// A track that strays by more than this fraction of the surface is tried from other starts.
const DOUBTFUL: f64 = 1e-3;

/// Coedges that meet in space but are this far apart in the domain lie on different sheets.
const JUMP: f64 = 1e-2;

/// A curve's direction at a pole is read this far from it, as a fraction of the way to the next
/// sample. At the pole itself one parameter is arbitrary.
const POLE_OFFSET: f64 = 1e-3;

/// Adds the coedges under a curve, and gives how far it strays from the surface and about how long
/// it is. There are several if it passes through a pole, and none if it is a point.
pub fn project(
    chart: &Chart<'_>,
    edge: &EdgeCurve,
    coedges: &mut Vec<Edge>,
) -> Result<[f64; 2], ModelError> {
    if let Some(flat) = &chart.flat {
        let ((pcurve, stray), length) = (flat.project(&edge.curve)?, edge.curve.polygon_length());
        if length <= NEGLIGIBLE * chart.size {
            return Ok([0.0; 2]);
        }
        coedges.push(edge.clone().over(pcurve)?);
        return Ok([stray, length]);
    }
    let sampled = &chart.sample(&edge.curve);
    if is_point(chart, sampled) {
        return Ok([0.0; 2]);
    }
    for pole in &chart.poles {
        let is_there = |point| chart.touches(pole, point);
        if !sampled.ends().into_iter().any(is_there)
            && let foot = sampled.nearest(pole.point)
            && is_there(foot.point)
        {
            let [head, tail] = edge.split(foot.at)?;
            let strays = [project(chart, &head, coedges)?[0], project(chart, &tail, coedges)?[0]];
            return Ok([strays[0].max(strays[1]), sampled.length()]);
        }
    }
    let (pcurve, stray) = Track::new(chart, sampled).pcurve()?;
    coedges.push(edge.clone().over(pcurve)?);
    Ok([stray, sampled.length()])
}

/// Where a surface overlaps itself or nearly closes, a curve has two places. This moves each coedge
/// of a loop that jumps to the other place back to where the one before it ends.
pub fn follow_on(chart: &Chart<'_>, coedges: &mut [Edge]) -> Result<(), ModelError> {
    let count = if chart.is_searched() && chart.flat.is_none() { coedges.len() } else { 0 };
    // The first coedge may itself be misplaced, and then mislead those after it until it is moved.
    for index in (1..2 * count).map(|step| step % count) {
        let (end, start) =
            (coedges[(index + count - 1) % count].ends()[1], coedges[index].ends()[0]);
        let jump = (start - end - chart.whole_periods(start - end)) / chart.extent();
        if jump.abs().max_element() > JUMP
            && chart.pole_under(end).is_none()
            && let Some(edge) = EdgeCurve::of(&coedges[index])
        {
            let sampled = &chart.sample(&edge.curve);
            let track = Track::from_foot(chart, sampled, 0, chart.foot(sampled.ends()[0], end));
            if !track.was_lost && track.stray <= DOUBTFUL * chart.size {
                coedges[index] = edge.clone().over(track.pcurve()?.0)?;
            }
        }
    }
    Ok(())
}

/// Whether a curve has no length, or stays at a pole.
pub fn is_point(chart: &Chart<'_>, sampled: &SampledCurve<'_>) -> bool {
    sampled.length() <= NEGLIGIBLE * chart.size
        || sampled.samples.iter().all(|&(_, point)| chart.is_at_pole(point))
}

/// The foot of a target, if it lies about one `step` on from `at`. A search from there is short.
fn foot_ahead(chart: &Chart<'_>, target: DVec3, at: DVec2, step: DVec2) -> Option<Foot<DVec2>> {
    let share = |offset: DVec2| (offset / chart.extent()).length();
    let foot = (share(step) <= LONGEST_STEP).then(|| chart.foot(target, at + step))?;
    (share(foot.at - at - step) <= ON_COURSE * share(step)).then_some(foot)
}

/// The parameters under each sample of a curve, running on across seams without a jump.
struct Track<'a> {
    chart: &'a Chart<'a>,
    sampled: &'a SampledCurve<'a>,
    at: Vec<DVec2>,
    stray: f64,
    /// Whether it had to be found again elsewhere on the surface.
    was_lost: bool,
}

impl<'a> Track<'a> {
    fn new(chart: &'a Chart<'a>, sampled: &'a SampledCurve<'a>) -> Self {
        let last = sampled.samples.len() - 1;
        let mut best =
            Self::from_foot(chart, sampled, last / 2, chart.locate(sampled.samples[last / 2].1));
        // On a thread or a thin wall, a track that starts on the next sheet stays there.
        for start in [last / 5, last - last / 5, last / 3, last - last / 3, 0, last] {
            if chart.is_searched() && best.stray > DOUBTFUL * chart.size {
                let own = chart.locate(sampled.samples[start].1);
                if own.distance
                    < chart.point(best.at[start]).distance(sampled.samples[start].1) / 2.0
                {
                    let other = Self::from_foot(chart, sampled, start, own);
                    best = std::cmp::min_by(best, other, |a, b| a.stray.total_cmp(&b.stray));
                }
            }
        }
        best
    }

    /// Follows the curve both ways from the foot of one sample.
    fn from_foot(
        chart: &'a Chart<'a>,
        sampled: &'a SampledCurve<'a>,
        middle: usize,
        foot: Foot<DVec2>,
    ) -> Self {
        let count = sampled.samples.len();
        let (mut found, mut was_lost) = (vec![foot; count], false);
        let outwards =
            (middle + 1..count).map(|i| (i - 1, i)).chain((0..middle).rev().map(|i| (i + 1, i)));
        for (from, to) in outwards {
            let (last, (t, target)) = (found[from], sampled.samples[to]);
            let pole = chart.pole_at(target, last.at);
            let beside_pole =
                |_| sampled.probe.point(t + POLE_OFFSET * (sampled.samples[from].0 - t));
            let target = pole.map_or(target, beside_pole);
            let lost = LOST * last.distance.max(ACCURACY * chart.size);
            let ahead = (from != middle && pole.is_none() && chart.is_searched()).then(|| {
                let (before, latest) = (2 * from - to, sampled.samples[from].0);
                let pace = (t - latest) / (latest - sampled.samples[before].0);
                foot_ahead(chart, target, last.at, (last.at - found[before].at) * pace)
            });
            let ahead = ahead.flatten().filter(|foot| foot.distance <= lost);
            found[to] = ahead.unwrap_or_else(|| chart.foot(target, last.at));
            if found[to].distance > lost {
                let foot = chart.locate(target);
                if foot.distance < found[to].distance / 2.0 {
                    (found[to], was_lost) = (foot, true);
                    found[to].at -= chart.whole_periods(foot.at - last.at);
                }
            }
            if let Some(pole) = pole.filter(|_| to == 0 || to == count - 1) {
                found[to].at[pole.axis] = pole.parameter;
            }
        }
        let stray = found.iter().map(|foot| foot.distance).fold(0.0, f64::max);
        Self {
            chart,
            sampled,
            at: found.into_iter().map(|foot| foot.at).collect(),
            stray,
            was_lost,
        }
    }

    /// The curve through the track, and how far the one in space strays from the surface.
    fn pcurve(&self) -> Result<(Curve, f64), SplineError> {
        let Self { chart, sampled, .. } = *self;
        let tolerance = (ACCURACY * chart.size).max(STRAY_SHARE * self.stray);
        let is_close = |a: DVec2, b: DVec2| chart.point(a).distance(chart.point(b)) <= tolerance;
        let [first, middle, last] = [0, self.at.len() / 2, self.at.len() - 1].map(|i| self.at[i]);
        for axis in 0..2 {
            let flatten = |at: DVec2| on_axis(axis, middle[axis], at[1 - axis]);
            let heading = last[1 - axis] - first[1 - axis];
            let is_one_way =
                self.at.windows(2).all(|pair| (pair[1] - pair[0])[1 - axis] * heading > 0.0);
            let is_on_line = |&at: &DVec2| {
                (at - middle)[axis].abs() <= NEGLIGIBLE * chart.extent()[axis]
                    || is_close(at, flatten(at))
            };
            if is_one_way && self.at.iter().all(is_on_line) {
                return Ok((Curve::line(flatten(first), flatten(last))?, self.stray));
            }
        }
        let add_point =
            |t: f64, values: &mut Vec<f64>| values.extend(self.parameters(t).to_array());
        let fits = |t: f64, at: &[f64]| {
            let (at, target) = (DVec2::from_slice(at), sampled.probe.point(t));
            // Most curves lie on their surface, and then no foot need be found.
            let point = chart.point(at);
            point.distance(target) <= tolerance
                || point.distance(chart.point(self.parameters(t))) <= tolerance
        };
        let curve =
            Curve::approximate_until(&sampled.curve.knots()[0], FITTED_DEGREE, &add_point, &fits)?;
        Ok((curve, self.stray))
    }

    fn parameters(&self, t: f64) -> DVec2 {
        let samples = &self.sampled.samples;
        let next = samples.partition_point(|&(sample, _)| sample <= t).clamp(1, samples.len() - 1);
        let share = (t - samples[next - 1].0) / (samples[next].0 - samples[next - 1].0);
        match share {
            ..=0.0 => self.at[next - 1],
            1.0.. => self.at[next],
            _ => {
                let guess = self.at[next - 1].lerp(self.at[next], share);
                self.chart.foot(self.sampled.probe.point(t), guess).at
            }
        }
    }
}
