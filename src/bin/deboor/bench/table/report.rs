//! The results of `deboor bench --gpu`, as a table and as JSON.

use std::collections::BTreeMap;

use deboor::io::escape_terminal;
use serde_json::{Map, Value, json};

use crate::bench::card::Adapter;
use crate::bench::copy::CopySpeed;

pub struct Figures {
    pub name: String,
    pub rows: usize,
    /// The least that a row must read and write.
    pub bytes_per_row: usize,
    /// Two medians, one taken after the other.
    pub seconds: [f64; 2],
    pub error: f64,
    pub prepare_seconds: f64,
    pub first_call_seconds: f64,
    pub beside: Beside,
}

/// What else is known of a row. Times are in seconds.
pub enum Beside {
    Dispatches { count: usize, stages: BTreeMap<&'static str, f64> },
    Cpu(f64),
    OneWrite(f64),
}

/// A row's figures, or why it has none.
type Outcome = Result<Figures, String>;

pub struct Table {
    pub adapter: Adapter,
    pub copy: CopySpeed,
    pub rows: Vec<(&'static str, Outcome)>,
}

fn milliseconds(seconds: f64) -> f64 {
    seconds * 1e3
}

impl Table {
    fn share(&self, figures: &Figures) -> f64 {
        let [first, second] = figures.seconds;
        self.copy.share(figures.rows * figures.bytes_per_row, (first + second) / 2.0)
    }

    pub fn heading(&self) -> String {
        format!(
            "{}\n{} A share is a row's speed over that.\n\
             Times are in milliseconds, and each row is timed twice. CPU: {} threads.\n\n\
             {:<25}{:>10}{:>6}{:>10}{:>10}{:>7}{:>9}{:>9}{:>11}\n",
            self.adapter.caption().join("\n"),
            self.copy.caption(),
            rayon::current_num_threads(),
            "",
            "rows",
            "bytes",
            "time",
            "again",
            "share",
            "error",
            "prepare",
            "first call",
        )
    }

    pub fn line(&self, key: &str, outcome: &Outcome) -> String {
        let figures = match outcome {
            Ok(figures) => figures,
            Err(message) => return format!("{key:<25}failed: {}\n", escape_terminal(message)),
        };
        let beside = match &figures.beside {
            Beside::Dispatches { count: 1, .. } => "1 dispatch".to_owned(),
            Beside::Dispatches { count, .. } => format!("{count} dispatches"),
            Beside::Cpu(seconds) => format!("CPU {:.3}", milliseconds(*seconds)),
            Beside::OneWrite(seconds) => format!("write_buffer {:.3}", milliseconds(*seconds)),
        };
        format!(
            "{key:<25}{:>10}{:>6}{:>10.3}{:>10.3}{:>6.1}%{:>9.1e}{:>9.1}{:>11.1}  {beside}\n",
            figures.rows,
            figures.bytes_per_row,
            milliseconds(figures.seconds[0]),
            milliseconds(figures.seconds[1]),
            100.0 * self.share(figures),
            figures.error,
            milliseconds(figures.prepare_seconds),
            milliseconds(figures.first_call_seconds),
        )
    }

    fn row_json(&self, key: &str, figures: &Figures) -> Value {
        let mut row = json!({
            "key": key,
            "name": figures.name,
            "rows": figures.rows,
            "bytes_per_row": figures.bytes_per_row,
            "ms": figures.seconds.map(milliseconds),
            "share": self.share(figures),
            "error": figures.error,
            "dispatches": null,
            "stages": {},
            "prepare_ms": milliseconds(figures.prepare_seconds),
            "first_call_ms": milliseconds(figures.first_call_seconds),
        });
        match &figures.beside {
            Beside::Dispatches { count, stages } => {
                let stages =
                    stages.iter().map(|(name, it)| (name.to_string(), json!(milliseconds(*it))));
                row["dispatches"] = json!(count);
                row["stages"] = stages.collect::<Map<_, _>>().into();
            }
            Beside::Cpu(seconds) => row["cpu_ms"] = json!(milliseconds(*seconds)),
            Beside::OneWrite(seconds) => row["write_buffer_ms"] = json!(milliseconds(*seconds)),
        }
        row
    }

    pub fn json(&self) -> String {
        let rows = self.rows.iter().map(|(key, outcome)| match outcome {
            Ok(figures) => self.row_json(key, figures),
            Err(message) => json!({ "key": key, "failed": message }),
        });
        let table = json!({
            "adapter": self.adapter.json(),
            "copy_gb_per_s": self.copy.gigabytes_per_second(),
            "cpu_threads": rayon::current_num_threads(),
            "rows": rows.collect::<Vec<_>>(),
        });
        format!("{table:#}\n")
    }
}
