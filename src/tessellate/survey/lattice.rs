//! How a surface bends, sampled on a grid of stations.

use glam::{DVec2, DVec3};

use super::stations::Stations;
use super::trace::Trace;
use crate::spatial::{Extremes, Scanlines, around};
use crate::tessellate::error::Problem;
use crate::{Jet, SurfaceProbe};

/// The outermost nodes move in by this fraction of a cell, off any pole.
const INSET: f64 = 1e-3;
/// Tangents whose angle has a smaller sine are parallel but for rounding.
const PARALLEL: f64 = 1e-12;

/// The shape of the surface at one node, per unit of the parameters.
#[derive(Clone, Copy, Debug, Default)]
pub struct Node {
    /// The length of each first derivative.
    pub speed: DVec2,
    /// The second fundamental form: the normal components of `uu`, `uv` and `vv`.
    pub second_form: [f64; 3],
    /// The sideways components of `uu` and `vv`: how the parameter lines curve in the surface.
    pub geodesic: DVec2,
}

impl Node {
    fn new(jet: &Jet) -> Option<Self> {
        let ([du, dv], [uu, uv, vv]) = (jet.first, jet.second);
        let (speed, product) = (DVec2::new(du.length(), dv.length()), du.cross(dv));
        let area = product.length();
        let normal = product * area.recip();
        (area > PARALLEL * speed.x * speed.y).then(|| Self {
            speed,
            second_form: [uu.dot(normal), uv.dot(normal), vv.dot(normal)],
            geodesic: DVec2::new(normal.cross(du).dot(uu), normal.cross(dv).dot(vv)).abs() / speed,
        })
    }
}

/// A [`Node`] for each pair of stations, `v` varying fastest. Those away from the face are zero.
#[derive(Debug)]
pub struct Lattice {
    pub stations: [Stations; 2],
    pub nodes: Vec<Node>,
    /// At each station of each axis, the largest second derivative along that axis.
    pub second: [Vec<f64>; 2],
    /// The largest third derivatives seen: `uuu`, `uuv`, `uvv` and `vvv`.
    pub third: [f64; 4],
    is_finite: bool,
}

impl Lattice {
    /// Samples the face, and adds to `extremes` the nodes that lie on it.
    pub fn new(
        probe: &SurfaceProbe,
        stations: [Stations; 2],
        loops: Option<&[Vec<Trace>]>,
        extremes: &mut Extremes,
    ) -> Self {
        let at @ [us, vs] = &[inset(&stations[0]), inset(&stations[1])];
        // Along a straight axis all nodes are alike, and the border has the extremes.
        let [slides_u, slides_v] = [stations[0].is_straight, stations[1].is_straight];
        let places = loops.filter(|_| !slides_u && !slides_v).map(|loops| places(&stations, loops));
        let elsewhere = if loops.is_some() { Place::Bordering } else { Place::Inside };
        let (nodes, second) = (
            vec![Node::default(); us.len() * vs.len()],
            [vec![0.0; us.len()], vec![0.0; vs.len()]],
        );
        let mut lattice = Self { stations, nodes, second, third: [0.0; 4], is_finite: true };
        // The latest second derivatives in each column: this row's up to the node, then the last's.
        let mut latest: Vec<Option<[DVec3; 3]>> = vec![None; vs.len()];
        for (i, &u) in us.iter().enumerate().take(if slides_u { 1 } else { us.len() }) {
            for (j, &v) in vs.iter().enumerate().take(if slides_v { 1 } else { vs.len() }) {
                let (index, above) = (i * vs.len() + j, latest[j].take());
                let place = places.as_ref().map_or(elsewhere, |places| places[index]);
                if place == Place::Away {
                    continue;
                }
                let jet = probe.jet(DVec2::new(u, v));
                if !jet.second.iter().all(|second| second.length_squared().is_finite()) {
                    lattice.is_finite = false;
                    continue;
                }
                if place == Place::Inside {
                    extremes.add(jet.position);
                }
                lattice.nodes[index] = Node::new(&jet).unwrap_or_default();
                let before = [above, j.checked_sub(1).and_then(|j| latest[j])];
                lattice.widen_squares(at, [i, j], jet.second, before);
                latest[j] = Some(jet.second);
            }
        }
        if slides_v {
            lattice.nodes.chunks_mut(vs.len()).for_each(|row| row.fill(row[0]));
        }
        if slides_u {
            lattice.nodes.copy_within(..vs.len(), vs.len());
        }
        let squares = lattice.second.iter_mut().flatten().chain(&mut lattice.third);
        squares.for_each(|square| *square = square.sqrt());
        lattice
    }

