//! Choosing between the CPU and the GPUs of a machine, and keeping the devices that were opened.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::adapters::{adapters, no_adapter};
use super::can_compute;
use super::cost::{START_UP, Work};
use super::drivers::DropLocked;
use super::waiting::check_can_wait;
use super::{Context, GpuError, Precision};
use crate::BatchError;

/// Where work is asked to run. An index is a place in [`adapters`](super::adapters()), and `None`
/// stands for the best adapter that works.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Choice {
    /// The CPU. No driver is loaded.
    Cpu,
    /// A hardware GPU that has the precision, if it would finish sooner, and otherwise the CPU.
    Auto(Option<usize>),
    /// A GPU, which may be a software one. There is no falling back.
    Gpu(Option<usize>),
}

impl Choice {
    /// Passes on a result from the GPU. If [`Auto`](Self::Auto) had chosen it and the CPU may do
    /// better, this gives `warn` a message and returns `None`, upon which the caller uses the CPU.
    pub fn or_fall_back<T>(
        self,
        result: Result<T, GpuError>,
        warn: impl FnOnce(String),
    ) -> Result<Option<T>, GpuError> {
        let is_bad_input = |error: &GpuError| match error {
            GpuError::Batch(BatchError::BeyondF32 { .. }) => false,
            error => matches!(error, GpuError::Batch(_) | GpuError::NoSuchAdapter { .. }),
        };
        match result {
            Err(error) if matches!(self, Self::Auto(_)) && !is_bad_input(&error) => {
                warn(format!("{error}; using the CPU"));
                Ok(None)
            }
            result => result.map(Some),
        }
    }
}

/// A machine's GPUs. Each device is made when it is first needed, kept, and made again if it is lost.
///
/// Its calls wait for drivers, so it is of no use in a browser.
///
/// ```
/// use deboor::gpu::{Choice, Devices, Precision, Work};
/// use deboor::{Batch, Surface};
/// let devices = Devices::new();
/// let work = Work::of_batch(&Surface::torus(2.0, 0.5)?, &Batch::grid([9, 9]), Precision::F32)?;
/// assert!(devices.choose(Choice::Auto(None), &work)?.is_none());
/// assert!(!devices.has_loaded_drivers());
///
/// let first_card = devices.get(Some(0))?;
/// assert_eq!(devices.choose(Choice::Gpu(Some(0)), &work)?, Some(first_card));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct Devices {
    slots: Mutex<Vec<Slot>>,
    has_loaded_drivers: AtomicBool,
    has_open_card: AtomicBool,
    /// The nanoseconds that an open card would have saved so far.
    forgone: AtomicU64,
}

#[derive(Debug)]
struct Slot {
    context: Option<Context>,
    has_failed: bool,
    adapter: DropLocked<wgpu::Adapter>,
}

impl Slot {
    fn open(&mut self) -> Result<Context, GpuError> {
        let kept = self.context.take().filter(|context| context.poll().is_ok());
        let context = kept.map_or_else(|| Context::on_adapter(&self.adapter), Ok);
        self.has_failed = context.is_err();
        self.context = context.clone().ok();
        context
    }
}

impl Devices {
    /// Loads no driver yet.
    pub const fn new() -> Self {
        Self {
            slots: Mutex::new(Vec::new()),
            has_loaded_drivers: AtomicBool::new(false),
            has_open_card: AtomicBool::new(false),
            forgone: AtomicU64::new(0),
        }
    }

    /// Whether any call has begun to load drivers, which do not survive a fork. It never waits.
    pub fn has_loaded_drivers(&self) -> bool {
        self.has_loaded_drivers.load(SeqCst)
    }

    /// What each index stands for: [`adapters`](super::adapters()), as they were first found.
    pub fn adapters(&self) -> Vec<wgpu::Adapter> {
        self.slots().iter().map(|slot| slot.adapter.clone()).collect()
    }

    /// The device on the adapter with an index, or on the best one that can make a device.
    pub fn get(&self, index: Option<usize>) -> Result<Context, GpuError> {
        self.first(index, |_| true)?.ok_or_else(no_adapter)
    }

