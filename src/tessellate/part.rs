//! Taking the shapes of one part through the stages.

use std::borrow::Cow;

use glam::{DVec2, DVec3};

use super::batches::Batches;
use super::brep::{self, Brep, Components, Gaps};
use super::density::Density;
use super::error::{Problem, TessellateError};
use super::interior::FaceMesh;
use super::options::{Limits, Options};
use super::orient::{Filled, Orientation};
use super::polyline::{Pieces, Polyline};
use super::source;
use super::structure::{Structure, holes};
use super::survey::{Findings, Sheet};
use crate::heal::clip_to_domain;
use crate::model::{Face, Geometry, Model, Part, Triangles};
use crate::monitor::Monitor;
use crate::prepare::grid_mesh::FAR;
use crate::sort::Arrange;
use crate::spatial::Extremes;
use crate::{BatchError, SplineError, Surface, parallel, unbroken};
use TessellateError::TooFine;

/// The finest tolerance, as a fraction of the largest f32 coordinate: 32 times the rounding, and
/// what the GPU's arithmetic is held to.
const FINEST_F32: f64 = 2e-6;
/// The share of that which rounding takes from every tolerance.
const ROUNDING: f64 = 0.1;
/// The finest tolerance as a fraction of the largest f64 coordinate, which planning computes with.
const FINEST_F64: f64 = 1e-13;
/// A model with more shapes than this defers what sheets it can. The surveys of this many patches
/// take about 65 MB.
const MAX_UNDEFERRED: usize = 4096;
/// A part that is small in its model gets a base mesh to this fraction of its own size, so that the
/// surface over each triangle stays simple.
const COARSEST_BASE: f64 = 1.0 / 32.0;
/// A base mesh is sewn across this share of its tolerance, since it will be seen from close by.
const BASE_GAP: f64 = 0.05;
/// Shapes are looked over this many at a time.
const CHUNK: usize = 4096;
const COEDGES_PER_TASK: usize = 256;

/// A part whose shapes have been looked over.
pub struct Surveyed<'a> {
    part: &'a Part,
    sheets: Vec<Sheet<'a>>,
    brep: Brep,
    curves: Vec<(usize, Pieces)>,
    given: Vec<GivenFace<'a>>,
    problems: Vec<(usize, Problem)>,
    extremes_of_sheets: Extremes,
    /// The integrals over each sheet of 1 and of the curvature along both axes.
    pub areas_and_curvatures: Vec<DVec2>,
}

/// What looking over one shape finds.
#[allow(clippy::large_enum_variant, reason = "nearly every shape is a sheet")]
enum Found<'a> {
    Sheet(Sheet<'a>, Findings),
    Curve(Pieces),
    Triangles(&'a Triangles),
    Problem(Problem),
}

/// A part whose steps have been chosen, so that its size can be told.
pub struct Measured<'a> {
    part: Surveyed<'a>,
    limits: Limits,
    gaps: Gaps,
    origin: DVec3,
    densities: Vec<Option<Box<Density>>>,
}

/// One sheet of a [`Planned`] part.
#[derive(Debug)]
pub struct PlannedFace<'a> {
    pub shape: usize,
    pub solid: Option<usize>,
    pub surface: Cow<'a, Surface>,
    pub mesh: FaceMesh,
    /// Whether the front is opposite to `du x dv`.
    pub is_flipped: bool,
}

/// A face that the model gives as triangles.
#[derive(Debug)]
pub struct GivenFace<'a> {
    pub shape: usize,
    /// The shell of the part's own topology that it is in, and the solid of that.
    pub shell: Option<usize>,
    pub solid: Option<usize>,
    pub triangles: &'a Triangles,
}

/// A part that lacks only its vertices. Faces and polylines are in the order of their shapes.
#[derive(Debug)]
pub struct Planned<'a> {
    pub origin: DVec3,
    pub faces: Vec<PlannedFace<'a>>,
    pub given: Vec<GivenFace<'a>>,
    pub structure: Structure,
    pub polylines: Vec<(usize, Polyline)>,
    pub problems: Vec<(usize, Problem)>,
}

