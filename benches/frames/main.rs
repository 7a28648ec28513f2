//! What a frame of view-dependent meshing costs: for bicubic patches, for a real part, and for an
//! assembly of 10,000 instances.
//!
//! `cargo bench --bench frames [-- MODEL...]` prints Markdown. With no model it takes the largest STEP
//! file of a corpus in `../shared/corpus`, if there is one. `WGPU_BACKEND` picks the adapter.
//!
//! `cargo bench --bench frames -- --compute [--json]` draws nothing and reads no file. It times each
//! stage of the compute part of a frame, and the moving of all control points.

mod compute;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::time::Instant;

use deboor::glam::dcamera::rh::{proj::directx, view};
use deboor::glam::{DAffine3, DMat4, DVec3};
use deboor::gpu::Context;
use deboor::model::{Instance, Model};
use deboor::render::{Camera, Renderer, Scene, Style, Tessellator, View};
use deboor::tessellate::{Options, Plan};
use deboor::{Knots, Surface, io, wgpu};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SIZE: [u32; 2] = [1920, 1080];
/// Each time is the median of this many, after one that is not counted.
const RUNS: usize = 7;

fn main() -> Result<()> {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["--compute"] => compute::run(compute::print_markdown),
        ["--compute", "--json"] | ["--json", "--compute"] => compute::run(compute::print_json),
        _ if words.iter().any(|word| word.starts_with("--")) => {
            Err("usage: frames [MODEL...], or frames --compute [--json]".into())
        }
        _ => draw(words.into_iter().map(Into::into).collect()),
    }
}

fn draw(mut paths: Vec<PathBuf>) -> Result<()> {
    let (context, root) = (Context::request()?, Path::new(env!("CARGO_MANIFEST_DIR")));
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
    [[40, 25], [400, 250]].into_iter().try_for_each(|spans| measure(&context, spans))?;

    println!(
        "\n| Model | Faces | Zoom | Triangles | Over the CPU's | Coarsening | Dispatches | Buffers | Set-up | Host | Mesh and draw |"
    );
    println!("|---|---:|---:|---:|---:|---:|---:|---:|---:|---:|---:|");
    let bracket = bracket()?;
    // Shaders are compiled once for a device, which is no part of a scene's set-up.
    Scene::new(&context, &bracket)?;
    measure_model(&context, "bracket", &bracket)?;
    paths.extend(largest_file(&root.join("../shared/corpus/step")).filter(|_| paths.is_empty()));
    for path in paths {
        measure_model(
            &context,
            &path.file_stem().unwrap_or_default().to_string_lossy(),
            &io::read_model(&path)?.0,
        )?;
    }
    measure_model(&context, "10,000 brackets", &assembly(&bracket, 100)?)
}

fn bracket() -> Result<Model> {
    Ok(io::parse_model(include_bytes!("../../examples/bracket.step"), None)?.0)
}

fn matrix_of(camera: &Camera) -> DMat4 {
    let aspect = f64::from(SIZE[0]) / f64::from(SIZE[1]);
    directx::perspective_infinite(camera.field_of_view, aspect, 0.01 * camera.distance)
        * view::look_at_mat4(camera.eye(), camera.target, camera.up)
}

fn largest_file(folder: &Path) -> Option<PathBuf> {
    let entries = folder.read_dir().ok()?.flatten();
    Some(entries.max_by_key(|entry| entry.metadata().map_or(0, |it| it.len()))?.path())
}

/// A model's first part in a square of so many a side, each turned its own way.
fn assembly(of: &Model, side: usize) -> Result<Model> {
    let ([low, high], mut model) = (of.bounds().ok_or("the model is empty")?, Model::new());
    let part = model.add_part(None, of.shapes()[of.parts()[0].shapes.clone()].to_vec());
    model.set_topology(part, of.parts()[0].topology().clone())?;
    for index in 0..side * side {
        let place =
            low.distance(high) * DVec3::new((index % side) as f64, (index / side) as f64, 0.0);
        model.add_instance(Instance::new(
            part,
            DAffine3::from_translation(place) * DAffine3::from_rotation_z(index as f64),
        ))?;
    }
    Ok(model)
}

