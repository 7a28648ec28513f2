//! Making shaders and buffers. Call all of these within [`Context::guarded`].

use super::{Context, GpuError};

impl Context {
    pub(crate) fn shader(&self, label: &str, source: String) -> wgpu::ShaderModule {
        let source = wgpu::ShaderSource::Wgsl(source.into());
        let descriptor = wgpu::ShaderModuleDescriptor { label: Some(label), source };
        self.device().create_shader_module(descriptor)
    }

    /// The pipeline of a shader's one entry point.
    pub(crate) fn compute_pipeline(&self, label: &str, source: String) -> wgpu::ComputePipeline {
        self.compute_pipeline_with(label, source, Default::default())
    }

    pub(super) fn compute_pipeline_with(
        &self,
        label: &str,
        source: String,
        compilation_options: wgpu::PipelineCompilationOptions<'_>,
    ) -> wgpu::ComputePipeline {
        self.device().create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(label),
            layout: None,
            module: &self.shader(label, source),
            entry_point: None,
            compilation_options,
            cache: None,
        })
    }

    /// An empty buffer.
    pub(crate) fn buffer(
        &self,
        what: &'static str,
        bytes: u64,
        usage: wgpu::BufferUsages,
    ) -> Result<wgpu::Buffer, GpuError> {
        self.create_buffer(what, bytes, usage, false)
    }

    /// An empty buffer that is mapped for writing.
    pub(super) fn mapped_buffer(
        &self,
        what: &'static str,
        bytes: u64,
        usage: wgpu::BufferUsages,
    ) -> Result<wgpu::Buffer, GpuError> {
        self.create_buffer(what, bytes, usage, true)
    }

    /// A buffer with contents.
    pub(crate) fn upload(
        &self,
        what: &'static str,
        contents: &[u8],
        usage: wgpu::BufferUsages,
    ) -> Result<wgpu::Buffer, GpuError> {
        let buffer = self.mapped_buffer(what, contents.len() as u64, usage)?;
        let mut view = buffer.get_mapped_range_mut(..).map_err(|_| GpuError::DeviceLost)?;
        view.slice(..contents.len()).copy_from_slice(contents);
        drop(view);
        buffer.unmap();
        Ok(buffer)
    }

    fn create_buffer(
        &self,
        what: &'static str,
        bytes: u64,
        usage: wgpu::BufferUsages,
        mapped_at_creation: bool,
    ) -> Result<wgpu::Buffer, GpuError> {
        let limit = self.limits().max_buffer_size;
        if bytes > limit {
            return Err(GpuError::TooLarge { what, bytes, limit });
        }
        let size = bytes.max(1).next_multiple_of(wgpu::COPY_BUFFER_ALIGNMENT);
        let descriptor =
            wgpu::BufferDescriptor { label: Some(what), size, usage, mapped_at_creation };
        Ok(self.device().create_buffer(&descriptor))
    }
}
