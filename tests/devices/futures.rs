//! The async forms, driven on one thread by polls alone.

use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{self, Poll, Wake, Waker};

use deboor::gpu::{self, Context, Evaluator, GpuError, Precision};
use deboor::render::{Renderer, Scene, Style, Tessellator};
use deboor::tessellate::{self, Options, Plan};
use deboor::{Batch, Curve, Knots, Surface, cpu, demo, wgpu};

use crate::paths::{self, adapters, buffer};

#[derive(Default)]
struct Flag(AtomicBool);

impl Wake for Flag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Release);
    }
}

/// The outcome, and how often the future was pending. It is polled only when it has asked to be,
/// and nothing else polls the device.
fn drive<T>(future: impl Future<Output = T> + Send) -> (T, usize) {
    let (mut future, flag) = (pin!(future), Arc::new(Flag::default()));
    let waker = Waker::from(flag.clone());
    for pendings in 0.. {
        if let Poll::Ready(outcome) = future.as_mut().poll(&mut task::Context::from_waker(&waker)) {
            return (outcome, pendings);
        }
        while !flag.0.swap(false, Ordering::Acquire) {
            std::thread::yield_now();
        }
    }
    unreachable!()
}

/// For a call that has something to wait for, and so must have yielded.
#[track_caller]
fn yielding<T, E: std::fmt::Debug>(future: impl Future<Output = Result<T, E>> + Send) -> T {
    let (outcome, pendings) = drive(future);
    assert!(pendings > 0, "it finished in its first poll");
    outcome.unwrap()
}

/// For a call that must neither compile nor check anything.
#[track_caller]
fn at_once<T>(future: impl Future<Output = Result<T, GpuError>> + Send) -> T {
    let (outcome, pendings) = drive(future);
    assert_eq!(pendings, 0);
    outcome.unwrap()
}

fn parabola() -> Curve {
    Curve::new(Knots::bezier(2).unwrap(), &[0.0, 0.0, 1.0]).unwrap()
}

fn on_each_new_device(test: impl Fn(&Context)) {
    let _turn = paths::take_turn();
    adapters().iter().for_each(|it| test(&drive(Context::on_adapter_async(it)).0.unwrap()));
}

#[test]
fn adapters_and_the_one_call_path() {
    let _turn = paths::take_turn();
    assert_eq!(drive(gpu::adapters_async()).0.len(), gpu::adapters().len());
    let mut values = [0.0f32; 3];
    yielding(gpu::evaluate_async(&parabola(), &Batch::grid(3), &mut values));
    assert_eq!(values, [0.0, 0.25, 1.0]);
}

#[test]
fn evaluators_and_their_checks() {
    on_each_new_device(|context| {
        yielding(context.check_async(Precision::F32));
        let curve = drive(Evaluator::new_async(context, &parabola())).0.unwrap();
        let mut values = [0.0f32; 2];
        yielding(curve.evaluate_async(&Batch::points(&[0.5, 1.0]), &mut values));
        assert_eq!(values, [0.25, 1.0]);
        assert!(
            yielding(curve.shader_library_async("p_", 0, 0)).source().contains("fn p_point_at")
        );

        let out = buffer(context, &[0; 12]);
        yielding(curve.warm_up_async(&Batch::grid(0).derivative(1)));
        let commands = curve.commands(&Batch::grid(3).derivative(1), &out).unwrap();
        let mut encoder = context.device().create_command_encoder(&Default::default());
        commands.record(&mut encoder);
        context.queue().submit([encoder.finish()]);
        yielding(context.finish_async());
        assert_eq!(yielding(context.read_async::<f32>(&out)), [0.0, 1.0, 2.0]);
    });
}

