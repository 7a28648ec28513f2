//! Every fast path gives what the reference gives, inside the promised bounds.

mod common;
mod paths;

use common::Random;
use deboor::glam::DVec3;
use deboor::{Batch, BatchError, Curve, Knots, MAX_DEGREE, Outside, Spline, Surface, cpu};
use paths::{Path, grid, reference};

fn check_points_and_slopes<const N: usize>(
    paths: &[Path],
    spline: &Spline<N>,
    at: &[[f64; N]],
    orders: [usize; N],
) {
    let (points, slopes) = (reference(spline, at, [0; N]), reference(spline, at, orders));
    for path in paths {
        let [point, slope] = path.bounds(spline.degrees().into_iter().max().unwrap());
        path.check(spline, &Batch::points(at), &points, point);
        path.check(spline, &Batch::points(at).derivative(orders), &slopes, slope);
    }
}

fn check_grid<const N: usize>(paths: &[Path], spline: &Spline<N>, sizes: [usize; N]) {
    let points = reference(spline, &grid(spline, sizes), [0; N]);
    for path in paths {
        path.check(spline, &Batch::grid(sizes), &points, path.bounds(spline.degrees()[0])[0]);
    }
}

fn check_grid_slopes<const N: usize>(spline: &Spline<N>, sizes: [usize; N], orders: [usize; N]) {
    let slopes = reference(spline, &grid(spline, sizes), orders);
    for path in Path::CPU {
        let bound = path.bounds(spline.degrees().into_iter().max().unwrap())[1];
        path.check(spline, &Batch::grid(sizes).derivative(orders), &slopes, bound);
    }
}

#[test]
fn curves_of_every_degree() {
    let mut random = Random(1);
    for degree in 0..=MAX_DEGREE {
        let curve = random.spline([degree], [2 * degree + 9], 1 + degree % 7, degree % 3 == 1);
        let paths = if [0, 1, 2, 3, 4, 7, 10, 25].contains(&degree) {
            Path::all()
        } else {
            Path::CPU.to_vec()
        };
        check_points_and_slopes(&paths, &curve, &random.parameters(&curve, 700), [1 + degree % 2]);
        check_grid(&paths, &curve, [1501]);
    }
}

#[test]
fn surfaces_and_volumes() {
    let mut random = Random(2);
    for (degrees, dimension, rational) in
        [([3, 3], 3, true), ([1, 2], 4, false), ([0, 5], 1, true), ([9, 2], 2, false)]
    {
        let surface = random.spline(degrees, degrees.map(|d| 2 * d + 4), dimension, rational);
        check_points_and_slopes(&Path::all(), &surface, &random.parameters(&surface, 600), [1, 1]);
        check_grid(&Path::all(), &surface, [13, 37]);
    }
    let volume = random.spline([2, 1, 3], [5, 4, 9], 3, true);
    check_points_and_slopes(&Path::all(), &volume, &random.parameters(&volume, 600), [0, 1, 1]);
    check_grid(&Path::all(), &volume, [4, 5, 11]);
    let highest = random.spline([MAX_DEGREE; 3], [MAX_DEGREE + 2; 3], 3, true);
    check_points_and_slopes(&Path::all(), &highest, &random.parameters(&highest, 5), [1, 0, 0]);
}

#[test]
fn every_shape_of_kernel_on_the_cpu() {
    let mut random = Random(3);
    for case in 0..60 {
        let (dimension, rational) = (1 + case % 5, case % 2 == 1);
        let degrees = [case % 4, case % 12 / 3 + case / 48 * 20];
        let surface = random.spline(degrees, degrees.map(|d| d + 3), dimension, rational);
        check_points_and_slopes(
            &Path::CPU,
            &surface,
            &random.parameters(&surface, 150),
            [case % 3, 1],
        );
        check_grid(&Path::CPU, &surface, [1 + case % 4, 1 + case]);
        for orders in [[1, 0], [0, 1], [1, 1], [2, 0], [0, 2], [2, 1]] {
            check_grid_slopes(&surface, [1 + case % 4, 1 + case], orders);
        }
        let degrees = [3 - case % 4, 3 - case % 3, 3 + case % 2 * 2];
        let volume = random.spline(degrees, degrees.map(|d| d + 2), dimension, rational);
        check_points_and_slopes(
            &Path::CPU,
            &volume,
            &random.parameters(&volume, 140),
            [1, 0, case % 3],
        );
        for orders in [[1, 0, 0], [0, 1, 0], [0, 0, 2], [1, 1, 0], [0, 1, 1]] {
            check_grid_slopes(&volume, [2, 3, 6 + case % 7], orders);
        }
    }
}

