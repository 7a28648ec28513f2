//! The instruction sets that this processor has but would not choose.

use fearless_simd::Level;

use super::{Cache, Work};
use crate::{Batch, Knots, Packed, Spline};

fn levels() -> Vec<Level> {
    let best = Level::new();
    let mut levels = vec![best];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        levels.extend(best.as_avx2().map(Level::Avx2));
        levels.extend(best.as_sse2().map(Level::Sse2));
    }
    levels.dedup_by_key(|level| std::mem::discriminant(&*level));
    levels
}

fn check<const N: usize>(degree: usize, size: usize) {
    let knots: [Knots; N] = std::array::from_fn(|_| Knots::open_uniform(degree, 9).unwrap());
    let wave = |count: usize| (0..count).map(|i| (i as f64 * 12.9).sin()).collect::<Vec<_>>();
    let count = 9usize.pow(N as u32);
    let weights: Vec<f64> = wave(count).iter().map(|x| x + 2.0).collect();
    let spline = Spline::from_coordinates(knots, 3, wave(3 * count)).unwrap();
    let spline = spline.with_weights(weights).unwrap();
    let at = |row: usize| -> [f64; N] {
        let index = |axis: usize| row / size.pow((N - 1 - axis) as u32) % size;
        std::array::from_fn(|axis| spline.knots()[axis].grid_parameter(index(axis), size))
    };
    let rows = size.pow(N as u32);
    let sorted: Vec<[f64; N]> = (0..rows).map(at).collect();
    let shuffled: Vec<[f64; N]> = (0..rows).map(|row| at(row * 7919 % rows)).collect();
    let first_axis = std::array::from_fn(|axis| usize::from(axis == 0));
    for (batch, parameters, orders) in [
        (Batch::grid([size; N]), &sorted, [0; N]),
        (Batch::points(&shuffled), &shuffled, [0; N]),
        (Batch::points(&shuffled), &shuffled, first_axis),
    ] {
        let (batch, splines) = (batch.derivative(orders), spline.as_ref());
        for (level, cache) in
            levels().into_iter().flat_map(|l| [(l, Cache::lasting(1)), (l, Cache::default())])
        {
            let work = Work { job: batch.job(&splines).unwrap(), cache: &cache, level };
            let mut found = vec![[0.0; 3]; rows];
            work.run(Packed(&mut found).scalars()).unwrap();
            for (found, &at) in found.iter().zip(parameters) {
                for (a, b) in found.iter().zip(spline.derivative(at, orders).unwrap()) {
                    assert!((a - b).abs() < 1e-13, "{level:?} at {at:?}: {a} is not {b}");
                }
            }
        }
    }
}

#[test]
fn every_instruction_set_matches_the_reference() {
    for degree in [1, 3, 5] {
        check::<1>(degree, 601);
        check::<2>(degree, 23);
        check::<3>(degree, 7);
    }
}

#[test]
#[cfg(target_arch = "aarch64")]
fn arm_runs_the_kernels_with_neon() {
    use fearless_simd::Simd;

    let in_kernel = super::lanes::vectorized!(crate::simd::best(), simd => simd.level());
    assert!(matches!((in_kernel, &levels()[..]), (Level::Neon(_), [Level::Neon(_)])));
    assert_eq!(super::instruction_set(), "NEON");
}
