//! Branch and bound over the Bezier pieces of one spline.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::DVec3;

use super::cell::Cell;
use super::descent::{Foot, Lower, descend};
use super::piece::{BezierPiece, Local, planes};
use super::proof::Proof;
use super::square::{lowest, place, range};
use crate::simd::with_quads;
use crate::spatial::BoxTree;

/// The rounding error of a squared distance, relative to the largest on its piece.
const SQUARE_NOISE: f64 = 32.0 * f64::EPSILON;

/// Only a valley of equal minima askew to the axes needs more parts of one piece than this.
const MAX_CELLS: usize = 4096;

/// Bezier pieces under a hierarchy of boxes.
#[derive(Clone, Debug)]
pub(super) struct PieceTree {
    pub pieces: Vec<BezierPiece>,
    tree: BoxTree,
}

/// A point of one piece.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hit {
    pub piece: usize,
    pub at: Local,
}

/// Working memory that each thread keeps.
#[derive(Default)]
struct Scratch {
    /// The planes of the query.
    query: Vec<DVec3>,
    ratios: Vec<f64>,
    /// Pieces, each after a bound on its squared distance.
    candidates: Vec<(f64, usize)>,
    proof: Proof,
}

thread_local!(static SCRATCH: RefCell<Scratch> = RefCell::default());

impl PieceTree {
    pub fn new(pieces: Vec<BezierPiece>) -> Self {
        Self { tree: BoxTree::new(pieces.iter().map(BezierPiece::bounds).zip(0..)), pieces }
    }

    /// The nearest of the local minima at parameters that `accepts`, if its squared distance is
    /// below `limit`. The ends and borders of pieces count.
    pub fn nearest(
        &self,
        query: &[f64],
        mut limit: f64,
        accepts: &dyn Fn([f64; 3]) -> bool,
    ) -> Option<Hit> {
        SCRATCH.with_borrow_mut(|scratch| {
            scratch.query.clear();
            scratch.query.extend(planes(query));
            self.find_candidates(limit, accepts, scratch);
            let Scratch { query, ratios, candidates, proof } = scratch;
            let mut hit: Option<Hit> = None;
            // The most promising piece goes first, so that what it finds rules out the others.
            for &(least, index) in &*candidates {
                if least >= limit {
                    break;
                }
                let piece = &self.pieces[index];
                let mut search = Search { piece, query, accepts, limit, best: None };
                with_quads!(_ => piece.terms().ratios(piece.measure(query), ratios));
                search.run(ratios, hit.map(|hit| self.pieces[hit.piece].parameters(hit.at)), proof);
                hit = search.best.map(|at| Hit { piece: index, at }).or(hit);
                limit = search.limit;
            }
            hit
        })
    }

    /// Lists the pieces that may come nearer than any corner of another, the least bound first.
    fn find_candidates(
        &self,
        mut limit: f64,
        accepts: &dyn Fn([f64; 3]) -> bool,
        Scratch { query, ratios, candidates, .. }: &mut Scratch,
    ) {
        candidates.clear();
        // Coordinates beyond the third only add to distances, so the boxes leave them out.
        self.tree.visit_nearest(query[0], limit, &mut |index| {
            with_quads!(_ => {
                let piece = &self.pieces[index];
                if piece.is_beyond(query[0], limit) {
                    return limit;
                }
                let terms = piece.terms();
                terms.ratios(piece.measure(query), ratios);
                let ([least, greatest], corner) = (range(ratios), terms.nearest_corner(ratios));
                // The margins let the pieces at that corner pass whichever way they round.
                let noise = (SQUARE_NOISE * greatest).max(f64::MIN_POSITIVE);
                let beyond_corner = ratios[corner] + 2.0 * noise;
                if least - noise < limit {
                    // The bits of numbers that are not negative sort as the numbers do.
                    candidates.push(((least - noise).max(0.0).abs(), index));
                }
                if beyond_corner < limit && accepts(piece.parameters(place(terms.sizes, corner))) {
                    limit = beyond_corner;
                }
                limit
            })
        });
        candidates.retain(|&(least, _)| least < limit);
        candidates.sort_unstable_by_key(|&(least, index)| (least.to_bits(), index));
    }
}

