//! Operations on splines keep the shape, and the calculus agrees with known answers.

mod common;

use std::f64::consts::{PI, TAU};

use common::{Random, assert_close};
use deboor::glam::{DAffine3, DVec2, DVec3};
use deboor::{BlossomArgument, Curve, Knots, Spline, SplineError, Surface, Zero};

/// Checks `changed` at `map(t)` against the original at `t`.
#[track_caller]
fn assert_maps<const N: usize>(
    original: &Spline<N>,
    changed: &Spline<N>,
    bound: f64,
    map: impl Fn([f64; N]) -> [f64; N],
) {
    for at in Random(7).parameters(changed, 12) {
        let (from, domain) = (map(at), original.domain());
        let from: [f64; N] = std::array::from_fn(|a| from[a].clamp(domain[a][0], domain[a][1]));
        assert_close(&changed.point(at).unwrap(), &original.point(from).unwrap(), bound);
    }
}

#[track_caller]
fn assert_same<const N: usize>(original: &Spline<N>, changed: &Spline<N>) {
    assert_maps(original, changed, 1e-13, |at| at);
}

fn check_operations<const N: usize>(random: &mut Random, spline: &Spline<N>) {
    assert_same(spline, &spline.clamp());
    assert_same(spline, &spline.to_bezier_form());
    spline.bezier_pieces().iter().take(4).for_each(|piece| assert_same(spline, piece));
    let graph = spline.graph().unwrap();
    for at in random.parameters(spline, 5) {
        assert_close(
            &graph.point(at).unwrap(),
            &[&at[..], &spline.point(at).unwrap()].concat(),
            1e-13,
        );
    }
    for axis in 0..N {
        let [start, end] = spline.domain()[axis];
        let cuts = random.values(3, start, end);
        let along = |map: &dyn Fn(f64) -> f64, mut at: [f64; N]| {
            at[axis] = map(at[axis]);
            at
        };
        let oslo = spline.insert_knots(axis, &cuts).unwrap();
        let boehm = cuts.iter().fold(spline.clone(), |s, &t| s.insert_knot(axis, t).unwrap());
        assert_same(spline, &oslo);
        assert_close(oslo.coordinates(), boehm.coordinates(), 1e-14);
        assert_same(spline, &spline.refine(axis, 2).unwrap());
        let elevated = spline.elevate_degree(axis, 2).unwrap();
        assert_eq!(elevated.degrees()[axis], spline.degrees()[axis] + 2);
        assert_same(spline, &elevated);

        let [head, tail] = spline.split(axis, cuts[0]).unwrap();
        assert_eq!([head.domain()[axis], tail.domain()[axis]], [[start, cuts[0]], [cuts[0], end]]);
        let joined = head.join(axis, &tail.elevate_degree(axis, 1).unwrap()).unwrap();
        assert_same(spline, &joined);
        assert!(
            joined.knots()[axis]
                .multiplicities()
                .any(|run| run == (cuts[0], joined.degrees()[axis]))
        );

        let reversed = spline.reverse(axis).unwrap();
        assert_eq!(reversed.domain(), spline.domain());
        assert_maps(spline, &reversed, 1e-11, |at| along(&|t| start + end - t, at));
        let unit = spline.reparametrize(axis, [0.0, 1.0]).unwrap();
        assert_maps(spline, &unit, 1e-11, |at| along(&|t| start + t * (end - start), at));
        assert_maps(spline, &spline.swap_axes(0, axis).unwrap(), 1e-13, |mut at| {
            at.swap(0, axis);
            at
        });

        let thinned = oslo.remove_knots(axis, 1e-10).unwrap();
        assert_maps(spline, &thinned, 1e-10, |at| at);
        assert!(thinned.sizes()[axis] <= spline.sizes()[axis]);
    }
}

#[test]
fn refinement_elevation_and_conversion_keep_the_shape() {
    let mut random = Random(1);
    for case in 0..60 {
        let (degree, rational) = (1 + case % 6, case % 4 < 2);
        let curve = random.spline([degree], [degree + 1 + case % 11], 1 + case % 4, rational);
        check_operations(&mut random, &curve);
    }
    for rational in [false, true] {
        let surface = random.spline([3, 2], [9, 7], 3, rational);
        check_operations(&mut random, &surface);
        let volume = random.spline([2, 1, 3], [4, 3, 6], 2, rational);
        check_operations(&mut random, &volume);
    }
}

