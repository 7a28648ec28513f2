//! The library fits a small stack. `.ci/run` also runs this unoptimised, as users' debug builds are.

mod common;

use common::Random;
use deboor::closest::Projector;
use deboor::glam::DVec3;
use deboor::tessellate::{Options, Plan};
use deboor::{Batch, Spline, cpu, io};

/// A quarter of what Rust gives a thread, and half of what Windows gives the main one.
const STACK_BYTES: usize = 512 << 10;

fn on_small_stacks(work: impl FnOnce() + Send) {
    rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().unwrap().install(work);
}

/// Few rows and many, sorted or not, take different kernels.
fn evaluate_every_way<const N: usize>(random: &mut Random, degree: usize) {
    let spline: Spline<N> = random.spline([degree; N], [degree + 2; N], 3, true);
    let sites = random.parameters(&spline, 400);
    let grid = Batch::grid([[400, 20, 8][N - 1]; N]);
    for batch in [Batch::points(&sites[..2]), Batch::points(&sites), grid] {
        let mut slope = [0; N];
        slope[0] = 1;
        let mut batches = vec![batch, batch.derivative(slope), batch.derivative([3; N])];
        batches.extend([batch.normals(), batch.curvature()].into_iter().filter(|_| N < 3));
        for batch in batches {
            let [rows, columns] = batch.shape(&spline).unwrap();
            let mut out = vec![f64::NAN; rows * columns];
            cpu::evaluate(&spline, &batch, &mut out).unwrap();
            assert!(out.iter().all(|x| x.is_finite()));
        }
    }
}

#[test]
fn evaluating() {
    on_small_stacks(|| {
        let mut random = Random(1);
        for degree in [3, 4] {
            evaluate_every_way::<1>(&mut random, degree);
            evaluate_every_way::<2>(&mut random, degree);
            evaluate_every_way::<3>(&mut random, degree);
        }
    });
}

#[test]
fn reading_meshing_and_searching() {
    on_small_stacks(|| {
        let (model, _) = io::parse_model(include_bytes!("../examples/bracket.step"), None).unwrap();
        assert!(Plan::new(&model, &Options::new()).unwrap().mesh().unwrap().triangle_count() > 0);
        let sphere = deboor::Surface::sphere(1.0).unwrap();
        assert_eq!(cpu::mesh_grid(&sphere, [30, 30]).unwrap().vertices.len(), 900);
        let found = Projector::new(&sphere).closest(DVec3::new(0.0, 3.0, 4.0)).unwrap();
        assert!((found.distance - 4.0).abs() < 1e-12);
    });
}
