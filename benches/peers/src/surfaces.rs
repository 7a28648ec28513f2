//! Surfaces and volumes against curvo, truck and SciPy.

use std::hint::black_box;

use deboor::mesh::{Mesh, Vertex};
use deboor::{Batch, Surface, Volume, cpu};
use truck_geometry::prelude as truck;

use crate::Bench;
use crate::inputs::{MILLION, homogeneous, parameters, spline};
use crate::row::{Row, assert_agree, best, floor};

pub const SIDE: usize = 1024;

/// Too large for the tables to take it in Bezier form, which the [`sweep`] shows to be quicker.
const NET: usize = 47;
/// truck's time grows with the knots, and from here on it would take minutes.
const MAX_TRUCK_NET: usize = 50;

pub fn bicubic() -> Surface {
    spline(3, NET, 3, true)
}

fn net<P: From<[f64; 4]>>(surface: &Surface) -> Vec<Vec<P>> {
    homogeneous(surface)
        .chunks(surface.sizes()[1])
        .map(|row| row.iter().map(|&p| p.into()).collect())
        .collect()
}

pub fn curvo_surface(surface: &Surface) -> curvo::prelude::NurbsSurface3D<f64> {
    let [u, v] = surface.knots();
    curvo::prelude::NurbsSurface3D::new(
        u.degree(),
        v.degree(),
        u.values().to_vec(),
        v.values().to_vec(),
        net(surface),
    )
}

fn time_peer(
    name: &'static str,
    at: &[[f64; 2]],
    expected: &[[f64; 3]],
    mut point: impl FnMut(f64, f64) -> [f64; 3],
) -> (&'static str, f64) {
    let mut out = vec![[0.0; 3]; at.len()];
    let mut run =
        |out: &mut [[f64; 3]]| out.iter_mut().zip(at).for_each(|(row, &[u, v])| *row = point(u, v));
    run(&mut out);
    assert_agree(name, out.as_flattened(), expected.as_flattened(), 1e-9);
    (name, best(|| run(black_box(&mut out))))
}

/// `order` is that of the derivative along u.
fn scattered(bench: &mut Bench, work: &str, surface: &Surface, order: usize) {
    if !bench.wants(work) {
        return;
    }
    let (at, mut out) = (parameters::<2>(MILLION), vec![[0.0; 3]; MILLION]);
    let floor = Some(floor(&at, &mut out));
    let ours = best(|| {
        cpu::evaluate(surface, &Batch::points(&at).derivative([order, 0]), &mut out).unwrap()
    });

    let curvo = curvo_surface(surface);
    let mut curvo = curvo.evaluator();
    let [u, v] = surface.knots().each_ref().map(|knots| knots.values().to_vec().into());
    let truck = truck::NurbsSurface::<truck::Vector4>::new(truck::BSplineSurface::new(
        (u, v),
        net(surface),
    ));
    let mut peers = vec![match order {
        0 => time_peer("curvo", &at, &out, |u, v| curvo.point_at(u, v).into()),
        _ => time_peer("curvo", &at, &out, |u, v| curvo.rational_derivatives(u, v, 1)[1][0].into()),
    }];
    if surface.sizes()[0] <= MAX_TRUCK_NET {
        peers.push(match order {
            0 => time_peer("truck", &at, &out, |u, v| truck.subs(u, v).into()),
            _ => time_peer("truck", &at, &out, |u, v| truck.uder(u, v).into()),
        });
    }
    peers.push(("SciPy", bench.python.scipy("scattered", surface, &at, order, out.as_flattened())));
    Row { work, count: MILLION, ours, floor, peers }.print();
}

/// The parameters of the grid along both axes.
pub fn grid_lists() -> Vec<[f64; 2]> {
    (0..SIDE).map(|i| [i as f64 / (SIDE - 1) as f64; 2]).collect()
}

