//! Our evaluation functions, for use in other people's shaders.

use super::GpuError;
use super::kernel::{Kernel, library_source, library_variant};
use super::programs::program;
use super::resident::Resident;
use super::wgsl::with_prefix;

/// WGSL that evaluates an [`Evaluator`](super::Evaluator)'s splines, and the buffers it reads.
///
/// Put [`source`](Self::source) before your own code. With the prefix `p_` it declares:
///
/// ```wgsl
/// fn p_point_at(spline: u32, at: p_Parameter) -> vec3f
/// fn p_sample_at(spline: u32, at: p_Parameter) -> p_Sample
/// fn p_domain_of(spline: u32, axis: u32) -> vec2f
///
/// struct p_Sample {
///     position: vec3f,
///     offset: vec3f,   // the position less `Evaluator::origin`
///     du: vec3f,       // derivatives are zero along axes that the spline lacks
///     dv: vec3f,
///     dw: vec3f,
///     normal: vec3f,   // zero but for surfaces
/// }
/// ```
///
/// `p_Parameter` is `f32`, `vec2f` or `vec3f`, and is clamped to the domain. An `f64` evaluator
/// has `f64` throughout. Every other name with the prefix is private, as are the contents of the
/// buffers: use the source and the buffers of one library together.
#[derive(Clone, Debug)]
pub struct ShaderLibrary {
    source: String,
    first_binding: u32,
    buffers: [wgpu::Buffer; 2],
}

impl ShaderLibrary {
    pub(super) async fn new(
        resident: &Resident,
        prefix: &str,
        group: u32,
        first_binding: u32,
    ) -> Result<Self, GpuError> {
        let unsupported = |what| Err(GpuError::Unsupported { what });
        let [bank] = &resident.banks[..] else {
            return unsupported(
                "a shader library needs splines of one degree class that fit one binding",
            );
        };
        if bank.subject.dimension > 3 {
            return unsupported("a shader library needs points of dimension 3 at most");
        }
        let is_name = prefix.starts_with(|c: char| c.is_ascii_alphabetic())
            && prefix.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_name || first_binding == u32::MAX {
            return unsupported(
                "a shader library needs two bindings, and a prefix that is the start of a WGSL name",
            );
        }
        // This kernel runs the same functions, so its check vouches for them.
        program(&resident.context, Kernel::Rows(library_variant(bank.subject))).await?;
        let source = with_prefix(&library_source(bank.subject, group, first_binding), prefix);
        Ok(Self { source, first_binding, buffers: [bank.words.clone(), bank.quads.clone()] })
    }

    /// The WGSL.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The two entries for your bind group layout: read-only storage buffers.
    pub fn layout_entries(
        &self,
        visibility: wgpu::ShaderStages,
    ) -> [wgpu::BindGroupLayoutEntry; 2] {
        [0, 1].map(|index| wgpu::BindGroupLayoutEntry {
            binding: self.first_binding + index,
            visibility,
            ty: wgpu::BindingType::Buffer {
                ty: wgpu::BufferBindingType::Storage { read_only: true },
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            count: None,
        })
    }

    /// The two entries for your bind group. They follow the evaluator's control points.
    pub fn bind_group_entries(&self) -> [wgpu::BindGroupEntry<'_>; 2] {
        [0, 1].map(|index| wgpu::BindGroupEntry {
            binding: self.first_binding + index,
            resource: self.buffers[index as usize].as_entire_binding(),
        })
    }
}
