//! The variants of the shaders, and the WGSL of each.

use std::fmt;

use super::Precision;
use super::wgsl::Wgsl;
use crate::Outside;
use crate::batch::Quantities;
use crate::prepare::bank::{Class, LAYOUT};

/// The lines of a grid mesh that one invocation walks down.
pub(super) const STRIP_LINES: usize = 32;
/// The cells whose triangles one invocation writes.
pub(super) const CELLS_EACH: usize = 4;

/// With more control points in a piece, Mesa's OpenGL unrolls their loops for many minutes.
const MAX_UNROLLABLE_PIECE: usize = 1000;

macro_rules! shader {
    ($name:literal) => {
        include_str!(concat!("../../shaders/", $name, ".wgsl"))
    };
}

/// What a shader knows of its splines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Subject {
    pub precision: Precision,
    pub axes: usize,
    pub dimension: usize,
    pub class: Class,
    pub many: bool,
}

/// How parameters reach a shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Input {
    /// A site for every row and axis, located by the CPU.
    Located,
    /// A list of located sites for each axis.
    Grid,
    /// The caller's parameters, which the shader locates.
    Buffer,
}

/// What a shader knows of its batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Request {
    pub quantities: Quantities,
    pub input: Input,
    pub indexed: bool,
    pub outside: Outside,
    pub left_sides: [bool; 3],
}

impl Request {
    pub fn plain(input: Input, quantities: Quantities) -> Self {
        Self { quantities, input, indexed: false, outside: Outside::Clamp, left_sides: [false; 3] }
    }
}

/// One compute pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kernel {
    Evaluate(Subject, Request),
    GridVertices(Subject),
    GridTriangles,
}

impl Kernel {
    /// A few kernels that between them use every part of the shaders.
    pub fn typical(precision: Precision) -> [Self; 4] {
        let class = Class { degrees: [3, 0, 0], rational: false };
        let curve = Subject { precision, axes: 1, dimension: 3, class, many: false };
        let surface =
            Subject { axes: 2, class: Class { degrees: [2, 1, 0], rational: true }, ..curve };
        let normals = Quantities { normals: true, ..Quantities::default() };
        [
            Self::Evaluate(curve, Request::plain(Input::Buffer, Quantities::default())),
            Self::Evaluate(surface, Request::plain(Input::Located, normals)),
            Self::GridVertices(surface),
            Self::GridTriangles,
        ]
    }

    pub fn source(&self) -> String {
        let mut wgsl = Wgsl::default();
        match *self {
            Self::Evaluate(subject, request) => {
                spline_functions(&mut wgsl, subject, request, 0, 3);
                let row = match request.quantities.has_geometry() {
                    true => shader!("row_geometry"),
                    false => shader!("row_value"),
                };
                [shader!("job"), shader!("input"), shader!("evaluate"), row]
                    .into_iter()
                    .for_each(|file| wgsl.code(file));
            }
            Self::GridVertices(subject) => {
                let normals = Quantities { normals: true, ..Quantities::default() };
                spline_functions(&mut wgsl, subject, Request::plain(Input::Grid, normals), 0, 3);
                wgsl.number("STRIP_LINES", STRIP_LINES);
                [shader!("job"), shader!("input"), shader!("grid_vertices")]
                    .into_iter()
                    .for_each(|file| wgsl.code(file));
            }
            Self::GridTriangles => {
                wgsl.number("CELLS_EACH", CELLS_EACH);
                [shader!("job"), shader!("grid_triangles")]
                    .into_iter()
                    .for_each(|file| wgsl.code(file));
            }
        }
        wgsl.finish()
    }
}

/// What a user's shader is given: first derivatives at parameters that it locates itself.
pub(super) fn library_request() -> Request {
    Request::plain(Input::Buffer, Quantities { tangents: true, ..Quantities::default() })
}

