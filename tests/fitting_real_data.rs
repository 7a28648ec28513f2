//! Fits of data that is rounded, in unlike units or full of gaps, judged between the points.

mod common;

use std::f64::consts::{FRAC_PI_2, TAU};

use common::Random;
use deboor::Curve;
use deboor::fit::{self, Ends, FitError, Parametrization, Samples, Scattered, Space};

type Method = fn(&[f64], &[f64]) -> Result<Curve, FitError>;

const METHODS: [Method; 7] = [
    |x, y| fit::interpolate(&Samples::new(x, y)?, 3, Ends::Free),
    |x, y| fit::interpolate(&Samples::new(x, y)?, 5, Ends::Natural),
    |x, y| fit::bessel(&Samples::new(x, y)?),
    |x, y| fit::least_squares(&Samples::new(x, y)?, Space::following(x, 3, 9)?),
    |x, y| {
        fit::variation_diminishing(&Samples::new(x, y)?, Space::following(x, 3, 7)?.knots().clone())
    },
    |x, y| fit::smoothing_spline(&Samples::new(x, y)?, 1e-5 * (x[x.len() - 1] - x[0]).powi(3)),
    |x, y| fit::to_tolerance(&Samples::new(x, y)?, 3, 0.005),
];

fn to_f32(x: f64) -> f64 {
    f64::from(x as f32)
}

/// Points all along a curve's domain.
fn trace(curve: &Curve) -> Vec<Vec<f64>> {
    let [start, end] = curve.knots()[0].domain();
    let at = |i: i32| (start + (end - start) * f64::from(i) / 2000.0).min(end);
    (0..=2000).map(|i| curve.point(at(i)).unwrap().to_vec()).collect()
}

fn apart(a: &Curve, b: &Curve) -> f64 {
    trace(a).iter().zip(trace(b)).map(|(a, b)| (a[0] - b[0]).abs()).fold(0.0, f64::max)
}

#[test]
fn fits_ignore_units_offsets_and_rounding_to_f32() {
    let mut random = Random(1);
    for _ in 0..10 {
        let x: Vec<f64> =
            (0..30).map(|i| (f64::from(i) + random.uniform(0.0, 0.8)) / 30.0).collect();
        let y: Vec<f64> = x.iter().map(|x| (6.0 * x).sin()).collect();
        let unit = 10f64.powf(random.uniform(-9.0, 9.0));
        let offset = random.uniform(-1e4, 1e4);
        let moved: Vec<f64> = x.iter().map(|x| unit * (x + offset)).collect();
        let rounded = [&x, &y].map(|all| all.iter().copied().map(to_f32).collect::<Vec<_>>());
        for (index, method) in METHODS.iter().enumerate() {
            let plain = method(&x, &y).unwrap();
            assert!(apart(&plain, &method(&moved, &y).unwrap()) < 1e-8, "method {index}");
            let from_f32 = method(&rounded[0], &rounded[1]).unwrap();
            assert!(apart(&plain, &from_f32) < 1e-5, "method {index}");
        }
    }
}

#[test]
fn parameters_equal_but_for_rounding_count_as_equal() {
    for (twin, offset) in [(0, 0.0), (4, 0.0), (4, -0.4), (7, 1e6), (9, 0.3)] {
        let mut x: Vec<f64> = (0..10).map(|i| offset + f64::from(i) / 10.0).collect();
        let mut y: Vec<f64> = (0..10).map(|i| (f64::from(i) / 3.0).sin()).collect();
        x.insert(twin, x[twin]);
        y.insert(twin, y[twin] + 0.02);
        let mut near = x.clone();
        near[twin + 1] = (near[twin] + 1e-16).next_up();
        for (index, method) in METHODS.iter().enumerate() {
            match (method(&x, &y), method(&near, &y)) {
                (Ok(equal), Ok(near)) => assert!(apart(&equal, &near) < 1e-8, "method {index}"),
                (Err(equal), Err(near)) => {
                    assert_eq!(std::mem::discriminant(&equal), std::mem::discriminant(&near));
                }
                differing => panic!("method {index}: {differing:?}"),
            }
        }
    }
}

#[test]
fn close_parameters_that_are_meant_stay_apart() {
    let nanoseconds: Vec<f64> = (0..50).map(|i| 1.7e18 + 1024.0 * f64::from(i)).collect();
    let decades: Vec<f64> = (-30..5).map(|i| 10f64.powi(i)).collect();
    for x in [nanoseconds, decades, vec![0.0, 1.0, 1.0 + 1e-9, 2.0]] {
        assert_eq!(*fit::snapped(&x), *x);
    }
}

