//! The compute part of a frame alone, by the device's clock if it has one.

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
    frames.push(frame(context, "10,000 brackets, magnified 20 times", &of_model, of_crowd, 0.5)?);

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
    let stage =
        |index: usize| (runs[0][index].0, median(runs.iter().map(|run| run[index].1).collect()));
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
