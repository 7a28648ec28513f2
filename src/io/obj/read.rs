//! Reading an OBJ file: first its statements are sorted, then its elements are built.

use std::cell::Cell;
use std::rc::Rc;

use super::element::{Attributes, Element, Statement, Vertex, number};
use crate::Curve;
use crate::io::error::Result;
use crate::io::escape::quoted;
use crate::io::limits::PointBudget;
use crate::io::note::Notes;
use crate::io::text::{statements, tidy_name};
use crate::io::{FileError, Place};
use crate::model::{Face, Geometry, Model, Shape};

/// Statements about looks, and hints for other programs' meshers.
#[rustfmt::skip]
const IGNORED: [&str; 20] = [
    "vt", "vn", "s", "mg", "mtllib", "usemtl", "maplib", "usemap", "bevel", "c_interp", "d_interp",
    "lod", "shadow_obj", "trace_obj", "ctech", "stech", "bmat", "step", "sp", "vc",
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Curve,
    TrimCurve,
    Surface,
}

#[derive(Default)]
struct Contents {
    in_space: Vec<Vertex>,
    in_plane: Vec<Vertex>,
    elements: Vec<(Kind, Option<Rc<str>>, Element)>,
    trim_curves: usize,
    /// Whether parameter curves also serve as hints for other meshers.
    has_hints: bool,
    is_in_body: bool,
    attributes: Attributes,
    name: Option<Rc<str>>,
    /// The first polygon, line or point element, and their number.
    polygons: Option<(Place, usize)>,
}

pub fn read(text: &str, notes: &mut Notes) -> Result<Model> {
    let mut contents = Contents::default();
    for (place, line) in statements(text) {
        let (keyword, arguments) = line.split_once(char::is_whitespace).unwrap_or((&line, ""));
        if !contents.take(keyword, arguments.trim(), place)
            && !contents.take(&keyword.to_ascii_lowercase(), arguments.trim(), place)
        {
            notes.place = Some(place);
            notes.skipped(format!("{} is no statement that belongs here", quoted(keyword)));
        }
    }
    if let Some((place, count)) = contents.polygons {
        if contents.elements.is_empty() {
            return Err(FileError::unsupported(
                "this OBJ file holds polygons and no splines (`curv` or `surf`); export it with NURBS, not as a mesh",
            ));
        }
        notes.place = Some(place);
        notes.skipped(format!("polygons, lines and points are not splines ({count} from here on)"));
    }
    contents.build(notes, &mut PointBudget::for_file(text.len()))
}

impl Contents {
    /// Takes one statement, or returns false.
    fn take(&mut self, keyword: &str, arguments: &str, place: Place) -> bool {
        let statement = |arguments: &str| Statement { place, arguments: arguments.to_owned() };
        // Every element reads these again, so they are kept short.
        let attribute = || Some(statement(&tidy_name(arguments).unwrap_or_default()).into());
        let body =
            self.elements.last_mut().filter(|_| self.is_in_body).map(|(.., element)| element);
        match (keyword, body) {
            ("v", _) => self.in_space.push(vertex(arguments, 3).ok_or(place)),
            ("vp", _) => self.in_plane.push(vertex(arguments, 2).ok_or(place)),
            ("cstype", _) => self.attributes.basis = attribute(),
            ("deg", _) => self.attributes.degrees = attribute(),
            ("g" | "o", _) => {
                self.name = tidy_name(arguments).filter(|name| name != "default").map(Rc::from)
            }
            ("curv", _) => self.begin(Kind::Curve, statement(arguments)),
            ("curv2", _) => self.begin(Kind::TrimCurve, statement(arguments)),
            ("surf", _) => self.begin(Kind::Surface, statement(arguments)),
            ("parm", Some(element)) => {
                let Some(axis) =
                    [['u', 'U'], ['v', 'V']].iter().position(|name| arguments.starts_with(name))
                else {
                    return false;
                };
                element.parameters[axis] = Some(statement(&arguments[1..]));
            }
            ("trim" | "hole", Some(element)) => {
                element.loops.push((keyword == "trim", statement(arguments)))
            }
            ("scrv" | "con", _) => self.has_hints = true,
            ("end", _) => self.is_in_body = false,
            ("f" | "fo" | "l" | "p", _) => self.polygons.get_or_insert((place, 0)).1 += 1,
            _ => return IGNORED.contains(&keyword),
        }
        true
    }

    fn begin(&mut self, kind: Kind, head: Statement) {
        let vertices = if kind == Kind::TrimCurve { &self.in_plane } else { &self.in_space };
        let element = Element {
            head,
            attributes: self.attributes.clone(),
            vertices_before: vertices.len(),
            curves_before: self.trim_curves,
            parameters: [None, None],
            loops: Vec::new(),
        };
        self.elements.push((kind, self.name.clone(), element));
        self.trim_curves += usize::from(kind == Kind::TrimCurve);
        self.is_in_body = true;
    }

    fn build(&self, notes: &mut Notes, budget: &mut PointBudget) -> Result<Model> {
        let (mut trim_curves, mut shapes) = (Vec::new(), Vec::new());
        for (.., element) in self.elements.iter().filter(|(kind, ..)| *kind == Kind::TrimCurve) {
            notes.place = Some(element.head.place);
            let curve = element.spline(&self.in_plane, 2, notes);
            trim_curves.push(notes.or_skip(element.head.place, curve)?);
        }
        self.note_unused(&trim_curves, notes);
        for (kind, name, element) in &self.elements {
            notes.place = Some(element.head.place);
            let geometry = match kind {
                Kind::TrimCurve => continue,
                Kind::Curve => element
                    .spline(&self.in_space, 3, notes)
                    .map(|curve| vec![Geometry::Curve(curve)]),
                Kind::Surface => element
                    .spline(&self.in_space, 3, notes)
                    .and_then(|surface| {
                        element.faces(Face::new(surface), &trim_curves, notes, budget)
                    })
                    .map(|faces| faces.into_iter().map(Geometry::Face).collect()),
            };
            for geometry in notes.or_skip(element.head.place, geometry)?.unwrap_or_default() {
                shapes.push(Shape { name: name.as_deref().map(str::to_owned), ..geometry.into() });
            }
        }
        Ok(shapes.into_iter().collect())
    }

    /// A trim curve that no loop names is no shape, and may be a trim that has gone missing.
    fn note_unused(&self, trim_curves: &[Option<Curve>], notes: &mut Notes) {
        let unused: Vec<_> = trim_curves.iter().map(|curve| Cell::new(curve.is_some())).collect();
        for (.., element) in &self.elements {
            element.named_curves(&unused).for_each(|is_unused| is_unused.set(false));
        }
        let curves = self.elements.iter().filter(|(kind, ..)| *kind == Kind::TrimCurve);
        for ((.., element), is_unused) in curves.zip(unused) {
            if is_unused.get() && !self.has_hints {
                notes.place = Some(element.head.place);
                notes.skipped("no `trim` or `hole` uses this parameter curve");
            }
        }
    }
}

/// Coordinates, and then perhaps a weight. Three more numbers instead are a colour.
fn vertex(arguments: &str, dimension: usize) -> Option<[f64; 4]> {
    let (mut values, mut count) = ([0.0; 7], 0);
    for word in arguments.split_whitespace() {
        *values.get_mut(count)? = number(word).ok()?;
        count += 1;
    }
    let weight = match count.checked_sub(dimension)? {
        0 | 3 => 1.0,
        1 | 4 => values[dimension],
        _ => return None,
    };
    Some([values[0], values[1], values[2], weight])
}
