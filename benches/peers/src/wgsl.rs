//! Our shaders against textbook ones on the same adapter, with all data resident.

use deboor::gpu::{Context, Evaluator};
use deboor::wgpu::util::{BufferInitDescriptor, DeviceExt};
use deboor::wgpu::{self, BufferUsages as Usage};
use deboor::{Batch, Outside, Spline, cpu};

use crate::Bench;
use crate::inputs::{MILLION, homogeneous, parameters, spline};
use crate::row::{Row, assert_agree, best};

struct Gpu(Context);

impl Gpu {
    fn buffer<T: bytemuck::Pod>(&self, values: &[T]) -> wgpu::Buffer {
        let (contents, usage) =
            (bytemuck::cast_slice(values), Usage::STORAGE | Usage::UNIFORM | Usage::COPY_SRC);
        self.0.device().create_buffer_init(&BufferInitDescriptor { label: None, contents, usage })
    }

    fn run(&self, record: impl FnOnce(&mut wgpu::CommandEncoder)) {
        let mut encoder = self.0.device().create_command_encoder(&Default::default());
        record(&mut encoder);
        self.0.queue().submit([encoder.finish()]);
        self.0.finish().unwrap();
    }

    fn read(&self, buffer: &wgpu::Buffer) -> Vec<f32> {
        self.0.read(buffer).unwrap()
    }

    /// Times an entry point of `textbook.wgsl` on 2^20 invocations.
    fn time(&self, entry_point: &str, buffers: &[(u32, &wgpu::Buffer)]) -> f64 {
        let device = self.0.device();
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &device.create_shader_module(wgpu::include_wgsl!("textbook.wgsl")),
            entry_point: Some(entry_point),
            compilation_options: Default::default(),
            cache: None,
        });
        let entries = buffers.iter().map(|&(binding, buffer)| wgpu::BindGroupEntry {
            binding,
            resource: buffer.as_entire_binding(),
        });
        let (layout, entries) = (&pipeline.get_bind_group_layout(0), &entries.collect::<Vec<_>>());
        let bind_group =
            device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries });
        best(|| {
            self.run(|encoder| {
                let mut pass = encoder.begin_compute_pass(&Default::default());
                pass.set_pipeline(&pipeline);
                pass.set_bind_group(0, &bind_group, &[]);
                pass.dispatch_workgroups(MILLION as u32 / 64, 1, 1);
            });
        })
    }
}

pub fn narrow(values: &[f64]) -> Vec<f32> {
    values.iter().map(|&value| value as f32).collect()
}

fn scattered<const N: usize>(gpu: &Gpu, entry_point: &str, spline: &Spline<N>) {
    let (at, mut expected) =
        (narrow(parameters::<N>(MILLION).as_flattened()), vec![0.0; 3 * MILLION]);
    cpu::evaluate(spline, &Batch::points(&at), &mut expected).unwrap();
    let (at, out) = (gpu.buffer(&at), gpu.buffer(&vec![0.0f32; 3 * MILLION]));

    let batch = Batch::buffer(&at, MILLION).outside(Outside::Clamp);
    let commands = Evaluator::new(&gpu.0, spline).unwrap().commands(&batch, &out).unwrap();
    let ours = best(|| gpu.run(|encoder| commands.record(encoder)));
    assert_agree("our shader", &gpu.read(&out), &expected, 2e-6);

    let sizes =
        gpu.buffer(&[MILLION, 3, spline.sizes()[0], spline.sizes()[N - 1]].map(|n| n as u32));
    let floor = Some(gpu.time("copy", &[(0, &sizes), (3, &at), (4, &out)]));
    let knots = gpu.buffer(
        &spline.knots().iter().flat_map(|knots| narrow(knots.values())).collect::<Vec<_>>(),
    );
    let points = gpu.buffer(&narrow(homogeneous(spline).as_flattened()));
    let textbook =
        gpu.time(entry_point, &[(0, &sizes), (1, &knots), (2, &points), (3, &at), (4, &out)]);
    // Its knots are rounded to f32, which costs it this much.
    assert_agree("the textbook shader", &gpu.read(&out), &expected, 1e-2);
    let work = &format!("WGSL, scattered {entry_point}, {}", gpu.0.adapter_name());
    Row { work, count: MILLION, ours, floor, peers: vec![("textbook", textbook)] }.print();
}

fn grid_mesh(gpu: &Gpu) {
    let surface = crate::surfaces::bicubic();
    let mesh = Evaluator::new(&gpu.0, &surface).unwrap().mesh_grid_buffers([1024; 2]).unwrap();
    let ours = best(|| gpu.run(|encoder| mesh.commands().record(encoder)));
    let expected = cpu::mesh_grid(&surface, [1024; 2]).unwrap().vertices;
    let expected: Vec<f64> =
        bytemuck::cast_slice::<_, f32>(&expected).iter().map(|&x| x.into()).collect();
    // A random net has folds, where f32 cannot settle a normal closely.
    assert_agree("our shader", &gpu.read(mesh.vertices()), &expected, 1e-2);

    let (sizes, cells) = (gpu.buffer(&[MILLION as u32; 4]), gpu.buffer(&vec![0u32; 6 * MILLION]));
    let peers = vec![(
        "store only",
        gpu.time("store_mesh", &[(0, &sizes), (5, mesh.vertices()), (6, &cells)]),
    )];
    let work = &format!("WGSL, grid mesh with normals, {}", gpu.0.adapter_name());
    Row { work, count: MILLION, ours, floor: None, peers }.print();
}

pub fn rows(bench: &Bench) {
    if bench.wants("WGSL") {
        let gpu = Gpu(Context::request().unwrap());
        scattered::<1>(&gpu, "curve", &spline(3, 1000, 3, false));
        scattered(&gpu, "surface", &crate::surfaces::bicubic());
        grid_mesh(&gpu);
    }
}
