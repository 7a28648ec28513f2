//! One `curv`, `curv2` or `surf` statement with its body, up to `end`.

use std::cell::LazyCell;
use std::iter::repeat_n;

use crate::io::error::{Result, malformed};
use crate::io::escape::quoted;
use crate::io::limits::PointBudget;
use crate::io::note::Notes;
use crate::io::raw::{FIRST_AXIS_FASTEST, RawAxis, RawPoints, select_range};
use crate::io::text::{DecimalMark, parse_number, to_count};
use crate::io::{FileError, Place};
use crate::model::{Face, Loop, Outline};
use crate::{Curve, MAX_DEGREE, Spline, SplineError};

/// The words of a statement after its keyword, and where it stands.
#[derive(Clone, Debug)]
pub struct Statement {
    pub place: Place,
    pub arguments: String,
}

impl Statement {
    fn parse<T>(&self, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        parse(&self.arguments).map_err(|error| error.at(self.place))
    }
}

/// The `cstype` and `deg` statements that are in force.
#[derive(Clone, Debug, Default)]
pub struct Attributes {
    pub basis: Option<std::rc::Rc<Statement>>,
    pub degrees: Option<std::rc::Rc<Statement>>,
}

/// A `v` or `vp` statement: three coordinates and a weight, or the place of a broken one.
pub type Vertex = std::result::Result<[f64; 4], Place>;

#[derive(Debug)]
pub struct Element {
    pub head: Statement,
    pub attributes: Attributes,
    /// How many vertices of its kind came before it, which negative indices count back from.
    pub vertices_before: usize,
    /// The same for the `curv2` curves that its loops refer to.
    pub curves_before: usize,
    /// The `parm` statement of each axis.
    pub parameters: [Option<Statement>; 2],
    /// Its `trim` (true) and `hole` (false) statements.
    pub loops: Vec<(bool, Statement)>,
}

/// OBJ has no commas, so one in a number can only be a decimal mark.
pub fn number(word: &str) -> Result<f64> {
    match parse_number(word).or_else(|| DecimalMark::Comma.parse(word)) {
        Some(number) => Ok(number),
        None => malformed!("{} is not a number", quoted(word)),
    }
}

fn numbers(text: &str) -> Result<Vec<f64>> {
    text.split_whitespace().map(number).collect()
}

/// The item that an index names: counted from 1, or backwards from `before`.
fn resolve<'a, T>(list: &'a [T], index: f64, before: usize, what: &str) -> Result<&'a T> {
    let size = to_count(index.abs(), "an index")?;
    let position = if index < 0.0 { before.checked_sub(size) } else { size.checked_sub(1) };
    match position.and_then(|position| list.get(position)) {
        Some(item) => Ok(item),
        None => {
            malformed!("there is no {what} {index}: the file has {}, counted from 1", list.len())
        }
    }
}

/// Some writers list a face's outer loop after its holes.
fn surrounds(border: &Loop, holes: &[Loop]) -> bool {
    let outline = LazyCell::new(|| Outline::of(border));
    holes.iter().all(|hole| outline.surrounds(&Outline::of(hole)))
}

impl Element {
    /// The spline, cut to its range. A `curv2` has dimension 2, and no range.
    pub fn spline<const N: usize>(
        &self,
        vertices: &[Vertex],
        dimension: usize,
        notes: &mut Notes,
    ) -> Result<Spline<N>> {
        let mut words = self.head.arguments.split_whitespace();
        let range_words = words.by_ref().take(if dimension == 2 { 0 } else { 2 * N });
        let ranges = range_words.map(number).collect::<Result<Vec<_>>>()?;
        let (is_bezier, is_rational) = self.basis()?;
        let (mut coordinates, mut weights) = (Vec::new(), Vec::new());
        for word in words {
            let index = number(word.split('/').next().unwrap_or(word))?;
            let vertex =
                resolve(vertices, index, self.vertices_before, "vertex")?.map_err(|place| {
                    FileError::malformed("this vertex is not a list of coordinates").at(place)
                })?;
            coordinates.extend(&vertex[..dimension]);
            weights.push(vertex[3]);
        }
        let mut axes = (0..N).map(|axis| self.axis(axis, is_bezier)).collect::<Result<Vec<_>>>()?;
        if N == 1 && !is_bezier {
            axes[0].count = weights.len();
        } else if axes.iter().all(|axis| axis.count > 2)
            && axes.iter().map(|axis| axis.count + 2).product::<usize>() == weights.len()
        {
            // The knots are in short form.
            axes.iter_mut().for_each(|axis| axis.count += 2);
        }
        let weights = is_rational.then_some(weights);
        let points = RawPoints { dimension, coordinates, weights, order: FIRST_AXIS_FASTEST };
        let mut spline = points.into_spline(std::array::from_fn(|_| axes.remove(0)), notes)?;
        for (axis, &range) in ranges.as_chunks().0.iter().enumerate() {
            spline = select_range(spline, axis, range, notes)?;
        }
        Ok(spline)
    }

