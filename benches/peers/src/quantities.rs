//! What people ask for after positions, against curvo and SciPy, and as multiples of our positions.

use std::hint::black_box;

use deboor::{Batch, Curve, Spline, Surface, cpu};
use fastrand::Rng;
use nalgebra::Vector3;

use crate::curves::curvo_curve;
use crate::inputs::{self, MILLION, parameters, spline};
use crate::row::{Row, assert_each_agrees, best, figure};
use crate::surfaces::{SIDE, bicubic, curvo_surface, grid_lists};
use crate::{Bench, closest};

/// Times a peer that writes one row at a time.
fn time_rows<A, const C: usize>(
    at: &[A],
    expected: &[f64],
    mut row: impl FnMut(&A) -> [f64; C],
) -> f64 {
    let mut out = vec![[0.0; C]; at.len()];
    let seconds =
        best(|| black_box(&mut out).iter_mut().zip(at).for_each(|(out, at)| *out = row(at)));
    assert_each_agrees("curvo", out.as_flattened(), expected);
    seconds
}

/// Our time for a batch, and its rows.
fn ours<const N: usize>(splines: &[Spline<N>], batch: Batch<'_, N>) -> (f64, Vec<f64>) {
    let mut out = vec![0.0; batch.shape(splines).unwrap().iter().product()];
    (best(|| cpu::evaluate(splines, &batch, &mut out).unwrap()), out)
}

/// One spline at one list of parameters.
struct Sites<'a, const N: usize> {
    spline: &'a Spline<N>,
    batch: Batch<'a, N>,
    /// SciPy's task, and the parameters in the form that it takes.
    scipy: (&'a str, &'a [[f64; N]]),
}

impl<const N: usize> Sites<'_, N> {
    /// The seconds for positions alone. Each row measures it anew, as the machine's speed drifts.
    fn positions(&self) -> f64 {
        ours(self.spline.as_ref(), self.batch).0
    }

    fn race(
        &self,
        bench: &mut Bench,
        work: &str,
        (quantity, spline, batch): (&str, &Spline<N>, Batch<'_, N>),
        curvo: impl FnOnce(&[f64]) -> f64,
    ) {
        if !bench.wants(work) {
            return;
        }
        let (positions, (ours, expected)) = (self.positions(), ours(spline.as_ref(), batch));
        let (scipy, found) = bench.python.quantity(self.scipy.0, spline, self.scipy.1, quantity);
        assert_each_agrees("SciPy", &found, &expected);
        print(work, ours, positions, vec![("curvo", curvo(&expected)), ("SciPy", scipy)]);
    }
}

fn print(work: &str, ours: f64, positions: f64, peers: Vec<(&str, f64)>) {
    Row { work, count: MILLION, ours, floor: None, peers }.print_beside(&figure(ours / positions));
}

fn curves(bench: &mut Bench) {
    let (curve, at): (&Curve, _) = (&spline(3, 1000, 3, false), &parameters::<1>(MILLION));
    let (batch, curvo) = (Batch::points(at), curvo_curve(curve));
    let (sites, mut curvo) =
        (Sites { spline: curve, batch, scipy: ("quantity", at) }, curvo.evaluator());
    sites.race(bench, "Curve with tangents", ("tangents", curve, batch.tangents()), |expected| {
        time_rows(at, expected, |&[t]| {
            let jet = curvo.rational_derivatives(t, 1);
            pair(jet[0], jet[1].normalize())
        })
    });
    sites.race(
        bench,
        "Curve with curvature",
        ("curvature", curve, batch.curvature()),
        |expected| {
            time_rows(at, expected, |&[t]| {
                let jet = curvo.rational_derivatives(t, 2);
                [jet[0].x, jet[0].y, jet[0].z, jet[1].cross(&jet[2]).norm() / jet[1].norm().powi(3)]
            })
        },
    );
}

fn pair(a: Vector3<f64>, b: Vector3<f64>) -> [f64; 6] {
    [a.x, a.y, a.z, b.x, b.y, b.z]
}

