//! Splines from points, from a few measures, and through other splines.

use deboor::glam::{DVec2, DVec3};
use deboor::{Curve, Spline, Surface, Volume};
use pyo3::prelude::*;

use crate::algebra::copies;
use crate::arguments::{Floats, by_coordinate, owned, per_axis, with_axes};
use crate::failure::{Failure, Result, guarded};
use crate::fit::{ends_of, rule_of};
use crate::splines::Splines;
use crate::threads::run;

/// The library's conic or primitive of that name, from its arguments in order.
#[pyfunction]
pub fn primitive(name: &str, numbers: Vec<f64>) -> Result<Splines> {
    let pair = |first: usize| DVec2::from_slice(&numbers[first..]);
    let vector = |first: usize| DVec3::from_slice(&numbers[first..]);
    guarded(|| {
        Ok(match name {
            "arc" => Curve::arc(pair(0), numbers[2], pair(3).into())?.into(),
            "circle" => Curve::circle(pair(0), numbers[2])?.into(),
            "ellipse" => Curve::ellipse(pair(0), pair(2))?.into(),
            "elliptic_arc" => Curve::elliptic_arc(pair(0), pair(2), pair(4).into())?.into(),
            "hyperbola" => Curve::hyperbola(pair(0), pair(2), pair(4).into())?.into(),
            "parabola" => Curve::parabola(pair(0), numbers[2], pair(3).into())?.into(),
            "cone" => Surface::cone(numbers[0], numbers[1], numbers[2])?.into(),
            "cylinder" => Surface::cylinder(numbers[0], numbers[1])?.into(),
            "plane" => Surface::plane(vector(0), vector(3), vector(6))?.into(),
            "sphere" => Surface::sphere(numbers[0])?.into(),
            "torus" => Surface::torus(numbers[0], numbers[1])?.into(),
            _ => return Err(Failure::internal(&format!("there is no primitive {name}"))),
        })
    })
}

/// The library's construction of that name, on points of any dimension.
#[pyfunction]
pub fn from_polygon(
    py: Python<'_>,
    name: String,
    degrees: Vec<usize>,
    sizes: Vec<usize>,
    dimension: usize,
    coordinates: Floats<'_>,
) -> Result<Splines> {
    let coordinates = owned(&coordinates)?;
    run(py, move |_| {
        if name == "open_uniform" {
            return with_axes!(sizes.len(), N => {
                let (degrees, sizes) = (per_axis::<_, N>(&degrees)?, per_axis::<_, N>(&sizes)?);
                let net = |net: &[f64]| Ok(Spline::<N>::open_uniform_net(degrees, sizes, net)?);
                Ok(by_coordinate(dimension, &coordinates, net)?.into())
            });
        }
        let curve = |points: &[f64]| {
            Ok(match name.as_str() {
                "bezier" => Curve::bezier(points)?,
                "catmull_rom" => Curve::catmull_rom(points)?,
                "composite_bezier" => Curve::composite_bezier(degrees[0], points)?,
                "periodic" => Curve::periodic(degrees[0], points)?,
                "uniform" => Curve::uniform(degrees[0], points)?,
                _ => return Err(Failure::internal(&format!("there is no construction {name}"))),
            })
        };
        Ok(by_coordinate(dimension, &coordinates, curve)?.into())
    })
}

#[pyfunction]
pub fn loft(
    py: Python<'_>,
    sections: Vec<PyRef<'_, Splines>>,
    axes: usize,
    degree: usize,
    ends: &str,
    rule: &str,
) -> Result<Splines> {
    let (ends, rule) = (ends_of(ends)?, rule_of(rule)?);
    if axes == 2 {
        let sections = copies(&sections)?;
        run(py, move |_| Ok(Surface::loft(&sections, degree, ends, rule)?.into()))
    } else {
        let sections = copies(&sections)?;
        run(py, move |_| Ok(Volume::loft(&sections, degree, ends, rule)?.into()))
    }
}