struct Search<'a> {
    piece: &'a BezierPiece,
    query: &'a [DVec3],
    accepts: &'a dyn Fn([f64; 3]) -> bool,
    limit: f64,
    best: Option<Local>,
}

impl Search<'_> {
    /// `rival` has the parameters of the best point of other pieces.
    fn run(&mut self, ratios: &[f64], rival: Option<[f64; 3]>, proof: &mut Proof) {
        let terms = self.piece.terms();
        let [least, greatest] = range(ratios);
        let (noise, start) = (SQUARE_NOISE * greatest.max(0.0), lowest(terms.sizes, ratios, least));
        let mut is_done = |search: &Self, at, curvature: &Lower| {
            let level = search.limit - noise;
            !search.is_near_miss(noise)
                && (level <= 0.0 || proof.stays_above(search.piece, ratios, level, (at, curvature)))
        };
        // A piece that is clearly farther than the best needs no exact minimum to show it.
        if let Some(rival) = rival.filter(|_| self.limit > 2.0 * noise) {
            // Across a border from the best, the least is about level with it.
            let beside =
                |axis: usize| self.piece.fraction(axis, rival[axis]).unwrap_or(start[axis]);
            if is_done(self, [beside(0), beside(1), beside(2)], &Lower::default()) {
                return;
            }
        }
        let foot = self.descend(start, terms.limits());
        if !is_done(self, foot.at, &foot.curvature) {
            self.subdivide(Cell::whole(terms, ratios), noise);
        }
    }

    fn subdivide(&mut self, whole: Cell, noise: f64) {
        let everywhere = whole.limits;
        // The bits of numbers that are not negative sort as the numbers do.
        let mut queue = BinaryHeap::from([(Reverse(whole.least.to_bits()), 0)]);
        let mut cells = vec![Some(whole)];
        while let Some(cell) = queue.pop().and_then(|(_, index)| cells[index].take()) {
            if cell.least >= self.ceiling(noise) {
                break;
            }
            let is_flat = cell.greatest - cell.least <= noise || cells.len() >= MAX_CELLS;
            // A cell that can gain no more than noise still gets one descent, which sees finer.
            if is_flat || self.is_tie(&cell, noise) {
                self.descend(cell.lowest(), everywhere);
                if self.is_tie(&cell, noise) {
                    break;
                }
                continue;
            }
            for part in self.parts_to_search(cell, noise) {
                queue.push((Reverse(part.least.abs().to_bits()), cells.len()));
                cells.push(Some(part));
            }
        }
    }

    /// Whether the best distance so far is too small for the coefficients to tell from zero, and
    /// yet more than the rounding error of a point. Then only slopes and descents can be trusted.
    fn is_near_miss(&self, noise: f64) -> bool {
        (SQUARE_NOISE * noise..2.0 * noise).contains(&self.limit)
    }

    /// Coefficients from this size on rule a cell out.
    fn ceiling(&self, noise: f64) -> f64 {
        if self.is_near_miss(noise) { self.limit + noise } else { self.limit }
    }

    fn is_tie(&self, cell: &Cell, noise: f64) -> bool {
        cell.least >= self.limit - noise && !self.is_near_miss(noise)
    }

    /// What is left of a cell after all that its coefficients settle.
    fn parts_to_search(&mut self, cell: Cell, noise: f64) -> Vec<Cell> {
        if let Some((axis, end)) = cell.downhill(self.ceiling(noise), noise) {
            // Inside the piece, the slope runs on into another cell.
            let ends_piece = cell.limits[axis][end] == end as f64;
            return ends_piece.then(|| cell.side(axis, end)).into_iter().collect();
        }
        if cell.is_convex() && self.descend(cell.lowest(), cell.limits).is_settled {
            return Vec::new();
        }
        cell.halves().into()
    }

    /// Descends within `limits`, and keeps what is found if it is the best so far.
    fn descend(&mut self, start: Local, limits: [[f64; 2]; 3]) -> Foot {
        let foot = descend(self.piece, self.query, start, limits);
        if foot.square < self.limit && (self.accepts)(self.piece.parameters(foot.at)) {
            (self.limit, self.best) = (foot.square, Some(foot.at));
        }
        foot
    }
}
