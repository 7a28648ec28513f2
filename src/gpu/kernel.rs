//! The kernels, and the WGSL of each.

use std::fmt;

use super::Precision;
use super::tuning::Tuning;
use super::variant::{Form, Input, Members, Naming, Places, Request, Subject, Variant, is_staged};
use super::wgsl::Wgsl;
use crate::Outside;
use crate::batch::Quantities;
use crate::prepare::bank::{Class, LAYOUT, NONE};
use crate::prepare::cells::Cell;

/// With more control points in a piece, Mesa's OpenGL unrolls their loops for many minutes.
const MAX_UNROLLABLE_PIECE: usize = 1000;
/// The bytes of a cell of a grid mesh: two triangles.
pub(super) const CELL_BYTES: usize = size_of::<[u32; 6]>();

macro_rules! add {
    ($wgsl:expr, $($name:literal),*) => {{
        $($wgsl.file($name, include_str!(concat!("../../shaders/", $name, ".wgsl")));)*
    }};
}

/// What is compiled and checked together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kernel {
    Rows(Variant),
    GridTriangles,
    Move(Mover),
}

/// A kernel that takes control points, or their weights, from a user's buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Mover {
    pub precision: Precision,
    pub cell: Cell,
    pub weights: bool,
}

/// The passes of a kernel, as WGSL or as pipelines.
#[derive(Clone, Debug)]
pub(super) struct Passes<T> {
    /// The one that writes a table for the other: of a grid's parameters, or of a curve's pieces.
    pub tabulate: Option<T>,
    pub main: T,
}

pub(super) type Program = Passes<wgpu::ComputePipeline>;

impl<T> Passes<T> {
    pub fn map<U>(self, change: impl Fn(T) -> U) -> Passes<U> {
        Passes { tabulate: self.tabulate.map(&change), main: change(self.main) }
    }
}

impl Kernel {
    /// A few kernels that between them use most parts of the shaders.
    pub fn typical(precision: Precision) -> [Self; 4] {
        let class = Class { degrees: [3, 0, 0], rational: false };
        let curve =
            Subject { precision, axes: 1, dimension: 3, class, members: Members::ShortCurve };
        let class = Class { degrees: [2, 1, 0], rational: true };
        let surface = Subject { axes: 2, class, members: Members::One, ..curve };
        let normals = Quantities { normals: true, ..Quantities::default() };
        let rows = |subject, request| Self::Rows(Variant { subject, request });
        [
            rows(curve, Request::plain(Input::of(precision), Quantities::default())),
            rows(surface, Request::plain(Input::F64, normals)),
            rows(surface, Request::of_mesh()),
            Self::GridTriangles,
        ]
    }

    pub fn sources(&self, tuning: &Tuning) -> Passes<String> {
        match *self {
            Self::Rows(variant) => {
                let method = variant.method(tuning);
                let tabulate = match method.places {
                    Places::Tabulated | Places::Separable => Some(grid_table(variant, tuning)),
                    _ => method.from_pieces.then(|| pieces(variant, tuning)),
                };
                Passes { tabulate, main: rows(variant, tuning) }
            }
            Self::GridTriangles => Passes { tabulate: None, main: grid_triangles(tuning) },
            Self::Move(mover) => Passes { tabulate: None, main: move_points(mover, tuning) },
        }
    }
}

fn rows(variant: Variant, tuning: &Tuning) -> String {
    let (method, request) = (variant.method(tuning), variant.request);
    let mut wgsl = pass(variant, tuning, method.from_pieces);
    wgsl.number("ROW_PARTS", method.row_parts);
    add!(wgsl, "job", "split", "jets", "limits", "row");
    add_stores(&mut wgsl, method.is_staged);
    match method.places {
        Places::Located => add!(wgsl, "places_located"),
        Places::Stepped => add!(wgsl, "places_stepped"),
        Places::Tabulated | Places::Separable => add!(wgsl, "grid_table", "places_tabulated"),
    }
    if matches!(method.places, Places::Located | Places::Stepped) {
        add_parameters(&mut wgsl, variant);
    }
    match request.form {
        Form::Vertex => add!(wgsl, "row_vertex"),
        _ if request.quantities.has_geometry() => add!(wgsl, "row_numbers", "row_geometry"),
        _ => add!(wgsl, "row_numbers", "row_value"),
    }
    match method.places {
        Places::Separable => add!(wgsl, "separable"),
        _ => add!(wgsl, "evaluate"),
    }
    wgsl.finish()
}

