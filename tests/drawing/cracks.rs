//! Closed solids drawn by an application's own pipeline, with every pixel looked at.

use deboor::glam::{DMat4, DVec3, DVec4, Vec3, Vec4Swizzles};
use deboor::gpu::Context;
use deboor::mesh::Mesh;
use deboor::model::{Geometry, Model};
use deboor::render::{ModelVertex, Tessellator, TessellatorOptions, View};
use deboor::tessellate::{Options, Plan};
use deboor::wgpu::util::DeviceExt;
use deboor::wgpu::{self, BufferUsages as Usage, TextureFormat};
use deboor::{Surface, cpu};

use crate::common::Random;
use crate::moving::{points_of, turned_about};
use crate::{is_coarse_rasterizer, looking, on_each_device, pixels_of, solids, texture, trimmed};

const SIZE: usize = 256;
const CAMERAS: usize = 24;
/// The outline is that of a grid mesh, sunk by more than its own error so that it is all inside.
const SUNK: f32 = 0.01;
const ROOMS: [usize; 2] = [400_000, 3000];
const FRONT: [u8; 4] = [255; 4];
const BACK: [u8; 4] = [255, 0, 0, 0];

const SHADER: &str = "
    struct Fragment { @builtin(position) clip: vec4f, @location(0) facing: f32 }
    @group(0) @binding(0) var<uniform> camera: array<mat4x4f, 2>;
    @vertex fn vertex(@location(0) position: vec3f, @location(1) normal: vec3f) -> Fragment {
        let eye = camera[1][2].xyz / camera[1][2].w;
        return Fragment(camera[0] * vec4(position, 1.0), dot(normal, eye - position));
    }
    @fragment fn fragment(in: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
        return vec4(1.0, vec3(f32(is_front || (MAY_FOLD && in.facing > 0.0))));
    }";

struct Painter<'a> {
    context: &'a Context,
    pipeline: wgpu::RenderPipeline,
    /// The bytes of a vertex.
    stride: usize,
    /// Whether there is a silhouette inside the outline, as at a hole, where front and back tie in depth.
    may_tie: bool,
    targets: [wgpu::Texture; 2],
}

