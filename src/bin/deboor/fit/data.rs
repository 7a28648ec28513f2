//! What the rows of a table mean, and the repairs that make them fit for a method.

use anyhow::{Context, Result, bail};
use deboor::fit::{self, Parametrization};
use deboor::io::{Place, Table, read_table};

use super::options::{Args, Layout, Method, per_axis};
use crate::flags::usage;
use crate::output::shown;

/// Values this near, for their size, repeat each other.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

pub struct Data {
    pub layout: Layout,
    /// The number of points along each axis.
    pub sizes: Vec<usize>,
    /// Those of each axis, if the file gives them; for scattered points, one list of `x, y`.
    pub parameters: Vec<Vec<f64>>,
    pub dimension: usize,
    pub values: Vec<f64>,
    pub derivatives: Vec<f64>,
    pub weights: Option<Vec<f64>>,
    /// Where each row in use stands in the file.
    places: Vec<Place>,
    pub notes: Vec<String>,
}

impl Data {
    pub fn read(args: &Args) -> Result<Self> {
        let table = read_table(&args.points)?;
        let layout = args.layout(table.columns);
        if layout == Layout::Scattered && (args.is_periodic() || !args.is_least_squares()) {
            return Err(usage("scattered points are fitted by least squares, with free ends"));
        }
        let spacing = per_axis("--spacing", &args.spacing)?.unwrap_or([1.0; 2]);
        match layout {
            Layout::Heights => Ok(Self::heights(table, spacing)),
            _ => Self::points(args, &table, layout).with_context(|| shown(&args.points)),
        }
    }

    fn empty(table: &Table, layout: Layout, dimension: usize) -> Self {
        let (sizes, parameters, values, derivatives, places) = Default::default();
        let notes = table.notes.iter().map(ToString::to_string).collect();
        Self {
            layout,
            sizes,
            parameters,
            dimension,
            values,
            derivatives,
            weights: None,
            places,
            notes,
        }
    }

    fn heights(table: Table, spacing: [f64; 2]) -> Self {
        let (sizes, empty) =
            (vec![table.places.len(), table.columns], Self::empty(&table, Layout::Heights, 1));
        let along = |axis: usize| (0..sizes[axis]).map(|i| i as f64 * spacing[axis]).collect();
        Self {
            parameters: vec![along(0), along(1)],
            sizes,
            values: table.values,
            places: table.places,
            ..empty
        }
    }

    /// A table with one point in each row.
    fn points(args: &Args, table: &Table, layout: Layout) -> Result<Self> {
        let (leading, dimension) = columns(args, layout, table.columns)?;
        let mut data = Self::empty(table, layout, dimension);
        let mut rows: Vec<(&[f64], Place)> =
            table.rows().zip(table.places.iter().copied()).collect();
        if layout == Layout::Function {
            sort(&mut rows, &mut data.notes);
        }
        let is_even = layout == Layout::Curve && args.parametrization() == Parametrization::Uniform;
        if layout != Layout::Grid && !args.is_least_squares() && !is_even {
            merge_repeats(&mut rows, leading, &mut data.notes);
        }
        let closes = layout == Layout::Curve && args.is_periodic() && !is_closed(&rows, dimension);
        rows.extend(closes.then(|| rows[0]));

        let column = |first: usize, count: usize| -> Vec<f64> {
            rows.iter().flat_map(|(row, _)| &row[first..first + count]).copied().collect()
        };
        data.parameters.extend((leading > 0).then(|| column(0, leading)));
        data.values = column(leading, dimension);
        if args.method() == Method::Hermite {
            data.derivatives = column(leading + dimension, dimension);
        }
        if args.weights || (closes && args.is_least_squares()) {
            let mut weights =
                if args.weights { column(table.columns - 1, 1) } else { vec![1.0; rows.len()] };
            if closes {
                // The first point and its copy share its weight.
                let half = weights[0] / 2.0;
                (weights[0], weights[rows.len() - 1]) = (half, half);
            }
            data.weights = Some(weights);
        }
        data.places = rows.iter().map(|&(_, place)| place).collect();
        data.sizes = if layout == Layout::Grid { args.grid.clone() } else { vec![rows.len()] };
        let expected = data.sizes.iter().fold(1, |count, size| size.saturating_mul(count));
        if expected != rows.len() {
            bail!("--grid needs {expected} rows, and there are {}", rows.len());
        }
        Ok(data)
    }

