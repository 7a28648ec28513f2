//! Shaders locate every kind of parameter, as exactly as the host would.

use deboor::gpu::{Evaluator, Precision};
use deboor::{Batch, BatchError, Curve, Knots, Outside, Side, Surface};

use crate::common::Random;
use crate::paths::{self, Path, buffer, compare, contexts, grid, reference};

/// A curve of degree 0 whose value is the index of its span.
fn staircase(knots: Vec<f64>) -> Curve {
    let steps: Vec<f64> = (1..knots.len()).map(|step| step as f64).collect();
    Curve::new(Knots::new(0, knots).unwrap(), &steps).unwrap()
}

/// Steps that are one unit in the last place wide, on both sides of each parameter.
fn staircase_around([start, end]: [f64; 2], parameters: &[f64]) -> Curve {
    let around = parameters.iter().flat_map(|&t| [t.next_down(), t, t.next_up()]);
    let inside = around.filter(|t| t.abs() > 1e-9 && start < *t && *t < end);
    let mut knots: Vec<f64> = inside.chain([start, end]).collect();
    knots.sort_by(f64::total_cmp);
    knots.dedup();
    staircase(knots)
}

#[test]
fn even_grids_are_at_the_hosts_parameters_to_the_last_bit() {
    let _turn = paths::take_turn();
    let mut random = Random(1);
    for case in 0..60 {
        let start = [0.0, -1.0, 1e5, -3e-4, 1e12][case % 5] * random.uniform(0.5, 1.5);
        let domain = [start, start + 10f64.powf(random.uniform(-1.0, 4.0))];
        // The last two sizes are the most that a shader divides by, and one more.
        let size = [2 + random.below(300), 1 << 24, 999_999_937, 1 << 30, (1 << 30) + 1][case / 12];
        let first = random.below(size.saturating_sub(200));
        let block = if case % 3 == 0 {
            size.saturating_sub(200)..size
        } else {
            first..size.min(first + 200)
        };
        let ends = Knots::new(0, domain.to_vec()).unwrap();
        let at: Vec<f64> = block.clone().map(|index| ends.grid_parameter(index, size)).collect();
        let steps = staircase_around(domain, &at);
        let expected: Vec<f64> = at.iter().flat_map(|&t| steps.point(t).unwrap()).collect();
        for path in Path::all() {
            path.check(&steps, &Batch::grid_block(size, block.clone()), &expected, 0.0);
        }
    }
}

#[test]
fn f64_parameters_find_their_side_of_knots_that_only_f64_tells_apart() {
    let _turn = paths::take_turn();
    let at = [Random(2).values(200, -2.0, 2.0), vec![0.0, -0.0, 5e-324, -2.0, 2.0]].concat();
    let steps = staircase_around([-2.0, 2.0], &at);
    for side in [Side::Left, Side::Right] {
        let batch = Batch::points(&at).side(side);
        let expected: Vec<f64> =
            at.iter().map(|&t| 1.0 + steps.knots()[0].span(t, side) as f64).collect();
        Path::all().into_iter().for_each(|path| path.check(&steps, &batch, &expected, 0.0));
    }
}

#[test]
fn f64_parameters_keep_their_digits_in_spans_far_too_short_for_two_f32() {
    let _turn = paths::take_turn();
    let mut random = Random(3);
    let mut knots = [random.values(8, -1e3, 1e3), random.values(60, 0.7, 0.7 + 1e-11)].concat();
    knots.sort_by(f64::total_cmp);
    let points = random.values(2 * 64, -1.0, 1.0);
    let curve = Curve::from_coordinates(Knots::new(3, knots).unwrap(), 2, points).unwrap();
    let [[start, end]] = curve.domain();
    let at: Vec<[f64; 1]> =
        random.values(500, 0.7, 0.7 + 1e-11).into_iter().map(|t| [t.clamp(start, end)]).collect();
    for path in Path::all() {
        path.check(&curve, &Batch::points(&at), &reference(&curve, &at, [0]), path.bounds(3)[0]);
    }
}

#[test]
fn blocks_and_lists_are_parts_of_the_same_grid() {
    let _turn = paths::take_turn();
    let mut random = Random(4);
    let volume = random.spline([2, 1, 1], [6, 4, 3], 2, false);
    let (sizes, block) = ([9, 5, 7], [2..9, 4..5, 0..3]);
    let is_inside =
        |row: usize| (0..3).all(|a| block[a].contains(&(row / [35, 7, 1][a] % sizes[a])));
    let all = grid(&volume, sizes).into_iter().enumerate();
    let at: Vec<[f64; 3]> = all.filter(|&(row, _)| is_inside(row)).map(|(_, at)| at).collect();
    let lists = [0, 1, 2].map(|axis| {
        block[axis]
            .clone()
            .map(|i| volume.knots()[axis].grid_parameter(i, sizes[axis]))
            .collect::<Vec<_>>()
    });
    for path in Path::all() {
        let listed = Batch::grid_at(lists.each_ref().map(Vec::as_slice));
        for batch in
            [Batch::grid_block(sizes, block.clone()), listed, listed.outside(Outside::Wrap)]
        {
            path.check(&volume, &batch, &reference(&volume, &at, [0; 3]), path.bounds(3)[0]);
        }
        let beyond = path.evaluate(&volume, &Batch::grid_block(sizes, [0..1, 3..6, 0..1]));
        assert_eq!(beyond, Err(BatchError::BlockOutsideGrid { axis: 1, end: 6, size: 5 }));
    }
}