fn grid(bench: &mut Bench, surface: &Surface) {
    let work = "The same surface on a 1024 x 1024 grid";
    if !bench.wants(work) {
        return;
    }
    let mut out = vec![[0.0; 3]; SIDE * SIDE];
    let floor = Some(best(|| black_box(&mut out).as_flattened_mut().fill(black_box(1.5))));
    let ours = best(|| cpu::evaluate(surface, &Batch::grid([SIDE; 2]), &mut out).unwrap());

    let curvo = curvo_surface(surface);
    let sample = || curvo.regular_sample_points(SIDE - 1, SIDE - 1);
    let found: Vec<f64> = sample().iter().flatten().flat_map(|p| [p.x, p.y, p.z]).collect();
    assert_agree("curvo", &found, out.as_flattened(), 1e-9);
    let peers = vec![
        ("curvo", best(sample)),
        ("SciPy", bench.python.scipy("grid", surface, &grid_lists(), 0, out.as_flattened())),
    ];
    Row { work, count: out.len(), ours, floor, peers }.print();
}

fn grid_mesh(bench: &mut Bench, surface: &Surface) {
    let works = ["That grid as an f32 mesh with normals and indices", "That mesh in new memory"];
    if !works.iter().any(|work| bench.wants(work)) {
        return;
    }
    let (curvo, mut mesh) = (curvo_surface(surface), Mesh::default());
    let theirs = || curvo.regular_tessellate(SIDE - 1, SIDE - 1);
    let reused = best(|| cpu::mesh_grid_into(surface, [SIDE; 2], &mut mesh).unwrap());
    let expected = theirs();
    let vectors = expected
        .points()
        .iter()
        .zip(expected.normals())
        .flat_map(|(p, n)| [p.coords, n.normalize()]);
    let found: Vec<f32> = mesh
        .vertices
        .iter()
        .flat_map(|v| [v.position, v.normal])
        .flat_map(|v| v.to_array())
        .collect();
    assert_agree("curvo", &found, &vectors.flat_map(|v| [v.x, v.y, v.z]).collect::<Vec<_>>(), 1e-5);
    assert_eq!(mesh.triangles.len(), expected.faces().len());

    let (scipy, vectors) = bench.python.quantity("grid_mesh", surface, &grid_lists(), "normals");
    assert_agree("SciPy", &found, &vectors, 1e-5);
    let (count, peers) = (SIDE * SIDE, vec![("curvo", best(theirs)), ("SciPy", scipy)]);
    let vertex = Vertex { uv: [0.5; 2].into(), ..Vertex::default() };
    let floor = best(|| {
        bytemuck::cast_slice_mut::<_, f32>(black_box(&mut mesh.vertices)).fill(black_box(1.5));
        black_box(&mut mesh.triangles).as_flattened_mut().fill(black_box(1));
    });
    Row { work: works[0], count, ours: reused, floor: Some(floor), peers: peers.clone() }.print();
    let floor = Some(best(|| (vec![vertex; count], vec![[1u32; 3]; mesh.triangles.len()])));
    let ours = best(|| cpu::mesh_grid(surface, [SIDE; 2]).unwrap());
    Row { work: works[1], count, ours, floor, peers }.print();
}

pub fn main_rows(bench: &mut Bench) {
    scattered(
        bench,
        &format!("Rational bicubic {NET} x {NET} net, 2^20 random (u, v)"),
        &bicubic(),
        0,
    );
    grid(bench, &bicubic());
    grid_mesh(bench, &bicubic());
}

pub fn sweep(bench: &mut Bench) {
    for size in [4, 12, 30, 40, 100, 300, 1000] {
        scattered(
            bench,
            &format!("Rational bicubic, {size} x {size}"),
            &spline(3, size, 3, true),
            0,
        );
    }
}

pub fn other_rows(bench: &mut Bench) {
    for degree in [1, 7] {
        scattered(
            bench,
            &format!("Rational surface of degree {degree}"),
            &spline(degree, NET, 3, true),
            0,
        );
    }
    scattered(bench, "Rational bicubic surface, first derivative", &bicubic(), 1);

    let work = "Tricubic volume, 16 x 16 x 16 net";
    if bench.wants(work) {
        let (volume, at): (Volume, _) = (spline(3, 16, 3, false), parameters::<3>(MILLION));
        let mut out = vec![[0.0; 3]; MILLION];
        let floor = Some(floor(&at, &mut out));
        let ours = best(|| cpu::evaluate(&volume, &Batch::points(&at), &mut out).unwrap());
        let peers =
            vec![("SciPy", bench.python.scipy("scattered", &volume, &at, 0, out.as_flattened()))];
        Row { work, count: MILLION, ours, floor, peers }.print();
    }
}
