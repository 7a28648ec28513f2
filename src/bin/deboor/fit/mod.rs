//! `deboor fit`: a spline through or near data.

mod data;
mod explain;
mod method;
mod options;

use std::fmt::Display;

use anyhow::{Context, Result};
use deboor::Spline;
use deboor::fit::{FitError, Residual, Samples, Scattered, Swing};
use deboor::io::{Place, write_model};
use deboor::model::{Model, Shape};

use self::data::Data;
pub use self::options::Args;
use self::options::{Layout, Method};
use crate::notes::report;
use crate::output::{check_not_input, print, shown, tell};
use crate::progress::with_spinner;

/// A finished fit, with what is to be said about it.
struct Outcome {
    shape: Shape,
    description: String,
    residual: Residual,
    warning: Option<String>,
}

pub fn run(args: Args) -> Result<()> {
    args.check()?;
    check_not_input(&args.output, &[&args.points])?;
    let mut data = Data::read(&args)?;
    let outcome = with_spinner("fitting", || match data.sizes.len() {
        _ if data.layout == Layout::Scattered => fit_scattered(&args, &data),
        1 => fit_ordered::<1>(&args, &mut data),
        2 => fit_ordered::<2>(&args, &mut data),
        _ => fit_ordered::<3>(&args, &mut data),
    });
    let Outcome { shape, description, residual, warning } =
        outcome.map_err(|error| match error.downcast::<FitError>() {
            Ok(error) => {
                anyhow::anyhow!("{}: {}", shown(&args.points), explain::explain(&error, &data))
            }
            Err(other) => other,
        })?;
    report(&args.points, &data.notes, args.strict)?;
    if let Some(warning) = warning {
        tell(format_args!("warning: {}: {warning}", shown(&args.points)));
    }
    write_model(&args.output, &Model::from_iter([shape]))?;

    let (points, Residual { max, rms, farthest, .. }) = (data.points_read(), residual);
    let place: Place = data.place(farthest);
    let summary = format!(
        "{description}, from {points} points\nresidual: max {max:.3e} at {place}, rms {rms:.3e}"
    );
    if args.output == *"-" {
        tell(format_args!("{summary}"));
        return Ok(());
    }
    print(&format!("{}: {summary}\n", shown(&args.output)))
        .context("the model was written, but not its summary")
}

fn fit_ordered<const N: usize>(args: &Args, data: &mut Data) -> Result<Outcome>
where
    Spline<N>: Into<Shape>,
{
    let degrees = args.degrees::<N>(data)?;
    let sizes: [usize; N] = std::array::from_fn(|axis| data.sizes[axis]);
    let mut samples = if data.parameters.is_empty() {
        Samples::along_coordinates(sizes, data.dimension, &data.values, args.parametrization())?
    } else {
        let parameters: [&[f64]; N] = std::array::from_fn(|axis| &data.parameters[axis][..]);
        Samples::from_coordinates(parameters, data.dimension, &data.values)?
    };
    if let Some(weights) = &data.weights {
        samples = samples.with_weights(0, weights)?;
    }
    let spline = method::fit(args, &samples, degrees, data)?;
    Outcome::new(args, data, samples.residual(&spline)?, samples.swing(&spline)?, spline)
}

fn fit_scattered(args: &Args, data: &Data) -> Result<Outcome> {
    let degrees = options::per_axis("--degree", &args.degree)?.unwrap_or([3; 2]);
    let mut points = Scattered::new(data.parameters[0].as_chunks().0, &data.values)?;
    if let Some(weights) = &data.weights {
        points = points.with_weights(weights)?;
    }
    let cells = points.usual_cells();
    let sizes = options::per_axis("--control-points", &args.control_points)?;
    let surface = match (args.tolerance, args.smoothing, sizes) {
        (Some(tolerance), ..) => points.to_tolerance(degrees, tolerance)?,
        (None, Some(smoothing), _) => {
            let sizes = sizes.unwrap_or_else(|| points.sizes_for(degrees, cells));
            points.least_squares(points.even_knots(degrees, sizes)?, smoothing)?
        }
        (None, None, Some(sizes)) => points.lightly_smoothed(points.even_knots(degrees, sizes)?)?,
        (None, None, None) => points.on_cells(degrees, cells)?,
    };
    let mut outcome =
        Outcome::new(args, data, points.residual(&surface)?, points.swing(&surface)?, surface)?;
    if args.tolerance.is_none() {
        let given = args.smoothing.map(|smoothing| format!(" and smoothing {smoothing:.3e}"));
        outcome.description += given.as_deref().unwrap_or(" and light smoothing");
    }
    Ok(outcome)
}

impl Outcome {
    fn new<const N: usize>(
        args: &Args,
        data: &Data,
        residual: Residual,
        swing: Option<Swing<N>>,
        mut spline: Spline<N>,
    ) -> Result<Self>
    where
        Spline<N>: Into<Shape>,
    {
        if spline.dimension() == 1 && !data.parameters.is_empty() && !args.values_only {
            spline = spline.graph().map_err(FitError::from)?;
        }
        let (kind, degrees, sizes) =
            (["curve", "surface", "volume"][N - 1], by(spline.degrees()), by(spline.sizes()));
        let description = format!("a {kind} of degree {degrees} with {sizes} control points");
        let warning = swing.map(|swing| explain::swing(&swing));
        Ok(Self { shape: spline.into(), description, residual, warning })
    }
}

fn by(values: impl IntoIterator<Item = impl Display>) -> String {
    values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(" x ")
}

impl Args {
    /// The degree of each axis. The default gives way where there are too few points for it.
    fn degrees<const N: usize>(&self, data: &mut Data) -> Result<[usize; N]> {
        let mut degrees = [if self.method() == Method::Linear { 1 } else { 3 }; N];
        if let Some(given) = options::per_axis("--degree", &self.degree)? {
            return Ok(given);
        }
        let has_free_ends = self.ends.iter().all(|&ends| ends == options::EndsArg::Free);
        let gives_way =
            has_free_ends && matches!(self.method(), Method::Interpolate | Method::Tolerance);
        for (degree, &size) in degrees.iter_mut().zip(&data.sizes) {
            if gives_way && (2..=*degree).contains(&size) {
                *degree = size - 1;
                data.notes.push(format!(
                    "{size} points are too few for a cubic, so the degree is {degree}"
                ));
            }
        }
        Ok(degrees)
    }
}
