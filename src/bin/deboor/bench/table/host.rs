//! The rows whose data starts on the host, timed by its clock.

use anyhow::Result;
use deboor::gpu::{Evaluator, Precision};
use deboor::{Batch, cpu, wgpu};
use rayon::prelude::*;

use super::report::{Beside, Figures};
use super::trial::Trial;
use crate::bench::inputs::{Net, Order, Sites, Stream, describe, grid_site, poisoned};
use crate::bench::resident::FirstRun;
use crate::bench::sample::{Quantity, Sample};
use crate::bench::stopwatch::{on_host, seconds, twice};

/// Arrays of this many rows are far beyond the host's caches.
const ARRAY_ROWS: usize = 1 << 23;
const STRANDS: usize = 100_000;
const STRAND: Net = Net::polynomial(32);

/// Arrays of f32 go in and come out, beside the CPU path on all threads.
pub fn arrays<const N: usize>(trial: &Trial<'_>, net: Net, quantity: Quantity) -> Result<Figures> {
    let splines = net.splines::<N>(1)?;
    let sites = Sites::new(&splines[0], Order::Random, trial.scaled(ARRAY_ROWS));
    let parameters = sites.to_vec::<f32>()?;
    let batch = quantity.ask(Batch::points(&parameters));
    let [rows, columns] = batch.shape(&splines)?;
    let sample = Sample::new(&splines, rows, quantity, |row| sites.at::<f32>(row))?;
    let mut out = poisoned::<f32>(rows * columns)?;

    let prepared = trial.prepare(&splines, Precision::F32)?;
    let call = |out: &mut [f32]| seconds(|| Ok(prepared.evaluator.evaluate(&batch, out)?));
    let first_call_seconds = call(&mut out)?;
    let error = sample.check(&sample.pick(&out, columns)?, Precision::F32)?;
    let on_gpu = twice(|| call(&mut out))?;

    let evaluator = cpu::Evaluator::new(&splines);
    let on_cpu = on_host(|| Ok(evaluator.evaluate(&batch, &mut out)?))?;
    Ok(Figures {
        name: format!("{}: f32 arrays of the host{}", describe(&splines[0]), quantity.suffix()),
        rows,
        bytes_per_row: (N + columns) * size_of::<f32>(),
        seconds: on_gpu,
        error,
        prepare_seconds: prepared.seconds,
        first_call_seconds,
        beside: Beside::Cpu(on_cpu),
    })
}

/// Where the new control points of `move_strands` are.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Host,
    Buffer,
}

/// What the host spends on giving many curves new control points, beside one write of their bytes.
pub fn move_strands(trial: &Trial<'_>, source: Source) -> Result<Figures> {
    let card = trial.card;
    let mut strands = STRAND.splines::<1>(trial.scaled(STRANDS))?;
    let mut prepared = trial.prepare(&strands, Precision::F32)?;
    let point = |index: usize| [0, 1, 2].map(|c| Stream::Moves.signed(3 * index + c) as f32);
    let points: Vec<_> = (0..strands.len() * STRAND.size).into_par_iter().map(point).collect();
    let bytes: &[u8] = bytemuck::cast_slice(&points);
    let buffer = card.input(bytes.len() as u64)?;

    // The submission is the host's work too. Waiting for the card is not.
    let frame = |record: &mut dyn FnMut(&mut wgpu::CommandEncoder) -> Result<()>| -> Result<f64> {
        let seconds = seconds(|| {
            let mut encoder = card.context.device().create_command_encoder(&Default::default());
            record(&mut encoder)?;
            card.context.queue().submit([encoder.finish()]);
            Ok(())
        })?;
        card.context.finish()?;
        Ok(seconds)
    };
    let mut write = |_: &mut wgpu::CommandEncoder| {
        card.context.queue().write_buffer(&buffer, 0, bytes);
        Ok(())
    };
    let one_write = twice(|| frame(&mut write))?[1];

    let mut commands = None;
    let mut set = |evaluator: &mut Evaluator<1>, encoder: &mut wgpu::CommandEncoder| {
        if source == Source::Host {
            return Ok(evaluator.set_all_control_points(&points)?);
        }
        let kept = match &mut commands {
            Some(kept) => kept,
            none => none.insert(evaluator.control_point_commands(&buffer, None)?),
        };
        kept.record(encoder);
        Ok(())
    };
    let first_call_seconds = frame(&mut |encoder| set(&mut prepared.evaluator, encoder))?;

    let moves = strands.par_iter_mut().zip(points.par_chunks_exact(STRAND.size));
    moves.try_for_each(|(strand, points)| strand.set_control_points(0, points))?;
    let at = |row| grid_site(&strands[0], STRAND.size, row);
    let sample = Sample::new(&strands, STRAND.size, Quantity::Position, at)?;
    let grid = Batch::grid(STRAND.size);
    let moved = FirstRun::of_batch::<f32, 1>(card, &prepared.evaluator, &grid, &sample)?;
    let error = sample.check(&moved.found, Precision::F32)?;

    let moving = twice(|| frame(&mut |encoder| set(&mut prepared.evaluator, encoder)))?;
    let whence = if source == Source::Host { "the host" } else { "a buffer" };
    Ok(Figures {
        name: format!(
            "{} times a {}: new points from {whence}",
            strands.len(),
            describe(&strands[0])
        ),
        rows: points.len(),
        bytes_per_row: size_of::<[f32; 3]>(),
        seconds: moving,
        error,
        prepare_seconds: prepared.seconds,
        first_call_seconds,
        beside: Beside::OneWrite(one_write),
    })
}
