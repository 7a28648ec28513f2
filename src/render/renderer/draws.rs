//! The draw calls of a frame.

use crate::render::Tessellator;
use crate::render::scene::{Lines, Meshes};

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Screen,
    Patches(&'a Tessellator),
    Meshes(&'a Meshes),
    Lines(&'a Lines),
}

impl<'a> Subject<'a> {
    /// The vertices and the indices of triangles.
    pub fn buffers(self) -> Option<[&'a wgpu::Buffer; 2]> {
        match self {
            Self::Patches(tessellator) => Some([tessellator.vertices(), tessellator.indices()]),
            Self::Meshes(meshes) => Some([&meshes.vertices, &meshes.indices]),
            Self::Screen | Self::Lines(_) => None,
        }
    }

    pub fn is_empty(self) -> bool {
        match self {
            Self::Meshes(meshes) => meshes.draws.is_empty(),
            Self::Lines(lines) => lines.count == 0,
            Self::Screen | Self::Patches(_) => false,
        }
    }
}

pub struct Step<'a> {
    pub pipeline: wgpu::RenderPipeline,
    pub subject: Subject<'a>,
    /// For a wireframe, whose shader takes indices as its input and fetches the vertices itself.
    pub vertices: Option<wgpu::BindGroup>,
}

impl Step<'_> {
    pub fn record(&self, pass: &mut wgpu::RenderPass<'_>, in_place: &wgpu::Buffer) {
        pass.set_pipeline(&self.pipeline);
        let is_indexed = self.vertices.is_none();
        match (self.subject.buffers(), &self.vertices) {
            (Some([vertices, indices]), None) => {
                pass.set_vertex_buffer(0, vertices.slice(..));
                pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
            }
            (Some([_, indices]), Some(vertices)) => {
                pass.set_vertex_buffer(0, indices.slice(..));
                pass.set_bind_group(1, vertices, &[]);
            }
            (None, _) => {}
        }
        match self.subject {
            Subject::Screen => pass.draw(0..4, 0..1),
            Subject::Patches(tessellator) => {
                pass.set_vertex_buffer(1, in_place.slice(..));
                // The arguments of an indexed draw start with those of a plain one.
                match is_indexed {
                    true => pass.draw_indexed_indirect(tessellator.indirect(), 0),
                    false => pass.draw_indirect(tessellator.indirect(), 0),
                }
            }
            Subject::Meshes(meshes) => {
                pass.set_vertex_buffer(1, meshes.placements.slice(..));
                for [indices, placements] in meshes.draws.iter().cloned() {
                    match is_indexed {
                        true => pass.draw_indexed(indices, 0, placements),
                        false => pass.draw(indices, placements),
                    }
                }
            }
            Subject::Lines(lines) => {
                pass.set_vertex_buffer(0, lines.segments.slice(..));
                pass.draw(0..4, 0..lines.count);
            }
        }
    }
}
