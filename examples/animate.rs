//! An application with its own device and render pipeline, in which deboor meshes a waving flag
//! for each frame. It needs no window: the frames go into an animated PNG.
//!
//! `cargo run --release --example animate -- flag.png`

use std::error::Error;
use std::f64::consts::TAU;

use deboor::glam::dcamera::rh::{proj::directx, view};
use deboor::glam::{DMat4, DVec3};
use deboor::gpu::Context;
use deboor::render::{Tessellator, View};
use deboor::wgpu::{self, BufferUsages, TextureFormat, TextureUsages};
use deboor::{Knots, Surface};

const SIZE: [u32; 2] = [512, 384];
const FRAMES: u32 = 36;
const NET: [usize; 2] = [12, 6];

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).unwrap_or_else(|| "flag.png".into());
    let app = App::new()?;
    let knots = [Knots::open_uniform(3, NET[0])?, Knots::open_uniform(3, NET[1])?];
    let context = Context::new(&app.device, &app.queue)?;
    let mut flag = Tessellator::new(&context, &Surface::new(knots, &control_points(0.0))?)?;

    let mut film = png::Encoder::new(std::fs::File::create(&path)?, SIZE[0], SIZE[1]);
    film.set_color(png::ColorType::Rgba);
    film.set_animated(FRAMES, 0)?;
    let mut film = film.write_header()?;
    let camera = directx::perspective(0.6, f64::from(SIZE[0]) / f64::from(SIZE[1]), 0.1, 20.0)
        * view::look_at_mat4(DVec3::new(2.8, -4.8, 2.0), DVec3::new(1.6, 0.0, 0.9), DVec3::Z);
    for frame in 0..FRAMES {
        flag.set_all_control_points(&control_points(TAU * f64::from(frame) / f64::from(FRAMES)))?;
        flag.set_view(&View::new(camera, SIZE))?;
        let clip_from_mesh = (camera * DMat4::from_translation(flag.origin())).as_mat4();
        app.queue.write_buffer(&app.camera, 0, bytemuck::bytes_of(&clip_from_mesh));

        let mut encoder = app.device.create_command_encoder(&Default::default());
        flag.record(&mut encoder);
        flag.draw(&mut app.begin_pass(&mut encoder));
        film.write_image_data(&app.submit_and_capture(encoder)?)?;
    }
    film.finish()?;
    println!(
        "{path}: {FRAMES} frames, the last of {} triangles",
        flag.statistics()?.triangle_count
    );
    Ok(())
}

fn control_points(time: f64) -> Vec<DVec3> {
    let point = |index: usize| {
        let x = 3.0 * (index / NET[1]) as f64 / (NET[0] - 1) as f64;
        let z = 2.0 * (index % NET[1]) as f64 / (NET[1] - 1) as f64;
        DVec3::new(x, 0.14 * x * (4.0 * x + 1.2 * z - time).sin(), z - 0.02 * x * x)
    };
    (0..NET[0] * NET[1]).map(point).collect()
}

/// Plain wgpu. All that it knows of deboor is the layout of a vertex.
struct App {
    device: wgpu::Device,
    queue: wgpu::Queue,
    pipeline: wgpu::RenderPipeline,
    camera: wgpu::Buffer,
    bind_group: wgpu::BindGroup,
    color: wgpu::TextureView,
    depth: wgpu::TextureView,
    capture: wgpu::Buffer,
}

impl App {
    fn new() -> Result<Self, Box<dyn Error>> {
        let instance =
            wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
        let (device, queue) =
            pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor {
                required_limits: wgpu::Limits::downlevel_defaults(),
                ..Default::default()
            }))?;
        let buffer = |size: u32, usage| {
            let (size, usage) = (size.into(), usage | BufferUsages::COPY_DST);
            device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size,
                usage,
                mapped_at_creation: false,
            })
        };
        let camera = buffer(64, BufferUsages::UNIFORM);
        let capture = buffer(4 * SIZE[0] * SIZE[1], BufferUsages::MAP_READ);
        let color = attachment(&device, TextureFormat::Rgba8UnormSrgb, TextureUsages::COPY_SRC);
        let depth = attachment(&device, TextureFormat::Depth32Float, TextureUsages::empty());
        let pipeline = pipeline(&device);
        let bind_group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("camera"),
            layout: &pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry { binding: 0, resource: camera.as_entire_binding() }],
        });
        Ok(Self { device, queue, pipeline, camera, bind_group, color, depth, capture })
    }

    fn begin_pass<'a>(&self, encoder: &'a mut wgpu::CommandEncoder) -> wgpu::RenderPass<'a> {
        let sky = wgpu::LoadOp::Clear(wgpu::Color { r: 0.45, g: 0.65, b: 0.9, a: 1.0 });
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.color,
                ops: wgpu::Operations { load: sky, ..Default::default() },
                resolve_target: None,
                depth_slice: None,
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(1.0),
                    ..Default::default()
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bind_group, &[]);
        pass
    }

    /// With a window, you would present the frame instead.
    fn submit_and_capture(
        &self,
        mut encoder: wgpu::CommandEncoder,
    ) -> Result<Vec<u8>, Box<dyn Error>> {
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * SIZE[0]), ..Default::default() };
        let (frame, copy) =
            (self.color.texture(), wgpu::TexelCopyBufferInfo { buffer: &self.capture, layout });
        encoder.copy_texture_to_buffer(frame.as_image_copy(), copy, frame.size());
        encoder.map_buffer_on_submit(&self.capture, wgpu::MapMode::Read, .., drop);
        self.queue.submit([encoder.finish()]);
        self.device.poll(wgpu::PollType::wait_indefinitely())?;
        let pixels = self.capture.get_mapped_range(..)?.to_vec();
        self.capture.unmap();
        Ok(pixels)
    }
}

fn attachment(
    device: &wgpu::Device,
    format: TextureFormat,
    usage: TextureUsages,
) -> wgpu::TextureView {
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        size: wgpu::Extent3d { width: SIZE[0], height: SIZE[1], depth_or_array_layers: 1 },
        format,
        usage: usage | TextureUsages::RENDER_ATTACHMENT,
        dimension: wgpu::TextureDimension::D2,
        sample_count: 1,
        mip_level_count: 1,
        view_formats: &[],
        label: None,
    });
    texture.create_view(&Default::default())
}

fn pipeline(device: &wgpu::Device) -> wgpu::RenderPipeline {
    let module = &device.create_shader_module(wgpu::include_wgsl!("animate.wgsl"));
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("flag"),
        vertex: wgpu::VertexState {
            module,
            entry_point: Some("vertex"),
            buffers: &[Some(Tessellator::VERTEX_LAYOUT)],
            compilation_options: Default::default(),
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some("fragment"),
            targets: &[Some(TextureFormat::Rgba8UnormSrgb.into())],
            compilation_options: Default::default(),
        }),
        depth_stencil: Some(wgpu::DepthStencilState {
            depth_compare: Some(wgpu::CompareFunction::Less),
            depth_write_enabled: Some(true),
            format: TextureFormat::Depth32Float,
            bias: Default::default(),
            stencil: Default::default(),
        }),
        primitive: Default::default(),
        multisample: Default::default(),
        layout: None,
        multiview_mask: None,
        cache: None,
    })
}