/// The host's time is that of moving one instance, recording a frame and finishing its encoder.
fn measure_model(context: &Context, name: &str, model: &Model) -> Result<()> {
    let started = Instant::now();
    let (scene, style) = (Scene::new(context, model)?, Style::default());
    let set_up = 1e3 * started.elapsed().as_secs_f64();
    let (mut renderer, target) = (Renderer::new(context)?, target(context));
    let faces: usize = model.instances().iter().map(|it| model.parts()[it.part].shapes.len()).sum();
    let whole = scene.framed(scene.camera(), &style, SIZE);
    let tolerance = style.pixel_error * whole.height() / f64::from(SIZE[1]);
    let on_cpu = Plan::new(model, &Options::new().tolerance(tolerance))?.placed_triangle_count();
    // Close views look at the first face on the way down from the middle of the picture.
    let mut picks = (SIZE[1] / 2..SIZE[1])
        .map(|row| renderer.pick(&scene, &whole, &style, SIZE, [SIZE[0] / 2, row]));
    let on_model = picks.find_map(|pick| pick.transpose()).transpose()?.map(|pick| pick.point);
    for zoom in [1.0, 30.0, 1000.0] {
        let mut camera = whole;
        camera.target = on_model.filter(|_| zoom > 1.0).unwrap_or(whole.target);
        camera.zoom(zoom);
        let [host, frame] = medians(context, |encoder| {
            scene.set_transform(0, model.instances()[0].transform)?;
            Ok(renderer.record(encoder, &target, &scene, &camera, &style)?)
        })?;
        let statistics = scene.statistics()?;
        let ratio = (zoom == 1.0)
            .then(|| format!("{:.2}", statistics.triangle_count as f64 / on_cpu as f64));
        println!(
            "| {name} | {faces} | {zoom} | {} | {} | {} | {} | {} MiB | {set_up:.0} ms | {host:.2} ms | {frame:.0} ms |",
            statistics.triangle_count,
            ratio.unwrap_or_default(),
            statistics.coarsening,
            scene.dispatch_count(),
            scene.buffer_bytes() >> 20,
        );
    }
    Ok(())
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
    let [_, moving] =
        medians(context, |_| Ok(tessellator.set_control_points(0, 5, &inner_point)?))?;

    for (name, zoom) in [("whole", 1.0), ("magnified 20 times", 20.0)] {
        let mut camera = scene.framed(scene.camera(), &style, SIZE);
        camera.zoom(zoom);
        let matrix = matrix_of(&camera);
        let [_, meshing] = medians(context, |encoder| {
            tessellator.record(encoder);
            Ok(tessellator.set_view(&View::new(matrix, SIZE))?)
        })?;
        let [_, frame] = medians(context, |encoder| {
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

/// The milliseconds from the start of recording until the commands are ready to submit, and until the
/// device has finished them.
fn medians(
    context: &Context,
    mut record: impl FnMut(&mut wgpu::CommandEncoder) -> Result<()>,
) -> Result<[f64; 2]> {
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..=RUNS {
        let (started, mut encoder) =
            (Instant::now(), context.device().create_command_encoder(&Default::default()));
        record(&mut encoder)?;
        let commands = encoder.finish();
        times[0].push(1e3 * started.elapsed().as_secs_f64());
        context.queue().submit([commands]);
        context.device().poll(wgpu::PollType::wait_indefinitely())?;
        times[1].push(1e3 * started.elapsed().as_secs_f64());
    }
    Ok(times.map(|mut times| {
        times[1..].sort_by(f64::total_cmp);
        times[1 + RUNS / 2]
    }))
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
