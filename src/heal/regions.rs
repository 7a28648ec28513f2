//! Deciding which part of a surface a set of borders encloses.

use glam::DVec2;

use super::chart::{Chart, on_axis};
use super::lift::LiftedLoop;
use super::seam::{Strip, best_cut, repeat};
use crate::Surface;
use crate::model::{Face, Loop, ModelError};
use crate::sort::Arrange;
use crate::spatial::Aabb;

/// A border may overshoot the domain by this fraction of it without having crossed a seam.
const OVERSHOOT: f64 = 1e-5;

/// A border round this much of the domain is no hole, whichever way it runs.
const NEARLY_ALL: f64 = 0.99;

/// How far a border may bulge between its samples, as a fraction of its range.
const BULGE: f64 = 0.01;

/// What a file says about its borders.
#[derive(Clone, Copy)]
pub struct Hints {
    pub has_outer: bool,
    pub is_oriented: bool,
    pub is_endless: bool,
}

pub fn faces(
    chart: &Chart<'_>,
    mut loops: Vec<LiftedLoop>,
    hints: Hints,
) -> Result<Vec<Face>, ModelError> {
    if loops.iter().any(LiftedLoop::is_ring) {
        return between_rings(chart, loops, hints);
    }
    match outer_index(chart, &loops, hints) {
        Some(index) => {
            let outer = loops.remove(index);
            Ok(vec![inside_outer(chart, outer, loops)?])
        }
        None if hints.is_endless => Err(ModelError::Unbounded),
        None => around_holes(chart, loops),
    }
}

fn outer_index(chart: &Chart<'_>, loops: &[LiftedLoop], hints: Hints) -> Option<usize> {
    let area = |index: usize| loops[index].outline.signed_area();
    // A hole may be cut by something far larger than the surface, and only what it takes counts.
    let reach = |lifted: &LiftedLoop| {
        let closed = |own: DVec2, end: DVec2| DVec2::select(chart.is_closed.into(), own, end);
        let Aabb { low, high } = lifted.outline.bounds;
        lifted.outline.area_within([closed(low, chart.low), closed(high, chart.high)].into())
    };
    let reaches =
        loops.iter().map(|own| if loops.len() > 1 { reach(own) } else { 0.0 }).enumerate();
    let (largest, _) = reaches.max_by(|a, b| a.1.total_cmp(&b.1))?;
    // On a sphere or a torus, a border encloses what is on either side of it equally well.
    let has_no_edge =
        chart.is_closed == [true; 2] || (chart.is_closed.contains(&true) && chart.poles.len() == 2);
    let is_small = area(largest).abs() < NEARLY_ALL * chart.extent().element_product();
    let is_hole = has_no_edge
        && hints.is_oriented
        && area(largest) < 0.0
        && is_small
        && !has_seam(&loops[largest]);
    // Files flag the wrong border as the outer one, but a hole is never the largest.
    (hints.has_outer && !is_hole).then_some(largest)
}

/// Whether a border runs along some edge twice, with the face between.
fn has_seam(lifted: &LiftedLoop) -> bool {
    let shared = lifted.coedges.iter().filter_map(|coedge| coedge.shared());
    let mut starts: Vec<_> =
        shared.map(|own| (own.edge, own.interval[0].min(own.interval[1]).to_bits())).collect();
    starts.hot_sort();
    starts.array_windows().any(|[a, b]| a == b)
}

/// The periods that bring a range of parameters into the domain, or as near as they can.
fn into_domain(chart: &Chart<'_>, center: DVec2) -> DVec2 {
    chart.whole_periods((chart.low + chart.high) / 2.0 - center)
}

/// The surface, repeated along a closed axis if `range` reaches across its seam.
fn covering(
    chart: &Chart<'_>,
    surface: Surface,
    axis: usize,
    range: [f64; 2],
) -> Result<Surface, ModelError> {
    if crosses_seam(chart, axis, range) { repeat(&surface, axis, range) } else { Ok(surface) }
}

fn crosses_seam(chart: &Chart<'_>, axis: usize, [from, to]: [f64; 2]) -> bool {
    let slack = OVERSHOOT * chart.extent()[axis];
    chart.is_closed[axis] && (from < chart.low[axis] - slack || to > chart.high[axis] + slack)
}

fn range_of<'a>(loops: impl IntoIterator<Item = &'a LiftedLoop>, axis: usize) -> [f64; 2] {
    let bounds: Aabb<DVec2> = loops.into_iter().map(|lifted| lifted.outline.bounds).collect();
    [bounds.low[axis], bounds.high[axis]]
}

/// A range with room for what a border bulges between its samples.
fn padded(chart: &Chart<'_>, axis: usize, range @ [from, to]: [f64; 2]) -> [f64; 2] {
    let room = if crosses_seam(chart, axis, range) { BULGE * (to - from) } else { 0.0 };
    [from - room, to + room]
}

fn inside_outer(
    chart: &Chart<'_>,
    outer: LiftedLoop,
    holes: Vec<LiftedLoop>,
) -> Result<Face, ModelError> {
    let offset = into_domain(chart, outer.center());
    let outer = outer.shift(offset)?;
    let mut face = Face::new(chart.surface.clone());
    for axis in 0..2 {
        face.surface =
            covering(chart, face.surface, axis, padded(chart, axis, range_of([&outer], axis)))?;
    }
    for hole in holes {
        let offset = chart.whole_periods(outer.center() - hole.center());
        face.holes.push(Loop::new(hole.shift(offset)?.coedges)?);
    }
    Ok(Face { outer: Some(Loop::new(outer.coedges)?), ..face })
}

