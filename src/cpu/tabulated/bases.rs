//! The B-splines of a surface or volume at a block of rows: one vector holds four of them.

use fearless_simd::Level;

use super::axis::{Axis, Scratch, move_along_stack};
use crate::MAX_DEGREE;
use crate::cpu::lanes::{BLOCK, LANES, Lanes, prefetch_short, sized, vectorized};
use crate::prepare::{Quad, Tables};

/// What each axis gives to the rows of a block.
pub(super) struct Bases {
    /// For each axis and row, the B-splines by order of derivative, each padded to whole quads.
    pub values: [Vec<Quad>; 3],
    pub gains: [[f64; BLOCK]; 3],
    /// The index of each row's first control point. Rows that fill up a last group have one too.
    pub corners: [u32; BLOCK],
    along: [f64; BLOCK],
    spans: [u32; BLOCK],
}

impl Default for Bases {
    fn default() -> Self {
        Self {
            values: Default::default(),
            gains: [[0.0; BLOCK]; 3],
            corners: [0; BLOCK],
            along: [0.0; BLOCK],
            spans: [0; BLOCK],
        }
    }
}

impl Bases {
    /// Takes the axes in order.
    pub fn evaluate(
        &mut self,
        level: Level,
        tables: &Tables,
        (index, axis): (usize, Axis<'_>),
        parameters: &[f64],
        scratch: &mut Scratch,
    ) {
        let (degree, planes) = (axis.table.degree, axis.table.planes);
        let along = &mut self.along[..parameters.len() / tables.axes.len()];
        let values = sized(&mut self.values[index], BLOCK * planes);
        let (corners, stride) = (
            &mut self.corners[..along.len().next_multiple_of(LANES)],
            tables.net.strides[index] as u32,
        );
        vectorized!(level, simd => {
            match tables.axes.len() {
                2 => pick::<2>(parameters, index, along),
                _ => pick::<3>(parameters, index, along),
            }
            scratch.locate(simd, axis, along);
            if index == 0 {
                corners.fill(0);
            }
            if tables.is_bezier {
                let rows = corners.iter_mut().zip(&scratch.pieces);
                rows.for_each(|(corner, piece)| *corner += piece * (degree as u32 + 1) * stride);
                let length = along.len().next_multiple_of(LANES) * planes;
                let out = bytemuck::cast_slice_mut(&mut values[..length]);
                return match degree {
                    3 => scratch.bernstein_rows(simd, axis, 3, &mut [Lanes::default(); 4], out),
                    2 => scratch.bernstein_rows(simd, axis, 2, &mut [Lanes::default(); 4], out),
                    _ => {
                        let columns = &mut [Lanes::default(); MAX_DEGREE + 4][..4 * planes];
                        scratch.bernstein_rows(simd, axis, degree, columns, out)
                    }
                };
            }
            let spans = &mut self.spans[..corners.len()];
            scratch.gather(axis.locator.spans(), spans);
            for (corner, span) in corners.iter_mut().zip(spans) {
                *corner += (*span - degree as u32) * stride;
            }
            if !axis.table.gains.is_empty() {
                scratch.gather(&axis.table.gains, &mut self.gains[index][..corners.len()]);
            }
            scratch.planes(simd, axis, along, values);
        });
    }

    /// Moves each row to its own spline of a stack, and asks for its points so that the cache misses
    /// overlap.
    pub fn move_to_splines(&mut self, level: Level, tables: &Tables, indices: &[u32], rows: usize) {
        vectorized!(level, simd => {
            move_along_stack(&mut self.corners[..rows], indices, tables.stride);
            let steps = tables.axes.iter().zip(tables.net.strides);
            let last: usize = steps.map(|(table, stride)| table.degree * stride).sum();
            for &corner in &self.corners[..indices.len()] {
                let piece = &tables.net.points[corner as usize..][..=last];
                prefetch_short(simd, bytemuck::cast_slice(piece));
            }
        });
    }
}

#[cfg_attr(optimized, inline(always))]
fn pick<const N: usize>(parameters: &[f64], axis: usize, along: &mut [f64]) {
    let rows = along.iter_mut().zip(parameters.as_chunks::<N>().0);
    // A constant axis lets the loop become vector code.
    match axis {
        0 => rows.for_each(|(t, at)| *t = at[0]),
        1 => rows.for_each(|(t, at)| *t = at[1]),
        _ => rows.for_each(|(t, at)| *t = at[N - 1]),
    }
}
