//! The GPU path as a guest on an application's device: its buffers, its limits and its faults.
#![cfg(feature = "gpu")]

mod common;
mod paths;

use std::pin::pin;
use std::task::{Poll, Waker};

use common::Random;
use deboor::glam::{DVec3, Vec2, Vec3};
use deboor::gpu::{Context, Evaluator, GpuError, Precision};
use deboor::mesh::Vertex;
use deboor::{Batch, BatchError, Curve, Knots, Outside, Side, Spline, Surface, cpu, wgpu};
use paths::{Path, adapters, buffer, compare, context_with, contexts, run_and_read};

/// Evaluates into a buffer of ours, and reads that.
fn resident<const N: usize>(
    context: &Context,
    evaluator: &Evaluator<N>,
    batch: &Batch<'_, N>,
) -> (Vec<f64>, usize) {
    let [rows, columns] = batch.shape(evaluator.splines()).unwrap();
    let out = buffer(context, &vec![0; rows * columns * evaluator.precision().size()]);
    let commands = evaluator.commands(batch, &out).unwrap();
    let values = match evaluator.precision() {
        Precision::F64 => run_and_read(context, &out, |encoder| commands.record(encoder)),
        _ => run_and_read::<f32>(context, &out, |encoder| commands.record(encoder))
            .into_iter()
            .map(f64::from)
            .collect(),
    };
    (values, commands.dispatch_count())
}

fn check_buffer_input<const N: usize>(
    splines: &[Spline<N>],
    at: &[f32],
    bound: usize,
    options: impl for<'a> Fn(Batch<'a, N>) -> Batch<'a, N>,
) {
    let expected = Path::CpuOnce.evaluate(splines, &options(Batch::points(at))).unwrap();
    for context in contexts() {
        let (evaluator, parameters) =
            (Evaluator::new(context, splines).unwrap(), buffer(context, bytemuck::cast_slice(at)));
        let (found, _) =
            resident(context, &evaluator, &options(Batch::buffer(&parameters, at.len() / N)));
        compare(&found, &expected, Path::CpuF32.bounds(3)[bound], &context.adapter_name());
    }
}

fn widened(values: &[f32]) -> Vec<f64> {
    values.iter().map(|&x| x.into()).collect()
}

fn narrow<const N: usize>(at: &[[f64; N]]) -> Vec<f32> {
    at.as_flattened().iter().map(|&t| t as f32).collect()
}

#[test]
fn parameters_on_the_gpu_meet_the_bounds_on_any_knots() {
    let _turn = paths::take_turn();
    let mut random = Random(1);
    for (offset, scale, count, rational) in
        [(0.0, 1.0, 5000, false), (1e5, 1e-3, 5000, true), (-3.0, 50.0, 4, true)]
    {
        let curve = random
            .spline([3], [count], 3, rational)
            .reparametrize(0, [offset, offset + scale * count as f64])
            .unwrap();
        let at = narrow(&random.parameters(&curve, 4000));
        check_buffer_input(curve.as_ref(), &at, 0, |batch| batch.outside(Outside::Clamp));
        check_buffer_input(curve.as_ref(), &at, 1, |batch| {
            batch.outside(Outside::Clamp).derivative(3)
        });
    }
    let mut knots = [random.values(12, 0.0, 1.0), random.values(300, 0.5, 0.5001)].concat();
    knots.sort_by(f64::total_cmp);
    let clustered = Curve::from_coordinates(
        Knots::new(3, knots).unwrap(),
        3,
        random.values(3 * 308, -1.0, 1.0),
    )
    .unwrap();
    let at: Vec<f32> = random.values(3000, 0.4999, 0.5002).into_iter().map(|t| t as f32).collect();
    check_buffer_input(clustered.as_ref(), &at, 0, |batch| batch.outside(Outside::Clamp));

    let volume = random.spline([2, 0, 1], [9, 4, 5], 2, true);
    check_buffer_input(volume.as_ref(), &narrow(&random.parameters(&volume, 500)), 0, |b| {
        b.outside(Outside::Clamp)
    });
}

