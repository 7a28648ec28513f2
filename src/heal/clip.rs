//! Cutting a face down to its surface's domain, where its loops reach beyond that.
//!
//! With the face on the left of every loop, what is left of the loops inside the domain is joined
//! up by walking anticlockwise along the domain's edge, from where one leaves to where the next enters.

use std::iter::repeat;

use glam::DVec2;

use super::chart::parameters_along;
use crate::model::{Edge, Face, Loop, ModelError, Outline};
use crate::sort::Arrange;
use crate::spatial::{Aabb, crossings};
use crate::{Zero, check_size};

/// A loop this near to the edge of the domain, as a fraction of it, runs along that edge.
const ON_EDGE: f64 = 1e-9;

/// An outer loop may pass the edge by this fraction of the domain, as exported ones often do, and
/// a hole may have this fraction of its length there, as one that only touches it has.
const GRAZING: f64 = 1e-3;

/// What a loop leaves inside the domain.
enum Remains {
    Whole,
    /// Stretches from edge to edge, and the fraction of the loop's length that lies between them.
    Chains(Vec<Vec<Edge>>, f64),
}

/// The faces that are left of one whose loops reach beyond the domain: none, one or several.
/// `None` if it needs no clipping, or has shared edges, which must stay as its neighbors have them.
pub fn clip_to_domain(face: &Face) -> Result<Option<Vec<Face>>, ModelError> {
    if face.loops().flat_map(Loop::edges).any(|coedge| coedge.shared().is_some()) {
        return Ok(None);
    }
    let domain = face.surface.domain_box();
    let shrunk = |share: f64| {
        Aabb::from([domain.low + share * domain.size(), domain.high - share * domain.size()])
    };
    let (inside, allowed) = (shrunk(ON_EDGE), shrunk(-GRAZING));
    let is_within = |border: &Loop, bounds: Aabb<DVec2>| {
        let hulls =
            border.edges().iter().map(|coedge| coedge.on_surface().view().aabb().truncate());
        let holds = |other: Aabb<DVec2>| bounds.union(other) == bounds;
        holds(hulls.collect()) || holds(Outline::of(border).bounds)
    };
    let mut strays = face.outer.as_ref().is_some_and(|outer| !is_within(outer, allowed));
    for hole in face.holes.iter().filter(|hole| !is_within(hole, inside)) {
        strays |=
            matches!(remains(hole, true, inside)?, Remains::Chains(_, lost) if lost > GRAZING);
    }
    if !strays {
        return Ok(None);
    }
    let (outers, holes) = match clip(face.outer.as_ref(), &face.holes, domain, inside)? {
        Some(loops) => loops,
        // Loops that cross each other are clipped one by one, and go on crossing.
        None => {
            let alone = |border| -> Result<_, ModelError> {
                Ok(clip(border, &[], domain, inside)?
                    .map_or_else(|| Vec::from_iter(border.cloned()), |loops| loops.0))
            };
            let holes = face.holes.iter().map(|hole| alone(Some(hole)));
            (alone(face.outer.as_ref())?, holes.collect::<Result<Vec<_>, _>>()?.concat())
        }
    };
    // Each piece gets a copy of the surface, and is compared with every hole.
    let points: usize =
        face.loops().flat_map(Loop::edges).map(|coedge| coedge.on_surface().point_count()).sum();
    check_size(outers.len().saturating_mul(face.surface.coordinates().len() + points))?;
    let outlines: Vec<Outline> = outers.iter().map(Outline::of).collect();
    let piece = |outer| Face {
        outer: Some(outer),
        holes: Vec::new(),
        surface: face.surface.clone(),
        ..*face
    };
    let mut pieces: Vec<Face> = outers.into_iter().map(piece).collect();
    for hole in holes {
        let own = Outline::of(&hole);
        let holds = |outer: &Outline| own.corners().iter().all(|&corner| outer.contains(corner));
        // A hole that no piece holds crosses another loop, and may cut into any that it comes near.
        let home = outlines.iter().position(holds);
        for (index, (piece, outer)) in pieces.iter_mut().zip(&outlines).enumerate() {
            if home.map_or(outer.bounds.overlaps(&own.bounds), |home| home == index) {
                piece.holes.push(hole.clone());
            }
        }
    }
    Ok(Some(pieces))
}

