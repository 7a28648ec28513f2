//! What every kernel is handed.

use std::ops::Range;

use fearless_simd::Level;

use super::cache::Cache;
use super::lanes::{sized, vectorized};
use crate::batch::Job;
use crate::{BatchError, ScalarsMut};

/// A job with what its kernels need.
#[derive(Clone, Copy)]
pub(super) struct Work<'a> {
    pub job: Job<'a>,
    pub cache: &'a Cache,
    pub level: Level,
}

impl Work<'_> {
    /// Has `fill` write a stretch of `out`, by way of `staging` unless that is of f64.
    #[inline]
    pub fn in_f64(
        &self,
        (out, stretch): (&mut ScalarsMut<'_>, Range<usize>),
        staging: &mut Vec<f64>,
        fill: impl FnOnce(&mut [f64]) -> Result<(), BatchError>,
    ) -> Result<(), BatchError> {
        if let ScalarsMut::F64(out) = out {
            return fill(&mut out[stretch]);
        }
        let results = sized(staging, stretch.len());
        fill(results)?;
        vectorized!(self.level, _ => out.write(stretch.start, results));
        Ok(())
    }
}
