//! `deboor bench`: the CPU against the GPU on this machine.

mod card;
mod chart;
mod copy;
mod inputs;
mod measure;
mod report;
mod resident;
mod sample;
mod stopwatch;
mod sweeps;
mod table;

use std::path::PathBuf;

use anyhow::{Result, bail};
use deboor::gpu::{self, GpuError, Precision};
use deboor::mesh::Vertex;
use deboor::model::{Face, Geometry, Shape};
use deboor::{Spline, Surface};

use self::card::{Card, FULL_ROWS};
use self::inputs::{Net, Number};
use self::measure::Rig;
use self::report::{Report, Workload};
use crate::device::{AdapterArgs, PrecisionArg, ThreadArgs};
use crate::output::shown;
use crate::{input, output};

const DEFAULT_SIZES: [usize; 3] = [100, 10_000, 1_000_000];
/// With fewer rows, `--gpu` would have no room for its grids and its many curves.
const MIN_ROWS: i64 = 1 << 10;

/// Time the CPU against the GPU on this machine, and measure the error of each
///
/// Times are for one point, and are the median of many rounds. Splines are prepared and shaders
/// compiled beforehand. Errors are against the f64 reference, relative to the largest coordinate.
///
/// With --gpu, time each kind of work at a size that fills a large card, as a share of the speed at
/// which it copies memory. A row whose error is beyond the manual's bounds fails.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  deboor bench
  deboor bench demo:vase --sizes 1000,1000000 --json
  deboor bench -o chart.svg
  deboor bench --gpu
  deboor bench --gpu --only grid,curve_random --json")]
pub struct Args {
    /// Use a shape of this file or demo: model in place of the built-in curve and surface
    #[arg(value_name = "MODEL")]
    model: Option<PathBuf>,

    /// Which shape, from 0
    #[arg(long, value_name = "I", default_value_t = 0, requires = "model")]
    shape: usize,

    /// Fail if anything in the model has to be skipped or repaired
    #[arg(long, requires = "model")]
    strict: bool,

    /// The batch sizes [default: 100,10000,1000000, and 33554432 too on a hardware GPU]
    #[arg(long, value_name = "N,...", value_delimiter = ',',
          value_parser = clap::value_parser!(u32).range(4..))]
    sizes: Vec<u32>,

    /// The type of parameters and results
    #[arg(long, value_enum, default_value = "f32")]
    precision: PrecisionArg,

    /// Time the GPU on each kind of work, as a share of the speed of its memory
    #[arg(long, conflicts_with_all = ["model", "sizes", "precision"])]
    gpu: bool,

    /// Only the rows with these keys, or whose keys hold these words
    #[arg(long, value_name = "WORD,...", value_delimiter = ',', requires = "gpu",
          value_parser = table::parse_word)]
    only: Vec<String>,

    /// The rows of scattered work, which all other sizes follow [default: 33554432, and 65536 on a
    /// software adapter]
    #[arg(long, value_name = "N", requires = "gpu",
          value_parser = clap::value_parser!(u32).range(MIN_ROWS..))]
    rows: Option<u32>,

    /// Print JSON in place of the table
    #[arg(long)]
    json: bool,

    /// Also write an .svg chart, or the .json
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    #[command(flatten)]
    adapter: AdapterArgs,

    #[command(flatten)]
    threads: ThreadArgs,
}

pub fn run(args: Args) -> Result<()> {
    let extension =
        args.output.as_ref().map(|path| path.extension().unwrap_or_default().to_ascii_lowercase());
    let is_chart = extension.as_ref().is_some_and(|found| found == "svg") && !args.gpu;
    if let Some(path) = &args.output {
        if !is_chart && extension.is_some_and(|found| found != "json") {
            let allowed = if args.gpu { ".json" } else { ".svg or .json" };
            bail!("{}: the output must end in {allowed}", shown(path));
        }
        output::check_not_input(path, args.model.as_deref().as_slice())?;
    }
    args.threads.apply()?;
    if args.gpu {
        let options = table::Options {
            only: &args.only,
            rows: args.rows.map(|rows| rows as usize),
            prints_json: args.json,
            json_path: args.output.as_deref(),
        };
        return table::run(&options, || Ok(args.adapter.open()?));
    }
    let report = args.compare()?;
    if let Some(path) = &args.output {
        let text = if is_chart { chart::svg(&report) } else { report.json() };
        deboor::io::write_file(path, text.as_bytes())?;
    }
    output::print(&if args.json { report.json() } else { report.table() })
}

