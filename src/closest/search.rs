//! Branch and bound over the Bezier pieces of one spline.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::DVec3;

use super::cell::Cell;
use super::descent::{Foot, Lower, descend};
use super::piece::{BezierPiece, Local, planes};
use super::proof::Proof;
use super::square::{lowest, place};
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

/// Which parameters count, if not all do.
pub(super) type Accepts<'a> = Option<&'a dyn Fn([f64; 3]) -> bool>;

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
    /// Those of one candidate after another.
    ratios: Vec<[f64; 4]>,
    candidates: Vec<Candidate>,
    proof: Proof,
}

/// A piece that may be the nearest.
#[derive(Clone, Copy)]
struct Candidate {
    /// Its squared distance is at least this, which is not negative.
    bound: f64,
    piece: usize,
    /// Where its ratios start, and their range.
    first_quad: usize,
    range: [f64; 2],
}

thread_local!(static SCRATCH: RefCell<Scratch> = RefCell::default());

impl PieceTree {
    pub fn new(pieces: Vec<BezierPiece>) -> Self {
        Self { tree: BoxTree::new(pieces.iter().map(BezierPiece::bounds).zip(0..)), pieces }
    }

    /// The nearest of the local minima at parameters that `accepts`, if its squared distance is
    /// below `limit`. The ends and borders of pieces count.
    pub fn nearest(&self, query: &[f64], mut limit: f64, accepts: Accepts<'_>) -> Option<Hit> {
        SCRATCH.with_borrow_mut(|scratch| {
            scratch.query.clear();
            scratch.query.extend(planes(query));
            self.find_candidates(limit, accepts, scratch);
            let Scratch { query, ratios, candidates, proof } = scratch;
            let mut hit: Option<Hit> = None;
            // The most promising piece goes first, so that what it finds rules out the others.
            for &Candidate { bound, piece: index, first_quad, range } in &*candidates {
                if bound >= limit {
                    break;
                }
                let piece = &self.pieces[index];
                let mut search = Search { piece, query, accepts, limit, best: None };
                let ratios = &ratios[first_quad..].as_flattened()[..piece.terms().count()];
                let rival = hit.map(|hit| self.pieces[hit.piece].parameters(hit.at));
                search.run(ratios, range, rival, proof);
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
        accepts: Accepts<'_>,
        Scratch { query, ratios, candidates, .. }: &mut Scratch,
    ) {
        candidates.clear();
        let mut first_quad = 0;
        // Coordinates beyond the third only add to distances, so the boxes leave them out.
        self.tree.visit_nearest(query[0], limit, &mut |index| {
            with_quads!(simd => {
                let piece = &self.pieces[index];
                if piece.is_beyond(query[0], limit) {
                    return limit;
                }
                let terms = piece.terms();
                let end = first_quad + terms.count().div_ceil(4);
                if ratios.len() < end {
                    ratios.resize(end, [0.0; 4]);
                }
                let ratios = &mut ratios[first_quad..end];
                let range @ [least, greatest] = terms.ratios(simd, piece.measure(query), ratios);
                let corner = terms.nearest_corner(ratios.as_flattened());
                // The margins let the pieces at that corner pass whichever way they round.
                let noise = (SQUARE_NOISE * greatest).max(f64::MIN_POSITIVE);
                let beyond_corner = ratios.as_flattened()[corner] + 2.0 * noise;
                if least - noise < limit {
                    let bound = (least - noise).max(0.0).abs();
                    candidates.push(Candidate { bound, piece: index, first_quad, range });
                    first_quad = end;
                }
                let at = || piece.parameters(place(terms.sizes, corner));
                if beyond_corner < limit && accepts.is_none_or(|accepts| accepts(at())) {
                    limit = beyond_corner;
                }
                limit
            })
        });
        candidates.retain(|candidate| candidate.bound < limit);
        // The bits of numbers that are not negative sort as the numbers do.
        candidates.sort_unstable_by_key(|candidate| (candidate.bound.to_bits(), candidate.piece));
    }
}

struct Search<'a> {
    piece: &'a BezierPiece,
    query: &'a [DVec3],
    accepts: Accepts<'a>,
    limit: f64,
    best: Option<Local>,
}

impl Search<'_> {
    /// `rival` has the parameters of the best point of other pieces.
    fn run(
        &mut self,
        ratios: &[f64],
        [least, greatest]: [f64; 2],
        rival: Option<[f64; 3]>,
        proof: &mut Proof,
    ) {
        let terms = self.piece.terms();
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
        let at = || self.piece.parameters(foot.at);
        if foot.square < self.limit && self.accepts.is_none_or(|accepts| accepts(at())) {
            (self.limit, self.best) = (foot.square, Some(foot.at));
        }
        foot
    }
}
