//! `deboor tessellate`: a model to triangles and polylines.

mod outputs;

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, anyhow, bail};
use deboor::glam::DVec3;
use deboor::gpu::{Context, Work};
use deboor::io::{MeshFormat, write_mesh};
use deboor::mesh::MeshedModel;
use deboor::model::{Geometry, Model};
use deboor::tessellate::{self, MAX_TRIANGLES, Options, Plan, TessellateError};

use crate::device::DeviceArgs;
use crate::flags::positive;
use crate::input::{MODEL_HELP, ModelArgs};
use crate::notes::report;
use crate::output::{check_not_input, counted, explained, shown, tell};
use crate::progress::{with_monitor, with_spinner};
use crate::units;
use outputs::{EXTENSIONS, Outputs};

const EXAMPLES: &str = "\
Examples:
  deboor tessellate demo:vase -o vase.glb
  deboor tessellate bracket.step --units mm --tolerance 0.01 --angle 15 -o bracket.stl
  deboor tessellate *.step --format stl -o meshes/
  deboor tessellate gearbox.step --split -o parts/
  deboor tessellate teapot.bpt --grid 64x64 --device gpu -o teapot.ply
  deboor tessellate demo:flower --tolerance 1e-4 -o flower.svg";

/// Mesh surfaces, and turn curves into polylines
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[arg(value_name = "MODEL", required = true, help = MODEL_HELP)]
    models: Vec<PathBuf>,

    /// Fail if anything has to be skipped or repaired
    #[arg(long)]
    strict: bool,

    /// .glb, .obj, .ply or .stl for surfaces; .glb, .obj, .svg or .csv for curves; - for OBJ on
    /// standard output; or a folder, where each file is named after its model
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// The format of the files in a folder [default: glb]
    #[arg(long, value_name = "EXT", value_parser = EXTENSIONS)]
    format: Option<String>,

    /// Write each part to a file of its own, once and in its own coordinates: OUT-PART.EXT
    #[arg(long)]
    split: bool,

    /// Give the mesh, and take every length, in this unit [default: the model's]
    #[arg(long, value_name = "UNIT", value_parser = units::CHOICES)]
    units: Option<String>,

    /// The largest distance between mesh and model [default: 1/1000 of the bounding-box diagonal]
    #[arg(long, value_name = "T", value_parser = positive, allow_negative_numbers = true)]
    tolerance: Option<f64>,

    /// Also limit how far the normal turns along an edge, in degrees
    #[arg(long, value_name = "DEG", value_parser = positive, allow_negative_numbers = true)]
    angle: Option<f64>,

    /// The widest gap between faces to sew shut [default: the tolerance, or more where that closes
    /// a trimmed shell]
    #[arg(long, value_name = "G", value_parser = positive, allow_negative_numbers = true)]
    gap: Option<f64>,

    /// Refuse a tolerance that takes more triangles than this
    #[arg(long, value_name = "N", default_value_t = MAX_TRIANGLES)]
    max_triangles: usize,

    /// Put N x M vertices on each surface, and N on each curve, whatever their shape
    #[arg(long, value_name = "NxM", value_parser = grid_sizes,
          conflicts_with_all = ["tolerance", "angle", "gap", "max_triangles"])]
    grid: Option<[usize; 2]>,

    #[command(flatten)]
    device: DeviceArgs,
}

pub fn run(args: Args) -> Result<()> {
    let mut outputs =
        Outputs::new(&args.output, args.format.as_deref(), args.models.len(), args.split)?;
    args.device.threads.apply_and_join()?;
    let mut failures = 0;
    for model in &args.models {
        let job =
            Job { args: &args, input: ModelArgs { model: model.clone(), strict: args.strict } };
        match job.run(&mut outputs) {
            Err(error) if args.models.len() > 1 => {
                failures += 1;
                tell(format_args!("error: {}", explained(&error)));
            }
            result => result?,
        }
    }
    if failures > 0 {
        bail!("{failures} of {} models failed; the others are written", args.models.len());
    }
    Ok(())
}

/// The work on one model.
struct Job<'a> {
    args: &'a Args,
    input: ModelArgs,
}