#[test]
fn tangents_normals_and_curvature() {
    let mut random = Random(4);
    // A gentle bump on a trend keeps these quantities well conditioned.
    let knots = [random.knots(3, 9), random.knots(2, 7)];
    let point = |i: usize| {
        let (x, y) = ((i / 7) as f64, (i % 7) as f64);
        [x, y + 0.1 * x.sin(), 0.3 * (x + 0.7 * y).cos()]
    };
    let surface = Surface::new(knots, &(0..63).map(point).collect::<Vec<_>>()).unwrap();
    let surface = surface.with_weights(random.values(63, 0.8, 1.2)).unwrap();
    let at = grid(&surface, [9, 21]);
    let normals = at.iter().flat_map(|&at| {
        [surface.point(at).unwrap(), surface.normal(at).unwrap().to_array().to_vec()]
    });
    let normals: Vec<f64> = normals.flatten().collect();
    let everything = at.iter().flat_map(|&at| {
        let curvature = surface.curvature(at).unwrap();
        let normal = surface.normal(at).unwrap().to_array().to_vec();
        [
            surface.point(at).unwrap(),
            surface.tangents(at).unwrap().concat(),
            normal,
            vec![curvature.gaussian, curvature.mean],
        ]
    });
    let everything: Vec<f64> = everything.flatten().collect();

    let spiral = (0..12).map(f64::from).map(|t| [t.cos(), t.sin(), 0.2 * t, 0.1 * t * t, 1.0]);
    let curve = Curve::new(random.knots(4, 12), &spiral.collect::<Vec<_>>()).unwrap();
    let frames = grid(&curve, [50]).into_iter().flat_map(|[t]| {
        [curve.point(t), curve.tangent(t), curve.normal(t), curve.curvature(t).map(|k| vec![k])]
            .map(Result::unwrap)
    });
    let frames: Vec<f64> = frames.flatten().collect();
    for path in Path::all() {
        let bound = path.bounds(3)[1] / 10.0;
        path.check(&surface, &Batch::grid([9, 21]).normals(), &normals, bound);
        path.check(
            &surface,
            &Batch::points(&at).tangents().normals().curvature(),
            &everything,
            bound,
        );
        let on_grid = Batch::grid([9, 21]).tangents().normals().curvature();
        path.check(&surface, &on_grid, &everything, bound);
        path.check(&curve, &Batch::grid(50).tangents().normals().curvature(), &frames, bound);
    }
}

#[test]
fn many_spans_far_off_knots_and_far_off_points_cost_no_accuracy() {
    let mut random = Random(5);
    let count = 100_000;
    let knots: Vec<f64> = random.knots(3, count).values().iter().map(|t| 1e5 + 1e-3 * t).collect();
    let circle = (0..count).map(|i| i as f64 / 16_000.0).map(|a| [1e3 + a.cos(), a.sin(), 0.0]);
    let curve = Curve::new(Knots::new(3, knots).unwrap(), &circle.collect::<Vec<_>>()).unwrap();
    check_points_and_slopes(&Path::all(), &curve, &random.parameters(&curve, 2000), [1]);
}

#[test]
fn nor_do_they_on_a_grid() {
    let mut random = Random(12);
    for (offset, rational) in [(0.0, false), (1e2, true), (1e4, false), (1e9, true)] {
        let mut surface = random.spline([3, 3], [9, 11], 3, rational);
        let short_spans = [0.5, 0.5 + 1e-9].map(|s| s * surface.domain()[1].iter().sum::<f64>());
        surface = surface.insert_knots(1, &short_spans).unwrap();
        let moved = deboor::glam::DAffine3::from_translation(DVec3::splat(offset));
        for orders in [[1, 0], [0, 1]] {
            check_grid_slopes(&surface.transform(moved).unwrap(), [7, 41], orders);
        }
    }
}

#[test]
fn uneven_weights_cost_no_accuracy_near_the_end_of_a_piece() {
    let mut random = Random(13);
    let knots = Knots::new(3, [0.0, 0.0, 0.0, 0.0, 0.7, 0.7, 0.7, 0.7]).unwrap();
    let weights = [1e9, 1e9, 1e9, 1.0];
    let curve = Curve::from_coordinates(knots, 3, random.values(12, -1.0, 1.0)).unwrap();
    let curve = curve.with_weights(weights).unwrap();
    let surface = curve.extrude(DVec3::Z).unwrap();
    let at: Vec<[f64; 1]> = (0..4000).map(|i| [0.7 - 1e-12 * f64::from(i)]).collect();
    let across: Vec<[f64; 2]> = at.iter().map(|&[u]| [u, 0.3]).collect();
    for path in [Path::CpuOnce, Path::CpuPrepared] {
        let bound = path.bounds(3)[0];
        path.check(&curve, &Batch::points(&at), &reference(&curve, &at, [0]), bound);
        path.check(&surface, &Batch::points(&across), &reference(&surface, &across, [0; 2]), bound);
    }
}

