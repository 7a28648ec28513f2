//! Every decision about a model's mesh.

use glam::{DMat3, DVec2, DVec3};

use super::error::{Note, TessellateError};
use super::options::Options;
use super::part::{Planned, Surveyed};
use crate::model::{Model, Topology};
use crate::monitor::{Monitor, Stage};
use crate::parallel;
use crate::spatial::{Aabb, Extremes};

/// The default tolerance, as a fraction of the bounding-box diagonal.
const DEFAULT_TOLERANCE: f64 = 1e-3;
/// The fraction of a model's area that its mesh may lose before the tolerance is tightened.
const MAX_AREA_LOST: f64 = 0.012;
/// No face loses more than this, whatever its radius: a square is so much shorter than its circle.
const MOST_LOST: f64 = 0.1;
/// The ratio of one share of the tolerance that is tried to the last.
const SHARE_STEP: f64 = 0.93;
/// It is tightened to no less than this share, which doubles the triangles of a rod.
const LEAST_SHARE: f64 = 0.25;
/// Whoever asks for a tolerance above this fraction of the diagonal wants few triangles, and gets it
/// as it is.
const COARSE: f64 = 4e-3;
/// The first estimate looks at one deferred shape in this many: a prime, since models repeat.
const ESTIMATE_STRIDE: usize = 61;

/// A model cut into triangles and polylines, whose vertices are still to be evaluated.
///
/// The faces of a part are joined as its topology says, and otherwise sewn where they meet. Each
/// shell is wound one way, outward if it is closed. A shape that cannot be meshed gets a [`Note`],
/// and the rest goes on.
#[derive(Debug)]
pub struct Plan<'a> {
    pub(super) model: &'a Model,
    pub(super) parts: Vec<Planned<'a>>,
    tolerance: f64,
    notes: Vec<Note>,
}

impl<'a> Plan<'a> {
    /// Plans on the CPU, with faces in parallel. A tolerance that f32 vertices cannot hold, or
    /// that would take too many triangles, is refused before any triangle is made.
    pub fn new(model: &'a Model, options: &Options) -> Result<Self, TessellateError> {
        Self::monitored(model, options, &Monitor::default())
    }

    /// [`new`](Self::new), which a monitor watches and may cancel.
    pub fn monitored(
        model: &'a Model,
        options: &Options,
        monitor: &Monitor,
    ) -> Result<Self, TessellateError> {
        Self::of_parts(model, options, monitor, &|_| true)
    }

    /// A plan in which the parts that are not wanted are empty.
    pub(crate) fn of_parts(
        model: &'a Model,
        options: &Options,
        monitor: &Monitor,
        is_wanted: &(dyn Fn(usize) -> bool + Sync),
    ) -> Result<Self, TessellateError> {
        options.check()?;
        parallel::in_pool(|| Self::in_pool(model, options, monitor, is_wanted))
    }

    fn in_pool(
        model: &'a Model,
        options: &Options,
        monitor: &Monitor,
        is_wanted: &dyn Fn(usize) -> bool,
    ) -> Result<Self, TessellateError> {
        let mut scales = vec![0.0f64; model.parts().len()];
        for instance in model.instances().iter().filter(|instance| is_wanted(instance.part)) {
            let scale = &mut scales[instance.part];
            *scale = scale.max(magnification(instance.transform.matrix3));
        }
        monitor.begin(Stage::Surveying, model.shapes().len())?;
        let survey = |(part, &scale): (_, &f64)| Surveyed::new(model, part, scale > 0.0, monitor);
        let parts = parallel::try_map(model.parts().iter().zip(&scales), 1, survey)?;
        let size = size(model, &parts);
        let tolerance = options.tolerance.unwrap_or(DEFAULT_TOLERANCE * size);
        let share = match options.is_base {
            true => 1.0,
            false => share_for_area(model, &parts, &scales, tolerance, size),
        };

        let measure = |(part, &scale): (Surveyed<'a>, &f64)| {
            part.measure(options, tolerance, share, if scale > 0.0 { scale } else { 1.0 })
        };
        let parts = parallel::try_map(parts.into_iter().zip(&scales), 1, measure)?;
        let check =
            |stride| options.check_count(parts.iter().map(|part| part.estimate(stride)).sum());
        check(ESTIMATE_STRIDE).or_else(|_| check(1))?;

        monitor.begin(Stage::Meshing, model.shapes().len())?;
        let parts = parallel::try_map(parts, 1, |part| part.plan(options, monitor))?;
        let problems = parts.iter().flat_map(|part| &part.problems);
        let notes = problems.map(|&(shape, problem)| Note::new(model, shape, problem)).collect();
        let plan = Self { model, parts, tolerance, notes };
        let polylines = plan.parts.iter().flat_map(|part| &part.polylines);
        let segments: usize = polylines.map(|(_, polyline)| polyline.len() - 1).sum();
        options.check_count((plan.triangle_count() + segments) as f64)?;
        Ok(plan)
    }