#[test]
fn parameters_on_the_gpu_follow_the_rules_for_sides_and_the_outside() {
    let _turn = paths::take_turn();
    let knots = Knots::from_multiplicities(1, [(0.0, 2), (1.0, 2), (2.0, 2)]).unwrap();
    let broken = Curve::new(knots, &[0.0, 1.0, 5.0, 6.0]).unwrap();
    let at = [-0.5, 0.0, 0.5, 1.0, 2.0, 4.25];
    for rule in [Outside::Clamp, Outside::Extend, Outside::Wrap, Outside::Nan] {
        check_buffer_input(broken.as_ref(), &at, 0, |batch| batch.outside(rule));
    }
    check_buffer_input(&[broken.clone(), broken], &at, 0, |batch| {
        batch.outside(Outside::Clamp).side(Side::Left)
    });
}

#[test]
fn f64_parameters_on_the_gpu_name_their_splines() {
    let _turn = paths::take_turn();
    let mut random = Random(2);
    let curves: Vec<Curve> = (0..5).map(|i| random.spline([2 + i % 2], [30], 2, false)).collect();
    let rows: Vec<[f64; 2]> =
        (0..200).map(|i| [(i % 5) as f64, random.parameters(&curves[i % 5], 3)[2][0]]).collect();
    let expected: Vec<f64> =
        rows.iter().flat_map(|&[i, t]| curves[i as usize].point(t).unwrap()).collect();
    for context in contexts() {
        let Ok(evaluator) = Evaluator::with_precision(context, &curves, Precision::F64) else {
            let refusal = Evaluator::with_precision(context, &curves, Precision::F64).unwrap_err();
            assert!(matches!(refusal, GpuError::NoF64 { .. }) && !context.supports(Precision::F64));
            continue;
        };
        let parameters = buffer(context, bytemuck::cast_slice(&rows));
        let batch = Batch::indexed_buffer(&parameters, rows.len()).outside(Outside::Clamp);
        compare(
            &resident(context, &evaluator, &batch).0,
            &expected,
            1e-13,
            &context.adapter_name(),
        );
    }
}

#[test]
fn a_hundred_thousand_curves_take_one_dispatch_for_each_class() {
    let _turn = paths::take_turn();
    let mut random = Random(3);
    let curves: Vec<Curve> =
        (0..100_000).map(|i| random.spline([2 + i % 2], [4], 3, false)).collect();
    let expected = Path::CpuOnce.evaluate(&curves, &Batch::grid(4)).unwrap();
    for context in contexts() {
        let (found, dispatches) =
            resident(context, &Evaluator::new(context, &curves).unwrap(), &Batch::grid(4));
        compare(&found, &expected, 2e-6, &context.adapter_name());
        assert_eq!(dispatches, 2);
    }
}

#[test]
fn a_4096_grid_is_right_within_downlevel_limits() {
    let _turn = paths::take_turn();
    let surface = Random(4).spline([1, 2], [5, 6], 3, false);
    let batch = Batch::grid([4096, 4096]);
    let mut expected = vec![0.0f32; 3 << 24];
    cpu::evaluate(&surface, &batch, &mut expected).unwrap();
    let agrees = |found: &[f32]| {
        found.len() == expected.len()
            && found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 2e-6)
    };
    for adapter in adapters() {
        let context = context_with(adapter, wgpu::Limits::downlevel_defaults()).unwrap();
        assert!(
            size_of_val(&expected[..]) as u64
                > context.device().limits().max_storage_buffer_binding_size
        );
        let (evaluator, mut found) =
            (Evaluator::new(&context, &surface).unwrap(), vec![0.0f32; 3 << 24]);
        let out = buffer(&context, bytemuck::cast_slice(&found));
        evaluator.evaluate(&batch, &mut found).unwrap();
        assert!(agrees(&found), "{}", context.adapter_name());
        let commands = evaluator.commands(&batch, &out).unwrap();
        assert!(agrees(&run_and_read(&context, &out, |encoder| commands.record(encoder))));
    }
}

