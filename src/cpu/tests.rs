//! The instruction sets that this processor has but would not choose.

use fearless_simd::Level;
use glam::DVec3;

use super::{Cache, Work};
use crate::{Batch, Knots, Packed, Spline, Surface};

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

/// With tables, and without.
fn levels_and_caches() -> impl Iterator<Item = (Level, Cache)> {
    levels().into_iter().flat_map(|level| [(level, Cache::lasting(1)), (level, Cache::default())])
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
        for (level, cache) in levels_and_caches() {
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

/// A sphere has its poles on the grid, and they must be told from regular rows at any scale.
#[test]
fn every_instruction_set_finds_the_normals_and_curvature_of_a_sphere() {
    for radius in [1e-90, 1e-75, 1.0, 1e75, 1e90] {
        let sphere = Surface::sphere(radius).unwrap();
        let (splines, [u, v]) = (sphere.as_ref(), sphere.knots());
        let sites =
            (0..21 * 19).map(|i| [u.grid_parameter(i / 19, 21), v.grid_parameter(i % 19, 19)]);
        let sites: Vec<[f64; 2]> = sites.collect();
        for batch in [Batch::grid([21, 19]), Batch::points(&sites)] {
            let batch = batch.normals().curvature();
            for (level, cache) in levels_and_caches() {
                let work = Work { job: batch.job(&splines).unwrap(), cache: &cache, level };
                let mut rows = vec![[0.0; 8]; sites.len()];
                work.run(Packed(&mut rows).scalars()).unwrap();
                for row in rows {
                    let (point, normal) = (DVec3::from_slice(&row), DVec3::from_slice(&row[3..]));
                    let curvatures = [row[6] * radius * radius, row[7].abs() * radius];
                    assert!(
                        normal.abs_diff_eq(point / radius, 1e-12)
                            && curvatures.iter().all(|curvature| (curvature - 1.0).abs() < 1e-9),
                        "{level:?} at radius {radius:e}: {row:?}"
                    );
                }
            }
        }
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
