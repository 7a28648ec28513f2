//! The most that a file may ask for. Each is far above real use.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::FileErrorKind;
use super::error::Result;
use crate::parallel;

/// The largest model file. Tables are streamed, and may have any length.
pub const MAX_MODEL_BYTES: u64 = 1 << 31;

/// How many bytes may be unpacked from each byte of a gzip or zip file, after the first 32 MiB.
/// Models shrink by about 5 to 20.
pub const MAX_EXPANSION: u64 = 100;

/// The longest line of a table.
pub const MAX_LINE_BYTES: u64 = 1 << 24;

/// The most columns of a table.
pub const MAX_COLUMNS: u64 = 1 << 20;

/// How many control points a model file may yield beyond one for each of its bytes. Only a file
/// that uses the same entities over and over can reach that.
pub const MAX_REUSED_POINTS: u64 = 10_000_000;

/// How deep entities may be nested in each other: assemblies, groups, composite curves.
pub const MAX_NESTING: u64 = 128;

/// The most instances of a model, once nested assemblies are flattened.
pub const MAX_INSTANCES: u64 = 1_000_000;

/// The most assemblies of a model, counting each placement.
pub const MAX_ASSEMBLIES: u64 = 2 * MAX_INSTANCES;

/// The most shapes of a model, counting each instance.
pub const MAX_PLACED_SHAPES: u64 = 20_000_000;

/// The most triangles, line segments or control points written to a format that has no
/// instances, and so holds a copy of a part for each.
pub const MAX_FLATTENED: u64 = 500_000_000;

pub(super) fn check_limit(what: &'static str, count: u64, limit: u64) -> Result<()> {
    if count > limit { Err(FileErrorKind::Limit { what, limit }.into()) } else { Ok(()) }
}

/// Keeps the size of a model in proportion to the size of its file.
#[derive(Debug)]
pub(super) struct PointBudget {
    spent: AtomicU64,
    limit: u64,
    /// What each thread has spent since it last added to the total, for which they would contend.
    tabs: [Tab; 16],
}

/// A count with cache lines of its own.
#[derive(Debug, Default)]
#[repr(align(128))]
struct Tab(AtomicU64);

impl PointBudget {
    /// What any step costs besides its control points, in points: knots, allocations, look-ups.
    const OVERHEAD: u64 = 24;
    /// Far below [`MAX_REUSED_POINTS`].
    const LARGEST_TAB: u64 = 4096;

    pub fn for_file(bytes: usize) -> Self {
        Self {
            spent: AtomicU64::new(0),
            limit: bytes as u64 + MAX_REUSED_POINTS,
            tabs: Default::default(),
        }
    }

    /// Pays for one spline.
    pub fn spend(&self, points: usize) -> Result<()> {
        // Capped, so that no number of threads can overflow the sum.
        let cost = (points as u64).min(self.limit) + Self::OVERHEAD;
        let Tab(tab) = &self.tabs[parallel::thread_index() % self.tabs.len()];
        if tab.fetch_add(cost, Relaxed) + cost > Self::LARGEST_TAB {
            self.spent.fetch_add(tab.swap(0, Relaxed), Relaxed);
        }
        self.check(0)
    }

    /// Fails if so many more points could not be paid for.
    pub fn check(&self, points: usize) -> Result<()> {
        let total = self.spent.load(Relaxed).saturating_add(points as u64);
        check_limit("control points from a file of this size", total, self.limit)
    }
}
