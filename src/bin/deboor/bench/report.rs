//! The results of `deboor bench`, as a table and as JSON.

use std::fmt::Write as _;

use serde_json::{Map, Value, json};

use super::card::Adapter;
use super::copy::CopySpeed;

/// Each path's key in JSON, and its label. [`Run::paths`] is in this order.
pub const PATHS: [(&str, &str); 5] = [
    ("reference", "reference"),
    ("cpu_one_thread", "SIMD, 1 thread"),
    ("cpu_all_threads", "SIMD, all threads"),
    ("gpu_resident", "GPU, resident"),
    ("gpu_with_transfers", "GPU, transfers"),
];
/// What one thread of the host does while the GPU computes: up to the dispatch, and in all when the
/// results are read back.
const HOST_SHARES: [(&str, &str); 2] =
    [("to_dispatch", "host, to dispatch"), ("with_readback", "host, with readback")];
const ONE_THREAD: usize = 1;
const ALL_THREADS: usize = 2;
const RESIDENT: usize = 3;
const WITH_TRANSFERS: usize = 4;

#[derive(Clone, Copy)]
pub struct Measurement {
    pub nanoseconds: f64,
    pub error: f64,
}

pub struct Run {
    pub size: usize,
    pub reference: Measurement,
    pub one_thread: Measurement,
    pub all_threads: Measurement,
    pub gpu: Option<OnGpu>,
}

#[derive(Clone, Copy)]
pub struct OnGpu {
    pub resident: Measurement,
    /// The bytes a second of resident work, over those of a copy.
    pub share_of_copy: f64,
    pub with_transfers: Measurement,
    /// Nanoseconds a point, in the order of [`HOST_SHARES`].
    pub host_shares: [f64; HOST_SHARES.len()],
}

impl Run {
    pub fn paths(&self) -> [Option<Measurement>; PATHS.len()] {
        [
            Some(self.reference),
            Some(self.one_thread),
            Some(self.all_threads),
            self.gpu.map(|gpu| gpu.resident),
            self.gpu.map(|gpu| gpu.with_transfers),
        ]
    }

    /// Each of the host's shares, and its ratio to the whole CPU path on one thread.
    fn host_ratios(&self) -> impl Iterator<Item = (f64, f64)> {
        let shares = self.gpu.into_iter().flat_map(|gpu| gpu.host_shares);
        shares.map(|share| (share, share / self.one_thread.nanoseconds))
    }
}

pub struct Workload {
    pub name: String,
    /// From the smallest batch to the largest.
    pub runs: Vec<Run>,
}

pub struct Report {
    pub workloads: Vec<Workload>,
    pub precision: String,
    pub threads: usize,
    pub adapter: Option<Adapter>,
    pub copy: Option<CopySpeed>,
}

impl Workload {
    /// The smallest size tried from which a path beats the CPU at every larger one too.
    fn wins_from(&self, path: usize) -> Option<usize> {
        let wins = |run: &&Run| {
            let time =
                |path: usize| run.paths()[path].map_or(f64::INFINITY, |found| found.nanoseconds);
            time(path) < time(ONE_THREAD).min(time(ALL_THREADS))
        };
        self.runs.iter().rev().take_while(wins).last().map(|run| run.size)
    }
}

impl Report {
    /// What the figures were measured on.
    pub fn caption(&self) -> Vec<String> {
        let mut lines =
            vec![format!("CPU: {} threads. Precision: {}.", self.threads, self.precision)];
        lines.extend(self.adapter.iter().flat_map(Adapter::caption));
        lines
    }

    pub fn table(&self) -> String {
        let mut text =
            self.caption().join("\n") + "\nEach cell: nanoseconds a point (relative error).\n";
        let mut labels: String =
            PATHS[..RESIDENT].iter().map(|it| format!("{:>19}", it.1)).collect();
        if let Some(copy) = self.copy {
            let _ = writeln!(
                text,
                "{} \"Of a copy\" is resident work's share of that.",
                copy.caption()
            );
            text += "The host's share of the GPU path: nanoseconds a point (ratio to SIMD, 1 thread).\n";
            labels.extend(PATHS[RESIDENT..].iter().map(|(_, label)| format!("{label:>19}")));
            labels.extend(HOST_SHARES.map(|(_, label)| format!("{label:>21}")));
            labels += "  of a copy";
        }
        for workload in &self.workloads {
            let _ = writeln!(text, "\n{}\n{:>10}{labels}", workload.name, "points");
            for run in &workload.runs {
                let cell = |found: &Measurement| {
                    let error = if found.error == 0.0 {
                        "0".to_owned()
                    } else {
                        format!("{:.0e}", found.error)
                    };
                    format!("{:>19}", format!("{:.1} ({error})", found.nanoseconds))
                };
                let share = |(time, ratio)| format!("{:>21}", format!("{time:.2} ({ratio:.3})"));
                let cells: String = run
                    .paths()
                    .iter()
                    .flatten()
                    .map(cell)
                    .chain(run.host_ratios().map(share))
                    .chain(run.gpu.map(|gpu| format!("{:>10.1}%", 100.0 * gpu.share_of_copy)))
                    .collect();
                let _ = writeln!(text, "{:>10}{cells}", run.size);
            }
            if self.adapter.is_some() {
                let verdict = |path| {
                    workload
                        .wins_from(path)
                        .map_or("at no size tried".to_owned(), |size| format!("from {size} points"))
                };
                let _ = writeln!(
                    text,
                    "  The GPU wins {} with data resident, and {} with transfers.",
                    verdict(RESIDENT),
                    verdict(WITH_TRANSFERS)
                );
            }
        }
        text
    }

    pub fn json(&self) -> String {
        let run = |run: &Run| {
            let measured = |found: Measurement| json!({ "ns_per_point": found.nanoseconds, "error": found.error });
            let paths = PATHS
                .iter()
                .zip(run.paths())
                .map(|((key, _), found)| (key.to_string(), json!(found.map(measured))));
            let shares =
                HOST_SHARES.iter().zip(run.host_ratios()).map(|((key, _), (time, ratio))| {
                    (
                        key.to_string(),
                        json!({ "ns_per_point": time, "ratio_to_cpu_one_thread": ratio }),
                    )
                });
            let shares = run.gpu.map(|_| shares.collect::<Map<_, _>>());
            let others = [("points", json!(run.size)), ("gpu_host_share", json!(shares))];
            let mut object =
                Value::Object(paths.chain(others.map(|(key, it)| (key.to_owned(), it))).collect());
            if let Some(gpu) = run.gpu {
                object[PATHS[RESIDENT].0]["share"] = json!(gpu.share_of_copy);
            }
            object
        };
        let workloads = self.workloads.iter().map(|workload| {
            json!({
                "name": workload.name,
                "runs": workload.runs.iter().map(run).collect::<Vec<_>>(),
                "gpu_wins_from": { "resident": workload.wins_from(RESIDENT), "with_transfers": workload.wins_from(WITH_TRANSFERS) },
            })
        });
        let report = json!({
            "precision": self.precision,
            "cpu_threads": self.threads,
            "adapter": self.adapter.as_ref().map(Adapter::json),
            "copy_gb_per_s": self.copy.map(CopySpeed::gigabytes_per_second),
            "workloads": workloads.collect::<Vec<_>>(),
        });
        format!("{report:#}\n")
    }
}
