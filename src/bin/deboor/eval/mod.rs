//! `deboor eval`: one shape at many parameters, streamed.

mod parameters;

use std::path::PathBuf;

use anyhow::{Context as _, Result, anyhow};
use deboor::gpu::{self, GpuError, Work};
use deboor::io::TableWriter;
use deboor::model::Geometry;
use deboor::{Batch, BatchError, Outside, Scalar, Side, Spline, cpu};

use self::parameters::Parameters;
use crate::device::{Device, DeviceArgs, PrecisionArg};
use crate::flags::usage;
use crate::output::shown;
use crate::{input, output, progress};

/// Numbers in a chunk of results. The CPU's stay in its cache; a GPU needs more to be busy.
const CPU_CHUNK: usize = 1 << 18;
const GPU_CHUNK: usize = 1 << 23;

/// Evaluate one shape at parameters from a file, or on a grid
///
/// The output has one row for each parameter. A trimmed face is evaluated as its whole surface.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  deboor eval demo:knot --grid 1000 --curvature -o knot.csv
  deboor eval demo:wave --grid 512x512 --normals --device gpu -o wave.npy
  echo 0.5,0.25 | deboor eval demo:wave --at - --derivative 1,0")]
#[command(group = clap::ArgGroup::new("parameters").required(true))]
pub struct Args {
    #[command(flatten)]
    input: input::ModelArgs,

    /// Parameters, one row a point: CSV, plain columns, .npy, or - for standard input
    #[arg(long, value_name = "FILE", group = "parameters")]
    at: Option<PathBuf>,

