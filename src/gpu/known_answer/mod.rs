//! Checking a kernel against the reference on the device that is about to run it.
//!
//! Drivers miscompile: one that we have met returns wrong points from a textbook de Boor loop
//! without a word. So no pipeline is trusted until it has evaluated splines of its own class, to the
//! bounds that the manual promises.

mod comparison;
mod specimen;

use glam::DVec3;
use wgpu::BufferUsages as Usage;

use self::comparison::{Columns, Comparison};
use self::specimen::{Specimen, Trial};
use super::kernel::{Kernel, Mover, Program};
use super::mesh::Triangles;
use super::producer::Producer;
use super::resident::Resident;
use super::rows::Rows;
use super::tuning::Tuning;
use super::variant::{Form, Naming, Variant};
use super::waiting::aside;
use super::{Commands, Context, GpuError, Precision};
use crate::batch::{Job, Sites};
use crate::mesh::Vertex;
use crate::prepare::cells::{Cell, Encoding};
use crate::prepare::{GridMesh, Numbers};
use crate::{BatchError, Curve, Knots, Outside, multi_indices};

const VERTEX_COLUMNS: usize = size_of::<Vertex>() / 4;
/// The rows of the output that come before a kernel's, and must stay as they are.
const SKIPPED_ROWS: usize = 3;
/// What the output holds beforehand. No answer is near it.
const POISON: u8 = 0x71;

pub(super) async fn check(
    context: &Context,
    kernel: Kernel,
    program: &Program,
) -> Result<(), GpuError> {
    let judge = |comparison: Comparison| match comparison.first_difference() {
        None => Ok(()),
        Some(detail) => {
            let (adapter, kernel) = (context.adapter_name(), kernel.to_string());
            Err(GpuError::WrongAnswer { adapter, kernel, detail })
        }
    };
    // Even these few rows take several turns, and the last strip is a short one.
    let tuning = Tuning { full_gpu: 1, strip_turns: 7, strip_width: 1, ..context.tuning()? };
    match kernel {
        Kernel::Rows(variant) => {
            for trial in Trial::all_for(variant) {
                judge(rows(context, program, variant, trial, tuning).await?)?;
            }
            Ok(())
        }
        Kernel::GridTriangles => judge(triangles(context, program, tuning).await?),
        Kernel::Move(mover) => judge(moved(context, program, mover).await?),
    }
}

async fn rows(
    context: &Context,
    program: &Program,
    variant: Variant,
    trial: Trial,
    tuning: Tuning,
) -> Result<Comparison, GpuError> {
    // At high degrees the reference takes seconds.
    let (specimen, expected) = aside(async move {
        let specimen = Specimen::new(variant, trial)?;
        let expected = specimen.expected()?;
        Ok::<_, BatchError>((specimen, expected))
    })
    .await?;
    let Variant { subject, request } = variant;
    let (precision, on_host) = (subject.precision, specimen.job()?);
    let encoding =
        Encoding { precision, origin: DVec3::ZERO, all_rational: subject.class.rational };
    let mut resident = Resident::new(context, on_host.splines, encoding)?;
    // The specimen is a short curve even where the kernel is for long ones.
    resident.banks.iter_mut().for_each(|bank| bank.subject = subject);
    // Only parameters in a buffer name their spline in the row, or are wrapped by the shader.
    let indexed = request.naming == Naming::InRow;
    let buffer = (indexed || request.outside == Outside::Wrap)
        .then(|| parameter_buffer(context, &specimen, precision));
    let buffer = buffer.transpose()?;
    let in_buffer = |buffer| Sites::Buffer { buffer, count: on_host.site_count, indexed };
    let job = Job { sites: buffer.as_ref().map_or(on_host.sites, in_buffer), ..on_host };
    let programs = vec![program.clone(); resident.banks.len()];
    let bytes = produce(&Rows::new(&resident, job, request, programs, tuning), job.rows).await?;

    let (expected, written) = match request.form {
        Form::Numbers => (expected, precision),
        Form::Vertex => (as_vertices(&expected, &job, specimen.sizes), Precision::F32),
    };
    let found = bytes.map(|bytes| numbers_of(&bytes, written));
    Ok(Comparison { found, expected, columns: Columns::of(variant, trial) })
}

/// The bytes of some rows, written at an offset. There are none if anything was written before it.
async fn produce(producer: &dyn Producer, rows: usize) -> Result<Option<Vec<u8>>, GpuError> {
    let (context, skipped) = (producer.context(), SKIPPED_ROWS * producer.row_bytes());
    let poison = vec![POISON; skipped + rows * producer.row_bytes()];
    let usage = Usage::STORAGE | Usage::COPY_SRC;
    let out = context.guarded(|| context.upload("the results", &poison, usage))?;
    let bytes = run_and_read(context, &producer.commands(&out, SKIPPED_ROWS)?, &out).await?;
    Ok(bytes.strip_prefix(&poison[..skipped]).map(Vec::from))
}

async fn run_and_read(
    context: &Context,
    commands: &Commands,
    buffer: &wgpu::Buffer,
) -> Result<Vec<u8>, GpuError> {
    context.make_way().await?;
    let readback = context.start_readback(buffer.size(), |encoder, staging| {
        commands.record(encoder);
        encoder.copy_buffer_to_buffer(buffer, 0, staging, 0, buffer.size());
        Ok(())
    });
    context.finish_readback(context.confirm(readback).await?, <[u8]>::to_vec).await
}

