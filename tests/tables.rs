//! Batches large enough for the CPU's tables keep the bounds, with derivatives too.

mod common;
mod paths;

use common::Random;
use deboor::glam::{DAffine3, DVec3};
use deboor::{Batch, BatchError, Curve, Knots, Outside, Spline, Surface};
use paths::{Path, grid, reference};

/// Every derivative up to the second in all.
fn check_derivatives<const N: usize>(spline: &Spline<N>, at: &[[f64; N]]) {
    let degree = spline.degrees().into_iter().max().unwrap();
    for index in 0..3usize.pow(N as u32) {
        let orders: [usize; N] = std::array::from_fn(|axis| index / 3usize.pow(axis as u32) % 3);
        if orders.iter().sum::<usize>() <= 2 {
            let expected = reference(spline, at, orders);
            for path in Path::CPU {
                let bound = path.bounds(degree)[index.min(1)];
                path.check(spline, &Batch::points(at).derivative(orders), &expected, bound);
            }
        }
    }
}

#[test]
fn every_degree_and_dimension_in_any_order() {
    let mut random = Random(21);
    for case in 0..24 {
        let (dimension, rational) = (1 + case % 3, case % 2 == 1);
        let curve = random.spline([case], [case + 5], dimension, rational);
        let mut at = random.parameters(&curve, 603);
        check_derivatives(&curve, &at);
        at.sort_by(|a, b| a[0].total_cmp(&b[0]));
        check_derivatives(&curve, &at);

        let degrees = [case % 6, case / 4 + case / 20 * 4];
        let surface = random.spline(degrees, degrees.map(|d| d + 3), dimension, rational);
        check_derivatives(&surface, &random.parameters(&surface, 301));
        let degrees = [case % 4, case / 3 % 4, 4 - case % 5];
        let volume = random.spline(degrees, degrees.map(|d| d + 2), dimension, rational);
        check_derivatives(&volume, &random.parameters(&volume, 139));
    }
}

#[test]
fn nets_on_both_sides_of_the_limit_for_bezier_form() {
    let mut random = Random(22);
    for size in [4, 34, 35, 70] {
        let knots = [(); 2].map(|()| Knots::open_uniform(3, size).unwrap());
        let surface =
            Surface::from_coordinates(knots, 3, random.values(3 * size * size, -1.0, 1.0));
        let surface = surface.unwrap().with_weights(random.values(size * size, 0.5, 2.0)).unwrap();
        check_derivatives(&surface, &random.parameters(&surface, 900));
    }
}

#[test]
fn short_spans_and_far_off_points_cost_no_accuracy() {
    let mut random = Random(23);
    // Knots that are inserted leave the derivatives as small as they were.
    let short =
        |[start, end]: [f64; 2]| [0.0, 1e-9, 2e-9, 1e-6].map(|s| start + (0.4 + s) * (end - start));
    for (offset, rational) in [(0.0, false), (0.0, true), (1e2, true), (1e4, false), (1e9, true)] {
        let moved = DAffine3::from_translation(DVec3::new(offset, -offset, 0.0));
        let curve: Curve = random.spline([3], [9], 3, rational);
        let inside = short(curve.domain()[0]);
        let curve = curve.insert_knots(0, &inside).unwrap().transform(moved).unwrap();
        let mut at = random.parameters(&curve, 400);
        at.extend(
            inside.windows(2).flat_map(|span| random.values(50, span[0], span[1])).map(|t| [t]),
        );
        let surface = curve.extrude(DVec3::Z).unwrap();
        let across: Vec<[f64; 2]> = at.iter().map(|&[u]| [u, 0.3]).collect();
        for path in Path::CPU {
            let bound = path.bounds(3)[1];
            path.check(
                &curve,
                &Batch::points(&at).derivative(1),
                &reference(&curve, &at, [1]),
                bound,
            );
            let slopes = reference(&surface, &across, [1, 0]);
            path.check(&surface, &Batch::points(&across).derivative([1, 0]), &slopes, bound);
        }
    }
}