impl Job<'_> {
    fn run(&self, outputs: &mut Outputs) -> Result<()> {
        let output = outputs.for_model(&self.input.model)?;
        let format = MeshFormat::from_path(&output)?;
        let inputs: Vec<&Path> = self.args.models.iter().map(PathBuf::as_path).collect();
        check_not_input(&output, &inputs)?;
        let model = self.read()?;
        let meshed = match self.args.grid {
            Some(sizes) => self.on_grid(&model, sizes)?,
            None => self.to_tolerance(&model, format, &output)?,
        };
        let has = contents(&meshed).map(|count| count > 0);
        if has == [true; 2] && holds(format) != has {
            let lost = if format.holds_triangles() { "curves" } else { "surfaces" };
            let note = format!("this format cannot hold the model's {lost}; .glb and .obj can");
            report(&output, &[note], self.input.strict)?;
        }
        if self.args.split && has.iter().zip(holds(format)).any(|(&has, holds)| has && holds) {
            for (path, part) in outputs.for_parts(&output, meshed) {
                if written(&part, format) != [0; 2] {
                    check_not_input(&path, &inputs).and_then(|()| write(&path, &part, format))?;
                }
            }
        } else {
            write(&output, &meshed, format)?;
        }
        let unit = model.metres_per_unit().map(units::described).filter(|unit| unit != "mm");
        if let (MeshFormat::Stl, Some(unit), None) = (format, unit, &self.args.units) {
            tell(format_args!(
                "note: {}: the mesh is in the model's unit, {unit}; STL does not record that, and \
                 most programs assume millimetres, which --units mm gives",
                shown(&output)
            ));
        }
        if inputs.len() == 1 {
            // The process is about to end, which frees it at once.
            std::mem::forget(model);
        }
        Ok(())
    }

    fn read(&self) -> Result<Model> {
        let (model, notes) = self.input.read_quietly()?;
        let Some(wanted) = self.args.units.as_deref().and_then(units::metres) else {
            return self.input.report(&model, &notes, self.args.tolerance).map(|()| model);
        };
        let name = || shown(&self.input.model);
        let own = model.metres_per_unit().ok_or_else(|| {
            anyhow!("{}: the model has no unit of length, so --units cannot convert it; leave the flag out", name())
        })?;
        self.input.report(
            &model,
            &notes,
            self.args.tolerance.map(|distance| distance * wanted / own),
        )?;
        model.into_unit(wanted).with_context(name)
    }

    fn on_grid(&self, model: &Model, sizes: [usize; 2]) -> Result<MeshedModel> {
        let faces = model.shapes().iter().filter(|s| !matches!(s.geometry, Geometry::Curve(_)));
        let vertices = sizes.into_iter().fold(faces.count(), usize::saturating_mul);
        let on_gpu = |gpu: &Context| tessellate::grid_on_gpu(gpu, model, sizes);
        self.on_device(Work::of_grid_mesh(model, vertices), on_gpu, || {
            tessellate::grid(model, sizes)
        })
    }

    fn to_tolerance(
        &self,
        model: &Model,
        format: MeshFormat,
        output: &Path,
    ) -> Result<MeshedModel> {
        let mut options = Options::new().max_triangles(self.args.max_triangles);
        options = self.args.tolerance.map_or(options, |distance| options.tolerance(distance));
        options = self.args.angle.map_or(options, |degrees| options.angle(degrees.to_radians()));
        options = self.args.gap.map_or(options, |distance| options.gap(distance));
        if let (MeshFormat::Stl, Some(tolerance)) = (format, self.args.tolerance)
            && let Some(bounds) = bounds_of_first_shape(model)
        {
            format.check_precision(bounds, tolerance).with_context(|| shown(output))?;
        }
        let plan = with_monitor(|monitor| Plan::monitored(model, &options, monitor))
            .with_context(|| shown(&self.input.model))?;
        report(&self.input.model, plan.notes(), self.input.strict)?;
        let work = Work::of_vertices(model, plan.vertex_count());
        self.on_device(work, |gpu| plan.mesh_on_gpu(gpu), || plan.mesh())
    }

    fn on_device(
        &self,
        work: Work,
        on_gpu: impl FnOnce(&Context) -> Result<MeshedModel, TessellateError>,
        on_cpu: impl FnOnce() -> Result<MeshedModel, TessellateError>,
    ) -> Result<MeshedModel> {
        let gpu = self.args.device.gpu(&work)?;
        let result = match gpu.map(|gpu| with_spinner("evaluating", || on_gpu(&gpu))) {
            Some(Err(TessellateError::Gpu(error))) => self.args.device.or_fall_back(Err(error))?,
            result => result,
        };
        let result = result.unwrap_or_else(|| with_spinner("evaluating", on_cpu));
        result.with_context(|| shown(&self.input.model))
    }
}

/// Enough to tell a model that lies too far out for a format, before it is meshed in vain.
fn bounds_of_first_shape(model: &Model) -> Option<[DVec3; 2]> {
    Some(model.placed_shapes().next()?.ok()?.geometry.bounds())
}

/// The numbers of triangles and of polylines, counting each instance.
fn contents(meshed: &MeshedModel) -> [usize; 2] {
    let polylines =
        meshed.instances.iter().map(|instance| meshed.meshes[instance.part].polylines.len());
    [meshed.triangle_count(), polylines.sum()]
}

fn holds(format: MeshFormat) -> [bool; 2] {
    [format.holds_triangles(), format.holds_polylines()]
}

/// Those of the [`contents`] that a format holds.
fn written(meshed: &MeshedModel, format: MeshFormat) -> [usize; 2] {
    let (counts, holds) = (contents(meshed), holds(format));
    [0, 1].map(|kind| counts[kind] * usize::from(holds[kind]))
}

/// Writes a file, and tells a person at a terminal what is in it. Scripts hear only of trouble.
fn write(path: &Path, meshed: &MeshedModel, format: MeshFormat) -> Result<()> {
    with_spinner("writing", || write_mesh(path, meshed))?;
    if std::io::IsTerminal::is_terminal(&std::io::stderr()) && path != Path::new("-") {
        let counts = written(meshed, format).into_iter().zip(["triangle", "polyline"]);
        let counts: Vec<_> =
            counts.filter(|count| count.0 > 0).map(|(count, noun)| counted(count, noun)).collect();
        let within =
            meshed.tolerance.map(|distance| format!(", within {distance:.2e}")).unwrap_or_default();
        tell(format_args!("{}: {}{within}", shown(path), counts.join(" and ")));
    }
    Ok(())
}

fn grid_sizes(text: &str) -> Result<[usize; 2], &'static str> {
    let (rows, columns) = text.split_once(['x', 'X']).unwrap_or((text, text));
    match (rows.parse(), columns.parse()) {
        (Ok(rows @ 2..), Ok(columns @ 2..)) => Ok([rows, columns]),
        _ => Err("expected N or NxM, such as 64x32, with at least 2 vertices each way"),
    }
}
