//! Bringing one border into the parameter plane, from the better of its two descriptions.

use glam::{DVec2, DVec3};

use super::accuracy::{ACCURACY, FITTED_DEGREE};
use super::border::{Border, EdgeCurve};
use super::chart::{Chart, parameters_along};
use super::project::{follow_on, is_point, project};
use super::repair::Repair;
use super::warp::Warp;
use crate::model::{Edge, ModelError, chain, total_gap};
use crate::sort::Arrange;
use crate::{Curve, CurveProbe, SampledCurve, SplineError};

/// Two descriptions of a border agree within this fraction of its length.
const AGREEMENT: f64 = 5e-4;

/// Where they do not, the one in space wins if it is this much nearer to the surface than to the
/// other.
const CLEARLY_NEARER: f64 = 0.25;

/// A border this far from its surface, as a fraction of its length, is not on it at all.
const OFF_SURFACE: f64 = 0.05;

/// How far ahead and behind a curve's partner is looked for, which keeps long borders linear.
const SEARCH_REACH: usize = 16;

/// How many curves without a partner are measured against the whole border.
const MEASURED_CURVES: usize = 16;

/// A coordinate that varies by less than this fraction of the domain is constant.
const ISO_NOISE: f64 = 1e-10;

/// Coedges in order. On a closed surface they may still jump by whole periods.
pub struct PlacedBorder {
    pub coedges: Vec<Edge>,
    /// Whether they were found one by one, so that the gaps along poles are not known.
    pub is_projected: bool,
}

pub fn place(
    chart: &Chart<'_>,
    border: &Border,
    repairs: &mut Vec<Repair>,
) -> Result<PlacedBorder, ModelError> {
    let in_space = chained(&border.in_space, |edge| edge.curve.ends(), EdgeCurve::reverse)?;
    // The border, how far it strays, and its length.
    let project_all = || -> Result<(PlacedBorder, f64, f64), ModelError> {
        let (mut coedges, mut stray, mut length) =
            (Vec::with_capacity(in_space.len()), 0.0f64, 0.0);
        for edge in &in_space {
            let [own_stray, own_length] = project(chart, edge, &mut coedges)?;
            (stray, length) = (stray.max(own_stray), length + own_length);
        }
        follow_on(chart, &mut coedges)?;
        Ok((PlacedBorder { coedges, is_projected: true }, stray, length))
    };
    if border.pcurves.is_empty() {
        let (placed, distance, length) = project_all()?;
        let fits = distance <= OFF_SURFACE * length || placed.coedges.is_empty();
        return if fits { Ok(placed) } else { Err(ModelError::BorderOffSurface { distance }) };
    }
    let sampled: Vec<_> = in_space.iter().map(|edge| chart.sample(&edge.curve)).collect();
    let length: f64 = sampled.iter().map(SampledCurve::length).sum();
    let pcurves = border.pcurves.iter().map(|pcurve| own_parameters(chart, pcurve));
    let pcurves = in_order(chart, &pcurves.collect::<Result<Vec<_>, _>>()?)?;
    let coedges = with_partners(chart, pcurves, &in_space, &sampled, AGREEMENT * length)?;
    let apart = disagreement(chart, &coedges, &sampled).max(overshoot(chart, &coedges));
    let disagrees = apart > AGREEMENT * length && is_closed(chart, &sampled, apart);
    let loses_edges = !has_every_edge(chart, &coedges, &in_space, &sampled);
    if disagrees || loses_edges {
        let (placed, stray, _) = project_all()?;
        let fits = stray < OFF_SURFACE * length && !placed.coedges.is_empty();
        let is_nearer = disagrees && stray < CLEARLY_NEARER * apart;
        if fits && (is_nearer || loses_edges) {
            repairs.extend(is_nearer.then_some(Repair::PcurvesReplaced { distance: apart }));
            return Ok(placed);
        }
        repairs.extend(loses_edges.then_some(Repair::EdgesReplaced { distance: stray }));
    }
    Ok(PlacedBorder { coedges, is_projected: false })
}