    /// An even grid over the domain, ends included, the last axis varying fastest; one number
    /// serves for every axis
    #[arg(long, value_name = "N[xM[xK]]", group = "parameters", value_delimiter = 'x', action = clap::ArgAction::Set,
          value_parser = clap::value_parser!(u32).range(1..))]
    grid: Vec<u32>,

    /// A .csv, .tsv or .npy file
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,

    /// Which shape, from 0; needed when there are several
    #[arg(long, value_name = "I")]
    shape: Option<usize>,

    /// Give this partial derivative in place of the position
    #[arg(long, value_name = "A[,B[,C]]", value_delimiter = ',', action = clap::ArgAction::Set)]
    derivative: Vec<usize>,

    /// Append the unit tangent along each axis
    #[arg(long)]
    tangents: bool,

    /// Append the unit normal
    #[arg(long)]
    normals: bool,

    /// Append a curve's curvature, or a surface's Gaussian and mean curvature
    #[arg(long)]
    curvature: bool,

    /// Which piece answers for a parameter that lies on a knot
    #[arg(long, value_enum, default_value = "right")]
    side: SideArg,

    /// What happens to a parameter outside the domain
    #[arg(long, value_enum, default_value = "error")]
    outside: OutsideArg,

    /// The type of the results [default: f64, or f32 with --device gpu]
    #[arg(long, value_enum)]
    precision: Option<PrecisionArg>,

    #[command(flatten)]
    device: DeviceArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum SideArg {
    Left,
    Right,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum OutsideArg {
    Error,
    Clamp,
    Extend,
    Wrap,
    Nan,
}

pub fn run(args: Args) -> Result<()> {
    let at = args.at.as_deref();
    if at.is_some_and(|at| at == "-" && args.input.model == at) {
        return Err(usage("the model and the parameters cannot both come from standard input"));
    }
    output::check_not_input(&args.output, &[&args.input.model, at.unwrap_or(&args.input.model)])?;
    args.device.threads.apply()?;
    let model = args.input.read()?;
    let shape =
        input::select_shape(&model, args.shape).with_context(|| shown(&args.input.model))?;
    match &shape.geometry {
        Geometry::Curve(curve) => args.evaluate(curve),
        Geometry::Face(face) => {
            if face.is_trimmed() {
                output::tell(format_args!(
                    "note: the face is trimmed; these are points of its whole surface"
                ));
            }
            args.evaluate(&face.surface)
        }
        Geometry::Volume(volume) => args.evaluate(volume),
        _ => Err(anyhow!("this kind of shape cannot be evaluated")),
    }
}

/// A flag's values as one for each axis.
fn per_axis<T: Copy, const N: usize>(flag: &str, values: &[T]) -> Result<[T; N]> {
    let kind = [
        "a curve and needs 1 number",
        "a surface and needs 2 numbers",
        "a volume and needs 3 numbers",
    ];
    values.try_into().map_err(|_| {
        usage(&format!("the shape is {} for {flag}, not {}", kind[N - 1], values.len()))
    })
}

impl Args {
    fn evaluate<const N: usize>(&self, spline: &Spline<N>) -> Result<()> {
        let by_default =
            if self.device.device == Device::Gpu { PrecisionArg::F32 } else { PrecisionArg::F64 };
        match self.precision.unwrap_or(by_default) {
            PrecisionArg::F32 => self.stream::<f32, N>(spline, gpu::Precision::F32),
            PrecisionArg::F64 => self.stream::<f64, N>(spline, gpu::Precision::F64),
        }
    }

    fn stream<T: Scalar, const N: usize>(
        &self,
        spline: &Spline<N>,
        precision: gpu::Precision,
    ) -> Result<()> {
        let orders = if self.derivative.is_empty() {
            [0; N]
        } else {
            per_axis("--derivative", &self.derivative)?
        };
        let shape = self.with_quantities(Batch::grid([1; N]), orders).shape(spline);
        let [_, columns] = shape.with_context(|| shown(&self.input.model))?;
        let mut parameters = match (&self.at, &self.grid[..]) {
            (Some(path), _) => Parameters::open(path, self.input.strict)?,
            (None, &[size]) => Parameters::grid([size; N])?,
            (None, sizes) => Parameters::grid(per_axis("--grid", sizes)?)?,
        };
        let rows = parameters.row_count();

        let kind = self.with_quantities(parameters.empty_batch(), orders);
        let work = Work::of_batch(spline, &kind, precision)?.with_rows(rows.unwrap_or(0));
        let upload = |context| gpu::Evaluator::with_precision(&context, spline, precision);
        let mut on_gpu = match self.device.gpu(&work)? {
            Some(context) => self.device.or_fall_back(upload(context))?,
            None => None,
        };
        let on_cpu = cpu::Evaluator::new(spline);
        let chunk_rows = (if on_gpu.is_some() { GPU_CHUNK } else { CPU_CHUNK } / columns).max(1);

        let mut writer =
            TableWriter::<T>::create(&self.output, &self.column_names(spline, orders), rows)?;
        let (progress, mut results) = (progress::Progress::new("points", rows), Vec::new());
        while let Some((batch, count)) = parameters.next_chunk(chunk_rows)? {
            let batch = self.with_quantities(batch, orders);
            results.resize(count * columns, T::default());
            let gpu_result = on_gpu
                .as_ref()
                .map(|gpu| self.device.or_fall_back(gpu.evaluate(&batch, &mut results)));
            let result = match gpu_result {
                Some(Ok(Some(()))) => Ok(()),
                Some(Err(GpuError::Batch(error))) => Err(error),
                Some(Err(error)) => return Err(error.into()),
                Some(Ok(None)) | None => {
                    on_gpu = None;
                    on_cpu.evaluate(&batch, &mut results)
                }
            };
            result.map_err(|error| self.explain(error, &parameters))?;
            writer.write(&results)?;
            progress.advance(count as u64);
        }
        Ok(writer.finish()?)
    }

    fn with_quantities<'a, const N: usize>(
        &self,
        batch: Batch<'a, N>,
        orders: [usize; N],
    ) -> Batch<'a, N> {
        let side = if self.side == SideArg::Left { Side::Left } else { Side::Right };
        let batch = batch.derivative(orders).side([side; N]).outside(match self.outside {
            OutsideArg::Error => Outside::Error,
            OutsideArg::Clamp => Outside::Clamp,
            OutsideArg::Extend => Outside::Extend,
            OutsideArg::Wrap => Outside::Wrap,
            OutsideArg::Nan => Outside::Nan,
        });
        let batch = if self.tangents { batch.tangents() } else { batch };
        let batch = if self.normals { batch.normals() } else { batch };
        if self.curvature { batch.curvature() } else { batch }
    }

    fn explain<const N: usize>(
        &self,
        error: BatchError,
        parameters: &Parameters<'_, N>,
    ) -> anyhow::Error {
        let BatchError::OutsideDomain { row, axis, value, start, end } = error else {
            return error.into();
        };
        let (place, name) =
            (parameters.place(row), if N == 1 { "t" } else { ["u", "v", "w"][axis] });
        let advice = match self.outside {
            _ if value.is_nan() => "--outside nan passes it on",
            OutsideArg::Error => "--outside clamp, extend, wrap or nan accepts it",
            _ => "it is too far out for this rule, but not for --outside clamp or nan",
        };
        anyhow!("{place}: {name} = {value:?} is outside the domain [{start:?}, {end:?}]; {advice}")
    }

    fn column_names<const N: usize>(&self, spline: &Spline<N>, orders: [usize; N]) -> Vec<String> {
        let axes = if N == 1 { &["t"][..] } else { &["u", "v", "w"][..N] };
        let vector = |prefix: &str, dimension: usize, suffix: &str| -> Vec<String> {
            let letter = |c: usize| {
                if dimension > 3 { format!("x{c}") } else { ["x", "y", "z"][c].to_owned() }
            };
            (0..dimension).map(|c| format!("{prefix}{}{suffix}", letter(c))).collect()
        };
        let partial: String =
            axes.iter().zip(orders).map(|(axis, order)| axis.repeat(order)).collect();
        let suffix = if partial.is_empty() { partial } else { format!("_{partial}") };
        let mut names = vector("", spline.dimension(), &suffix);
        for axis in axes.iter().filter(|_| self.tangents) {
            names.extend(vector(
                &if N == 1 { "t".to_owned() } else { format!("t{axis}") },
                spline.dimension(),
                "",
            ));
        }
        if self.normals {
            names.extend(vector("n", if N == 1 { spline.dimension() } else { 3 }, ""));
        }
        if self.curvature {
            let curvatures = if N == 1 { &["curvature"][..] } else { &["gaussian", "mean"] };
            names.extend(curvatures.iter().map(|&name| name.to_owned()));
        }
        names
    }
}
