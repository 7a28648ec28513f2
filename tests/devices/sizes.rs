//! Work that is large enough for what only a full card does: several turns, strips, steps and staging.

use deboor::gpu::Evaluator;
use deboor::{Batch, Curve, Knots, Outside, Spline, Volume, wgpu};

use crate::common::Random;
use crate::paths::{
    self, Path, adapters, buffer, compare, context_with, contexts, grid, reference,
};

/// The CPU's rows, which tests/paths_agree.rs holds to the reference.
#[track_caller]
fn check<const N: usize>(splines: &[Spline<N>], batch: Batch<'_, N>, order: usize) {
    let expected = Path::CpuOnce.evaluate(splines, &batch).unwrap();
    for path in Path::all().into_iter().filter(|path| path.is_gpu()) {
        path.check(splines, &batch, &expected, path.bounds(3)[order]);
    }
}

#[test]
fn a_fine_grid_on_a_curve_keeps_the_bounds_between_its_exact_sites() {
    let _turn = paths::take_turn();
    let mut random = Random(1);
    let heavy = random.spline([3], [9], 2, false);
    let weights = random.values(9, -4.0, 4.0).into_iter().map(|e| 10f64.powf(e));
    let heavy = heavy.with_weights(Vec::from_iter(weights)).unwrap();
    let far = random.spline([3], [40], 2, false).reparametrize(0, [1e12, 1e12 + 3.0]).unwrap();
    for curve in [random.spline([3], [40], 2, false), heavy, far] {
        check(curve.as_ref(), Batch::grid(1_100_003), 0);
    }
    // On a staircase, a row on the wrong side of a knot is off by a whole step.
    let steps = Curve::new(Knots::uniform(0, 8).unwrap(), &random.values(8, -1.0, 1.0)).unwrap();
    check(steps.as_ref(), Batch::grid((1 << 20) + 1), 0);
}

#[test]
fn strips_pass_knots_in_any_order() {
    let _turn = paths::take_turn();
    let mut random = Random(2);
    let surface = random.spline([3, 2], [300, 6], 3, true);
    check(surface.as_ref(), Batch::grid([1101, 997]), 0);
    check(surface.as_ref(), Batch::grid([1101, 997]).derivative([1, 0]), 1);

    let [[start, end], [low, high]] = surface.domain();
    let mut along_u = random.values(1500, start, end);
    along_u[..700].sort_by(f64::total_cmp);
    along_u[333] = f64::NAN;
    let along_v = random.values(700, low, high);
    check(surface.as_ref(), Batch::grid_at([&along_u, &along_v]).outside(Outside::Nan), 0);
    check(random.spline([1, 2, 3], [40, 5, 6], 4, false).as_ref(), Batch::grid([97, 83, 71]), 0);
}

#[test]
fn megabytes_of_parameters_go_up_in_several_chunks() {
    let _turn = paths::take_turn();
    let mut random = Random(3);
    let line = random.spline([1], [7], 1, false);
    let [[start, end]] = line.domain();
    check(line.as_ref(), Batch::points(&random.values(4_500_001, start, end)), 0);
}

#[test]
fn splines_with_the_same_knots_share_their_tables_beside_other_classes() {
    let _turn = paths::take_turn();
    let mut random = Random(4);
    let mut like = |model: &Curve| {
        let coordinates = random.values(model.coordinates().len(), -1.0, 1.0);
        Curve::from_coordinates(model.knots().clone(), 2, coordinates).unwrap()
    };
    let [cubic, line] = [3, 1].map(|degree| Random(5).spline([degree], [8], 2, false));
    let curves: Vec<Curve> = (0..70).map(|i| like(if i < 30 { &cubic } else { &line })).collect();
    check(&curves, Batch::grid(16), 0);
    check(&curves, Batch::grid_at([&[-9.0, 0.3, 4.0]]).outside(Outside::Wrap), 0);
    check(&curves, Batch::points(&[-9.0f32, 0.3, 4.0]).outside(Outside::Clamp).derivative(1), 1);
    check(&curves, Batch::indexed(&[69, 0, 30, 29], &[0.1; 4]).outside(Outside::Clamp), 0);
}

#[test]
fn a_field_of_256_cubed_fits_the_default_limits() {
    let _turn = paths::take_turn();
    let knots = [(); 3].map(|()| Knots::open_uniform(3, 258).unwrap());
    let field =
        Volume::from_coordinates(knots, 1, Random(6).values(258usize.pow(3), -1.0, 1.0)).unwrap();
    let expected = reference(&field, &grid(&field, [9; 3]), [0; 3]);
    for adapter in adapters() {
        let context = context_with(adapter, wgpu::Limits::downlevel_defaults()).unwrap();
        let (evaluator, mut found) = (Evaluator::new(&context, &field).unwrap(), [0.0; 729]);
        paths::evaluate_widened(&evaluator, &Batch::grid([9; 3]), &mut found).unwrap();
        compare(&found, &expected, 2e-6, &context.adapter_name());
    }
}

#[test]
fn resident_work_that_fits_a_binding_is_one_dispatch_after_any_table() {
    let _turn = paths::take_turn();
    let surface = Random(7).spline([1, 1], [3, 3], 1, false);
    for context in contexts() {
        let evaluator = Evaluator::new(context, &surface).unwrap();
        let rows = 3500 * 3500;
        let (at, out) = (buffer(context, &vec![0; 8 * rows]), buffer(context, &vec![0; 4 * rows]));
        let dispatches = |batch| evaluator.commands(&batch, &out).unwrap().dispatch_count();
        assert_eq!(dispatches(Batch::buffer(&at, rows).outside(Outside::Clamp)), 1);
        assert_eq!(dispatches(Batch::grid([3500, 3500])), 2);
    }
}