type OutersAndHoles = (Vec<Loop>, Vec<Loop>);

/// `None` if loops that reach the edge of the domain cross each other.
fn clip(
    outer: Option<&Loop>,
    holes: &[Loop],
    domain: Aabb<DVec2>,
    inside: Aabb<DVec2>,
) -> Result<Option<OutersAndHoles>, ModelError> {
    let (mut chains, mut whole_outer, mut whole_holes) = (Vec::new(), None, Vec::new());
    for (border, is_outer) in
        outer.map(|outer| (outer, true)).into_iter().chain(holes.iter().zip(repeat(false)))
    {
        match remains(border, is_outer, inside)? {
            Remains::Whole if is_outer => whole_outer = Some(border.clone()),
            Remains::Whole => whole_holes.push(border.clone()),
            Remains::Chains(more, _) if more.is_empty() => {
                if Outline::of(border).contains(domain.center()) != is_outer {
                    return Ok(Some(OutersAndHoles::default()));
                }
            }
            Remains::Chains(more, _) => chains.extend(more),
        }
    }
    let segments = |chain: &Vec<Edge>| {
        let outline = Outline::along(chain.iter().map(Edge::on_surface));
        outline.corners().array_windows().copied().collect::<Vec<_>>()
    };
    let owned =
        chains.iter().enumerate().flat_map(|(index, chain)| repeat(index).zip(segments(chain)));
    let (owners, segments): (Vec<usize>, Vec<[DVec2; 2]>) = owned.unzip();
    if crossings(&segments).iter().any(|&(first, second, _)| owners[first] != owners[second]) {
        return Ok(None);
    }
    let outers = match whole_outer {
        Some(outer) => chains.is_empty().then(|| vec![outer]),
        None => join(&chains, domain)?,
    };
    Ok(outers.map(|outers| (outers, whole_holes)))
}

/// The parts of a loop in a box, running anticlockwise round the loop or else clockwise.
fn remains(
    border: &Loop,
    is_anticlockwise: bool,
    inside: Aabb<DVec2>,
) -> Result<Remains, ModelError> {
    let mut pieces = Vec::new();
    for (coedge, next) in border.edges().iter().zip(border.edges().iter().cycle().skip(1)) {
        split_at_sides(coedge, inside, &mut pieces)?;
        let gap = [coedge.ends()[1], next.ends()[0]];
        if !inside.contains(gap[0]) || !inside.contains(gap[1]) {
            split_at_sides(&Edge::line(gap[0], gap[1])?, inside, &mut pieces)?;
        }
    }
    if (Outline::of(border).signed_area() > 0.0) != is_anticlockwise {
        pieces = pieces.iter().rev().map(Edge::reverse).collect::<Result<_, _>>()?;
    }
    let measure = |piece: Edge| {
        let [start, middle, end] = parameters_along(piece.on_surface(), [0.0, 0.5, 1.0]);
        let length =
            ((middle - start) / inside.size()).length() + ((end - middle) / inside.size()).length();
        (piece, inside.contains(middle), length)
    };
    let mut pieces: Vec<(Edge, bool, f64)> = pieces.into_iter().map(measure).collect();
    let Some(first) = pieces.iter().position(|(_, is_inside, _)| !is_inside) else {
        return Ok(Remains::Whole);
    };
    pieces.rotate_left(first);
    let length = |side: bool| pieces.iter().filter(|p| p.1 == side).map(|p| p.2).sum::<f64>();
    let runs = pieces.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1);
    let chains = runs.map(|run| run.iter().map(|piece| piece.0.clone()).collect());
    Ok(Remains::Chains(chains.collect(), length(false) / (length(false) + length(true))))
}

