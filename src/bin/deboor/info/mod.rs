//! `deboor info`: what a model holds.

mod solids;
mod tree;

use std::fmt::Write;

use anyhow::Result;
use deboor::Knots;
use deboor::glam::DVec3;
use deboor::io::{Note, NoteKind, escape_terminal};
use deboor::model::{Geometry, Model, Shape};
use serde_json::{Value, json};

use crate::input::ModelArgs;
use crate::output::{counted, print, shown, tell};
use crate::units;
use solids::{SolidInfo, solids};

/// Describe a model: its product tree, shapes, solids, bounds and units, and what was skipped or repaired
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  deboor info demo:plate\n  deboor info part.step --json")]
pub struct Args {
    #[command(flatten)]
    input: ModelArgs,

    /// Print one JSON object, with exact numbers
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let (model, notes) = args.input.read_quietly()?;
    args.input.report(&model, &notes, None)?;
    let (solids, obstacle) = solids(&model);
    if let Some(obstacle) = obstacle {
        let path = shown(&args.input.model);
        tell(format_args!(
            "warning: {path}: its faces are not sewn, so solids may be missed: {obstacle}"
        ));
    }
    if args.json {
        print(&printable(&as_json(&model, &solids, &notes)))
    } else {
        print(&format!("{}\n{}", shown(&args.input.model), as_text(&model, &solids, &notes)?))
    }
}

/// JSON with the control characters escaped that it allows in strings, but terminals obey.
fn printable(json: &str) -> String {
    let mut text = String::with_capacity(json.len());
    for c in json.chars() {
        match c {
            '\u{7f}'..='\u{9f}' => text += &format!("\\u{:04x}", u32::from(c)),
            _ => text.push(c),
        }
    }
    text
}

fn kind(shape: &Shape) -> &'static str {
    ["mesh", "curve", "surface", "volume"][shape.geometry.knots().len()]
}

/// `plane`, `cylinder` and so on.
fn analytic(shape: &Shape) -> Option<&'static str> {
    match &shape.geometry {
        Geometry::Face(face) => face.analytic.map(|analytic| analytic.name()),
        _ => None,
    }
}

/// The number of trim loops, and how many of them are holes.
fn loops(shape: &Shape) -> (usize, usize) {
    match &shape.geometry {
        Geometry::Face(face) => (face.loops().count(), face.holes.len()),
        _ => (0, 0),
    }
}

/// The order of continuity that the knots guarantee, or `None` for a single piece.
fn continuity(knots: &Knots) -> Option<isize> {
    let [start, end] = knots.domain();
    let interior = knots.multiplicities().filter(|&(knot, _)| start < knot && knot < end);
    interior.map(|(_, times)| knots.degree() as isize - times as isize).min()
}

fn as_json(model: &Model, solids: &[SolidInfo], notes: &[Note]) -> String {
    let bounds = |[low, high]: [DVec3; 2]| json!({ "min": low.to_array(), "max": high.to_array() });
    let shape = |(index, shape): (usize, &Shape)| {
        let per_axis = |value: fn(&Knots) -> Value| {
            shape.geometry.knots().iter().map(value).collect::<Value>()
        };
        json!({
            "index": index,
            "kind": kind(shape),
            "name": shape.name,
            "color": shape.color,
            "transparency": shape.transparency,
            "dimension": shape.geometry.dimension(),
            "rational": shape.geometry.is_rational(),
            "degrees": per_axis(|knots| json!(knots.degree())),
            "sizes": per_axis(|knots| json!(knots.point_count())),
            "domain": per_axis(|knots| json!(knots.domain())),
            "continuity": per_axis(|knots| json!(continuity(knots))),
            "trimmed": loops(shape).0 > 0,
            "holes": loops(shape).1,
            "analytic": analytic(shape),
            "bounds": bounds(shape.geometry.bounds()),
        })
    };
    let notes_of = |kind| {
        let note = |note: &Note| json!({ "place": note.place.map(|place| place.to_string()), "message": note.message });
        notes.iter().filter(move |note| note.kind == kind).map(note)
    };
    let parts = model.parts().iter().map(|part| json!({ "name": part.name, "first_shape": part.shapes.start, "shape_count": part.shapes.len() }));
    let instances = model.instances().iter().map(|instance| {
        let columns = instance.transform.to_cols_array_2d();
        json!({ "part": instance.part, "name": instance.name, "color": instance.color, "transform": columns, "assembly": instance.assembly })
    });
    let assemblies = model.assemblies().iter().map(|assembly| {
        json!({ "name": assembly.name, "parent": assembly.parent, "transform": assembly.transform.to_cols_array_2d() })
    });
    let solids = solids.iter().map(|solid| {
        json!({
            "part": solid.part,
            "index": solid.index,
            "name": solid.name,
            "closed": solid.is_closed,
            "voids": solid.voids,
            "sewn": solid.is_sewn,
            "shapes": solid.shapes,
        })
    });
    let members = [
        ("shapes", json_list(model.shapes().iter().enumerate().map(shape))),
        ("solids", json_list(solids)),
        ("parts", json_list(parts)),
        ("instances", json_list(instances)),
        ("assemblies", json_list(assemblies)),
        ("bounds", json!(model.bounds().map(bounds)).to_string()),
        ("units", json!(model.metres_per_unit().and_then(units::name)).to_string()),
        ("metres_per_unit", json!(model.metres_per_unit()).to_string()),
        ("skipped", json_list(notes_of(NoteKind::Skipped))),
        ("repaired", json_list(notes_of(NoteKind::Repaired))),
    ];
    format!("{{\n{}\n}}\n", members.map(|(key, value)| format!("  \"{key}\": {value}")).join(",\n"))
}

