//! What a kernel is specialised for, and the method that follows from that.

use super::Precision;
use super::tuning::Tuning;
use crate::Outside;
use crate::batch::Quantities;
use crate::prepare::bank::Class;
use crate::prepare::cells::Cell;

/// Beyond it, two rounds of blending would come too near the bound for f32.
pub(super) const MAX_PIECE_DEGREE: usize = 5;
/// The workgroup memory that every device has.
const WORKGROUP_BYTES: usize = 16_352;

/// What a shader knows of its splines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Subject {
    pub precision: Precision,
    pub axes: usize,
    pub dimension: usize,
    pub class: Class,
    pub members: Members,
}

/// How a shader finds a spline in its bank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Members {
    /// The evaluator has no other.
    One,
    /// The same, for a curve with so few spans that its Bezier pieces cost nothing to make.
    ShortCurve,
    /// They have the same knots, and follow one another.
    Alike,
    /// By the directory.
    Mixed,
}

/// How parameters reach a shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Input {
    F32,
    F64,
    /// The shader works out those of an even grid.
    Even,
}

/// How a row knows its spline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Naming {
    EachInTurn,
    /// By a floating-point number before its parameter.
    InRow,
    /// By a list of integers after all parameters.
    Listed,
}

/// What a row holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Numbers,
    Vertex,
}

/// What a shader knows of its batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Request {
    pub form: Form,
    pub quantities: Quantities,
    pub input: Input,
    pub naming: Naming,
    pub is_grid: bool,
    pub outside: Outside,
    pub left_sides: [bool; 3],
}

/// A kernel that writes rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Variant {
    pub subject: Subject,
    pub request: Request,
}

/// Where a row's place comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Places {
    /// Its invocation locates it.
    Located,
    /// Its invocation steps on from an earlier row of an even grid.
    Stepped,
    /// A pass before has located the parameters along each axis of a grid.
    Tabulated,
    /// That pass has worked out the B-splines too, and the net is summed one axis at a time.
    Separable,
}

/// How a variant does its work.
#[derive(Clone, Copy, Debug)]
pub(super) struct Method {
    pub places: Places,
    /// Whether a pass before has put a curve into Bezier form.
    pub from_pieces: bool,
    /// The invocations that share a row.
    pub row_parts: usize,
    /// Whether rows go out through workgroup memory.
    pub is_staged: bool,
    /// The invocations of a workgroup, in each of its passes.
    pub workgroup: usize,
}

impl Subject {
    pub fn has_many_splines(&self) -> bool {
        matches!(self.members, Members::Alike | Members::Mixed)
    }

    pub fn cell(&self) -> Cell {
        Cell::of(self.dimension, self.class.rational)
    }

    /// The control points of a piece along each axis.
    pub fn points(&self) -> [usize; 3] {
        self.class.degrees.map(|degree| degree + 1)
    }

    /// The numbers of a weighted Bezier point.
    pub fn piece_width(&self) -> usize {
        self.dimension + usize::from(self.class.rational)
    }

    /// The quads of a span in a table of pieces. An odd number spreads them over the cache's banks.
    pub fn piece_quads(&self) -> usize {
        (1 + (self.points()[0] * self.piece_width() + 1).div_ceil(4)) | 1
    }
}

impl Request {
    pub fn plain(input: Input, quantities: Quantities) -> Self {
        Self {
            form: Form::Numbers,
            quantities,
            input,
            naming: Naming::EachInTurn,
            is_grid: false,
            outside: Outside::Clamp,
            left_sides: [false; 3],
        }
    }

    pub fn of_mesh() -> Self {
        let normals = Quantities { normals: true, ..Quantities::default() };
        Self { form: Form::Vertex, is_grid: true, ..Self::plain(Input::Even, normals) }
    }
}

impl Input {
    /// Parameters in the shader's own precision.
    pub fn of(precision: Precision) -> Self {
        if precision == Precision::F32 { Self::F32 } else { Self::F64 }
    }
}

impl Variant {
    /// How many derivatives are summed along each axis, the value included.
    pub fn orders(&self) -> [usize; 3] {
        let Subject { axes, dimension, .. } = self.subject;
        self.request.quantities.highest_orders(axes, dimension).map(|order| order + 1)
    }

    /// Those of them that are not zero for the B-splines.
    pub fn nonzero_orders(&self) -> [usize; 3] {
        std::array::from_fn(|axis| self.orders()[axis].min(self.subject.points()[axis]))
    }

    /// The columns of a row, and the bytes of each.
    pub fn columns(&self) -> (usize, usize) {
        let Subject { axes, dimension, precision, .. } = self.subject;
        match self.request.form {
            Form::Numbers => (self.request.quantities.layout(axes, dimension)[3], precision.size()),
            Form::Vertex => (2, size_of::<[f32; 4]>()),
        }
    }

    /// The quads of the B-splines in an entry of a grid's table.
    pub fn basis_quads(&self, places: Places) -> usize {
        let most = |values: [usize; 3]| values.into_iter().fold(1, usize::max);
        match places {
            Places::Separable => {
                (most(self.nonzero_orders()) * most(self.subject.points())).div_ceil(4)
            }
            _ => 1,
        }
    }

    pub fn method(&self, tuning: &Tuning) -> Method {
        let Self { subject, request } = *self;
        let has_geometry = request.quantities.has_geometry();
        let planes = subject.cell().planes;
        let [_, orders_v, orders_w] = self.orders();
        let sums = subject.points()[0] * orders_v * orders_w;
        let places = match subject.axes {
            _ if !request.is_grid => Places::Located,
            1 if subject.members == Members::Alike => Places::Tabulated,
            1 if request.input == Input::Even && subject.precision == Precision::F32 => {
                Places::Stepped
            }
            1 => Places::Located,
            // Tangents need all planes at once.
            _ if sums > tuning.strip_sums || (has_geometry && planes > 1) => Places::Tabulated,
            _ => Places::Separable,
        };
        let row_parts = if has_geometry { 1 } else { planes };
        let (columns, column_bytes) = self.columns();
        let row_bytes = columns * column_bytes;
        let is_staged = row_parts == 1
            && is_staged(row_bytes, tuning)
            && (places != Places::Located || row_bytes >= tuning.scattered_staged_bytes);
        let has_free_strips = places == Places::Separable && !is_staged;
        Method {
            places,
            from_pieces: subject.members == Members::ShortCurve && self.orders() == [1; 3],
            row_parts,
            is_staged,
            workgroup: if has_free_strips { tuning.strip_workgroup } else { tuning.workgroup },
        }
    }
}

/// Whether rows of a size repay workgroup memory, and fit it with the start of each.
pub(super) fn is_staged(row_bytes: usize, tuning: &Tuning) -> bool {
    row_bytes >= tuning.staged_bytes && (row_bytes + 4) * tuning.workgroup <= WORKGROUP_BYTES
}