fn assert_same_vertices(found: &[Vertex], expected: &[Vertex]) {
    let widen = |vertices| widened(bytemuck::cast_slice(vertices));
    compare(&widen(found), &widen(expected), 1e-5, "vertices");
}

#[test]
fn tiny_limits_cut_up_splines_parameters_and_meshes() {
    let _turn = paths::take_turn();
    let surfaces: Vec<Surface> =
        (1..30).map(|i| Surface::torus(2.0, f64::from(i) / 30.0).unwrap()).collect();
    let at = narrow(&Random(5).parameters(&surfaces[0], 3001));
    let limits = wgpu::Limits {
        max_storage_buffer_binding_size: 20_000,
        max_compute_workgroups_per_dimension: 9,
        ..wgpu::Limits::downlevel_defaults()
    };
    for adapter in adapters() {
        let context = context_with(adapter, limits.clone()).unwrap();
        let (evaluator, parameters) = (
            Evaluator::new(&context, &surfaces).unwrap(),
            buffer(&context, bytemuck::cast_slice(&at)),
        );
        let on_gpu = Batch::buffer(&parameters, 3001).outside(Outside::Clamp);
        let same = [Batch::grid([3, 5]), Batch::grid([31, 43]), Batch::grid([2, 700])]
            .map(|batch| (batch, batch));
        for (batch, on_host) in same.into_iter().chain([(on_gpu, Batch::points(&at))]) {
            let expected = Path::CpuOnce.evaluate(&surfaces, &on_host).unwrap();
            compare(&resident(&context, &evaluator, &batch).0, &expected, 2e-6, "resident");
            let mut found = vec![0.0f32; expected.len()];
            pollster::block_on(evaluator.evaluate_async(&batch, &mut found)).unwrap();
            compare(&widened(&found), &expected, 2e-6, "read back");
        }
        for sizes in [[5, 7], [67, 21]] {
            let (expected, found) =
                (cpu::mesh_grid(&surfaces, sizes).unwrap(), evaluator.mesh_grid(sizes).unwrap());
            assert_same_vertices(&found.vertices, &expected.vertices);
            assert_eq!(found.triangles, expected.triangles);
            let mesh = evaluator.mesh_grid_buffers(sizes).unwrap();
            assert_same_vertices(
                &run_and_read(&context, mesh.vertices(), |e| mesh.commands().record(e)),
                &expected.vertices,
            );
            assert_eq!(
                run_and_read::<[u32; 3]>(&context, mesh.indices(), |_| ()),
                expected.triangles
            );
        }
    }
}

/// The vertices of the rectangle from (0, 0, z) to (4, 2, z).
fn rectangle_vertices(z: f32, [lines, columns]: [usize; 2]) -> impl Iterator<Item = Vertex> {
    (0..lines * columns).map(move |index| {
        let u = (index / columns) as f32 / (lines - 1) as f32;
        let v = (index % columns) as f32 / (columns - 1) as f32;
        Vertex { position: Vec3::new(4.0 * u, 2.0 * v, z), normal: Vec3::Z, uv: Vec2::new(u, v) }
    })
}

fn rectangle(z: f64) -> Surface {
    Surface::plane(z * DVec3::Z, 4.0 * DVec3::X, 2.0 * DVec3::Y).unwrap()
}

