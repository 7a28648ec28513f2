//! A tessellator's buffers, read back.

use std::collections::{HashMap, HashSet};

use deboor::closest::Projector;
use deboor::glam::dcamera::rh::{proj::directx, view};
use deboor::glam::{DMat4, DVec3};
use deboor::gpu::Context;
use deboor::mesh::Vertex;
use deboor::model::{Geometry, Model};
use deboor::render::{Camera, ModelVertex, Statistics, Tessellator, View};

use crate::paths::run_and_read;

#[derive(PartialEq)]
pub struct Frame<V> {
    pub vertices: Vec<V>,
    pub triangles: Vec<[u32; 3]>,
    pub segments: Vec<[u32; 2]>,
    pub statistics: Statistics,
}

impl<V: bytemuck::Pod> Frame<V> {
    pub fn of(context: &Context, tessellator: &Tessellator, view: View) -> Self {
        tessellator.set_view(&view).unwrap();
        let vertices: Vec<V> =
            run_and_read(context, tessellator.vertices(), |encoder| tessellator.record(encoder));
        let triangles: Vec<_> = run_and_read(context, tessellator.indices(), |_| ());
        let segments: Vec<_> = run_and_read(context, tessellator.segments(), |_| ());
        let statistics = tessellator.statistics().unwrap();
        Self {
            vertices: vertices[..statistics.vertex_count].to_vec(),
            triangles: triangles[..statistics.triangle_count - statistics.proxy_triangle_count]
                .to_vec(),
            segments: segments[..statistics.segment_count].to_vec(),
            statistics,
        }
    }

    pub fn corners(&self) -> impl Iterator<Item = [V; 3]> {
        self.triangles.iter().map(|triangle| triangle.map(|index| self.vertices[index as usize]))
    }

    /// The Euler characteristic, if every edge is run as often one way as the other. Vertices are
    /// the same only if their positions are, bit for bit.
    pub fn characteristic(&self) -> Option<i64> {
        let (mut balance, mut points, mut faces) = (HashMap::new(), HashSet::new(), 0);
        for corners in self.corners() {
            let [a, b, c] = corners.map(|corner| {
                let vertex: Vertex = bytemuck::pod_read_unaligned(
                    &bytemuck::bytes_of(&corner)[..size_of::<Vertex>()],
                );
                (vertex.position + 0.0).to_array().map(f32::to_bits)
            });
            if a != b && b != c && c != a {
                points.extend([a, b, c]);
                faces += 1;
                for (from, to) in [(a, b), (b, c), (c, a)] {
                    *balance.entry((from.min(to), from.max(to))).or_insert(0) +=
                        from.cmp(&to) as i32;
                }
            }
        }
        let is_closed = balance.values().all(|&sum| sum == 0);
        is_closed.then_some(points.len() as i64 - balance.len() as i64 + faces)
    }
}

/// The matrix of a perspective camera, for a square picture.
pub fn matrix_of(camera: &Camera) -> DMat4 {
    directx::perspective_infinite_reverse(camera.field_of_view, 1.0, 0.01 * camera.distance)
        * view::look_at_mat4(camera.eye(), camera.target, camera.axes().y_axis)
}

/// Measures meshes against the exact faces of a model.
pub struct Judge<'a> {
    model: &'a Model,
    projectors: HashMap<u32, Projector<2>>,
}

impl<'a> Judge<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, projectors: HashMap::new() }
    }

    /// The distance from a point to the face that a vertex is on.
    fn distance(&mut self, vertex: &ModelVertex, point: DVec3) -> f64 {
        let Geometry::Face(face) = &self.model.shapes()[vertex.shape as usize].geometry else {
            return 0.0;
        };
        let transform = self.model.instances()[vertex.instance as usize].transform;
        let projector =
            self.projectors.entry(vertex.shape).or_insert_with(|| Projector::for_face(face));
        let closest = projector.closest(transform.inverse().transform_point3(point)).unwrap();
        transform.transform_point3(DVec3::from_slice(&closest.point)).distance(point)
    }

    /// The largest distance in pixels from about so many of the triangles in view to their faces, and
    /// that face. With `allows_gaps`, what a triangle's corners are off is taken to be the model's own gap.
    pub fn error(
        &mut self,
        (frame, origin): (&Frame<ModelVertex>, DVec3),
        (camera, pixels): (&Camera, u32),
        (count, allows_gaps): (usize, bool),
    ) -> (f64, u32) {
        let (matrix, mut worst) = (matrix_of(camera), (0.0, 0));
        let samples = |corners: [ModelVertex; 3]| {
            let points @ [a, b, c] =
                corners.map(|corner| origin + corner.vertex.position.as_dvec3());
            let inner = [(a + b + c) / 3.0, a.midpoint(b), b.midpoint(c), c.midpoint(a)];
            // The view's margin is in the mesh too.
            let is_seen = |point: &DVec3| matrix.project_point3(*point).abs().max_element() < 1.05;
            inner.iter().any(is_seen).then_some((corners[0], points, inner))
        };
        let in_view: Vec<_> = frame.corners().filter_map(samples).collect();
        for (vertex, corners, inner) in in_view.iter().step_by((in_view.len() / count) | 1) {
            let depth = (matrix * inner[0].extend(1.0)).w.abs();
            let pixel = camera.height() * depth / (camera.distance * f64::from(pixels));
            let [gap, error] = [&corners[..], &inner[..]].map(|points| {
                points.iter().map(|&point| self.distance(vertex, point)).fold(0.0, f64::max)
            });
            let error = if allows_gaps { error - gap } else { error.max(gap) } / pixel;
            if error > worst.0 {
                worst = (error, vertex.shape);
            }
        }
        worst
    }
}
