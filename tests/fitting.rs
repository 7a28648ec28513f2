//! Each method reproduces what it should, converges at its order, and refuses bad data by name.

mod common;

use std::f64::consts::TAU;

use common::{Random, assert_close};
use deboor::fit::{
    self, Condition, Ends, FitError, Parametrization, Samples, Scattered, Scheme, Space,
};
use deboor::{Curve, Knots, Spline};

type Function<'a> = &'a dyn Fn(f64) -> f64;
/// Makes a spline near a function on `[0, 1]` from so many spans.
type Method = Box<dyn Fn(Function<'_>, usize) -> Curve>;

/// Unevenly spaced sites on `[0, 1]`.
fn sites(spans: usize) -> Vec<f64> {
    (0..=spans).map(|i| i as f64 / spans as f64).map(|s| s + 0.2 * s * (1.0 - s)).collect()
}

fn clamped(degree: usize, breaks: &[f64]) -> Knots {
    let ends = [breaks[0], breaks[breaks.len() - 1]].map(|end| vec![end; degree]);
    Knots::new(degree, [&ends[0], breaks, &ends[1]].concat()).unwrap()
}

fn on_samples(
    density: usize,
    fit: impl Fn(&Samples<'_, 1>, usize) -> Result<Curve, FitError> + 'static,
) -> Method {
    Box::new(move |f, spans| {
        let x = sites(density * spans);
        let y: Vec<f64> = x.iter().map(|&x| f(x)).collect();
        fit(&Samples::new(&x, &y).unwrap(), spans).unwrap()
    })
}

/// Every method, with the highest degree that it reproduces.
fn methods() -> Vec<(String, usize, Method)> {
    let scheme = |degree: usize, scheme: Scheme, exact: usize| {
        let method: Method = Box::new(move |f, n| {
            fit::approximate(clamped(degree, &sites(n)), scheme, |[t]| f(t)).unwrap()
        });
        (format!("{scheme:?} {degree}"), exact, method)
    };
    let mut all = vec![
        ("Bessel".into(), 2, on_samples(1, |s, _| fit::bessel(s))),
        ("natural".into(), 1, on_samples(1, |s, _| fit::interpolate(s, 3, Ends::Natural))),
        ("natural quintic".into(), 2, on_samples(1, |s, _| fit::interpolate(s, 5, Ends::Natural))),
        ("chord ends".into(), 1, on_samples(1, |s, _| fit::interpolate(s, 3, Ends::Chord))),
        (
            "sampled Schoenberg".into(),
            1,
            on_samples(1, |s, n| fit::variation_diminishing(s, clamped(3, &sites(n)))),
        ),
        scheme(3, Scheme::VariationDiminishing, 1),
        scheme(2, Scheme::ThreePoint, 2),
        scheme(3, Scheme::FivePoint, 3),
    ];
    for d in 0..=5 {
        all.push((
            format!("free {d}"),
            d,
            on_samples(1, move |s, _| fit::interpolate(s, d, Ends::Free)),
        ));
        all.push((
            format!("least squares {d}"),
            d,
            on_samples(5, move |s, n| fit::least_squares(s, clamped(d, &sites(n)))),
        ));
        all.extend([scheme(d, Scheme::PointValues, d), scheme(d, Scheme::L2Projection, d)]);
    }
    all
}

fn error(curve: &Curve, f: Function<'_>) -> f64 {
    sites(701)
        .into_iter()
        .map(|x| (curve.point_as::<f64>(x).unwrap() - f(x)).abs())
        .fold(0.0, f64::max)
}

#[track_caller]
fn assert_order(name: &str, order: usize, f: Function<'_>, fit: impl Fn(usize) -> Curve) {
    let measured = (error(&fit(20), f) / error(&fit(40), f)).log2();
    assert!((measured - order as f64).abs() < 0.35, "{name} has order {measured}, not {order}");
}

#[track_caller]
fn assert_same<const N: usize>(found: &Spline<N>, expected: &Spline<N>, bound: f64) {
    for at in Random(1).parameters(expected, 30) {
        assert_close(&found.point(at).unwrap(), &expected.point(at).unwrap(), bound);
    }
}

#[test]
fn methods_reproduce_polynomials_and_converge_at_their_orders() {
    let smooth = |x: f64| (2.0 * x).exp();
    for (name, exact, method) in methods() {
        let polynomial = |x: f64| (0..=exact).fold(0.0, |sum, k| sum * x + (k as f64 - 1.5));
        for spans in [5, 6, 13] {
            assert!(error(&method(&polynomial, spans), &polynomial) < 1e-11, "{name}");
        }
        assert_order(&name, exact + 1, &smooth, |spans| method(&smooth, spans));
    }
    let ends = Ends::Hermite { start: vec![2.0], end: vec![2.0 * smooth(1.0)] };
    let complete = on_samples(1, move |s, _| fit::interpolate(s, 3, ends.clone()));
    assert_order("Hermite ends", 4, &smooth, |spans| complete(&smooth, spans));
    for order in 0..=3 {
        let derivative = |[t]: [f64; 1], [k]: [usize; 1]| smooth(t) * f64::from(1 << k);
        let taylor =
            |spans| fit::de_boor_fix(clamped(3, &sites(spans)), order, derivative).unwrap();
        assert_order("de Boor-Fix", order + 1, &smooth, taylor);
    }
}

#[test]
fn projectors_reproduce_every_spline() {
    let mut random = Random(2);
    for degree in 1..=5 {
        let surface = random.spline([degree, 2], [2 * degree + 4, 5], 2, false);
        let (knots, value) =
            (surface.knots().clone(), |at| surface.point_as::<[f64; 2]>(at).unwrap());
        for scheme in [Scheme::PointValues, Scheme::L2Projection] {
            assert_same(&fit::approximate(knots.clone(), scheme, value).unwrap(), &surface, 1e-9);
        }
        let derivative = |at, orders| surface.derivative_as::<[f64; 2]>(at, orders).unwrap();
        assert_same(&fit::de_boor_fix(knots, 9, derivative).unwrap(), &surface, 1e-10);
    }
    for (degree, scheme) in [(2, Scheme::ThreePoint), (3, Scheme::FivePoint)] {
        let curve =
            Curve::new(clamped(degree, &sites(6)), &random.values(6 + degree, -1.0, 1.0)).unwrap();
        let copy = fit::approximate(curve.knots().clone(), scheme, |t: [f64; 1]| {
            curve.point_as::<f64>(t).unwrap()
        });
        assert_same(&copy.unwrap(), &curve, 1e-13);
    }
}

#[test]
fn the_tridiagonal_sweep_equals_the_general_solver() {
    let mut random = Random(3);
    for case in 0..60 {
        let (count, dimension) = (4 + case % 9, 1 + case % 5);
        let steps = random.values(count, -4.0, 0.0);
        let x: Vec<f64> =
            steps.iter().scan(5.0, |x, step| Some(std::mem::replace(x, *x + step.exp()))).collect();
        let values = random.values(count * dimension, -1.0, 1.0);
        let samples = Samples::from_coordinates(&x[..], dimension, &values).unwrap();
        let fast = fit::interpolate(&samples, 3, Ends::Free).unwrap();
        assert!(samples.residual(&fast).unwrap().max < 1e-12);
        assert_same(&fast, &fit::interpolate_on(&samples, fast.knots().clone()).unwrap(), 1e-9);
    }
}

#[test]
fn periodic_fits_close_smoothly() {
    let wave = |x: f64| (TAU * x).sin();
    for degree in 1..=5 {
        let method = on_samples(1, move |s, _| fit::interpolate(s, degree, Ends::Periodic));
        assert!(
            error(&method(&wave, 40), &wave)
                < 1.3 * error(&method(&wave, 20), &wave) / 2f64.powi(degree as i32 + 1)
        );
        let near = on_samples(9, move |s, n| {
            fit::least_squares(s, Space::periodic_following(s.parameters()[0], degree, n)?)
        });
        let within = on_samples(30, move |s, _| fit::to_tolerance_periodic(s, degree, 0.01));
        for spans in [2, 3, 4, 11] {
            let through = method(&wave, spans);
            assert!(
                sites(spans)
                    .into_iter()
                    .all(|x| (through.point_as::<f64>(x).unwrap() - wave(x)).abs() < 1e-13)
            );
            for curve in [through, near(&wave, spans), within(&wave, spans)] {
                for order in 0..degree {
                    assert_close(
                        &curve.derivative(0.0, order).unwrap(),
                        &curve.derivative(1.0, order).unwrap(),
                        1e-8,
                    );
                }
            }
        }
        assert!(error(&near(&wave, 20), &wave) < 0.02 && error(&within(&wave, 11), &wave) < 0.012);
    }
}

#[test]
fn derivative_data_is_met() {
    let curve = Random(4).spline([4], [5], 2, false).clamp().refine(0, 2).unwrap();
    let [start, end] = curve.domain()[0];
    let middle = (start + end) / 2.0;
    let condition = |(t, order)| {
        Condition::derivative(t, order, curve.derivative_as::<[f64; 2]>(t, order).unwrap())
    };
    let asked = [(start, 0), (start, 1), (start, 2), (middle, 0), (middle, 1), (end, 0), (end, 1)];
    let knots = curve.knots()[0].clone();
    assert_same(
        &fit::interpolate_derivatives(&asked.map(condition), knots.clone()).unwrap(),
        &curve,
        1e-12,
    );
    let twice = [(start, 0), (start, 1), (start, 2), (middle, 1), (middle, 1), (end, 0), (end, 1)];
    assert!(matches!(
        fit::interpolate_derivatives(&twice.map(condition), knots),
        Err(FitError::Underdetermined { .. })
    ));
}

#[test]
fn the_weighted_residual_is_orthogonal_to_every_b_spline() {
    let mut random = Random(5);
    let (x, y, weights) = (sites(199), random.values(200, -1.0, 1.0), random.values(200, 0.0, 5.0));
    let samples = Samples::new(&x, &y).unwrap().with_weights(0, &weights).unwrap();
    for (degree, count) in [(1, 7), (3, 30), (7, 12), (3, 195), (2, 200)] {
        let curve =
            fit::least_squares(&samples, Space::following(&x, degree, count).unwrap()).unwrap();
        let mut products = vec![0.0; count];
        for i in 0..x.len() {
            let (basis, error) = (
                curve.knots()[0].basis(x[i]).unwrap(),
                curve.point_as::<f64>(x[i]).unwrap() - y[i],
            );
            products[basis.first()..]
                .iter_mut()
                .zip(basis.values())
                .for_each(|(p, b)| *p += weights[i] * error * b);
        }
        assert_close(&products, &vec![0.0; count], 1e-12);
    }
}

#[test]
fn smoothing_balances_bending_against_the_data() {
    let (x, y) = (sites(20), Random(6).values(21, -1.0, 1.0));
    let samples = Samples::new(&x, &y).unwrap();
    // At the minimum, the third derivative jumps at each point by its residual over the smoothing.
    let curve = fit::smoothing_spline(&samples, 1e-3).unwrap();
    let third = (0..3).fold(curve.clone(), |curve, _| curve.differentiate(0).unwrap());
    for (i, jump) in third.coordinates().windows(2).enumerate() {
        assert_close(
            &[1e-3 * (jump[1] - jump[0])],
            &[y[i + 1] - curve.point_as::<f64>(x[i + 1]).unwrap()],
            1e-11,
        );
    }
    let line = fit::least_squares(&samples, Knots::bezier(1).unwrap()).unwrap();
    assert_same(&fit::smoothing_spline(&samples, 1e8).unwrap(), &line, 1e-8);
    assert_same(
        &fit::smoothing_spline(&samples, 1e-16).unwrap(),
        &fit::interpolate(&samples, 3, Ends::Natural).unwrap(),
        1e-8,
    );
}

#[test]
fn knots_gather_where_the_tolerance_needs_them() {
    let x = sites(600);
    let y: Vec<f64> = x.iter().map(|x| (60.0 * (x - 0.3)).atan()).collect();
    let samples = Samples::new(&x, &y).unwrap();
    for tolerance in [1e-2, 1e-4, 1e-6] {
        let curve = fit::to_tolerance(&samples, 3, tolerance).unwrap();
        assert!(samples.residual(&curve).unwrap().max <= tolerance);
        let even = Space::following(&x, 3, 2 * curve.point_count()).unwrap();
        assert!(
            samples.residual(&fit::least_squares(&samples, even).unwrap()).unwrap().max > tolerance
        );
    }
    let ridge: Vec<f64> =
        y.iter().flat_map(|y| [0.0, 1.0, 2.0, 3.0, 4.0, 5.0].map(|v| y + v)).collect();
    let grid = Samples::grid([&x, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0]], &ridge).unwrap();
    let surface = fit::to_tolerance(&grid, [3, 2], 1e-2).unwrap();
    assert!(grid.residual(&surface).unwrap().max <= 1e-2 && surface.sizes()[1] == 3);
    let clash = Samples::new(&[0.0, 1.0, 1.0, 2.0], &[0.0, 1.0, 3.0, 0.0]).unwrap();
    assert!(matches!(
        fit::to_tolerance(&clash, 1, 0.5),
        Err(FitError::ToleranceNotMet { index: 1 | 2, .. })
    ));
}

#[test]
fn variation_diminishing_keeps_bounds_monotonicity_and_convexity() {
    let mut random = Random(7);
    let sums = |values: &[f64]| {
        values.iter().scan(0.0, |sum, v| Some(std::mem::replace(sum, *sum + v))).collect::<Vec<_>>()
    };
    let x: Vec<f64> = (0..30).map(|i| f64::from(i) / 29.0).collect();
    for degree in 2..=6 {
        let positive: Vec<f64> = random.values(30, 0.0, 1.0).iter().map(|v| v.powi(8)).collect();
        for (order, y) in
            [positive.clone(), sums(&positive), sums(&sums(&positive))].iter().enumerate()
        {
            let curve = fit::variation_diminishing(
                &Samples::new(&x, y).unwrap(),
                clamped(degree, &sites(11)),
            )
            .unwrap();
            let highest = y.iter().copied().fold(0.0, f64::max);
            for t in sites(200) {
                assert!(curve.derivative_as::<f64>(t, order).unwrap() >= -1e-10);
                assert!(curve.point_as::<f64>(t).unwrap() <= highest + 1e-13);
            }
        }
    }
}

#[test]
fn grids_in_two_and_three_directions() {
    let (x, y, z) = (sites(7), sites(5), sites(8));
    let f = |[x, y, z]: [f64; 3]| [x * x * x * y - z, x * y * y * z];
    let mut values = Vec::new();
    x.iter().for_each(|&x| y.iter().for_each(|&y| values.extend(z.iter().map(|&z| f([x, y, z])))));
    let samples = Samples::grid([&x, &y, &z], &values).unwrap();
    let knots = [clamped(3, &sites(2)), clamped(2, &sites(2)), clamped(1, &sites(3))];
    let through =
        fit::interpolate(&samples, [3, 2, 3], [Ends::Free, Ends::Free, Ends::Natural]).unwrap();
    let near = fit::least_squares(&samples, knots.clone()).unwrap();
    let calm = fit::variation_diminishing(&samples, knots).unwrap();
    for at in Random(8).parameters(&near, 20) {
        assert_close(&through.point(at).unwrap(), &f(at), 1e-13);
        assert_close(&near.point(at).unwrap(), &f(at), 1e-13);
        assert_close(&calm.point(at).unwrap(), &f(at), 0.15);
    }
}

#[test]
fn parameters_follow_the_rule() {
    let points = [[0.0, 0.0], [1.0, 0.0], [1.0, 9.0]];
    for (rule, middle) in [
        (Parametrization::Uniform, 0.5),
        (Parametrization::Chord, 0.1),
        (Parametrization::Centripetal, 0.25),
    ] {
        assert_eq!(Samples::along(&points, rule).unwrap().parameters(), [[0.0, middle, 1.0]]);
    }
    let fan = [[[0.0, 0.0]; 3], points].concat();
    assert_eq!(
        Samples::along_grid([2, 3], &fan, Parametrization::Chord).unwrap().parameters()[1],
        [0.0, 0.1, 1.0]
    );
}

#[test]
fn scattered_heights() {
    let mut random = Random(9);
    let places: Vec<[f64; 2]> =
        (0..900).map(|_| [random.uniform(0.0, 2.0), random.uniform(5.0, 6.0)]).collect();
    let f = |[x, y]: [f64; 2]| x * x * x - x * y * y;
    let heights: Vec<f64> = places.iter().map(|&place| f(place)).collect();
    let data = Scattered::new(&places, &heights).unwrap();
    for sizes in [[8, 5], [5, 8]] {
        let surface = data.least_squares(data.even_knots([3, 2], sizes).unwrap(), 0.0).unwrap();
        for at in random.parameters(&surface, 20) {
            assert_close(
                &surface.graph().unwrap().point(at).unwrap(),
                &[at[0], at[1], f(at)],
                1e-11,
            );
        }
    }
    assert!(data.residual(&data.to_tolerance([2, 2], 0.01).unwrap()).unwrap().max <= 0.01);

    let weights: Vec<f64> =
        places.iter().map(|place| f64::from(place[0] < 0.5 || place[0] > 1.5)).collect();
    let gap = data.with_weights(&weights).unwrap();
    let knots = gap.even_knots([3, 3], [20, 6]).unwrap();
    assert!(matches!(
        gap.least_squares(knots.clone(), 0.0),
        Err(FitError::UnderdeterminedRegion { .. })
    ));
    let bridged = gap.least_squares(knots.clone(), gap.light_smoothing(&knots)).unwrap();
    assert_close(&bridged.point([1.0, 5.5]).unwrap(), &[f([1.0, 5.5])], 0.05);
}

#[test]
fn degenerate_data_is_named() {
    let repeated = Samples::along(&[[0.0; 3], [0.0; 3], [1.0; 3]], Parametrization::Chord).unwrap();
    assert_eq!(
        fit::interpolate(&repeated, 3, Ends::Free),
        Err(FitError::RepeatedParameter { axis: 0, index: 1, value: 0.0 })
    );
    assert!(matches!(
        Samples::new(&[0.0, 1.0], &[1.0, f64::NAN]),
        Err(FitError::InvalidPoint { index: 1, .. })
    ));
    assert!(matches!(
        Samples::new(&[0.0, 2.0, 1.0], &[1.0; 3]),
        Err(FitError::UnsortedParameters { index: 2, .. })
    ));
    assert!(matches!(
        Samples::along(&[0.0f64; 0], Parametrization::Chord),
        Err(FitError::TooFewPoints { .. })
    ));

    let (x, y) = ([0.0, 0.1, 0.2, 0.3, 0.4, 3.5, 4.0], [1.0, 2.0, 0.0, 1.0, 3.0, 2.0, 2.0]);
    let samples = Samples::new(&x, &y).unwrap();
    let gap = fit::least_squares(&samples, Knots::open_uniform(1, 5).unwrap());
    assert_eq!(gap, Err(FitError::Underdetermined { axis: 0, index: 2, start: 1.0, end: 3.0 }));
    let misplaced = fit::interpolate_on(&samples, Knots::open_uniform(3, 7).unwrap());
    assert_eq!(
        misplaced,
        Err(FitError::SchoenbergWhitney { axis: 0, index: 4, value: 0.4, start: 1.0, end: 4.0 })
    );
    assert!(matches!(
        fit::interpolate(&samples, 3, Ends::Periodic),
        Err(FitError::NotClosed { last: 6, .. })
    ));
    assert!(matches!(
        fit::interpolate(&samples, 7, Ends::Free),
        Err(FitError::TooFewPoints { needed: 8, .. })
    ));
    let pole = fit::approximate(Knots::bezier(2).unwrap(), Scheme::ThreePoint, |[t]| 1.0 / t);
    assert!(matches!(pole, Err(FitError::InvalidFunctionValue { .. })));
}
