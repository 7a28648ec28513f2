//! Python's parameters as batches, cut into blocks between which Ctrl-C is heard.

use std::ops::Range;

use deboor::{Batch, BatchError, MAX_DERIVATIVE, Outside, Side, Spline};
use numpy::{PyArrayDyn, PyArrayMethods, PyReadonlyArrayDyn};
use pyo3::prelude::*;

use crate::arguments::{Floats, choice};
use crate::failure::Result;

/// The products of a control point and a B-spline in one block: a tenth of a second's worth.
const BLOCK_COST: usize = 1 << 28;
/// The same for a card. Each block fills and drains its queue of transfers, so blocks are as large
/// as Ctrl-C allows: about a tenth of a second of the bus, or of a modest card.
const CARD_BLOCK_COST: usize = 1 << 35;
const CARD_BLOCK_BYTES: usize = 1 << 29;
/// Rows that are copied once more go through new memory, which is slow to touch the first time.
const COPIED_BLOCK_BYTES: usize = 1 << 26;
/// About how much more a derivative, a normal or a curvature costs than a position.
const DERIVATIVE_COST: usize = 8;

/// `(parameters, index, grid sizes, grid parameters, orders, outside, side)`, as `_request.py`
/// makes it. One of the parameters and the two kinds of grid is given.
type Fields<'py> = (
    Option<Bound<'py, PyAny>>,
    Option<PyReadonlyArrayDyn<'py, u32>>,
    Option<Vec<usize>>,
    Option<Vec<Floats<'py>>>,
    (usize, usize, usize),
    pyo3::pybacked::PyBackedStr,
    pyo3::pybacked::PyBackedStr,
);

/// The arrays of a request, borrowed from NumPy.
pub struct Borrowed<'py> {
    single: Option<PyReadonlyArrayDyn<'py, f32>>,
    double: Option<Floats<'py>>,
    fields: Fields<'py>,
}

impl<'py> Borrowed<'py> {
    pub fn new(request: &Bound<'py, PyAny>) -> Result<Self> {
        let fields: Fields<'py> = request.extract()?;
        let (mut single, mut double) = (None, None);
        if let Some(parameters) = &fields.0 {
            match parameters.cast::<PyArrayDyn<f64>>() {
                Ok(array) => double = Some(array.try_readonly()?),
                Err(_) => {
                    let array = parameters.cast::<PyArrayDyn<f32>>().map_err(PyErr::from)?;
                    single = Some(array.try_readonly()?);
                }
            }
        }
        Ok(Self { single, double, fields })
    }

    pub fn request(&self) -> Result<Request<'_>> {
        let (_, index, sizes, lists, orders, outside, side) = &self.fields;
        let sites = match (&self.double, &self.single, sizes, lists) {
            (Some(values), ..) => Sites::Double(values.as_slice()?),
            (_, Some(values), ..) => Sites::Single(values.as_slice()?),
            (_, _, Some(sizes), _) => Sites::Even(sizes),
            (.., lists) => Sites::Listed(
                lists.iter().flatten().map(|list| list.as_slice()).collect::<Result<_, _>>()?,
            ),
        };
        let rules = [
            ("error", Outside::Error),
            ("clamp", Outside::Clamp),
            ("extend", Outside::Extend),
            ("wrap", Outside::Wrap),
            ("nan", Outside::Nan),
        ];
        Ok(Request {
            sites,
            index: index.as_ref().map(|index| index.as_slice()).transpose()?,
            orders: (*orders).into(),
            outside: choice("outside", outside, &rules)?,
            side: choice("side", side, &[("right", Side::Right), ("left", Side::Left)])?,
        })
    }
}

enum Sites<'a> {
    Double(&'a [f64]),
    Single(&'a [f32]),
    Even(&'a [usize]),
    Listed(Vec<&'a [f64]>),
}

pub struct Request<'a> {
    sites: Sites<'a>,
    index: Option<&'a [u32]>,
    orders: [usize; 3],
    outside: Outside,
    side: Side,
}

/// A request on certain splines. Its rows are `layers` runs, one for each spline unless it is
/// indexed, of `steps` along the first axis with `step_rows` each.
pub struct Blocks<'a, const N: usize> {
    request: &'a Request<'a>,
    pub layers: usize,
    steps: usize,
    step_rows: usize,
    row_cost: usize,
}

/// Some steps of a request.
pub struct Block<'a, const N: usize> {
    pub batch: Batch<'a, N>,
    /// Its rows in each layer.
    pub rows: Range<usize>,
    layer_rows: usize,
}

