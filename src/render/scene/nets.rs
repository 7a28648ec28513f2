//! Control nets, as segments.

use glam::{DAffine3, DVec3};

use crate::SplineView;
use crate::gpu::Context;
use crate::model::{Color, Model};
use crate::render::RenderError;
use crate::render::vertex::{Segment, packed};

/// The segments of one buffer: 256 MiB, which every device allows.
const MAX_SEGMENTS: usize = 1 << 23;

/// A color, and a width in pixels.
type Pen = (Color, f32);

const NET: Pen = ([0.3, 0.27, 0.25], 1.0);
const CONTROL_POINT: Pen = ([0.93, 0.42, 0.1], 6.0);

/// A part, and the map from its coordinates to the scene's.
type Place = (usize, DAffine3);

#[derive(Clone, Debug)]
pub struct Nets {
    pub segments: wgpu::Buffer,
    pub count: u32,
}

fn segment(transform: &DAffine3, ends: [DVec3; 2], (color, width): Pen) -> Segment {
    let ends = ends.map(|end| transform.transform_point3(end).as_vec3());
    Segment { ends, color: packed(color, 1.0), width }
}

impl Nets {
    pub fn new(context: &Context, model: &Model, places: &[Place]) -> Result<Self, RenderError> {
        let legs = placed_nets(model, places).flat_map(|(net, transform)| {
            let ends = move |pair: [usize; 2]| pair.map(|index| net.control_point_in_space(index));
            neighbors(net).map(move |pair| segment(&transform, ends(pair), NET))
        });
        let dot = |point| segment(&DAffine3::IDENTITY, [point; 2], CONTROL_POINT);
        let what = "segments of control nets";
        let limit =
            MAX_SEGMENTS.min(context.limits().max_buffer_size as usize / size_of::<Segment>());
        let segments: Vec<Segment> =
            legs.chain(control_points(model, places).map(dot)).take(limit + 1).collect();
        if segments.len() > limit {
            return Err(RenderError::TooMany { what, count: segments.len(), limit });
        }
        let upload =
            || context.upload(what, bytemuck::cast_slice(&segments), wgpu::BufferUsages::VERTEX);
        Ok(Self { segments: context.guarded(upload)?, count: segments.len() as u32 })
    }
}

/// Every control point, in the scene's coordinates. There are none past what could be drawn.
pub fn control_points<'a>(
    model: &'a Model,
    places: &'a [Place],
) -> impl Iterator<Item = DVec3> + 'a {
    let points = placed_nets(model, places).flat_map(|(net, transform)| {
        (0..net.point_count())
            .map(move |i| transform.transform_point3(net.control_point_in_space(i)))
    });
    points.take(MAX_SEGMENTS)
}

fn placed_nets<'a>(
    model: &'a Model,
    places: &'a [Place],
) -> impl Iterator<Item = (SplineView<'a>, DAffine3)> {
    places.iter().flat_map(|&(part, transform)| {
        let shapes = &model.shapes()[model.parts()[part].shapes.clone()];
        shapes.iter().filter_map(move |shape| Some((shape.geometry.spline()?, transform)))
    })
}

/// The pairs of control points that follow each other along an axis.
fn neighbors(net: SplineView<'_>) -> impl Iterator<Item = [usize; 2]> {
    net.knots.iter().zip(net.strides()).flat_map(move |(knots, stride)| {
        let has_next =
            move |index: &usize| index / stride % knots.point_count() + 1 < knots.point_count();
        (0..net.point_count()).filter(has_next).map(move |index| [index, index + stride])
    })
}
