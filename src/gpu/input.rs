//! How a batch's parameters reach its shaders: as they are, or not at all.

use super::chunk::{Chunk, JobUniform, aligned_binding};
use super::producer::Recording;
use super::variant::{Form, Input, Naming, Request};
use super::{GpuError, Precision};
use crate::batch::{Job, Sites, Spacing};
use crate::prepare::parameters::{resolve_list, resolve_rows};
use crate::{Outside, Scalars, Side};

/// A shader keeps every derivative up to the one asked for, and has room for this many.
const MAX_JETS: usize = 256;
/// The most points along an axis of an even grid that `divide` in `binary64.wgsl` can place.
pub(super) const MAX_EVEN_SIZE: usize = 1 << 30;

/// What the shaders of a job must be specialised for.
pub(super) fn request_of(job: &Job<'_>, precision: Precision) -> Result<Request, GpuError> {
    let (query, unsupported) = (job.query, |what| Err(GpuError::Unsupported { what }));
    let jets = query.quantities.highest_orders(job.axes, job.dimension).map(|order| order + 1);
    if jets.iter().product::<usize>() > MAX_JETS {
        return unsupported("this mixed derivative is too high for a shader: use the CPU");
    }
    let input = match job.sites {
        _ if is_rewritten(job, precision) => Input::F64,
        Sites::Grid { spacing: Spacing::Even { .. }, .. } => Input::Even,
        Sites::Points { parameters: Scalars::F32(_), .. } => Input::F32,
        Sites::Buffer { .. } if precision == Precision::F32 => Input::F32,
        _ => Input::F64,
    };
    let naming = match job.sites {
        Sites::Points { splines: Some(_), .. } => Naming::Listed,
        Sites::Buffer { indexed: true, .. } => Naming::InRow,
        _ => Naming::EachInTurn,
    };
    let outside = match (job.sites, query.outside) {
        (Sites::Buffer { .. }, Outside::Error) => {
            return unsupported(
                "a shader cannot report a parameter outside the domain: choose another rule with `Batch::outside`",
            );
        }
        (Sites::Buffer { .. }, rule) => rule,
        (_, rule @ (Outside::Extend | Outside::Nan)) if input != Input::Even => rule,
        // All that is left outside is an end of the domain that was rounded to f32.
        _ => Outside::Clamp,
    };
    let is_grid = matches!(job.sites, Sites::Grid { .. });
    let left_sides = query.sides.map(|side| side == Side::Left);
    Ok(Request {
        form: Form::Numbers,
        quantities: query.quantities,
        input,
        naming,
        is_grid,
        outside,
        left_sides,
    })
}

/// Whether the host must work out each parameter as an f64: because only it can wrap one exactly,
/// because an f64 shader takes no f32, or because a grid is too fine for a shader.
fn is_rewritten(job: &Job<'_>, precision: Precision) -> bool {
    match job.sites {
        Sites::Buffer { .. } => false,
        Sites::Grid { spacing: Spacing::Even { whole, .. }, .. } => {
            whole.iter().any(|&size| size > MAX_EVEN_SIZE)
        }
        Sites::Points { parameters: Scalars::F32(_), .. } if precision == Precision::F64 => true,
        _ => job.query.outside == Outside::Wrap,
    }
}

/// The parameters of a chunk.
pub(super) struct Parameters {
    buffer: wgpu::Buffer,
    offset: u64,
    size: Option<wgpu::BufferSize>,
}

impl Parameters {
    /// Uploads them if there are any, and says in `uniform` where they are. Call it within
    /// [`Context::guarded`](super::Context::guarded).
    pub fn new(
        job: &Job<'_>,
        precision: Precision,
        chunk: &Chunk,
        uniform: &mut JobUniform,
        recording: &mut Recording<'_>,
    ) -> Result<Option<Self>, GpuError> {
        let context = recording.context;
        let sites = chunk.block[0].clone();
        let rewritten;
        let numbers = sites.start * job.axes..sites.end * job.axes;
        let mut parts: Vec<&[u8]> = match job.sites {
            _ if is_rewritten(job, precision) => {
                rewritten = rewrite(job, chunk)?;
                uniform.input_stride = (2 * rewritten.len() / chunk.splines.len()) as u32;
                vec![bytemuck::cast_slice(&rewritten)]
            }
            Sites::Points { parameters: Scalars::F32(values), .. } => {
                vec![bytemuck::cast_slice(&values[numbers])]
            }
            Sites::Points { parameters: Scalars::F64(values), .. } => {
                vec![bytemuck::cast_slice(&values[numbers])]
            }
            Sites::Grid { spacing: Spacing::Listed(lists), .. } => {
                let part = |axis: usize| &lists[axis][chunk.block[axis].clone()];
                (0..job.axes).map(part).map(bytemuck::cast_slice).collect()
            }
            Sites::Grid { spacing: Spacing::Even { whole, first }, .. } => {
                uniform.first =
                    [0, 1, 2].map(|axis| (first[axis] + chunk.block[axis].start) as u32);
                uniform.last = whole.map(|size| size.max(2) as u32 - 1);
                return Ok(None);
            }
            Sites::Buffer { buffer, indexed, .. } => {
                let row = (job.axes + usize::from(indexed)) * precision.size();
                let (wgpu::BufferBinding { offset, size, .. }, skipped) =
                    aligned_binding(context, buffer, sites.start * row..sites.end * row);
                uniform.input_start = (skipped / 4) as u32;
                return Ok(Some(Self { buffer: buffer.clone(), offset, size }));
            }
        };
        let size_of = |parts: &[&[u8]]| parts.iter().map(|part| part.len()).sum::<usize>();
        if let Sites::Points { splines: Some(indices), .. } = job.sites {
            uniform.indices_start = (size_of(&parts) / 4) as u32;
            parts.push(bytemuck::cast_slice(&indices[sites]));
        }
        let buffer = recording.buffer("parameters", size_of(&parts))?;
        for (index, part) in parts.iter().enumerate() {
            context.write(&buffer, size_of(&parts[..index]), part)?;
        }
        Ok(Some(Self { buffer, offset: 0, size: wgpu::BufferSize::new(size_of(&parts) as u64) }))
    }

    pub fn binding(&self) -> wgpu::BufferBinding<'_> {
        wgpu::BufferBinding { buffer: &self.buffer, offset: self.offset, size: self.size }
    }
}

/// The chunk's parameters on each of its splines, with the rule for the outside applied.
fn rewrite(job: &Job<'_>, chunk: &Chunk) -> Result<Vec<f64>, GpuError> {
    let mut numbers = Vec::new();
    for spline in chunk.splines.clone() {
        if let Sites::Grid { sizes, .. } = job.sites {
            for (axis, indices) in chunk.block.iter().cloned().enumerate().take(job.axes) {
                resolve_list(job, spline, sizes, axis, indices, |t| numbers.push(t))?;
            }
        } else {
            numbers.reserve(chunk.block[0].len() * job.axes);
            resolve_rows(job, spline, chunk.block[0].clone(), |t| numbers.push(t))?;
        }
    }
    Ok(numbers)
}
