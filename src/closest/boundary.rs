//! The border of a trimmed face in space, as polynomial pieces that can be searched.

use glam::DVec2;

use super::piece::BezierPiece;
use super::region::{BezierArc, Region};
use super::search::PieceTree;
use crate::polynomial::{distance, lerp, roots};
use crate::{Curve, Knots, Surface};

/// High enough that a smooth stretch seldom needs halving.
const DEGREE: usize = 8;

/// How far the pieces may stray from the border, relative to the size of the surface.
const ACCURACY: f64 = 1e-10;

/// The rounding error of a point of the surface, relative to its distance from the origin.
const POINT_NOISE: f64 = 256.0 * f64::EPSILON;

/// A loop beyond the domain by less than this fraction of it runs along its edge.
const ON_EDGE: f64 = 1e-9;

#[derive(Clone, Debug)]
pub(super) struct FaceBoundary {
    surface: Surface,
    tree: PieceTree,
    /// The arc that each piece follows, with the parameters of that arc.
    arcs: Vec<BezierArc>,
}

impl FaceBoundary {
    pub fn new(surface: &Surface, region: &Region) -> Self {
        let reach = surface.coordinates().iter().fold(0.0, |reach, x| x.abs().max(reach));
        let tolerance = ACCURACY * surface.bounds().diagonal() + POINT_NOISE * reach;
        let (mut pieces, mut arcs) = (Vec::new(), Vec::new());
        for arc in region.arcs() {
            for &stretch in crossings(surface, arc).array_windows() {
                if is_in_domain(surface, arc.point(lerp(stretch, 0.5))) {
                    let followed = follow(surface, arc, stretch, tolerance);
                    pieces.extend(followed.iter().map(|piece| BezierPiece::new(piece.view())));
                }
            }
            arcs.resize(pieces.len(), arc.clone());
        }
        Self { surface: surface.clone(), tree: PieceTree::new(pieces), arcs }
    }

    /// The parameters and the point nearest to `query`, if its squared distance is below `limit`.
    pub fn nearest(&self, query: &[f64], limit: f64) -> Option<([f64; 3], Vec<f64>)> {
        let hit = self.tree.nearest(query, limit, None)?;
        let [t, ..] = self.tree.pieces[hit.piece].parameters(hit.at);
        let ([u, v], point) = on_surface(&self.surface, &self.arcs[hit.piece], t);
        Some(([u, v, 0.0], point))
    }
}

fn on_surface(surface: &Surface, arc: &BezierArc, t: f64) -> ([f64; 2], Vec<f64>) {
    let at = surface.domain_box().clamp(arc.point(t)).to_array();
    (at, surface.point(at).expect("the parameters are clamped to the domain"))
}

fn is_in_domain(surface: &Surface, at: DVec2) -> bool {
    surface.domain().into_iter().zip(at.to_array()).all(|([start, end], t)| {
        let slack = ON_EDGE * (end - start) + POINT_NOISE * t.abs();
        start - slack <= t && t <= end + slack
    })
}

/// The ends of an arc, and where it crosses a knot line or an edge of the domain, in order.
fn crossings(surface: &Surface, arc: &BezierArc) -> Vec<f64> {
    let mut found = vec![0.0, 1.0];
    for (axis, knots) in surface.knots().iter().enumerate() {
        let lines = knots.between(arc.bounds.corners().map(|corner| corner[axis]));
        for line in lines.chunk_by(|a, b| a == b).map(|run| run[0]) {
            let heights: Vec<f64> =
                arc.points.iter().map(|point| point[axis] - line * point.z).collect();
            let size = arc.points.iter().fold(0.0, |size, point| point[axis].abs().max(size));
            found.extend(roots(&heights, POINT_NOISE * size));
        }
    }
    found.sort_by(f64::total_cmp);
    found.dedup_by(|a, b| *a - *b <= POINT_NOISE);
    found
}

/// Polynomial pieces within `tolerance` of a stretch of an arc on which the surface is smooth.
fn follow(surface: &Surface, arc: &BezierArc, stretch: [f64; 2], tolerance: f64) -> Vec<Curve> {
    let point = |t: f64| on_surface(surface, arc, t).1;
    let curve = Knots::clamped(1, stretch, []).and_then(|like| {
        Curve::approximate(&like, DEGREE, point, |a, b| distance(a, b) <= tolerance)
    });
    // Only coordinates at the very limit of their range can overshoot it and fail.
    curve.map_or_else(|_| Vec::new(), |curve| curve.bezier_pieces())
}
