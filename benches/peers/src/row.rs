//! Timing, comparing, and one line of the table.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// How long each contender is run for, if it finishes three rounds by then.
const BUDGET: Duration = Duration::from_millis(500);
/// Quick work is repeated until a round takes this long, so that the clock does not matter.
const MIN_ROUND: Duration = Duration::from_millis(1);

/// The seconds that the best round takes.
pub fn best<T>(mut work: impl FnMut() -> T) -> f64 {
    let mut round = |repeats: u32| {
        let start = Instant::now();
        (0..repeats).for_each(|_| drop(black_box(work())));
        start.elapsed()
    };
    let mut repeats = 1;
    while round(repeats) < MIN_ROUND {
        repeats *= 2;
    }
    let (start, mut rounds) = (Instant::now(), Vec::new());
    while rounds.len() < 3 || start.elapsed() < BUDGET {
        rounds.push(round(repeats));
    }
    rounds.into_iter().min().unwrap().as_secs_f64() / f64::from(repeats)
}

/// Stops the run unless two results agree to `bound` times the largest number.
pub fn assert_agree<T: Copy + Into<f64>>(who: &str, found: &[T], expected: &[f64], bound: f64) {
    assert_eq!(found.len(), expected.len(), "{who}");
    let largest = expected.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
    for (index, (&a, b)) in found.iter().zip(expected).enumerate() {
        assert!(
            (a.into() - b).abs() <= bound * largest,
            "{who}: number {index} is {}, not {b}",
            a.into()
        );
    }
}

/// [`assert_agree`] for numbers of unlike sizes, such as curvatures: each is its own measure.
pub fn assert_each_agrees(who: &str, found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len(), "{who}");
    for (index, (a, b)) in found.iter().zip(expected).enumerate() {
        assert!((a - b).abs() <= 1e-6 * b.abs().max(1.0), "{who}: number {index} is {a}, not {b}");
    }
}

/// `beside` names the third column.
pub fn heading(title: &str, beside: &str) {
    println!("\n### {title}\n");
    println!("| Work | deboor | {beside} | Fastest peer | Ratio | Other peers |");
    println!("|---|--:|--:|---|--:|---|");
}

/// One workload. Times are in seconds, and are shown for each of `count` points.
pub struct Row<'a> {
    pub work: &'a str,
    pub count: usize,
    pub ours: f64,
    pub floor: Option<f64>,
    pub peers: Vec<(&'a str, f64)>,
}

impl Row<'_> {
    pub fn print(self) {
        let floor = self.floor.map_or_else(String::new, |floor| self.time(floor));
        self.print_beside(&floor);
    }

    pub fn print_beside(mut self, beside: &str) {
        self.peers.sort_by(|a, b| a.1.total_cmp(&b.1));
        let peers: Vec<String> =
            self.peers.iter().map(|(name, s)| format!("{name} {}", self.time(*s))).collect();
        println!(
            "| {} | {} | {beside} | {} | {}x | {} |",
            self.work,
            self.time(self.ours),
            peers[0],
            figure(self.peers[0].1 / self.ours),
            peers[1..].join(", "),
        );
    }

    fn time(&self, seconds: f64) -> String {
        match self.count {
            0 => format!("{} ms", figure(seconds * 1e3)),
            count => format!("{} ns", figure(seconds * 1e9 / count as f64)),
        }
    }
}

/// A number to about three digits, without zeros at the end.
pub fn figure(value: f64) -> String {
    let decimals = [100.0, 10.0].iter().filter(|&&limit| value < limit).count();
    format!("{value:.decimals$}").parse::<f64>().unwrap().to_string()
}

/// A loop that only reads each parameter and writes each row.
pub fn floor<const N: usize, const D: usize>(at: &[[f64; N]], out: &mut [[f64; D]]) -> f64 {
    best(|| {
        for (row, at) in black_box(&mut *out).iter_mut().zip(at) {
            *row = std::array::from_fn(|c| at[c % N]);
        }
    })
}
