//! The five sections of an IGES file, and the directory entry of each entity.

use super::parameters::{Delimiters, Parameters};
use crate::io::error::{Result, malformed};
use crate::io::note::Notes;
use crate::io::{FileError, Place};

/// The length in metres of each unit, by its flag, with the names that flag 3 may give it.
const UNITS: [(i64, &[&str], f64); 10] = [
    (1, &["IN", "INCH"], 0.0254),
    (2, &["MM"], 1e-3),
    (4, &["FT"], 0.3048),
    (5, &["MI"], 1609.344),
    (6, &["M"], 1.0),
    (7, &["KM"], 1e3),
    (8, &["MIL"], 2.54e-5),
    (9, &["UM"], 1e-6),
    (10, &["CM"], 1e-2),
    (11, &["UIN"], 2.54e-8),
];

/// For a file that states none: the coarser of the two that CAD kernels commonly work to.
const DEFAULT_RESOLUTION: f64 = 1e-6;

const LINE_WIDTH: usize = 80;
const DATA_WIDTH: usize = 72;
const FIELD_WIDTH: usize = 8;

/// A directory entry with its parameter data.
#[derive(Debug)]
pub struct Entity {
    /// The number by which others point to it.
    pub number: usize,
    pub kind: i32,
    pub form: i64,
    pub transform: i64,
    pub color: i64,
    pub label: String,
    /// Whether it says that it exists only as a part of another entity.
    pub is_dependent: bool,
    /// Whether it says that it belongs to a drawing, and not to the part.
    pub is_annotation: bool,
    /// Whether it says that it lies in some surface's parameter plane.
    pub is_parametric: bool,
    /// Its parameters, or what is wrong with its entry.
    data: std::result::Result<String, &'static str>,
    delimiters: Delimiters,
}

impl Entity {
    pub fn place(&self) -> Place {
        Place::Entity { number: self.number, kind: self.kind }
    }

    /// The length of its parameter data.
    pub fn size(&self) -> usize {
        self.data.as_ref().map_or(0, String::len)
    }

    pub fn index(&self) -> usize {
        self.number / 2
    }

    /// The parameters after the entity type.
    pub fn parameters(&self) -> Result<Parameters<'_>> {
        let data = self.data.as_ref().map_err(|fault| FileError::malformed(*fault))?;
        let mut parameters = Parameters::new(data, self.delimiters);
        match parameters.integer()? {
            kind if kind == i64::from(self.kind) => Ok(parameters.renumbered()),
            kind => malformed!("its parameters are those of an entity of type {kind}"),
        }
    }
}

#[derive(Debug)]
pub struct File {
    pub entities: Vec<Entity>,
    pub metres_per_unit: Option<f64>,
    /// The least distance that the file means to tell from none.
    pub resolution: f64,
}

impl File {
    pub fn parse(text: &str, notes: &mut Notes) -> Result<Self> {
        let (mut global, mut directory, mut data, mut is_complete) =
            (String::new(), Vec::new(), Vec::new(), false);
        for (number, line) in (1..).zip(records(text)).filter(|(_, line)| !line.trim().is_empty()) {
            match split_record(line) {
                Some((_, 'S')) => {}
                Some((columns, 'G')) => global.push_str(columns),
                Some((columns, 'D')) => directory.push(columns),
                Some((columns, 'P')) => data.push(columns),
                Some((_, 'T')) => is_complete = true,
                Some((_, 'C' | 'B')) if number == 1 => {
                    return Err(FileError::unsupported(
                        "compressed and binary IGES are not read; export it as plain text",
                    ));
                }
                _ if is_complete => break,
                // Nothing before the global section matters.
                _ if directory.is_empty() && global.is_empty() => {}
                _ if !data.is_empty() => {
                    notes.place = Some(Place::Line(number));
                    notes.skipped("this is not an IGES record");
                }
                _ => {
                    let message =
                        "this is not an IGES record, which has S, G, D, P or T in column 73";
                    return Err(FileError::malformed(message).at(Place::Line(number)));
                }
            }
        }
        notes.place = None;
        if global.is_empty() && directory.is_empty() {
            malformed!("it has no IGES records, which have S, G, D, P or T in column 73");
        } else if data.is_empty() && !is_complete {
            malformed!("the file is cut short: it ends before its parameter section");
        } else if !is_complete {
            notes.repaired("the file has no terminate section, and may be cut short");
        }
        let delimiters = Delimiters::declared_in(&global);
        let mut unclaimed = vec![true; data.len()];
        let entry = |(index, lines): (usize, &[&str; 2])| {
            read_entry(2 * index + 1, *lines, &data, &mut unclaimed, delimiters)
        };
        let entities = directory.as_chunks().0.iter().enumerate().map(entry).collect();
        if directory.len() % 2 == 1 {
            notes.skipped("the last entry of the directory lacks its second line");
        }
        let global = Parameters::new(&global, delimiters);
        let resolution = resolution(global.clone()).unwrap_or(DEFAULT_RESOLUTION);
        Ok(Self { entities, metres_per_unit: unit(global, notes), resolution })
    }

    pub fn get(&self, pointer: i64) -> Option<&Entity> {
        self.entities.get(usize::try_from(pointer).ok().filter(|number| number % 2 == 1)? / 2)
    }

    pub fn entity(&self, pointer: i64) -> Result<&Entity> {
        self.get(pointer).ok_or_else(|| {
            FileError::malformed(format!("it points to D{pointer}, where there is no entity"))
        })
    }
}

