//! Deciding how each shape of a model is drawn.

use std::ops::Range;

use glam::DVec3;

use super::outline::{outline, placed};
use super::space::Space;
use crate::gpu::Context;
use crate::model::{Face, Geometry, Instance, Model, Shape};
use crate::render::patches::sewing::Sewing;
use crate::render::patches::{Patches, Sheet, orders_of};
use crate::render::tessellator::{patch_limit, point_limit};
use crate::render::vertex::packed;
use crate::tessellate::{Note, Problem, boundary};
use crate::{Batch, BatchError, Outside, SplineError, Surface, cpu};

/// Each instance has patches of its own. Past this many, they share a mesh instead.
const MAX_REPEATED_PATCHES: usize = 200_000;
/// About how many points of a part are looked at to frame it, and the most along one patch.
const OUTLINE_SAMPLES: usize = 20_000;
const MAX_SAMPLES_PER_PATCH: usize = 16;

/// Some shapes of a model, in the same parts and instances.
#[derive(Debug, Default)]
pub struct Selection {
    pub model: Model,
    /// The index of each in the whole model.
    pub shapes: Vec<usize>,
}

impl Selection {
    fn add(&mut self, shapes: Vec<(usize, Shape)>, instances: &[&Instance]) {
        if shapes.is_empty() {
            return;
        }
        self.shapes.extend(shapes.iter().map(|(index, _)| index));
        let part = self.model.add_part(None, shapes.into_iter().map(|(_, shape)| shape));
        for &instance in instances {
            let added = self.model.add_instance(Instance {
                part,
                assembly: None,
                overrides: Vec::new(),
                ..instance.clone()
            });
            added.expect("the instance was accepted once before");
        }
    }
}

#[derive(Default)]
pub struct Sorted {
    /// The parts that the GPU meshes for each frame, in the scene's coordinates.
    pub patches: Patches,
    pub outline: Vec<DVec3>,
    /// The faces of the other parts, which only the CPU's mesher can close.
    pub faces: Selection,
    pub curves: Selection,
    pub notes: Vec<Note>,
}

impl Sorted {
    pub fn new(context: &Context, model: &Model, space: &Space) -> Result<Self, BatchError> {
        let mut instances = vec![Vec::new(); model.parts().len()];
        model.instances().iter().for_each(|instance| instances[instance.part].push(instance));
        let mut sorted = Self::default();
        for (part, instances) in model.parts().iter().zip(&instances) {
            if instances.is_empty() {
                continue;
            }
            let [curves, faces] = sorted.curves_and_faces(model, part.shapes.clone())?;
            sorted.curves.add(curves, instances);
            if !sorted.add_patches(context, &faces, instances, space)? {
                sorted.faces.add(faces, instances);
            }
        }
        Ok(sorted)
    }

    /// In three dimensions, and with each volume as the faces of its boundary.
    fn curves_and_faces(
        &mut self,
        model: &Model,
        shapes: Range<usize>,
    ) -> Result<[Vec<(usize, Shape)>; 2], SplineError> {
        let (mut curves, mut faces) = (Vec::new(), Vec::new());
        for index in shapes {
            let whole @ Shape { geometry, name, .. } = &model.shapes()[index];
            let shape = |geometry| (index, Shape { geometry, name: name.clone(), ..*whole });
            let mut note =
                |problem| self.notes.push(Note { shape: index, name: name.clone(), problem });
            if geometry.dimension() > 3 {
                note(Problem::ExtraCoordinates);
            }
            match geometry {
                Geometry::Curve(curve) => {
                    curves.push(shape(Geometry::Curve(curve.with_dimension(3)?)))
                }
                _ if lacks_area(geometry) => {
                    note(Problem::NoArea);
                }
                Geometry::Face(face) => {
                    let surface = face.surface.with_dimension(3)?;
                    faces.push(shape(Geometry::Face(Face { surface, ..face.clone() })));
                }
                Geometry::Triangles(_) => faces.push(shape(geometry.clone())),
                Geometry::Volume(volume) => {
                    let side = |(surface, reversed)| Face { reversed, ..Face::new(surface) };
                    faces.extend(
                        boundary(volume)?.into_iter().map(side).map(Geometry::Face).map(shape),
                    );
                }
            }
        }
        Ok([curves, faces])
    }

