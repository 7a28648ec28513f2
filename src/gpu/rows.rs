//! A batch, or the vertices of a grid mesh, as dispatches.

use std::ops::Range;

use wgpu::BufferUsages as Usage;

use super::chunk::{Chunk, RowCost, aligned_binding, share_of};
use super::commands::{Groups, Program};
use super::input::Parameters;
use super::producer::Producer;
use super::resident::Resident;
use super::{Commands, Context, GpuError};
use crate::batch::{Job, Sites};
use crate::mesh::Vertex;

/// A longer strip of a mesh's column would save next to nothing more.
const MAX_STRIP_LINES: usize = 32;

/// What a row holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Numbers,
    Vertex,
}

pub(super) struct Rows<'a> {
    resident: &'a Resident,
    job: Job<'a>,
    form: Form,
    /// One for each bank.
    programs: Vec<Program>,
    chunks: Vec<Chunk>,
}

impl<'a> Rows<'a> {
    pub fn new(
        resident: &'a Resident,
        job: Job<'a>,
        form: Form,
        programs: Vec<Program>,
    ) -> Result<Self, GpuError> {
        let mut rows = Self { resident, job, form, programs, chunks: Vec::new() };
        let (sizes, table_sites) = match job.sites {
            Sites::Grid { sizes, .. } => (sizes, if job.axes > 1 { job.axes } else { 0 }),
            _ => ([job.site_count, 1, 1], 0),
        };
        let input_bytes = size_of::<f64>() * (job.axes + usize::from(job.sites.is_indexed()));
        let cost = RowCost {
            bytes: rows.row_bytes().max(input_bytes).max(table_sites * rows.site_bytes()),
            invocations: table_sites.max(1),
            control_points: resident.largest_piece() * job.dimension.div_ceil(3),
        };
        let splines = job.splines.count().min(if job.sites.is_indexed() { 1 } else { usize::MAX });
        rows.chunks = Chunk::cut(splines, sizes, cost.max_rows(&resident.context)?);
        Ok(rows)
    }

    /// The size of `Site` in `tables.wgsl`.
    fn site_bytes(&self) -> usize {
        3 * self.resident.encoding.precision.size()
    }

    /// The size of what the shader's output is an array of.
    fn item_bytes(&self) -> usize {
        match self.form {
            Form::Numbers => self.resident.encoding.precision.size(),
            Form::Vertex => size_of::<Vertex>(),
        }
    }

    /// The lines that an invocation walks down, and the number of invocations.
    fn shape(&self, chunk: &Chunk) -> (usize, usize) {
        let lines = chunk.block[0].len();
        let share = match self.form {
            Form::Numbers => 1,
            Form::Vertex => share_of(chunk.rows.len(), MAX_STRIP_LINES.min(lines)),
        };
        (share, chunk.rows.len() / lines * lines.div_ceil(share))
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
        self.item_bytes() * if self.form == Form::Numbers { self.job.columns } else { 1 }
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
        let (context, precision) = (self.context(), self.resident.encoding.precision);
        let (output, skipped) = aligned_binding(context, output, bytes);
        let (mut uniform, (share, invocations)) = (chunk.uniform(), self.shape(chunk));
        (uniform.share, uniform.output_start) =
            (share as u32, (skipped / self.item_bytes()) as u32);
        let parameters = Parameters::new(context, &self.job, precision, chunk, &mut uniform)?;
        let parameters = parameters.as_ref().map(Parameters::binding);
        let uniform = uniform.upload(context)?;

        let site_count = chunk.splines.len() * chunk.sizes()[..self.job.axes].iter().sum::<usize>();
        let table = self.programs.iter().any(|program| program.tabulate.is_some()).then(|| {
            context.buffer(
                "a grid's sites",
                (site_count * self.site_bytes()) as u64,
                Usage::STORAGE,
            )
        });
        let table = table.transpose()?;
        let table = table.as_ref().map(wgpu::Buffer::as_entire_buffer_binding);

        for (bank, program) in self.resident.banks.iter().zip(&self.programs) {
            if !self.job.sites.is_indexed() && !bank.holds_any(&chunk.splines) {
                continue;
            }
            let mut push = |stage, pipeline, invocations, input, output| {
                let [job, words, quads] = [&uniform, &bank.words, &bank.quads]
                    .map(|buffer| Some(buffer.as_entire_buffer_binding()));
                let buffers = (0..).zip([job, input, output, words, quads]);
                let buffers = buffers.filter_map(|(binding, buffer)| Some((binding, buffer?)));
                commands.push(context, stage, pipeline, Groups::covering(invocations), buffers);
            };
            if let Some(tabulate) = &program.tabulate {
                push("tabulate", tabulate, site_count, parameters.clone(), table.clone());
            }
            let input = table.clone().or(parameters.clone());
            push("evaluate", &program.main, invocations, input, Some(output.clone()));
        }
        Ok(())
    }
}