/// Cuts a coedge wherever it crosses the line of one of a box's sides.
fn split_at_sides(
    coedge: &Edge,
    bounds: Aabb<DVec2>,
    pieces: &mut Vec<Edge>,
) -> Result<(), ModelError> {
    let (pcurve, mut cuts) = (coedge.on_surface(), Vec::new());
    for (axis, side) in
        [0, 1].into_iter().flat_map(|axis| bounds.corners().map(|side| (axis, side)))
    {
        let height = pcurve.map_points(1, |point, height| height[0] = point[axis] - side[axis])?;
        cuts.extend(height.zeros()?.into_iter().flat_map(|zero| match zero {
            Zero::At(t) => [t, t],
            Zero::Over(interval) => interval,
        }));
    }
    cuts.extend(pcurve.domain()[0]);
    cuts.hot_sort_by(f64::total_cmp);
    cuts.dedup();
    if cuts.len() == 2 {
        pieces.push(coedge.clone());
        return Ok(());
    }
    for &interval in cuts.array_windows() {
        pieces.push(Edge::new(pcurve.restrict(0, interval)?)?);
    }
    Ok(())
}

/// Joins chains into outer loops along the edge of the domain, which is the one loop if there are
/// no chains. `None` unless chains leave and enter in turn along that edge.
fn join(chains: &[Vec<Edge>], domain: Aabb<DVec2>) -> Result<Option<Vec<Loop>>, ModelError> {
    let Aabb { low, high } = domain;
    let corners = [low, DVec2::new(high.x, low.y), high, DVec2::new(low.x, high.y)];
    // From 0 to 4 anticlockwise round the domain, with a whole number at each corner.
    let position = |at: DVec2| {
        let DVec2 { x, y } = ((at - low) / domain.size()).clamp(DVec2::ZERO, DVec2::ONE);
        let sides = [(y, x), (1.0 - x, 1.0 + y), (1.0 - y, 3.0 - x), (x, 4.0 - y)];
        sides.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |side| side.1)
    };
    let walk = |from: DVec2, to: DVec2, [start, end]: [f64; 2]| {
        let passed = (start as usize + 1..end.ceil() as usize).map(|corner| corners[corner % 4]);
        let stops: Vec<DVec2> = [from].into_iter().chain(passed).chain([to]).collect();
        stops.array_windows().map(|&[a, b]| Edge::line(a, b)).collect::<Result<Vec<_>, _>>()
    };
    if chains.is_empty() {
        return Ok(Some(vec![Loop::new(walk(low, low, [0.0, 4.0])?)?]));
    }
    // Chain `i` enters at end `2 i`, and leaves at the next.
    let ends = |chain: &Vec<Edge>| [chain[0].ends()[0], chain[chain.len() - 1].ends()[1]];
    let ends: Vec<DVec2> = chains.iter().flat_map(ends).collect();
    let mut order: Vec<usize> = (0..ends.len()).collect();
    order.arrange_by(|&a, &b| position(ends[a]).total_cmp(&position(ends[b])));
    let mut onwards = vec![None; chains.len()];
    for (rank, &exit) in order.iter().enumerate().filter(|(_, end)| *end % 2 == 1) {
        let (entry, lap) = order.get(rank + 1).map_or((order[0], 4.0), |&entry| (entry, 0.0));
        if entry % 2 == 1 {
            return Ok(None);
        }
        let way = [position(ends[exit]), position(ends[entry]) + lap];
        onwards[exit / 2] = Some((walk(ends[exit], ends[entry], way)?, entry / 2));
    }
    let mut loops = Vec::new();
    for first in 0..chains.len() {
        let (mut coedges, mut chain) = (Vec::new(), first);
        while let Some((along_edge, next)) = onwards[chain].take() {
            coedges.extend(chains[chain].iter().cloned().chain(along_edge));
            chain = next;
        }
        loops.extend(Loop::new(coedges).ok());
    }
    Ok(Some(loops))
}
