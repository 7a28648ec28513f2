//! How near a kernel's answer must be to the reference's.

use std::ops::Range;

use super::specimen::Trial;
use crate::gpu::Precision;
use crate::gpu::variant::{Form, Variant};

/// Above this degree the manual's bounds are ten times as wide.
const HIGH_DEGREE: usize = 7;

/// Columns of a row that are judged together.
pub struct Columns {
    range: Range<usize>,
    /// The error allowed, relative to their largest value or to 1.
    tolerance: f64,
}

impl Columns {
    pub fn exact() -> Vec<Self> {
        vec![Self { range: 0..1, tolerance: 0.0 }]
    }

    pub fn of(Variant { subject, request }: Variant, trial: Trial) -> Vec<Self> {
        let is_f32 = subject.precision == Precision::F32 || request.form == Form::Vertex;
        let is_high = subject.class.degrees.iter().any(|&degree| degree > HIGH_DEGREE);
        let bounds = if is_f32 { [2e-6, 1e-4] } else { [1e-13, 1e-11] };
        let [point, slope] = bounds.map(|bound| if is_high { 10.0 * bound } else { bound });
        // Each further differentiation can double an error.
        let value = match request.quantities.orders.iter().sum::<usize>() {
            0 => point,
            order => slope * 2f64.powi(order as i32 - 1),
        };
        // A step into the span stands in for a limit, and the curvature of a tip has none.
        let direction = if trial == Trial::Pole { 10.0 * slope.max(1e-7) } else { slope };
        let bend = if trial == Trial::Pole { f64::INFINITY } else { 20.0 * slope };
        let [tangents, normal, curvature, end] =
            request.quantities.layout(subject.axes, subject.dimension);
        let is_principal = subject.axes == 1 && subject.dimension > 2;
        let columns = match request.form {
            Form::Vertex => vec![(0..3, point), (3..6, direction), (6..8, point)],
            Form::Numbers => vec![
                (0..tangents, value),
                (tangents..normal, direction),
                (normal..curvature, if is_principal { bend } else { direction }),
                (curvature..end, bend),
            ],
        };
        columns.into_iter().map(|(range, tolerance)| Self { range, tolerance }).collect()
    }
}

/// What the device found, unless it wrote outside its rows, and what the reference gives.
pub struct Comparison {
    pub found: Option<Vec<f64>>,
    pub expected: Vec<f64>,
    /// They cover a row, in order.
    pub columns: Vec<Columns>,
}

impl Comparison {
    pub fn first_difference(&self) -> Option<String> {
        let Some(found) = &self.found else {
            return Some("it wrote before its first row".to_owned());
        };
        let width = self.columns.last()?.range.end;
        self.columns.iter().find_map(|Columns { range, tolerance }| {
            let mut indices = (0..found.len()).filter(|index| range.contains(&(index % width)));
            let largest = indices.clone().fold(1.0, |size, i| self.expected[i].abs().max(size));
            let bound = tolerance * largest;
            // Very high derivatives overflow f32 on any device.
            let overflows = bound > f64::from(f32::MAX).sqrt();
            let agree = |a: f64, b: f64| (a - b).abs() <= bound || (a.is_nan() && b.is_nan());
            let index = indices.find(|&i| !overflows && !agree(found[i], self.expected[i]))?;
            let (column, found, expected) = (index % width, found[index], self.expected[index]);
            Some(format!("column {column} holds {found} where {expected} is right"))
        })
    }
}
