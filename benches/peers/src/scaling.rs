//! How our own time grows with threads and with work.

use deboor::{Batch, Spline, cpu};

use crate::inputs::{MILLION, parameters, spline};
use crate::row::{best, figure};
use crate::{Bench, with_threads};

fn row<const N: usize>(
    work: &str,
    spline: &Spline<N>,
    batch: impl Fn(&[[f64; N]]) -> Batch<'_, N> + Sync,
) {
    let at = parameters::<N>(10 * MILLION);
    let time = |threads, count| {
        let batch = batch(&at[..count]);
        let mut out = vec![0.0; batch.shape(spline).unwrap().iter().product()];
        with_threads(threads, || best(|| cpu::evaluate(spline, &batch, &mut out).unwrap()))
    };
    let base = time(1, MILLION);
    println!(
        "| {work} | {}x | {}x |",
        figure(base / time(2, MILLION)),
        figure(time(1, 10 * MILLION) / base)
    );
}

pub fn rows(bench: &Bench) {
    if !bench.wants("Scaling") {
        return;
    }
    println!(
        "\n### Scaling\n\n| Work | Speed on two threads | Time for ten times the points |\n|---|--:|--:|"
    );
    row::<1>("Cubic curve", &spline(3, 1000, 3, false), |at| Batch::points(at));
    row("Rational bicubic surface", &crate::surfaces::bicubic(), |at| Batch::points(at));
    row("The same with normals", &crate::surfaces::bicubic(), |at| Batch::points(at).normals());
    row::<3>("Tricubic volume", &spline(3, 16, 3, false), |at| Batch::points(at));
}