fn grid_table(variant: Variant, tuning: &Tuning) -> String {
    let mut wgsl = pass(variant, tuning, false);
    add_parameters(&mut wgsl, variant);
    add!(wgsl, "job", "split", "grid_table", "tabulate");
    wgsl.finish()
}

fn pieces(variant: Variant, tuning: &Tuning) -> String {
    let mut wgsl = pass(variant, tuning, false);
    add!(wgsl, "pieces");
    wgsl.finish()
}

fn grid_triangles(tuning: &Tuning) -> String {
    let mut wgsl = workgroups(tuning.workgroup);
    wgsl.number("COLUMNS", 3);
    add_stores(&mut wgsl, is_staged(CELL_BYTES, tuning));
    add!(wgsl, "job", "grid_triangles");
    wgsl.finish()
}

fn move_points(Mover { precision, cell, weights }: Mover, tuning: &Tuning) -> String {
    let mut wgsl = workgroups(tuning.workgroup);
    add_cells(&mut wgsl, precision, cell);
    wgsl.flag("WEIGHTS", weights);
    add!(wgsl, "move_points");
    wgsl.finish()
}

/// What a user's shader is given: first derivatives at parameters of its own precision.
pub(super) fn library_variant(subject: Subject) -> Variant {
    let tangents = Quantities { tangents: true, ..Quantities::default() };
    Variant { subject, request: Request::plain(Input::of(subject.precision), tangents) }
}

/// The functions for a user's shader, before their names get a prefix.
pub(super) fn library_source(subject: Subject, group: u32, first_binding: u32) -> String {
    let mut wgsl = Wgsl::default();
    wgsl.number("NONE", NONE as usize);
    wgsl.number("GROUP", group as usize);
    wgsl.number("FIRST_BINDING", first_binding as usize);
    wgsl.flag("FROM_PIECES", false);
    add_tables(&mut wgsl, library_variant(subject));
    add!(wgsl, "head_stored", "abscissa_real", "locate", "jets", "limits");
    let (parameter, padded) = match subject.axes {
        1 => ("Real", "vec3(at)"),
        2 => ("vec2<Real>", "at.xyy"),
        _ => ("vec3<Real>", "at"),
    };
    wgsl.code(&format!("alias Parameter = {parameter};\n"));
    wgsl.code(&format!("fn padded(at: Parameter) -> vec3<Real> {{ return {padded}; }}\n"));
    add!(wgsl, "library");
    wgsl.finish()
}

fn workgroups(size: usize) -> Wgsl {
    let mut wgsl = Wgsl::default();
    wgsl.number("NONE", NONE as usize);
    wgsl.number("WORKGROUP_SIZE", size);
    add!(wgsl, "workgroups");
    wgsl
}

/// What all passes of a variant start with.
fn pass(variant: Variant, tuning: &Tuning, from_pieces: bool) -> Wgsl {
    let Variant { subject, request } = variant;
    let method = variant.method(tuning);
    let (mut wgsl, places) = (workgroups(method.workgroup), method.places);
    let [_, normal_column, curvature_column, _] =
        request.quantities.layout(subject.axes, subject.dimension);
    let numbers = [
        ("GROUP", 0),
        ("FIRST_BINDING", 3),
        ("NORMAL_COLUMN", normal_column),
        ("CURVATURE_COLUMN", curvature_column),
        ("COLUMNS", variant.columns().0),
        ("BASIS_QUADS", variant.basis_quads(places)),
        ("NUMBER_WORDS", if request.input == Input::F32 { 1 } else { 2 }),
        ("NAMING", request.naming as usize),
        ("NAMING_IN_ROW", Naming::InRow as usize),
        ("NAMING_LISTED", Naming::Listed as usize),
    ];
    numbers.into_iter().for_each(|(name, value)| wgsl.number(name, value));
    let only_normals = Quantities { normals: true, ..Quantities::default() };
    let is_f32_surface = subject.axes == 2 && subject.precision == Precision::F32;
    let flags = [
        ("FROM_PIECES", from_pieces),
        ("TABULATED", matches!(places, Places::Tabulated | Places::Separable)),
        ("SEPARABLE", places == Places::Separable),
        ("MAY_BE_NAN", request.input != Input::Even),
        ("MAY_SKIP_RESTS", is_f32_surface && request.quantities == only_normals),
        ("TANGENTS", request.quantities.tangents),
        ("NORMALS", request.quantities.normals),
        ("CURVATURE", request.quantities.curvature),
    ];
    flags.into_iter().for_each(|(name, value)| wgsl.flag(name, value));
    add_tables(&mut wgsl, variant);
    add!(wgsl, "head_uniform");
    wgsl
}