/// The whole surface less some holes, with its seams moved out of their way.
fn around_holes(chart: &Chart<'_>, holes: Vec<LiftedLoop>) -> Result<Vec<Face>, ModelError> {
    let mut holes = shifted(holes, |hole| into_domain(chart, hole.center()))?;
    let crossed =
        [0, 1].map(|axis| !holes.is_empty() && crosses_seam(chart, axis, range_of(&holes, axis)));
    let mut surface = chart.surface.clone();
    if crossed == [true; 2] {
        let (cut, period) = (best_cut(chart, 1, &holes), chart.extent().y);
        surface = repeat(&surface, 1, [cut, cut + period])?;
        holes = shifted(holes, |hole| {
            DVec2::Y * chart.whole_periods(DVec2::Y * (cut + period / 2.0) - hole.center())
        })?;
    }
    let Some(axis) = crossed.iter().position(|&crossed| crossed) else {
        let holes =
            holes.into_iter().map(|hole| Loop::new(hole.coedges)).collect::<Result<_, _>>()?;
        return Ok(vec![Face { holes, ..Face::new(surface) }]);
    };
    cut_open(chart, surface, axis, &holes, true)
}

fn shifted(
    loops: Vec<LiftedLoop>,
    offset: impl Fn(&LiftedLoop) -> DVec2,
) -> Result<Vec<LiftedLoop>, ModelError> {
    let shift = |lifted: LiftedLoop| {
        let offset = offset(&lifted);
        lifted.shift(offset)
    };
    loops.into_iter().map(shift).collect()
}

/// A face with borders that go round the surface: a band, or a cap.
fn between_rings(
    chart: &Chart<'_>,
    mut loops: Vec<LiftedLoop>,
    hints: Hints,
) -> Result<Vec<Face>, ModelError> {
    loops.arrange_by_key(|lifted| !lifted.is_ring());
    let rings = loops.partition_point(LiftedLoop::is_ring);
    let (axis, across) = if loops[0].winding.x != 0.0 { (0, 1) } else { (1, 0) };
    let one_turn = on_axis(axis, chart.extent()[axis], 0.0);
    if loops[..rings].iter().any(|ring| ring.winding.abs() != one_turn) {
        return Err(ModelError::TangledBorder);
    }
    let mut surface = chart.surface.clone();
    if chart.is_closed[across] && rings > 1 {
        loops = stack_on_torus(chart, loops, axis)?;
        surface =
            covering(chart, surface, across, padded(chart, across, range_of(&loops, across)))?;
    }
    let low_end_inside = rings % 2 == 1 && is_low_end_inside(chart, &loops[..rings], axis, hints)?;
    cut_open(chart, surface, axis, &loops, low_end_inside)
}

/// Whether the face lies towards higher parameters from a ring, if it is on the ring's left.
fn faces_up(ring: &LiftedLoop, axis: usize) -> bool {
    (ring.winding[axis] > 0.0) == (axis == 0)
}

/// Puts all the borders on a torus within one period from the first ring, on its left.
fn stack_on_torus(
    chart: &Chart<'_>,
    loops: Vec<LiftedLoop>,
    axis: usize,
) -> Result<Vec<LiftedLoop>, ModelError> {
    let (across, first) = (on_axis(axis, 0.0, 1.0), loops[0].center());
    let side = if faces_up(&loops[0], axis) { 0.5 } else { -0.5 };
    let middle = first + side * chart.extent();
    let stacked = shifted(loops, |lifted| match lifted.center() {
        center if center == first => DVec2::ZERO,
        center => across * chart.whole_periods(middle - center),
    })?;
    let [from, to] = range_of(&stacked, 1 - axis);
    shifted(stacked, |_| across * into_domain(chart, DVec2::splat((from + to) / 2.0)))
}

/// With an odd number of rings the face takes in one end of the surface. This tells which.
fn is_low_end_inside(
    chart: &Chart<'_>,
    rings: &[LiftedLoop],
    axis: usize,
    hints: Hints,
) -> Result<bool, ModelError> {
    let across = 1 - axis;
    let ([from, to], slack) = (range_of(rings, across), OVERSHOOT * chart.extent()[across]);
    let poles: Vec<_> = chart.poles.iter().filter(|pole| pole.axis == across).collect();
    let lowest = rings.iter().min_by(|a, b| a.center()[across].total_cmp(&b.center()[across]));
    Ok(match poles[..] {
        [] if hints.is_endless => return Err(ModelError::Unbounded),
        _ if to < chart.low[across] + slack => false,
        _ if from > chart.high[across] - slack => true,
        [pole] if hints.has_outer || hints.is_endless => !pole.is_high,
        _ => lowest.is_some_and(|ring| !faces_up(ring, axis)),
    })
}

/// Cuts a surface open along a line on which the parameter of `axis` is constant.
fn cut_open(
    chart: &Chart<'_>,
    surface: Surface,
    axis: usize,
    loops: &[LiftedLoop],
    low_end_inside: bool,
) -> Result<Vec<Face>, ModelError> {
    let (cut, period) = (best_cut(chart, axis, loops), chart.extent()[axis]);
    let strip = Strip { axis, cut, period, ends: surface.domain()[1 - axis] };
    let surface = covering(chart, surface, axis, [cut, cut + period])?;
    let (outers, mut holes) = strip.clip(chart, loops, low_end_inside)?;
    let last = outers.len().saturating_sub(1);
    let face = |(index, outer): (usize, LiftedLoop)| {
        let inside =
            holes.extract_if(.., |hole| index == last || outer.outline.surrounds(&hole.outline));
        let holes = inside.map(|hole| Loop::new(hole.coedges)).collect::<Result<_, _>>()?;
        Ok(Face { outer: Some(Loop::new(outer.coedges)?), holes, ..Face::new(surface.clone()) })
    };
    outers.into_iter().enumerate().map(face).collect()
}