#[test]
fn clustered_knots_and_extreme_weights() {
    let mut random = Random(6);
    let mut knots = [random.values(12, 0.0, 1.0), random.values(200, 0.5, 0.500_001)].concat();
    knots.sort_by(f64::total_cmp);
    let curve = Curve::from_coordinates(
        Knots::new(3, knots).unwrap(),
        3,
        random.values(3 * 208, -1.0, 1.0),
    )
    .unwrap();
    let mut at = random.parameters(&curve, 900);
    at.extend(random.values(900, 0.5, 0.500_001).into_iter().map(|t| [t]));
    check_points_and_slopes(&Path::all(), &curve, &at, [1]);
    let weights: Vec<f64> =
        random.values(208, -2.0, 2.0).into_iter().map(|e| 10f64.powf(e)).collect();
    check_points_and_slopes(&Path::all(), &curve.with_weights(weights).unwrap(), &at, [1]);
}

#[test]
fn many_splines_in_one_batch() {
    let mut random = Random(7);
    let curves: Vec<Curve> =
        (0..40).map(|i| random.spline([2 + i % 2], [5 + i % 7], 3, i % 4 == 1)).collect();
    let indices: Vec<u32> = (0..500).map(|_| random.below(40) as u32).collect();
    let at: Vec<[f64; 1]> =
        indices.iter().map(|&i| random.parameters(&curves[i as usize], 3)[2]).collect();
    let indexed =
        indices.iter().zip(&at).flat_map(|(&i, &at)| curves[i as usize].point(at).unwrap());
    let indexed: Vec<f64> = indexed.collect();
    let on_grids: Vec<f64> =
        curves.iter().flat_map(|c| reference(c, &grid(c, [300]), [0])).collect();
    let at_ends: Vec<f64> = curves.iter().flat_map(|c| reference(c, &grid(c, [2]), [0])).collect();
    let surfaces: Vec<Surface> =
        (0..9).map(|i| random.spline([1 + i % 2, 2], [4, 5], 3, false)).collect();
    let sheets: Vec<f64> =
        surfaces.iter().flat_map(|s| reference(s, &grid(s, [5, 9]), [0, 0])).collect();
    for path in Path::all() {
        let bound = path.bounds(3)[0];
        path.check(&curves, &Batch::indexed(&indices, &at), &indexed, bound);
        path.check(&curves, &Batch::grid(300), &on_grids, bound);
        path.check(&curves, &Batch::points(&[-1e9, 1e9]).outside(Outside::Clamp), &at_ends, bound);
        path.check(&surfaces, &Batch::grid([5, 9]), &sheets, bound);
    }
}

#[test]
fn grid_meshes_hold_the_references_points_on_both_devices() {
    let mut random = Random(8);
    let shift = deboor::glam::DAffine3::from_translation(DVec3::new(1e7, 0.0, -1e7));
    let near = vec![
        Surface::sphere(1.0).unwrap(),
        Surface::torus(2.0, 0.5).unwrap(),
        Surface::cone(1.0, 0.0, 2.0).unwrap(),
    ];
    let far = vec![near[1].transform(shift).unwrap()];
    let square = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 2.0]];
    let flat = vec![Surface::new([random.knots(1, 2), random.knots(1, 2)], &square).unwrap()];
    for (surfaces, sizes) in [(&near, [70, 9]), (&near, [2, 3]), (&far, [12, 40]), (&flat, [3, 8])]
    {
        let on_cpu = cpu::mesh_grid(surfaces, sizes).unwrap();
        let meshes = std::iter::once(on_cpu.clone());
        #[cfg(feature = "gpu")]
        let meshes = meshes.chain(paths::contexts().iter().map(|context| {
            deboor::gpu::Evaluator::new(context, surfaces).unwrap().mesh_grid(sizes).unwrap()
        }));
        for mesh in meshes {
            assert_eq!((&mesh.triangles, &mesh.groups), (&on_cpu.triangles, &on_cpu.groups));
            for (surface, vertices) in
                surfaces.iter().zip(mesh.vertices.chunks(sizes[0] * sizes[1]))
            {
                let [[u0, u1], [v0, v1]] = surface.domain();
                for (vertex, at) in vertices.iter().zip(grid(surface, sizes)) {
                    let point = surface.with_dimension(3).unwrap().point_as::<DVec3>(at).unwrap();
                    assert!(mesh.position(vertex).distance(point) < 2e-6, "{vertex:?} at {at:?}");
                    assert!(
                        vertex.normal.as_dvec3().distance(surface.normal(at).unwrap()) < 1e-4,
                        "{vertex:?} at {at:?}"
                    );
                    let uv = [(at[0] - u0) / (u1 - u0), (at[1] - v0) / (v1 - v0)];
                    common::assert_close(&vertex.uv.as_dvec2().to_array(), &uv, 1e-6);
                }
            }
        }
        for corners in on_cpu.triangles.iter().filter(|_| sizes[1] > 3) {
            let [a, b, c] = corners.map(|corner| on_cpu.vertices[corner as usize]);
            assert!(
                (b.position - a.position).cross(c.position - a.position).dot(a.normal) >= -1e-7
            );
        }
    }
}