#[test]
fn vertices_go_anywhere_in_a_shared_buffer_and_leave_its_other_meshes_alone() {
    let _turn = paths::take_turn();
    let other = Vertex { position: Vec3::splat(7.0), normal: Vec3::NEG_X, uv: Vec2::splat(-3.0) };
    // Two classes of degrees, and bindings that hold only a part of the larger grid.
    let surfaces = [rectangle(0.0), rectangle(1.0).elevate_degree(0, 1).unwrap()];
    let limits = wgpu::Limits {
        max_storage_buffer_binding_size: 20_000,
        ..wgpu::Limits::downlevel_defaults()
    };
    for adapter in adapters() {
        let context = context_with(adapter, limits.clone()).unwrap();
        let evaluator = Evaluator::new(&context, &surfaces).unwrap();
        for (sizes, before, after) in
            [([2, 2], 0, 0), ([3, 5], 1, 9), ([3, 5], 8, 0), ([67, 21], 1003, 70)]
        {
            let own = [0.0, 1.0].into_iter().flat_map(|z| rectangle_vertices(z, sizes));
            let own: Vec<Vertex> = own.collect();
            let shared = vec![other; before + own.len() + after];
            let out = buffer(&context, bytemuck::cast_slice(&shared));
            let commands = evaluator.mesh_grid_vertex_commands(sizes, &out, before as u32).unwrap();
            let mut found = run_and_read(&context, &out, |encoder| commands.record(encoder));
            let written: Vec<Vertex> = found.drain(before..before + own.len()).collect();
            assert_same_vertices(&written, &own);
            assert_eq!(found, vec![other; before + after]);
        }
    }
}

#[test]
fn warm_vertex_commands_are_ready_at_the_first_poll_and_follow_control_points() {
    let _turn = paths::take_turn();
    for context in contexts() {
        let mut evaluator = Evaluator::new(context, &rectangle(0.0)).unwrap();
        evaluator.warm_up_mesh_grid().unwrap();
        let out = buffer(context, &[0; (3 + 20) * size_of::<Vertex>()]);
        let mut task = std::task::Context::from_waker(Waker::noop());
        let poll = pin!(evaluator.mesh_grid_vertex_commands_async([4, 5], &out, 3)).poll(&mut task);
        let Poll::Ready(Ok(commands)) = poll else { panic!("{poll:?}") };
        let lifted = [[0.0, 0.0, 5.0], [0.0, 2.0, 5.0], [4.0, 0.0, 5.0], [4.0, 2.0, 5.0]];
        evaluator.set_control_points(0, 0, &lifted).unwrap();
        let found = run_and_read(context, &out, |encoder| commands.record(encoder));
        assert_same_vertices(&found[3..], &rectangle_vertices(5.0, [4, 5]).collect::<Vec<_>>());
    }
}

#[test]
fn vertices_that_do_not_fit_a_buffer_are_an_error() {
    let _turn = paths::take_turn();
    for context in contexts() {
        let evaluator = Evaluator::new(context, &rectangle(0.0)).unwrap();
        let error =
            |sizes, out, first| evaluator.mesh_grid_vertex_commands(sizes, out, first).unwrap_err();
        let out = buffer(context, &[0; 320]);
        assert!(matches!(
            error([3, 3], &out, 2),
            GpuError::UnfitBuffer { which: "vertex", needed: 352, found: 320, .. }
        ));
        assert!(matches!(
            error([3, 3], &out, u32::MAX),
            GpuError::UnfitBuffer { .. } | GpuError::Batch(BatchError::TooLarge)
        ));
        assert_eq!(error([1, 3], &out, 0), BatchError::GridTooSmall { sizes: [1, 3] }.into());
        let only_drawn = context.device().create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: 320,
            usage: wgpu::BufferUsages::VERTEX,
            mapped_at_creation: false,
        });
        assert!(matches!(error([3, 3], &only_drawn, 0), GpuError::UnfitBuffer { .. }));
        out.destroy();
        assert!(matches!(error([3, 3], &out, 0), GpuError::Device { .. }));
        assert_usable(context);
    }
}