/// A point with its Gaussian and mean curvature, from its derivatives.
fn with_curvature(jet: &[Vec<Vector3<f64>>]) -> [f64; 5] {
    let (point, du, dv) = (jet[0][0], jet[1][0], jet[0][1]);
    let (normal, square) = (du.cross(&dv).normalize(), du.cross(&dv).norm_squared());
    let [l, m, n] = [jet[2][0], jet[1][1], jet[0][2]].map(|second| second.dot(&normal));
    let mean = (du.dot(&du) * n + dv.dot(&dv) * l) / 2.0 - du.dot(&dv) * m;
    [point.x, point.y, point.z, (l * n - m * m) / square, mean / square]
}

fn scattered(bench: &mut Bench) {
    let (surface, at) = (&bicubic(), &parameters::<2>(MILLION));
    let (batch, curvo) = (Batch::points(at), curvo_surface(surface));
    let (sites, mut curvo) =
        (Sites { spline: surface, batch, scipy: ("quantity", at) }, curvo.evaluator());
    sites.race(
        bench,
        "Scattered surface with normals",
        ("normals", surface, batch.normals()),
        |expected| {
            time_rows(at, expected, |&[u, v]| {
                let jet = curvo.rational_derivatives(u, v, 1);
                pair(jet[0][0], jet[1][0].cross(&jet[0][1]).normalize())
            })
        },
    );
    sites.race(
        bench,
        "The same with curvature",
        ("curvature", surface, batch.curvature()),
        |expected| {
            time_rows(at, expected, |&[u, v]| with_curvature(&curvo.rational_derivatives(u, v, 2)))
        },
    );

    let random = &mut Rng::with_seed(4);
    let weights: Vec<f64> =
        (0..surface.point_count()).map(|_| 1000f64.powf(random.f64())).collect();
    let uneven = &surface.clone().with_weights(weights).unwrap();
    sites.race(bench, "Weights up to 1,000 to 1 apart", ("positions", uneven, batch), |expected| {
        let curvo = curvo_surface(uneven);
        let mut curvo = curvo.evaluator();
        time_rows::<_, 3>(at, expected, |&[u, v]| curvo.point_at(u, v).into())
    });

    for (size, work) in [
        (4, "`Batch::indexed` over 10,000 Bezier patches, in random order"),
        (5, "The same over 5 x 5 nets, each with knots of its own"),
    ] {
        if !bench.wants(work) {
            continue;
        }
        let mut patch = || {
            let knots = [(); 2].map(|()| inputs::knots(random, 3, size));
            inputs::spline_on(random, knots, 3, true)
        };
        let patches: Vec<Surface> = (0..10_000).map(|_| patch()).collect();
        let indices: Vec<u32> = at.iter().map(|_| random.u32(0..10_000)).collect();
        let (positions, (ours, expected)) =
            (sites.positions(), ours(&patches, Batch::indexed(&indices, at)));
        let curvo: Vec<_> = patches.iter().map(curvo_surface).collect();
        let mut curvo: Vec<_> = curvo.iter().map(|patch| patch.evaluator()).collect();
        let rows: Vec<_> = indices.iter().zip(at).collect();
        let curvo = time_rows::<_, 3>(&rows, &expected, |&(&index, &[u, v])| {
            curvo[index as usize].point_at(u, v).into()
        });
        print(work, ours, positions, vec![("curvo", curvo)]);
    }
    closest::row(bench, || sites.positions() / MILLION as f64);
}

fn grids(bench: &mut Bench) {
    let (surface, lists, batch) = (&bicubic(), &grid_lists(), Batch::grid([SIDE; 2]));
    let (sites, curvo) =
        (Sites { spline: surface, batch, scipy: ("grid_quantity", lists) }, curvo_surface(surface));
    let at: Vec<[f64; 2]> = lists.iter().flat_map(|u| lists.iter().map(|v| [u[0], v[1]])).collect();
    let mut curvo = curvo.evaluator();
    sites.race(
        bench,
        "First derivative on a grid",
        ("derivative", surface, batch.derivative([1, 0])),
        |expected| {
            time_rows::<_, 3>(&at, expected, |&[u, v]| {
                curvo.rational_derivatives(u, v, 1)[1][0].into()
            })
        },
    );
    sites.race(
        bench,
        "Curvature on a grid",
        ("curvature", surface, batch.curvature()),
        |expected| {
            time_rows(&at, expected, |&[u, v]| with_curvature(&curvo.rational_derivatives(u, v, 2)))
        },
    );
}

pub fn rows(bench: &mut Bench) {
    curves(bench);
    scattered(bench);
    grids(bench);
}
