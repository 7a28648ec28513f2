//! What a frame of view-dependent meshing costs, for a thousand and for 100,000 bicubic patches.
//!
//! `cargo bench --bench frames` prints Markdown. `WGPU_BACKEND` picks the adapter.

use std::error::Error;
use std::time::Instant;

use deboor::glam::DVec3;
use deboor::glam::dcamera::rh::{proj::directx, view};
use deboor::gpu::Context;
use deboor::model::Model;
use deboor::render::{Renderer, Scene, Style, Tessellator, View};
use deboor::{Knots, Surface, wgpu};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SIZE: [u32; 2] = [1920, 1080];
/// Each time is the median of this many, after one that is not counted.
const RUNS: usize = 7;

fn main() -> Result<()> {
    let context = Context::request()?;
    println!(
        "Adapter: {}. {} x {}, 0.5 px, median of {RUNS}.\n",
        context.adapter_name(),
        SIZE[0],
        SIZE[1]
    );
    println!(
        "| Patches | View | Triangles | Coarsening | Dispatches | Buffers | Set-up | Move a point | Mesh | Mesh and draw |"
    );
    println!("|---:|---|---:|---:|---:|---:|---:|---:|---:|---:|");
    [[40, 25], [400, 250]].into_iter().try_for_each(|spans| measure(&context, spans))
}

/// Hills whose bicubic patches are each a surface of their own, so that all edges must be joined.
fn hills(spans: [usize; 2]) -> Result<Vec<Surface>> {
    let [rows, columns] = spans.map(|spans| spans + 3);
    let point = |index: usize| {
        let (x, y) = ((index / columns) as f64, (index % columns) as f64);
        DVec3::new(
            x,
            y,
            6.0 * (0.07 * x).sin() * (0.09 * y).cos() + 0.3 * (1.3 * x + (1.7 * y).sin()).sin(),
        )
    };
    let points: Vec<DVec3> = (0..rows * columns).map(point).collect();
    Ok(Surface::new([Knots::uniform(3, rows)?, Knots::uniform(3, columns)?], &points)?
        .bezier_pieces())
}

fn measure(context: &Context, spans: [usize; 2]) -> Result<()> {
    let (patches, style) = (hills(spans)?, Style::default());
    let scene = Scene::new(context, &Model::from_iter(patches.iter().cloned()))?;
    let (mut renderer, target) = (Renderer::new(context)?, target(context));
    // Shaders are compiled once for a device, which is no part of a scene's set-up.
    Tessellator::with_capacity(context, &patches[0], 0)?;
    let started = Instant::now();
    let mut tessellator = Tessellator::new(context, &patches)?;
    let set_up = 1e3 * started.elapsed().as_secs_f64();
    let inner_point = [patches[0].control_points_as::<DVec3>()?[5]];
    let moving = median(context, |_| Ok(tessellator.set_control_points(0, 5, &inner_point)?))?;

    for (name, zoom) in [("whole", 1.0), ("magnified 20 times", 20.0)] {
        let mut camera = scene.framed(scene.camera(), &style, SIZE);
        camera.zoom(zoom);
        let aspect = f64::from(SIZE[0]) / f64::from(SIZE[1]);
        let matrix =
            directx::perspective_infinite(camera.field_of_view, aspect, 0.01 * camera.distance)
                * view::look_at_mat4(camera.eye(), camera.target, camera.up);
        let meshing = median(context, |encoder| {
            tessellator.record(encoder);
            Ok(tessellator.set_view(&View::new(matrix, SIZE))?)
        })?;
        let frame = median(context, |encoder| {
            Ok(renderer.record(encoder, &target, &scene, &camera, &style)?)
        })?;
        let statistics = tessellator.statistics()?;
        println!(
            "| {} | {name} | {} | {} | {} | {} MiB | {set_up:.0} ms | {moving:.2} ms | {meshing:.1} ms | {frame:.1} ms |",
            tessellator.patch_count(),
            statistics.triangle_count,
            statistics.coarsening,
            tessellator.dispatch_count(),
            tessellator.buffer_bytes() >> 20,
        );
    }
    Ok(())
}

/// The milliseconds from the start of recording until the device has finished.
fn median(
    context: &Context,
    mut record: impl FnMut(&mut wgpu::CommandEncoder) -> Result<()>,
) -> Result<f64> {
    let mut times = Vec::new();
    for _ in 0..=RUNS {
        let (started, mut encoder) =
            (Instant::now(), context.device().create_command_encoder(&Default::default()));
        record(&mut encoder)?;
        context.queue().submit([encoder.finish()]);
        context.device().poll(wgpu::PollType::wait_indefinitely())?;
        times.push(1e3 * started.elapsed().as_secs_f64());
    }
    times[1..].sort_by(f64::total_cmp);
    Ok(times[1 + RUNS / 2])
}

fn target(context: &Context) -> wgpu::Texture {
    context.device().create_texture(&wgpu::TextureDescriptor {
        format: wgpu::TextureFormat::Rgba8UnormSrgb,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
        size: wgpu::Extent3d { width: SIZE[0], height: SIZE[1], ..Default::default() },
        dimension: wgpu::TextureDimension::D2,
        label: None,
        view_formats: &[],
        mip_level_count: 1,
        sample_count: 1,
    })
}