/// Whether each use of a shared edge, unless it is a point, has found one coedge.
fn has_every_edge(
    chart: &Chart<'_>,
    coedges: &[Edge],
    in_space: &[EdgeCurve],
    sampled: &[SampledCurve<'_>],
) -> bool {
    let mut found: Vec<usize> =
        coedges.iter().filter_map(|coedge| Some(coedge.shared()?.edge)).collect();
    let wanted = in_space.iter().zip(sampled).filter_map(|(edge, sampled)| {
        edge.shared.filter(|_| !is_point(chart, sampled)).map(|shared| shared.edge)
    });
    let mut wanted: Vec<usize> = wanted.collect();
    found.hot_sort();
    wanted.hot_sort();
    found == wanted
}

/// Pieces head to tail, going by where `ends` puts them.
fn chained<T: Clone>(
    pieces: &[T],
    ends: impl Fn(&T) -> [DVec3; 2],
    reverse: impl Fn(&T) -> Result<T, SplineError>,
) -> Result<Vec<T>, SplineError> {
    let links = chain(&pieces.iter().map(ends).collect::<Vec<_>>()).into_iter();
    links
        .map(|(i, backwards)| if backwards { reverse(&pieces[i]) } else { Ok(pieces[i].clone()) })
        .collect()
}

/// Orders pcurves in the plane, and then in space, where a jump across a seam is no gap.
fn in_order(chart: &Chart<'_>, pcurves: &[Curve]) -> Result<Vec<Curve>, SplineError> {
    let by = |pcurves: &[Curve], map: &dyn Fn(DVec2) -> DVec3| {
        let ends = |pcurve: &Curve| pcurve.ends().map(|at| map(at.truncate()));
        chained(pcurves, ends, |pcurve| pcurve.reverse(0))
    };
    let in_plane = by(pcurves, &|at| (at / chart.extent()).extend(0.0))?;
    if chart.is_closed == [false; 2] { Ok(in_plane) } else { by(&in_plane, &|at| chart.point(at)) }
}

/// A curve in the file's parameters, in those of the NURBS surface.
fn own_parameters(chart: &Chart<'_>, curve: &Curve) -> Result<Curve, SplineError> {
    let warp = |at: DVec2| chart.warped.warp(at);
    if chart.warped.warps.iter().all(Warp::is_affine) {
        return curve
            .map_points(2, |point, image| warp(DVec2::from_slice(point)).write_to_slice(image));
    }
    let [low, high] = curve.bounds().in_space().map(|corner| warp(corner.truncate()));
    let [start, end] = curve.ends().map(|end| warp(end.truncate()));
    let slack = ((high - low).abs() - (end - start).abs()) / chart.extent();
    if ((high - low).abs() / chart.extent()).min_element() <= ISO_NOISE
        && slack.max_element() <= ISO_NOISE
    {
        return Curve::line(start, end);
    }
    let probe = CurveProbe::new(curve);
    let function = |t: f64| warp(probe.point(t).truncate()).to_array();
    // A fraction of the domain may be a few times that fraction of the surface's size.
    let is_close = |a: &[f64], b: &[f64]| {
        ((DVec2::from_slice(a) - DVec2::from_slice(b)) / chart.extent()).length() <= ACCURACY / 3.0
    };
    Curve::approximate(&curve.knots()[0], FITTED_DEGREE, function, is_close)
}

/// Coedges along the pcurves, each with the curve in space that matches it, and running the way that
/// most of those do.
fn with_partners(
    chart: &Chart<'_>,
    curves: Vec<Curve>,
    in_space: &[EdgeCurve],
    sampled: &[SampledCurve<'_>],
    tolerance: f64,
) -> Result<Vec<Edge>, ModelError> {
    let (mut coedges, mut last, mut against) = (Vec::new(), 0, 0);
    for curve in curves {
        let points = chart.points_along(&curve, [0.0, 0.3, 0.7, 1.0]);
        let reach = sampled.len().min(2 * SEARCH_REACH);
        let nearby =
            (0..reach).map(|step| (last + sampled.len() + step - reach / 2) % sampled.len());
        let partners =
            nearby.filter_map(|index| Some((index, mismatch(&sampled[index], points, tolerance)?)));
        let Some((index, (_, backwards))) = partners.min_by(|a, b| a.1.0.total_cmp(&b.1.0)) else {
            coedges.push(Edge::new(curve)?);
            continue;
        };
        let partner = if backwards { in_space[index].reverse()? } else { in_space[index].clone() };
        coedges.push(partner.over(curve)?);
        (last, against) = (index, against + if backwards { 1 } else { -1 });
    }
    Ok(if against > 0 {
        coedges.iter().rev().map(Edge::reverse).collect::<Result<_, _>>()?
    } else {
        coedges
    })
}

/// How far a curve is from passing through four points from end to end, and whether it does so
/// backwards. `None` beyond the tolerance.
fn mismatch(
    sampled: &SampledCurve<'_>,
    [first, second, third, last]: [DVec3; 4],
    tolerance: f64,
) -> Option<(f64, bool)> {
    let [start, end] = sampled.ends();
    let at_ends =
        [(start, end), (end, start)].map(|(a, b)| a.distance(first).max(b.distance(last)));
    // A short curve is within the tolerance of its neighbours too.
    let tolerance = tolerance.min(sampled.length() / 4.0);
    if at_ends[0].min(at_ends[1]) > tolerance {
        return None;
    }
    let (early, late) = (sampled.nearest(second), sampled.nearest(third));
    let backwards = late.at < early.at;
    let distance = at_ends[usize::from(backwards)].max(early.distance).max(late.distance);
    (distance <= tolerance).then_some((distance, backwards))
}

/// How far the edges without a partner are from the border in space. Files may leave seams and
/// poles out of that, so edges along the border of the domain do not count.
fn disagreement(chart: &Chart<'_>, coedges: &[Edge], sampled: &[SampledCurve<'_>]) -> f64 {
    let lone = coedges.iter().filter(|coedge| coedge.in_space().is_none() && !sampled.is_empty());
    let samples = lone
        .take(MEASURED_CURVES)
        .flat_map(|coedge| parameters_along(coedge.on_surface(), [0.1, 0.37, 0.63, 0.9]));
    let is_on_seam = |at: DVec2| {
        let offset = at - chart.low;
        let off_seam = ((offset - chart.whole_periods(offset)) / chart.extent()).abs();
        (0..2).any(|axis| chart.is_closed[axis] && off_seam[axis] < AGREEMENT)
    };
    let points = samples.filter(|&at| !is_on_seam(at)).map(|at| chart.point(at));
    let distance = |point| {
        sampled.iter().map(|sampled| sampled.nearest(point).distance).fold(f64::INFINITY, f64::min)
    };
    points.map(distance).fold(0.0, f64::max)
}

/// Roughly how far edges reach beyond an open end of the surface, if that is far.
fn overshoot(chart: &Chart<'_>, coedges: &[Edge]) -> f64 {
    let beyond = |at: DVec2| (chart.low - at).max(at - chart.high) / chart.extent();
    let open =
        |at: DVec2| DVec2::select(chart.is_closed.into(), DVec2::ZERO, beyond(at)).max_element();
    let share = coedges.iter().flat_map(Edge::ends).map(open).fold(0.0, f64::max);
    if share > OFF_SURFACE { share * chart.size } else { 0.0 }
}

/// Whether a border in space closes much better than it disagrees with its parameter curves.
fn is_closed(chart: &Chart<'_>, sampled: &[SampledCurve<'_>], apart: f64) -> bool {
    let ends: Vec<_> = sampled.iter().map(SampledCurve::ends).collect();
    let links: Vec<_> = (0..ends.len()).map(|piece| (piece, false)).collect();
    total_gap(&ends, &links) < (CLEARLY_NEARER * apart).min(OFF_SURFACE * chart.size)
}
