//! Trying the kernels on a specimen, and judging what they write.

use glam::dcamera::rh::proj::directx;
use glam::{DMat4, DVec2, DVec3, Vec2};

use super::instances::Instances;
use super::kernels::{Binding, Kernels};
use super::specimen::{CIRCLE, CLOSE_AT, Specimen};
use super::{Statistics, Tessellator, View};
use crate::gpu::{Context, GpuError};
use crate::render::flags::RUN;
use crate::render::{Edges, ModelVertex, RenderError, device};

/// Far above rounding, and far below what a miscompiled loop gives.
const POSITION_BOUND: f64 = 2e-5;
const SHADING_BOUND: f64 = 2e-2;
const CAPACITY: usize = 2000;

/// A view from above: its half width, its pixels, and what must come of it.
struct Trial {
    radius: f64,
    pixels: u32,
    is_whole: bool,
    overflows: bool,
}

const TRIALS: [Trial; 3] = [
    Trial { radius: 1.5, pixels: 400, is_whole: true, overflows: false },
    Trial { radius: 1.5, pixels: 200_000, is_whole: true, overflows: true },
    Trial { radius: 0.005, pixels: 400, is_whole: false, overflows: false },
];

pub async fn check(
    context: &Context,
    specimen: &Specimen,
    kernels: &Kernels,
) -> Result<(), GpuError> {
    let detail = match first_fault(context, specimen, kernels).await {
        Ok(None) => return Ok(()),
        Ok(Some(fault)) => fault.to_owned(),
        Err(RenderError::Gpu(error)) => return Err(error),
        Err(error) => return Err(GpuError::Device { message: error.to_string() }),
    };
    let what = if specimen.variant.has_triangles { "faces" } else { "patches" };
    let kernel = format!("drawing {what} up to degree {}", specimen.degree);
    Err(GpuError::WrongAnswer { adapter: context.adapter_name(), kernel, detail })
}

async fn first_fault(
    context: &Context,
    specimen: &Specimen,
    kernels: &Kernels,
) -> Result<Option<&'static str>, RenderError> {
    let Specimen { variant, cells: (cells, space), model, parts, .. } = specimen;
    let tessellator = Tessellator {
        instances: Instances::new(model, parts.clone()),
        ..Tessellator::with_kernels(context, (cells, *space), Some(CAPACITY), *variant, kernels)?
    };
    let middle: DVec3 = specimen.surface.point_as(CLOSE_AT.to_array())?;
    let view = |&Trial { radius: r, pixels, .. }: &Trial| {
        let matrix =
            directx::orthographic(-r, r, -r, r, -2.0, 2.0) * DMat4::from_translation(-middle);
        View::new(matrix, [pixels; 2]).edges(Edges::All)
    };
    if variant.is_model {
        let statistics = run(&tessellator, view(&TRIALS[0])).await?;
        let runs = context.read_async(&tessellator.buffers[Binding::Runs]).await?;
        if !are_runs_right(&runs, statistics, model.instances().len()) {
            return Ok(Some("the instances were not drawn as their proxies"));
        }
        tessellator.set_visible(model.instances().len() - 1, false)?;
    }
    for trial in &TRIALS {
        let statistics = run(&tessellator, view(trial)).await?;
        if let Some(fault) = Outcome::of(&tessellator, specimen, statistics).await?.fault(trial) {
            return Ok(Some(fault));
        }
    }
    Ok(None)
}

async fn run(tessellator: &Tessellator, view: View) -> Result<Statistics, RenderError> {
    let context = &tessellator.context;
    tessellator.set_view(&view)?;
    context.make_way().await?;
    device::submit(context, tessellator.commands())?;
    tessellator.statistics_async().await
}

/// Whether every instance has runs of triangles that follow each other, and nothing else is drawn.
fn are_runs_right(runs: &[[u32; 4]], statistics: Statistics, instances: usize) -> bool {
    let all = statistics.proxy_triangle_count;
    let used = &runs[..runs.len().min(all / RUN)];
    let follows = |[a, b]: &[[u32; 4]; 2]| {
        b[0] == a[0] + 1 || (b[0] == a[0] && b[1] == a[1] + 3 * RUN as u32)
    };
    all == statistics.triangle_count
        && used.last().is_some_and(|last| last[0] as usize == instances - 1)
        && used.array_windows().all(follows)
}

struct Outcome<'a> {
    specimen: &'a Specimen,
    coarsening: f64,
    vertices: Vec<ModelVertex>,
    triangles: Vec<[u32; 3]>,
    segments: Vec<[u32; 2]>,
}

impl<'a> Outcome<'a> {
    async fn of(
        tessellator: &Tessellator,
        specimen: &'a Specimen,
        statistics: Statistics,
    ) -> Result<Self, GpuError> {
        let (context, stride) = (&tessellator.context, specimen.variant.vertex_bytes());
        let bytes: Vec<u8> = context.read_async(tessellator.vertices()).await?;
        let mut triangles = context.read_async(tessellator.indices()).await?;
        let mut segments = context.read_async(tessellator.segments()).await?;
        triangles.truncate(statistics.triangle_count);
        segments.truncate(statistics.segment_count);
        let vertices = bytes.chunks_exact(stride).take(statistics.vertex_count).map(|bytes| {
            let mut vertex = ModelVertex::default();
            bytemuck::bytes_of_mut(&mut vertex)[..stride].copy_from_slice(bytes);
            vertex
        });
        Ok(Self {
            specimen,
            coarsening: statistics.coarsening,
            vertices: vertices.collect(),
            triangles,
            segments,
        })
    }