#[test]
fn the_highest_degree_and_clustered_knots_lose_nothing() {
    let mut random = Random(2);
    let curve = random.spline([20], [45], 2, true);
    assert_same(&curve, &curve.elevate_degree(0, 5).unwrap());
    assert_same(&curve, &curve.to_bezier_form());
    let knots =
        Knots::new(3, [-9.0, -5.0, -1e-9, 0.0, 1e-12, 2e-12, 1.0, 1e6, 2e6, 3e6, 4e6]).unwrap();
    let clustered = Curve::new(knots, &random.values(7, -1.0, 1.0)).unwrap();
    assert_same(&clustered, &clustered.elevate_degree(0, 3).unwrap());
    assert_same(&clustered, &clustered.insert_knots(0, &[0.0, 0.0, 1.5e-12, 1e6]).unwrap());
}

#[test]
fn jumps_and_degree_zero_survive() {
    let steps = Curve::new(Knots::new(0, [0.0, 1.0, 3.0]).unwrap(), &[2.0, -1.0]).unwrap();
    let knots = Knots::from_multiplicities(2, [(0.0, 3), (1.0, 3), (2.0, 3)]).unwrap();
    let broken = Curve::new(knots, &[0.0, 1.0, 2.0, 5.0, 4.0, 4.0]).unwrap();
    for curve in [&steps, &broken] {
        assert_same(curve, &curve.elevate_degree(0, 2).unwrap());
        assert_same(curve, &curve.refine(0, 3).unwrap().remove_knots(0, 1e-12).unwrap());
        assert_same(curve, &curve.antiderivative(0).unwrap().differentiate(0).unwrap());
        assert_eq!(curve.continuity(0, 1e-9).unwrap()[0].parametric, None);
        assert_eq!(curve.zeros().unwrap().len(), usize::from(curve == &broken));
    }
    let [head, tail] = broken.split(0, 1.0).unwrap();
    assert_eq!(head.join(0, &tail).unwrap(), broken);
    assert_eq!(broken.differentiate(0).unwrap().coordinates(), [2.0, 2.0, -2.0, 0.0]);
}

#[test]
fn power_form_goes_there_and_back() {
    let mut random = Random(3);
    for rational in [false, true] {
        let surface = random.spline([3, 2], [9, 6], 3, rational).clamp();
        let back = Surface::from_power_form(&surface.to_power_form().unwrap(), 1e-9).unwrap();
        assert_maps(&surface, &back, 1e-9, |at| at);
        assert_eq!(back.knots(), surface.knots());
    }
}

#[test]
fn knot_removal_keeps_its_tolerance_and_uses_it() {
    let mut random = Random(4);
    for case in 0..24 {
        let (degree, tolerance) = (1 + case % 4, [1e-1, 1e-2, 1e-3][case % 3]);
        let mut curve = random.spline([degree], [8], 2, case % 2 == 0).refine(0, 15).unwrap();
        let noisy = |p: &[f64], q: &mut [f64]| {
            (0..2).for_each(|c| q[c] = p[c] + random.uniform(-0.01, 0.01) * tolerance)
        };
        curve = curve.map_points(2, noisy).unwrap();
        let thinned = curve.remove_knots(0, tolerance).unwrap();
        assert!(thinned.point_count() * 2 < curve.point_count(), "case {case}");
        for at in random.parameters(&curve, 300) {
            let [a, b] = [&curve, &thinned].map(|c| c.point_as::<DVec2>(at).unwrap());
            assert!(a.distance(b) <= tolerance, "case {case}");
        }
    }
    let corner = Curve::open_uniform(1, &[0.0, 1.0, 0.0]).unwrap();
    assert_eq!(corner.remove_knot(0, 1.0, 0.9).unwrap(), None);
    assert_eq!(corner.remove_knot(0, 1.0, 1.0).unwrap().unwrap().coordinates(), [0.0, 0.0]);
}