    pub fn point_count(&self) -> usize {
        self.values.len() / self.dimension
    }

    /// The part of the file that the points come from.
    pub fn extent(&self) -> String {
        let (first, last) = (self.place(0), self.place(self.points_read() - 1));
        if first == last { first.to_string() } else { format!("{first} to {last}") }
    }

    /// The number of points, less the copy of the first that closes a curve.
    pub fn points_read(&self) -> usize {
        let is_led_back = matches!(&self.places[..], [first, .., last] if first == last);
        self.point_count() - usize::from(is_led_back)
    }

    /// Where the point with this index stands in the file.
    pub fn place(&self, index: usize) -> Place {
        self.places[index / (self.point_count() / self.places.len())]
    }

    /// Where the points with this index along one axis start in the file.
    pub fn place_along(&self, axis: usize, index: usize) -> String {
        match (self.layout, axis) {
            (Layout::Heights, 1) => format!("column {}", index + 1),
            _ => self.place(index * self.sizes[axis + 1..].iter().product::<usize>()).to_string(),
        }
    }
}

/// How many columns come before the values, and how many values there are.
fn columns(args: &Args, layout: Layout, found: usize) -> Result<(usize, usize)> {
    let (leading, copies) = (
        usize::from(layout == Layout::Function),
        1 + usize::from(args.method() == Method::Hermite),
    );
    let rest = found.saturating_sub(leading + usize::from(args.weights));
    let needed = match layout {
        Layout::Scattered if rest == 3 => return Ok((2, 1)),
        Layout::Scattered => "x, y and a height",
        _ if rest > 0 && rest.is_multiple_of(copies) => return Ok((leading, rest / copies)),
        Layout::Function if copies == 1 => "the parameter and then a value",
        Layout::Function => "the parameter, a value and its derivative",
        _ if copies == 1 => "a point",
        _ => "a point and its derivative",
    };
    bail!(
        "each row needs {needed}{}, and has {found} columns",
        if args.weights { ", then a weight" } else { "" }
    )
}

fn sort(rows: &mut [(&[f64], Place)], notes: &mut Vec<String>) {
    if let Some(pair) = rows.windows(2).find(|pair| pair[1].0[0] < pair[0].0[0]) {
        notes.push(format!("{}: the parameter falls, so the rows were sorted by it", pair[1].1));
        rows.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    }
}

/// Merges rows that are equal but for rounding. The first `leading` columns are parameters.
fn merge_repeats(rows: &mut Vec<(&[f64], Place)>, leading: usize, notes: &mut Vec<String>) {
    let firsts: Vec<f64> = rows.iter().map(|(row, _)| row[0]).collect();
    let parameters = fit::snapped(if leading == 1 { &firsts } else { &[] });
    let mut index = 0;
    rows.dedup_by(|(row, place), (kept, kept_place)| {
        index += 1;
        let (row, kept) = (&row[leading..], &kept[leading..]);
        let rounding = ROUNDING * row.iter().fold(0.0, |size, x| x.abs().max(size));
        let repeats = parameters.get(index) == parameters.get(index - 1)
            && row.iter().zip(kept).all(|(a, b)| (a - b).abs() <= rounding);
        notes.extend(
            repeats.then(|| format!("{place} repeats {kept_place}, and was merged with it")),
        );
        repeats
    });
}

fn is_closed(rows: &[(&[f64], Place)], dimension: usize) -> bool {
    let points: Vec<f64> = rows.iter().flat_map(|(row, _)| &row[..dimension]).copied().collect();
    fit::is_closed(dimension, &points)
}
