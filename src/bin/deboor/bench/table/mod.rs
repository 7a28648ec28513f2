//! `deboor bench --gpu`: each kind of work at a size that fills a large card, as a share of the
//! speed of its memory.

mod host;
mod report;
mod trial;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use deboor::gpu::{Context, Precision};

use self::host::Source;
use self::report::{Figures, Table};
use self::trial::Trial;
use super::card::Card;
use super::copy::CopySpeed;
use super::inputs::Net;
use super::inputs::Order::{Coherent, Random};
use super::sample::Quantity::{Derivative, Normal, Position};
use crate::output;
use crate::progress::Progress;

const CURVE: Net = Net::polynomial(1000);
const SURFACE: Net = Net::rational(47);
const VOLUME: Net = Net::polynomial(16);
const LARGE_SURFACE: Net = Net::polynomial(1000);
const FIELD: Net = Net { dimension: 1, ..Net::polynomial(256) };

/// A row's key, and how to measure it. Sizes are those of the full table.
type Row = (&'static str, fn(&Trial<'_>) -> Result<Figures>);

const ROWS: &[Row] = &[
    ("curve_random", |it| it.scattered::<f32, 1>(CURVE, Random, Position)),
    ("curve_sorted", |it| it.scattered::<f32, 1>(CURVE, Coherent, Position)),
    ("curve_random_f64", |it| it.scattered::<f64, 1>(CURVE, Random, Position)),
    ("surface_random", |it| it.scattered::<f32, 2>(SURFACE, Random, Position)),
    ("surface_coherent", |it| it.scattered::<f32, 2>(SURFACE, Coherent, Position)),
    ("surface_normals", |it| it.scattered::<f32, 2>(SURFACE, Random, Normal)),
    ("surface_random_f64", |it| it.scattered::<f64, 2>(SURFACE, Random, Position)),
    ("surface_coherent_f64", |it| it.scattered::<f64, 2>(SURFACE, Coherent, Position)),
    ("surface_normals_f64", |it| it.scattered::<f64, 2>(SURFACE, Random, Normal)),
    ("volume_random", |it| it.scattered::<f32, 3>(VOLUME, Random, Position)),
    ("volume_coherent", |it| it.scattered::<f32, 3>(VOLUME, Coherent, Position)),
    ("volume_random_f64", |it| it.scattered::<f64, 3>(VOLUME, Random, Position)),
    ("volume_coherent_f64", |it| it.scattered::<f64, 3>(VOLUME, Coherent, Position)),
    ("grid_curve", |it| it.grid::<1>(CURVE, 1 << 25, Position)),
    ("grid_surface", |it| it.grid::<2>(SURFACE, 8192, Position)),
    ("grid_surface_large_net", |it| it.grid::<2>(it.shrunk::<2>(LARGE_SURFACE), 8192, Position)),
    ("grid_volume", |it| it.grid::<3>(VOLUME, 512, Position)),
    ("grid_field", |it| it.grid::<3>(it.shrunk::<3>(FIELD), 512, Position)),
    ("grid_mesh", |it| it.mesh(SURFACE, 4096)),
    ("grid_normals", |it| it.grid::<2>(SURFACE, 4096, Normal)),
    ("many_curves", |it| it.many_curves()),
    ("many_curves_grid", |it| it.many_curves_on_a_grid()),
    ("host_curve", |it| host::arrays::<1>(it, CURVE, Position)),
    ("host_surface", |it| host::arrays::<2>(it, SURFACE, Position)),
    ("host_normals", |it| host::arrays::<2>(it, SURFACE, Normal)),
    ("host_volume", |it| host::arrays::<3>(it, VOLUME, Position)),
    ("host_derivative", |it| host::arrays::<2>(it, SURFACE, Derivative)),
    ("move_strands", |it| host::move_strands(it, Source::Host)),
    ("move_strands_from_buffer", |it| host::move_strands(it, Source::Buffer)),
];

fn keys() -> impl Iterator<Item = &'static str> {
    ROWS.iter().map(|(key, _)| *key)
}

/// A whole key picks its row alone, and any other word each row whose key holds it.
fn picks(word: &str, key: &str) -> bool {
    if keys().any(|key| key == word) { key == word } else { key.contains(word) }
}

/// Checks a word of `--only`.
pub fn parse_word(word: &str) -> Result<String, String> {
    match keys().any(|key| picks(word, key)) {
        true => Ok(word.to_owned()),
        false => Err(format!("the keys are {}", keys().collect::<Vec<_>>().join(", "))),
    }
}

pub struct Options<'a> {
    pub only: &'a [String],
    pub rows: Option<usize>,
    pub prints_json: bool,
    pub json_path: Option<&'a Path>,
}

/// `open` makes a device, and is called again if a row loses it.
pub fn run(options: &Options<'_>, open: impl Fn() -> Result<Context>) -> Result<()> {
    let mut card = Card::new(open()?)?;
    let chosen = choose(options.only, &card)?;
    let rows = options.rows.unwrap_or(card.adapter.default_rows());
    let copy = CopySpeed::measure(&card, rows)?;
    let mut table = Table { adapter: card.adapter.clone(), copy, rows: Vec::new() };
    let progress = options.prints_json.then(|| Progress::new("rows", Some(chosen.len() as u64)));
    if !options.prints_json {
        output::print(&table.heading())?;
    }
    for (key, measure) in chosen {
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            if card.context.finish().is_err() {
                card = Card::new(open()?)?;
            }
            measure(&Trial { card: &card, rows })
        }));
        let outcome = outcome.unwrap_or_else(|_| Err(anyhow!("a panic ended this row")));
        let outcome = outcome.map_err(|error| format!("{error:#}"));
        match &progress {
            Some(progress) => progress.advance(1),
            None => output::print(&table.line(key, &outcome))?,
        }
        table.rows.push((key, outcome));
    }
    drop(progress);
    if let Some(path) = options.json_path {
        deboor::io::write_file(path, table.json().as_bytes())?;
    }
    if options.prints_json {
        output::print(&table.json())?;
    }
    let failed = table.rows.iter().filter(|(_, outcome)| outcome.is_err());
    let failed: Vec<&str> = failed.map(|(key, _)| *key).collect();
    ensure!(failed.is_empty(), "these rows failed: {}", failed.join(", "));
    Ok(())
}

/// Rows in f64 are left out on an adapter without it, unless they are all that was asked for.
fn choose(only: &[String], card: &Card) -> Result<Vec<Row>> {
    let is_asked = |(key, _): &Row| only.is_empty() || only.iter().any(|word| picks(word, key));
    let mut chosen: Vec<Row> = ROWS.iter().copied().filter(is_asked).collect();
    let is_f64 = |(key, _): &Row| key.ends_with("_f64");
    if !card.context.supports(Precision::F64) && chosen.iter().any(is_f64) {
        let name = deboor::io::escape_terminal(&card.adapter.name);
        chosen.retain(|row| !is_f64(row));
        ensure!(!chosen.is_empty(), "{name} has no f64 in shaders, which these rows need");
        output::tell(format_args!("warning: {name} has no f64 in shaders; leaving those rows out"));
    }
    Ok(chosen)
}
