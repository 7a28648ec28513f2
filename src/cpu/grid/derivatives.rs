//! Any quantity along a line of a grid, by way of its jets.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::scratch::Derivatives;
use super::{GridKernel, sum, table_entries};
use crate::cpu::jets::{FIRST, Jets};
use crate::cpu::lanes::{Lanes, store_columns, vectorized};
use crate::cpu::scattered;
use crate::{BatchError, ScalarsMut, SplineView};

/// Each order of derivative asks this much more of a slope than a normal does.
const CAUTION_PER_ORDER: f64 = 10.0;

impl GridKernel<'_, '_> {
    /// Evaluates the line that starts at `row`, whatever the job asks for.
    pub fn evaluate_any_line(
        &mut self,
        row: usize,
        mut out: ScalarsMut<'_>,
    ) -> Result<(), BatchError> {
        if let ScalarsMut::F64(out) = out {
            return self.fill_line(row, out);
        }
        let mut results = std::mem::take(&mut self.derivatives.results);
        results.resize(out.len(), 0.0);
        self.fill_line(row, &mut results)?;
        vectorized!(self.work.level, _ => out.write(0, &results));
        self.derivatives.results = results;
        Ok(())
    }

    fn fill_line(&mut self, row: usize, out: &mut [f64]) -> Result<(), BatchError> {
        let (spline, gains) = self.prepare_line(row)?;
        vectorized!(self.work.level, simd => self.sweep_jets(simd, spline, gains, out));
        let width = self.work.job.columns;
        for run in self.doubtful.chunk_by(|a, b| a + 1 == *b) {
            let rows = &mut out[run[0] * width..][..run.len() * width];
            scattered::evaluate(self.work, row + run[0], ScalarsMut::F64(rows))?;
        }
        self.doubtful.clear();
        Ok(())
    }

    #[inline(always)]
    fn sweep_jets<S: Simd>(
        &mut self,
        simd: S,
        spline: SplineView<'_>,
        across: [f64; 2],
        out: &mut [f64],
    ) {
        let (job, orders) = (&self.work.job, self.orders);
        let (last, wanted) = (job.axes - 1, job.query.quantities);
        let (points, highest) = (spline.knots[last].degree() + 1, orders.highest[last]);
        let entries = table_entries(points, highest);
        let Derivatives { quotient, largest_weight, jets, columns, .. } = &mut self.derivatives;
        let least_slope = self.min_relative_slope * CAUTION_PER_ORDER.powi(orders.total as i32);
        let mut gains = [across[0], across[1], 0.0].map(|gain| f64x8::splat(simd, gain));
        let origin = [[Lanes::default(); 4]];

        for (group, table) in
            self.columns.groups.iter().zip(self.columns.table.chunks_exact(entries))
        {
            for (which, polygon) in self.polygons.iter().enumerate() {
                let piece = &polygon[group.first_point..][..points];
                // A volume's polygons are not in order of their total, so it computes them all.
                let needed = if last == 1 { highest.min(orders.total - which) } else { highest };
                for order in 0..needed + 1 {
                    let basis = &table[order * points..][..points];
                    let jet = if points == 4 {
                        sum(simd, &piece[..4], &basis[..4])
                    } else {
                        sum(simd, piece, basis)
                    };
                    jets[which * (highest + 1) + order] = jet.store();
                }
            }
            let mut noise = f64x8::splat(simd, least_slope * self.reach);
            if spline.weights.is_some() {
                noise = noise * *largest_weight / jets[0][3].load(simd);
                quotient.apply(simd, jets);
            }
            // This is the gain only if there are slopes, and only then is it read.
            gains[last] = table[entries - 1].load(simd);
            let jets = Jets {
                simd,
                axes: job.axes,
                dimension: job.dimension,
                orders,
                values: jets,
                anchors: &origin,
            };
            jets.write_derivative(wanted.orders, columns);
            let mut doubtful = 0;
            if wanted.has_geometry() {
                doubtful = jets.write_geometry(wanted, gains, noise, columns);
            } else {
                for axis in (0..job.axes).filter(|&axis| wanted.orders[axis] > 0) {
                    let least = noise * gains[axis];
                    doubtful |=
                        !jets.dot(FIRST[axis], FIRST[axis]).simd_gt(least * least).to_bitmask();
                }
            }
            // Lanes beyond a group are spare, and the next group overwrites them.
            let start = group.columns.start;
            store_columns(simd, columns, job.columns, &mut out[start * job.columns..]);
            if doubtful as u8 != 0 {
                self.doubtful
                    .extend(group.columns.clone().filter(|c| doubtful >> (c - start) & 1 == 1));
            }
        }
    }
}