impl Planned<'_> {
    pub fn triangle_count(&self) -> usize {
        let given = self.given.iter().map(|face| face.triangles.corners().len());
        self.faces.iter().map(|face| face.mesh.triangles.len()).chain(given).sum()
    }
}

/// Enough for nearly any shape, with a few more for corners and seams. Room that is never used costs
/// no memory, whereas a list that grows leaves its copies behind.
fn room_for_coedges(geometry: &Geometry) -> usize {
    let Geometry::Face(face) = geometry else { return 0 };
    4 + face.loops().map(|border| border.edges().len()).sum::<usize>()
}

fn look_over<'a>(
    shape: usize,
    geometry: &'a Geometry,
    may_defer: bool,
) -> Result<Vec<Found<'a>>, SplineError> {
    let mut found = Vec::with_capacity(1);
    let mut add =
        |surface: Cow<'a, Surface>, face: Option<Cow<'a, Face>>, is_reversed| match Sheet::new(
            shape,
            surface,
            face,
            is_reversed,
            may_defer,
        ) {
            Ok((sheet, findings)) => found.push(Found::Sheet(sheet, findings)),
            // Sides of a volume often collapse to its axis, and nothing is lost.
            Err(Problem::NoArea) => {}
            Err(problem) => found.push(Found::Problem(problem)),
        };
    match geometry {
        Geometry::Curve(curve) => found.push(Found::Curve(Pieces::new(curve))),
        Geometry::Triangles(triangles) => found.push(Found::Triangles(triangles)),
        Geometry::Face(face) => {
            let surface = source::in_space(Cow::Borrowed(&face.surface))?;
            if !face.is_trimmed() {
                unbroken(surface)?.into_iter().for_each(|piece| add(piece, None, face.reversed));
            } else if let Ok(Some(pieces)) = clip_to_domain(face) {
                pieces
                    .into_iter()
                    .for_each(|piece| add(surface.clone(), Some(Cow::Owned(piece)), face.reversed));
            } else {
                add(surface, Some(Cow::Borrowed(face)), face.reversed);
            }
            if matches!(found[..], [Found::Sheet(..), ..]) && source::is_mostly_outside(face) {
                found.push(Found::Problem(Problem::AreaLost));
            }
        }
        Geometry::Volume(volume) => {
            for (side, is_inward) in source::boundary(volume)? {
                let pieces = unbroken(Cow::Owned(side))?;
                pieces.into_iter().for_each(|piece| add(piece, None, is_inward));
            }
        }
    }
    if found.is_empty() {
        found.push(Found::Problem(Problem::NoArea));
    }
    if geometry.dimension() > 3 {
        found.insert(0, Found::Problem(Problem::ExtraCoordinates));
    }
    Ok(found)
}

impl<'a> Surveyed<'a> {
    /// A part that is not placed is taken as empty.
    pub fn new(
        model: &'a Model,
        part: &'a Part,
        is_placed: bool,
        monitor: &Monitor,
    ) -> Result<Self, TessellateError> {
        let mut surveyed = Self {
            part,
            sheets: Vec::new(),
            brep: Brep::default(),
            curves: Vec::new(),
            given: Vec::new(),
            problems: Vec::new(),
            extremes_of_sheets: Extremes::EMPTY,
            areas_and_curvatures: Vec::new(),
        };
        let mut shells = vec![None; part.shapes.len()];
        for (index, shell) in part.topology().shells.iter().enumerate() {
            shell.faces.iter().for_each(|&face| shells[face] = Some(index));
        }
        let may_defer = model.shapes().len() > MAX_UNDEFERRED;
        let wanted = if is_placed { part.shapes.clone() } else { 0..0 };
        let shapes = model.shapes()[wanted.clone()].iter();
        surveyed.brep.reserve(shapes.map(|shape| room_for_coedges(&shape.geometry)).sum());
        surveyed.sheets.reserve(wanted.len());
        for first in wanted.clone().step_by(CHUNK) {
            let shapes = first..wanted.end.min(first + CHUNK);
            let look = |shape: usize| -> Result<_, TessellateError> {
                monitor.advance(1)?;
                Ok(look_over(shape, &model.shapes()[shape].geometry, may_defer)?)
            };
            let found = parallel::map(shapes.clone(), 1, look);
            for (shape, found) in shapes.zip(found) {
                let shell = shells[shape - part.shapes.start];
                found?.into_iter().for_each(|found| surveyed.add(shape, shell, found));
            }
        }
        Ok(surveyed)
    }

