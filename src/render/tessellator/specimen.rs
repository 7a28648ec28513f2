//! Shapes whose mesh the reference can judge, for each variant of the kernels.

use std::f64::consts::PI;

use glam::{DAffine3, DVec2, DVec3};

use super::kernels::Variant;
use crate::gpu::GpuError;
use crate::model::{Face, Instance, Loop, Model, Shape};
use crate::render::cells::{Cells, Limits, ModelCells};
use crate::render::space::Space;
use crate::{Curve, Knots, MAX_DEGREE, Surface};

/// The parameters that a close view looks at: on the edge between the surface's two patches.
pub const CLOSE_AT: DVec2 = DVec2::new(0.4, 0.3);
/// The center and the radius of the hole in a trimmed face, in its parameters, and of a curve in space.
pub const CIRCLE: (DVec2, f64) = (DVec2::new(0.7, 0.7), 0.2);

/// One surface over the unit square. A model has it whole and, with base triangles, also trimmed in a
/// mirrored instance, beside a curve. Its last instance is one too many for its slots.
pub struct Specimen {
    pub variant: Variant,
    pub degree: usize,
    /// Of degree 3, at which the reference is quick.
    pub surface: Surface,
    /// The transform of each instance, and its area in the parameter plane.
    pub instances: Vec<(DAffine3, f64)>,
    pub model: Model,
    pub parts: Vec<(Space, u32)>,
    pub cells: (Cells, Space),
}

impl Specimen {
    pub fn new(variant: Variant, limits: Limits) -> Result<Self, GpuError> {
        Self::try_new(variant, limits)
            .map_err(|error| GpuError::Device { message: error.to_string() })
    }

    fn try_new(variant: Variant, limits: Limits) -> Result<Self, Box<dyn std::error::Error>> {
        let degree = if variant.is_cubic { 3 } else { MAX_DEGREE };
        let (surface, mut model) = (surface(degree)?, Model::new());
        let mut instances = vec![(DAffine3::IDENTITY, 1.0)];
        let mut parts = vec![model.add_part(None, [surface.clone()])];
        if variant.has_triangles {
            let (circle, mut face) =
                (Curve::circle(CIRCLE.0, CIRCLE.1)?, Face::new(self::surface(3)?));
            face.holes.push(Loop::from_curves(std::slice::from_ref(&circle))?);
            parts.push(model.add_part(None, [Shape::from(face), circle.into()]));
            instances.push((
                DAffine3::from_scale(DVec3::new(1.0, 1.0, -1.0)),
                1.0 - PI * CIRCLE.1.powi(2),
            ));
        }
        for (&part, &(transform, _)) in
            parts.iter().zip(&instances).chain([(&parts[0], &instances[0])])
        {
            model.add_instance(Instance::new(part, transform))?;
        }
        let (cells, parts) = if variant.is_model {
            let (made, space) = ModelCells::new(&model, Space::near, 0, limits)?;
            ((made.cells, space), made.parts)
        } else {
            let (cells, _, space, _) = Cells::of_surfaces(vec![surface.clone()], limits)?;
            ((cells, space), Vec::new())
        };
        Ok(Self { variant, degree, surface: self::surface(3)?, instances, model, parts, cells })
    }
}

/// Two rational patches that bend and twist gently. A higher degree does not change their shape.
pub fn surface(degree: usize) -> Result<Surface, crate::SplineError> {
    let knots = [Knots::clamped(3, [0.0, 1.0], [CLOSE_AT.x])?, Knots::bezier(3)?];
    let place = |index: usize| {
        let sum: f64 = knots[0].values()[index / 4 + 1..][..3].iter().sum();
        DVec2::new(sum / 3.0, (index % 4) as f64 / 3.0)
    };
    let places: Vec<DVec2> = (0..4 * knots[0].point_count()).map(place).collect();
    let point = |at: &DVec2| at.extend(0.5 * at.x * at.x * at.x + 0.3 * at.y * (at.y - at.x));
    let points: Vec<DVec3> = places.iter().map(point).collect();
    let weights: Vec<f64> = places.iter().map(|at| 1.0 + 0.3 * at.x * at.y).collect();
    Surface::new(knots, &points)?.with_weights(weights)?.elevate_degree(0, degree - 3)
}