    /// Takes the faces of a part, unless they are trimmed, too many, or would show cracks.
    fn add_patches(
        &mut self,
        context: &Context,
        shapes: &[(usize, Shape)],
        instances: &[&Instance],
        space: &Space,
    ) -> Result<bool, BatchError> {
        let faces = shapes.iter().map(|(_, shape)| match &shape.geometry {
            Geometry::Face(face) if !face.is_trimmed() => Some((face, shape.color)),
            _ => None,
        });
        let Some(faces) = faces.collect::<Option<Vec<_>>>() else { return Ok(false) };
        let surfaces: Vec<Surface> = faces.iter().map(|(face, _)| face.surface.clone()).collect();
        let Some(sewing) = self.sewing_that_fits(context, &surfaces, instances.len()) else {
            return Ok(false);
        };
        let places = instances.iter().map(|instance| space.after(instance.transform));
        self.outline.extend(placed(&outline_of(&surfaces, &sewing)?, places));
        for instance in instances {
            let transform = space.after(instance.transform);
            let is_mirrored = instance.transform.matrix3.determinant() < 0.0;
            let sheet = |&(face, color): &(&Face, Option<_>)| {
                let (color, is_flipped) =
                    (packed(color.or(instance.color)), face.reversed != is_mirrored);
                Ok(Sheet { surface: face.surface.transform(transform)?, color, is_flipped })
            };
            self.patches
                .add(faces.iter().map(sheet).collect::<Result<Vec<_>, SplineError>>()?, &sewing);
        }
        Ok(true)
    }

    fn sewing_that_fits(
        &self,
        context: &Context,
        surfaces: &[Surface],
        copies: usize,
    ) -> Option<Sewing> {
        let most =
            patch_limit(context).min(if copies > 1 { MAX_REPEATED_PATCHES } else { usize::MAX });
        let sewing =
            Sewing::new(surfaces, most.saturating_sub(self.patches.count()) / copies).ok()?;
        let sizes = surfaces.iter().map(|surface| orders_of(surface).iter().product::<usize>());
        let points: usize =
            sizes.zip(&sewing.cuts).map(|(size, cuts)| size * cuts.patch_count()).sum();
        let fits =
            points.saturating_mul(copies) <= point_limit(context) - self.patches.point_count();
        (fits && sewing.loose_count == 0).then_some(sewing)
    }
}

fn lacks_area(geometry: &Geometry) -> bool {
    let [low, high] = geometry.bounds();
    geometry.knots().iter().any(|knots| knots.degree() == 0)
        || low.cmplt(high).bitmask().count_ones() < 2
}

fn outline_of(surfaces: &[Surface], sewing: &Sewing) -> Result<Vec<DVec3>, BatchError> {
    let steps =
        (OUTLINE_SAMPLES / sewing.links.len().max(1)).isqrt().clamp(1, MAX_SAMPLES_PER_PATCH);
    let mut samples = Vec::new();
    for (surface, cuts) in surfaces.iter().zip(&sewing.cuts) {
        let [us, vs] = [0, 1].map(|axis| {
            let intervals = (0..cuts.sizes()[axis]).map(|cell| cuts.interval(axis, cell));
            let inner = intervals.flat_map(|[start, end]| {
                (0..steps).map(move |step| start + (end - start) * step as f64 / steps as f64)
            });
            inner.chain([surface.domain()[axis][1]]).collect::<Vec<_>>()
        });
        let first = samples.len();
        samples.resize(first + us.len() * vs.len(), DVec3::ZERO);
        let batch = Batch::grid_at([&us, &vs]).outside(Outside::Clamp);
        cpu::evaluate(surface, &batch, &mut samples[first..])?;
    }
    Ok(outline(samples))
}