#[test]
fn moved_control_points_reach_commands_made_before() {
    let _turn = paths::take_turn();
    let surfaces = vec![Surface::torus(2.0, 0.5).unwrap(); 3];
    let moved = [DVec3::new(2.1, 0.2, 0.7), DVec3::new(1.9, 0.1, 0.6)];
    let mut on_cpu = cpu::Evaluator::new(&surfaces);
    let mut points = vec![0.0; 3 * 3 * 900];
    on_cpu.evaluate(&Batch::grid([900, 1]), &mut points).unwrap();
    on_cpu.set_control_points(1, 0, &moved).unwrap();
    on_cpu.evaluate(&Batch::grid([900, 1]), &mut points).unwrap();
    common::assert_close(&points[2700..2703], &moved[0].to_array(), 1e-15);
    for context in contexts() {
        let mut evaluator = Evaluator::new(context, &surfaces).unwrap();
        let mesh = evaluator.mesh_grid_buffers([20, 20]).unwrap();
        evaluator.set_control_points(1, 0, &moved).unwrap();
        assert!(evaluator.set_control_points(3, 0, &moved).is_err());
        assert!(evaluator.set_control_points(1, 80, &moved).is_err());
        let found =
            run_and_read(context, mesh.vertices(), |encoder| mesh.commands().record(encoder));
        assert_same_vertices(&found, &on_cpu.mesh_grid([20, 20]).unwrap().vertices);
    }
}

#[test]
fn a_users_shader_calls_the_library() {
    const KERNEL: &str = "
        @group(0) @binding(0) var<storage, read_write> quads: array<vec4f>;
        @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {
            let at = vec2(s_domain_of(1u, 0u).y, s_domain_of(1u, 1u).y) * f32(id.x) / 4.0;
            let found = s_sample_at(1u, at);
            quads[3u * id.x] = vec4(s_point_at(1u, at), found.position.x);
            quads[3u * id.x + 1u] = vec4(found.normal, found.dw.x);
            quads[3u * id.x + 2u] = vec4(found.du, found.dv.z);
        }";
    let _turn = paths::take_turn();
    let spheres = [1.0, 2.0].map(|radius| Surface::sphere(radius).unwrap());
    let expected = (0..5).flat_map(|i| {
        let at = spheres[1].domain().map(|[_, end]| end * f64::from(i) / 4.0);
        let [point, du, dv] =
            [[0, 0], [1, 0], [0, 1]].map(|o| spheres[1].derivative_as::<DVec3>(at, o).unwrap());
        [point.extend(point.x), (point / 2.0).extend(0.0), du.extend(dv.z)]
    });
    let expected: Vec<f64> = expected.flat_map(|quad| quad.to_array()).collect();
    for context in contexts() {
        let (device, out) = (context.device(), buffer(context, &[0; 5 * 48]));
        let library =
            Evaluator::new(context, &spheres).unwrap().shader_library("s_", 0, 1).unwrap();
        let source = wgpu::ShaderSource::Wgsl([library.source(), KERNEL].concat().into());
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &device
                .create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
            entry_point: None,
            compilation_options: Default::default(),
            cache: None,
        });
        let [words, quads] = library.bind_group_entries();
        let entries =
            &[wgpu::BindGroupEntry { binding: 0, resource: out.as_entire_binding() }, words, quads];
        let layout = &pipeline.get_bind_group_layout(0);
        let bind_group =
            device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries });
        let found = run_and_read::<f32>(context, &out, |encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &bind_group, &[]);
            pass.dispatch_workgroups(5, 1, 1);
        });
        compare(
            &found.into_iter().map(f64::from).collect::<Vec<_>>(),
            &expected,
            2e-5,
            &context.adapter_name(),
        );
    }
}

fn line() -> Curve {
    Curve::new(Knots::bezier(1).unwrap(), &[0.0, 2.0]).unwrap()
}

/// Also shows that no error reached the device's own handler, which would have panicked.
fn assert_usable(context: &Context) {
    let mut out = [0.0f32; 3];
    Evaluator::new(context, &line()).unwrap().evaluate(&Batch::grid(3), &mut out).unwrap();
    assert_eq!(out, [0.0, 1.0, 2.0]);
}

