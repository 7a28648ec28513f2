//! The device under test, with buffers that serve one workload after another.

use std::cell::RefCell;

use anyhow::{Result, anyhow, ensure};
use deboor::gpu::{Commands, Context, GpuError, Precision};
use deboor::io::escape_terminal;
use deboor::wgpu::{self, Buffer, BufferUsages as Usage};
use serde_json::{Value, json};

use super::inputs::{Number, Sites, poisoned};
use super::stopwatch::flush;
use super::sweeps::{Beside, Sweeps};

/// Rows enough to fill a large card, whose cache holds 50 MB.
pub const FULL_ROWS: usize = 1 << 25;
/// Rows enough to try everything on a software adapter.
const SOFTWARE_ROWS: usize = 1 << 16;
/// The rows of parameters that are made and uploaded at a time.
const UPLOAD_ROWS: usize = 1 << 21;

/// What the figures were measured on.
#[derive(Clone)]
pub struct Adapter {
    pub name: String,
    pub is_software: bool,
    pub has_timestamps: bool,
}

impl Adapter {
    pub fn default_rows(&self) -> usize {
        if self.is_software { SOFTWARE_ROWS } else { FULL_ROWS }
    }

    pub fn caption(&self) -> Vec<String> {
        let clock = if self.has_timestamps { "its timestamps" } else { "the host's clock" };
        let name = escape_terminal(&self.name);
        let mut lines = vec![format!("GPU: {name}. Resident work is timed by {clock}.")];
        if self.is_software {
            lines.push("This adapter is software that runs on the CPU. Its times say nothing about a real GPU.".to_owned());
        }
        lines
    }

    pub fn json(&self) -> Value {
        json!({ "name": self.name, "software": self.is_software, "timestamps": self.has_timestamps })
    }
}

pub struct Card {
    pub context: Context,
    pub adapter: Adapter,
    pub sweeps: Sweeps,
    input: RefCell<Option<Buffer>>,
    output: RefCell<Option<Buffer>>,
}

/// Makes an error of what wgpu would otherwise panic for, such as running out of memory.
fn guarded<T>(device: &wgpu::Device, work: impl FnOnce() -> T) -> Result<T> {
    use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
    let scopes = [Validation, Internal, OutOfMemory].map(|filter| device.push_error_scope(filter));
    let result = work();
    let errors = scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop()));
    let errors: Vec<_> = errors.collect();
    errors.first().map_or(Ok(result), |error| Err(anyhow!("the device reported: {error}")))
}

impl Card {
    pub fn new(context: Context) -> Result<Self> {
        let device = context.device();
        let adapter = Adapter {
            name: context.adapter_name(),
            is_software: context.is_software(),
            has_timestamps: device.features().contains(wgpu::Features::TIMESTAMP_QUERY),
        };
        let sweeps = guarded(device, || Sweeps::new(device))?;
        Ok(Self { context, adapter, sweeps, input: RefCell::default(), output: RefCell::default() })
    }

    pub fn max_buffer_bytes(&self) -> u64 {
        self.context.device().limits().max_buffer_size
    }

    pub fn buffer(&self, bytes: u64, usage: Usage) -> Result<Buffer> {
        let limit = self.max_buffer_bytes();
        ensure!(
            bytes <= limit,
            GpuError::TooLarge { what: "a buffer for this size", bytes, limit }
        );
        let device = self.context.device();
        let descriptor =
            wgpu::BufferDescriptor { label: None, size: bytes, usage, mapped_at_creation: false };
        guarded(device, || device.create_buffer(&descriptor))
    }

    /// The buffer for parameters, with at least so many bytes.
    pub fn input(&self, bytes: u64) -> Result<Buffer> {
        self.grown(&self.input, bytes)
    }

    /// The buffer for results, with at least so many bytes.
    pub fn output(&self, bytes: u64) -> Result<Buffer> {
        self.grown(&self.output, bytes)
    }

