//! Parts whose faces are all whole, which need no base mesh: their cells are Bezier patches.

use glam::{DAffine3, DVec3};

use crate::model::{Geometry, Model, Part};
use crate::render::flags::{FLIPPED, SOLID, flag};
use crate::render::outline::outline;
use crate::render::patches::sewing::Sewing;
use crate::render::patches::{Sheet, orders_of};
use crate::render::space::Space;
use crate::tessellate::boundary;
use crate::{Batch, BatchError, Outside, SplineError, Surface, cpu};

/// About how many points of a part are looked at to frame it, and the most along one patch.
const OUTLINE_SAMPLES: usize = 20_000;
const MAX_SAMPLES_PER_PATCH: usize = 16;

/// A part's faces in its own space, sewn without a loose edge.
pub struct WholeFaces {
    pub sheets: Vec<Sheet>,
    pub sewing: Sewing,
    pub is_solid: bool,
    pub outline: Vec<DVec3>,
}

impl WholeFaces {
    /// There are none if a face is trimmed, cracks would show, or there are over `limit` patches.
    /// A volume shows the faces of its boundary.
    pub fn new(
        model: &Model,
        part: &Part,
        space: &Space,
        limit: usize,
    ) -> Result<Option<Self>, BatchError> {
        let Some(mut sheets) = sheets(model, part, space)? else { return Ok(None) };
        let surfaces: Vec<Surface> = sheets.iter().map(|sheet| sheet.surface.clone()).collect();
        let Some(sewing) =
            Sewing::new(&surfaces, limit).ok().filter(|sewing| sewing.loose_count == 0)
        else {
            return Ok(None);
        };
        let is_solid = sewing.is_solid(|index| sheets[index].flags == FLIPPED);
        sheets.iter_mut().for_each(|sheet| sheet.flags |= flag(SOLID, is_solid));
        Ok(Some(Self { outline: outline_of(&surfaces, &sewing)?, sheets, sewing, is_solid }))
    }

    pub fn point_count(&self) -> usize {
        let sizes =
            self.sheets.iter().map(|sheet| orders_of(&sheet.surface).iter().product::<usize>());
        sizes.zip(&self.sewing.cuts).map(|(size, cuts)| size * cuts.patch_count()).sum()
    }
}

fn sheets(model: &Model, part: &Part, space: &Space) -> Result<Option<Vec<Sheet>>, SplineError> {
    let mut sheets = Vec::new();
    for (shape, own) in (0..).zip(&model.shapes()[part.shapes.clone()]) {
        let faces = match &own.geometry {
            Geometry::Curve(_) => continue,
            Geometry::Triangles(_) => return Ok(None),
            Geometry::Face(face) if face.is_trimmed() => return Ok(None),
            geometry if lacks_area(geometry) => continue,
            Geometry::Face(face) => vec![(face.surface.with_dimension(3)?, face.reversed)],
            Geometry::Volume(volume) => boundary(volume)?,
        };
        for (surface, is_flipped) in faces {
            let surface = surface.transform(space.after(DAffine3::IDENTITY))?;
            sheets.push(Sheet { surface, shape, flags: flag(FLIPPED, is_flipped) });
        }
    }
    Ok(Some(sheets))
}

pub fn lacks_area(geometry: &Geometry) -> bool {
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