#[test]
fn misuse_and_excess_are_errors_that_leave_the_device_usable() {
    let _turn = paths::take_turn();
    for adapter in adapters() {
        let limits = wgpu::Limits {
            max_buffer_size: 1 << 20,
            max_storage_buffer_binding_size: 1 << 20,
            ..wgpu::Limits::downlevel_defaults()
        };
        let context = context_with(adapter, limits).unwrap();
        let (evaluator, small) =
            (Evaluator::new(&context, &line()).unwrap(), buffer(&context, &[0; 8]));
        let error = |batch: Batch<'_, 1>, out| evaluator.commands(&batch, out).unwrap_err();
        assert!(matches!(
            error(Batch::grid(3), &small),
            GpuError::UnfitBuffer { which: "output", .. }
        ));
        let (out, clamped) = (buffer(&context, &[0; 64]), |count| {
            Batch::buffer(&small, count).outside(Outside::Clamp)
        });
        assert!(matches!(
            error(clamped(3), &out),
            GpuError::UnfitBuffer { which: "parameter", .. }
        ));
        assert!(matches!(error(clamped(2), &small), GpuError::Unsupported { .. }));
        assert!(matches!(error(Batch::buffer(&small, 2), &out), GpuError::Unsupported { .. }));
        assert_eq!(
            cpu::evaluate(&line(), &clamped(2), &mut [0.0; 2]),
            Err(BatchError::ParametersOnGpu)
        );
        out.destroy();
        assert!(matches!(error(Batch::grid(3), &out), GpuError::Device { .. }));

        assert_eq!(
            evaluator.evaluate(&Batch::grid(3), &mut [0.0f64; 3]),
            Err(GpuError::OutputTooWide)
        );

        let long = Random(6).spline([1], [50_000], 1, false);
        assert!(matches!(Evaluator::new(&context, &long), Err(GpuError::TooLarge { .. })));
        let sphere = Evaluator::new(&context, &Surface::sphere(1.0).unwrap()).unwrap();
        assert!(matches!(sphere.mesh_grid_buffers([200, 200]), Err(GpuError::TooLarge { .. })));
        let huge = Curve::new(Knots::bezier(1).unwrap(), &[0.0, 1e60]).unwrap();
        assert!(matches!(
            Evaluator::new(&context, &huge),
            Err(GpuError::Batch(BatchError::BeyondF32 { .. }))
        ));
        assert_usable(&context);
    }
}

#[test]
fn a_device_without_compute_or_a_destroyed_one_is_an_error() {
    let _turn = paths::take_turn();
    for adapter in adapters() {
        let refusal = context_with(adapter, wgpu::Limits::downlevel_webgl2_defaults()).unwrap_err();
        assert!(matches!(refusal, GpuError::NoCompute { .. }));

        let context = Context::on_adapter(adapter).unwrap();
        assert_usable(&context);
        let mut evaluator = Evaluator::new(&context, &line()).unwrap();
        context.device().destroy();
        for batch in [Batch::grid(3), Batch::grid(3).derivative(1)] {
            assert_eq!(evaluator.evaluate(&batch, &mut [0.0f32; 3]), Err(GpuError::DeviceLost));
        }
        assert_eq!(Evaluator::new(&context, &line()).unwrap_err(), GpuError::DeviceLost);
        drop(evaluator.set_control_points(0, 0, &[1.0]));
    }
}

#[test]
fn several_threads_share_a_context_and_an_evaluator() {
    fn assert_send<T: Send>(value: T) -> T {
        value
    }
    let _turn = paths::take_turn();
    let curve = Random(7).spline([2], [20], 2, false);
    for adapter in adapters() {
        let evaluator = Evaluator::new(&Context::on_adapter(adapter).unwrap(), &curve).unwrap();
        std::thread::scope(|scope| {
            for thread in 0..6 {
                let (evaluator, curve) = (&evaluator, &curve);
                scope.spawn(move || {
                    for count in (1..10).map(|round| 500 * round + thread) {
                        let (batch, mut found) =
                            (Batch::grid(count).derivative(thread % 2), vec![0.0f32; 2 * count]);
                        pollster::block_on(assert_send(
                            evaluator.evaluate_async(&batch, &mut found),
                        ))
                        .unwrap();
                        compare(
                            &widened(&found),
                            &Path::CpuOnce.evaluate(curve, &batch).unwrap(),
                            2e-6,
                            "threads",
                        );
                    }
                });
            }
        });
    }
}