#[test]
fn a_sphere_has_its_normal_and_curvature_at_the_poles_too_wherever_it_lies() {
    for center in [DVec3::ZERO, DVec3::new(300.0, -70.0, 0.0)] {
        let sphere =
            Surface::sphere(2.0).unwrap().transform(DAffine3::from_translation(center)).unwrap();
        let at = grid(&sphere, [23, 19]);
        let exact = |&at: &[f64; 2]| {
            let point: DVec3 = sphere.point_as(at).unwrap();
            [&point.to_array()[..], &((point - center) / 2.0).to_array(), &[0.25, -0.5]].concat()
        };
        let expected: Vec<f64> = at.iter().flat_map(exact).collect();
        for path in [Path::CpuOnce, Path::CpuPrepared] {
            path.check(&sphere, &Batch::points(&at).normals().curvature(), &expected, 1e-11);
        }
    }
}

#[test]
fn a_circle_has_its_tangent_and_curvature_in_runs_and_scattered() {
    let circle = Curve::circle(deboor::glam::DVec2::ZERO, 4.0).unwrap();
    let sorted = grid(&circle, [1001]);
    let shuffled: Vec<[f64; 1]> = (0..1001).map(|row| sorted[row * 379 % 1001]).collect();
    for at in [sorted, shuffled] {
        let exact = |&[t]: &[f64; 1]| {
            let [x, y]: [f64; 2] = circle.point_as(t).unwrap();
            [x, y, -y / 4.0, x / 4.0, 0.25]
        };
        let expected: Vec<f64> = at.iter().flat_map(exact).collect();
        for path in [Path::CpuOnce, Path::CpuPrepared] {
            path.check(&circle, &Batch::points(&at).tangents().curvature(), &expected, 1e-13);
        }
    }
}

#[test]
fn an_indexed_batch_may_have_long_runs_and_splines_of_any_size() {
    let mut random = Random(24);
    let surfaces: Vec<Surface> =
        [4, 30, 6].map(|size| random.spline([3, 3], [size; 2], 3, size > 4)).into();
    let index = |row: usize| if row < 3000 { row / 1000 } else { row * row % 7 % 3 } as u32;
    let indices: Vec<u32> = (0..4000).map(index).collect();
    let at: Vec<[f64; 2]> =
        indices.iter().map(|&i| random.parameters(&surfaces[i as usize], 9)[8]).collect();
    for orders in [[0, 0], [0, 1]] {
        let rows = indices
            .iter()
            .zip(&at)
            .flat_map(|(&i, &at)| surfaces[i as usize].derivative(at, orders).unwrap());
        let expected: Vec<f64> = rows.collect();
        for path in Path::CPU {
            let bound = path.bounds(3)[orders[1]];
            path.check(
                &surfaces,
                &Batch::indexed(&indices, &at).derivative(orders),
                &expected,
                bound,
            );
        }
    }
}

/// Positions, and the first two derivatives along each axis.
fn check_indexed<const N: usize>(splines: &[Spline<N>], indices: &[u32], at: &[[f64; N]]) {
    for (along, order) in (0..N).flat_map(|axis| [(axis, 1), (axis, 2)]).chain([(0, 0)]) {
        let orders = std::array::from_fn(|axis| if axis == along { order } else { 0 });
        let row = |(&index, &at): (&u32, &[f64; N])| {
            splines[index as usize].derivative(at, orders).unwrap()
        };
        let expected: Vec<f64> = indices.iter().zip(at).flat_map(row).collect();
        let batch = Batch::indexed(indices, at).derivative(orders);
        for path in Path::CPU {
            path.check(splines, &batch, &expected, path.bounds(3)[order.min(1)]);
        }
    }
}

/// Rows in random order, then a long run on one spline. Many are on knots and at the ends.
fn indexed_sites<const N: usize>(
    random: &mut Random,
    splines: &[Spline<N>],
) -> (Vec<u32>, Vec<[f64; N]>) {
    let index = |row: usize| if row < 1500 { random.below(splines.len()) as u32 } else { 1 };
    let indices: Vec<u32> = (0..2053).map(index).collect();
    let site =
        |(row, &index): (usize, &u32)| random.parameters(&splines[index as usize], 7)[row % 7];
    let at = indices.iter().enumerate().map(site).collect();
    (indices, at)
}