/// The functions for a user's shader, before their names get a prefix.
pub(super) fn library_source(subject: Subject, group: u32, first_binding: u32) -> String {
    let mut wgsl = Wgsl::default();
    spline_functions(&mut wgsl, subject, library_request(), group, first_binding);
    let (parameter, padded) = match subject.axes {
        1 => ("Real", "vec3(at)"),
        2 => ("vec2<Real>", "at.xyy"),
        _ => ("vec3<Real>", "at"),
    };
    wgsl.code(&format!("alias Parameter = {parameter};"));
    wgsl.code(&format!("fn padded(at: Parameter) -> vec3<Real> {{ return {padded}; }}"));
    wgsl.code(shader!("library"));
    wgsl.finish()
}

/// The constants of a variant, and the functions that evaluate a spline.
fn spline_functions(wgsl: &mut Wgsl, subject: Subject, request: Request, group: u32, binding: u32) {
    let (Subject { axes, dimension, class, .. }, wanted) = (subject, request.quantities);
    let points = class.degrees.map(|degree| degree + 1);
    if points.iter().product::<usize>() > MAX_UNROLLABLE_PIECE {
        wgsl.disguise_loops(" + (words[1] >> 31u)");
    }
    let orders = wanted.highest_orders(axes, dimension).map(|order| order + 1);
    let nonzero: [usize; 3] = std::array::from_fn(|axis| orders[axis].min(points[axis]));
    let per_axis =
        [("POINTS", points), ("ORDERS", orders), ("NONZERO", nonzero), ("WANTED", wanted.orders)];
    for (name, values) in per_axis {
        for (axis, value) in ["U", "V", "W"].into_iter().zip(values) {
            wgsl.number(&format!("{name}_{axis}"), value);
        }
    }
    let [_, normal_column, curvature_column, columns] = wanted.layout(axes, dimension);
    let numbers = [
        ("GROUP", group as usize),
        ("FIRST_BINDING", binding as usize),
        ("AXES", axes),
        ("DIMENSION", dimension),
        ("PLANES", dimension.div_ceil(3)),
        ("POINTS", points.into_iter().fold(1, usize::max)),
        ("ORDERS", nonzero.into_iter().fold(1, usize::max)),
        ("LAYER_JETS", orders[1] * orders[2]),
        ("JETS", orders.iter().product()),
        ("NORMAL_COLUMN", normal_column),
        ("CURVATURE_COLUMN", curvature_column),
        ("COLUMNS", columns),
        ("LEFT_SIDES", (0..3).map(|axis| usize::from(request.left_sides[axis]) << axis).sum()),
        ("INPUT", request.input as usize),
        ("INPUT_LOCATED", Input::Located as usize),
        ("INPUT_GRID", Input::Grid as usize),
        ("OUTSIDE", request.outside as usize),
        ("OUTSIDE_EXTEND", Outside::Extend as usize),
        ("OUTSIDE_WRAP", Outside::Wrap as usize),
        ("OUTSIDE_NAN", Outside::Nan as usize),
    ];
    numbers.into_iter().chain(LAYOUT).for_each(|(name, value)| wgsl.number(name, value));
    let flags = [
        ("RATIONAL", class.rational),
        ("MANY_SPLINES", subject.many),
        ("INDEXED", request.indexed),
        ("ANCHORED", orders != [1; 3]),
        ("TANGENTS", wanted.tangents),
        ("NORMALS", wanted.normals),
        ("CURVATURE", wanted.curvature),
    ];
    flags.into_iter().for_each(|(name, value)| wgsl.flag(name, value));
    let precision = match subject.precision {
        Precision::F32 => shader!("f32"),
        Precision::F64 => shader!("f64"),
    };
    for file in [
        precision,
        shader!("tables"),
        shader!("locate"),
        shader!("de_boor"),
        shader!("jets"),
        shader!("limits"),
    ] {
        wgsl.code(file);
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (what, subject) = match self {
            Self::Evaluate(subject, _) => ("evaluating", subject),
            Self::GridVertices(subject) => ("meshing", subject),
            Self::GridTriangles => return f.write_str("the triangles of a grid"),
        };
        let rational = if subject.class.rational { "rational " } else { "" };
        let kind = ["curves", "surfaces", "volumes"][subject.axes - 1];
        let degrees = &subject.class.degrees[..subject.axes];
        write!(f, "{what} {rational}{kind} of degree {degrees:?} in {:?}", subject.precision)
    }
}
