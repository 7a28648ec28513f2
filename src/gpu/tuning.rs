//! The constants that decide only how fast the GPU path is, in one place.
//!
//! They were measured on an NVIDIA H100 and H200, and say what any large card needs. To try other values
//! of those in [`Tuning`], set `DEBOOR_TUNING` to a list such as `workgroup=256,row_turns=8`.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use super::{Context, GpuError};

/// The blocks that a lane of the tessellator's `scan` loads at once. More hide more latency, and take
/// more registers.
pub(crate) const BLOCKS_EACH: usize = 8;
/// The tessellator's large dispatches come in rows of so many workgroups. The rest of the last is idle.
pub(crate) const ROW: usize = 256;

macro_rules! tuning {
    ($($(#[$doc:meta])* $name:ident = $value:expr, in $range:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) struct Tuning {
            $($(#[$doc])* pub $name: usize,)*
        }

        impl Default for Tuning {
            fn default() -> Self {
                Self { $($name: $value,)* }
            }
        }

        impl Tuning {
            fn field(&mut self, name: &str) -> Option<(&mut usize, RangeInclusive<usize>)> {
                match name {
                    $(stringify!($name) => Some((&mut self.$name, $range)),)*
                    _ => None,
                }
            }
        }
    };
}

tuning! {
    /// The invocations of a workgroup. With 64, a card cannot start them as fast as they end.
    workgroup = 128, in 32..=1024;
    /// The same for strips of a grid that are stored directly. They wait at no barrier.
    strip_workgroup = 256, in 32..=1024;
    /// The invocations that keep a large card busy: 128 cores with 2,048 in flight on each. Only
    /// beyond these does one take several turns.
    full_gpu = 1 << 18, in 1..=1 << 30;
    /// The most scattered rows of an invocation. One light row does not repay starting it.
    row_turns = 4, in 1..=64;
    /// The most rows of a grid that an invocation takes. They share its sums, or its exact site.
    strip_turns = 32, in 1..=256;
    /// With fewer points in a layer of a grid, strips would leave holes in every store.
    strip_width = 8, in 1..=1 << 30;
    /// The most vectors of sums that a strip may keep. More would not stay near the registers.
    strip_sums = 128, in 64..=1024;
    /// Rows of this many bytes or more go out through workgroup memory. Shorter ones fill their
    /// sectors well enough, and do not repay two barriers.
    staged_bytes = 16, in 4..=1 << 30;
    /// The same for scattered rows. They wait for gathers, and a barrier makes all wait for the last.
    scattered_staged_bytes = 32, in 4..=1 << 30;
    /// The most spans of a curve whose Bezier pieces are made before each run.
    piece_spans = 1 << 12, in 0..=1 << 16;
    /// The mebibytes that go to the device or come back at a time: few enough that the host's copies
    /// overlap the device's work, and enough to repay waking the host's threads.
    transfer_mebibytes = 16, in 1..=32;
    /// The transfers that are under way while the host copies another.
    transfers = 3, in 1..=8;
}

impl Tuning {
    fn with(mut self, settings: &str) -> Result<Self, GpuError> {
        for setting in settings.split(',').filter(|setting| !setting.is_empty()) {
            let bad = || GpuError::BadTuning { setting: setting.to_owned() };
            let (name, value) = setting.split_once('=').ok_or_else(bad)?;
            let (field, range) = self.field(name).ok_or_else(bad)?;
            *field = value.parse().ok().filter(|value| range.contains(value)).ok_or_else(bad)?;
        }
        Ok(self)
    }

    /// How many turns an invocation takes, of at most so many.
    pub fn turns(&self, items: usize, most: usize) -> usize {
        (items / self.full_gpu).clamp(1, most)
    }

    pub fn transfer_bytes(&self) -> u64 {
        (self.transfer_mebibytes as u64) << 20
    }
}

impl Context {
    /// The tuning, within this device's limits.
    pub(crate) fn tuning(&self) -> Result<Tuning, GpuError> {
        static ASKED: OnceLock<Result<Tuning, GpuError>> = OnceLock::new();
        let settings = || std::env::var("DEBOOR_TUNING").unwrap_or_default();
        let asked = ASKED.get_or_init(|| Tuning::default().with(&settings())).clone()?;
        let limits = self.limits();
        let most =
            limits.max_compute_invocations_per_workgroup.min(limits.max_compute_workgroup_size_x);
        let [workgroup, strip_workgroup] =
            [asked.workgroup, asked.strip_workgroup].map(|size| size.min(most as usize));
        Ok(Tuning { workgroup, strip_workgroup: strip_workgroup.max(workgroup), ..asked })
    }

    /// The most control points that one dispatch may sum. A dispatch that takes two seconds loses the
    /// device, and this is at most a fifth of a second on the slowest of its kind.
    pub(super) fn dispatch_work(&self) -> u64 {
        match self.device().adapter_info().device_type {
            wgpu::DeviceType::DiscreteGpu => 1 << 32,
            _ => 1 << 28,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_change_what_they_name_and_slips_are_refused() {
        let usual = Tuning::default();
        let expected = Tuning { workgroup: 256, transfers: 1, ..usual };
        assert_eq!(usual.with("workgroup=256,transfers=1"), Ok(expected));
        for slip in ["workgroup", "workgroup=0", "workgroup=many", "group=64"] {
            assert_eq!(usual.with(slip), Err(GpuError::BadTuning { setting: slip.to_owned() }));
        }
    }
}
