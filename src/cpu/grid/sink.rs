//! Where the grid kernel puts a line's results: rows of numbers, or mesh vertices.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16};
use glam::DVec3;

use crate::cpu::lanes::{LANES, Points, prefetch_ahead, store_rows};
use crate::mesh::Vertex;
use crate::{Scalar, narrow};

pub trait Sink {
    const WANTS_NORMALS: bool;
    /// Whether points have three coordinates, which is worth more unrolled loops.
    const IS_IN_SPACE: bool;

    /// Stores eight columns from `column` on, or as many as the line has left.
    fn put<S: Simd>(&mut self, simd: S, column: usize, position: Points<S>, normal: Points<S>);

    /// Takes the derivative or the normal of a doubtful column from the end of a better row.
    fn replace(&mut self, column: usize, row: &[f64]);
}

/// Rows of `C` numbers: a position or a derivative, or with six a position and a normal.
pub struct RowSink<'a, T, const C: usize>(&'a mut [[T; C]]);

impl<'a, T, const C: usize> RowSink<'a, T, C> {
    pub fn new(line: &'a mut [T]) -> Self {
        Self(line.as_chunks_mut().0)
    }
}

impl<T: Scalar, const C: usize> Sink for RowSink<'_, T, C> {
    const WANTS_NORMALS: bool = C == 6;
    const IS_IN_SPACE: bool = C >= 3;

    #[cfg_attr(optimized, inline(always))]
    fn put<S: Simd>(&mut self, _: S, column: usize, position: Points<S>, normal: Points<S>) {
        let ([x, y, z, _], [a, b, c, _]) = (position.0, normal.0);
        store_rows(&[x, y, z, a, b, c], &mut self.0[column..]);
    }

    fn replace(&mut self, column: usize, row: &[f64]) {
        let values = self.0[column].iter_mut().zip(row).skip(C.saturating_sub(3));
        values.for_each(|(out, &value)| *out = narrow(value));
    }
}

pub struct VertexSink<'a> {
    pub vertices: &'a mut [Vertex],
    pub origin: DVec3,
    pub u: f32,
    /// By column, with room for a last vector to run over.
    pub v: &'a [f32],
}

impl Sink for VertexSink<'_> {
    const WANTS_NORMALS: bool = true;
    const IS_IN_SPACE: bool = true;

    #[cfg_attr(optimized, inline(always))]
    fn put<S: Simd>(&mut self, simd: S, column: usize, position: Points<S>, normal: Points<S>) {
        let ([x, y, z, _], [a, b, c, _]) = (position.0, normal.0);
        let uv = f32x8::splat(simd, self.u)
            .combine(f32x8::from_slice(simd, &self.v[column..column + LANES]));
        let mut matrix: [f32x16<S>; 4] = [
            (x - self.origin.x).narrow(y - self.origin.y),
            (z - self.origin.z).narrow(a),
            b.narrow(c),
            uv,
        ];
        // Three perfect shuffles transpose an 8 x 8 matrix.
        for _ in 0..3 {
            let ((a, b), (c, d)) =
                (matrix[0].interleave(matrix[2]), matrix[1].interleave(matrix[3]));
            matrix = [a, b, c, d];
        }
        let out: &mut [f32] = bytemuck::cast_slice_mut(&mut self.vertices[column..]);
        prefetch_ahead(simd, out, size_of::<[Vertex; LANES]>());
        match out.as_chunks_mut::<16>().0 {
            [a, b, c, d, ..] => {
                for (vector, out) in matrix.into_iter().zip([a, b, c, d]) {
                    vector.store_array(out);
                }
            }
            _ => store_last([*matrix[0], *matrix[1], *matrix[2], *matrix[3]], out),
        }
    }

    fn replace(&mut self, column: usize, row: &[f64]) {
        self.vertices[column].normal = DVec3::from_slice(&row[3..]).as_vec3();
    }
}

#[cold]
#[inline(never)]
fn store_last(vertices: [[f32; 16]; 4], out: &mut [f32]) {
    out.copy_from_slice(&vertices.as_flattened()[..out.len()]);
}