    fn fault(&self, trial: &Trial) -> Option<&'static str> {
        let mut indices = self.triangles.as_flattened().iter().chain(self.segments.as_flattened());
        let tolerance = self.coarsening * trial.radius / f64::from(trial.pixels);
        let instances = self.specimen.instances.len();
        if indices.any(|&index| index as usize >= self.vertices.len())
            || self.vertices.iter().any(|vertex| vertex.instance as usize >= instances)
        {
            Some("an index is past the last vertex or instance")
        } else if !(0..instances).all(|instance| self.is_covered(instance, trial, tolerance)) {
            Some("the triangles do not cover what is in view once")
        } else if (self.coarsening > 1.0) != trial.overflows || tolerance.is_infinite() {
            Some("the mesh was not coarsened to fit")
        } else if !self.vertices.iter().all(|vertex| self.is_right(vertex) == Some(true)) {
            Some("a vertex differs from the reference")
        } else if !self
            .triangles
            .iter()
            .all(|&corners| self.distance(corners).is_some_and(|it| it <= tolerance))
        {
            Some("a triangle is too far from the surface")
        } else if self.specimen.variant.is_model
            && trial.is_whole
            && !self.has_right_segments(tolerance)
        {
            Some("the segments do not follow the borders and the curve")
        } else {
            None
        }
    }

    fn corners<const N: usize>(&self, indices: [u32; N]) -> [ModelVertex; N] {
        indices.map(|index| self.vertices[index as usize])
    }

    fn is_covered(&self, instance: usize, trial: &Trial, tolerance: f64) -> bool {
        let (transform, whole) = self.specimen.instances[instance];
        let area = |[a, b, c]: [Vec2; 3]| {
            transform.matrix3.determinant() * f64::from((b - a).perp_dot(c - a)) / 2.0
        };
        let own = self.triangles.iter().map(|&triangle| self.corners(triangle));
        let own = own.filter(|corners| corners[0].instance as usize == instance);
        let areas: Vec<f64> =
            own.map(|corners| area(corners.map(|corner| corner.vertex.uv))).collect();
        // The hole's polygon is within the tolerance of its circle, which is about 1 long.
        let most = whole + POSITION_BOUND + if whole < 1.0 { 2.0 * tolerance } else { 0.0 };
        let range =
            if trial.is_whole { whole - POSITION_BOUND..=most } else { trial.radius.powi(2)..=0.1 };
        range.contains(&areas.iter().sum()) && areas.iter().all(|&area| area > 0.0)
    }

    /// A vertex's position, in its part's coordinates.
    fn position(&self, vertex: &ModelVertex) -> DVec3 {
        let transform = self.specimen.instances[vertex.instance as usize].0;
        transform.inverse().transform_point3(vertex.vertex.position.as_dvec3())
    }

    fn is_right(&self, found: &ModelVertex) -> Option<bool> {
        let (Specimen { surface, variant, instances, .. }, position) =
            (self.specimen, self.position(found));
        if found.flags == ModelVertex::ON_CURVE {
            return Some(
                (position.distance(CIRCLE.0.extend(0.0)) - CIRCLE.1).abs() <= POSITION_BOUND,
            );
        }
        let at = found.vertex.uv.as_dvec2().clamp(DVec2::ZERO, DVec2::ONE).to_array();
        let (curvature, mirror) =
            (surface.curvature(at).ok()?, instances[found.instance as usize].0.matrix3);
        let [root, mean] = found.curvature.as_dvec2().to_array();
        let errors = DVec2::new(root * root.abs() - curvature.gaussian, mean - curvature.mean);
        // On a trimmed face's border, the parameters are a little rougher than the position.
        Some(
            position.distance(surface.point_as(at).ok()?)
                <= POSITION_BOUND * f64::from(1 + 4 * found.instance)
                && found.vertex.normal.as_dvec3().distance(mirror * surface.normal(at).ok()?)
                    <= SHADING_BOUND
                && (!variant.is_model || errors.length() <= SHADING_BOUND),
        )
    }

    /// How far the middle of a triangle is from the surface's tangent plane there.
    fn distance(&self, triangle: [u32; 3]) -> Option<f64> {
        let (corners, surface) = (self.corners(triangle), &self.specimen.surface);
        let at = (corners.iter().map(|corner| corner.vertex.uv.as_dvec2()).sum::<DVec2>() / 3.0)
            .to_array();
        let middle = corners.iter().map(|corner| self.position(corner)).sum::<DVec3>() / 3.0;
        Some((middle - surface.point_as::<DVec3>(at).ok()?).dot(surface.normal(at).ok()?).abs())
    }

    /// Each instance has the square's four sides, and a trimmed one the hole and the curve.
    fn has_right_segments(&self, tolerance: f64) -> bool {
        let length = |&segment: &[u32; 2]| match self.corners(segment) {
            [a, b] if a.flags == ModelVertex::ON_CURVE => {
                a.vertex.position.distance(b.vertex.position)
            }
            [a, b] => a.vertex.uv.distance(b.vertex.uv),
        };
        let count = self.specimen.instances.len() as f64;
        let expected = 4.0 * count + (count - 1.0) * 2.0 * std::f64::consts::TAU * CIRCLE.1;
        // A polygon within t of a circle is shorter by about 2t.
        let total: f64 = self.segments.iter().map(|segment| f64::from(length(segment))).sum();
        (total - expected).abs() <= 8.0 * tolerance + POSITION_BOUND
    }
}