/// The lines of a file. One from a mainframe has no line ends, only its fixed width.
fn records(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| {
        let is_run_together = line.len() >= 4 * LINE_WIDTH && line.is_ascii();
        let width = if is_run_together { LINE_WIDTH } else { line.len().max(1) };
        (0..line.len().max(1))
            .step_by(width)
            .map(move |start| &line[start..line.len().min(start + width)])
    })
}

/// A record's data columns and its section letter. They are found from the right, since letters
/// outside ASCII take more bytes than columns, or more columns than they should.
fn split_record(line: &str) -> Option<(&str, char)> {
    let labeled = line.trim_end().trim_end_matches(|c: char| c.is_ascii_digit() || c == ' ');
    let section = labeled.chars().next_back()?;
    let columns = &labeled[..labeled.len() - section.len_utf8()];
    let is_numbered = labeled.len() < line.trim_end().len();
    let is_wide = columns.len() >= DATA_WIDTH - FIELD_WIDTH || matches!(section, 'S' | 'T');
    (is_numbered && is_wide).then_some((columns, section))
}

/// A parameter record's data, and the entity that it says it belongs to.
fn split_owner(record: &str) -> (&str, Option<usize>) {
    let (data, owner) =
        record.split_at(record.floor_char_boundary(record.len().saturating_sub(FIELD_WIDTH)));
    // Some writers let the data run one column into the owner's field.
    let spill = owner
        .find(|c: char| c != ' ' && !c.is_ascii_digit())
        .filter(|&at| at == 0 && owner.is_char_boundary(1))
        .map_or(0, |_| 1);
    (&record[..data.len() + spill], owner[spill..].trim().parse().ok())
}

fn read_entry(
    number: usize,
    lines: [&str; 2],
    data: &[&str],
    unclaimed: &mut [bool],
    delimiters: Delimiters,
) -> Entity {
    let text = |field: usize| {
        let start = FIELD_WIDTH * (field % 9);
        lines[field / 9].get(start..start + FIELD_WIDTH).unwrap_or("").trim_matches([' ', '\0'])
    };
    let integer = |field: usize| {
        if text(field).is_empty() { Some(0) } else { text(field).parse::<i64>().ok() }
    };
    let status =
        lines[0].get(8 * FIELD_WIDTH..).unwrap_or("").replace(' ', "0").parse::<i64>().unwrap_or(0);
    let [kind, first, transform, color, count, form] = [0, 1, 6, 11, 12, 13].map(integer);
    let records = match (kind, first, transform, form) {
        (Some(_), Some(first), Some(_), Some(_)) => {
            claim(number, first, count.unwrap_or(0), data, unclaimed)
        }
        _ => Err("its directory entry holds something other than numbers"),
    };
    let label: String = lines[1].chars().skip(7 * FIELD_WIDTH).take(FIELD_WIDTH).collect();
    Entity {
        number,
        kind: kind.map_or(-1, |kind| kind as i32),
        form: form.unwrap_or(0),
        transform: transform.unwrap_or(0),
        color: color.unwrap_or(0),
        label: label.trim_matches([' ', '\0']).to_owned(),
        is_dependent: status / 10_000 % 2 == 1,
        is_annotation: status / 100 % 100 == 1,
        is_parametric: status / 100 % 100 == 5,
        data: records,
        delimiters,
    }
}

/// The parameter data of an entity: the records that name it, or else as many as it says it has.
/// No record goes to two entities, which keeps reading linear.
fn claim(
    number: usize,
    first: i64,
    count: i64,
    data: &[&str],
    unclaimed: &mut [bool],
) -> std::result::Result<String, &'static str> {
    let first = usize::try_from(first - 1).ok().filter(|&first| first < data.len());
    let first = first.ok_or("its parameters lie beyond the end of the file")?;
    let is_named = split_owner(data[first]).1 == Some(number);
    let mut text = String::new();
    for (index, record) in data.iter().enumerate().skip(first) {
        let (columns, owner) = split_owner(record);
        let belongs =
            if is_named { owner == Some(number) } else { ((index - first) as i64) < count };
        if !belongs || !std::mem::take(&mut unclaimed[index]) {
            break;
        }
        text.push_str(columns);
    }
    if text.is_empty() { Err("its parameters belong to another entity") } else { Ok(text) }
}

/// The 19th parameter of the global section.
fn resolution(mut global: Parameters<'_>) -> Option<f64> {
    global.skip(18).and_then(|()| global.number()).ok().filter(|&distance| distance > 0.0)
}

/// The unit from the global section: its 13th to 15th parameters are scale, flag and name.
fn unit(mut global: Parameters<'_>, notes: &mut Notes) -> Option<f64> {
    let mut read = || {
        global.skip(12).ok()?;
        let scale = global.number().ok().filter(|&scale| scale > 0.0).unwrap_or(1.0);
        let (flag, name) =
            (global.integer().ok()?, global.word().unwrap_or_default().trim().to_ascii_uppercase());
        let by_name = || UNITS.iter().find(|unit| unit.1.contains(&name.as_str()));
        // With neither, the standard says inches.
        let default = (flag == 0 && name.is_empty()).then_some(&UNITS[0]);
        Some(UNITS.iter().find(|unit| unit.0 == flag).or_else(by_name).or(default)?.2 / scale)
    };
    read().or_else(|| {
        notes.skipped("the global section names no known unit");
        None
    })
}
