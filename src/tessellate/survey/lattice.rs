//! How a surface bends, sampled on a grid of stations.

use glam::{DVec2, DVec3};

use super::{Side, Stations};
use crate::tessellate::Problem;
use crate::tessellate::probe::{Jet, Probe};
use crate::tessellate::space::{Extent, Scanlines, around};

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
    pub bend: [f64; 3],
    /// The sideways components of `uu` and `vv`: how the parameter lines curve in the surface.
    pub sway: DVec2,
}

impl Node {
    fn new(jet: &Jet) -> Option<Self> {
        let speed = DVec2::from(jet.first.map(DVec3::length));
        let product = jet.first[0].cross(jet.first[1]);
        let area = product.length();
        let normal = product * area.recip();
        let sideways = |axis: usize| normal.cross(jet.first[axis]).dot(jet.second[2 * axis]).abs();
        (area > PARALLEL * speed.x * speed.y).then(|| Self {
            speed,
            bend: jet.second.map(|second| second.dot(normal)),
            sway: DVec2::new(sideways(0), sideways(1)) / speed,
        })
    }
}

/// A [`Node`] for each pair of stations, `v` varying fastest. Those away from the face are zero.
#[derive(Debug)]
pub struct Lattice {
    pub stations: [Stations; 2],
    pub nodes: Vec<Node>,
    /// The largest third derivatives seen: `uuu`, `uuv`, `uvv` and `vvv`.
    pub third: [f64; 4],
}

impl Lattice {
    /// Samples the face, and adds to `extent` the nodes that lie on it.
    pub fn new(
        probe: &Probe,
        stations: [Stations; 2],
        loops: Option<&[Vec<Side>]>,
        extent: &mut Extent,
    ) -> Result<Self, Problem> {
        let [us, vs] = stations.each_ref().map(inset);
        let places = loops.map(|loops| places(&stations, loops));
        let mut nodes = vec![Node::default(); us.len() * vs.len()];
        let mut latest: Vec<Option<[DVec3; 3]>> = vec![None; vs.len()];
        let (mut squares, mut has_area) = ([0.0f64; 4], false);
        for (i, &u) in us.iter().enumerate() {
            for (j, &v) in vs.iter().enumerate() {
                let place = places.as_ref().map_or(Place::Inside, |all| all[i * vs.len() + j]);
                let above = latest[j].take();
                if place == Place::Away {
                    continue;
                }
                let jet = probe.jet(DVec2::new(u, v));
                if !jet.second.iter().all(|second| second.length_squared().is_finite()) {
                    return Err(Problem::IllConditioned);
                }
                if place == Place::Inside {
                    extent.add(jet.position);
                }
                if let Some(node) = Node::new(&jet) {
                    (nodes[i * vs.len() + j], has_area) = (node, true);
                }
                let mut widen = |slot: usize, before: [DVec3; 3], step: f64| {
                    for (slot, term) in [(slot, 0), (slot + 2, 2)] {
                        let square =
                            jet.second[term].distance_squared(before[term]) / (step * step);
                        squares[slot] = squares[slot].max(square);
                    }
                };
                if let Some(before) = above.filter(|_| !stations[0].is_joint(i - 1)) {
                    widen(0, before, u - us[i - 1]);
                }
                if j > 0
                    && let Some(before) = latest[j - 1].filter(|_| !stations[1].is_joint(j - 1))
                {
                    widen(1, before, v - vs[j - 1]);
                }
                latest[j] = Some(jet.second);
            }
        }
        let lattice = Self { stations, nodes, third: squares.map(f64::sqrt) };
        if has_area { Ok(lattice) } else { Err(Problem::NoArea) }
    }

    /// The number of nodes in a row of constant `u`.
    pub fn width(&self) -> usize {
        self.stations[1].at.len()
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
    Near,
    Away,
}

/// Where each node lies. What a surface does away from its face must not cost triangles.
fn places(stations: &[Stations; 2], loops: &[Vec<Side>]) -> Vec<Place> {
    let [us, vs] = stations.each_ref().map(|stations| &stations.at);
    let chain = |sides: &Vec<Side>| sides.iter().flat_map(Side::samples).map(|s| s.uv).collect();
    let chains: Vec<Vec<DVec2>> = loops.iter().map(chain).collect();
    let segments = || chains.iter().flat_map(|chain| around(chain));
    let mut places = vec![Place::Away; us.len() * vs.len()];
    for [a, b] in segments() {
        let cells = |axis: usize| {
            stations[axis].cell(a.min(b)[axis])..=stations[axis].cell(a.max(b)[axis]) + 1
        };
        let columns = cells(1);
        cells(0).for_each(|i| places[i * vs.len()..][columns.clone()].fill(Place::Near));
    }
    let scanlines = Scanlines::new(us, segments());
    for (index, place) in places.iter_mut().enumerate() {
        if scanlines.is_inside(index / vs.len(), vs[index % vs.len()]) {
            *place = Place::Inside;
        }
    }
    places
}
