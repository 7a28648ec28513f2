//! Worked examples and known pitfalls of evaluation, on the reference and on every fast path.

mod common;
mod paths;

use common::assert_close;
use deboor::glam::DVec3;
use deboor::{Batch, BatchError, Curve, Knots, Outside, Side, SplineError, Surface};
use paths::Path;

#[track_caller]
fn check(curve: &Curve, at: &[f64], order: usize, side: Side, expected: &[f64]) {
    let reference = at.iter().flat_map(|&t| curve.derivative_from(t, order, side).unwrap());
    paths::compare(&reference.collect::<Vec<_>>(), expected, 1e-13, "reference");
    for path in Path::all() {
        let bound = path.bounds(0)[order.min(1)];
        path.check(curve, &Batch::points(at).derivative(order).side(side), expected, bound);
    }
}

fn integers(first: i32, last: i32) -> Vec<f64> {
    (first..=last).map(f64::from).collect()
}

#[test]
fn worked_examples() {
    let knots = Knots::from_short(1, integers(0, 3)).unwrap();
    let polyline = Curve::new(knots, &[[-1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, 2.0]]).unwrap();
    check(&polyline, &[1.5], 0, Side::Right, &[0.5, 1.0]);

    let knots = Knots::from_short(3, [0.0, 0.0, 0.0, 2.0, 2.0, 2.0]).unwrap();
    let cubic = Curve::new(knots, &[[-1.0, 0.0], [0.0, 1.0], [1.0, 0.0], [0.0, -1.0]]).unwrap();
    for (order, expected) in [[0.25, 0.25], [0.75, -0.75], [-1.5, -1.5]].iter().enumerate() {
        check(&cubic, &[1.0], order, Side::Right, expected);
    }
    check(&cubic, &[1.0], 4, Side::Right, &[0.0, 0.0]);

    let points = [[1.0, 2.0], [3.0, 4.0], [6.0, -6.0], [9.0, 7.0]];
    let bezier = Curve::new(Knots::bezier(3).unwrap(), &points).unwrap();
    check(&bezier, &[0.1, 0.5, 0.9], 0, Side::Right, &[1.629, 2.275, 4.625, 0.375, 8.101, 3.755]);
    assert_eq!(
        Knots::open_uniform(2, 5).unwrap().values(),
        [0.0, 0.0, 0.0, 1.0, 2.0, 3.0, 3.0, 3.0]
    );
}

#[test]
fn the_end_of_the_domain_belongs_to_the_last_span() {
    let knots = Knots::open_uniform(2, 7).unwrap();
    let basis = knots.basis(5.0).unwrap();
    assert_eq!((basis.first(), basis.values()), (4, &[0.0, 0.0, 1.0][..]));
    let last = Curve::new(knots, &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]).unwrap();
    check(&last, &[5.0], 0, Side::Right, &[1.0]);

    let points = [[0.0, 0.0], [0.2, 3.0], [1.2, 2.0], [2.0, 2.0]];
    let unclamped = Curve::new(Knots::new(3, integers(0, 7)).unwrap(), &points).unwrap();
    assert_eq!(unclamped.domain(), [[3.0, 4.0]]);
    check(&unclamped, &[4.0], 0, Side::Right, &[7.0 / 6.0, 13.0 / 6.0]);
}

#[test]
fn a_clamped_curve_ends_exactly_on_its_control_points() {
    let knots = Knots::from_multiplicities(3, [(0.1, 4), (0.3, 1), (49.3, 4)]).unwrap();
    let curve = Curve::new(knots, &[0.1, 5.0, -3.0, 7.0, 0.7]).unwrap();
    for path in [Path::CpuOnce, Path::CpuPrepared] {
        for count in [2, 1000] {
            let points = path.evaluate(&curve, &Batch::grid(count)).unwrap();
            assert_eq!([points[0], points[count - 1]], [0.1, 0.7], "{path}");
        }
    }
}

#[test]
fn each_rule_for_the_outside() {
    let line = Curve::new(Knots::bezier(1).unwrap(), &[1.0, 3.0]).unwrap();
    let (nan, infinity) = (f64::NAN, f64::INFINITY);
    for bad in [-0.00001, nan, infinity] {
        assert!(matches!(line.point(bad), Err(SplineError::OutsideDomain { .. })));
    }
    for path in Path::all() {
        let bound = path.bounds(1)[0];
        let check = |rule, at: &[f64], expected: &[f64]| {
            path.check(&line, &Batch::points(at).outside(rule), expected, bound)
        };
        check(Outside::Clamp, &[-0.00001, 0.5, infinity], &[1.0, 2.0, 3.0]);
        check(Outside::Extend, &[-0.00001, 0.5, 2.0], &[0.99998, 2.0, 5.0]);
        check(Outside::Wrap, &[-0.00001, 1.0, 7.25], &[2.99998, 3.0, 1.5]);
        check(Outside::Nan, &[-0.00001, 0.5, nan, infinity], &[nan, 2.0, nan, nan]);
        for (rule, bad) in [
            (Outside::Error, -0.00001),
            (Outside::Error, nan),
            (Outside::Error, infinity),
            (Outside::Clamp, nan),
            (Outside::Wrap, infinity),
            (Outside::Extend, 1e300),
        ] {
            let error = path.evaluate(&line, &Batch::points(&[0.5, bad, bad]).outside(rule));
            assert!(
                matches!(error, Err(BatchError::OutsideDomain { row: 1, .. })),
                "{path}: {rule:?}"
            );
        }
    }
}

