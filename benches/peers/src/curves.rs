//! Curves against bspline, curvo, truck and SciPy.

use deboor::fit::{self, Ends, Samples};
use deboor::glam::{DVec2, DVec3};
use deboor::{Batch, Curve, Knots, cpu};
use fastrand::Rng;
use serde_json::json;
use truck_geometry::prelude::{self as truck, ParametricCurve};

use crate::Bench;
use crate::inputs::{self, MILLION, parameters, spline};
use crate::row::{Row, assert_agree, best, floor};

/// truck builds the whole basis for each point, and SciPy walks the knots from the last span.
/// Past this many control points times parameters, either would take minutes.
const MAX_LINEAR_WORK: usize = 1 << 32;

/// Each curve is evaluated at all of `at`.
struct Case<'a> {
    work: &'a str,
    curves: &'a [Curve],
    at: &'a [[f64; 1]],
    /// How many parameters one of our calls takes. The peers always get all at once.
    batch: usize,
    order: usize,
}

impl Case<'_> {
    /// Times a peer that is given each curve in its own form, made beforehand.
    fn time<C, const D: usize>(
        &self,
        name: &'static str,
        expected: &[[f64; D]],
        convert: impl Fn(&Curve) -> C,
        evaluate: impl Fn(&C, &mut [[f64; D]]),
    ) -> (&'static str, f64) {
        let (curves, mut out) =
            (self.curves.iter().map(convert).collect::<Vec<_>>(), vec![[0.0; D]; expected.len()]);
        let run = |out: &mut [[f64; D]]| {
            curves
                .iter()
                .zip(out.chunks_exact_mut(self.at.len()))
                .for_each(|(curve, out)| evaluate(curve, out));
        };
        run(&mut out);
        assert_agree(name, out.as_flattened(), expected.as_flattened(), 1e-9);
        (name, best(|| run(std::hint::black_box(&mut out))))
    }

    fn fill<const D: usize>(&self, out: &mut [[f64; D]], mut point: impl FnMut(f64) -> [f64; D]) {
        out.iter_mut().zip(self.at).for_each(|(row, &[t])| *row = point(t));
    }
}

/// The peers' types differ by dimension, so each dimension gets its own function.
macro_rules! race {
    ($name:ident, $convert:ident, $d:literal, $vector:ty, $truck:ty) => {
        pub fn $convert(
            curve: &Curve,
        ) -> curvo::prelude::NurbsCurve<f64, nalgebra::Const<{ $d + 1 }>> {
            let homogeneous = |p: &[f64]| nalgebra::Point::from_slice(&[p, &[1.0]].concat());
            let (points, knots) = (curve.control_points().map(homogeneous), &curve.knots()[0]);
            curvo::prelude::NurbsCurve::try_new(
                knots.degree(),
                points.collect(),
                knots.values().to_vec(),
            )
            .unwrap()
        }

        fn $name(bench: &mut Bench, case: Case<'_>) {
            if !bench.wants(case.work) {
                return;
            }
            let Case { work, curves, at, batch, order } = case;
            let mut out = vec![[0.0; $d]; curves.len() * at.len()];
            let floor = floor(&at.repeat(curves.len()), &mut out);
            let ours = best(|| {
                for (at, out) in at.chunks(batch).zip(out.chunks_mut(batch * curves.len())) {
                    cpu::evaluate(curves, &Batch::points(at).derivative(order), out).unwrap();
                }
            });

            let knots = |curve: &Curve| curve.knots()[0].values().to_vec();
            let mut peers = vec![case.time("curvo", &out, $convert, |curve, out| {
                let mut evaluator = curve.evaluator();
                match order {
                    0 => case.fill(out, |t| evaluator.point_at(t).into()),
                    _ => case.fill(out, |t| evaluator.tangent_at(t).into()),
                }
            })];
            if order == 0 {
                let points = |curve: &Curve| curve.control_points_as::<$vector>().unwrap();
                let convert = |curve: &Curve| {
                    bspline::BSpline::new(curve.degrees()[0], points(curve), knots(curve))
                };
                peers.push(case.time("bspline", &out, convert, |curve, out| {
                    case.fill(out, |t| bytemuck::cast(curve.point(t)))
                }));
            }
            let is_quick = curves[0].point_count() * out.len() < MAX_LINEAR_WORK;
            if is_quick && curves.iter().all(inputs::suits_truck) {
                let points = |curve: &Curve| {
                    curve
                        .control_points_as::<[f64; $d]>()
                        .unwrap()
                        .into_iter()
                        .map(<$truck>::from)
                        .collect()
                };
                let convert =
                    |curve: &Curve| truck::BSplineCurve::new(knots(curve).into(), points(curve));
                peers.push(case.time("truck", &out, convert, |curve, out| {
                    case.fill(out, |t| {
                        if order == 0 { curve.subs(t) } else { curve.der(t) }.into()
                    });
                }));
            }
            if let ([curve], true) = (curves, is_quick) {
                peers.push((
                    "SciPy",
                    bench.python.scipy("scattered", curve, at, order, out.as_flattened()),
                ));
            }
            Row { work, count: out.len(), ours, floor: Some(floor), peers }.print();
        }
    };
}
race!(race_1d, curvo_curve_1d, 1, f64, truck::Vector1);
race!(race_2d, curvo_curve_2d, 2, DVec2, truck::Vector2);
race!(race, curvo_curve, 3, DVec3, truck::Vector3);