    fn add(&mut self, shape: usize, shell: Option<usize>, found: Found<'a>) {
        match found {
            Found::Curve(pieces) => self.curves.push((shape, pieces)),
            Found::Triangles(triangles) => {
                triangles.iter().flatten().for_each(|point| self.extremes_of_sheets.add(point));
                self.given.push(GivenFace { shape, shell, solid: None, triangles });
            }
            Found::Problem(problem) => self.problems.push((shape, problem)),
            Found::Sheet(sheet, Findings { loops, extremes, area_and_curvature }) => {
                self.brep.add_sheet(loops, sheet.is_trimmed, shell);
                self.sheets.push(sheet);
                extremes.points().for_each(|point| self.extremes_of_sheets.add(point));
                self.areas_and_curvatures.push(area_and_curvature);
            }
        }
    }

    pub fn extremes(&self) -> Extremes {
        let curves = self.curves.iter().flat_map(|(_, pieces)| pieces.extremes.points());
        curves.chain(self.extremes_of_sheets.points()).collect()
    }

    /// Chooses steps for a `share` of the tolerance, in a part that its instances magnify by at
    /// most `scale`.
    pub fn measure(
        self,
        options: &Options,
        tolerance: f64,
        share: f64,
        scale: f64,
    ) -> Result<Measured<'a>, TessellateError> {
        let (bounds, own) = (self.extremes_of_sheets.bounds(), tolerance / scale);
        let with_curves = self.extremes().bounds();
        let (center, size) = (bounds.center(), bounds.size().max_element());
        if size > f64::from(f32::MAX) / FAR {
            return Err(BatchError::BeyondF32 { value: size }.into());
        }
        let is_far = center.abs().max_element() > FAR * size
            || ROUNDING * own < FINEST_F32 * bounds.reach(DVec3::ZERO);
        let origin = if is_far { center } else { DVec3::ZERO };
        let smallest = if self.sheets.is_empty() { 0.0 } else { f64::from(f32::MIN_POSITIVE) };
        let finest = (FINEST_F32 * bounds.reach(origin))
            .max(FINEST_F64 * with_curves.reach(DVec3::ZERO))
            .max(smallest);
        if own < finest {
            return Err(TooFine { tolerance, finest: finest * scale });
        }
        let (usual_gap, own) = match options.is_base && size > 0.0 {
            true => (BASE_GAP * own, own.min(COARSEST_BASE * bounds.diagonal()).max(finest)),
            false => (own, own),
        };
        let gaps = Gaps::new(options.gap.map(|gap| gap / scale), usual_gap, size);
        let limits = Limits {
            // Beyond the part's own size a tolerance asks nothing, and its square might overflow.
            tolerance: ((own * share).max(finest) - ROUNDING * finest)
                .min(1e6 * with_curves.diagonal().max(1e-100)),
            promised: own,
            angle: options.angle,
            is_gap_chosen: options.gap.is_some(),
            is_base: options.is_base,
        };
        let density =
            |sheet: &Sheet<'_>| Some(Box::new(Density::new(sheet.survey.as_ref()?, &limits)));
        let densities = parallel::map(&self.sheets, 1, density);
        Ok(Measured { part: self, limits, gaps, origin, densities })
    }
}

