//! What a frame of view-dependent meshing costs: for bicubic patches, for a real part, and for an
//! assembly of 10,000 instances.
//!
//! `cargo bench --bench frames [-- MODEL...]` prints Markdown. With no model it takes the largest STEP
//! file of a corpus in `../shared/corpus`, if there is one. `WGPU_BACKEND` picks the adapter.
//!
//! `cargo bench --bench frames -- --compute [--json]` draws nothing and reads no file. It times each
//! stage of the compute part of a frame, and the moving of all control points.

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
    Ok(io::parse_model(include_bytes!("../examples/bracket.step"), None)?.0)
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

/// The compute part of a frame alone, by the device's clock if it has one.
mod compute {
    use std::time::{Duration, Instant};

    use deboor::glam::{DMat4, DVec3, Vec3};
    use deboor::gpu::{Commands, Context};
    use deboor::model::Model;
    use deboor::render::{Scene, Statistics, Style, Tessellator, TessellatorOptions, View};
    use deboor::{Surface, wgpu};
    use serde_json::{Value, json};

    use super::{Result, SIZE, assembly, bracket, hills, matrix_of};

    /// An idle card takes about this long to reach its full clock.
    const WARM_UP: Duration = Duration::from_millis(300);
    /// A median is of so many runs, or of the fewest that a slow adapter has time for.
    const MOST_RUNS: usize = 101;
    const FEWEST_RUNS: usize = 3;
    const PATIENCE: Duration = Duration::from_millis(300);
    /// The triangles of a dense frame, on a card and on a software adapter.
    const DENSE: usize = 30_000_000;
    const DENSE_IN_SOFTWARE: usize = 1_500_000;

    pub struct Report {
        adapter: wgpu::AdapterInfo,
        clock: &'static str,
        frames: Vec<Frame>,
        moving: Moving,
    }

    struct Frame {
        name: &'static str,
        statistics: Statistics,
        pixel_error: f64,
        times: Times,
    }

    /// Milliseconds on the device.
    struct Times {
        whole: f64,
        stages: Vec<(&'static str, f64)>,
    }

    struct Moving {
        points: usize,
        /// Milliseconds on the host, each with its submission.
        on_host: Vec<(&'static str, f64)>,
        on_device: Times,
    }

    pub fn run(print: fn(&Report)) -> Result<()> {
        let context = &Context::request()?;
        let adapter = context.device().adapter_info();
        let is_software = adapter.device_type == wgpu::DeviceType::Cpu;
        let dense = if is_software { DENSE_IN_SOFTWARE } else { DENSE };
        let many = hills([400, 250])?;
        let few = hills([40, 25])?;
        let bracket = bracket()?;
        let crowd = assembly(&bracket, 100)?;
        let [whole, magnified] = cameras(context, &Model::from_iter(many.iter().cloned()))?;
        let [of_few, _] = cameras(context, &Model::from_iter(few.iter().cloned()))?;
        let [of_bracket, _] = cameras(context, &bracket)?;
        let [_, of_crowd] = cameras(context, &crowd)?;

        let mut tessellator = Tessellator::new(context, &many)?;
        let mut frames = vec![
            frame(context, "100,000 patches, whole", &tessellator, whole, 0.5)?,
            frame(context, "100,000 patches, magnified 20 times", &tessellator, magnified, 0.5)?,
        ];
        let dense_frames = [
            ("100,000 patches, dense", TessellatorOptions::surfaces(&many), whole),
            ("1,000 patches, dense", TessellatorOptions::surfaces(&few), of_few),
            ("bracket, dense", TessellatorOptions::model(&bracket), of_bracket),
        ];
        for (name, options, camera) in dense_frames {
            let roomy = Tessellator::new(context, options.capacity(dense / 2 * 3))?;
            let error = error_for(context, &roomy, camera, dense)?;
            frames.push(frame(context, name, &roomy, camera, error)?);
        }
        let of_model = Tessellator::from_model(context, &crowd)?;
        frames.push(frame(
            context,
            "10,000 brackets, magnified 20 times",
            &of_model,
            of_crowd,
            0.5,
        )?);

        let moving = moving(context, &mut tessellator, &many)?;
        let has_clock = context.device().features().contains(wgpu::Features::TIMESTAMP_QUERY);
        let clock = if has_clock { "device" } else { "host" };
        print(&Report { adapter, clock, frames, moving });
        Ok(())
    }

