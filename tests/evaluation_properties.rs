//! What every spline satisfies, on seeded random ones.

mod common;

use common::{Random, assert_close};
use deboor::{Batch, Curve, Knots, MAX_DEGREE, Side, Spline, cpu};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// The definition of a B-spline, by recursion, for `t` short of the domain's end.
fn b_spline(knots: &[f64], t: f64) -> f64 {
    let last = knots.len() - 1;
    if last == 1 {
        return f64::from(knots[0] <= t && t < knots[1]);
    }
    let ratio = |a: f64, b: f64| if b == 0.0 { 0.0 } else { a / b };
    ratio(t - knots[0], knots[last - 1] - knots[0]) * b_spline(&knots[..last], t)
        + ratio(knots[last] - t, knots[last] - knots[1]) * b_spline(&knots[1..], t)
}

/// The points by the reference and by the batch kernels.
fn both_ways<const N: usize>(spline: &Spline<N>, at: &[[f64; N]]) -> [Vec<f64>; 2] {
    let mut batch = vec![0.0; at.len() * spline.dimension()];
    cpu::Evaluator::new(spline).evaluate(&Batch::points(at), &mut batch).unwrap();
    [at.iter().flat_map(|&at| spline.point(at).unwrap()).collect(), batch]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_basis_is_the_recursive_definition(seed: u64, degree in 0..8usize) {
        let mut random = Random(seed);
        let knots = random.knots(degree, 2 * degree + 4);
        let [start, end] = knots.domain();
        for t in random.values(8, start, end).into_iter().chain(knots.breaks().filter(|&t| t < end)) {
            let basis = knots.basis(t).unwrap();
            let defined = knots.values()[basis.first()..].windows(degree + 2).map(|knots| b_spline(knots, t));
            assert_close(basis.values(), &defined.take(degree + 1).collect::<Vec<_>>(), 1e-14);
        }
    }

    #[test]
    fn the_basis_is_a_partition_of_unity(seed: u64, degree in 0..=MAX_DEGREE) {
        let mut random = Random(seed);
        let curve = random.spline([degree], [2 * degree + 4], 1, false);
        for [t] in random.parameters(&curve, 20) {
            let basis = curve.knots()[0].basis(t).unwrap();
            prop_assert!(basis.values().iter().all(|&value| value >= 0.0));
            assert_close(&[basis.values().iter().sum()], &[1.0], 1e-14);
            let slopes = curve.knots()[0].basis_derivative(t, 1, Side::Left).unwrap();
            assert_close(&[slopes.values().iter().sum()], &[0.0], 1e-12);
        }
    }

    #[test]
    fn a_point_lies_in_the_hull_of_its_span(seed: u64, degree in 0..=MAX_DEGREE, rational: bool) {
        let mut random = Random(seed);
        let curve = random.spline([degree], [degree + 9], 3, rational);
        let (at, direction) = (random.parameters(&curve, 20), random.values(3, -1.0, 1.0));
        let along = |point: &[f64]| point.iter().zip(&direction).map(|(a, b)| a * b).sum::<f64>();
        for points in both_ways(&curve, &at) {
            for (point, &[t]) in points.chunks(3).zip(&at) {
                let first = curve.knots()[0].basis(t).unwrap().first();
                let hull = curve.control_points().skip(first).take(degree + 1).map(along);
                prop_assert!(along(point) <= hull.fold(f64::MIN, f64::max) + 1e-14);
            }
        }
    }

    #[test]
    fn evaluation_commutes_with_affine_maps(seed: u64, p in 0..6usize, q in 0..6usize, rational: bool) {
        let mut random = Random(seed);
        let surface = random.spline([p, q], [p + 3, q + 4], 2, rational);
        let m = random.values(6, -2.0, 2.0);
        let map = |points: &[f64]| -> Vec<f64> {
            points.chunks(2).flat_map(|p| [m[0] * p[0] + m[1] * p[1] + m[2], m[3] * p[0] + m[4] * p[1] + m[5]]).collect()
        };
        let mut mapped = surface.clone();
        mapped.set_control_points(0, map(surface.coordinates()).as_chunks::<2>().0).unwrap();
        let at = random.parameters(&surface, 20);
        for (before, after) in both_ways(&surface, &at).iter().zip(both_ways(&mapped, &at)) {
            assert_close(&after, &map(before), 1e-13);
        }
    }

    #[test]
    fn a_control_point_acts_only_on_its_support(seed: u64, degree in 0..8usize, rational: bool) {
        let mut random = Random(seed);
        let curve = random.spline([degree], [3 * degree + 6], 1, rational);
        let (index, mut moved) = (random.below(curve.point_count()), curve.clone());
        moved.set_control_points(index, &[9.0]).unwrap();
        let support = &curve.knots()[0].values()[index..=index + degree + 1];
        let at = random.parameters(&curve, 60);
        for (before, after) in both_ways(&curve, &at).iter().zip(both_ways(&moved, &at)) {
            for ((before, after), [t]) in before.iter().zip(after).zip(&at) {
                let is_reached = (support[0]..=support[degree + 1]).contains(t);
                prop_assert!(if is_reached { after >= before - 1e-14 } else { after == *before }, "at {t}");
            }
        }
    }

    #[test]
    fn knot_averages_reproduce_the_parameter(seed: u64, degree in 1..=MAX_DEGREE) {
        let mut random = Random(seed);
        let knots: Knots = random.knots(degree, degree + 12);
        let averages = knots.short_values().windows(degree).map(|w| w.iter().sum::<f64>() / degree as f64);
        let line = Curve::new(knots.clone(), &averages.collect::<Vec<_>>()).unwrap();
        let at = random.parameters(&line, 20);
        for points in both_ways(&line, &at) {
            assert_close(&points, at.as_flattened(), 1e-13);
        }
        assert_close(&line.derivative(at[5], 1).unwrap(), &[1.0], 1e-11);
    }

    #[test]
    fn a_derivative_is_the_slope_of_the_one_below(seed: u64, a in 0..3usize, b in 0..3usize, rational: bool) {
        let mut random = Random(seed);
        let surface = random.spline([3, 2], [4, 3], 2, rational);
        let [u, v] = surface.domain().map(|[start, end]| start + (end - start) * random.uniform(0.1, 0.9));
        let step = 1e-6 * (surface.domain()[0][1] - surface.domain()[0][0]);
        let [below, above] = [-step, step].map(|step| surface.derivative([u + step, v], [a, b]).unwrap());
        let slope: Vec<f64> = below.iter().zip(&above).map(|(below, above)| (above - below) / (2.0 * step)).collect();
        let size = slope[0].hypot(slope[1]) + below[0].hypot(below[1]) * 1e-6 / step;
        assert_close(&surface.derivative([u, v], [a + 1, b]).unwrap(), &slope, 1e-6 * size);
    }
}