#[test]
fn sections_and_affine_maps_commute_with_evaluation() {
    let mut random = Random(5);
    let volume = random.spline([2, 3, 1], [5, 6, 3], 3, true);
    let map = DAffine3::from_cols_slice(&random.values(12, -2.0, 2.0));
    let (moved, [low, high]) = (volume.transform(map).unwrap(), volume.bounds().in_space());
    for [u, v, w] in random.parameters(&volume, 10) {
        let point: DVec3 = volume.point_as([u, v, w]).unwrap();
        assert!(point.cmpge(low).all() && point.cmple(high).all());
        assert_close(
            &moved.point([u, v, w]).unwrap(),
            &map.transform_point3(point).to_array(),
            1e-14,
        );
        for (axis, t, rest) in [(0, u, [v, w]), (1, v, [u, w]), (2, w, [u, v])] {
            let surface = volume.iso_surface(axis, t).unwrap();
            for a in 0..2 {
                let on_curve = surface.iso_curve(a, rest[a]).unwrap().point(rest[1 - a]).unwrap();
                assert_close(&on_curve, &point.to_array(), 1e-14);
            }
        }
    }
    let flat = Curve::circle(DVec2::ZERO, 1.0).unwrap();
    assert_eq!(flat.transform(DAffine3::from_rotation_z(1.0)).unwrap().dimension(), 2);
    let lifted = flat.transform(DAffine3::from_translation(0.1 * DVec3::Z)).unwrap();
    let worked = lifted.refine(0, 3).unwrap().elevate_degree(0, 2).unwrap();
    assert!(worked.control_points().all(|point| point[2] == 0.1));
}

#[test]
fn the_blossom_gives_points_control_points_and_derivatives() {
    use BlossomArgument::{Point, Vector};
    let curve = Random(6).spline([3], [9], 2, false);
    let knots = &curve.knots()[0];
    for span in knots.spans() {
        let (piece, window) = (knots.values()[span], &knots.values()[span..span + 3]);
        let blossom = |arguments: &[BlossomArgument]| curve.blossom(piece, [arguments]).unwrap();
        let control = curve.control_points().nth(span - 1).unwrap();
        assert_close(&blossom(&[2, 0, 1].map(|k| Point(window[k]))), control, 1e-13);
        assert_close(&blossom(&[Point(piece); 3]), &curve.point(piece).unwrap(), 1e-14);
        let second = blossom(&[Vector(2.0), Point(piece), Vector(3.0)]);
        assert_close(&second, &curve.derivative(piece, 2).unwrap(), 1e-10);
    }
}

#[test]
fn the_polygon_bound_holds_and_shrinks_quadratically() {
    let mut random = Random(8);
    for degree in 1..7 {
        let curve = random.spline([degree], [12], 2, false);
        let (polygon, bound) =
            (curve.control_polygon().unwrap(), curve.polygon_distance_bound().unwrap());
        for at in random.parameters(&curve, 200) {
            let [a, b] = [&curve, &polygon].map(|c| c.point_as::<DVec2>(at).unwrap());
            assert!(a.distance(b) <= bound + 1e-13);
        }
    }
    // The parabola t² stays h² / 4 above the corners of its polygon.
    let parabola = Curve::bezier(&[0.0, 0.0, 1.0]).unwrap();
    for spans in [1, 2, 8] {
        let bound = parabola.refine(0, spans - 1).unwrap().polygon_distance_bound().unwrap();
        assert_close(&[bound], &[0.25 / (spans * spans) as f64], 1e-15);
    }
}

