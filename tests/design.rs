//! Design matrices against closed forms and the reference evaluator.

mod common;

use common::{Random, assert_close};
use deboor::{Batch, BatchError, Curve, Knots, Outside, Side, Spline, SplineError, design};

fn matrix<const N: usize>(splines: &[Spline<N>], batch: &Batch<'_, N>) -> (Vec<usize>, Vec<f64>) {
    let count = batch.shape(splines).unwrap()[0] * design::row_length(splines);
    let (mut columns, mut entries) = (vec![0; count], vec![f64::NAN; count]);
    design::matrix(splines, batch, &mut columns, &mut entries).unwrap();
    (columns, entries)
}

/// The matrix times the control points is the reference, and the transposed product is its own.
fn check<const N: usize>(random: &mut Random, degrees: [usize; N], orders: [usize; N]) {
    for rational in [false, true] {
        let spline = random.spline(degrees, degrees.map(|degree| degree + 4), 2, rational);
        let parameters = random.parameters(&spline, 40);
        let batch = Batch::points(&parameters).derivative(orders);
        let (columns, entries) = matrix(spline.as_ref(), &batch);
        let bound = 1e-12 * entries.iter().fold(1.0, |largest, entry| entry.abs().max(largest));
        let values = random.values(2 * parameters.len(), -1.0, 1.0);
        let mut products = vec![0.0; values.len()];
        let mut transposed = vec![1.0; spline.coordinates().len()];
        for (index, (column, entry)) in columns.iter().zip(&entries).enumerate() {
            let row = index / design::row_length(&spline);
            for c in 0..2 {
                products[2 * row + c] += entry * spline.coordinates()[2 * column + c];
                transposed[2 * column + c] += entry * values[2 * row + c];
            }
        }
        let expected = parameters.iter().flat_map(|&at| spline.derivative(at, orders).unwrap());
        assert_close(&products, &expected.collect::<Vec<_>>(), bound);

        let mut sums = vec![1.0; transposed.len()];
        design::add_transposed(&spline, &batch, &values, &mut sums).unwrap();
        assert_close(&sums, &transposed, bound);
    }
}

#[test]
fn the_matrix_times_the_control_points_is_the_spline() {
    let random = &mut Random(1);
    for order in 0..4 {
        (1..6).for_each(|degree| check(random, [degree], [order]));
        check(random, [3, 2], [order, 1]);
        check(random, [1, 4], [0, order]);
        check(random, [2, 1, 3], [1, order / 2, order % 2]);
    }
}

#[test]
fn splines_take_columns_in_turn_and_short_rows_are_filled_up() {
    let curves = [Curve::bezier(&[0.0; 3]).unwrap(), Curve::bezier(&[0.0; 2]).unwrap()];
    let (square, line) = ([0.25, 0.5, 0.25], [0.5, 0.5, 0.0]);
    assert_eq!(
        matrix(&curves, &Batch::points(&[0.5])),
        (vec![0, 1, 2, 3, 4, 4], [square, line].concat())
    );
    assert_eq!(matrix(&curves, &Batch::indexed(&[1], &[0.5])), (vec![3, 4, 4], line.to_vec()));
}

#[test]
fn sides_and_rules_for_the_outside_hold() {
    let hat = [Curve::new(Knots::open_uniform(1, 3).unwrap(), &[0.0; 3]).unwrap()];
    let at_knot = Batch::points(&[1.0]).derivative(1);
    assert_eq!(matrix(&hat, &at_knot).0, [1, 2]);
    assert_eq!(matrix(&hat, &at_knot.side(Side::Left)).0, [0, 1]);

    let beyond = Batch::points(&[2.5]);
    assert_eq!(matrix(&hat, &beyond.outside(Outside::Extend)), (vec![1, 2], vec![-0.5, 1.5]));
    assert_eq!(matrix(&hat, &beyond.outside(Outside::Wrap)), (vec![0, 1], vec![0.5, 0.5]));
    assert_eq!(matrix(&hat, &beyond.outside(Outside::Nan)).1, [0.0; 2]);
    let mut sums = [0.0; 3];
    design::add_transposed(&hat, &beyond.outside(Outside::Nan), &[f64::NAN], &mut sums).unwrap();
    assert_eq!(sums, [0.0; 3]);
    let error = design::add_transposed(&hat, &beyond, &[1.0], &mut sums);
    assert!(matches!(error, Err(BatchError::OutsideDomain { row: 0, .. })));
}

#[test]
fn slices_of_the_wrong_length_are_errors() {
    let (line, batch) = (Curve::line(0.0, 1.0).unwrap(), Batch::grid(3));
    let error = design::matrix(&line, &batch, &mut [0; 6], &mut [0.0; 5]);
    assert_eq!(error, Err(BatchError::WrongOutput { rows: 3, columns: 2, found: 5 }));
    let error = design::add_transposed(&line, &batch, &[0.0; 3], &mut [0.0; 3]);
    assert!(matches!(error, Err(BatchError::Spline(SplineError::WrongCount { expected: 2, .. }))));
}

#[test]
fn a_long_transposed_product_is_the_same_at_every_thread_count() {
    let (line, rows) = (Curve::line(0.0, 1.0).unwrap(), 100_001);
    let values = Random(2).values(rows, -1.0, 1.0);
    let [one, three] = [1, 3].map(|threads| {
        let (pool, mut sums) = (rayon::ThreadPoolBuilder::new().num_threads(threads), [0.0; 2]);
        let add = || design::add_transposed(&line, &Batch::grid(rows), &values, &mut sums);
        pool.build().unwrap().install(add).unwrap();
        sums
    });
    assert_eq!(one, three);
    let at_end: f64 = values.iter().zip(0..).map(|(value, i)| value * f64::from(i) / 1e5).sum();
    assert_close(&one, &[values.iter().sum::<f64>() - at_end, at_end], 1e-9);
}
