//! A batch, or the vertices of a grid mesh, as dispatches.

use std::ops::Range;

use wgpu::BufferUsages as Usage;

use super::chunk::{Chunk, JobUniform, RowCost, aligned_binding, start_of};
use super::input::Parameters;
use super::kernel::Program;
use super::producer::{Producer, Recording};
use super::resident::{Resident, ResidentBank};
use super::tuning::Tuning;
use super::variant::{Form, Members, Method, Places, Request, Variant};
use super::{Context, GpuError};
use crate::Outside;
use crate::batch::{Job, Sites};
use crate::mesh::Vertex;
use crate::prepare::axis::span_count;

/// The bindings of a kernel, besides those of its bank.
pub(super) const JOB: u32 = 0;
const INPUT: u32 = 1;
pub(super) const OUTPUT: u32 = 2;

pub(super) struct Rows<'a> {
    resident: &'a Resident,
    job: Job<'a>,
    form: Form,
    tuning: Tuning,
    banks: Vec<BankKernel<'a>>,
}

/// The kernel for one bank.
struct BankKernel<'a> {
    bank: &'a ResidentBank,
    variant: Variant,
    method: Method,
    program: Program,
}

impl<'a> Rows<'a> {
    /// There is a program for each bank.
    pub fn new(
        resident: &'a Resident,
        job: Job<'a>,
        request: Request,
        programs: Vec<Program>,
        tuning: Tuning,
    ) -> Self {
        let kernel = |(bank, program): (&'a ResidentBank, _)| {
            let variant = Variant { subject: bank.subject, request };
            BankKernel { bank, variant, method: variant.method(&tuning), program }
        };
        let banks = resident.banks.iter().zip(programs).map(kernel).collect();
        Self { resident, job, form: request.form, tuning, banks }
    }

    /// The turns that an invocation takes, and the number of invocations.
    fn shape(&self, method: Method, chunk: &Chunk) -> (usize, usize) {
        let (tuning, items) = (&self.tuning, chunk.rows.len() * method.row_parts);
        let [lines, along_v, along_w] = chunk.sizes();
        if method.places == Places::Separable {
            let is_wide = along_v * along_w * method.row_parts >= tuning.strip_width;
            let turns =
                tuning.turns(items, if is_wide { tuning.strip_turns.min(lines) } else { 1 });
            return (turns, items / lines * lines.div_ceil(turns));
        }
        let is_stepped = method.places == Places::Stepped;
        let turns =
            tuning.turns(items, if is_stepped { tuning.strip_turns } else { tuning.row_turns });
        (turns, items.div_ceil(turns))
    }

    /// The invocations of the pass before a bank's rows, and the bytes of the table that it writes.
    fn table(&self, kernel: &BankKernel<'_>, chunk: &Chunk) -> (usize, usize) {
        let subject = kernel.variant.subject;
        let quad = 4 * subject.precision.size();
        match kernel.method.places {
            places @ (Places::Tabulated | Places::Separable) => {
                let tables =
                    if subject.members == Members::Mixed { chunk.splines.len() } else { 1 };
                let entries = tables * chunk.sizes()[..subject.axes].iter().sum::<usize>();
                (entries, entries * quad * (1 + kernel.variant.basis_quads(places)))
            }
            _ if kernel.method.from_pieces => {
                let spans = span_count(&self.job.splines.view(0).knots[0]);
                (spans * subject.points()[0], spans * quad * subject.piece_quads())
            }
            _ => (0, 0),
        }
    }

    /// The most that any bank's table takes. They use one buffer in turn.
    fn largest_table(&self, chunk: &Chunk) -> (usize, usize) {
        let tables = self.banks.iter().map(|kernel| self.table(kernel, chunk));
        tables.fold((0, 0), |most, table| (most.0.max(table.0), most.1.max(table.1)))
    }