#[test]
fn derivative_splines_integrals_and_collocation_agree_with_evaluation() {
    let mut random = Random(9);
    let surface = random.spline([3, 2], [10, 7], 2, false);
    let primitive = surface.antiderivative(0).unwrap().antiderivative(1).unwrap();
    let corner = surface.domain().map(|[start, _]| start);
    for at in random.parameters(&surface, 20) {
        let slope = surface.differentiate(1).unwrap().point(at).unwrap();
        assert_close(&slope, &surface.derivative(at, [0, 1]).unwrap(), 1e-12);
        assert_close(
            &primitive.derivative(at, [1, 1]).unwrap(),
            &surface.point(at).unwrap(),
            1e-11,
        );
        assert_close(&surface.integral(corner, at).unwrap(), &primitive.point(at).unwrap(), 1e-13);
    }
    let curve = random.spline([4], [11], 3, false);
    let sites: Vec<f64> = random.parameters(&curve, 30).concat();
    let rows = curve.knots()[0].collocation_matrix(&sites, 2).unwrap();
    let expected: Vec<f64> = sites.iter().flat_map(|&t| curve.derivative(t, 2).unwrap()).collect();
    assert_close(&rows.multiply(curve.coordinates(), 3).unwrap(), &expected, 1e-11);

    // 1 / (1 + t) has the integral ln 2.
    let reciprocal = Curve::bezier(&[1.0, 0.5]).unwrap().with_weights([1.0, 2.0]).unwrap();
    assert_close(&reciprocal.integral(1.0, 0.0).unwrap(), &[-2f64.ln()], 1e-14);
    let sheet = Surface::ruled(&reciprocal, &reciprocal).unwrap();
    assert_close(&sheet.integral([0.0, 0.0], [1.0, 0.5]).unwrap(), &[2f64.ln() / 2.0], 1e-14);
    assert!(matches!(reciprocal.differentiate(0), Err(SplineError::Rational { .. })));
}

#[test]
fn continuity_is_measured_and_not_read_from_the_knots() {
    let orders = |curve: &Curve| {
        let joints = curve.continuity(0, 1e-9).unwrap();
        joints.iter().map(|j| (j.parametric.unwrap(), j.geometric.unwrap())).collect::<Vec<_>>()
    };
    let smooth =
        Curve::open_uniform(3, Random(10).values(10, -1.0, 1.0).as_chunks::<2>().0).unwrap();
    assert_eq!(orders(&smooth.to_bezier_form()), [(2, 2)]);
    assert_eq!(orders(&smooth.insert_knots(0, &[0.5, 0.5]).unwrap()), [(3, 3), (2, 2)]);
    let [head, tail] = smooth.split(0, 1.0).unwrap();
    let slowed = head.join(0, &tail.reparametrize(0, [0.0, 3.0]).unwrap()).unwrap();
    assert_eq!(orders(&slowed), [(0, 2)]);

    let arc = Curve::arc(DVec2::ZERO, 1.0, [0.0, 1.0]).unwrap();
    let into_arc = |from: [f64; 2]| Curve::line(from, [1.0, 0.0]).unwrap().join(0, &arc).unwrap();
    assert_eq!(orders(&into_arc([1.0, -2.0])), [(0, 1)]);
    assert_eq!(orders(&into_arc([1.0, 2.0])), [(0, 0)]);
    let stops = [[0.0, 0.0], [1.0, 0.0], [1.0, 0.0], [1.0, 0.0], [1.0, 1.0]];
    assert_eq!(orders(&Curve::composite_bezier(2, &stops).unwrap()), [(1, 0)]);

    let across =
        |curve: Curve| curve.extrude(DVec3::Z).unwrap().continuity(0, 1e-9).unwrap()[0].geometric;
    assert_eq!(
        [into_arc([0.0, 0.0]), into_arc([1.0, -2.0]), slowed].map(across),
        [Some(0), Some(1), Some(2)]
    );
    let sphere = Surface::sphere(2.0).unwrap().continuity(0, 1e-9).unwrap();
    assert!(sphere.iter().all(|joint| (joint.parametric, joint.geometric) == (Some(1), Some(2))));
}

