//! Control points and weights of many splines at once, from the host and from a user's buffers.

use deboor::glam::{DAffine3, DVec3, Vec3A};
use deboor::gpu::{Context, Evaluator, GpuError, Options, Precision};
use deboor::{Batch, BatchError, Curve, Knots, Spline, SplineError, wgpu};

use crate::common::Random;
use crate::paths::{
    self, Path, adapters, buffer, compare, context_with, contexts, grid, reference,
};

const SITES: usize = 5;

/// The same knots with new points and, if the spline has them, new weights. All are exact in f32.
fn moved<const N: usize>(spline: &Spline<N>, random: &mut Random, offset: f64) -> Spline<N> {
    let mut values = |count, low, high| -> Vec<f64> {
        random.values(count, low, high).into_iter().map(|x| f64::from(x as f32)).collect()
    };
    let coordinates = values(spline.coordinates().len(), offset - 1.0, offset + 1.0);
    let moved = Spline::from_coordinates(spline.knots().clone(), spline.dimension(), coordinates);
    let heaviest = if spline.is_rational() { 2.0 } else { 0.5 };
    moved.unwrap().with_weights(values(spline.point_count(), 0.5, heaviest)).unwrap()
}

fn coordinates<const N: usize>(splines: &[Spline<N>]) -> Vec<f64> {
    splines.iter().flat_map(Spline::coordinates).copied().collect()
}

fn weights<const N: usize>(splines: &[Spline<N>]) -> Vec<f64> {
    let own = |it: &Spline<N>| it.weights().map_or(vec![1.0; it.point_count()], Vec::from);
    splines.iter().flat_map(own).collect()
}

fn narrow(values: &[f64]) -> Vec<f32> {
    values.iter().map(|&x| x as f32).collect()
}

#[track_caller]
fn assert_evaluates_as<const N: usize>(evaluator: &Evaluator<N>, splines: &[Spline<N>]) {
    let path = if evaluator.precision() == Precision::F32 { Path::CpuF32 } else { Path::CpuOnce };
    for (order, bound) in path.bounds(3).into_iter().enumerate() {
        let orders: [usize; N] = std::array::from_fn(|axis| if axis == 0 { order } else { 0 });
        let expected = splines.iter().flat_map(|it| reference(it, &grid(it, [SITES; N]), orders));
        let expected: Vec<f64> = expected.collect();
        let mut found = vec![0.0; expected.len()];
        let batch = Batch::grid([SITES; N]).derivative(orders);
        paths::evaluate_widened(evaluator, &batch, &mut found).unwrap();
        compare(&found, &expected, bound, &format!("order {order}"));
    }
}

fn take_from_buffers<const N: usize>(
    context: &Context,
    evaluator: &Evaluator<N>,
    splines: &[Spline<N>],
    with_weights: bool,
) {
    let upload = |values: Vec<f64>| match evaluator.precision() {
        Precision::F64 => buffer(context, bytemuck::cast_slice(&values)),
        _ => buffer(context, bytemuck::cast_slice(&narrow(&values))),
    };
    let (points, weights) = (upload(coordinates(splines)), upload(weights(splines)));
    let commands = evaluator.control_point_commands(&points, with_weights.then_some(&weights));
    let mut encoder = context.device().create_command_encoder(&Default::default());
    commands.unwrap().record(&mut encoder);
    context.queue().submit([encoder.finish()]);
}

fn check_every_way<const N: usize>(context: &Context, splines: &[Spline<N>], offset: f64) {
    let mut random = Random(1);
    let mut next = || Vec::from_iter(splines.iter().map(|it| moved(it, &mut random, offset)));
    for precision in [Precision::F32, Precision::F64].into_iter().filter(|&it| context.supports(it))
    {
        let options = Options::new().precision(precision).weights();
        let mut evaluator = Evaluator::with_options(context, &next(), options).unwrap();

        let mut wide = next();
        // Digits that only the rests can hold.
        wide.iter_mut().for_each(|it| {
            let finer = it.coordinates().iter().map(|x| x + 1e-5 * (1e3 * x).sin());
            let finer =
                Spline::from_coordinates(it.knots().clone(), it.dimension(), Vec::from_iter(finer));
            *it = finer.unwrap().with_weights(weights(it.as_ref())).unwrap();
        });
        evaluator.set_all_weights(&weights(&wide)).unwrap();
        evaluator.set_all_control_points(&coordinates(&wide)).unwrap();
        assert_evaluates_as(&evaluator, &wide);
        assert_eq!(evaluator.splines(), wide);

        let single = next();
        evaluator.set_all_control_points(&narrow(&coordinates(&single))).unwrap();
        evaluator.set_all_weights(&narrow(&weights(&single))).unwrap();
        assert_evaluates_as(&evaluator, &single);
        assert_eq!(evaluator.splines(), single);

        let resident = next();
        take_from_buffers(context, &evaluator, &resident, true);
        assert_evaluates_as(&evaluator, &resident);
    }
}

