//! Evaluation into NumPy's arrays, and design matrices.

use deboor::cpu::{self, Output};
use deboor::gpu::{Context, GpuError, Precision, Work};
use deboor::{Batch, BatchError, Scalar, Spline, design};
use numpy::{Element, PyArrayDyn, PyArrayMethods, PyReadwriteArrayDyn};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::arguments::{Floats, choice};
use crate::bank::{Bank, each};
use crate::device::Placement;
use crate::failure::{Result, guarded};
use crate::request::{Block, Blocks, Borrowed, Request};
use crate::splines::Splines;
use crate::threads::{Stop, run_borrowing};

/// Work that costs less is over before another thread could take the GIL.
const MAX_COST_WITH_GIL: usize = 1 << 10;
/// Work that costs less does not repay waking the pool.
const MAX_COST_IN_PLACE: usize = 1 << 18;
/// With so few rows the library starts no tasks, which would go to rayon's global pool.
const MAX_ROWS_IN_PLACE: usize = 1 << 13;
/// The rows that one thread copies at a time.
const COPIED_ROWS: usize = 1 << 14;

#[derive(Clone, Copy, PartialEq)]
enum Quantity {
    Values,
    Tangents,
    Normals,
    Curvature,
}

impl Quantity {
    fn append<const N: usize>(self, batch: Batch<'_, N>) -> Batch<'_, N> {
        match self {
            Self::Values => batch,
            Self::Tangents => batch.tangents(),
            Self::Normals => batch.normals(),
            Self::Curvature => batch.curvature(),
        }
    }
}

/// Gives what the caller should be warned of.
#[pyfunction]
pub fn evaluate(
    splines: &Splines,
    request: &Bound<'_, PyAny>,
    quantity: &str,
    device: &str,
    out: &Bound<'_, PyAny>,
) -> Result<Vec<String>> {
    let quantities = [
        ("values", Quantity::Values),
        ("tangents", Quantity::Tangents),
        ("normals", Quantity::Normals),
        ("curvature", Quantity::Curvature),
    ];
    let quantity = choice("the quantity", quantity, &quantities)?;
    let placement = Placement::new(device)?;
    let borrowed = Borrowed::new(request)?;
    let request = borrowed.request()?;
    guarded(|| {
        each!(splines.bank(), bank => {
            let evaluation = Evaluation { bank: &bank, quantity, placement };
            match out.cast::<PyArrayDyn<f64>>() {
                Ok(out) => evaluation.run(&request, out),
                Err(_) => evaluation.run::<f32>(&request, out.cast().map_err(PyErr::from)?),
            }
        })
    })
}

struct Evaluation<'a, const N: usize> {
    bank: &'a Bank<N>,
    quantity: Quantity,
    placement: Placement,
}

