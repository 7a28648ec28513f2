//! STEP (ISO 10303): AP203, AP214 and AP242 in the clear text of part 21.
//!
//! `scan` and `index` find the entities, `links` and `products` make the product tree of them, and
//! `items` goes from each product's representations down to shells, faces and curves.

mod assembly;
mod body;
mod bounds;
mod carrier;
#[cfg(not(target_family = "wasm"))]
mod code_page;
mod course;
mod curves;
mod entity;
mod index;
mod items;
mod lexer;
mod links;
mod placement;
mod products;
mod reader;
mod scan;
mod schema;
mod sheets;
mod shells;
mod splines;
mod strings;
mod styles;
mod surfaces;
mod swept;
mod tessellated;
mod units;
mod write;

pub use write::write;

use super::error::Result;
use super::format::step_start;
use super::limits::PointBudget;
use super::note::Notes;
use crate::model::Model;
use crate::monitor::Monitor;
use crate::parallel;
use index::Index;
use links::Links;
use products::Products;
use reader::{Reader, Trail};
use schema::Kind;
use styles::Styles;
use units::{MILLIMETRE, Units};

pub fn read(text: &[u8], notes: &mut Notes, monitor: &Monitor) -> Result<Model> {
    parallel::in_pool(|| read_in_pool(text, notes, monitor))
}

fn read_in_pool(text: &[u8], notes: &mut Notes, monitor: &Monitor) -> Result<Model> {
    let index = Index::new(text, step_start(text).unwrap_or(0), notes, monitor)?;
    let links = Links::new(&index, notes)?;
    let mut styles = Styles::new(&index, &links.occurrences, notes)?;
    let (budget, metres) = (PointBudget::for_file(text.len()), unit(&index, &links));
    let mut model = shown(&index, &links, (&styles, &budget, monitor), metres, notes)?;
    notes.place = None;
    if model.shapes().is_empty() && styles.reveal() {
        notes.repaired("the file hides all of its shapes; they are read all the same");
        model = shown(&index, &links, (&styles, &budget, monitor), metres, notes)?;
    }
    if metres.is_none() {
        notes.place = None;
        notes.repaired("the file gives no unit of length; millimetres are assumed");
    }
    model.set_metres_per_unit(metres.or(Some(MILLIMETRE)));
    note_other_files(&index, notes)?;
    Ok(model)
}

fn shown<'a>(
    index: &'a Index<'a>,
    links: &Links<'a>,
    (styles, budget, monitor): (&'a Styles<'a>, &'a PointBudget, &'a Monitor),
    metres: Option<f64>,
    notes: &mut Notes,
) -> Result<Model> {
    let reader = Reader { styles, budget, monitor, radians: 1.0, trail: Trail::default() };
    reader.model(index, Products::new(index, links, reader, metres, notes)?, metres, notes)
}

/// The unit of the first product that is no component, or else of any shape.
fn unit<'a>(index: &'a Index<'a>, links: &Links<'a>) -> Option<f64> {
    let tops =
        index.all(Kind::Definition).filter(|product| !links.components.contains(&product.id));
    let own = tops.filter_map(|product| links.shapes.get(&product.id)).flatten().copied();
    own.chain(index.all(Kind::ShapeRepresentation)).find_map(|shape| Units::of(shape).ok()?.metres)
}

fn note_other_files(index: &Index<'_>, notes: &mut Notes) -> Result<()> {
    for document in index.all(Kind::DocumentFile) {
        let name = document.name().unwrap_or_default();
        if super::ModelFormat::from_path(&name) == Some(super::ModelFormat::Step) {
            let name = super::escape::quoted(&name);
            let error = format!("the part in {name} is not read; export the assembly as one file");
            notes.skip(document.place(), super::FileError::unsupported(error))?;
        }
    }
    Ok(())
}
