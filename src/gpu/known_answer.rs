//! Checking a kernel against the reference on the device that is about to run it.
//!
//! Drivers miscompile: one that we have met returns wrong points from a textbook de Boor loop
//! without a word. So no pipeline is trusted until it has evaluated splines of its own class.

use glam::DVec3;

use super::evaluator::read_numbers;
use super::kernel::{Input, Kernel, Request, Subject};
use super::mesh::{Triangles, Vertices};
use super::readback::{Waiter, read_into};
use super::resident::{Pipelines, Resident};
use super::rows::Rows;
use super::{Context, GpuError, Precision};
use crate::batch::{Job, Quantities, Query, Sites, Splines};
use crate::mesh::Vertex;
use crate::prepare::{GridMesh, Numbers};
use crate::{Knots, LocalGeometry, Scalars, ScalarsMut, Side, Spline, SplineView, multi_indices};

/// The grids on which kernels are checked, by number of axes: more than one workgroup's worth.
const GRIDS: [[usize; 3]; 3] = [[67, 1, 1], [34, 2, 1], [5, 2, 7]];

/// What the device found, and what the reference gives.
struct Comparison {
    found: Vec<f64>,
    expected: Vec<f64>,
    columns: usize,
    /// The error allowed, relative to a column's largest value or to 1. A miscompiled kernel is
    /// off by far more, and a sound one on any hardware by far less.
    tolerance: f64,
}

pub(super) fn check(
    context: &Context,
    kernel: &Kernel,
    pipeline: &wgpu::ComputePipeline,
) -> Result<(), GpuError> {
    let pipelines: Pipelines<'_> = &|_| Ok(pipeline.clone());
    let comparison = match *kernel {
        Kernel::Evaluate(subject, request) => {
            let compare =
                |splines: &dyn Splines| rows(context, splines, subject, request, pipelines);
            match subject.axes {
                1 => compare(&&specimens::<1>(subject)?[..]),
                2 => compare(&&specimens::<2>(subject)?[..]),
                _ => compare(&&specimens::<3>(subject)?[..]),
            }
        }
        Kernel::GridVertices(subject) => vertices(context, subject, pipelines),
        Kernel::GridTriangles => triangles(context, pipelines),
    };
    match comparison?.first_difference() {
        None => Ok(()),
        Some(detail) => Err(GpuError::WrongAnswer {
            adapter: context.adapter_name(),
            kernel: kernel.to_string(),
            detail,
        }),
    }
}

impl Comparison {
    fn first_difference(&self) -> Option<String> {
        (0..self.columns).find_map(|column| {
            let of = |values| Self::column(values, column, self.columns);
            let bound = self.tolerance * of(&self.expected).fold(1.0, |size, x| x.abs().max(size));
            // Very high derivatives overflow f32 on any device.
            let agree =
                |(a, b): &(f64, f64)| (a - b).abs() <= bound || bound > f64::from(f32::MAX).sqrt();
            let (found, expected) =
                of(&self.found).zip(of(&self.expected)).find(|pair| !agree(pair))?;
            Some(format!("column {column} holds {found} where {expected} is right"))
        })
    }

    fn column(values: &[f64], column: usize, columns: usize) -> impl Iterator<Item = f64> {
        values[column..].iter().step_by(columns).copied()
    }
}

/// Splines of the kernel's class: uneven knots, and a bent, bumpy net with no singular point.
fn specimens<const N: usize>(subject: Subject) -> Result<Vec<Spline<N>>, GpuError> {
    let bump = |seed: usize| (seed as f64 * 12.9898).sin();
    let specimen = |extra: usize| {
        let knots = |degree: usize| {
            let knot = |i: usize| i as f64 + 0.25 * bump(i + extra);
            Knots::new(degree, (0..2 * degree + 4 + extra).map(knot).collect::<Vec<_>>())
        };
        let knots = subject.class.degrees[..N].iter().map(|&degree| knots(degree));
        let mut knots = knots.collect::<Result<Vec<_>, _>>()?.into_iter();
        let knots: [Knots; N] = std::array::from_fn(|_| knots.next().expect("there are N"));
        let last: [usize; 3] =
            std::array::from_fn(|axis| knots.get(axis).map_or(0, |k| k.point_count() - 1));
        let (mut coordinates, mut weights) = (Vec::new(), Vec::new());
        for index in multi_indices(last) {
            let square: usize = index.iter().map(|i| i * i).sum();
            for c in 0..subject.dimension {
                let bowl = square as f64 / (last[0] + 1) as f64;
                let trend = index[..N].get(c).map_or(bowl, |&i| i as f64);
                coordinates.push(trend + bump(coordinates.len()) / 32.0);
            }
            weights.push(if subject.class.rational {
                1.0 + bump(weights.len() + 7) / 16.0
            } else {
                1.0
            });
        }
        Spline::from_coordinates(knots, subject.dimension, coordinates)?.with_weights(weights)
    };
    Ok((0..1 + usize::from(subject.many)).map(specimen).collect::<Result<_, _>>()?)
}

fn reference_row(spline: SplineView<'_>, at: &[f64], query: Query, rows: &mut Vec<f64>) {
    let (local, start) = (LocalGeometry::new(spline, at, &query.sides), rows.len());
    rows.extend(local.derivative(query.quantities.orders));
    rows.resize(start + query.quantities.layout(spline.knots.len(), spline.dimension)[3], 0.0);
    query.quantities.write_geometry(&local, spline, &mut rows[start..]);
}