#[test]
fn every_rule_for_the_outside_gives_the_cpus_rows_or_its_error() {
    let _turn = paths::take_turn();
    let mut random = Random(5);
    let mut sheet = |domain| {
        let sheet = random.spline([1, 1], [4, 3], 1, false);
        sheet.reparametrize(0, domain).unwrap().reparametrize(1, [0.1, 1.1]).unwrap()
    };
    let sheets: [Surface; 2] = [sheet([0.1, 1.1]), sheet([0.1, 0.9])];
    let indices: Vec<u32> = (0..300).map(|row| row % 2).collect();
    for (case, odd) in [0.5, 1.0, 1.1, -7.25, f64::NAN, f64::INFINITY].into_iter().enumerate() {
        let mut at = random.values(600, 0.1, 0.9);
        at[[0, 301, 598][case % 3]] = odd;
        let narrow: Vec<f32> = at.iter().map(|&t| t as f32).collect();
        let along_u = [0.2, odd, 0.3];
        let lists = Batch::grid_at([&along_u, &[0.4, 0.5]]);
        let batches =
            [Batch::points(&at), Batch::points(&narrow), Batch::indexed(&indices, &narrow), lists];
        for rule in [Outside::Error, Outside::Clamp, Outside::Extend, Outside::Wrap, Outside::Nan] {
            for batch in batches.map(|batch| batch.outside(rule)) {
                let expected = Path::CpuOnce.evaluate(&sheets, &batch);
                for path in Path::all() {
                    match (path.evaluate(&sheets, &batch), &expected) {
                        (Ok(found), Ok(rows)) => {
                            compare(
                                &found,
                                rows,
                                path.bounds(1)[0],
                                &format!("{path}, {odd}, {rule:?}"),
                            );
                        }
                        // NaN is not equal to itself, but its name is.
                        (found, _) => {
                            assert_eq!(format!("{found:?}"), format!("{expected:?}"), "{path}")
                        }
                    }
                }
            }
        }
    }
}

#[test]
fn nan_and_infinity_in_a_buffer_are_told_by_their_bits() {
    let _turn = paths::take_turn();
    let line = Curve::new(Knots::bezier(1).unwrap(), &[2.0, 4.0]).unwrap();
    let nan = f64::NAN;
    // Only the low word of the second says that it is no infinity.
    let at = [nan, f64::from_bits(0xfff0_0000_0000_0001), f64::INFINITY, f64::NEG_INFINITY, 0.5];
    for context in contexts() {
        for precision in
            [Precision::F32, Precision::F64].into_iter().filter(|&p| context.supports(p))
        {
            let evaluator = Evaluator::with_precision(context, &line, precision).unwrap();
            let upload = |numbers: &[f64]| match precision {
                Precision::F64 => buffer(context, bytemuck::cast_slice(numbers)),
                _ => buffer(
                    context,
                    bytemuck::cast_slice(&numbers.iter().map(|&t| t as f32).collect::<Vec<_>>()),
                ),
            };
            let check = |batch: Batch<'_, 1>, expected: &[f64]| {
                let mut found = vec![-1.0; expected.len()];
                paths::evaluate_widened(&evaluator, &batch, &mut found).unwrap();
                compare(&found, expected, 0.0, &context.adapter_name());
            };
            let (plain, named) = (upload(&at), upload(&[nan, 0.5, 0.0, 0.5, f64::INFINITY, 0.5]));
            check(Batch::buffer(&plain, 5).outside(Outside::Clamp), &[nan, nan, 4.0, 2.0, 3.0]);
            for rule in [Outside::Extend, Outside::Wrap, Outside::Nan] {
                check(Batch::buffer(&plain, 5).outside(rule), &[nan, nan, nan, nan, 3.0]);
            }
            check(Batch::indexed_buffer(&named, 3).outside(Outside::Clamp), &[0.0, 3.0, 0.0]);
        }
    }
}

#[test]
fn a_mesh_of_any_shape_has_an_invocation_for_each_vertex_until_a_large_gpu_is_full() {
    let _turn = paths::take_turn();
    let torus = Surface::torus(2.0, 0.5).unwrap();
    for context in contexts() {
        let evaluator = Evaluator::new(context, &torus).unwrap();
        let invocations =
            |sizes| 128 * evaluator.mesh_grid_buffers(sizes).unwrap().commands().workgroup_count();
        for sizes in [[256, 256], [4096, 16], [16, 4096]] {
            let cells = (sizes[0] - 1) * (sizes[1] - 1);
            assert!(invocations(sizes) >= 65_536 + cells, "{sizes:?}");
        }
        assert!((2 << 18..4 << 18).contains(&invocations([1024, 1024])));

        // Strips of several lines, the last one short, that pass knots and end at a pole.
        let (sphere, sizes) = (Surface::sphere(1.0).unwrap(), [2000, 401]);
        let mesh = Evaluator::new(context, &sphere).unwrap().mesh_grid(sizes).unwrap();
        let expected = deboor::cpu::mesh_grid(&sphere, sizes).unwrap();
        assert!(mesh.triangles == expected.triangles);
        for (found, expected) in mesh.vertices.iter().zip(&expected.vertices) {
            let is_right = found.position.distance(expected.position) < 2e-6
                && found.normal.distance(found.position) < 1e-4;
            assert!(is_right, "{found:?}");
        }
    }
}