impl Args {
    fn compare(&self) -> Result<Report> {
        let precision = Precision::from(self.precision);
        let geometries = self.geometries()?;
        let card = self.card()?;
        let sizes = self.sizes(card.as_ref(), &geometries);
        let rig = Rig::new(card, precision, sizes)?;
        let workloads = geometries.iter().map(|geometry| match precision {
            Precision::F64 => workloads::<f64>(&rig, geometry),
            _ => workloads::<f32>(&rig, geometry),
        });
        let (first, later): (Vec<_>, Vec<_>) =
            workloads.map(|both| both.map(<(_, _)>::from)).collect::<Result<_>>()?;
        Ok(Report {
            workloads: first.into_iter().chain(later).flatten().collect(),
            precision: format!("{precision:?}").to_lowercase(),
            threads: rayon::current_num_threads(),
            adapter: rig.gpu.as_ref().map(|(card, _)| card.adapter.clone()),
            copy: rig.gpu.as_ref().map(|(_, copy)| *copy),
        })
    }

    /// None if no GPU offers what is asked for. One that does, and fails, is an error.
    fn card(&self) -> Result<Option<Card>> {
        use GpuError::{NoAdapter, NoCompute, NoF64, OldOpenGl};
        let checked =
            |context: gpu::Context| context.check(self.precision.into()).map(|()| context);
        match self.adapter.open().and_then(checked) {
            Err(
                error @ (NoAdapter { .. } | NoCompute { .. } | OldOpenGl { .. } | NoF64 { .. }),
            ) => {
                output::tell(format_args!("warning: {error}; timing the CPU alone"));
                Ok(None)
            }
            context => Card::new(context?).map(Some),
        }
    }

    fn sizes(&self, card: Option<&Card>, geometries: &[Geometry]) -> Vec<usize> {
        let mut sizes: Vec<usize> = self.sizes.iter().map(|&size| size as usize).collect();
        if sizes.is_empty() {
            sizes.extend(DEFAULT_SIZES);
            let hardware = card.filter(|card| !card.adapter.is_software);
            sizes.extend(hardware.map(|card| size_that_fills(card, geometries)));
        }
        sizes.sort_unstable();
        sizes.dedup();
        sizes
    }

    fn geometries(&self) -> Result<Vec<Geometry>> {
        let Some(path) = self.model.clone() else {
            let surface: Surface = Net::rational(32).spline()?;
            let curve = Net::polynomial(1000).spline()?;
            return Ok(vec![Geometry::Curve(curve), Shape::from(surface).geometry]);
        };
        let model = input::ModelArgs { model: path, strict: self.strict }.read()?;
        Ok(vec![input::select_shape(&model, Some(self.shape))?.geometry.clone()])
    }
}

/// [`FULL_ROWS`], or fewer if the device's buffers are small or the points wider than a vertex.
fn size_that_fills(card: &Card, geometries: &[Geometry]) -> usize {
    let point_bytes = geometries.iter().map(|it| it.dimension() * size_of::<f64>());
    let row_bytes = point_bytes.fold(size_of::<Vertex>(), usize::max);
    let bytes = card.max_buffer_bytes().min((FULL_ROWS * size_of::<Vertex>()) as u64);
    bytes as usize / row_bytes
}

fn workloads<T: Number>(rig: &Rig, geometry: &Geometry) -> Result<Workloads> {
    match geometry {
        Geometry::Curve(curve) => workloads_on::<T, 1>(rig, curve, None),
        Geometry::Face(Face { surface, .. }) => {
            let mesh = (2..=3).contains(&surface.dimension()).then_some(surface);
            workloads_on::<T, 2>(rig, surface, mesh)
        }
        Geometry::Volume(volume) => workloads_on::<T, 3>(rig, volume, None),
        _ => bail!("this kind of shape cannot be timed"),
    }
}

/// The workloads that scripts may know by their place in the JSON, and those that follow them all.
type Workloads = [Vec<Workload>; 2];

fn workloads_on<T: Number, const N: usize>(
    rig: &Rig,
    spline: &Spline<N>,
    mesh: Option<&Surface>,
) -> Result<Workloads> {
    let mut first = vec![rig.scattered::<T, T, N>(spline)?];
    first.extend(mesh.map(|surface| rig.grid_mesh(surface)).transpose()?);
    let is_f32 = size_of::<T>() == size_of::<f32>();
    let mut later = Vec::from_iter(is_f32.then(|| rig.scattered::<f64, T, N>(spline)).transpose()?);
    later.push(rig.grid::<T, N>(spline)?);
    Ok([first, later])
}
