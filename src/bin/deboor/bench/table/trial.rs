//! The rows whose data stays on the card.

use anyhow::Result;
use deboor::gpu::{Evaluator, Precision};
use deboor::{Batch, Curve, Outside, Spline};

use super::report::{Beside, Figures};
use crate::bench::card::{Card, FULL_ROWS};
use crate::bench::inputs::{Net, Number, Order, Sites, describe, grid_site, joined, side_of};
use crate::bench::resident::{FirstRun, MESH_ROW_BYTES};
use crate::bench::sample::{Quantity, Sample};
use crate::bench::stopwatch::{flush, on_gpu, once, stages};

const MANY_CURVES: usize = 1_000_000;
const SHORT_CURVE: Net = Net::polynomial(8);
const SITES_EACH: usize = 16;

pub struct Trial<'a> {
    pub card: &'a Card,
    /// The rows of scattered work. All other sizes are in step with it.
    pub rows: usize,
}

/// Splines on the card, and how long that took.
pub struct Prepared<const N: usize> {
    pub evaluator: Evaluator<N>,
    pub seconds: f64,
}

/// What is known of a row before it runs.
struct Plan {
    name: String,
    rows: usize,
    bytes_per_row: usize,
    sample: Sample,
}

impl Trial<'_> {
    /// A count of the full table, at this trial's size.
    pub fn scaled(&self, count: usize) -> usize {
        ((count as f64 * self.rows as f64 / FULL_ROWS as f64) as usize).max(1)
    }

    fn scaled_side<const N: usize>(&self, side: usize) -> usize {
        side_of::<N>(self.scaled(side.pow(N as u32)))
    }

    /// A large net that keeps its share of the rows in a small trial.
    pub fn shrunk<const N: usize>(&self, net: Net) -> Net {
        Net { size: self.scaled_side::<N>(net.size).clamp(4, net.size), ..net }
    }

    pub fn prepare<const N: usize>(
        &self,
        splines: &[Spline<N>],
        precision: Precision,
    ) -> Result<Prepared<N>> {
        let context = &self.card.context;
        let (evaluator, seconds) = once(|| {
            let evaluator = Evaluator::with_precision(context, splines, precision)?;
            flush(context).map(|()| evaluator)
        })?;
        Ok(Prepared { evaluator, seconds })
    }

    pub fn scattered<T: Number, const N: usize>(
        &self,
        net: Net,
        order: Order,
        quantity: Quantity,
    ) -> Result<Figures> {
        let splines = net.splines::<N>(1)?;
        let sites = Sites::new(&splines[0], order, self.rows);
        let buffer = self.card.upload::<T, N>(&sites)?;
        let batch = quantity.ask(Batch::buffer(&buffer, self.rows).outside(Outside::Clamp));
        let [rows, columns] = batch.shape(&splines)?;
        let order = match order {
            Order::Random => "random",
            Order::Coherent if N == 1 => "sorted",
            Order::Coherent => "coherent",
        };
        let precision = std::any::type_name::<T>();
        let what = format!("{order} {precision} parameters{}", quantity.suffix());
        let plan = Plan {
            name: format!("{}: {what}", describe(&splines[0])),
            rows,
            bytes_per_row: (N + columns) * size_of::<T>(),
            sample: Sample::new(&splines, rows, quantity, |row| sites.at::<T>(row))?,
        };
        self.batch::<T, N>(&splines, &batch, plan)
    }

    pub fn grid<const N: usize>(
        &self,
        net: Net,
        full_side: usize,
        quantity: Quantity,
    ) -> Result<Figures> {
        let splines = net.splines::<N>(1)?;
        let side = self.scaled_side::<N>(full_side);
        let batch = quantity.ask(Batch::grid([side; N]));
        let [rows, columns] = batch.shape(&splines)?;
        let what = format!("grid of {}{}", joined([side; N]), quantity.suffix());
        let plan = Plan {
            name: format!("{}: {what}", describe(&splines[0])),
            rows,
            bytes_per_row: columns * size_of::<f32>(),
            sample: Sample::new(&splines, rows, quantity, |row| grid_site(&splines[0], side, row))?,
        };
        self.batch::<f32, N>(&splines, &batch, plan)
    }

    pub fn mesh(&self, net: Net, full_side: usize) -> Result<Figures> {
        let splines = net.splines::<2>(1)?;
        let side = self.scaled_side::<2>(full_side);
        let at = |row| grid_site(&splines[0], side, row);
        let plan = Plan {
            name: format!("{}: grid mesh of {side}x{side}", describe(&splines[0])),
            rows: side * side,
            bytes_per_row: MESH_ROW_BYTES,
            sample: Sample::new(&splines, side * side, Quantity::Normal, at)?,
        };
        let prepared = self.prepare(&splines, Precision::F32)?;
        let first = FirstRun::of_mesh(self.card, &prepared.evaluator, side, &plan.sample)?;
        self.time(plan, &prepared, &first)
    }

    pub fn many_curves(&self) -> Result<Figures> {
        let curves = SHORT_CURVE.splines(self.scaled(MANY_CURVES))?;
        let sites = Sites::new(&curves[0], Order::Coherent, SITES_EACH);
        let buffer = self.card.upload::<f32, 1>(&sites)?;
        let batch = Batch::buffer(&buffer, SITES_EACH).outside(Outside::Clamp);
        let plan = plan_many(&curves, "shared parameters", |row| sites.at::<f32>(row))?;
        self.batch::<f32, 1>(&curves, &batch, plan)
    }

    pub fn many_curves_on_a_grid(&self) -> Result<Figures> {
        let curves = SHORT_CURVE.splines(self.scaled(MANY_CURVES))?;
        let plan = plan_many(&curves, "even steps", |row| grid_site(&curves[0], SITES_EACH, row))?;
        self.batch::<f32, 1>(&curves, &Batch::grid(SITES_EACH), plan)
    }

    fn batch<T: Number, const N: usize>(
        &self,
        splines: &[Spline<N>],
        batch: &Batch<'_, N>,
        plan: Plan,
    ) -> Result<Figures> {
        let prepared = self.prepare(splines, T::PRECISION)?;
        let first =
            FirstRun::of_batch::<T, N>(self.card, &prepared.evaluator, batch, &plan.sample)?;
        self.time(plan, &prepared, &first)
    }

    /// Work that gave wrong results is not timed.
    fn time<const N: usize>(
        &self,
        plan: Plan,
        prepared: &Prepared<N>,
        first: &FirstRun,
    ) -> Result<Figures> {
        let error = plan.sample.check(&first.found, prepared.evaluator.precision())?;
        let context = &self.card.context;
        Ok(Figures {
            name: plan.name,
            rows: plan.rows,
            bytes_per_row: plan.bytes_per_row,
            seconds: on_gpu(context, &first.commands)?,
            error,
            prepare_seconds: prepared.seconds,
            first_call_seconds: first.seconds,
            beside: Beside::Dispatches {
                count: first.commands.dispatch_count(),
                stages: stages(context, &first.commands)?,
            },
        })
    }
}

/// Here the control points are too many for a cache, so each row counts its share of them.
fn plan_many(curves: &[Curve], what: &str, at: impl Fn(usize) -> [f64; 1]) -> Result<Plan> {
    let point_bytes = SHORT_CURVE.dimension * size_of::<f32>();
    Ok(Plan {
        name: format!("{} times a {}: {SITES_EACH} {what}", curves.len(), describe(&curves[0])),
        rows: curves.len() * SITES_EACH,
        bytes_per_row: point_bytes + point_bytes * SHORT_CURVE.size / SITES_EACH,
        sample: Sample::new(curves, SITES_EACH, Quantity::Position, at)?,
    })
}