#[test]
fn a_surface_in_the_plane_has_its_normal_on_a_grid_even_at_a_pole() {
    let knots = [1, 1].map(|degree| Knots::bezier(degree).unwrap());
    let fan = Surface::new(knots, &[[0.0, 0.0], [0.0, 0.0], [1.0, 0.0], [1.0, 1.0]]).unwrap();
    let mesh = cpu::mesh_grid(&fan, [5, 19]).unwrap();
    assert!(mesh.vertices.iter().all(|vertex| vertex.normal.as_dvec3() == DVec3::Z));
    let mut rows = [[0.0; 5]; 5 * 19];
    cpu::evaluate(&fan, &Batch::grid([5, 19]).normals(), rows.as_flattened_mut()).unwrap();
    assert!(rows.iter().all(|row| DVec3::from_slice(&row[2..]).distance(DVec3::Z) < 1e-15));
}

#[test]
fn the_bytes_do_not_depend_on_the_thread_count() {
    let mut random = Random(9);
    let (curve, surface) =
        (random.spline([3], [50], 3, true), random.spline([3, 3], [9, 9], 3, true));
    let at = random.parameters(&surface, 70_001);
    let results = [1, 2, 7].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let on_surface = [
                Batch::points(&at),
                Batch::points(&at).normals(),
                Batch::grid([301, 299]).normals(),
            ];
            let on_surface =
                on_surface.map(|batch| Path::CpuOnce.evaluate(&surface, &batch).unwrap());
            let on_curve = Path::CpuOnce.evaluate(&curve, &Batch::grid(99_999)).unwrap();
            (on_surface, on_curve, cpu::mesh_grid(&surface, [301, 299]).unwrap())
        })
    });
    assert!(results[0] == results[1] && results[0] == results[2]);
}

#[test]
fn bad_batches_are_named_and_empty_ones_are_fine() {
    let mut random = Random(10);
    let surface = random.spline([1, 1], [2, 2], 3, false);
    let (function, volume) =
        (random.spline([1, 1], [2, 2], 1, false), random.spline([1; 3], [2; 3], 3, false));
    let mut late = random.parameters(&surface, 90_000);
    (late[50_000][1], late[89_999][0]) = (99.0, 99.0);
    for path in Path::all() {
        let error = |batch: Batch<'_, 2>| path.evaluate(&surface, &batch).unwrap_err();
        assert!(matches!(
            error(Batch::points(&late)),
            BatchError::OutsideDomain { row: 50_000, axis: 1, .. }
        ));
        assert!(matches!(error(Batch::points(&[0.0; 3])), BatchError::WrongParameters { .. }));
        assert!(matches!(error(Batch::points(&[[0.0; 3]; 2])), BatchError::WrongParameters { .. }));
        assert!(matches!(
            error(Batch::indexed(&[0, 1], &late[..2])),
            BatchError::NoSuchSpline { row: 1, .. }
        ));
        assert!(matches!(
            error(Batch::indexed(&[0], &late[..2])),
            BatchError::WrongIndexCount { .. }
        ));
        assert_eq!(error(Batch::grid([usize::MAX, 3])), BatchError::TooLarge);
        assert_eq!(
            path.evaluate(&volume, &Batch::grid([2; 3]).normals()),
            Err(BatchError::VolumeHasNoNormal)
        );
        assert!(matches!(
            path.evaluate(&function, &Batch::grid([2; 2]).curvature()),
            Err(BatchError::Spline(_))
        ));
        let mixed = path.evaluate(&[surface.clone(), function.clone()], &Batch::grid([2; 2]));
        assert!(matches!(mixed, Err(BatchError::MixedDimensions { index: 1, .. })));
        assert_eq!(path.evaluate(&surface, &Batch::grid([0, 9])), Ok(vec![]));
        assert_eq!(path.evaluate(&Vec::<Surface>::new(), &Batch::grid([9, 9])), Ok(vec![]));
    }
    let short = cpu::evaluate(&surface, &Batch::grid([2, 2]), &mut [0.0; 11]);
    assert_eq!(short, Err(BatchError::WrongOutput { rows: 4, columns: 3, found: 11 }));
    assert_eq!(cpu::mesh_grid(&surface, [1, 5]), Err(BatchError::GridTooSmall { sizes: [1, 5] }));
}