impl<'a> Request<'a> {
    pub fn on<const N: usize>(&'a self, splines: &[Spline<N>], is_plain: bool) -> Blocks<'a, N> {
        let (steps, step_rows) = match &self.sites {
            Sites::Double(values) => (values.len() / N, 1),
            Sites::Single(values) => (values.len() / N, 1),
            Sites::Even(sizes) => (sizes[0], sizes[1..].iter().product()),
            Sites::Listed(lists) => (lists[0].len(), lists[1..].iter().map(|l| l.len()).product()),
        };
        let mut factor = if is_plain && self.orders == [0; 3] { 1 } else { DERIVATIVE_COST };
        if splines[0].is_rational() {
            // The quotient rule needs every lower derivative.
            factor *=
                self.orders.iter().map(|order| order.min(&MAX_DERIVATIVE) + 1).product::<usize>();
        }
        let row_cost = deboor::design::row_length(&splines[0]) * splines[0].dimension() * factor;
        let layers = if self.index.is_some() { 1 } else { splines.len() };
        Blocks { request: self, layers, steps, step_rows, row_cost }
    }
}

impl<'a, const N: usize> Blocks<'a, N> {
    pub fn layer_rows(&self) -> usize {
        self.steps * self.step_rows
    }

    pub fn rows(&self) -> usize {
        self.layers * self.layer_rows()
    }

    pub fn cost(&self) -> usize {
        self.rows().saturating_mul(self.row_cost)
    }

    /// The blocks for the CPU.
    pub fn iter(&self) -> impl Iterator<Item = Block<'a, N>> {
        self.cut(self.count())
    }

    pub fn count(&self) -> usize {
        self.cost().div_ceil(BLOCK_COST)
    }

    /// The number of blocks for a hardware GPU, which sends back so many bytes for each row.
    pub fn count_on_card(&self, row_bytes: usize, is_copied: bool) -> usize {
        let most = if is_copied { COPIED_BLOCK_BYTES } else { CARD_BLOCK_BYTES };
        let bytes = self.rows().saturating_mul(row_bytes);
        self.cost().div_ceil(CARD_BLOCK_COST).max(bytes.div_ceil(most))
    }

    pub fn whole(&self) -> Block<'a, N> {
        self.block(0..self.steps)
    }

    /// About so many blocks. There is always one, so that an empty request is checked too.
    pub fn cut(&self, count: usize) -> impl Iterator<Item = Block<'a, N>> {
        let stride = self.steps.div_ceil(count.max(1)).max(1);
        let starts = (0..self.steps.max(1)).step_by(stride);
        starts.map(move |start| self.block(start..self.steps.min(start + stride)))
    }

    fn block(&self, steps: Range<usize>) -> Block<'a, N> {
        use std::array::from_fn;
        let (request, numbers) = (self.request, steps.start * N..steps.end * N);
        let index = request.index.map(|index| &index[steps.clone()]);
        let part = |axis: usize, size: usize| if axis == 0 { steps.clone() } else { 0..size };
        let batch = match (&request.sites, index) {
            (Sites::Double(values), None) => Batch::points(&values[numbers]),
            (Sites::Single(values), None) => Batch::points(&values[numbers]),
            (Sites::Double(values), Some(index)) => Batch::indexed(index, &values[numbers]),
            (Sites::Single(values), Some(index)) => Batch::indexed(index, &values[numbers]),
            (Sites::Even(sizes), _) => Batch::grid_block(
                from_fn::<_, N, _>(|axis| sizes[axis]),
                from_fn::<_, N, _>(|axis| part(axis, sizes[axis])),
            ),
            (Sites::Listed(lists), _) => {
                Batch::grid_at(from_fn(|axis| &lists[axis][part(axis, lists[axis].len())]))
            }
        };
        let batch = batch.derivative(from_fn::<_, N, _>(|axis| request.orders[axis]));
        Block {
            batch: batch.outside(request.outside).side([request.side; N]),
            rows: steps.start * self.step_rows..steps.end * self.step_rows,
            layer_rows: self.layer_rows(),
        }
    }
}

impl<const N: usize> Block<'_, N> {
    /// Where its rows of one layer lie in a result with `width` numbers to a row.
    pub fn place(&self, layer: usize, width: usize) -> Range<usize> {
        let first = layer * self.layer_rows;
        (first + self.rows.start) * width..(first + self.rows.end) * width
    }

    /// An error in the block's rows from `first_layer` on, told by the rows of the whole request.
    pub fn locate(&self, first_layer: usize, mut error: BatchError) -> BatchError {
        if let BatchError::OutsideDomain { row, .. } | BatchError::NoSuchSpline { row, .. } =
            &mut error
        {
            let each = self.rows.len().max(1);
            *row = self.place(first_layer + *row / each, 1).start + *row % each;
        }
        error
    }
}