#[test]
fn warm_kernels_leave_nothing_to_wait_for() {
    on_each_new_device(|context| {
        let torus = Surface::torus(2.0, 0.5).unwrap();
        let (evaluator, out) =
            (Evaluator::new(context, &torus).unwrap(), buffer(context, &[0; 2400]));
        yielding(evaluator.warm_up_async(&Batch::points::<f32>(&[]).normals()));
        yielding(evaluator.warm_up_mesh_grid_async());
        at_once(evaluator.warm_up_async(&Batch::points(&[0.0f32; 200]).normals()));
        let commands = at_once(evaluator.mesh_grid_vertex_commands_async([15, 5], &out, 0));
        assert_eq!(commands.dispatch_count(), 2);
        let mesh = yielding(evaluator.mesh_grid_async([9, 7]));
        assert_eq!(mesh.triangles, cpu::mesh_grid(&torus, [9, 7]).unwrap().triangles);
    });
}

#[test]
fn a_future_that_is_left_or_dropped_holds_nothing_up() {
    on_each_new_device(|context| {
        let evaluator = Evaluator::new(context, &parabola()).unwrap();
        for polls in 1..5 {
            let (batch, mut unused, mut values) = (Batch::grid(3), [0.0f32; 3], [0.0f32; 3]);
            let mut left = pin!(evaluator.evaluate_async(&batch, &mut unused));
            let mut task = task::Context::from_waker(Waker::noop());
            (0..polls).any(|_| left.as_mut().poll(&mut task).is_ready());
            evaluator.evaluate(&batch, &mut values).unwrap();
            assert_eq!(values, [0.0, 0.25, 1.0]);
        }
        context.device().destroy();
        let (lost, _) = drive(evaluator.evaluate_async(&Batch::grid(1), &mut [0.0f32]));
        assert_eq!(lost, Err(GpuError::DeviceLost));
    });
}

#[test]
fn meshes_of_models() {
    let (plate, vase) = (demo::model("plate").unwrap(), demo::model("vase").unwrap());
    let plan = Plan::new(&plate, &Options::new()).unwrap();
    on_each_new_device(|context| {
        let meshed = yielding(plan.mesh_on_gpu_async(context));
        assert_eq!(meshed.meshes[0].triangles, plan.mesh().unwrap().meshes[0].triangles);
        let meshed = yielding(tessellate::grid_on_gpu_async(context, &vase, [5, 4]));
        assert_eq!(meshed.triangle_count(), 24 * vase.shapes().len());
    });
}

#[test]
fn the_renderer_draws_what_its_blocking_calls_do() {
    on_each_new_device(|context| {
        let sphere = Surface::sphere(1.0).unwrap();
        let tessellator = yielding(Tessellator::new_async(context, &sphere));
        let mut encoder = context.device().create_command_encoder(&Default::default());
        tessellator.record(&mut encoder);
        context.queue().submit([encoder.finish()]);
        assert_eq!(
            yielding(tessellator.statistics_async()).triangle_count,
            2 * tessellator.patch_count()
        );

        let (style, size) = (Style::default(), [96, 64]);
        let mut renderer = drive(Renderer::new_async(context)).0.unwrap();
        drive(renderer.warm_up_async(&style, wgpu::TextureFormat::Rgba8UnormSrgb)).0.unwrap();
        for model in ["vase", "plate", "knot"].map(|name| demo::model(name).unwrap()) {
            let mut scene = drive(Scene::new_async(context, &model)).0.unwrap();
            let camera = scene.framed(scene.camera(), &style, size);
            let picture = yielding(renderer.picture_async(&mut scene, &camera, &style, size));
            let statistics = drive(scene.statistics_async()).0.unwrap();
            assert_ne!(
                picture.pixels.iter().map(|pixel| pixel[0]).min(),
                Some(picture.pixels[96 * 63][0])
            );

            let mut scene = Scene::new(context, &model).unwrap();
            assert!(
                Renderer::new(context).unwrap().picture(&mut scene, &camera, &style, size).unwrap()
                    == picture
            );
            assert_eq!(scene.statistics().unwrap(), statistics);
        }
    });
}