    /// Whether it is a Bezier spline, and whether it is rational.
    fn basis(&self) -> Result<(bool, bool)> {
        let Some(statement) = &self.attributes.basis else {
            malformed!("no `cstype` comes before it")
        };
        let words = statement.arguments.to_ascii_lowercase();
        let is_rational = words.starts_with("rat");
        match words.split_whitespace().nth(usize::from(is_rational)).unwrap_or("") {
            "bspline" => Ok((false, is_rational)),
            "bezier" => Ok((true, is_rational)),
            other => Err(FileError::unsupported(format!(
                "`cstype` {} is not read; `bspline` and `bezier` are",
                quoted(other)
            ))),
        }
    }

    fn axis(&self, axis: usize, is_bezier: bool) -> Result<RawAxis> {
        let name = ["u", "v"][axis];
        let Some(degrees) = &self.attributes.degrees else {
            malformed!("no `deg` comes before it")
        };
        let degree = degrees.parse(|text| match text.split_whitespace().nth(axis) {
            Some(word) => to_count(number(word)?, "a degree"),
            None => malformed!("`deg` gives no degree along {name}"),
        })?;
        if degree > MAX_DEGREE {
            return Err(SplineError::DegreeTooHigh { degree }.into());
        }
        let Some(parameters) = &self.parameters[axis] else {
            malformed!("`parm {name}` is missing")
        };
        let mut knots = parameters.parse(numbers)?;
        if is_bezier && let [first, .., last] = knots[..] {
            let joints = knots.iter().flat_map(|&joint| repeat_n(joint, degree));
            knots = [first].into_iter().chain(joints).chain([last]).collect();
        }
        Ok(RawAxis { degree, count: knots.len().saturating_sub(degree + 1), knots })
    }

    /// The faces that its loops leave of a surface: each `trim` starts another, and holes before
    /// the first cut the whole surface.
    pub fn faces(
        &self,
        whole: Face,
        curves: &[Option<Curve>],
        notes: &mut Notes,
        budget: &mut PointBudget,
    ) -> Result<Vec<Face>> {
        let mut faces = vec![whole.clone()];
        for (is_outer, statement) in &self.loops {
            let border = statement.parse(|text| self.border(text, curves, notes, budget))?;
            let last = faces.len() - 1;
            if !is_outer {
                faces[last].holes.push(border);
            } else if faces[last].outer.is_none() && surrounds(&border, &faces[last].holes) {
                faces[last].outer = Some(border);
            } else {
                budget.spend(whole.surface.point_count())?;
                faces.push(Face { outer: Some(border), ..whole.clone() });
            }
        }
        Ok(faces)
    }

    /// The items of a list with one for each `curv2` that its loops name.
    pub fn named_curves<'a, T>(&'a self, curves: &'a [T]) -> impl Iterator<Item = &'a T> {
        let words = self.loops.iter().map(|(_, statement)| statement.arguments.split_whitespace());
        let indices = words.flat_map(|words| words.skip(2).step_by(3).flat_map(number));
        indices.flat_map(|index| resolve(curves, index, self.curves_before, "`curv2`"))
    }

    fn border(
        &self,
        text: &str,
        curves: &[Option<Curve>],
        notes: &mut Notes,
        budget: &mut PointBudget,
    ) -> Result<Loop> {
        let values = numbers(text)?;
        let (triples, []) = values.as_chunks() else {
            malformed!(
                "a loop is a list of `start end curve`, and this has {} numbers",
                values.len()
            );
        };
        let mut pieces = Vec::new();
        for &[from, to, index] in triples {
            let Some(curve) = resolve(curves, index, self.curves_before, "`curv2`")? else {
                malformed!("its trim curve {index} is broken");
            };
            budget.spend(curve.point_count())?;
            let piece = select_range(curve.clone(), 0, [from, to], notes)?;
            pieces.push(if from > to { piece.reverse(0)? } else { piece });
        }
        Ok(Loop::from_curves(&pieces)?)
    }
}
