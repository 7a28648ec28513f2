//! A batch as dispatches of the evaluation kernel.

use std::ops::Range;

use wgpu::BufferUsages as Usage;

use super::chunk::{Chunk, RowCost, aligned_binding};
use super::kernel::{Input, Kernel, Request};
use super::readback::Producer;
use super::resident::{Pipelines, Resident};
use super::{Commands, Context, GpuError};
use crate::batch::{Job, Sites};
use crate::prepare::SiteWriter;
use crate::{Outside, Side};

/// A shader keeps every derivative up to the one asked for, and has room for this many.
const MAX_JETS: usize = 256;

pub(super) struct Rows<'a> {
    resident: &'a Resident,
    job: Job<'a>,
    input: Input,
    sites: SiteWriter<'a>,
    pipelines: Vec<wgpu::ComputePipeline>,
    chunks: Vec<Chunk>,
}

impl<'a> Rows<'a> {
    pub fn new(
        resident: &'a Resident,
        job: Job<'a>,
        pipelines: Pipelines<'_>,
    ) -> Result<Self, GpuError> {
        let (query, precision) = (job.query, resident.encoding.precision);
        let jets = query.quantities.highest_orders(job.axes, job.dimension).map(|order| order + 1);
        if jets.iter().product::<usize>() > MAX_JETS {
            return Err(GpuError::Unsupported {
                what: "this mixed derivative is too high for a shader: use the CPU",
            });
        }
        let cost = RowCost {
            bytes: job.columns.max(2 * job.axes + 1) * precision.size(),
            invocations: 1,
            control_points: resident.largest_piece() * job.dimension.div_ceil(3),
        };
        let max_rows = cost.max_rows(&resident.context)?;
        let mut request = Request::plain(input_of(&job, max_rows), query.quantities);
        request.indexed = job.sites.is_indexed();
        if let Sites::Buffer { buffer, count, indexed } = job.sites {
            if query.outside == Outside::Error {
                let what = "a shader cannot report a parameter outside the domain: choose another rule with `Batch::outside`";
                return Err(GpuError::Unsupported { what });
            }
            check_buffer(
                "parameter",
                buffer,
                count.saturating_mul((job.axes + usize::from(indexed)) * precision.size()),
            )?;
            (request.outside, request.left_sides) =
                (query.outside, query.sides.map(|side| side == Side::Left));
        } else if query.outside == Outside::Nan {
            request.outside = Outside::Nan;
        }
        let pipelines =
            resident.banks.iter().map(|bank| pipelines(&Kernel::Evaluate(bank.subject, request)));
        let splines = if request.indexed { 1 } else { job.splines.count() };
        Ok(Self {
            resident,
            job,
            input: request.input,
            // On OpenGL the pool's threads may all be waiting for our turn to end.
            sites: SiteWriter::new(job, precision, !resident.context.is_gl()),
            pipelines: pipelines.collect::<Result<_, _>>()?,
            chunks: Chunk::cut(splines.min(job.splines.count()), job.site_count, max_rows),
        })
    }
}

fn input_of(job: &Job<'_>, max_rows: usize) -> Input {
    match job.sites {
        Sites::Buffer { .. } => Input::Buffer,
        // Every chunk carries its splines' whole lists, so they must be short.
        Sites::Grid { sizes, .. }
            if job.axes > 1
                && sizes.iter().sum::<usize>() <= max_rows
                && u32::try_from(job.site_count).is_ok() =>
        {
            Input::Grid
        }
        _ => Input::Located,
    }
}

pub(super) fn check_buffer(
    which: &'static str,
    buffer: &wgpu::Buffer,
    bytes: usize,
) -> Result<(), GpuError> {
    let (needed, found, usage) = (bytes as u64, buffer.size(), buffer.usage());
    if found < needed || !usage.contains(Usage::STORAGE) {
        return Err(GpuError::UnfitBuffer { which, needed, found, usage });
    }
    Ok(())
}

impl Producer for Rows<'_> {
    fn context(&self) -> &Context {
        &self.resident.context
    }

    fn row_bytes(&self) -> usize {
        self.job.columns * self.resident.encoding.precision.size()
    }

    fn chunks(&self) -> &[Chunk] {
        &self.chunks
    }

    fn add(
        &self,
        chunk: &Chunk,
        output: &wgpu::Buffer,
        bytes: Range<usize>,
        commands: &mut Commands,
    ) -> Result<(), GpuError> {
        let (context, size) = (self.context(), self.resident.encoding.precision.size());
        let sizes = if let Sites::Grid { sizes, .. } = self.job.sites { sizes } else { [1; 3] };
        let mut job = chunk.uniform(sizes, chunk.rows.len());
        let (output, skipped) = aligned_binding(context, output, bytes);
        job.output_start = (skipped / size) as u32;

        let located;
        let input = if let Sites::Buffer { buffer, indexed, .. } = self.job.sites {
            let row = (self.job.axes + usize::from(indexed)) * size;
            let (input, skipped) =
                aligned_binding(context, buffer, chunk.sites.start * row..chunk.sites.end * row);
            job.input_start = (skipped / size) as u32;
            input
        } else {
            let words = match self.input {
                Input::Grid => self.sites.grids(chunk.splines.clone(), sizes)?,
                _ => self.sites.rows(chunk.rows.clone())?,
            };
            located = context.upload("parameters", &words, Usage::STORAGE)?;
            located.as_entire_buffer_binding()
        };
        let splines =
            if self.job.sites.is_indexed() { 0..usize::MAX } else { chunk.splines.clone() };
        self.resident.dispatch(&self.pipelines, splines, job, [input, output], commands)
    }
}