fn rows(
    context: &Context,
    splines: &dyn Splines,
    subject: Subject,
    request: Request,
    pipelines: Pipelines<'_>,
) -> Result<Comparison, GpuError> {
    let (axes, precision, sizes) = (subject.axes, subject.precision, GRIDS[subject.axes - 1]);
    // Multiples of 1/64 are exact in both precisions. These lie in every specimen's domain.
    let along = |axis: usize| -> Vec<f64> {
        let start = subject.class.degrees[axis] as f64 + 0.5;
        (0..sizes[axis])
            .map(|i| start + (i * 128 / (sizes[axis] - 1).max(1)) as f64 / 64.0)
            .collect()
    };
    let lists = [0, 1, 2].map(along);
    let grid = multi_indices(sizes.map(|size| size - 1));
    let parameters: Vec<f64> = grid
        .flat_map(|i| (0..axes).map(move |axis| (axis, i[axis])))
        .map(|(axis, i)| lists[axis][i])
        .collect();
    let count = parameters.len() / axes;
    let indices: Vec<u32> = (0..count).map(|row| (row % splines.count()) as u32).collect();

    let sides = request.left_sides.map(|left| if left { Side::Left } else { Side::Right });
    let query = Query { quantities: request.quantities, outside: request.outside, sides };
    let named = request.indexed.then_some(&indices[..]);
    let points =
        Sites::Points { parameters: Scalars::F64(&parameters), each: axes, splines: named };
    let on_host = Job::new(splines, axes, points, query)?;
    let mut expected = Vec::new();
    for (index, site) in (0..on_host.rows).map(|row| on_host.split_row(row)) {
        reference_row(
            splines.view(index),
            &parameters[site * axes..][..axes],
            query,
            &mut expected,
        );
    }

    let mut packed = Numbers::with_capacity(precision, parameters.len() + count);
    for (&index, at) in indices.iter().zip(parameters.chunks(axes)) {
        named.map(|_| index.into()).iter().chain(at).for_each(|&value| packed.push(value));
    }
    let buffer = context
        .guarded(|| context.upload("parameters", &packed.bytes, wgpu::BufferUsages::STORAGE))?;
    let sites = match request.input {
        Input::Located => points,
        Input::Grid => Sites::Grid { sizes, at: Some(lists.each_ref().map(Vec::as_slice)) },
        Input::Buffer => Sites::Buffer { buffer: &buffer, count, indexed: request.indexed },
    };
    let resident = Resident::new(context, splines, precision)?;
    let producer = Rows::new(&resident, Job { sites, ..on_host }, pipelines)?;
    let mut found = vec![0.0; expected.len()];
    pollster::block_on(read_numbers(
        &producer,
        precision,
        Waiter::Caller,
        ScalarsMut::F64(&mut found),
    ))?;

    // Each differentiation can double an error.
    let order: usize = request.quantities.orders.iter().sum();
    let rounding = if precision == Precision::F32 { 2e-4 } else { 1e-10 };
    let tolerance = rounding
        * 2f64.powi(order as i32)
        * if request.quantities.has_geometry() { 10.0 } else { 1.0 };
    Ok(Comparison { found, expected, columns: on_host.columns, tolerance })
}

fn vertices(
    context: &Context,
    subject: Subject,
    pipelines: Pipelines<'_>,
) -> Result<Comparison, GpuError> {
    let (surfaces, [lines, length, _]) = (specimens::<2>(subject)?, GRIDS[1]);
    let query = Query {
        quantities: Quantities { normals: true, ..Quantities::default() },
        ..Query::default()
    };
    let mut expected = Vec::new();
    for surface in &surfaces {
        for [i, j, _] in multi_indices([lines - 1, length - 1, 0]) {
            let [u, v] = surface.knots();
            let mut row = Vec::new();
            reference_row(
                surface.view(),
                &[u.grid_parameter(i, lines), v.grid_parameter(j, length)],
                query,
                &mut row,
            );
            row.splice(subject.dimension..subject.dimension, [0.0].repeat(3 - subject.dimension));
            expected.extend(
                row.into_iter()
                    .chain([i as f64 / (lines - 1) as f64, j as f64 / (length - 1) as f64]),
            );
        }
    }
    let surfaces = &surfaces[..];
    let resident = Resident::new(context, &surfaces, subject.precision)?;
    let producer = Vertices::new(&resident, &surfaces, [lines, length], pipelines)?;
    let mut found = vec![0.0f32; expected.len()];
    pollster::block_on(read_into(&producer, Waiter::Caller, bytemuck::cast_slice_mut(&mut found)))?;
    let found = found.into_iter().map(f64::from).collect();
    Ok(Comparison { found, expected, columns: size_of::<Vertex>() / 4, tolerance: 1e-3 })
}

fn triangles(context: &Context, pipelines: Pipelines<'_>) -> Result<Comparison, GpuError> {
    let frame = GridMesh { sizes: [9, 7], surfaces: 2, origin: DVec3::ZERO };
    let corners =
        multi_indices([1, 7, 5]).map(|[surface, line, column]| (surface * 9 + line) * 7 + column);
    let expected: Vec<f64> =
        corners.flat_map(|c| [0, 7, 8, 0, 8, 1].map(|step| (c + step) as f64)).collect();
    let mut found = vec![0u32; expected.len()];
    let producer = Triangles::new(context, frame, pipelines)?;
    pollster::block_on(read_into(&producer, Waiter::Caller, bytemuck::cast_slice_mut(&mut found)))?;
    Ok(Comparison {
        found: found.into_iter().map(f64::from).collect(),
        expected,
        columns: 1,
        tolerance: 0.0,
    })
}
