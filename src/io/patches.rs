//! Bezier patch files, in the layouts that the Utah teapot has been passed around in.

use super::error::{Result, malformed};
use super::note::Notes;
use super::text::{Row, Rows, to_count};
use crate::model::Model;
use crate::{Knots, Surface};

/// The control points of a bicubic patch, which is what layouts without degrees hold.
const BICUBIC_POINTS: usize = 16;

pub fn read(text: &str, notes: &mut Notes) -> Result<Model> {
    let mut rows = Rows::new(text);
    let is_indexed = rows.clone().any(|row| is_index_row(row)) && !has_degrees(&rows);
    if is_indexed {
        return read_indexed(rows);
    }
    let promised = take_count(&mut rows)?;
    let with_degrees = has_degrees(&rows);
    let mut patches = Vec::new();
    while let Some(first) = rows.peek() {
        let patch = read_patch(&mut rows, with_degrees).map_err(|error| error.at(first.place))?;
        patches.push(patch);
    }
    if let Some((row, count)) = promised {
        let (found, counts_points) =
            (patches.len(), !with_degrees && count == patches.len() * BICUBIC_POINTS);
        if count > found && !counts_points {
            return Err(row.error(format!("the file promises {count} patches, and holds {found}")));
        } else if count < found {
            notes.place = Some(row.place);
            notes.repaired(format!(
                "the count is {count}, but {found} patches follow; all are read"
            ));
        }
    }
    Ok(patches.into_iter().collect())
}

fn has_degrees(rows: &Rows<'_>) -> bool {
    rows.clone().take(2).any(|row| row.width() == 2)
}

/// Sixteen indices, perhaps after the row's own number.
fn is_index_row(row: Row<'_>) -> bool {
    (BICUBIC_POINTS..=BICUBIC_POINTS + 1).contains(&row.width())
}

fn take_count<'a>(rows: &mut Rows<'a>) -> Result<Option<(Row<'a>, usize)>> {
    let Some(row) = rows.peek().filter(|row| row.width() == 1) else { return Ok(None) };
    rows.next();
    let count = to_count(row.numbers()?[0], "a count").map_err(|error| error.at(row.place))?;
    Ok(Some((row, count)))
}

fn read_patch(rows: &mut Rows<'_>, with_degrees: bool) -> Result<Surface> {
    let degrees =
        if with_degrees { rows.take_numbers(2, "a patch's degrees")? } else { vec![3.0; 2] };
    let knots = |degree| Ok::<_, super::FileError>(Knots::bezier(to_count(degree, "a degree")?)?);
    let knots = [knots(degrees[0])?, knots(degrees[1])?];
    let coordinates = rows.take_points(knots[0].point_count() * knots[1].point_count(), 3)?;
    Ok(Surface::from_coordinates(knots, 3, coordinates)?)
}

/// Newell's layout: a list of patches and a list of points, in either order, each after its count.
fn read_indexed(mut rows: Rows<'_>) -> Result<Model> {
    let (mut patches, mut points) = (Vec::new(), Vec::new());
    while rows.peek().is_some() {
        let promised = take_count(&mut rows)?;
        let mut found = 0;
        while let Some(row) = rows.peek().filter(|row| row.width() > 1) {
            rows.next();
            found += 1;
            match row.numbers()?[..] {
                [x, y, z] => points.push([x, y, z]),
                [number, x, y, z] if number == found as f64 => points.push([x, y, z]),
                ref all if is_index_row(row) => {
                    patches.push((row, all[all.len() - BICUBIC_POINTS..].to_vec()))
                }
                ref all => {
                    let found = all.len();
                    return Err(row.error(format!(
                        "expected 16 indices or 3 coordinates, found {found} numbers"
                    )));
                }
            }
        }
        if let Some((row, count)) = promised.filter(|&(_, count)| count != found) {
            return Err(
                row.error(format!("the file promises {count} rows here, and holds {found}"))
            );
        }
    }
    let first = usize::from(!patches.iter().any(|(_, indices)| indices.contains(&0.0)));
    let patch = |(row, indices): &(Row<'_>, Vec<f64>)| {
        indexed_patch(indices, first, &points).map_err(|error| error.at(row.place))
    };
    patches.iter().map(patch).collect()
}

fn indexed_patch(indices: &[f64], first: usize, points: &[[f64; 3]]) -> Result<Surface> {
    let mut net = Vec::new();
    for index in indices {
        // Some copies mark the start of a patch with a minus sign.
        match points.get(to_count(index.abs(), "an index")? - first) {
            Some(&point) => net.push(point),
            None => malformed!("there is no point {index}: the file has {}", points.len()),
        }
    }
    Ok(Surface::new([Knots::bezier(3)?, Knots::bezier(3)?], &net)?)
}