fn check_stack<const N: usize>(random: &mut Random, like: Spline<N>) {
    let vary = |index: usize| {
        // Every fifth has collapsed, so that its rows are doubtful.
        let reach = if index.is_multiple_of(5) { 1e-9 } else { 1.0 };
        let coordinates = random.values(like.coordinates().len(), 1.0 - reach, 1.0 + reach);
        let spline = Spline::from_coordinates(like.knots().clone(), 3, coordinates).unwrap();
        match like.weights() {
            Some(_) => spline.with_weights(random.values(like.point_count(), 0.5, 2.0)).unwrap(),
            None => spline,
        }
    };
    let splines: Vec<Spline<N>> = (0..13).map(vary).collect();
    let at = random.parameters(&like, 1003);
    let indices: Vec<u32> = at.iter().map(|_| random.below(13) as u32).collect();
    check_indexed(&splines, &indices, &at);
    for order in 0..3 {
        let orders = std::array::from_fn(|axis| if axis == N - 1 { order } else { 0 });
        let mut few = at[..71].to_vec();
        few[..50].sort_by(|a, b| a[0].total_cmp(&b[0]));
        let expected: Vec<f64> =
            splines.iter().flat_map(|spline| reference(spline, &few, orders)).collect();
        for path in Path::CPU {
            path.check(
                &splines,
                &Batch::points(&few).derivative(orders),
                &expected,
                path.bounds(3)[order.min(1)],
            );
        }
    }
}

#[test]
fn splines_with_the_same_knots_share_their_tables() {
    let random = &mut Random(25);
    for rational in [false, true] {
        let curve = random.spline([3], [7], 3, rational);
        let surface = random.spline([3, 2], [4, 6], 3, rational);
        let volume = random.spline([1, 2, 3], [3, 3, 5], 3, rational);
        check_stack(random, curve);
        check_stack(random, surface);
        check_stack(random, volume);
    }
}

#[test]
fn splines_of_one_size_may_each_have_their_own_knots() {
    fn check<const N: usize>(random: &mut Random, make: impl Fn(&mut Random) -> Spline<N>) {
        let splines: Vec<Spline<N>> = (0..13).map(|_| make(random)).collect();
        let (indices, at) = indexed_sites(random, &splines);
        check_indexed(&splines, &indices, &at);
    }
    let random = &mut Random(26);
    for rational in [false, true] {
        check(random, |random| random.spline([0], [3], 2, rational));
        check(random, |random| random.spline([3], [11], 3, rational));
        check(random, |random| random.spline([3, 2], [4, 9], 3, rational));
        check(random, |random| random.spline([1, 2, 5], [3, 3, 6], 3, rational));
    }
    check(random, |random| random.spline([3], [11], 3, true).extrude(DVec3::Z).unwrap());
    check(random, |random| {
        let weights = random.values(36, 0.0, 6.0).into_iter().map(|power| 10f64.powf(power));
        random.spline([2, 3], [9, 4], 3, false).with_weights(Vec::from_iter(weights)).unwrap()
    });
}

#[test]
fn each_row_keeps_to_the_domain_of_its_own_patch() {
    let random = &mut Random(27);
    let surface = random.spline([3, 3], [7, 6], 3, true);
    let patches = surface.bezier_pieces();
    let (indices, mut at) = indexed_sites(random, &patches);
    let [_, [_, end]] = patches[indices[700] as usize].domain();
    at[700][1] = end;
    let mut expected = reference(&surface, &at, [0; 2]);
    at[700][1] = end.next_up();
    let batch = Batch::indexed(&indices, &at);
    let error = Path::CpuOnce.evaluate(&patches, &batch).unwrap_err();
    assert!(matches!(error, BatchError::OutsideDomain { row: 700, axis: 1, .. }), "{error}");
    Path::CpuOnce.check(&patches, &batch.outside(Outside::Clamp), &expected, 1e-13);
    expected[3 * 700..][..3].fill(f64::NAN);
    Path::CpuOnce.check(&patches, &batch.outside(Outside::Nan), &expected, 1e-13);
}

#[test]
fn shared_tables_follow_a_control_point_that_moves() {
    let line = Curve::bezier(&[DVec3::ZERO, DVec3::X]).unwrap();
    let mut evaluator = deboor::cpu::Evaluator::new(&[line.clone(), line]);
    let (indices, at, mut out) = ([0, 1].repeat(200), [0.5; 400], [DVec3::ZERO; 400]);
    evaluator.evaluate(&Batch::indexed(&indices, &at), &mut out).unwrap();
    evaluator.set_control_points(1, 1, &[DVec3::Y]).unwrap();
    evaluator.evaluate(&Batch::indexed(&indices, &at), &mut out).unwrap();
    assert_eq!(out[..], [DVec3::X / 2.0, DVec3::Y / 2.0].repeat(200));
}