    /// One that frames the model, and the same magnified 20 times.
    fn cameras(context: &Context, model: &Model) -> Result<[DMat4; 2]> {
        let scene = Scene::new(context, model)?;
        Ok([1.0, 20.0].map(|zoom| {
            let mut camera = scene.framed(scene.camera(), &Style::default(), SIZE);
            camera.zoom(zoom);
            matrix_of(&camera)
        }))
    }

    fn mesh(
        context: &Context,
        tessellator: &Tessellator,
        camera: DMat4,
        pixel_error: f64,
    ) -> Result<Statistics> {
        let view = View::new(camera, SIZE).pixel_error(pixel_error);
        tessellator.set_view(&view)?;
        submit(context, tessellator.commands());
        Ok(tessellator.statistics()?)
    }

    /// The error at which a view has about so many triangles. Their number goes as its inverse.
    fn error_for(
        context: &Context,
        tessellator: &Tessellator,
        camera: DMat4,
        triangles: usize,
    ) -> Result<f64> {
        let mut error = 0.5;
        for _ in 0..5 {
            let found = mesh(context, tessellator, camera, error)?;
            let coarsening = if found.coarsening.is_finite() { found.coarsening } else { 1.0 };
            error *= coarsening * found.triangle_count as f64 / triangles as f64;
        }
        Ok(error)
    }

    fn frame(
        context: &Context,
        name: &'static str,
        tessellator: &Tessellator,
        camera: DMat4,
        pixel_error: f64,
    ) -> Result<Frame> {
        let statistics = mesh(context, tessellator, camera, pixel_error)?;
        let times = on_device(context, tessellator.commands())?;
        if statistics.triangle_count == 0 || tessellator.statistics()? != statistics {
            return Err(format!("{name}: the mesh is empty, or differs from run to run").into());
        }
        Ok(Frame { name, statistics, pixel_error, times })
    }

    fn moving(
        context: &Context,
        tessellator: &mut Tessellator,
        surfaces: &[Surface],
    ) -> Result<Moving> {
        let mut doubles: Vec<DVec3> = Vec::new();
        for surface in surfaces {
            doubles.extend(surface.control_points_as::<DVec3>()?);
        }
        let singles: Vec<Vec3> = doubles.iter().map(|point| point.as_vec3()).collect();
        let bytes: &[u8] = bytemuck::cast_slice(&singles);
        let buffer = context.device().create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: bytes.len() as u64,
            usage: wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let commands = tessellator.control_point_commands(&buffer, None)?;
        let write = on_host(context, || {
            context.queue().write_buffer(&buffer, 0, bytes);
            context.queue().submit([]);
            Ok(())
        })?;
        let from_singles = on_host(context, || Ok(tessellator.set_all_control_points(&singles)?))?;
        let from_doubles = on_host(context, || Ok(tessellator.set_all_control_points(&doubles)?))?;
        let from_buffer = on_host(context, || {
            submit(context, &commands);
            Ok(())
        })?;
        Ok(Moving {
            points: singles.len(),
            on_host: vec![
                ("write_buffer", write),
                ("set_all_control_points, f32", from_singles),
                ("set_all_control_points, f64", from_doubles),
                ("control_point_commands", from_buffer),
            ],
            on_device: on_device(context, &commands)?,
        })
    }

    fn submit(context: &Context, commands: &Commands) {
        let mut encoder = context.device().create_command_encoder(&Default::default());
        commands.record(&mut encoder);
        context.queue().submit([encoder.finish()]);
    }

    fn on_host(context: &Context, mut work: impl FnMut() -> Result<()>) -> Result<f64> {
        Ok(median(warm_runs(|| {
            let start = Instant::now();
            work()?;
            let time = start.elapsed();
            context.finish()?;
            Ok(time)
        })?))
    }

