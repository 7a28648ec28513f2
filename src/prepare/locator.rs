//! Finding a parameter's polynomial piece in constant time.

use std::ops::Range;

use crate::{Knots, Side};

/// With this many buckets a piece, under 1% of them hold two of a set of random knots.
const BUCKETS_PER_PIECE: usize = 8;
/// Beyond this many, cache misses cost more than a short search does.
const ROOMY_BUCKET_LIMIT: usize = 1 << 17;
/// Marks a bucket that holds more than one break, and so needs a search.
const CROWDED: u32 = 1 << 31;
/// Adding this rounds a small non-negative number into the low bits of the sum.
const ROUNDER: f64 = (1u64 << 52) as f64;

/// Evenly spaced buckets over a domain, each naming the first piece that reaches into it.
///
/// The end of the domain counts as one more piece, so that every piece is half-open. The locator of
/// a [stack](Self::of_stack) has no buckets.
#[derive(Clone, Debug)]
pub struct Locator {
    /// The start and the inverse width of each piece, and then of one that starts at infinity.
    ranges: Vec<[f64; 2]>,
    /// The knot span of each piece.
    spans: Vec<u32>,
    buckets: Vec<u32>,
    start: f64,
    scale: f64,
    /// The pieces of each knot vector, if there are several.
    stride: Option<usize>,
}

impl Locator {
    pub fn new(knots: &Knots) -> Self {
        let [start, end] = knots.domain();
        let mut spans = Vec::with_capacity(knots.point_count() + 1);
        spans.extend(knots.spans().map(|span| span as u32));
        let starts = spans.iter().map(|&span| knots.values()[span as usize]);
        let mut ranges: Vec<_> = starts.chain([end, f64::INFINITY]).map(|t| [t, 0.0]).collect();
        for piece in 0..spans.len() {
            ranges[piece][1] = 1.0 / (ranges[piece + 1][0] - ranges[piece][0]);
        }
        let pieces = spans.len();
        spans.push(spans[pieces - 1]);

        let count = (pieces * BUCKETS_PER_PIECE).min(ROOMY_BUCKET_LIMIT).max(2 * pieces);
        let scale = count as f64 / (end - start);
        let mut locator = Self { ranges, spans, buckets: Vec::new(), start, scale, stride: None };
        // Breaks go through the same rounding as parameters, so the two never disagree.
        let mut buckets = vec![0; count + 2];
        for &[value, _] in &locator.ranges[1..=pieces] {
            buckets[locator.bucket(value)] += 1;
        }
        let mut passed = 0;
        for bucket in &mut buckets {
            let held = *bucket;
            *bucket = passed | if held > 1 { CROWDED } else { 0 };
            passed += held;
        }
        locator.buckets = buckets;
        locator
    }

    /// For knot vectors of one degree and length, whose pieces follow each other. Empty spans count,
    /// so that each has as many.
    pub fn of_stack(stack: &[&Knots]) -> Self {
        let (degree, count) = (stack[0].degree(), stack[0].point_count());
        let (mut ranges, mut spans) = (Vec::new(), Vec::new());
        for knots in stack {
            let starts = &knots.values()[degree..=count];
            ranges.extend(starts.array_windows().map(|&[start, end]| [start, 1.0 / (end - start)]));
            ranges.push([knots.domain()[1], 0.0]);
            spans.extend(starts.iter().map(|&start| knots.span(start, Side::Right) as u32));
        }
        ranges.push([f64::INFINITY, 0.0]);
        let stride = Some(count + 1 - degree);
        Self { ranges, spans, buckets: Vec::new(), start: 0.0, scale: 0.0, stride }
    }

    #[inline(always)]
    pub fn is_of_stack(&self) -> bool {
        self.stride.is_some()
    }

    /// The pieces of one spline. Unless it is of a stack, every spline has them all.
    #[inline(always)]
    pub fn pieces_of(&self, spline: usize) -> Range<usize> {
        self.stride.map_or(0..self.spans.len(), |stride| spline * stride..(spline + 1) * stride)
    }

    /// Whether the domain of one spline holds `t`.
    #[inline(always)]
    pub fn covers(&self, spline: usize, t: f64) -> bool {
        let Range { start, end } = self.pieces_of(spline);
        (self.ranges[start][0] <= t) & (t <= self.ranges[end - 1][0])
    }

    /// The piece of one spline that holds `t`, which must be in its domain.
    #[inline(always)]
    pub fn piece_in(&self, spline: usize, t: f64) -> usize {
        let Range { start, end } = self.pieces_of(spline);
        start + self.ranges[start + 1..end].partition_point(|&[value, _]| value <= t)
    }

    #[inline(always)]
    fn bucket(&self, t: f64) -> usize {
        ((t - self.start) * self.scale + ROUNDER).to_bits() as u32 as usize
    }

    /// The piece that holds `t`, which must be in the domain.
    #[inline(always)]
    pub fn piece(&self, t: f64) -> usize {
        self.settle(&self.ranges[1..], self.buckets[self.bucket(t)], t)
    }

    /// [`piece`](Self::piece) for many parameters. Short passes make vector code of the first,
    /// and keep many cache misses in flight in the others.
    #[inline(always)]
    pub fn pieces(&self, parameters: &[f64], pieces: &mut [u32]) {
        let (buckets, ends) = (&self.buckets[..], &self.ranges[1..]);
        for (piece, &t) in pieces.iter_mut().zip(parameters) {
            *piece = self.bucket(t) as u32;
        }
        if buckets.len() > ROOMY_BUCKET_LIMIT {
            pieces.iter_mut().for_each(|piece| *piece = buckets[*piece as usize]);
            let warmed = pieces.iter().map(|entry| ends[(entry & !CROWDED) as usize][0].to_bits());
            std::hint::black_box(warmed.fold(0, |a, b| a ^ b));
            for (piece, &t) in pieces.iter_mut().zip(parameters) {
                *piece = self.settle(ends, *piece, t) as u32;
            }
        } else {
            for (piece, &t) in pieces.iter_mut().zip(parameters) {
                *piece = self.settle(ends, buckets[*piece as usize], t) as u32;
            }
        }
    }

    #[inline(always)]
    fn settle(&self, ends: &[[f64; 2]], entry: u32, t: f64) -> usize {
        // A crowded bucket's entry is out of bounds, so one comparison checks both.
        match ends.get(entry as usize) {
            Some(&[end, _]) => entry as usize + usize::from(t >= end),
            None => self.search(t),
        }
    }

    #[inline(never)]
    fn search(&self, t: f64) -> usize {
        let bucket = self.bucket(t);
        let [first, last] = [bucket, bucket + 1].map(|b| (self.buckets[b] & !CROWDED) as usize);
        first + self.ranges[first + 1..=last].partition_point(|&[value, _]| value <= t)
    }

    /// What [`Knots::span`] gives, for any `t` but NaN.
    #[inline(always)]
    pub fn span(&self, t: f64, side: Side) -> usize {
        let t = t.max(self.start).min(self.ranges[self.spans.len() - 1][0]);
        let piece = self.piece(t);
        let steps_back = side == Side::Left && piece > 0 && t == self.ranges[piece][0];
        self.spans[piece - usize::from(steps_back)] as usize
    }

    /// The start and the inverse width of each piece, and then of one that starts at infinity.
    #[inline(always)]
    pub fn ranges(&self) -> &[[f64; 2]] {
        &self.ranges
    }

    /// The knot span of each piece.
    #[inline(always)]
    pub fn spans(&self) -> &[u32] {
        &self.spans
    }
}