#[test]
fn an_end_rounded_to_f32_is_inside() {
    let line = Curve::new(Knots::new(1, [0.7, 0.7, 1.1, 1.1]).unwrap(), &[1.0, 3.0]).unwrap();
    assert!(f64::from(0.7f32) < 0.7 && f64::from(1.1f32) > 1.1);
    for path in Path::all() {
        path.check(&line, &Batch::points(&[0.7f32, 1.1]), &[1.0, 3.0], path.bounds(1)[0]);
        assert!(path.evaluate(&line, &Batch::points(&[1.1f32.next_up()])).is_err());
    }
}

#[test]
fn extending_on_request() {
    let curve =
        Curve::new(Knots::new(2, integers(0, 6)).unwrap(), &[-1.0, 2.0, 0.0, -1.0]).unwrap();
    for path in Path::all() {
        let batch = Batch::points(&[1.25]);
        assert!(path.evaluate(&curve, &batch).is_err());
        path.check(&curve, &batch.outside(Outside::Extend), &[-3.15625], path.bounds(2)[0]);
    }
}

#[test]
fn a_derivative_at_a_knot_has_two_sides() {
    let knots = [(0.0, 5), (0.2, 1), (0.4, 1), (0.6, 1), (0.8, 1), (1.0, 5)];
    let values: Vec<f64> = (0..9).map(|i| f64::from(i) / 8.0).collect();
    let curve = Curve::new(Knots::from_multiplicities(4, knots).unwrap(), &values).unwrap();
    check(&curve, &[0.2], 4, Side::Right, &[-625.0 / 24.0]);
    check(&curve, &[0.2], 4, Side::Left, &[-4375.0 / 6.0]);

    let knots = Knots::from_multiplicities(1, [(0.0, 2), (1.0, 2), (2.0, 2)]).unwrap();
    let broken = Curve::new(knots, &[0.0, 1.0, 5.0, 6.0]).unwrap();
    check(&broken, &[0.0, 1.0, 2.0], 0, Side::Right, &[0.0, 5.0, 6.0]);
    check(&broken, &[0.0, 1.0, 2.0], 0, Side::Left, &[0.0, 1.0, 6.0]);
}

#[test]
fn constructors_name_what_is_wrong() {
    use SplineError::*;
    let too_many = Knots::new(2, [0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0]);
    assert_eq!(too_many, Err(KnotRepeatedTooOften { value: 0.0, multiplicity: 4, degree: 2 }));
    assert!(matches!(Knots::new(1, [0.0, 1.0, 0.5, 2.0]), Err(UnsortedKnots { index: 2, .. })));
    assert!(matches!(Knots::new(1, [0.0, 1.0, f64::NAN, 2.0]), Err(InvalidKnot { index: 2, .. })));
    assert!(matches!(Knots::new(1, [0.0, 1.0, 1.0, 2.0]), Err(EmptyDomain { .. })));
    assert!(matches!(Knots::new(3, [0.0, 1.0]), Err(TooFewKnots { needed: 8, .. })));
    assert!(matches!(Knots::bezier(26), Err(DegreeTooHigh { degree: 26 })));

    let knots = || Knots::bezier(2).unwrap();
    assert!(matches!(
        Curve::new(knots(), &[0.0, 1.0]),
        Err(WrongCount { expected: 3, found: 2, .. })
    ));
    assert!(matches!(
        Curve::new(knots(), &[0.0, f64::INFINITY, 1.0]),
        Err(InvalidPoint { index: 1, .. })
    ));
    let curve = || Curve::new(knots(), &[0.0, 1.0, 0.0]).unwrap();
    assert_eq!(curve().with_weights([1.0, 0.0, 1.0]), Err(InvalidWeight { index: 1, value: 0.0 }));
    assert_eq!(
        curve().with_weights([1.0, 1.0, -2.0]),
        Err(InvalidWeight { index: 2, value: -2.0 })
    );
    assert!(!curve().with_weights([3.0; 3]).unwrap().is_rational());
}

