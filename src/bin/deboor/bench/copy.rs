//! The speed of the card's memory, which resident work is measured against.

use std::time::Duration;

use anyhow::{Result, ensure};
use deboor::wgpu::{self, Buffer, BufferUsages as Usage};

use super::card::{Card, FULL_ROWS};
use super::sample::sampled_rows;
use super::stopwatch::{repeat_for, seconds, twice};
use super::sweeps::Beside;

/// The size of the copy at [`FULL_ROWS`].
const FULL_BYTES: u64 = 1 << 30;
/// What one invocation copies.
const ITEM_BYTES: u64 = 16;
/// An idle card runs at a fraction of its clock, and takes a while to leave that.
const WARM_UP: Duration = Duration::from_millis(300);

/// The faster of wgpu's copy and a plain shader's.
#[derive(Clone, Copy)]
pub struct CopySpeed {
    bytes: u64,
    /// Reads and writes both count.
    bytes_per_second: f64,
}

impl CopySpeed {
    /// Warms the card up, and times a copy whose size is in step with `rows`.
    pub fn measure(card: &Card, rows: usize) -> Result<Self> {
        let wanted = FULL_BYTES / FULL_ROWS as u64 * rows.min(FULL_ROWS) as u64;
        let bytes = wanted.min(card.max_buffer_bytes()) / ITEM_BYTES * ITEM_BYTES;
        let copier = Copier::new(card, bytes)?;
        copier.check()?;
        repeat_for(WARM_UP, || copier.by_shader())?;
        let times = [twice(|| copier.by_shader())?, twice(|| copier.by_command())?];
        let seconds = times.map(|[first, second]| (first + second) / 2.0);
        Ok(Self { bytes, bytes_per_second: 2.0 * bytes as f64 / seconds[0].min(seconds[1]) })
    }

    pub fn gigabytes_per_second(self) -> f64 {
        self.bytes_per_second / 1e9
    }

    /// The speed of work that moves so many bytes, as a share of the copy's.
    pub fn share(self, bytes: usize, seconds: f64) -> f64 {
        bytes as f64 / seconds / self.bytes_per_second
    }

    pub fn caption(self) -> String {
        format!(
            "A copy of {} moves {:.1} GB/s, reads and writes counted.",
            indicatif::HumanBytes(self.bytes),
            self.gigabytes_per_second()
        )
    }
}

struct Copier<'a> {
    card: &'a Card,
    from: Buffer,
    to: Buffer,
    bytes: u64,
    timestamps: Option<wgpu::QuerySet>,
    ticks: Buffer,
}

impl<'a> Copier<'a> {
    fn new(card: &'a Card, bytes: u64) -> Result<Self> {
        let from = card.input(bytes)?;
        let to = card.output(bytes)?;
        card.submit(|encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            card.sweeps.scramble.record(&mut pass, &from, bytes, Beside::Nothing);
        })?;
        let descriptor =
            wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
        let has_timestamps = card.adapter.has_timestamps;
        let timestamps =
            has_timestamps.then(|| card.context.device().create_query_set(&descriptor));
        let ticks = card.buffer(16, Usage::QUERY_RESOLVE | Usage::COPY_SRC)?;
        Ok(Self { card, from, to, bytes, timestamps, ticks })
    }

    /// A shader that left something out would look fast.
    fn check(&self) -> Result<()> {
        self.by_shader()?;
        let items = sampled_rows((self.bytes / ITEM_BYTES) as usize);
        let read = |buffer| self.card.read_rows::<u32>(buffer, &items, 4);
        ensure!(read(&self.from)? == read(&self.to)?, "the device fails to copy a buffer");
        Ok(())
    }

    fn by_shader(&self) -> Result<f64> {
        self.time(|encoder| self.pass(encoder, self.bytes, Some(0), Some(1)))
    }

    /// Only a pass can write a timestamp. Those on either side copy one item, which keeps the
    /// three in order.
    fn by_command(&self) -> Result<f64> {
        self.time(|encoder| {
            self.pass(encoder, ITEM_BYTES, None, Some(0));
            encoder.copy_buffer_to_buffer(&self.from, 0, &self.to, 0, self.bytes);
            self.pass(encoder, ITEM_BYTES, None, Some(1));
        })
    }

    /// `start` and `end` say which timestamps the pass writes.
    fn pass(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        bytes: u64,
        start: Option<u32>,
        end: Option<u32>,
    ) {
        let timestamp_writes =
            self.timestamps.as_ref().map(|query_set| wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: start,
                end_of_pass_write_index: end,
            });
        let descriptor = wgpu::ComputePassDescriptor { label: None, timestamp_writes };
        let mut pass = encoder.begin_compute_pass(&descriptor);
        self.card.sweeps.copy.record(&mut pass, &self.to, bytes, Beside::Originals(&self.from));
    }

    fn time(&self, record: impl FnOnce(&mut wgpu::CommandEncoder)) -> Result<f64> {
        let on_host = seconds(|| self.card.submit(record))?;
        let Some(timestamps) = &self.timestamps else { return Ok(on_host) };
        self.card.submit(|encoder| encoder.resolve_query_set(timestamps, 0..2, &self.ticks, 0))?;
        let ticks: Vec<u64> = self.card.context.read(&self.ticks)?;
        let period = f64::from(self.card.context.queue().get_timestamp_period()) * 1e-9;
        // A card's counter may start again, when its power state changes.
        Ok(if ticks[1] > ticks[0] { (ticks[1] - ticks[0]) as f64 * period } else { on_host })
    }
}