    fn grown(&self, slot: &RefCell<Option<Buffer>>, bytes: u64) -> Result<Buffer> {
        let buffer = match slot.take().filter(|buffer| buffer.size() >= bytes) {
            Some(buffer) => buffer,
            None => self.buffer(bytes, Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST)?,
        };
        slot.replace(Some(buffer.clone()));
        Ok(buffer)
    }

    /// Submits what `record` records, and waits for it.
    pub fn submit(&self, record: impl FnOnce(&mut wgpu::CommandEncoder)) -> Result<()> {
        let device = self.context.device();
        guarded(device, || {
            let mut encoder = device.create_command_encoder(&Default::default());
            record(&mut encoder);
            self.context.queue().submit([encoder.finish()]);
        })?;
        Ok(self.context.finish()?)
    }

    pub fn run(&self, commands: &Commands) -> Result<()> {
        self.submit(|encoder| commands.record(encoder))
    }

    /// Puts the sites in the buffer for parameters.
    pub fn upload<T: Number, const N: usize>(&self, sites: &Sites<N>) -> Result<Buffer> {
        let row_bytes = N * size_of::<T>();
        let buffer = self.input((sites.count * row_bytes) as u64)?;
        let mut numbers = poisoned::<T>(sites.count.min(UPLOAD_ROWS) * N)?;
        for first in (0..sites.count).step_by(UPLOAD_ROWS) {
            numbers.truncate((sites.count - first) * N);
            sites.fill(first, &mut numbers);
            let offset = (first * row_bytes) as u64;
            let bytes = bytemuck::cast_slice(&numbers);
            guarded(self.context.device(), || {
                self.context.queue().write_buffer(&buffer, offset, bytes)
            })?;
            flush(&self.context)?;
        }
        Ok(buffer)
    }

    /// Fills the start of a buffer with NaN, so that a number which is never written shows.
    pub fn poison(&self, buffer: &Buffer, bytes: u64) -> Result<()> {
        self.submit(|encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            self.sweeps.poison.record(&mut pass, buffer, bytes, Beside::Nothing);
        })
    }

    /// Looks at every number at the start of a buffer, where it lies.
    pub fn check_finite(&self, buffer: &Buffer, bytes: u64, precision: Precision) -> Result<()> {
        let tally = self.buffer(4, Usage::STORAGE | Usage::COPY_SRC)?;
        let sweep = match precision {
            Precision::F64 => &self.sweeps.count_f64,
            _ => &self.sweeps.count_f32,
        };
        self.submit(|encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            sweep.record(&mut pass, buffer, bytes, Beside::Tally(&tally));
        })?;
        let count = self.context.read::<u32>(&tally)?[0];
        ensure!(count == 0, "{count} numbers were never written, or are NaN or infinite");
        Ok(())
    }

    /// Some rows of a buffer, one after another.
    pub fn read_rows<T: bytemuck::Pod + Into<f64>>(
        &self,
        buffer: &Buffer,
        rows: &[usize],
        columns: usize,
    ) -> Result<Vec<f64>> {
        let size = (columns * size_of::<T>()) as u64;
        let picked = self.buffer(rows.len() as u64 * size, Usage::COPY_SRC | Usage::COPY_DST)?;
        self.submit(|encoder| {
            for (&row, index) in rows.iter().zip(0..) {
                encoder.copy_buffer_to_buffer(
                    buffer,
                    row as u64 * size,
                    &picked,
                    index * size,
                    size,
                );
            }
        })?;
        Ok(self.context.read::<T>(&picked)?.into_iter().map(T::into).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_number_that_is_never_written_is_found() {
        let card = Card::new(Context::request().unwrap()).unwrap();
        let buffer = card.output(8008).unwrap();
        for (precision, left) in [(Precision::F32, "2 numbers"), (Precision::F64, "1 numbers")] {
            card.poison(&buffer, 8008).unwrap();
            card.context.queue().write_buffer(&buffer, 0, &[1; 8000]);
            card.check_finite(&buffer, 8000, precision).unwrap();
            let error = card.check_finite(&buffer, 8008, precision).unwrap_err();
            assert!(error.to_string().starts_with(left), "{error}");
        }
    }
}