    fn cost(&self) -> RowCost {
        let input_numbers = self.job.axes + usize::from(self.job.sites.is_indexed());
        let input_bytes = match self.job.sites {
            Sites::Buffer { .. } => input_numbers * self.resident.encoding.precision.size(),
            // All splines share a grid's lists, unless the host wraps them for each.
            Sites::Grid { .. } if self.job.query.outside != Outside::Wrap => size_of::<f64>(),
            _ => input_numbers * size_of::<f64>(),
        };
        let planes = self.job.dimension.div_ceil(3).max(1);
        let piece = |kernel: &BankKernel<'_>| {
            let mut points = kernel.variant.subject.points();
            // Along u, a grid that is finer than the net sums each layer only once.
            if let (Places::Separable, Sites::Grid { sizes, .. }) =
                (kernel.method.places, self.job.sites)
            {
                points[0] = points[0].min(kernel.bank.longest_net.div_ceil(sizes[0].max(1)) + 1);
            }
            points.iter().product()
        };
        RowCost {
            bytes: self.row_bytes().max(input_bytes),
            invocations: planes,
            control_points: planes * self.banks.iter().map(piece).max().unwrap_or(1),
        }
    }
}

pub(crate) fn check_buffer(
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
        match self.form {
            Form::Numbers => self.job.columns * self.resident.encoding.precision.size(),
            Form::Vertex => size_of::<Vertex>(),
        }
    }

    fn chunks(&self, max_bytes: u64) -> Result<Vec<Chunk>, GpuError> {
        let (job, context) = (&self.job, self.context());
        let splines = job.splines.count().min(if job.sites.is_indexed() { 1 } else { usize::MAX });
        let sizes = match job.sites {
            Sites::Grid { sizes, .. } => sizes,
            _ => [job.site_count, 1, 1],
        };
        let mut max_rows = self.cost().max_rows(context, max_bytes)?;
        let most_invocations = context.max_invocations(&self.tuning);
        // The table of a thin grid may be larger than its rows. The first chunk has the largest.
        let is_too_large = |chunk: Chunk| {
            let (invocations, bytes) = self.largest_table(&chunk);
            invocations > most_invocations || bytes as u64 > context.binding_limit().min(max_bytes)
        };
        while max_rows > 1 && Chunk::cut(splines, sizes, max_rows).next().is_some_and(is_too_large)
        {
            max_rows /= 2;
        }
        Ok(Chunk::cut(splines, sizes, max_rows).collect())
    }

    fn add(
        &self,
        chunk: &Chunk,
        output: &wgpu::Buffer,
        bytes: Range<usize>,
        recording: &mut Recording<'_>,
    ) -> Result<(), GpuError> {
        let (context, precision) = (self.context(), self.resident.encoding.precision);
        let (output, skipped) = aligned_binding(context, output, bytes);
        let mut uniform = chunk.uniform();
        let parameters = Parameters::new(&self.job, precision, chunk, &mut uniform, recording)?;
        let parameters = parameters.as_ref().map(|parameters| (INPUT, parameters.binding()));
        let (_, table_bytes) = self.largest_table(chunk);
        let table =
            (table_bytes > 0).then(|| recording.buffer("a table", table_bytes)).transpose()?;

        for kernel @ BankKernel { bank, method, program, .. } in &self.banks {
            if !self.job.sites.is_indexed() && !bank.holds_any(&chunk.splines) {
                continue;
            }
            let (turns, invocations) = self.shape(*method, chunk);
            let output_start = (skipped / kernel.variant.columns().1) as u32;
            let job =
                JobUniform { turns: turns as u32, output_start, ..uniform }.upload(context)?;
            let job = (JOB, job.as_entire_buffer_binding());
            let mut input = parameters.clone();
            let mut tables = bank.bindings();
            if let (Some(pipeline), Some(table)) = (&program.tabulate, &table) {
                let table = start_of(table, table_bytes);
                let mut buffers = Vec::from_iter(tables.clone());
                buffers.push((OUTPUT, table.clone()));
                if method.from_pieces {
                    tables[ResidentBank::QUADS].1 = table;
                } else {
                    buffers.extend(input.replace((INPUT, table)).into_iter().chain([job.clone()]));
                }
                let groups =
                    context.groups_for(self.table(kernel, chunk).0, kernel.method.workgroup);
                recording.commands.push(context, "tabulate", pipeline, groups, buffers);
            }
            let buffers = tables.into_iter().chain(input).chain([job, (OUTPUT, output.clone())]);
            let groups = context.groups_for(invocations, kernel.method.workgroup);
            recording.commands.push(context, "evaluate", &program.main, groups, buffers);
        }
        Ok(())
    }
}