fn numbers_of(bytes: &[u8], precision: Precision) -> Vec<f64> {
    match precision {
        Precision::F32 => {
            bytes.as_chunks().0.iter().map(|&it| f32::from_le_bytes(it).into()).collect()
        }
        Precision::F64 => bytemuck::pod_collect_to_vec(bytes),
    }
}

fn upload_numbers(
    context: &Context,
    values: impl IntoIterator<Item = f64>,
    precision: Precision,
) -> Result<wgpu::Buffer, GpuError> {
    let mut numbers = Numbers::with_capacity(precision, 0);
    values.into_iter().for_each(|value| numbers.push(value));
    context.guarded(|| context.upload("a specimen", &numbers.bytes, Usage::STORAGE))
}

fn parameter_buffer(
    context: &Context,
    specimen: &Specimen,
    precision: Precision,
) -> Result<wgpu::Buffer, GpuError> {
    let rows = specimen.indices.iter().zip(specimen.parameters.chunks(specimen.axes));
    let numbers = rows.flat_map(|(&index, at)| {
        let name = (specimen.request.naming == Naming::InRow).then_some(index.into());
        name.into_iter().chain(at.iter().copied())
    });
    upload_numbers(context, numbers, precision)
}

/// Rows of a position and a normal, as the numbers of a [`Vertex`].
fn as_vertices(rows: &[f64], job: &Job<'_>, [lines, length, _]: [usize; 3]) -> Vec<f64> {
    let vertex = |(index, row): (usize, &[f64])| {
        let mut vertex = [0.0; VERTEX_COLUMNS];
        vertex[..job.dimension].copy_from_slice(&row[..job.dimension]);
        vertex[3..6].copy_from_slice(&row[job.dimension..]);
        vertex[6] = (index / length % lines) as f64 / (lines - 1) as f64;
        vertex[7] = (index % length) as f64 / (length - 1) as f64;
        vertex
    };
    rows.chunks_exact(job.dimension + 3).enumerate().flat_map(vertex).collect()
}

async fn triangles(
    context: &Context,
    program: &Program,
    tuning: Tuning,
) -> Result<Comparison, GpuError> {
    let frame = GridMesh { sizes: [29, 7], surfaces: 2, origin: DVec3::ZERO };
    let corners =
        multi_indices([1, 27, 5]).map(|[surface, line, column]| (surface * 29 + line) * 7 + column);
    let expected: Vec<f64> =
        corners.flat_map(|c| [0, 7, 8, 0, 8, 1].map(|step| (c + step) as f64)).collect();
    let producer = Triangles { context, frame, program: program.clone(), tuning };
    let found = produce(&producer, expected.len() / 6).await?.map(|bytes| {
        bytes.as_chunks().0.iter().map(|&index| u32::from_le_bytes(index).into()).collect()
    });
    Ok(Comparison { found, expected, columns: Columns::exact() })
}

/// Moves lines that have another class between them, and expects what the host would have uploaded.
async fn moved(context: &Context, program: &Program, mover: Mover) -> Result<Comparison, GpuError> {
    let Mover { precision, cell, weights } = mover;
    let rational = weights || cell != Cell::of(cell.dimension, false);
    let curves = |scale: f64| {
        let curve = |(index, degree): (usize, usize)| {
            let count = (degree + 1) * cell.dimension;
            let factor = if weights { 1.0 } else { scale };
            let coordinates = (0..count).map(|n| factor * (index * count + n) as f64);
            let knots = Knots::bezier(degree)?;
            let curve =
                Curve::from_coordinates(knots, cell.dimension, Vec::from_iter(coordinates))?;
            let step = if weights { scale * (index + 1) as f64 } else { 0.0 };
            curve.with_weights(Vec::from_iter((0..=degree).map(|n| 1.0 + step * n as f64)))
        };
        [1, 2, 1].into_iter().enumerate().map(curve).collect::<Result<Vec<_>, _>>()
    };
    let (before, after) = (curves(1.0)?, curves(3.0)?);
    let encoding =
        Encoding { precision, origin: DVec3::new(1.0, 2.0, 4.0), all_rational: rational };
    let resident = Resident::new(context, &&before[..], encoding)?;
    let numbers = after.iter().flat_map(|curve| match curve.weights() {
        Some(own) if weights => own,
        _ => curve.coordinates(),
    });
    let source = upload_numbers(context, numbers.copied(), precision)?;
    let (bank, mut commands) = (&resident.banks[0], Commands::default());
    context.guarded(|| resident.add_move(bank, mover, program, &source, &mut commands))?;
    let found = run_and_read(context, &commands, &bank.quads).await?;
    let uploaded = Resident::new(context, &&after[..], encoding)?;
    let expected = run_and_read(context, &Commands::default(), &uploaded.banks[0].quads).await?;
    let (found, expected) = (numbers_of(&found, precision), numbers_of(&expected, precision));
    Ok(Comparison { found: Some(found), expected, columns: Columns::exact() })
}
