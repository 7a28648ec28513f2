//! Lays entities out as an IGES file.

use deboor::glam::DVec3;
use deboor::model::Model;

pub const GLOBAL: &str = ",,4Htest,8Htest.igs,6Hdeboor,1H1,32,38,6,308,15,4Htest,1.,2,2HMM,1,0.1,15H20250101.000000,1E-7,100.,,,11,0;";

#[derive(Clone, Default)]
pub struct Entry {
    pub data: String,
    pub form: usize,
    pub transform: usize,
    pub color: isize,
    pub label: &'static str,
    pub status: usize,
}

#[derive(Clone)]
pub struct Iges {
    pub global: String,
    pub entries: Vec<Entry>,
}

/// Values with commas between them.
pub fn list<T: ToString>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(",")
}

impl Iges {
    pub fn new() -> Self {
        Self { global: GLOBAL.to_owned(), entries: Vec::new() }
    }

    /// Adds an entity from its parameters, type first, and returns its number.
    pub fn add(&mut self, data: impl Into<String>) -> usize {
        self.add_form(0, data)
    }

    pub fn add_form(&mut self, form: usize, data: impl Into<String>) -> usize {
        self.entries.push(Entry { data: data.into() + ";", form, ..Entry::default() });
        2 * self.entries.len() - 1
    }

    pub fn entry(&mut self, number: usize) -> &mut Entry {
        &mut self.entries[number / 2]
    }

    pub fn line(&mut self, from: [f64; 3], to: [f64; 3]) -> usize {
        self.add(format!("110,{},{}", list(from), list(to)))
    }

    pub fn composite(&mut self, curves: &[usize]) -> usize {
        self.add(format!("102,{},{}", curves.len(), list(curves)))
    }

    /// A closed chain of lines at z = 0.
    pub fn polygon(&mut self, corners: &[[f64; 2]]) -> usize {
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        let lines: Vec<usize> =
            sides.map(|(a, b)| self.line([a[0], a[1], 0.0], [b[0], b[1], 0.0])).collect();
        self.composite(&lines)
    }

    pub fn rectangle(&mut self, [x0, x1]: [f64; 2], [y0, y1]: [f64; 2]) -> usize {
        self.polygon(&[[x0, y0], [x1, y0], [x1, y1], [x0, y1]])
    }

    pub fn matrix(&mut self, columns: [DVec3; 4]) -> usize {
        self.add(format!("124,{}", list((0..3).flat_map(|row| columns.map(|column| column[row])))))
    }

    /// The arc about `center` from `center + x` towards `center + y`, through an angle in degrees.
    pub fn arc(&mut self, center: [f64; 3], x: [f64; 3], y: [f64; 3], degrees: f64) -> usize {
        let (radius, [x, y]) =
            (DVec3::from(x).length(), [x, y].map(|axis| DVec3::from(axis).normalize()));
        let (matrix, (sin, cos)) =
            (self.matrix([x, y, x.cross(y), center.into()]), degrees.to_radians().sin_cos());
        let arc = self.add(format!("100,0,0,0,{radius},0,{},{}", radius * cos, radius * sin));
        self.entry(arc).transform = matrix;
        arc
    }

    /// A whole circle about the z axis that starts at an angle in degrees.
    pub fn ring(&mut self, radius: f64, z: f64, start: f64, is_anticlockwise: bool) -> usize {
        let ((sin, cos), turn) =
            (start.to_radians().sin_cos(), if is_anticlockwise { 1.0 } else { -1.0 });
        self.arc(
            [0.0, 0.0, z],
            [radius * cos, radius * sin, 0.0],
            [-turn * sin, turn * cos, 0.0],
            360.0,
        )
    }

    /// The NURBS sheet `(2u, 3v, 0)` on the unit square.
    pub fn sheet(&mut self) -> usize {
        self.add("128,1,1,1,1,0,0,1,0,0,0,0,1,1,0,0,1,1,1,1,1,1,0,0,0,2,0,0,0,3,0,2,3,0,0,1,0,1")
    }

    /// A surface of types 190 to 198 about the z axis, with its sizes.
    pub fn analytic(&mut self, kind: usize, sizes: &[f64]) -> usize {
        let (origin, z, x) =
            (self.add("116,0,0,0,0"), self.add("123,0,0,1"), self.add("123,1,0,0"));
        let middle = match kind {
            190 => z.to_string(),
            196 => format!("{},{z}", sizes[0]),
            _ => format!("{z},{}", list(sizes)),
        };
        self.add_form(1, format!("{kind},{origin},{middle},{x}"))
    }

    /// A trimmed surface. Each border is a parameter curve and a curve in space, or 0 for none.
    pub fn trimmed(
        &mut self,
        surface: usize,
        outer: Option<[usize; 2]>,
        holes: &[[usize; 2]],
    ) -> usize {
        let mut border =
            |[flat, space]: [usize; 2]| self.add(format!("142,0,{surface},{flat},{space},0"));
        let borders: Vec<usize> = [outer.map_or(0, &mut border)]
            .into_iter()
            .chain(holes.iter().copied().map(border))
            .collect();
        self.add(format!(
            "144,{surface},{},{},{}",
            u8::from(outer.is_some()),
            holes.len(),
            list(borders)
        ))
    }

    pub fn text(&self) -> String {
        let (mut directory, mut data) = (Vec::new(), Vec::new());
        for (number, entry) in (1..).step_by(2).zip(&self.entries) {
            let Entry { form, transform, color, label, status, .. } = entry;
            let (kind, first, lines) = (
                entry.data.split(|c: char| !c.is_ascii_digit()).next().unwrap(),
                data.len() + 1,
                wrapped(&entry.data, 64),
            );
            directory.push(format!("{kind:>8}{first:8}{:32}{transform:8}{:8}{status:08}", "", ""));
            directory.push(format!(
                "{kind:>8}{:8}{color:8}{:8}{form:8}{:16}{label:>8}",
                "",
                lines.len(),
                ""
            ));
            data.extend(lines.iter().map(|line| format!("{line:64}{number:8}")));
        }
        let sections = [
            ('S', vec![String::new()]),
            ('G', wrapped(&self.global, 72)),
            ('D', directory),
            ('P', data),
        ];
        let counts: String =
            sections.iter().map(|(letter, lines)| format!("{letter}{:7}", lines.len())).collect();
        let records =
            sections.into_iter().chain([('T', vec![counts])]).flat_map(|(letter, lines)| {
                (1..).zip(lines).map(move |(number, line)| format!("{line:72}{letter}{number:7}\n"))
            });
        records.collect()
    }

    #[track_caller]
    pub fn read(&self) -> Model {
        crate::read(self.text())
    }
}

/// Lines filled to the last column, so that numbers and strings are broken across them.
fn wrapped(text: &str, width: usize) -> Vec<String> {
    text.chars().collect::<Vec<_>>().chunks(width).map(String::from_iter).collect()
}