impl<'a> Painter<'a> {
    fn new(context: &'a Context, layout: wgpu::VertexBufferLayout<'_>) -> Self {
        let stride = layout.array_stride as usize;
        // Beside a cone's tip, a sliver of a trimmed face may lie turned over on its neighbors. The far
        // wall that a crack would show has its normal turned away too.
        let may_fold = stride == size_of::<ModelVertex>();
        let source =
            wgpu::ShaderSource::Wgsl(SHADER.replace("MAY_FOLD", &may_fold.to_string()).into());
        let module = &context
            .device()
            .create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let formats = [TextureFormat::Rgba8Unorm, TextureFormat::Depth32Float];
        let (buffers, targets) = (&[Some(layout)], &[Some(formats[0].into())]);
        let (entry_point, options) = (None, Default::default);
        let pipeline = context.device().create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            vertex: wgpu::VertexState {
                module,
                entry_point,
                buffers,
                compilation_options: options(),
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point,
                targets,
                compilation_options: options(),
            }),
            depth_stencil: Some(wgpu::DepthStencilState {
                format: formats[1],
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::Greater),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            label: None,
            layout: None,
            cache: None,
            multiview_mask: None,
            primitive: Default::default(),
            multisample: Default::default(),
        });
        Self {
            context,
            pipeline,
            stride,
            may_tie: may_fold,
            targets: formats.map(|format| texture(context, [SIZE as u32; 2], format)),
        }
    }

    fn upload(&self, contents: &[u8], usage: Usage) -> wgpu::Buffer {
        self.context.device().create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents,
            usage,
        })
    }

    /// Meshing, if there is any, and drawing are one submission.
    fn paint(
        &self,
        matrix: DMat4,
        tessellator: Option<&Tessellator>,
        draw: impl FnOnce(&mut wgpu::RenderPass<'_>),
    ) -> Vec<[u8; 4]> {
        let camera = self.upload(
            bytemuck::bytes_of(&[matrix, matrix.inverse()].map(|it| it.as_mat4())),
            Usage::UNIFORM,
        );
        let group = self.context.device().create_bind_group(&wgpu::BindGroupDescriptor {
            entries: &[wgpu::BindGroupEntry { binding: 0, resource: camera.as_entire_binding() }],
            layout: &self.pipeline.get_bind_group_layout(0),
            label: None,
        });
        let [view, depths] =
            &self.targets.each_ref().map(|target| target.create_view(&Default::default()));
        pixels_of(self.context, &self.targets[0], |encoder| {
            tessellator.inspect(|tessellator| tessellator.record(encoder));
            let color = wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target: None,
                ops: Default::default(),
            };
            let depth_ops = Some(Default::default());
            let depth = wgpu::RenderPassDepthStencilAttachment {
                view: depths,
                depth_ops,
                stencil_ops: None,
            };
            let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                color_attachments: &[Some(color)],
                depth_stencil_attachment: Some(depth),
                ..Default::default()
            });
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, &group, &[]);
            draw(&mut pass);
        })
    }

    fn inspect_surfaces(&self, solid: &[Surface], drawn: &[Surface], seed: u64) -> [usize; 2] {
        let tessellators =
            ROOMS.map(|room| Tessellator::with_capacity(self.context, drawn, room).unwrap());
        self.inspect(
            cpu::mesh_grid(solid, [40, 40]).unwrap(),
            &tessellators,
            |random| on_surfaces(random, solid),
            seed,
        )
    }

    fn inspect_model(&self, solid: &Model, drawn: &Model, seed: u64) -> [usize; 2] {
        let mut core = Plan::new(solid, &Options::new().tolerance(1e-3))
            .unwrap()
            .mesh()
            .unwrap()
            .meshes
            .remove(0);
        // The faces at an edge sink together, along the mean of their normals.
        let bits = |position: Vec3| position.to_array().map(f32::to_bits);
        let mut sums = std::collections::HashMap::new();
        core.vertices
            .iter()
            .for_each(|it| *sums.entry(bits(it.position)).or_insert(Vec3::ZERO) += it.normal);
        core.vertices.iter_mut().for_each(|it| it.normal = sums[&bits(it.position)].normalize());
        let on_edges: Vec<_> =
            core.edge_vertices.iter().map(|&index| core.vertices[index as usize]).collect();
        let on_edge = |random: &mut Random| {
            let vertex = on_edges[random.below(on_edges.len())];
            [vertex.position, vertex.normal].map(Vec3::as_dvec3)
        };
        let tessellators = ROOMS.map(|room| {
            Tessellator::new(self.context, TessellatorOptions::model(drawn).capacity(room)).unwrap()
        });
        self.inspect(core, &tessellators, on_edge, seed)
    }

    /// The pixels inside the outline of `core`, up to the first that shows no front face, and 1 if one
    /// does. Cameras are between 1/1000 and 20 of the solid's radius away.
    /// `spot` gives a point and its normal.
    fn inspect(
        &self,
        mut core: Mesh,
        tessellators: &[Tessellator; 2],
        spot: impl Fn(&mut Random) -> [DVec3; 2],
        seed: u64,
    ) -> [usize; 2] {
        core.vertices.iter_mut().for_each(|vertex| vertex.position -= SUNK * vertex.normal);
        let padded = core.vertices.iter().flat_map(|vertex| {
            bytemuck::bytes_of(vertex).iter().copied().chain([0; 64]).take(self.stride)
        });
        let vertices = self.upload(&padded.collect::<Vec<u8>>(), Usage::VERTEX);
        let indices = self.upload(bytemuck::cast_slice(&core.triangles), Usage::INDEX);
        let (mut random, mut counts) = (Random(seed), [0, 0]);
        for shot in 0..CAMERAS {
            let distance = 1e-3 * 2e4f64.powf(shot as f64 / (CAMERAS - 1) as f64);
            let matrix = camera(spot(&mut random), &mut random, distance);
            let outline = self.paint(matrix * DMat4::from_translation(core.origin), None, |pass| {
                pass.set_vertex_buffer(0, vertices.slice(..));
                pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
                pass.draw_indexed(0..3 * core.triangles.len() as u32, 0, 0..1);
            });
            // The camera has ended up inside another part of the solid.
            if outline.iter().filter(|&&pixel| pixel == BACK).count() > SIZE {
                continue;
            }
            let tessellator = &tessellators[usize::from(shot % 4 == 3)];
            let error = [0.5, 0.1, 2.0, 0.2][shot % 4];
            tessellator.set_view(&View::new(matrix, [SIZE as u32; 2]).pixel_error(error)).unwrap();
            let matrix = matrix * DMat4::from_translation(tessellator.origin());
            let picture = self.paint(matrix, Some(tessellator), |pass| tessellator.draw(pass));
            let stray = error * tessellator.statistics().unwrap().coarsening;
            for pixel in inside(&outline, stray.ceil() as usize) {
                let is_right = picture[pixel] == FRONT
                    || (self.may_tie || is_coarse_rasterizer(self.context))
                        && picture[pixel] == BACK
                        && self.is_under_a_front_face(tessellator, matrix, pixel);
                counts[0] += 1;
                // A crack has many pixels, and the test of each is slow.
                if !is_right {
                    return [counts[0], 1];
                }
            }
        }
        counts
    }

    /// Whether the nearest triangle over a pixel's centre, found in f64, is a front face.
    fn is_under_a_front_face(&self, mesh: &Tessellator, matrix: DMat4, pixel: usize) -> bool {
        let words: Vec<f32> = self.context.read(mesh.vertices()).unwrap();
        let triangles: Vec<[u32; 3]> = self.context.read(mesh.indices()).unwrap();
        let across = |index: usize| (2 * index + 1) as f64 / SIZE as f64 - 1.0;
        let ray = DVec3::new(across(pixel % SIZE), -across(pixel / SIZE), 1.0);
        let in_clip = |index: u32| {
            matrix
                * Vec3::from_slice(&words[index as usize * self.stride / 4..])
                    .as_dvec3()
                    .extend(1.0)
        };
        let hit = |corners: [DVec4; 3]| {
            let [a, b, c] = corners.map(|corner| corner.xyw());
            let volume = a.dot(b.cross(c));
            let shares =
                DVec3::new(ray.dot(b.cross(c)), ray.dot(c.cross(a)), ray.dot(a.cross(b))) / volume;
            shares.cmpge(DVec3::ZERO).all().then_some((shares.element_sum(), volume > 0.0))
        };
        let drawn = &triangles[..mesh.statistics().unwrap().triangle_count];
        let hits = drawn.iter().filter_map(|corners| hit(corners.map(in_clip)));
        // The shares add up to the inverse of the depth.
        hits.max_by(|a, b| a.0.total_cmp(&b.0)).is_some_and(|(_, is_front)| is_front)
    }
}