impl<const N: usize> Evaluation<'_, N> {
    fn run<T: Scalar + Element>(
        &self,
        request: &Request<'_>,
        out: &Bound<'_, PyArrayDyn<T>>,
    ) -> Result<Vec<String>> {
        let py = out.py();
        let mut out = out.try_readwrite()?;
        let out = out.as_slice_mut()?;
        let blocks = request.on(self.bank.splines(), self.quantity == Quantity::Values);
        let cost = blocks.cost();
        // Work that does not repay the pool would not repay a GPU either.
        if self.placement.needs_gpu()
            || cost > MAX_COST_IN_PLACE
            || blocks.rows() > MAX_ROWS_IN_PLACE
        {
            return run_borrowing(py, |stop: &Stop| self.place(&blocks, out, stop));
        }
        let mut in_place = || self.fill_on_cpu(&blocks, out, &|| false);
        if cost <= MAX_COST_WITH_GIL { in_place() } else { py.detach(in_place) }?;
        Ok(Vec::new())
    }

    fn place<T: Scalar>(
        &self,
        blocks: &Blocks<'_, N>,
        out: &mut [T],
        stop: &Stop,
    ) -> Result<Vec<String>> {
        let mut notes = Vec::new();
        let is_stopped = || stop.is_set();
        let mut on_gpu = None;
        if !self.placement.is_cpu() {
            let batch = self.quantity.append(blocks.whole().batch);
            let work = Work::of_batch(self.bank.splines(), &batch, precision_of::<T>())?;
            let fill = |context: &Context| self.fill_on_gpu(context, blocks, out, &is_stopped);
            on_gpu = self.placement.try_gpu(&work, &mut notes, fill)?;
        }
        if on_gpu.is_none() {
            self.fill_on_cpu(blocks, out, &is_stopped)?;
        }
        stop.check().map(|()| notes)
    }

    fn fill_on_cpu<T: Scalar>(
        &self,
        blocks: &Blocks<'_, N>,
        out: &mut [T],
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<(), BatchError> {
        let mut filler = Filler::new(blocks, out);
        let width = filler.width;
        for block in blocks.iter().take_while(|_| !is_stopped()) {
            filler
                .fill(&block, width, |out| self.on_cpu(&block.batch, width, out))
                .map_err(|error| block.locate(0, error))?;
        }
        Ok(())
    }

    fn fill_on_gpu<T: Scalar>(
        &self,
        context: &Context,
        blocks: &Blocks<'_, N>,
        out: &mut [T],
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<(), GpuError> {
        let evaluator = self.bank.on_gpu(context, precision_of::<T>())?;
        let mut filler = Filler::new(blocks, out);
        // Any other quantity comes with its position in front.
        let position = self.bank.first().dimension();
        let columns = filler.width + if self.quantity == Quantity::Values { 0 } else { position };
        let count = match context.is_software() {
            true => blocks.count(),
            false => blocks.count_on_card(columns * size_of::<T>(), columns != filler.width),
        };
        for block in blocks.cut(count).take_while(|_| !is_stopped()) {
            let batch = self.quantity.append(block.batch);
            match filler.fill(&block, columns, |out| evaluator.evaluate(&batch, out)) {
                Err(GpuError::Batch(error)) => return Err(block.locate(0, error).into()),
                result => result?,
            }
        }
        Ok(())
    }

    fn on_cpu<T: Scalar>(
        &self,
        batch: &Batch<'_, N>,
        width: usize,
        out: &mut [T],
    ) -> Result<(), BatchError> {
        let (kept, splines) = (&self.bank.cpu, self.bank.splines());
        if out.is_empty() {
            return self.quantity.append(*batch).shape(splines).map(drop);
        }
        // The evaluator would build its tables again after each move, however few the rows.
        let is_few = out.len() / width < self.bank.first().point_count();
        let output = match self.quantity {
            Quantity::Values if is_few => return cpu::evaluate(splines, batch, out),
            Quantity::Values => return kept.evaluate(batch, out),
            Quantity::Tangents => Output::strided(out, width).tangents(0),
            Quantity::Normals => Output::strided(out, width).normals(0),
            Quantity::Curvature => Output::strided(out, width).curvature(0),
        };
        match is_few {
            true => cpu::evaluate_into(splines, batch, [output]),
            false => kept.evaluate_into(batch, [output]),
        }
    }
}

fn precision_of<T>() -> Precision {
    if size_of::<T>() == size_of::<f32>() { Precision::F32 } else { Precision::F64 }
}

/// Puts the rows of blocks in their places in the result.
struct Filler<'a, T> {
    out: &'a mut [T],
    layers: usize,
    /// The numbers in a row of the result.
    width: usize,
    /// Kept from block to block, since new memory is slow to touch.
    scratch: Vec<T>,
}

impl<'a, T: Scalar> Filler<'a, T> {
    fn new<const N: usize>(blocks: &Blocks<'_, N>, out: &'a mut [T]) -> Self {
        let width = out.len() / blocks.rows().max(1);
        Self { out, layers: blocks.layers, width, scratch: Vec::new() }
    }