#[test]
fn a_closing_point_may_be_rounded() {
    for (count, radius, centre) in [(16, 1.0, 0.0), (16, 1e-4, 0.0), (24, 300.0, 5000.0)] {
        let point = |i: u16| {
            let angle = TAU as f32 * f32::from(i) / f32::from(count);
            [angle.cos(), angle.sin()].map(|x| to_f32(centre + radius * f64::from(x)))
        };
        let points: Vec<[f64; 2]> = (0..=count).map(point).collect();
        assert!(fit::is_closed(2, points.as_flattened()));
        assert!(!fit::is_closed(2, points[1..].as_flattened()));
        let samples = Samples::along(&points, Parametrization::Chord).unwrap();
        for p in trace(&fit::interpolate(&samples, 3, Ends::Periodic).unwrap()) {
            assert!(((p[0] - centre).hypot(p[1] - centre) / radius - 1.0).abs() < 7e-5);
        }
    }
}

#[test]
fn a_tolerance_holds_across_long_gaps() {
    let mut random = Random(2);
    for per_corner in [4, 9, 20, 50] {
        let half = [random.uniform(5.0, 40.0), random.uniform(5.0, 40.0)];
        let mut points = Vec::new();
        for (corner, [x, y]) in (0..).zip([[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]]) {
            points.extend((0..=per_corner).map(|i| {
                let angle = FRAC_PI_2 * (f64::from(corner) + f64::from(i) / f64::from(per_corner));
                [x * half[0] + angle.cos(), y * half[1] + angle.sin()]
            }));
        }
        points.push(points[0]);
        let off_outline = |curve: Result<Curve, FitError>| {
            let off = |p: &Vec<f64>| {
                let [x, y] = [0, 1].map(|c| p[c].abs() - half[c]);
                (x.max(0.0).hypot(y.max(0.0)) + x.max(y).min(0.0) - 1.0).abs()
            };
            trace(&curve.unwrap()).iter().map(off).fold(0.0, f64::max)
        };
        let samples = Samples::along(&points, Parametrization::Chord).unwrap();
        let closed = off_outline(fit::interpolate(&samples, 3, Ends::Periodic));
        assert!(off_outline(fit::to_tolerance_periodic(&samples, 3, 0.05)) <= closed + 0.05);
        let open = off_outline(fit::interpolate(&samples, 3, Ends::Free));
        assert!(off_outline(fit::to_tolerance(&samples, 3, 0.05)) <= open + 0.05);
    }
}

#[test]
fn scattered_fits_ignore_the_units_of_their_axes() {
    let mut random = Random(3);
    // The second is a long strip, whose values need many more spans one way.
    for (waves, count) in [([5.0, 4.0], 400), ([1.0, 150.0], 3000)] {
        let height = |[x, y]: [f64; 2]| (waves[0] * x).sin() * (waves[1] * y).cos();
        let unit: Vec<[f64; 2]> =
            (0..count).map(|_| [0; 2].map(|_| random.uniform(0.0, 1.0))).collect();
        let heights: Vec<f64> = unit.iter().copied().map(height).collect();
        let probes: Vec<[f64; 2]> =
            (0..500).map(|_| [0; 2].map(|_| random.uniform(0.1, 0.9))).collect();
        let fitted = |scale: [f64; 2], offset: f64| -> Vec<f64> {
            let place = |p: &[f64; 2]| [0, 1].map(|axis| scale[axis] * (p[axis] + offset));
            let places: Vec<[f64; 2]> = unit.iter().map(place).collect();
            let data = Scattered::new(&places, &heights).unwrap();
            let surface = data.to_tolerance([3, 3], 0.01).unwrap();
            assert_eq!(data.swing(&surface), Ok(None));
            probes.iter().map(|p| surface.point_as(place(p)).unwrap()).collect()
        };
        let plain = fitted([1.0, 1.0], 0.0);
        assert!(plain.iter().zip(&probes).all(|(z, &p)| (z - height(p)).abs() < 0.03));
        for (scale, offset) in [([1.0, 1000.0], 0.0), ([1e6, 1e-5], -300.0)] {
            assert!(fitted(scale, offset).iter().zip(&plain).all(|(a, b)| (a - b).abs() < 1e-8));
        }
    }
}

#[test]
fn a_swing_is_found_where_it_is() {
    // The parabola through these is 100 x (1 - x) / 0.99, which peaks at 25.25.
    let samples = Samples::new(&[0.0, 0.01, 1.0], &[0.0, 1.0, 0.0]).unwrap();
    let swing =
        samples.swing(&fit::interpolate(&samples, 2, Ends::Free).unwrap()).unwrap().unwrap();
    assert_eq!((swing.parameters, swing.data_size), ([0.5], 1.0));
    assert!((swing.distance - (25.0 / 0.99 - 1.0)).abs() < 1e-10);

    let level = Samples::new(&[0.0, 0.1, 0.7, 1.0], &[0.3; 4]).unwrap();
    assert_eq!(level.swing(&fit::interpolate(&level, 3, Ends::Free).unwrap()), Ok(None));
}