/// A point of a solid, more often than not on a border or at a corner, and its normal.
fn on_surfaces(random: &mut Random, solid: &[Surface]) -> [DVec3; 2] {
    let surface = &solid[random.below(solid.len())];
    let at = surface.domain().map(|[start, end]| {
        [start, end, random.uniform(start, end), random.uniform(start, end)][random.below(4)]
    });
    [surface.point_as(at).unwrap(), surface.normal(at).unwrap()]
}

/// Looks askance at a point.
fn camera([point, normal]: [DVec3; 2], random: &mut Random, distance: f64) -> DMat4 {
    let mut scatter = || DVec3::from_slice(&random.values(3, -0.5, 0.5));
    let eye = point + distance * (normal + scatter());
    looking(eye, point + 0.4 * distance * scatter(), 0.05 * distance)
}

/// The pixels that are covered, as are all within `margin` of them.
fn inside(outline: &[[u8; 4]], margin: usize) -> impl Iterator<Item = usize> {
    let around = move |at: usize| at.saturating_sub(margin)..(at + margin + 1).min(SIZE);
    let is_covered = move |row: usize, column: usize| outline[row * SIZE + column][0] > 0;
    (0..SIZE * SIZE).filter(move |pixel| {
        around(pixel / SIZE).all(|row| around(pixel % SIZE).all(|column| is_covered(row, column)))
    })
}