    /// `evaluate` writes the block's rows of each layer in turn, with `columns` numbers each, of
    /// which the last are wanted.
    fn fill<E, const N: usize>(
        &mut self,
        block: &Block<'_, N>,
        columns: usize,
        evaluate: impl FnOnce(&mut [T]) -> Result<(), E>,
    ) -> Result<(), E> {
        let width = self.width;
        let place = block.place(0, width);
        let is_contiguous = self.layers == 1 || self.layers * place.len() == self.out.len();
        if self.out.is_empty() || (is_contiguous && columns == width) {
            return evaluate(&mut self.out[place.start..][..self.layers * place.len()]);
        }
        let each = block.rows.len() * columns;
        if self.scratch.len() < self.layers * each {
            self.scratch = bytemuck::zeroed_vec(self.layers * each);
        }
        let scratch = &mut self.scratch[..self.layers * each];
        evaluate(scratch)?;
        let layer_length = self.out.len() / self.layers;
        let layers = self.out.par_chunks_mut(layer_length);
        layers.zip(scratch.par_chunks(each)).for_each(|(layer, rows)| {
            let runs = layer[place.clone()].par_chunks_mut(COPIED_ROWS * width);
            runs.zip(rows.par_chunks(COPIED_ROWS * columns)).for_each(|(out, rows)| {
                for (out, row) in out.chunks_exact_mut(width).zip(rows.chunks_exact(columns)) {
                    out.copy_from_slice(&row[columns - width..]);
                }
            });
        });
        Ok(())
    }
}

/// Calls `task` for each block of each layer, with the layer's splines and their first column.
fn for_each_run<const N: usize>(
    bank: &Bank<N>,
    request: &Request<'_>,
    stop: &Stop,
    mut task: impl FnMut(&[Spline<N>], usize, &Block<'_, N>, usize) -> Result<(), BatchError>,
) -> Result<()> {
    let splines = bank.splines();
    let blocks = request.on(splines, false);
    for (layer, own) in splines.chunks(splines.len() / blocks.layers).enumerate() {
        for block in blocks.iter() {
            stop.check()?;
            let first_column = layer * own[0].point_count();
            task(own, first_column, &block, layer).map_err(|error| block.locate(layer, error))?;
        }
    }
    Ok(())
}

#[pyfunction]
pub fn design_matrix(
    splines: &Splines,
    request: &Bound<'_, PyAny>,
    mut columns: PyReadwriteArrayDyn<'_, usize>,
    mut entries: PyReadwriteArrayDyn<'_, f64>,
) -> Result<()> {
    let (py, bank, borrowed) = (request.py(), splines.bank(), Borrowed::new(request)?);
    let (request, columns, entries) =
        (borrowed.request()?, columns.as_slice_mut()?, entries.as_slice_mut()?);
    run_borrowing(py, |stop| {
        each!(&bank, bank => for_each_run(bank, &request, stop, |own, first, block, layer| {
            let place = block.place(layer, design::row_length(&own[0]));
            let columns = &mut columns[place.clone()];
            design::matrix(own, &block.batch, columns, &mut entries[place])?;
            columns.iter_mut().for_each(|column| *column += first);
            Ok(())
        }))
    })
}

#[pyfunction]
pub fn add_transposed(
    splines: &Splines,
    request: &Bound<'_, PyAny>,
    values: Floats<'_>,
    mut sums: PyReadwriteArrayDyn<'_, f64>,
) -> Result<()> {
    let (py, bank, borrowed) = (request.py(), splines.bank(), Borrowed::new(request)?);
    let (request, values, sums) = (borrowed.request()?, values.as_slice()?, sums.as_slice_mut()?);
    run_borrowing(py, |stop| {
        each!(&bank, bank => for_each_run(bank, &request, stop, |own, first, block, layer| {
            let dimension = own[0].dimension();
            let sums = &mut sums[first * dimension..][..own.len() * own[0].coordinates().len()];
            design::add_transposed(own, &block.batch, &values[block.place(layer, dimension)], sums)
        }))
    })
}