#[test]
fn knots_closer_than_f32_are_distinct_spans() {
    let (a, b) = (1163.376576706019, 1163.376593437529);
    let knots = Knots::from_multiplicities(3, [(1163.0, 4), (a, 3), (b, 3), (1164.0, 4)]).unwrap();
    let curve = Curve::new(knots, &[0.0, 0.0, 0.0, 1.0, 2.0, 3.0, 4.0, 0.0, 0.0, 0.0]).unwrap();
    // The middle piece is the line from 1 to 4.
    let at: Vec<f64> = (0..8).map(|i| a + (b - a) * f64::from(i) / 8.0).collect();
    let line: Vec<f64> = at.iter().map(|t| 1.0 + 3.0 * (t - a) / (b - a)).collect();
    check(&curve, &at, 0, Side::Right, &line);
    check(&curve, &at, 1, Side::Right, &[3.0 / (b - a); 8]);
}

#[test]
fn a_wrapped_curve_closes_smoothly() {
    let knots = Knots::periodic(3, &integers(-4, 0)).unwrap();
    assert_eq!(knots.values(), integers(-7, 3));
    let square = [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]];
    let curve = Curve::new(knots, &[&square[..], &square[..3]].concat()).unwrap();
    for (order, expected) in [[0.0, 2.0 / 3.0], [-1.0, 0.0], [0.0, -2.0]].into_iter().enumerate() {
        check(&curve, &[-4.0, 0.0], order, Side::Right, &[expected, expected].concat());
    }
    for path in Path::all() {
        let far = Batch::points(&[1e15, 1e15 + 1.0]).outside(Outside::Wrap);
        path.check(&curve, &far, &[0.0, 2.0 / 3.0, -2.0 / 3.0, 0.0], path.bounds(3)[0]);
    }
}

#[test]
fn a_lifted_circle_keeps_its_height_radius_and_curvature() {
    let corners = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)];
    let points = corners.map(|(x, y)| [f64::from(x), f64::from(y), 0.1]);
    let knots =
        Knots::from_multiplicities(2, [(0.0, 3), (1.0, 2), (2.0, 2), (3.0, 2), (4.0, 3)]).unwrap();
    let weights: Vec<f64> = (0..9).map(|i| if i % 2 == 0 { 1.0 } else { 0.5f64.sqrt() }).collect();
    let circle = Curve::new(knots, &points).unwrap().with_weights(weights).unwrap();
    assert_close(&circle.normal(0.0).unwrap(), &[-1.0, 0.0, 0.0], 1e-15);
    for path in Path::all() {
        let [point, slope] = path.bounds(2);
        for row in path
            .evaluate(&circle, &Batch::grid(201).tangents().normals().curvature())
            .unwrap()
            .chunks(10)
        {
            let (x, y) = (row[0], row[1]);
            assert_close(&[x.hypot(y), row[2]], &[1.0, 0.1], point);
            assert_close(&row[3..], &[-y, x, 0.0, -x, -y, 0.0, 1.0], slope);
        }
    }
}

#[test]
fn a_sphere_has_its_normals_and_curvature_at_the_poles_at_any_scale() {
    for (radius, center) in [(1.0, 0.0), (1e-6, 0.0), (1e6, 0.0), (1.0, 1e7)] {
        let shift = deboor::glam::DAffine3::from_translation(DVec3::splat(center));
        let sphere = Surface::sphere(radius).unwrap().transform(shift).unwrap();
        let at = paths::grid(&sphere, [9, 9]);
        let outward = at
            .iter()
            .flat_map(|&at| ((sphere.point_as::<DVec3>(at).unwrap() - center) / radius).to_array());
        let outward: Vec<f64> = outward.collect();
        let reference: Vec<f64> =
            at.iter().flat_map(|&at| sphere.normal(at).unwrap().to_array()).collect();
        assert_close(&reference, &outward, 1e-13 + center * 1e-15);
        for path in Path::all() {
            let on_gpu = path.is_gpu();
            // Shaders take a limit by a small step.
            let [direction, bend] = match (path.is_f32(), on_gpu) {
                (_, true) if center > 0.0 => [2e-3, 1e-2],
                (true, true) => [1e-4, 1e-2],
                (false, true) => [1e-7, 1e-4],
                (true, false) => [1e-6, 1e-6],
                (false, false) => [1e-11 + center * 1e-14; 2],
            };
            let rows = path.evaluate(&sphere, &Batch::grid([9, 9]).normals()).unwrap();
            let normals: Vec<f64> = rows.chunks(6).flat_map(|row| row[3..].to_vec()).collect();
            paths::compare(
                &normals,
                &outward,
                direction,
                &format!("{path}, radius {radius} at {center}"),
            );
            let rows = path.evaluate(&sphere, &Batch::points(&at).curvature()).unwrap();
            let found: Vec<f64> = rows
                .chunks(5)
                .flat_map(|row| [row[3] * radius * radius, -row[4] * radius])
                .collect();
            paths::compare(
                &found,
                &[1.0; 162],
                bend,
                &format!("{path}, radius {radius} at {center}"),
            );
        }
    }
}