#[test]
fn no_background_or_back_face_shows_inside_a_solid() {
    on_each_device(|context| {
        let painter = Painter::new(context, Tessellator::VERTEX_LAYOUT);
        for (seed, (name, solid, _)) in (0..).zip(solids::all()) {
            let [inside, wrong] = painter.inspect_surfaces(&solid, &solid, seed);
            println!("{name}: {wrong} of {inside} pixels");
            assert!(inside > CAMERAS * SIZE * SIZE / 4 && wrong == 0, "{name}");
        }
    });
}

#[test]
fn nor_inside_one_whose_patches_the_device_made() {
    on_each_device(|context| {
        // The twisted block hides parts of itself.
        let painter =
            Painter { may_tie: true, ..Painter::new(context, Tessellator::VERTEX_LAYOUT) };
        for (seed, (name, solid, middle)) in (0..).zip(solids::all()) {
            let moved = turned_about(&solid, middle);
            let tessellators = ROOMS.map(|room| {
                let mut tessellator = Tessellator::with_capacity(context, &solid, room).unwrap();
                tessellator.set_all_control_points(&points_of(&moved)).unwrap();
                tessellator
            });
            let core = cpu::mesh_grid(&moved, [40, 40]).unwrap();
            let [inside, wrong] =
                painter.inspect(core, &tessellators, |random| on_surfaces(random, &moved), seed);
            println!("{name}: {wrong} of {inside} pixels");
            assert!(inside > CAMERAS * SIZE * SIZE / 4 && wrong == 0, "{name}");
        }
    });
}

#[test]
fn nor_inside_one_with_trimmed_faces() {
    let solids = trimmed::all();
    on_each_device(|context| {
        let painter = Painter::new(context, ModelVertex::LAYOUT);
        for (seed, (name, model, _)) in (0..).zip(&solids) {
            let [inside, wrong] = painter.inspect_model(model, model, seed);
            println!("{name}: {wrong} of {inside} pixels");
            assert!(inside > CAMERAS * SIZE * SIZE / 8 && wrong == 0, "{name}");
        }
    });
}

#[test]
fn a_thin_crack_would_be_seen() {
    let solid = solids::surfaces_of("solid");
    let mut cracked = solid.clone();
    cracked[0] = solid[0].restrict(0, [0.0, 0.4995]).unwrap();
    cracked.push(solid[0].restrict(0, [0.5, 1.0]).unwrap());
    on_each_device(|context| {
        assert!(
            Painter::new(context, Tessellator::VERTEX_LAYOUT).inspect_surfaces(&solid, &cracked, 0)
                [1]
                > 0
        )
    });
}

#[test]
fn so_would_one_between_trimmed_faces() {
    let (solid, mut cracked) = (trimmed::bead(), trimmed::bead());
    let Geometry::Face(bore) = &mut cracked.shapes_mut()[1].geometry else {
        panic!("the bead has two faces")
    };
    // Wider than what is sewn.
    *bore = bore.transform(deboor::glam::DAffine3::from_translation(0.008 * DVec3::NEG_Z)).unwrap();
    on_each_device(|context| {
        assert!(
            Painter::new(context, ModelVertex::LAYOUT).inspect_model(&solid, &cracked, 0)[1] > 0
        )
    });
}