#[test]
fn points_and_weights_of_mixed_splines_move_in_every_way() {
    let _turn = paths::take_turn();
    let mut random = Random(2);
    let mut curves = |dimension| -> Vec<Curve> {
        (0..9).map(|i| random.spline([1 + i / 2 % 2], [4 + i % 3], dimension, i % 4 == 1)).collect()
    };
    let (numbers, in_space, wide) = (curves(1), curves(3), curves(5));
    for context in contexts() {
        check_every_way(context, &numbers, 0.0);
        check_every_way(context, &in_space, 1e4);
        check_every_way(context, &wide, 0.0);
    }
}

#[test]
fn a_buffer_may_be_larger_than_a_binding() {
    let _turn = paths::take_turn();
    let mut random = Random(3);
    let curves: Vec<Curve> =
        (0..300).map(|i| random.spline([1 + usize::from(i % 50 == 0)], [9], 3, false)).collect();
    let limits = wgpu::Limits {
        max_storage_buffer_binding_size: 20_000,
        max_compute_workgroups_per_dimension: 2,
        ..wgpu::Limits::downlevel_defaults()
    };
    let after: Vec<Curve> = curves.iter().map(|it| moved(it, &mut random, 0.0)).collect();
    for adapter in adapters() {
        let context = context_with(adapter, limits.clone()).unwrap();
        let evaluator = Evaluator::new(&context, &curves).unwrap();
        take_from_buffers(&context, &evaluator, &after, false);
        assert_evaluates_as(&evaluator, &after);
    }
}

#[test]
fn megabytes_of_strands_move_frame_after_frame_and_then_one_alone() {
    let _turn = paths::take_turn();
    let mut random = Random(4);
    let mut strands = vec![random.spline([3], [32], 3, false); 3000];
    for context in contexts() {
        let mut evaluator = Evaluator::new(context, &strands).unwrap();
        for _ in 0..3 {
            strands.iter_mut().for_each(|it| *it = moved(it, &mut random, 0.0));
            let points = narrow(&coordinates(&strands));
            let padded: Vec<Vec3A> = points.chunks(3).map(Vec3A::from_slice).collect();
            evaluator.set_all_control_points(&padded).unwrap();
            evaluator.set_all_control_points(points.as_chunks::<3>().0).unwrap();
            assert_evaluates_as(&evaluator, &strands);
        }
        strands[1500] = strands[1500].transform(DAffine3::from_translation(DVec3::X)).unwrap();
        let points = strands[1500].control_points_as::<DVec3>().unwrap();
        evaluator.set_control_points(1500, 0, &points).unwrap();
        assert_evaluates_as(&evaluator, &strands);
        assert!(evaluator.splines() == strands);
    }
}

#[test]
fn bad_points_and_weights_are_named_and_move_nothing() {
    let _turn = paths::take_turn();
    let line = Curve::new(Knots::bezier(1).unwrap(), &[[0.0, 1.0], [2.0, 3.0]]).unwrap();
    let lines = [line.clone(), line.with_weights([1.0, 2.0]).unwrap()];
    for context in contexts() {
        let mut evaluator = Evaluator::new(context, &lines).unwrap();
        let cause = |result: Result<(), GpuError>| match result {
            Err(GpuError::Batch(BatchError::Spline(error))) => error,
            other => panic!("{other:?}"),
        };
        let mut points = [[9.0f32; 2]; 4];
        let short = evaluator.set_all_control_points(&points[..3]);
        assert!(matches!(cause(short), SplineError::WrongCount { expected: 4, found: 3, .. }));
        let in_space = evaluator.set_all_control_points(&[DVec3::ZERO; 4]);
        assert!(matches!(cause(in_space), SplineError::WrongPointType { .. }));
        points[3][1] = f32::NAN;
        let not_a_number = evaluator.set_all_control_points(&points);
        assert!(matches!(cause(not_a_number), SplineError::InvalidPoint { index: 3, .. }));
        let huge = evaluator.set_all_control_points(&[1e35; 8]);
        assert_eq!(huge, Err(BatchError::BeyondF32 { value: 1e35 }.into()));
        let negative = evaluator.set_all_weights(&[1.0, 1.0, -1.0, 1.0]);
        assert_eq!(cause(negative), SplineError::InvalidWeight { index: 2, value: -1.0 });
        let no_room = evaluator.set_all_weights(&[1.0, 3.0, 1.0, 1.0]);
        assert!(matches!(no_room, Err(GpuError::Unsupported { .. })));

        let (small, roomy) = (buffer(context, &[0; 28]), buffer(context, &[0; 32]));
        let error =
            |points, weights| evaluator.control_point_commands(points, weights).unwrap_err();
        assert!(matches!(error(&small, None), GpuError::UnfitBuffer { needed: 32, .. }));
        assert!(matches!(error(&roomy, Some(&small)), GpuError::Unsupported { .. }));
        assert_evaluates_as(&evaluator, &lines);
        assert_eq!(evaluator.splines(), lines);
    }
}
