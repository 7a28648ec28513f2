//! What the drawing shaders take from vertex buffers.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DMat4, Vec2, Vec3, Vec4};

use crate::mesh::Vertex;
use crate::model::Color;

/// A color as the shaders take it. Zero is none.
pub fn packed(color: Option<Color>) -> u32 {
    color.map_or(0, |[r, g, b]| {
        u32::from_le_bytes([r, g, b, 1.0].map(|x| (255.0 * x).round() as u8))
    })
}

pub const fn layout<T>(
    step_mode: wgpu::VertexStepMode,
    attributes: &'static [wgpu::VertexAttribute],
) -> wgpu::VertexBufferLayout<'static> {
    wgpu::VertexBufferLayout { array_stride: size_of::<T>() as u64, step_mode, attributes }
}

/// `Vertex` in `surface.wgsl`.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct PaintedVertex {
    pub vertex: Vertex,
    /// The signed root of the Gaussian curvature, and the mean curvature.
    pub curvature: Vec2,
    pub color: u32,
}

impl PaintedVertex {
    pub const WORDS: [(&str, usize); 2] = [
        ("CURVATURE_WORD", offset_of!(Self, curvature) / 4),
        ("COLOR_WORD", offset_of!(Self, color) / 4),
    ];
    pub const LAYOUT: wgpu::VertexBufferLayout<'static> = layout::<Self>(
        wgpu::VertexStepMode::Vertex,
        &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x2, 3 => Float32x2, 4 => Uint32],
    );
}

/// `Instance` in `surface.wgsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Placement {
    rows: [[f32; 4]; 3],
    color: u32,
}

impl Placement {
    pub const LAYOUT: wgpu::VertexBufferLayout<'static> = layout::<Self>(
        wgpu::VertexStepMode::Instance,
        &wgpu::vertex_attr_array![5 => Float32x4, 6 => Float32x4, 7 => Float32x4, 8 => Uint32],
    );
    /// The color of faces that have none.
    const PLAIN: Color = [0.56, 0.65, 0.76];

    pub fn new(scene_from_mesh: DAffine3, color: Option<Color>) -> Self {
        let matrix = DMat4::from(scene_from_mesh).as_mat4();
        let rows = [0, 1, 2].map(|row| matrix.row(row)).map(Vec4::into);
        Self { rows, color: packed(color.or(Some(Self::PLAIN))) }
    }
}

/// `Segment` in `lines.wgsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Segment {
    pub ends: [Vec3; 2],
    pub color: u32,
    pub width: f32,
}

impl Segment {
    pub const LAYOUT: wgpu::VertexBufferLayout<'static> = layout::<Self>(
        wgpu::VertexStepMode::Instance,
        &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Uint32, 3 => Float32],
    );
}
