//! Splines in GPU buffers.

use std::ops::Range;

use wgpu::BufferUsages as Usage;

use super::chunk::start_of;
use super::variant::{MAX_PIECE_DEGREE, Members, Subject};
use super::{Context, GpuError};
use crate::batch::Splines;
use crate::prepare::axis::span_count;
use crate::prepare::bank::{Bank, HEAD_QUADS, HEAD_WORD_QUADS};
use crate::prepare::cells::Encoding;
use crate::prepare::parameters::{Domain, common_domain};

#[derive(Debug)]
pub(super) struct Resident {
    pub context: Context,
    pub encoding: Encoding,
    pub banks: Vec<ResidentBank>,
    /// The parameters that every spline has a value for.
    pub common_domain: Domain,
    /// The first point of each spline among those of all, and then their number.
    pub first_points: Vec<usize>,
}

#[derive(Debug)]
pub(super) struct ResidentBank {
    pub subject: Subject,
    pub words: wgpu::Buffer,
    pub quads: wgpu::Buffer,
    /// The byte of `quads` at which the points start, and that of `words` at which their rests do.
    pub points_offset: usize,
    pub rests_offset: usize,
    /// The most control points along u of any member.
    pub longest_net: usize,
    /// Its members, in order.
    pub runs: Vec<Run>,
}

/// Members of a bank that no other spline comes between.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub splines: Range<usize>,
    /// Their points among those of the bank.
    pub points: Range<usize>,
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
        encoding: Encoding,
    ) -> Result<Self, GpuError> {
        context.require(encoding.precision)?;
        splines.dimension()?;
        // The points of a bank must fit a binding at any place in a user's buffer.
        let limit = context.unaligned_binding_limit();
        let upload = |bank: Bank| match bank.bytes() as u64 {
            bytes if bytes > limit => Err(GpuError::TooLarge { what: "a spline", bytes, limit }),
            _ => ResidentBank::new(context, splines, &encoding, &bank),
        };
        let banks = Bank::all(splines, &encoding, limit as usize);
        let mut first_points = vec![0];
        for index in 0..splines.count() {
            first_points.push(first_points[index] + splines.view(index).point_count());
        }
        Ok(Self {
            context: context.clone(),
            encoding,
            banks: context.guarded(|| banks.into_iter().map(upload).collect())?,
            common_domain: common_domain(splines),
            first_points,
        })
    }

    /// The control points of all splines.
    pub fn point_count(&self) -> usize {
        self.first_points[self.first_points.len() - 1]
    }
}

impl ResidentBank {
    /// The place of `quads` among the [`bindings`](Self::bindings).
    pub const QUADS: usize = 1;

    fn new(
        context: &Context,
        splines: &dyn Splines,
        encoding: &Encoding,
        bank: &Bank,
    ) -> Result<Self, GpuError> {
        let contents = bank.write(splines, encoding)?;
        let first = splines.view(bank.members[0]);
        let mut subject = Subject {
            precision: encoding.precision,
            axes: first.knots.len(),
            dimension: first.dimension,
            class: bank.class,
            members: if bank.has_one_header() { Members::Alike } else { Members::Mixed },
        };
        if splines.count() == 1 {
            let (spans, tuning) = (span_count(&first.knots[0]), context.tuning()?);
            let table_bytes = spans * subject.piece_quads() * 4 * subject.precision.size();
            let is_short = subject.axes == 1
                && subject.dimension <= 3
                && (2..=MAX_PIECE_DEGREE).contains(&bank.class.degrees[0])
                && spans <= tuning.piece_spans
                && spans * subject.points()[0] <= context.max_invocations(&tuning)
                && table_bytes as u64 <= context.binding_limit().min(tuning.transfer_bytes());
            subject.members = if is_short { Members::ShortCurve } else { Members::One };
        }
        let mut runs = Vec::new();
        let mut member = 0;
        for run in bank.members.chunk_by(|a, b| a + 1 == *b) {
            let points = contents.first_points[member]..contents.first_points[member + run.len()];
            runs.push(Run { splines: run[0]..run[0] + run.len(), points });
            member += run.len();
        }
        let length = |&index: &usize| splines.view(index).knots[0].point_count();
        let usage = Usage::STORAGE | Usage::UNIFORM | Usage::COPY_DST | Usage::COPY_SRC;
        Ok(Self {
            subject,
            words: context.upload("span tables", bytemuck::cast_slice(&contents.words), usage)?,
            quads: context.upload("coefficients", &contents.quads.bytes, usage)?,
            points_offset: contents.points_offset,
            rests_offset: contents.rests_offset,
            longest_net: bank.members.iter().map(length).max().unwrap_or(0),
            runs,
        })
    }

    /// The first run that holds one of some splines.
    pub fn run_with(&self, splines: &Range<usize>) -> Option<&Run> {
        let next = self.runs.partition_point(|run| run.splines.end <= splines.start);
        self.runs.get(next).filter(|run| run.splines.start < splines.end)
    }

    pub fn holds_any(&self, splines: &Range<usize>) -> bool {
        self.run_with(splines).is_some()
    }

    pub fn point_count(&self) -> usize {
        self.runs[self.runs.len() - 1].points.end
    }

    /// What `tables.wgsl` and `head_uniform.wgsl` read.
    pub fn bindings(&self) -> [(u32, wgpu::BufferBinding<'_>); 4] {
        [
            (3, self.words.as_entire_buffer_binding()),
            (4, self.quads.as_entire_buffer_binding()),
            (5, start_of(&self.words, HEAD_WORD_QUADS * size_of::<[u32; 4]>())),
            (6, start_of(&self.quads, HEAD_QUADS * 4 * self.subject.precision.size())),
        ]
    }
}
