//! The GPU against the CPU.
#![cfg(feature = "gpu")]

use deboor::glam::{DAffine3, DVec3};
use deboor::gpu::{self, Context};
use deboor::mesh::MeshedModel;
use deboor::model::{Instance, Model};
use deboor::tessellate::{self, Options, Plan};
use deboor::{Surface, demo};

use crate::measure::assert_solid;
use crate::surfaces::spindle;

fn contexts() -> Vec<Context> {
    let mut adapters = gpu::adapters();
    adapters.retain(gpu::can_compute);
    assert!(
        !adapters.is_empty(),
        "no GPU adapter: install mesa-vulkan-drivers, as scripts/test does"
    );
    adapters.iter().map(|adapter| Context::on_adapter(adapter).unwrap()).collect()
}

#[track_caller]
fn assert_alike(on_cpu: &MeshedModel, on_gpu: &MeshedModel) {
    for (a, b) in on_cpu.meshes.iter().zip(&on_gpu.meshes) {
        assert!(a.triangles == b.triangles && a.groups == b.groups && a.origin == b.origin);
        for (a, b) in a.vertices.iter().zip(&b.vertices) {
            assert!(a.position.distance(b.position) < 1e-5, "{a:?} {b:?}");
            assert!(
                a.normal.distance(b.normal) < 1e-3 && a.uv.distance(b.uv) < 1e-6,
                "{a:?} {b:?}"
            );
        }
    }
}

#[test]
fn both_devices_give_the_same_closed_meshes() {
    let far = Surface::sphere(1.0).unwrap().transform(DAffine3::from_translation(DVec3::X * 1e7));
    let mut model = demo::model("solid").unwrap();
    for surface in [far.unwrap(), spindle()] {
        let part = model.add_part(None, [surface]);
        model.add_instance(Instance::new(part, DAffine3::IDENTITY)).unwrap();
    }
    let plan = Plan::new(&model, &Options::new().tolerance(0.002)).unwrap();
    let vase: Model = demo::model("vase").unwrap();
    for context in contexts() {
        let on_gpu = plan.mesh_on_gpu(&context).unwrap();
        assert_alike(&plan.mesh().unwrap(), &on_gpu);
        on_gpu.meshes.iter().for_each(|mesh| assert_solid(mesh, 2));
        let on_gpu = tessellate::grid_on_gpu(&context, &vase, [9, 14]).unwrap();
        assert_alike(&tessellate::grid(&vase, [9, 14]).unwrap(), &on_gpu);
    }
}