pub fn main_rows(bench: &mut Bench) {
    let (curves, mut at) = (&[spline(3, 1000, 3, false)], parameters(MILLION));
    let work = "Cubic 3D curve, 1,000 control points, 2^20 random parameters";
    race(bench, Case { work, curves, at: &at, batch: MILLION, order: 0 });
    at.sort_by(|a, b| a[0].total_cmp(&b[0]));
    race(bench, Case { work: "The same curve, sorted", curves, at: &at, batch: MILLION, order: 0 });
}

pub fn other_rows(bench: &mut Bench) {
    let (cubic, at) = (&[spline(3, 1000, 3, false)], &parameters(MILLION));
    let case = Case { work: "", curves: cubic, at, batch: MILLION, order: 0 };
    for degree in [1, 2, 5, 7, 11] {
        race(
            bench,
            Case {
                work: &format!("Curve of degree {degree}"),
                curves: &[spline(degree, 1000, 3, false)],
                ..case
            },
        );
    }
    race_1d(
        bench,
        Case { work: "Curve of dimension 1", curves: &[spline(3, 1000, 1, false)], ..case },
    );
    race_2d(
        bench,
        Case { work: "Curve of dimension 2", curves: &[spline(3, 1000, 2, false)], ..case },
    );
    race(bench, Case { work: "Curve, first derivative", order: 1, ..case });

    let random = &mut Rng::with_seed(3);
    let squeeze = |t: f64| if (0.05..0.95).contains(&t) { 0.5 + (t - 0.5) * 1e-6 } else { t };
    let knots: Vec<f64> = cubic[0].knots()[0].values().iter().map(|&t| squeeze(t)).collect();
    let curves = &[inputs::spline_on(random, [Knots::new(3, knots).unwrap()], 3, false)];
    let squeezed: Vec<[f64; 1]> = at.iter().map(|at| at.map(squeeze)).collect();
    race(
        bench,
        Case {
            work: "Curve, knots and parameters clustered 10^6 to 1",
            curves,
            at: &squeezed,
            ..case
        },
    );
    race(
        bench,
        Case {
            work: "Curve of 10^6 control points",
            curves: &[spline(3, 1_000_000, 3, false)],
            ..case
        },
    );

    let mut small = || {
        let knots = inputs::knots(random, 3, 8);
        inputs::spline_on(random, [knots], 3, false)
    };
    let curves: Vec<Curve> = (0..100_000).map(|_| small()).collect();
    race(
        bench,
        Case {
            work: "100,000 curves of 8 control points, 16 parameters each",
            curves: &curves,
            at: &at[..16],
            ..case
        },
    );
    for (count, name) in [(1, "1"), (100, "100"), (10_000, "10,000")] {
        race(
            bench,
            Case {
                work: &format!("Curve, in batches of {name}"),
                at: &at[..100_000],
                batch: count,
                ..case
            },
        );
    }
}

pub fn interpolation(bench: &mut Bench) {
    let work = "Cubic interpolation of 2^20 3D points";
    if !bench.wants(work) {
        return;
    }
    let (points, steps) = (parameters::<3>(MILLION), parameters::<1>(MILLION));
    let at: Vec<f64> = steps.iter().enumerate().map(|(i, [step])| i as f64 + step / 2.0).collect();
    let interpolate =
        || fit::interpolate(&Samples::new(&at, &points).unwrap(), 3, Ends::Free).unwrap();
    bench.python.put("at", 1, &at);
    bench.python.put("points", 3, points.as_flattened());
    let peers = vec![(
        "SciPy",
        bench.python.time(json!({"task": "interpolate"}), interpolate().coordinates()),
    )];
    let floor = Some(best(|| (at.clone(), points.clone())));
    Row { work, count: MILLION, ours: best(interpolate), floor, peers }.print();
}