impl<'a> Measured<'a> {
    /// About how many triangles and segments the part will have. One deferred shape in every
    /// `stride` stands for them all.
    pub fn estimate(&self, stride: usize) -> f64 {
        let trims = parallel::map(self.part.brep.coedges.chunks(COEDGES_PER_TASK), 1, |coedges| {
            let traces = coedges.iter().filter_map(|coedge| coedge.trace.as_ref());
            let curved = traces.filter(|trace| !trace.pcurve.is_line());
            curved.map(|trace| trace.bending().sum::<f64>()).sum::<f64>()
        });
        let curves = self.part.curves.iter().map(|(_, pieces)| pieces.estimate(&self.limits));
        let faces = self.densities.iter().flatten().map(|density| density.triangles);
        let deferred =
            self.part.sheets.iter().filter(|sheet| sheet.is_deferred && sheet.shape % stride == 0);
        let deferred = parallel::map(deferred, 1, |sheet| {
            stride as f64 * Density::new(&sheet.resurvey().0, &self.limits).triangles
        });
        faces.chain(curves).chain(deferred).sum::<f64>()
            + trims.iter().sum::<f64>() / (8.0 * self.limits.aim(false)).sqrt()
    }

    pub fn plan(
        self,
        options: &Options,
        monitor: &Monitor,
    ) -> Result<Planned<'a>, TessellateError> {
        let Self { part, limits, gaps, origin, densities } = self;
        let size = part.extremes_of_sheets.bounds().diagonal();
        let Surveyed { part, mut sheets, mut brep, curves, mut given, mut problems, .. } = part;
        brep::join(&mut brep, &sheets, part.topology(), size, gaps);
        let components = Components::new(&brep);
        let defers = sheets.iter().any(|sheet| sheet.is_deferred);
        let batches = Batches {
            sheets: &mut sheets,
            brep: &mut brep,
            densities,
            limits: &limits,
            origin,
            defers,
        };
        let (meshes, segments) = batches.mesh(&components, options, monitor)?;

        let filled = Filled {
            sheets: &sheets,
            meshes: &meshes,
            components: &components,
            given_shells: &brep.given_shells,
            topology: part.topology(),
            tolerance: limits.tolerance,
        };
        let Orientation { flips, enclosing } = filled.orient();
        let ready: Vec<usize> = given.iter().filter_map(|face| face.shell).collect();
        let (structure, solids) =
            Structure::new(filled, (&brep, segments), (&enclosing, &ready), part.shapes.start);
        let owners = part.topology().owners();
        given.iter_mut().for_each(|face| face.solid = face.shell.and_then(|shell| owners[shell]));
        problems.extend(holes(filled, &brep).into_iter().map(|shape| (shape, Problem::OpenShell)));
        // Freeing the traces is worth the threads too.
        parallel::map(brep.coedges.chunks_mut(COEDGES_PER_TASK), 1, |coedges| {
            coedges.iter_mut().for_each(|coedge| coedge.trace = None);
        });
        drop(brep);

        let mut faces = Vec::with_capacity(sheets.len());
        for (index, (Sheet { shape, surface, .. }, mesh)) in
            sheets.into_iter().zip(meshes).enumerate()
        {
            let problem = mesh.as_ref().map_or_else(|&problem| Some(problem), |mesh| mesh.problem);
            problems.extend(problem.map(|problem| (shape, problem)));
            let (solid, is_flipped) = (solids[index], flips[index]);
            faces.extend(mesh.map(|mesh| PlannedFace { shape, solid, surface, mesh, is_flipped }));
        }
        problems.arrange_by_key(|&(shape, _)| shape);
        problems.dedup();
        let flatten = |(shape, pieces): (usize, Pieces)| {
            pieces.polylines(&limits).into_iter().map(move |polyline| (shape, polyline))
        };
        let polylines = parallel::map(curves, 1, flatten).into_iter().flatten().collect();
        Ok(Planned { origin, faces, given, structure, polylines, problems })
    }
}
