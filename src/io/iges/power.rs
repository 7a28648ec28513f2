//! Piecewise cubics given by their polynomial coefficients: curves (112) and surfaces (114).

use std::iter::repeat_n;

use glam::DVec3;

use super::parameters::Parameters;
use crate::io::error::{Result, malformed};
use crate::{Curve, Knots, Surface};

/// The coefficients of a patch, which also follow each row of patches as padding.
const PATCH_COEFFICIENTS: usize = 48;

/// The Bezier points of `a + b s + c s² + d s³` for `s` from 0 to `length`.
fn to_bezier([a, b, c, d]: [DVec3; 4], length: f64) -> [DVec3; 4] {
    let (b, c, d) = (b * length, c * length.powi(2), d * length.powi(3));
    [a, a + b / 3.0, a + (2.0 * b + c) / 3.0, a + b + c + d]
}

/// Cubic pieces that share their end points.
fn knots(breaks: &[f64]) -> Result<Knots> {
    let [first, .., last] = *breaks else { malformed!("it has no segment") };
    let joints = breaks.iter().flat_map(|&joint| repeat_n(joint, 3));
    Ok(Knots::new(3, [first].into_iter().chain(joints).chain([last]).collect::<Vec<_>>())?)
}

/// Coefficient `index` of x, y and z, which the file lists one after the other.
fn coefficient(values: &[f64], index: usize) -> DVec3 {
    DVec3::from_array([0, 1, 2].map(|coordinate| values[coordinate * values.len() / 3 + index]))
}

pub fn curve(parameters: &mut Parameters<'_>) -> Result<Curve> {
    parameters.skip(3)?;
    let segments = parameters.count()?;
    let (breaks, mut points) = (parameters.numbers(segments + 1)?, Vec::new());
    for span in breaks.windows(2) {
        let values = parameters.numbers(12)?;
        points.pop();
        points.extend(to_bezier(
            [0, 1, 2, 3].map(|power| coefficient(&values, power)),
            span[1] - span[0],
        ));
    }
    Ok(Curve::new(knots(&breaks)?, &points)?)
}

pub fn surface(parameters: &mut Parameters<'_>) -> Result<Surface> {
    parameters.skip(2)?;
    let (rows, columns) = (parameters.count()?, parameters.count()?);
    let (us, vs) = (parameters.numbers(rows + 1)?, parameters.numbers(columns + 1)?);
    let knots = [knots(&us)?, knots(&vs)?];
    let mut net: Vec<Vec<DVec3>> = Vec::new();
    for (row, u) in us.windows(2).enumerate() {
        parameters.skip(if row > 0 { PATCH_COEFFICIENTS } else { 0 })?;
        let mut lines = [const { Vec::new() }; 4];
        for v in vs.windows(2) {
            let values = parameters.numbers(PATCH_COEFFICIENTS)?;
            let along_u = [0, 4, 8, 12].map(|first| {
                to_bezier([0, 1, 2, 3].map(|i| coefficient(&values, first + i)), u[1] - u[0])
            });
            for (i, line) in lines.iter_mut().enumerate() {
                line.pop();
                line.extend(to_bezier(along_u.map(|points| points[i]), v[1] - v[0]));
            }
        }
        net.pop();
        net.extend(lines);
    }
    Ok(Surface::new(knots, &net.concat())?)
}