#[test]
fn a_cone_tip_and_parallel_partials_have_the_limit_normal() {
    let cone = Surface::cone(1.0, 0.0, 1.0).unwrap();
    // Along each generator the normal is constant.
    let tip = |t: f64| [t, cone.domain()[1][1]];
    let base = |t: f64| [t, cone.domain()[1][0]];
    let around = [0.0, 0.3, 0.5].map(|s| s * cone.domain()[0][1]);
    assert_close(&cone.point(tip(around[1])).unwrap(), &[0.0, 0.0, 1.0], 1e-15);
    let expected = around
        .map(|t| (cone.point_as::<DVec3>(base(t)).unwrap() + DVec3::Z).normalize().to_array());
    assert_eq!(cone.curvature(tip(around[1])).unwrap().mean, f64::NEG_INFINITY);

    // A flat patch whose two sides leave the first corner in a straight line.
    let flat = [[0.0, 0.0], [-1.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
    let flat = Surface::new([Knots::bezier(1).unwrap(), Knots::bezier(1).unwrap()], &flat).unwrap();
    for path in Path::all() {
        let rows = path.evaluate(&cone, &Batch::points(&around.map(tip)).normals()).unwrap();
        for (row, expected) in rows.chunks(6).zip(&expected) {
            assert_close(&row[3..], expected, 1e-4);
        }
        path.check(
            &flat,
            &Batch::points(&[[0.0, 0.0]]).normals(),
            &[0.0, 0.0, 0.0, 0.0, 1.0],
            1e-6,
        );
    }
}

#[test]
fn degenerate_curves_give_limits_or_zeros_and_no_nan() {
    let cusp =
        Curve::new(Knots::bezier(3).unwrap(), &[[0.0, 0.0], [0.0, 0.0], [1.0, 0.0], [1.0, 1.0]])
            .unwrap();
    assert_eq!(
        (cusp.tangent(0.0).unwrap(), cusp.curvature(0.0).unwrap()),
        (vec![1.0, 0.0], f64::INFINITY)
    );
    let straight = [[0.0; 3], [0.3, 0.4, 0.0], [0.9, 1.2, 0.0], [3.0, 4.0, 0.0]];
    let straight = Curve::new(Knots::bezier(3).unwrap(), &straight).unwrap();
    let still = Curve::new(Knots::bezier(3).unwrap(), &[[2.0; 3]; 4]).unwrap();
    for path in Path::all() {
        let at_start = Batch::points(&[0.0]).tangents().normals();
        path.check(&cusp, &at_start, &[0.0, 0.0, 1.0, 0.0, 0.0, 1.0], 1e-4);
        let at_end = Batch::points(&[1.0]).tangents().normals().curvature();
        path.check(&straight, &at_end, &[3.0, 4.0, 0.0, 0.6, 0.8, 0.0, 0.0, 0.0, 0.0, 0.0], 1e-6);
        path.check(&still, &at_end, &[2.0, 2.0, 2.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0], 1e-6);
    }
}

#[test]
fn rational_derivatives_go_beyond_the_degree() {
    // This is 1 / (1 + t), whose n-th derivative at 1 is (-1)^n n! / 2^(n + 1).
    let curve = Curve::new(Knots::bezier(1).unwrap(), &[1.0, 0.5])
        .unwrap()
        .with_weights([1.0, 2.0])
        .unwrap();
    for (order, expected) in [(1, -0.25), (2, 0.25), (5, -120.0 / 64.0)] {
        check(&curve, &[1.0], order, Side::Right, &[expected]);
    }
    assert_eq!(curve.derivative(0.5, 101), Err(SplineError::DerivativeTooHigh { order: 101 }));
}

#[test]
fn curvature_holds_at_any_scale_of_lengths_and_of_parameters() {
    for (radius, end) in [(1e-90, 1.0), (1e90, 1.0), (2.0, 1e-60), (2.0, 1e60), (1e-40, 1e40)] {
        let circle = Curve::circle(deboor::glam::DVec2::ZERO, radius).unwrap();
        let circle = circle.reparametrize(0, [0.0, end]).unwrap();
        assert_close(&[circle.curvature(0.3 * end).unwrap() * radius], &[1.0], 1e-12);
        let sphere = Surface::sphere(radius).unwrap().reparametrize(0, [0.0, end]).unwrap();
        let found = sphere.curvature([0.3 * end, 0.2]).unwrap();
        let curvatures = [found.gaussian * radius * radius, found.mean.abs() * radius];
        assert_close(&curvatures, &[1.0; 2], 1e-12);
    }
}