    /// Why the face cannot be meshed.
    pub fn problem(&self) -> Option<Problem> {
        let has_area = || self.nodes.iter().any(|node| node.speed.x > 0.0);
        if self.is_finite {
            (!has_area()).then_some(Problem::NoArea)
        } else {
            Some(Problem::IllConditioned)
        }
    }

    /// Widens the squared bounds by a node's second derivatives, and by how they differ from those
    /// of the node before it along each axis.
    #[inline]
    fn widen_squares(
        &mut self,
        at: &[Vec<f64>; 2],
        node: [usize; 2],
        second: [DVec3; 3],
        before: [Option<[DVec3; 3]>; 2],
    ) {
        let widen = |bound: &mut f64, square: f64| *bound = bound.max(square);
        for (axis, index) in node.into_iter().enumerate() {
            widen(&mut self.second[axis][index], second[2 * axis].length_squared());
            if let Some(before) = before[axis].filter(|_| !self.stations[axis].is_joint(index - 1))
            {
                let scale = (at[axis][index] - at[axis][index - 1]).powi(2).recip();
                for term in [0, 2] {
                    widen(
                        &mut self.third[axis + term],
                        second[term].distance_squared(before[term]) * scale,
                    );
                }
            }
        }
    }

    /// The number of nodes in a row of constant `u`.
    pub fn width(&self) -> usize {
        self.stations[1].at.len()
    }

    /// Rough integrals over the face of 1 and of the normal curvatures' sizes along both axes.
    pub fn area_and_curvature(&self) -> DVec2 {
        let reach = |axis: usize, i: usize| {
            let at = &self.stations[axis].at;
            (at[(i + 1).min(at.len() - 1)] - at[i.saturating_sub(1)]) / 2.0
        };
        let term = |(j, node): (usize, &Node)| {
            let (DVec2 { x: u, y: v }, [l, _, n]) = (node.speed, node.second_form);
            DVec2::new(u * v, l.abs() * (v / u) + n.abs() * (u / v)) * reach(1, j)
        };
        let row = |(i, row): (usize, &[Node])| {
            let on_face = row.iter().enumerate().filter(|(_, node)| node.speed.x > 0.0);
            on_face.map(term).sum::<DVec2>() * reach(0, i)
        };
        self.nodes.chunks(self.width()).enumerate().map(row).sum()
    }

    /// Whether the line between two points runs along a crease.
    pub fn follows_crease(&self, from: DVec2, to: DVec2) -> bool {
        (0..2).any(|axis| from[axis] == to[axis] && self.stations[axis].is_crease(from[axis]))
    }

    pub fn has_creases(&self) -> bool {
        self.stations.iter().any(|stations| !stations.creases.is_empty())
    }
}

fn inset(stations: &Stations) -> Vec<f64> {
    let (mut at, last) = (stations.at.clone(), stations.at.len() - 1);
    at[0] += INSET * (at[1] - at[0]);
    at[last] -= INSET * (at[last] - at[last - 1]);
    at
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Inside,
    /// Outside, but next to a cell that a loop passes through.
    Bordering,
    Away,
}

/// Where each node lies. What a surface does away from its face must not cost triangles.
fn places(stations: &[Stations; 2], loops: &[Vec<Trace>]) -> Vec<Place> {
    let [us, vs] = stations.each_ref().map(|stations| &stations.at);
    let chain =
        |traces: &Vec<Trace>| traces.iter().flat_map(Trace::samples).map(|s| s.uv).collect();
    let chains: Vec<Vec<DVec2>> = loops.iter().map(chain).collect();
    let segments = || chains.iter().flat_map(|chain| around(chain));
    let mut places = vec![Place::Away; us.len() * vs.len()];
    for [a, b] in segments() {
        let cells = |axis: usize| {
            stations[axis].cell(a.min(b)[axis])..=stations[axis].cell(a.max(b)[axis]) + 1
        };
        let columns = cells(1);
        cells(0).for_each(|i| places[i * vs.len()..][columns.clone()].fill(Place::Bordering));
    }
    let scanlines = Scanlines::new(us, segments());
    for (index, place) in places.iter_mut().enumerate() {
        if scanlines.is_inside(index / vs.len(), vs[index % vs.len()]) {
            *place = Place::Inside;
        }
    }
    places
}