/// One item a line. As text, a million instances take a fraction of the memory.
fn json_list(items: impl Iterator<Item = Value>) -> String {
    let lines: Vec<String> = items.map(|item| format!("\n    {item}")).collect();
    format!("[{}{}]", lines.join(","), if lines.is_empty() { "" } else { "\n  " })
}

fn as_text(model: &Model, solids: &[SolidInfo], notes: &[Note]) -> Result<String> {
    let mut text = format!("  shapes  {}\n", census(model));
    if !solids.is_empty() {
        let closed = solids.iter().filter(|solid| solid.is_closed).count();
        writeln!(text, "  solids  {} ({closed} closed)", counted(solids.len(), "solid"))?;
    }
    if model.instances().len() > 1 || model.parts().len() > 1 {
        let (parts, instances) =
            (counted(model.parts().len(), "part"), counted(model.instances().len(), "instance"));
        writeln!(text, "  parts   {parts}, {instances}")?;
    }
    if let Some([low, high]) = model.bounds() {
        let point = |point: DVec3| point.to_array().map(short).join(", ");
        writeln!(text, "  bounds  ({}) to ({})", point(low), point(high))?;
    }
    let unit = model.metres_per_unit().map_or("not given".to_owned(), units::described);
    writeln!(text, "  units   {unit}\n")?;
    if model.instances().len() > 1 || model.parts().iter().any(|part| part.name.is_some()) {
        writeln!(text, "{}", tree::tree(model))?;
    }
    if !solids.is_empty() {
        let header = ["solid", "part", "faces", "voids", "closed", "from", "name"];
        writeln!(text, "{}", table(header, solids.iter().map(solid_row)))?;
    }
    let header =
        ["shape", "kind", "dim", "degree", "points", "continuity", "domain", "trim", "name"];
    text += &table(header, model.shapes().iter().enumerate().map(shape_row));
    if !notes.is_empty() {
        writeln!(text, "\n{}:", counted(notes.len(), "note"))?;
        deboor::io::summarize_notes(notes)
            .iter()
            .try_for_each(|note| writeln!(text, "  {note}"))?;
    }
    Ok(text)
}

fn census(model: &Model) -> String {
    let of_kind = |name: &str| {
        let shapes = || model.shapes().iter().filter(|shape| kind(shape) == name);
        match (shapes().count(), shapes().filter(|shape| loops(shape).0 > 0).count()) {
            (0, _) => None,
            (count, 0) => Some(counted(count, name)),
            (count, trimmed) => Some(format!("{} ({trimmed} trimmed)", counted(count, name))),
        }
    };
    let meshed = model.shapes().iter().filter(|shape| kind(shape) == "mesh").count();
    let meshed = (meshed > 0).then(|| format!("{} of triangles", counted(meshed, "face")));
    ["curve", "surface", "volume"]
        .into_iter()
        .filter_map(of_kind)
        .chain(meshed)
        .collect::<Vec<_>>()
        .join(", ")
}

/// A number to seven significant digits.
fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.6e}").parse().unwrap_or(value);
    format!("{:?}", rounded + 0.0).trim_end_matches(".0").to_owned()
}

fn table<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let rows: Vec<_> = [header.map(str::to_owned)].into_iter().chain(rows).collect();
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    // The last column is not padded, however long a name is.
    let widths: Vec<usize> = (0..header.len() - 1).map(width).chain([0]).collect();
    let line = |row: &[String; N]| {
        let cells: Vec<String> =
            row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
        format!("  {}\n", cells.join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}

fn solid_row(solid: &SolidInfo) -> [String; 7] {
    [
        solid.index.to_string(),
        solid.part.to_string(),
        solid.shapes.len().to_string(),
        solid.voids.to_string(),
        if solid.is_closed { "yes" } else { "no" }.to_owned(),
        if solid.is_sewn { "sewing" } else { "file" }.to_owned(),
        escape_terminal(solid.name.as_deref().unwrap_or("")).into_owned(),
    ]
}

fn shape_row((index, shape): (usize, &Shape)) -> [String; 9] {
    let per_axis = |cell: fn(&Knots) -> String| {
        shape.geometry.knots().iter().map(cell).collect::<Vec<_>>().join(" x ")
    };
    [
        index.to_string(),
        analytic(shape).map_or_else(
            || {
                format!(
                    "{}{}",
                    if shape.geometry.is_rational() { "rational " } else { "" },
                    kind(shape)
                )
            },
            str::to_owned,
        ),
        shape.geometry.dimension().to_string(),
        per_axis(|knots| knots.degree().to_string()),
        per_axis(|knots| knots.point_count().to_string()),
        per_axis(|knots| {
            continuity(knots).map_or("smooth".to_owned(), |order| format!("C{order}"))
        }),
        per_axis(|knots| format!("[{}]", knots.domain().map(short).join(", "))),
        match loops(shape) {
            (0, _) => "-".to_owned(),
            (count, _) => counted(count, "loop"),
        },
        escape_terminal(shape.name.as_deref().unwrap_or("")).into_owned(),
    ]
}
