//! GoTools' lines, conics, planes and quadrics, as the splines with the same shape and domain.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DAffine3, DVec2, DVec3};

use crate::io::FileError;
use crate::io::error::{Result, malformed};
use crate::io::text::Rows;
use crate::{Curve, Surface};

/// Angles are printed to 15 digits, or sometimes only 6, so a whole turn comes out this far off.
const ANGLE_NOISE: f64 = 1e-5;

/// The fields of one object, each on its own row.
struct Fields<'a, 'b> {
    rows: &'a mut Rows<'b>,
    dimension: usize,
}

impl<'a, 'b> Fields<'a, 'b> {
    fn new(rows: &'a mut Rows<'b>) -> Result<Self> {
        match rows.take_numbers(1, "the dimension")?[0] {
            dimension @ (2.0 | 3.0) => Ok(Self { rows, dimension: dimension as usize }),
            dimension => malformed!("the dimension is {dimension}, and must be 2 or 3"),
        }
    }

    fn number(&mut self) -> Result<f64> {
        Ok(self.rows.take_numbers(1, "a size or a flag")?[0])
    }

    fn flag(&mut self) -> Result<bool> {
        Ok(self.number()? != 0.0)
    }

    fn vector(&mut self) -> Result<DVec3> {
        let values = self.rows.take_numbers(self.dimension, "a point or a direction")?;
        Ok(DVec3::new(values[0], values[1], values.get(2).copied().unwrap_or(0.0)))
    }

    fn range(&mut self) -> Result<[f64; 2]> {
        let values = self.rows.take_numbers(2, "a parameter range")?;
        Ok([values[0], values[1]])
    }

    fn angles(&mut self) -> Result<[f64; 2]> {
        let [start, end] = self.range()?.map(|angle| {
            let quarters = (angle / FRAC_PI_2).round() * FRAC_PI_2;
            if (angle - quarters).abs() < ANGLE_NOISE { quarters } else { angle }
        });
        Ok([start, end.min(start + TAU)])
    }

    /// The placement from a z axis and an x axis, which come next.
    fn frame(&mut self, origin: DVec3) -> Result<DAffine3> {
        let (z, x) = (self.vector()?, self.vector()?);
        let z = if self.dimension == 2 { DVec3::Z } else { z.normalize() };
        let x = x.reject_from_normalized(z).normalize();
        if !x.is_finite() {
            malformed!("its axes are parallel, or have no length");
        }
        Ok(DAffine3::from_cols(x, z.cross(x), z, origin))
    }

    fn placement(&mut self) -> Result<DAffine3> {
        self.vector().and_then(|origin| self.frame(origin))
    }

    fn require_bounds(&mut self) -> Result<()> {
        if self.flag()? { Ok(()) } else { Err(FileError::unsupported("it is unbounded")) }
    }
}

fn unknown(class: usize) -> FileError {
    let name = match class {
        110 => "a curve on a surface",
        150 => "a bounded curve",
        160 => "a parabola",
        170 => "a hyperbola",
        261 => "a surface of extrusion",
        291 => "a surface of revolution",
        293 => "an LR spline surface",
        400 => "a point cloud",
        410 => "a line cloud",
        _ => "an object",
    };
    FileError::unsupported(format!("{name} of class {class} is not read"))
}

pub fn curve(class: usize, rows: &mut Rows<'_>) -> Result<Curve> {
    let mut fields;
    let curve = match class {
        120 => {
            fields = Fields::new(rows)?;
            let (origin, direction) = (fields.vector()?, fields.vector()?);
            fields.require_bounds()?;
            let range = fields.range()?;
            let [start, end] = range.map(|t| origin + t * direction);
            Curve::line(start, end)?.reparametrize(0, range)?
        }
        130 | 140 => {
            fields = Fields::new(rows)?;
            let first = fields.number()?;
            let radii = DVec2::new(first, if class == 140 { fields.number()? } else { first });
            let placement = fields.placement()?;
            Curve::elliptic_arc(DVec2::ZERO, radii, fields.angles()?)?.transform(placement)?
        }
        _ => return Err(unknown(class)),
    };
    let curve = curve.with_dimension(fields.dimension)?;
    Ok(if fields.flag()? { curve.reverse(0)? } else { curve })
}

pub fn surface(class: usize, rows: &mut Rows<'_>) -> Result<Surface> {
    let read = match class {
        250 => plane,
        260 => cylinder,
        270 => sphere,
        290 => torus,
        292 => disc,
        _ => return Err(unknown(class)),
    };
    let mut fields = Fields::new(rows)?;
    let surface = read(&mut fields)?;
    Ok(if fields.flag()? { surface.swap_axes(0, 1)? } else { surface })
}

fn plane(fields: &mut Fields<'_, '_>) -> Result<Surface> {
    let placement = fields.placement()?;
    fields.require_bounds()?;
    let (u, v) = (fields.range()?, fields.range()?);
    let plane = Surface::plane(
        DVec3::new(u[0], v[0], 0.0),
        (u[1] - u[0]) * DVec3::X,
        (v[1] - v[0]) * DVec3::Y,
    )?;
    Ok(plane.reparametrize(0, u)?.reparametrize(1, v)?.transform(placement)?)
}

fn cylinder(fields: &mut Fields<'_, '_>) -> Result<Surface> {
    let (radius, placement) = (fields.number()?, fields.placement()?);
    fields.require_bounds()?;
    let (angles, heights) = (fields.angles()?, fields.range()?);
    let side = Curve::line([radius, heights[0]], [radius, heights[1]])?;
    turned(&side.reparametrize(0, heights)?, angles, placement)
}

fn sphere(fields: &mut Fields<'_, '_>) -> Result<Surface> {
    let (radius, placement, angles) = (fields.number()?, fields.placement()?, fields.angles()?);
    turned(&Curve::arc(DVec2::ZERO, radius, fields.angles()?)?, angles, placement)
}

fn torus(fields: &mut Fields<'_, '_>) -> Result<Surface> {
    let (major, minor, placement) = (fields.number()?, fields.number()?, fields.placement()?);
    let (_outer_part, angles) = (fields.flag()?, fields.angles()?);
    turned(&Curve::arc(major * DVec2::X, minor, fields.angles()?)?, angles, placement)
}

fn disc(fields: &mut Fields<'_, '_>) -> Result<Surface> {
    let (center, _radius) = (fields.vector()?, fields.number()?);
    let placement = fields.frame(center)?;
    fields.rows.take_numbers(5, "how the disc would be made a spline")?;
    let radii = fields.range()?;
    let spoke = Curve::line([radii[0], 0.0], [radii[1], 0.0])?.reparametrize(0, radii)?;
    Ok(turned(&spoke, fields.angles()?, placement)?.swap_axes(0, 1)?)
}

/// A profile of `(radius, z)` points turned about z, with the angle as the first parameter.
fn turned(profile: &Curve, angles: [f64; 2], placement: DAffine3) -> Result<Surface> {
    let upright = profile.map_points(3, |p, image| image.copy_from_slice(&[p[0], 0.0, p[1]]))?;
    Ok(upright.revolve(DVec3::ZERO, DVec3::Z, angles)?.swap_axes(0, 1)?.transform(placement)?)
}
