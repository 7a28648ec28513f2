//! Splines in GPU buffers.

use std::ops::Range;

use wgpu::BufferUsages as Usage;

use super::chunk::JobUniform;
use super::kernel::{Kernel, Subject};
use super::{Commands, Context, GpuError, Precision};
use crate::SplineView;
use crate::batch::Splines;
use crate::prepare::Numbers;
use crate::prepare::bank::{Bank, Encoding};
use crate::prepare::grid_mesh::origin_and_size;

/// Gives the pipeline of a kernel: the context's checked one, or the one under check.
pub(super) type Pipelines<'a> = &'a dyn Fn(&Kernel) -> Result<wgpu::ComputePipeline, GpuError>;

#[derive(Debug)]
pub(super) struct Resident {
    pub context: Context,
    pub encoding: Encoding,
    pub banks: Vec<ResidentBank>,
}

#[derive(Debug)]
pub(super) struct ResidentBank {
    pub subject: Subject,
    pub words: wgpu::Buffer,
    pub quads: wgpu::Buffer,
    members: Vec<usize>,
    /// The quad at which each member's points start.
    point_starts: Vec<usize>,
}

impl Drop for Resident {
    fn drop(&mut self) {
        let _turn = self.context.turn();
        self.banks.clear();
    }
}

impl Resident {
    pub fn new(
        context: &Context,
        splines: &dyn Splines,
        precision: Precision,
    ) -> Result<Self, GpuError> {
        context.require(precision)?;
        let dimension = splines.dimension()?;
        let encoding = Encoding { precision, origin: origin_and_size(splines).0 };
        let limit = context.binding_limit();
        let upload = |bank: Bank| {
            let too_large =
                |bytes: usize| GpuError::TooLarge { what: "a spline", bytes: bytes as u64, limit };
            if bank.bytes as u64 > limit {
                return Err(too_large(bank.bytes));
            }
            let (words, quads, point_starts) = encoding.write(splines, &bank)?;
            let words: &[u8] = bytemuck::cast_slice(&words);
            if words.len() as u64 > limit {
                return Err(too_large(words.len()));
            }
            let (axes, many) = (splines.view(0).knots.len(), splines.count() > 1);
            Ok(ResidentBank {
                subject: Subject { precision, axes, dimension, class: bank.class, many },
                words: context.upload("span tables", words, Usage::STORAGE)?,
                quads: context.upload(
                    "coefficients",
                    &quads.bytes,
                    Usage::STORAGE | Usage::COPY_DST,
                )?,
                members: bank.members,
                point_starts,
            })
        };
        let banks = encoding.banks(splines, limit as usize);
        let banks = context.guarded(|| banks.into_iter().map(upload).collect())?;
        Ok(Self { context: context.clone(), encoding, banks })
    }

    /// Uploads some control points of one spline again.
    pub fn write_points(
        &self,
        index: usize,
        spline: SplineView<'_>,
        points: Range<usize>,
    ) -> Result<(), GpuError> {
        let (precision, planes) = (self.encoding.precision, spline.dimension.div_ceil(3));
        let mut quads = Numbers::with_capacity(precision, 8 * planes * points.len());
        self.encoding.write_points(spline, points.clone(), &mut quads);
        let length = quads.bytes.len();
        self.encoding.write_rests(spline, points.clone(), &mut quads);
        self.context.guarded(|| {
            for bank in &self.banks {
                let Ok(member) = bank.members.binary_search(&index) else { continue };
                for (copy, bytes) in quads.bytes.chunks(length.max(1)).enumerate() {
                    let quad = bank.point_starts[member]
                        + (copy * spline.point_count() + points.start) * planes;
                    self.context.queue().write_buffer(
                        &bank.quads,
                        (quad * 4 * precision.size()) as u64,
                        bytes,
                    );
                }
            }
            Ok(())
        })
    }

    /// The most control points that one piece of any spline has.
    pub fn largest_piece(&self) -> usize {
        let piece =
            |bank: &ResidentBank| bank.subject.class.degrees.iter().map(|d| d + 1).product();
        self.banks.iter().map(piece).max().unwrap_or(1)
    }

    /// Adds a dispatch for each bank that holds one of `splines`. `pipelines` has one for each bank.
    pub fn dispatch(
        &self,
        pipelines: &[wgpu::ComputePipeline],
        splines: Range<usize>,
        job: JobUniform,
        [input, output]: [wgpu::BufferBinding<'_>; 2],
        commands: &mut Commands,
    ) -> Result<(), GpuError> {
        for (bank, pipeline) in self.banks.iter().zip(pipelines) {
            let next = bank.members.partition_point(|&member| member < splines.start);
            if bank.members.get(next).is_some_and(|member| splines.contains(member)) {
                let (words, quads) =
                    (bank.words.as_entire_buffer_binding(), bank.quads.as_entire_buffer_binding());
                let buffers = [(1, input.clone()), (2, output.clone()), (3, words), (4, quads)];
                commands.push(&self.context, pipeline, job, &buffers)?;
            }
        }
        Ok(())
    }
}
