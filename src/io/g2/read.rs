//! Reading the objects of a `.g2` file, each of which starts with a row like `200 1 0 0`.

use super::elementary;
use crate::io::FileError;
use crate::io::error::{Result, malformed};
use crate::io::note::Notes;
use crate::io::raw::{FIRST_AXIS_FASTEST, RawAxis, RawPoints};
use crate::io::text::{Row, Rows, to_count};
use crate::model::{Color, Face, Geometry, Loop, Model, Shape};
use crate::{Curve, Spline, Surface};

const BOUNDED_SURFACE: usize = 210;

/// The class and the colour in a header: the class, version 1.0, and a counted list of extras.
fn header(row: Row<'_>) -> Option<(usize, Option<Color>)> {
    let (class, color) = match row.numbers().ok()?[..] {
        [class, 1.0, 0.0, 4.0, red, green, blue, _] => {
            (class, Some([red, green, blue].map(|level| f32::from(level as u8) / 255.0)))
        }
        [class, 1.0, 0.0, count, ref extras @ ..] if extras.len() as f64 == count => (class, None),
        _ => return None,
    };
    to_count(class, "").ok().filter(|class| (100..1000).contains(class)).map(|class| (class, color))
}

pub fn is_header(row: Row<'_>) -> bool {
    header(row).is_some()
}

pub fn read(text: &str, notes: &mut Notes) -> Result<Model> {
    let (mut rows, mut shapes) = (Rows::new(text), Vec::new());
    while let Some(row) = rows.next() {
        notes.place = Some(row.place);
        let shape = match header(row) {
            Some((class, color)) => {
                object(class, &mut rows, notes).map(|geometry| Shape { color, ..geometry.into() })
            }
            None => {
                Err(FileError::malformed("expected the header of an object, such as `200 1 0 0`"))
            }
        };
        match notes.or_skip(row.place, shape)? {
            Some(shape) => shapes.push(shape),
            None => {
                while rows.peek().is_some_and(|row| !is_header(row)) {
                    rows.next();
                }
            }
        }
    }
    Ok(shapes.into_iter().collect())
}

fn object(class: usize, rows: &mut Rows<'_>, notes: &mut Notes) -> Result<Geometry> {
    Ok(match class {
        ..200 => Geometry::Curve(curve(class, rows, notes)?),
        BOUNDED_SURFACE => Geometry::Face(bounded_surface(rows, notes)?),
        700 => Geometry::Volume(spline(rows, notes)?),
        _ => Geometry::Face(Face::new(surface(class, rows, notes)?)),
    })
}

fn curve(class: usize, rows: &mut Rows<'_>, notes: &mut Notes) -> Result<Curve> {
    if class == 100 { spline(rows, notes) } else { elementary::curve(class, rows) }
}

fn surface(class: usize, rows: &mut Rows<'_>, notes: &mut Notes) -> Result<Surface> {
    if class == 200 { spline(rows, notes) } else { elementary::surface(class, rows) }
}

fn counts<const N: usize>(rows: &mut Rows<'_>, what: &str) -> Result<[usize; N]> {
    let place = rows.peek().map(|row| row.place);
    let mut counts = [0; N];
    for (count, value) in counts.iter_mut().zip(rows.take_numbers(N, what)?) {
        *count =
            to_count(value, what).map_err(|error| place.into_iter().fold(error, FileError::at))?;
    }
    Ok(counts)
}

fn spline<const N: usize>(rows: &mut Rows<'_>, notes: &mut Notes) -> Result<Spline<N>> {
    let [dimension @ (1..), rational @ 0..=1] =
        counts(rows, "the dimension and the rational flag")?
    else {
        malformed!("the dimension must be 1 or more, and the rational flag 0 or 1");
    };
    let mut axes = Vec::new();
    for _ in 0..N {
        let [count, order @ (1..)] = counts(rows, "the point count and the order")? else {
            malformed!("an order is the degree plus one, and cannot be 0");
        };
        axes.push(RawAxis {
            degree: order - 1,
            count,
            knots: rows.take_numbers(count + order, "the knots")?,
        });
    }
    let count = axes.iter().fold(1usize, |count, axis| count.saturating_mul(axis.count));
    let values = rows.take_points(count, dimension + rational)?;
    let mut points =
        RawPoints { dimension, coordinates: values, weights: None, order: FIRST_AXIS_FASTEST };
    if rational == 1 {
        let weighted = || points.coordinates.chunks_exact(dimension + 1);
        points.weights = Some(weighted().map(|point| point[dimension]).collect());
        points.coordinates = weighted()
            .flat_map(|point| point[..dimension].iter().map(|x| x / point[dimension]))
            .collect();
    }
    points.into_spline(std::array::from_fn(|_| axes.remove(0)), notes)
}

/// A spline surface and its loops, the outer one first. Each edge has a curve in the parameter
/// plane and perhaps one in space.
fn bounded_surface(rows: &mut Rows<'_>, notes: &mut Notes) -> Result<Face> {
    let unsupported =
        |what| Err(FileError::unsupported(format!("a trimmed surface {what} is not read")));
    if counts(rows, "the class of the surface")? != [200] {
        return unsupported("that is not a spline");
    }
    let mut face = Face::new(spline(rows, notes)?);
    for _ in 0..counts::<1>(rows, "the number of loops")?[0] {
        let mut curves = Vec::new();
        for _ in
            0..to_count(rows.take_numbers(2, "a loop's size and tolerance")?[0], "a loop's size")?
        {
            let [_, on_surface @ (1..), in_space] =
                counts(rows, "the classes of an edge's curves")?
            else {
                return unsupported("with an edge given only in space");
            };
            curves.push(curve(on_surface, rows, notes)?.with_dimension(2)?);
            if in_space != 0 {
                curve(in_space, rows, notes)?;
            }
        }
        let border = Loop::from_curves(&curves)?;
        if face.outer.is_none() { face.outer = Some(border) } else { face.holes.push(border) }
    }
    Ok(face)
}