    /// The tolerance that was given, or the default for this model.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// The shapes that are left out or fall short, in the model's order.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The number of triangles, counting each part once however often it is placed, like
    /// [`MeshedModel::stored_triangle_count`](crate::mesh::MeshedModel::stored_triangle_count).
    pub fn triangle_count(&self) -> usize {
        self.parts.iter().map(Planned::triangle_count).sum()
    }

    /// The number of triangles, counting each instance, like
    /// [`MeshedModel::triangle_count`](crate::mesh::MeshedModel::triangle_count).
    pub fn placed_triangle_count(&self) -> usize {
        let counts: Vec<usize> = self.parts.iter().map(Planned::triangle_count).collect();
        self.model.instances().iter().map(|instance| counts[instance.part]).sum()
    }

    /// How a part's faces are joined in its mesh: what the part's own topology says, and what
    /// sewing has found. `None` if there is no such part.
    ///
    /// Its edges are the [mesh's](crate::mesh::Mesh::edges), in the same order. Its solids start
    /// with the part's own, and a shell [is closed](crate::model::Shell::is_closed) if its mesh is.
    /// A volume counts as one face.
    ///
    /// ```
    /// use deboor::{demo, tessellate::{Options, Plan}};
    /// let model = demo::model("solid").unwrap();
    /// let topology = Plan::new(&model, &Options::new())?.topology(0).unwrap();
    /// assert_eq!((topology.solids.len(), topology.edges.len(), topology.vertices.len()), (1, 12, 8));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[doc(alias = "sew", alias = "stitch")]
    pub fn topology(&self, part: usize) -> Option<Topology> {
        Some(self.parts.get(part)?.structure.topology())
    }

    /// The number of vertices to evaluate.
    pub fn vertex_count(&self) -> usize {
        self.parts.iter().flat_map(|part| &part.faces).map(|face| face.mesh.uv.len()).sum()
    }
}

/// The diagonal of the model's bounding box.
fn size(model: &Model, parts: &[Surveyed<'_>]) -> f64 {
    let extremes: Vec<Extremes> = parts.iter().map(Surveyed::extremes).collect();
    let placed = model.instances().iter().flat_map(|instance| {
        extremes[instance.part].points().map(|point| instance.transform.transform_point3(point))
    });
    let placed: Aabb = placed.collect();
    // A model that is a single point has no size to go by.
    let sizes = [placed.diagonal(), placed.reach(DVec3::ZERO)];
    sizes.into_iter().find(|size| size.is_normal()).unwrap_or(1.0)
}

/// The share of the tolerance to use. A model of thin rods is within a tolerance that is fine for
/// its length while its sections are still crude polygons, so it gets less.
fn share_for_area(
    model: &Model,
    parts: &[Surveyed<'_>],
    scales: &[f64],
    tolerance: f64,
    size: f64,
) -> f64 {
    // For each part, the sums over its instances of their squared scales and of their scales.
    let mut weights = vec![DVec2::ZERO; parts.len()];
    for instance in model.instances() {
        weights[instance.part] += DVec2::new(scales[instance.part].powi(2), scales[instance.part]);
    }
    let sheets = || {
        parts.iter().zip(&weights).flat_map(|(part, weight)| {
            part.areas_and_curvatures.iter().map(move |own| own * weight)
        })
    };
    let allowed = MAX_AREA_LOST * sheets().map(|own| own.x).sum::<f64>();
    // A polygon within t of a circle of radius r is shorter by the fraction t / 3r.
    let lost = |share: f64| {
        sheets().map(|own| (share * tolerance / 3.0 * own.y).min(MOST_LOST * own.x)).sum::<f64>()
    };
    let least = (tolerance / (COARSE * size)).clamp(LEAST_SHARE, 1.0);
    let shares = std::iter::successors(Some(1.0), |share| Some(share * SHARE_STEP));
    shares.take_while(|&share| share > least).find(|&share| lost(share) <= allowed).unwrap_or(least)
}

/// A bound on how much a matrix lengthens any vector: exact for rotations and for scaling along
/// the axes, and otherwise within 2%.
pub fn magnification(matrix: DMat3) -> f64 {
    const SQUARINGS: i32 = 4;
    let largest =
        |matrix: DMat3| matrix.to_cols_array().into_iter().map(f64::abs).fold(0.0, f64::max);
    let unit = matrix / largest(matrix);
    let power = (0..SQUARINGS).fold(unit.transpose() * unit, |power, _| power * power);
    let norm = (0..3).map(|axis| power.col(axis).abs().element_sum()).fold(0.0, f64::max);
    largest(matrix) * norm.powf(0.5f64.powi(SQUARINGS + 1))
}