fn add_stores(wgsl: &mut Wgsl, is_staged: bool) {
    if is_staged { add!(wgsl, "store_staged") } else { add!(wgsl, "store_direct") }
}

/// The functions that get a row's parameters and locate them.
fn add_parameters(wgsl: &mut Wgsl, Variant { subject, request }: Variant) {
    let is_even = request.input == Input::Even;
    let is_emulated = subject.precision == Precision::F32 && request.input != Input::F32;
    if is_emulated || is_even {
        add!(wgsl, "binary64");
    }
    if is_emulated {
        add!(wgsl, "abscissa_double")
    } else {
        add!(wgsl, "abscissa_real")
    }
    add!(wgsl, "locate");
    if is_even { add!(wgsl, "parameters_even") } else { add!(wgsl, "parameters_given") }
}

fn add_cells(wgsl: &mut Wgsl, precision: Precision, cell: Cell) {
    let numbers =
        [("DIMENSION", cell.dimension), ("PLANES", cell.planes), ("CELL_NUMBERS", cell.numbers)];
    numbers.into_iter().chain(LAYOUT).for_each(|(name, value)| wgsl.number(name, value));
    match precision {
        Precision::F32 => add!(wgsl, "f32"),
        Precision::F64 => add!(wgsl, "f64"),
    }
}

/// The constants of a variant, and the functions that read its splines and their B-splines.
fn add_tables(wgsl: &mut Wgsl, variant: Variant) {
    let Variant { subject, request } = variant;
    let (points, orders, nonzero) = (subject.points(), variant.orders(), variant.nonzero_orders());
    if points.iter().product::<usize>() > MAX_UNROLLABLE_PIECE {
        wgsl.disguise_loops(" + hidden_zero()");
    }
    let wanted = request.quantities.orders;
    let per_axis =
        [("POINTS", points), ("ORDERS", orders), ("NONZERO", nonzero), ("WANTED", wanted)];
    for (name, values) in per_axis {
        for (axis, value) in ["U", "V", "W"].into_iter().zip(values) {
            wgsl.number(&format!("{name}_{axis}"), value);
        }
    }
    let numbers = [
        ("AXES", subject.axes),
        ("POINTS", points.into_iter().fold(1, usize::max)),
        ("ORDERS", nonzero.into_iter().fold(1, usize::max)),
        ("LAYER_JETS", orders[1] * orders[2]),
        ("JETS", orders.iter().product()),
        ("PIECE_WIDTH", subject.piece_width()),
        ("PIECE_NUMBERS", subject.piece_width() * points[0]),
        ("PIECE_QUADS", subject.piece_quads()),
        ("LEFT_SIDES", (0..3).map(|axis| usize::from(request.left_sides[axis]) << axis).sum()),
        ("OUTSIDE", request.outside as usize),
        ("OUTSIDE_CLAMP", Outside::Clamp as usize),
        ("OUTSIDE_EXTEND", Outside::Extend as usize),
        ("OUTSIDE_WRAP", Outside::Wrap as usize),
        ("OUTSIDE_NAN", Outside::Nan as usize),
    ];
    numbers.into_iter().for_each(|(name, value)| wgsl.number(name, value));
    let flags = [
        ("RATIONAL", subject.class.rational),
        ("MANY_SPLINES", subject.has_many_splines()),
        ("SAME_KNOTS", subject.members != Members::Mixed),
        ("ANCHORED", orders != [1; 3]),
    ];
    flags.into_iter().for_each(|(name, value)| wgsl.flag(name, value));
    add_cells(wgsl, subject.precision, subject.cell());
    add!(wgsl, "tables", "de_boor");
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Variant { subject, request } = match self {
            Self::Rows(variant) => variant,
            Self::GridTriangles => return f.write_str("the triangles of a grid"),
            Self::Move(Mover { weights: true, .. }) => return f.write_str("moving weights"),
            Self::Move(_) => return f.write_str("moving control points"),
        };
        let what = if request.form == Form::Vertex { "meshing" } else { "evaluating" };
        let rational = if subject.class.rational { "rational " } else { "" };
        let kind = ["curves", "surfaces", "volumes"][subject.axes - 1];
        let degrees = &subject.class.degrees[..subject.axes];
        write!(f, "{what} {rational}{kind} of degree {degrees:?} in {:?}", subject.precision)
    }
}