    fn on_device(context: &Context, commands: &Commands) -> Result<Times> {
        let whole = median(warm_runs(|| Ok(commands.time(context)?))?);
        let runs = warm_runs(|| Ok(commands.time_stages(context)?))?;
        let stage = |index: usize| {
            (runs[0][index].0, median(runs.iter().map(|run| run[index].1).collect()))
        };
        Ok(Times { whole, stages: (0..runs[0].len()).map(stage).collect() })
    }

    fn warm_runs<T>(mut run: impl FnMut() -> Result<T>) -> Result<Vec<T>> {
        let start = Instant::now();
        while start.elapsed() < WARM_UP {
            run()?;
        }
        let start = Instant::now();
        let mut runs = Vec::new();
        while runs.len() < FEWEST_RUNS || (runs.len() < MOST_RUNS && start.elapsed() < PATIENCE) {
            runs.push(run()?);
        }
        Ok(runs)
    }

    fn median(mut times: Vec<Duration>) -> f64 {
        times.sort();
        1e3 * times[times.len() / 2].as_secs_f64()
    }

    impl Frame {
        /// Proxies are not meshed, so they do not count towards the rate.
        fn meshed(&self) -> usize {
            self.statistics.triangle_count - self.statistics.proxy_triangle_count
        }

        fn giga_triangles_a_second(&self) -> f64 {
            1e-6 * self.meshed() as f64 / self.times.whole
        }
    }

    pub fn print_json(Report { adapter, clock, frames, moving }: &Report) {
        let list = |times: &[(&str, f64)]| -> Vec<Value> {
            times.iter().map(|(name, ms)| json!({ "name": name, "ms": ms })).collect()
        };
        let frame = |frame: &Frame| {
            json!({
                "name": frame.name,
                "pixel_error": frame.pixel_error,
                "coarsening": frame.statistics.coarsening,
                "triangles": frame.meshed(),
                "vertices": frame.statistics.vertex_count,
                "ms": frame.times.whole,
                "giga_triangles_per_second": frame.giga_triangles_a_second(),
                "stages": list(&frame.times.stages),
            })
        };
        let report = json!({
            "adapter": adapter.name,
            "backend": adapter.backend.to_str(),
            "is_software": adapter.device_type == wgpu::DeviceType::Cpu,
            "clock": clock,
            "frames": frames.iter().map(frame).collect::<Vec<_>>(),
            "moving": {
                "points": moving.points,
                "host": list(&moving.on_host),
                "device_ms": moving.on_device.whole,
                "stages": list(&moving.on_device.stages),
            },
        });
        println!("{report:#}");
    }

    pub fn print_markdown(Report { adapter, clock, frames, moving }: &Report) {
        let wgpu::AdapterInfo { name, backend, .. } = adapter;
        println!("Adapter: {name} on {backend:?}. Medians in ms, by the {clock}'s clock.\n");
        let row = |title: &str, cell: &dyn Fn(&Frame) -> String| {
            println!("| {title} | {} |", frames.iter().map(cell).collect::<Vec<_>>().join(" | "));
        };
        row("Frame", &|frame| frame.name.into());
        row("---", &|_| "---:".into());
        row("Triangles", &|frame| frame.meshed().to_string());
        row("Whole", &|frame| format!("{:.3}", frame.times.whole));
        row("G triangles/s", &|frame| format!("{:.3}", frame.giga_triangles_a_second()));
        for (index, (stage, _)) in frames[0].times.stages.iter().enumerate() {
            row(stage, &|frame| format!("{:.3}", frame.times.stages[index].1));
        }
        println!("\n| Moving {} control points | Time |\n|---|---:|", moving.points);
        for (name, time) in &moving.on_host {
            println!("| Host: {name} | {time:.3} |");
        }
        println!("| Device: whole | {:.3} |", moving.on_device.whole);
        for (name, time) in &moving.on_device.stages {
            println!("| Device: {name} | {time:.3} |");
        }
    }
}