#[test]
fn every_zero_is_found_once() {
    let at = |zero: &Zero| if let Zero::At(t) = *zero { t } else { f64::NAN };
    let zeros = |curve: &Curve| curve.zeros().unwrap().iter().map(at).collect::<Vec<_>>();
    // (t - 1)² (t - 2.5) touches zero on a knot, and crosses it inside a span.
    let cubic = Curve::from_blossom(Knots::open_uniform(3, 7).unwrap(), |[t]| {
        let factor = |a: f64, b: f64, c: f64| (a - 1.0) * (b - 1.0) * (c - 2.5);
        (factor(t[0], t[1], t[2]) + factor(t[1], t[2], t[0]) + factor(t[2], t[0], t[1])) / 3.0
    });
    assert_close(&zeros(&cubic.unwrap()), &[1.0, 2.5], 1e-12);
    let flat = Curve::open_uniform(1, &[1.0, 0.0, 0.0, 0.0, -1.0, 1.0]).unwrap();
    assert_eq!(flat.zeros().unwrap(), [Zero::Over([1.0, 3.0]), Zero::At(4.5)]);

    let mut random = Random(11);
    for case in 0..40 {
        let curve = random.spline([1 + case % 7], [16], 1, case % 2 == 0);
        let ([start, end], found) = (curve.domain()[0], zeros(&curve));
        let value = |t: f64| curve.point_as::<f64>(t).unwrap();
        let signs: Vec<bool> = (0..2000)
            .map(|i| value(start + (end - start) * f64::from(i) / 1999.01) > 0.0)
            .collect();
        assert_eq!(found.len(), signs.windows(2).filter(|pair| pair[0] != pair[1]).count());
        assert!(found.iter().all(|&t| value(t).abs() < 1e-13));
    }
}

#[test]
fn arc_lengths_match_closed_forms() {
    let circle = Curve::circle(DVec2::new(1e6, 0.0), 2.0).unwrap().arc_length(1e-13).unwrap();
    assert_close(&[circle.total()], &[2.0 * TAU], 1e-12);
    for angle in [0.0, 0.3, PI, 5.9] {
        let t = Curve::arc_parameter([0.0, TAU], angle);
        assert_close(&[circle.length_at(t).unwrap()], &[2.0 * angle], 1e-12);
        assert_close(&[circle.parameter_at(2.0 * angle).unwrap()], &[t], 1e-12);
    }
    // (t², t³) has a cusp at 0, and from there the length ((4 + 9t²)^1.5 - 8) / 27.
    let knots = Knots::from_multiplicities(3, [(-0.003, 4), (2.0, 4)]).unwrap();
    let cusp = Curve::from_blossom(knots, |[t]| {
        [(t[0] * t[1] + t[1] * t[2] + t[0] * t[2]) / 3.0, t[0] * t[1] * t[2]]
    });
    let from_cusp = |t: f64| ((4.0 + 9.0 * t * t).powf(1.5) - 8.0) / 27.0;
    let table = cusp.unwrap().arc_length(1e-12).unwrap();
    assert_close(&[table.total()], &[from_cusp(0.003) + from_cusp(2.0)], 1e-11);
    for (i, t) in table.equal_parameters(5).unwrap().into_iter().enumerate().skip(1) {
        assert_close(&[from_cusp(0.003) + from_cusp(t)], &[table.total() * i as f64 / 4.0], 1e-11);
    }
}

#[test]
fn bad_requests_get_typed_errors() {
    let curve = Curve::open_uniform(2, &[0.0, 1.0, 3.0, 2.0]).unwrap();
    assert!(matches!(curve.reverse(1), Err(SplineError::IndexOutOfRange { what: "axis", .. })));
    assert!(matches!(curve.insert_knot(0, f64::NAN), Err(SplineError::OutsideDomain { .. })));
    assert!(matches!(
        curve.insert_knots(0, &[1.0; 3]),
        Err(SplineError::KnotRepeatedTooOften { .. })
    ));
    assert!(matches!(curve.split(0, 2.0), Err(SplineError::InvalidInterval { .. })));
    assert!(matches!(curve.refine(0, usize::MAX), Err(SplineError::TooLarge { .. })));
    assert!(matches!(curve.elevate_degree(0, usize::MAX), Err(SplineError::DegreeTooHigh { .. })));
    assert!(matches!(curve.remove_knots(0, -1.0), Err(SplineError::InvalidArgument { .. })));
    assert!(matches!(curve.with_dimension(0), Err(SplineError::WrongDimension { .. })));
}
