//! `--device` and `--threads`: where a command's work runs.

use anyhow::{Context as _, Result};
use deboor::gpu::{self, GpuError, Precision};
use deboor::wgpu::DeviceType;
use rayon::ThreadPoolBuilder;

use crate::cost::Work;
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
pub struct DeviceArgs {
    /// Where to compute. WGPU_BACKEND and WGPU_ADAPTER_NAME pick among adapters
    #[arg(long, value_enum, default_value_t = Device::Auto)]
    pub device: Device,

    #[command(flatten)]
    pub threads: ThreadArgs,
}

impl DeviceArgs {
    /// The GPU for a job, or `None` for the CPU.
    pub fn gpu(&self, work: &Work) -> Result<Option<gpu::Context>> {
        match self.device {
            Device::Gpu => Ok(Some(gpu::Context::request()?)),
            Device::Auto if work.repays_a_gpu(rayon::current_num_threads()) => {
                let adapters = gpu::adapters();
                let hardware =
                    adapters.iter().filter(|a| a.get_info().device_type != DeviceType::Cpu);
                let mut contexts =
                    hardware.filter_map(|adapter| gpu::Context::on_adapter(adapter).ok());
                Ok(contexts.find(|context| context.supports(work.precision)))
            }
            _ => Ok(None),
        }
    }

    /// Passes on a result from the GPU. If the GPU failed and `auto` had chosen it, says so and
    /// gives `None`, upon which the caller uses the CPU.
    pub fn or_fall_back<T>(&self, result: Result<T, GpuError>) -> Result<Option<T>, GpuError> {
        match result {
            Err(error) if self.device == Device::Auto && !matches!(error, GpuError::Batch(_)) => {
                tell(format_args!("warning: {error}; using the CPU"));
                Ok(None)
            }
            result => result.map(Some),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn args(device: Device) -> DeviceArgs {
        DeviceArgs { device, threads: ThreadArgs { threads: None } }
    }

    #[test]
    fn only_auto_falls_back_from_a_wrong_answer() {
        let (adapter, kernel, detail) = Default::default();
        let wrong = Err::<(), _>(GpuError::WrongAnswer { adapter, kernel, detail });
        assert_eq!(args(Device::Auto).or_fall_back(wrong.clone()), Ok(None));
        assert!(args(Device::Gpu).or_fall_back(wrong).is_err());
    }
}
