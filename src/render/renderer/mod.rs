//! Drawing scenes.

pub(super) mod draws;
pub(super) mod layer;
mod pick;
mod picture;
mod pipelines;
pub(super) mod shot;

use glam::UVec2;
use wgpu::{BufferUsages, TextureUsages};

use self::draws::Contents;
use self::layer::Target;
pub use self::pick::Pick;
pub use self::picture::Picture;
use self::pipelines::Pipelines;
use self::shot::{Look, Shot};
use super::error::require;
use super::{Camera, RenderError, Scene, Style, device};
use crate::gpu::{Context, GpuError, block_on};

/// Draws [`Scene`]s with four samples a pixel. It keeps its pipelines, and its textures for the
/// last size of target.
#[derive(Debug)]
pub struct Renderer {
    context: Context,
    pipelines: Pipelines,
    look: wgpu::Buffer,
    look_group: wgpu::BindGroup,
    /// The samples' colors and depths: for frames, and for picks, which have one sample.
    attachments: [Option<[wgpu::TextureView; 2]>; 2],
}

impl Renderer {
    /// A renderer for scenes on this device.
    pub fn new(context: &Context) -> Result<Self, RenderError> {
        Ok(context.guarded(|| {
            let (pipelines, usage) =
                (Pipelines::new(context), BufferUsages::UNIFORM | BufferUsages::COPY_DST);
            let look = context.buffer("the camera", size_of::<Look>() as u64, usage)?;
            let look_group = device::bind_group(context, &pipelines.look_layout, &[(0, &look)]);
            Ok(Self {
                context: context.clone(),
                pipelines,
                look,
                look_group,
                attachments: [None, None],
            })
        })?)
    }

    /// [`new`](Self::new) for a browser, where it also learns whether the device objected.
    pub async fn new_async(context: &Context) -> Result<Self, RenderError> {
        context.in_turns(async { context.confirm(Self::new(context)).await }).await
    }

    /// Compiles the shaders that draw in a style into targets of a format, so that no frame has to.
    pub fn warm_up(
        &mut self,
        style: &Style,
        format: wgpu::TextureFormat,
    ) -> Result<(), RenderError> {
        block_on(self.warm_up_async(style, format))
    }

    /// [`warm_up`](Self::warm_up) without [waiting](crate::gpu#calls-that-never-wait).
    pub async fn warm_up_async(
        &mut self,
        style: &Style,
        format: wgpu::TextureFormat,
    ) -> Result<(), RenderError> {
        Ok(self
            .pipelines
            .warm_up(&self.context, Contents::ANY.draws(style, format).collect())
            .await?)
    }

