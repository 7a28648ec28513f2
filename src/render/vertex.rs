//! What the drawing shaders take from vertex buffers.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

use super::flags::{SOLID, WIRE};
use crate::mesh::Vertex;
use crate::model::Color;

/// A color as the shaders take it.
pub fn packed([r, g, b]: Color, opacity: f32) -> [u8; 4] {
    [r, g, b, opacity].map(|x| (255.0 * x).round() as u8)
}

/// A vertex of a model, as a [`Tessellator`](super::Tessellator) writes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct ModelVertex {
    /// Its position in its instance, its normal and its parameters. On a curve the normal is zero.
    pub vertex: Vertex,
    /// The signed root of the Gaussian curvature, and the mean curvature.
    pub curvature: Vec2,
    /// Red, green and blue in sRGB, and the opacity.
    pub color: [u8; 4],
    /// The index of its instance in the model.
    pub instance: u32,
    /// The index of its shape in the model.
    pub shape: u32,
    /// [`ON_SOLID`](Self::ON_SOLID) and [`ON_CURVE`](Self::ON_CURVE).
    pub flags: u32,
}

impl ModelVertex {
    /// The flag of a face that bounds a solid.
    pub const ON_SOLID: u32 = SOLID;
    /// The flag of a curve.
    pub const ON_CURVE: u32 = WIRE;
    /// Position, normal, parameters and curvature at locations 0 to 3, and then the color, the
    /// instance, the shape and the flags as a `u32` each.
    pub const LAYOUT: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: size_of::<Self>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![
            0 => Float32x3, 1 => Float32x3, 2 => Float32x2, 3 => Float32x2,
            4 => Uint32, 5 => Uint32, 6 => Uint32, 7 => Uint32,
        ],
    };
}

/// `Segment` in `lines.wgsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Segment {
    pub ends: [Vec3; 2],
    pub color: [u8; 4],
    pub width: f32,
}

impl Segment {
    pub const LAYOUT: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: size_of::<Self>() as u64,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Uint32, 3 => Float32],
    };
}
