//! The control polygons of one line, evaluated at every column.
//!
//! Lanes beyond a group of columns are spare, and the next group overwrites them.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::columns::Columns;
use super::sink::Sink;
use crate::cpu::jets::{Group, Jets, note_lanes};
use crate::cpu::lanes::{Lanes, Wide, weighted_sum};
use crate::prepare::{Quad, QuadNet};

/// Groups whose normals are worked out before any is stored.
const STAGED_GROUPS: usize = 8;

/// The points of a group, and its normals, each with one over its length in place of a weight.
#[derive(Clone, Copy, Default)]
struct Frames {
    points: [Lanes; 4],
    normals: [Lanes; 4],
}

pub(super) struct Line<'a> {
    pub columns: &'a Columns<'a>,
    /// The control polygon of the line, and those of its derivatives across it: for a volume, by
    /// the order along the first axis and then that along the second.
    pub polygons: &'a [Vec<Quad>],
    pub net: &'a QuadNet,
    pub rational: bool,
    /// The gain along each axis but the last.
    pub gains: [f64; 2],
    /// The least change of a coordinate that counts.
    pub noise: f64,
}

/// A first derivative.
#[derive(Clone, Copy)]
pub(super) enum Slope {
    Along,
    Across { polygon: usize, axis: usize },
}

/// In each method `points` is the number in one piece, and unrolls the loops if it is a constant.
impl Line<'_> {
    #[cfg_attr(optimized, inline(always))]
    pub fn positions<S: Simd>(&self, simd: S, points: usize, sink: &mut impl Sink) {
        let (polygon, rational) = (&self.polygons[0][..], self.rational);
        for (group, basis) in self.columns.groups(points, 0) {
            let point = weighted_sum(simd, &polygon[group.first_point..][..points], basis);
            let point = if rational { point.scale(point.weight().recip()) } else { point };
            sink.put(simd, group.columns.start, point, point);
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn slopes<S: Simd>(
        &self,
        simd: S,
        (points, slope): (usize, Slope),
        sink: &mut impl Sink,
        doubtful: &mut Vec<usize>,
    ) {
        let (polygon, noise) = (&self.polygons[0][..], self.noise * self.net.largest_weight);
        let (source, first, across) = match slope {
            Slope::Along => (polygon, points, None),
            Slope::Across { polygon, axis } => {
                (&self.polygons[polygon][..], 0, Some(Lanes::splat(self.gains[axis])))
            }
        };
        for (group, table) in self.columns.groups(points, 1) {
            let piece = group.first_point..group.first_point + points;
            let mut slope = weighted_sum(simd, &source[piece.clone()], &table[first..][..points]);
            let mut least = across.as_ref().unwrap_or(&table[2 * points]).load(simd) * noise;
            if self.rational {
                let point = weighted_sum(simd, &polygon[piece], &table[..points]);
                let inverse = point.weight().recip();
                slope = slope.add_scaled(point, -slope.weight() * inverse).scale(inverse);
                least *= inverse;
            }
            sink.put(simd, group.columns.start, slope, slope);
            let sure = slope.dot(slope).simd_gt(least * least).to_bitmask();
            note_lanes(doubtful, !sure, group.columns.start, group.columns.len());
        }
    }

    /// Positions and normals of a surface.
    ///
    /// A normal's length comes at the end of a long chain. It is used in a pass of its own, so that
    /// the processor need not wait for it.
    #[cfg_attr(optimized, inline(always))]
    pub fn normals<S: Simd>(
        &self,
        simd: S,
        points: usize,
        sink: &mut impl Sink,
        doubtful: &mut Vec<usize>,
    ) {
        let mut staged = [Frames::default(); STAGED_GROUPS];
        let mut groups = self.columns.groups(points, 1);
        loop {
            let (again, mut count) = (groups.clone(), 0);
            for (frames, (group, table)) in staged.iter_mut().zip(groups.by_ref()) {
                let sure =
                    self.frames(simd, group.first_point..group.first_point + points, table, frames);
                note_lanes(doubtful, !sure, group.columns.start, group.columns.len());
                count += 1;
            }
            for (Frames { points, normals }, (group, _)) in staged[..count].iter().zip(again) {
                let (point, normal) = (Wide::load(simd, points), Wide::load(simd, normals));
                sink.put(simd, group.columns.start, point, normal.scale(normal.weight()));
            }
            if count < STAGED_GROUPS {
                return;
            }
        }
    }

    /// Works out one group on a piece of the polygons, and gives a bit for each lane that is sure.
    #[cfg_attr(optimized, inline(always))]
    fn frames<S: Simd>(
        &self,
        simd: S,
        piece: Range<usize>,
        table: &[Lanes],
        out: &mut Frames,
    ) -> u64 {
        let (points, [gain, _]) = (piece.len(), self.gains);
        let (polygon, across) = (&self.polygons[0][piece.clone()], &self.polygons[1][piece]);
        let mut point = weighted_sum(simd, polygon, &table[..points]);
        let noise = point.weight() * self.noise;
        if self.rational {
            point = point.scale(point.weight().recip());
        }
        [out.points[0], out.points[1], out.points[2], _] = point.moved(&self.net.origin).store();
        // Both derivatives stay multiplied by the weight, which the normal forgets.
        let mut du = weighted_sum(simd, across, &table[..points]);
        if self.rational {
            du = du.add_scaled(point, -du.weight());
        }
        let mut dv = weighted_sum(simd, polygon, &table[points..2 * points]);
        if self.rational {
            dv = dv.add_scaled(point, -dv.weight());
        }
        let (mut normal, along) = (du.cross(dv), table[2 * points].load(simd));
        let square = normal.dot(normal);
        normal.0[3] = square.sqrt().recip();
        out.normals = normal.store();
        let spread = du.dot(du).mul_add(along * along, dv.dot(dv) * (gain * gain));
        (square.simd_gt(spread * noise * noise) & square.simd_le(f64::MAX)).to_bitmask()
    }

    /// Whatever the job asks for, by way of all derivatives up to `order`.
    #[cfg_attr(optimized, inline(always))]
    pub fn jets<S: Simd>(
        &self,
        simd: S,
        points: usize,
        [axes, order]: [usize; 2],
        jets: &mut Jets,
        out: &mut [f64],
    ) {
        (0..axes - 1).for_each(|axis| jets.share_gain(axis, self.gains[axis]));
        let middle_orders = if axes == 3 { order + 1 } else { 1 };
        for (group, table) in self.columns.groups(points, order) {
            let Group { values, gains, .. } = jets.group();
            for i in 0..order + 1 {
                for j in 0..middle_orders.min(order + 1 - i) {
                    let which = i * middle_orders + j;
                    let piece = &self.polygons[which][group.first_point..][..points];
                    for k in 0..order + 1 - i - j {
                        let jet = weighted_sum(simd, piece, &table[k * points..][..points]);
                        values[which * (order + 1) + k] = jet.store();
                    }
                }
            }
            gains[axes - 1] = table[table.len() - 1];
            jets.push(simd, group.columns.start, group.columns.len(), out);
        }
        jets.flush(simd, out);
    }
}
