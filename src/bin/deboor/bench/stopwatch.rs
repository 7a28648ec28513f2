//! Timing work on the host, and work that stays on the GPU. Times are in seconds.

use std::collections::BTreeMap;
use std::pin::pin;
use std::task::{self, Poll, Waker};
use std::time::{Duration, Instant};

use anyhow::Result;
use deboor::gpu::{Commands, Context, GpuError};

/// One measurement goes on until it has lasted this long and has this many rounds.
const BUDGET: Duration = Duration::from_millis(40);
const MIN_ROUNDS: usize = 5;
/// Work this slow varies little, so it gets fewer rounds.
const PATIENCE: Duration = Duration::from_millis(400);
/// A card's clock falls while the host prepares, and this much work brings it back.
const WARM_UP: Duration = Duration::from_millis(40);

/// The median of the seconds that `round` reports.
pub fn median(mut round: impl FnMut() -> Result<f64>) -> Result<f64> {
    let start = Instant::now();
    let mut seconds = vec![round()?];
    while start.elapsed() < if seconds.len() < MIN_ROUNDS { PATIENCE } else { BUDGET } {
        seconds.push(round()?);
    }
    Ok(median_of(seconds))
}

fn median_of(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// Two medians, whose difference shows the noise.
pub fn twice(mut round: impl FnMut() -> Result<f64>) -> Result<[f64; 2]> {
    Ok([median(&mut round)?, median(&mut round)?])
}

/// The median after one more round, which may be compiling a shader or touching new memory.
fn settled(mut round: impl FnMut() -> Result<f64>) -> Result<f64> {
    round()?;
    median(round)
}

/// The result of one call, and its time by the host's clock.
pub fn once<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    work().map(|result| (result, start.elapsed().as_secs_f64()))
}

pub fn seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    once(work).map(|((), seconds)| seconds)
}

pub fn on_host(mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    settled(|| seconds(&mut work))
}

pub fn repeat_for<T>(duration: Duration, mut work: impl FnMut() -> Result<T>) -> Result<()> {
    let start = Instant::now();
    while start.elapsed() < duration {
        work()?;
    }
    Ok(())
}

/// Warms the card up with the commands, and times them twice by its own clock if it has one.
pub fn on_gpu(context: &Context, commands: &Commands) -> Result<[f64; 2]> {
    let round = || Ok(commands.time(context)?.as_secs_f64());
    repeat_for(WARM_UP, round)?;
    twice(round)
}

/// The median time of each stage of the commands. One that runs for each chunk is summed.
pub fn stages(context: &Context, commands: &Commands) -> Result<BTreeMap<&'static str, f64>> {
    let mut rounds = BTreeMap::new();
    for round in 0..MIN_ROUNDS {
        for (name, time) in commands.time_stages(context)? {
            rounds.entry(name).or_insert([0.0; MIN_ROUNDS])[round] += time.as_secs_f64();
        }
    }
    Ok(rounds.into_iter().map(|(name, seconds)| (name, median_of(seconds.to_vec()))).collect())
}

/// What the host does before the GPU can start: making the commands, with any upload, and
/// recording them.
pub fn to_dispatch(
    context: &Context,
    mut commands: impl FnMut() -> Result<Commands, GpuError>,
) -> Result<f64> {
    settled(|| {
        let (_unused, seconds) = once(|| {
            let mut encoder = context.device().create_command_encoder(&Default::default());
            commands()?.record(&mut encoder);
            Ok(encoder.finish())
        })?;
        // Only the upload has to end before the next round.
        flush(context).map(|()| seconds)
    })
}

/// Starts the writes that are queued, and waits for them.
pub fn flush(context: &Context) -> Result<()> {
    context.queue().submit([]);
    Ok(context.finish()?)
}

/// The time inside the polls of a future. The clock stops while the device works between them.
fn in_polls<T>(context: &Context, work: impl Future<Output = Result<T, GpuError>>) -> Result<f64> {
    let mut work = pin!(work);
    let mut seconds = 0.0;
    loop {
        let start = Instant::now();
        let outcome = work.as_mut().poll(&mut task::Context::from_waker(Waker::noop()));
        seconds += start.elapsed().as_secs_f64();
        match outcome {
            Poll::Ready(result) => return Ok(result.map(|_| seconds)?),
            Poll::Pending => context.finish()?,
        }
    }
}

/// All that the host does for work whose results it reads back.
pub fn to_results<T>(
    context: &Context,
    mut work: impl AsyncFnMut() -> Result<T, GpuError>,
) -> Result<f64> {
    settled(|| in_polls(context, work()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_is_neither_the_least_nor_the_mean() {
        assert_eq!(median_of(vec![9.0, 1.0, 2.0]), 2.0);
        assert_eq!(median_of(vec![9.0, 4.0, 1.0, 2.0]), 3.0);
    }
}
