//! `--device`, `--adapter` and `--threads`: where a command's work runs.

use anyhow::{Context as _, Result};
use deboor::gpu::{Choice, Context, Devices, GpuError, Precision, Work};
use rayon::ThreadPoolBuilder;

use crate::flags::usage;
use crate::output::tell;

/// More threads than any machine has cores: a larger number is a slip.
const MAX_THREADS: i64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Device {
    /// A hardware GPU if it would finish sooner, else the CPU
    Auto,
    /// Never load a driver
    Cpu,
    /// Any adapter, a software one too; never fall back
    Gpu,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum PrecisionArg {
    F32,
    F64,
}

impl From<PrecisionArg> for Precision {
    fn from(precision: PrecisionArg) -> Self {
        match precision {
            PrecisionArg::F32 => Self::F32,
            PrecisionArg::F64 => Self::F64,
        }
    }
}

#[derive(clap::Args)]
pub struct ThreadArgs {
    /// The number of CPU threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    threads: Option<u16>,
}

impl ThreadArgs {
    /// Sizes the thread pool. Call it once, before any work.
    pub fn apply(&self) -> Result<()> {
        self.threads.map_or(Ok(()), |_| self.start(ThreadPoolBuilder::new()))
    }

    /// [`apply`](Self::apply) with this thread as one of the pool, which saves starting one and handing
    /// each stage over. No other thread may then count on the pool while this one waits.
    pub fn apply_and_join(&self) -> Result<()> {
        self.start(ThreadPoolBuilder::new().use_current_thread())
    }

    fn start(&self, pool: ThreadPoolBuilder) -> Result<()> {
        pool.num_threads(self.threads.unwrap_or(0).into()).build_global().with_context(|| {
            self.threads
                .map_or("cannot start threads".into(), |n| format!("cannot start {n} threads"))
        })
    }
}

#[derive(clap::Args)]
pub struct AdapterArgs {
    /// The GPU to use, by its index in `deboor devices` [default: the best one that works]
    #[arg(long = "adapter", value_name = "N")]
    pub index: Option<usize>,
}

impl AdapterArgs {
    pub fn open(&self) -> Result<Context, GpuError> {
        Devices::new().get(self.index).inspect(|context| self.tell_of_idle_card(context))
    }

    pub fn tell_of_idle_card(&self, context: &Context) {
        if let (None, Some(note)) = (self.index, context.idle_card_note()) {
            tell(format_args!("note: {note}"));
        }
    }
}

#[derive(clap::Args)]
pub struct DeviceArgs {
    /// Where to compute
    #[arg(long, value_enum, default_value_t = Device::Auto)]
    pub device: Device,

    #[command(flatten)]
    pub adapter: AdapterArgs,

    #[command(flatten)]
    pub threads: ThreadArgs,
}

impl DeviceArgs {
    fn choice(&self) -> Choice {
        match self.device {
            Device::Auto => Choice::Auto(self.adapter.index),
            Device::Cpu => Choice::Cpu,
            Device::Gpu => Choice::Gpu(self.adapter.index),
        }
    }

    /// The GPU for a job, or `None` for the CPU.
    pub fn gpu(&self, work: &Work) -> Result<Option<Context>> {
        if self.device == Device::Cpu && self.adapter.index.is_some() {
            return Err(usage("--adapter picks a GPU, and --device cpu uses none"));
        }
        let context = self.or_fall_back(Devices::new().choose(self.choice(), work))?.flatten();
        Ok(context.inspect(|context| self.adapter.tell_of_idle_card(context)))
    }

    /// [`Choice::or_fall_back`], with its warning on standard error.
    pub fn or_fall_back<T>(&self, result: Result<T, GpuError>) -> Result<Option<T>, GpuError> {
        self.choice().or_fall_back(result, |warning| tell(format_args!("warning: {warning}")))
    }
}