    /// The device for some work, or `None` for the CPU with the threads of the current pool.
    ///
    /// [`Auto`](Choice::Auto) opens a card once the work so far, this included, would have repaid
    /// starting it. From then on each job only has to repay its own transfers.
    pub fn choose(&self, choice: Choice, work: &Work) -> Result<Option<Context>, GpuError> {
        let is_fit = |adapter: &wgpu::Adapter| {
            let has_f64 = adapter.features().contains(wgpu::Features::SHADER_F64);
            adapter.get_info().device_type != wgpu::DeviceType::Cpu
                && can_compute(adapter)
                && (has_f64 || work.precision() == Precision::F32)
        };
        match choice {
            Choice::Gpu(index) => self.get(index).map(Some),
            Choice::Auto(index) if self.repays(work.saving(rayon::current_num_threads())) => {
                self.first(index, is_fit)
            }
            _ => Ok(None),
        }
    }

    fn repays(&self, saving: f64) -> bool {
        if saving <= 0.0 || self.has_open_card.load(SeqCst) {
            return saving > 0.0;
        }
        let saving = saving.min(START_UP) as u64;
        (self.forgone.fetch_add(saving, SeqCst) + saving) as f64 >= START_UP
    }

    fn slots(&self) -> MutexGuard<'_, Vec<Slot>> {
        self.has_loaded_drivers.store(true, SeqCst);
        let mut slots = self.slots.lock().unwrap_or_else(PoisonError::into_inner);
        if slots.is_empty() {
            let slot = |adapter| Slot {
                context: None,
                has_failed: false,
                adapter: DropLocked::new(adapter),
            };
            slots.extend(adapters().into_iter().map(slot));
        }
        slots
    }

    /// The first device that can be had on a fit adapter. If all fail, the error is the first one's.
    fn first(
        &self,
        index: Option<usize>,
        is_fit: impl Fn(&wgpu::Adapter) -> bool,
    ) -> Result<Option<Context>, GpuError> {
        check_can_wait()?;
        let mut slots = self.slots();
        let count = slots.len();
        let allowed = match index {
            Some(index) if count > 0 => {
                slots.get_mut(index..=index).ok_or(GpuError::NoSuchAdapter { index, count })?
            }
            _ => &mut slots[..],
        };
        // Failing takes time, so an adapter that has failed is tried again only after the others.
        let fit = allowed.iter_mut().filter(|slot| is_fit(&slot.adapter));
        let (failed, sound): (Vec<_>, Vec<_>) = fit.partition(|slot| slot.has_failed);
        let mut failure = None;
        for slot in sound.into_iter().chain(failed) {
            match slot.open() {
                Ok(context) => {
                    self.has_open_card.fetch_or(!context.is_software(), SeqCst);
                    return Ok(Some(context));
                }
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        failure.map_or(Ok(None), Err)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_auto_falls_back_and_never_from_bad_input() {
        let (adapter, kernel, detail) = Default::default();
        let wrong = GpuError::WrongAnswer { adapter, kernel, detail };
        let falls_back = |choice: Choice, error| {
            let mut warnings = Vec::new();
            let result = choice.or_fall_back::<()>(Err(error), |text| warnings.push(text));
            assert_eq!(warnings.len(), usize::from(result.is_ok()));
            result == Ok(None)
        };
        assert!(falls_back(Choice::Auto(None), wrong.clone()));
        assert!(falls_back(Choice::Auto(None), BatchError::BeyondF32 { value: 1e40 }.into()));
        assert!(!falls_back(Choice::Gpu(None), wrong));
        assert!(!falls_back(Choice::Auto(None), BatchError::VolumeHasNoNormal.into()));
        assert!(!falls_back(Choice::Auto(Some(9)), GpuError::NoSuchAdapter { index: 9, count: 1 }));
    }

    #[test]
    fn start_up_is_charged_once_to_all_the_work_together() {
        let devices = Devices::new();
        let savings = [0.4, -5.0, 0.4, 0.4, 0.01, -0.01].map(|share| share * START_UP);
        assert_eq!(savings.map(|it| devices.repays(it)), [false, false, false, true, true, false]);

        let devices = Devices { has_open_card: true.into(), ..Devices::new() };
        assert_eq!([1.0, -1.0].map(|it| devices.repays(it)), [true, false]);
    }
}
