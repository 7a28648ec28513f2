//! A small bicubic surface as Bezier patches, which spares each point its B-splines.

use super::{BezierTable, Locator, Quad};

/// Four rows of four homogeneous points, each times its binomial coefficients, in pairs.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Patch(pub [[f64; 8]; 8]);

/// One for each pair of the locators' pieces, v varying fastest.
pub type Patches = Vec<Patch>;

/// `bases` and `net` are those of a bicubic surface's [`Tables`](super::Tables).
pub fn patches(
    locators: &[Locator],
    bases: &[BezierTable],
    net: &[Quad],
    stride: usize,
) -> Patches {
    let pieces = |axis: usize| {
        let firsts = locators[axis].spans().iter().map(|&span| span as usize - 3);
        firsts.zip(bases[axis].coefficients.as_chunks::<4>().0)
    };
    let blend = |shares: &Quad, points: [Quad; 4]| {
        Quad(std::array::from_fn(|c| (0..4).map(|k| shares[k] * points[k][c]).sum()))
    };
    let mut patches = Vec::with_capacity(locators[0].spans().len() * locators[1].spans().len());
    for (first, along_u) in pieces(0) {
        let column = |j: usize| std::array::from_fn(|i| net[(first + i) * stride + j]);
        let strip: Vec<[Quad; 4]> = (0..stride)
            .map(|j| along_u.each_ref().map(|shares| blend(shares, column(j))))
            .collect();
        patches.extend(pieces(1).map(|(first, along_v)| {
            let row = |i: usize| {
                along_v
                    .each_ref()
                    .map(|shares| blend(shares, std::array::from_fn(|j| strip[first + j][i])))
            };
            Patch(bytemuck::cast([0, 1, 2, 3].map(row)))
        }));
    }
    patches
}
