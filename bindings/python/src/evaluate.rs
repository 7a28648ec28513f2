//! Evaluation into NumPy's arrays, and design matrices.

use deboor::cpu::{self, Output};
use deboor::gpu::{GpuError, Precision};
use deboor::{Batch, BatchError, Scalar, Spline, design};
use numpy::{Element, PyArrayDyn, PyArrayMethods, PyReadwriteArrayDyn};
use pyo3::prelude::*;

use crate::arguments::{Floats, choice};
use crate::bank::{Bank, each};
use crate::device::Access;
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

#[pyfunction]
pub fn evaluate(
    splines: &Splines,
    request: &Bound<'_, PyAny>,
    quantity: &str,
    device: &str,
    out: &Bound<'_, PyAny>,
) -> Result<()> {
    let quantities = [
        ("values", Quantity::Values),
        ("tangents", Quantity::Tangents),
        ("normals", Quantity::Normals),
        ("curvature", Quantity::Curvature),
    ];
    let quantity = choice("the quantity", quantity, &quantities)?;
    let on_gpu = choice("device", device, &[("cpu", false), ("gpu", true)])?;
    let gpu = on_gpu.then(|| Access::new(out.py())).transpose()?;
    let borrowed = Borrowed::new(request)?;
    let request = borrowed.request()?;
    guarded(|| {
        each!(splines.bank(), bank => {
            let evaluation = Evaluation { bank: &bank, quantity, gpu };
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
    gpu: Option<Access>,
}

impl<const N: usize> Evaluation<'_, N> {
    fn run<T: Scalar + Element>(
        &self,
        request: &Request<'_>,
        out: &Bound<'_, PyArrayDyn<T>>,
    ) -> Result<()> {
        let (py, mut out) = (out.py(), out.try_readwrite()?);
        let out = out.as_slice_mut()?;
        let blocks = request.on(self.bank.splines(), self.quantity == Quantity::Values);
        let (cost, rows) = (blocks.cost(), blocks.rows());
        if self.gpu.is_some() || cost > MAX_COST_IN_PLACE || rows > MAX_ROWS_IN_PLACE {
            return run_borrowing(py, |stop: &Stop| self.fill(&blocks, out, &|| stop.check()));
        }
        let mut in_place = || self.fill(&blocks, out, &|| Ok(()));
        if cost <= MAX_COST_WITH_GIL { in_place() } else { py.detach(in_place) }
    }

    fn fill<T: Scalar>(
        &self,
        blocks: &Blocks<'_, N>,
        out: &mut [T],
        check: &dyn Fn() -> Result<()>,
    ) -> Result<()> {
        let (width, mut scratch) = (out.len() / blocks.rows().max(1), Vec::new());
        for block in blocks.iter() {
            check()?;
            let length = block.rows.len() * width;
            if blocks.layers == 1 || block.rows.len() == blocks.layer_rows() {
                let start = block.place(0, width).start;
                self.fill_block(&block, width, &mut out[start..][..blocks.layers * length])?;
                continue;
            }
            scratch.resize(blocks.layers * length, T::default());
            self.fill_block(&block, width, &mut scratch)?;
            for (layer, rows) in scratch.chunks_exact(length).enumerate() {
                out[block.place(layer, width)].copy_from_slice(rows);
            }
        }
        Ok(())
    }

    fn fill_block<T: Scalar>(
        &self,
        block: &Block<'_, N>,
        width: usize,
        out: &mut [T],
    ) -> Result<()> {
        let result = match self.gpu {
            None => self.on_cpu(&block.batch, width, out).map_err(GpuError::Batch),
            Some(access) => self.on_gpu(access, &block.batch, width, out),
        };
        result.map_err(|error| match error {
            GpuError::Batch(error) => block.failure(0, error),
            error => error.into(),
        })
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

    fn on_gpu<T: Scalar>(
        &self,
        access: Access,
        batch: &Batch<'_, N>,
        width: usize,
        out: &mut [T],
    ) -> Result<(), GpuError> {
        let precision = if size_of::<T>() == 4 { Precision::F32 } else { Precision::F64 };
        let evaluator = self.bank.on_gpu(access, precision)?;
        if self.quantity == Quantity::Values {
            return evaluator.evaluate(batch, out);
        }
        // Each row comes with its position in front.
        let batch = self.quantity.append(*batch);
        let [rows, columns] = batch.shape(self.bank.splines())?;
        let mut whole = vec![T::default(); rows * columns];
        evaluator.evaluate(&batch, &mut whole)?;
        for (out, row) in out.chunks_exact_mut(width.max(1)).zip(whole.chunks_exact(columns)) {
            out.copy_from_slice(&row[columns - width..]);
        }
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
            task(own, first_column, &block, layer).map_err(|error| block.failure(layer, error))?;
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