    /// Records a frame that fills `target`, with the control nets as they were last
    /// [prepared](Scene::prepare). The camera is set through the queue, so submit one frame of a
    /// scene or of a renderer before you record the next.
    ///
    /// Nothing is read back, and no buffer is made. The first frame of a size makes two textures,
    /// and the first of a style compiles shaders unless they are [warm](Self::warm_up).
    /// Colors are premultiplied by alpha.
    pub fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        target: &wgpu::Texture,
        scene: &Scene,
        camera: &Camera,
        style: &Style,
    ) -> Result<(), RenderError> {
        self.check_device(scene)?;
        let is_fit = target.usage().contains(TextureUsages::RENDER_ATTACHMENT)
            && target.dimension() == wgpu::TextureDimension::D2
            && target.sample_count() == 1;
        require(
            is_fit,
            "the target",
            "a 2D texture with one sample a pixel and RENDER_ATTACHMENT usage",
        )?;
        let shot = Shot::new(scene, camera, style, size_of_texture(target))?;
        shot.set_view()?;
        shot.tessellate(encoder);
        Ok(self.draw(encoder, target, &shot, UVec2::ZERO)?)
    }

    fn check_device(&self, scene: &Scene) -> Result<(), RenderError> {
        require(
            scene.context.device() == self.context.device(),
            "the scene",
            "on the renderer's device",
        )
    }

    /// Everything that can fail is done before the pass begins, so the encoder stays valid.
    fn draw(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        target: &wgpu::Texture,
        shot: &Shot<'_>,
        corner: UVec2,
    ) -> Result<(), GpuError> {
        let draws = shot.draws(target.format());
        self.pipelines.provide(&self.context, draws.clone())?;
        let kind = Target { format: target.format(), has_section: shot.section.is_some() };
        let [samples, depths] = self.attachments_for(size_of_texture(target), kind)?;
        let first_layer = wgpu::TextureViewDescriptor {
            dimension: Some(wgpu::TextureViewDimension::D2),
            mip_level_count: Some(1),
            array_layer_count: Some(1),
            ..Default::default()
        };
        let resolved = self.context.guarded(|| Ok(target.create_view(&first_layer)))?;
        device::write(&self.context, &self.look, &shot.look(corner, size_of_texture(target)))?;
        let (store, is_resolved) = (wgpu::StoreOp::Discard, kind.samples() > 1);
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("deboor"),
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: if is_resolved { &samples } else { &resolved },
                depth_slice: None,
                resolve_target: is_resolved.then_some(&resolved),
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT),
                    store: if is_resolved { store } else { wgpu::StoreOp::Store },
                },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &depths,
                depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store }),
                stencil_ops: kind
                    .has_section
                    .then_some(wgpu::Operations { load: wgpu::LoadOp::Clear(0), store }),
            }),
            ..Default::default()
        });
        pass.set_bind_group(0, &self.look_group, &[]);
        for draw in draws {
            pass.set_pipeline(&self.pipelines[draw]);
            draws::record(draw, &mut pass, shot.scene);
        }
        Ok(())
    }

    fn attachments_for(
        &mut self,
        size: UVec2,
        target: Target,
    ) -> Result<[wgpu::TextureView; 2], GpuError> {
        let (slot, formats) = (
            &mut self.attachments[usize::from(target.samples() == 1)],
            [target.format, target.depth_format()],
        );
        let kept = slot.take().filter(|views| {
            size_of_texture(views[0].texture()) == size
                && views.each_ref().map(|view| view.texture().format()) == formats
        });
        let make = |format| {
            texture(&self.context, size, format, target.samples()).create_view(&Default::default())
        };
        let attachments = match kept {
            Some(attachments) => attachments,
            None => self.context.guarded(|| Ok(formats.map(make)))?,
        };
        Ok(slot.insert(attachments).clone())
    }

    /// Draws the pixels of a picture from `corner` on, and shows `take` their rows. Await it in turns.
    async fn read_tile<T>(
        &mut self,
        shot: &Shot<'_>,
        (target, corner): (&wgpu::Texture, UVec2),
        take: impl FnOnce(std::slice::ChunksExact<'_, u8>) -> T,
    ) -> Result<T, RenderError> {
        let (context, pixel_bytes) =
            (self.context.clone(), target.format().block_copy_size(None).unwrap_or(0));
        let row_bytes =
            (pixel_bytes * target.width()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes), ..Default::default() };
        context.make_way().await?;
        // Each tile is meshed anew, since a clone of the scene may have drawn a frame meanwhile.
        shot.set_view()?;
        let readback =
            context.start_readback((row_bytes * target.height()).into(), |encoder, buffer| {
                shot.tessellate(encoder);
                self.draw(encoder, target, shot, corner)?;
                let copy = wgpu::TexelCopyBufferInfo { buffer, layout };
                encoder.copy_texture_to_buffer(target.as_image_copy(), copy, target.size());
                Ok(())
            });
        let rows = |bytes: &[u8]| take(bytes.chunks_exact(row_bytes as usize));
        Ok(context.finish_readback(context.confirm(readback).await?, rows).await?)
    }
}

fn size_of_texture(texture: &wgpu::Texture) -> UVec2 {
    UVec2::new(texture.width(), texture.height())
}

/// Call it within [`Context::guarded`].
fn texture(
    context: &Context,
    size: UVec2,
    format: wgpu::TextureFormat,
    sample_count: u32,
) -> wgpu::Texture {
    let copied = if sample_count == 1 && format.has_color_aspect() {
        TextureUsages::COPY_SRC
    } else {
        TextureUsages::empty()
    };
    context.device().create_texture(&wgpu::TextureDescriptor {
        label: Some("deboor"),
        size: wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: TextureUsages::RENDER_ATTACHMENT | copied,
        view_formats: &[],
    })
}
