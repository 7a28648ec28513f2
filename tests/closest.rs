//! Closest points are global: against closed forms, and against dense sampling.

mod common;

use common::{Random, assert_close};
use deboor::closest::{ModelProjector, Projector};
use deboor::glam::{DAffine3, DVec2, DVec3};
use deboor::model::{Face, Instance, Loop, Model};
use deboor::{Curve, Spline, SplineError, Surface};

fn queries(random: &mut Random, count: usize, reach: f64) -> Vec<DVec3> {
    (0..count).map(|_| DVec3::from_slice(&random.values(3, -reach, reach))).collect()
}

fn border(curve: Result<Curve, SplineError>) -> Loop {
    Loop::from_curves(&[curve.unwrap()]).unwrap()
}

/// No sample may be nearer than the answer, and the answer must be what its parameters give.
fn assert_unbeaten<const N: usize>(
    projector: &Projector<N>,
    spline: &Spline<N>,
    samples: &[[f64; N]],
    queries: &[DVec3],
) {
    let points: Vec<DVec3> = samples.iter().map(|&at| spline.point_as(at).unwrap()).collect();
    for (query, found) in queries.iter().zip(projector.closest_to_each(queries).unwrap()) {
        let sampled = points.iter().map(|point| point.distance(*query)).fold(f64::MAX, f64::min);
        assert!(found.distance <= sampled + 1e-9, "{query}: {found:?} against {sampled}");
        assert_close(&spline.point(found.parameters).unwrap(), &found.point, 1e-11);
    }
    let on_shape = projector.closest_to_each(&points[..40]).unwrap();
    for (found, at) in on_shape.iter().zip(samples) {
        assert!(found.distance < 1e-9, "{found:?} for the point at {at:?}");
    }
}

fn check_random<const N: usize>(
    random: &mut Random,
    degrees: [usize; N],
    sizes: [usize; N],
    case: usize,
) {
    let mut spline = random.spline(degrees, sizes, 3, case % 3 == 1);
    if case % 3 == 2 {
        let weights =
            random.values(spline.point_count(), -2.0, 2.0).into_iter().map(|e| 10f64.powf(e));
        spline = spline.with_weights(weights.collect::<Vec<_>>()).unwrap();
    }
    let samples = random.parameters(&spline, 1500 * N);
    assert_unbeaten(&Projector::new(&spline), &spline, &samples, &queries(random, 40, 1.3));
}

#[test]
fn no_sample_of_a_random_spline_is_nearer() {
    let mut random = Random(1);
    for case in 0..24 {
        check_random(&mut random, [1 + case % 8], [14], case);
        check_random(&mut random, [1 + case % 4, 1 + case / 6], [6, 5], case);
    }
    check_random(&mut random, [25], [28], 0);
    check_random(&mut random, [2, 1, 2], [3, 3, 4], 1);
}

#[test]
fn extreme_weights_hide_no_second_minimum_in_a_piece() {
    let mut random = Random(8);
    for degree in (2..=5).cycle().take(400) {
        let weights: Vec<f64> =
            random.values(degree + 1, -2.0, 2.0).iter().map(|e| 10f64.powf(*e)).collect();
        let curve = Curve::bezier(&queries(&mut random, degree + 1, 1.0))
            .unwrap()
            .with_weights(weights)
            .unwrap();
        let samples = random.parameters(&curve, 200);
        assert_unbeaten(&Projector::new(&curve), &curve, &samples, &queries(&mut random, 40, 1.3));
    }
}

#[test]
fn spheres_and_tori_match_closed_forms_even_where_minima_tie() {
    let mut all = queries(&mut Random(2), 200, 4.0);
    all.extend([DVec3::ZERO, DVec3::Z, 3.0 * DVec3::X, 2.0 * DVec3::Z, 1e9 * DVec3::ONE]);
    all.extend([1e-3, 1e-6, 1e-9].map(|offset| DVec3::new(-offset, offset, 2.0)));
    let sphere = Projector::new(&Surface::sphere(2.0).unwrap());
    let torus = Projector::new(&Surface::torus(3.0, 1.0).unwrap());
    for query in all {
        let (on_sphere, bound) = (sphere.closest(query).unwrap(), 1e-13 * (1.0 + query.length()));
        assert_close(&[on_sphere.distance], &[(query.length() - 2.0).abs()], bound);
        if (0.1..10.0).contains(&query.length()) {
            assert_close(&on_sphere.point, &(2.0 * query.normalize()).to_array(), 1e-11);
        }
        let to_core = (query.truncate().length() - 3.0).hypot(query.z);
        assert_close(&[torus.closest(query).unwrap().distance], &[(to_core - 1.0).abs()], bound);
    }
}

#[test]
fn scale_and_offset_change_nothing() {
    for (radius, center) in [(1e-6, 0.0), (1e6, 0.0), (1.0, 1e7)] {
        let sphere = Surface::sphere(radius)
            .unwrap()
            .transform(DAffine3::from_translation(DVec3::splat(center)));
        let projector = Projector::new(&sphere.unwrap());
        for offset in queries(&mut Random(3), 30, 2.0) {
            let found = projector.closest(center + radius * offset).unwrap();
            assert_close(
                &[found.distance / radius],
                &[(offset.length() - 1.0).abs()],
                1e-13 + 1e-15 * center,
            );
        }
    }
}

#[test]
fn degenerate_shapes_have_closest_points() {
    let dot = Projector::new(&Curve::bezier(&[[1.0, 1.0]; 4]).unwrap());
    assert_eq!(dot.closest([4.0, 5.0]).unwrap().distance, 5.0);
    let steps = Projector::new(&Curve::open_uniform(0, &[0.0, 3.0, 7.0]).unwrap());
    assert_eq!(steps.closest(4.0).unwrap().point, [3.0]);
    // Every point of a diagonal of the domain is the same point of this collapsed surface.
    let stick = Projector::new(&Surface::plane(DVec3::ZERO, DVec3::X, DVec3::X).unwrap());
    assert_close(&stick.closest([0.7, 2.0, 0.0]).unwrap().point, &[0.7, 0.0, 0.0], 1e-9);
    assert!(matches!(
        dot.closest([f64::NAN, 0.0]),
        Err(SplineError::InvalidQuery { index: 0, .. })
    ));
    assert!(matches!(dot.closest([0.0; 3]), Err(SplineError::WrongPointType { .. })));
}

#[test]
fn a_washer_answers_from_its_borders() {
    let mut washer = Face::new(
        Surface::plane(DVec3::new(-2.0, -2.0, 0.0), 4.0 * DVec3::X, 4.0 * DVec3::Y).unwrap(),
    );
    washer.outer = Some(border(Curve::circle(DVec2::splat(0.5), 0.5)));
    washer.holes.push(border(Curve::circle(DVec2::splat(0.5), 0.25)));
    let projector = Projector::for_face(&washer);
    for query in queries(&mut Random(4), 300, 3.0).into_iter().chain([DVec3::Z, DVec3::X]) {
        let radius = query.truncate().length();
        let expected = (radius - radius.clamp(1.0, 2.0)).hypot(query.z);
        assert_close(&[projector.closest(query).unwrap().distance], &[expected], 1e-11);
    }
}

#[test]
fn no_sample_of_a_trimmed_face_is_nearer() {
    let mut random = Random(5);
    for case in 0..9 {
        let surface = random.spline([1 + case % 3, 3], [6, 6], 3, case % 2 == 0);
        let surface =
            surface.reparametrize(0, [0.0, 1.0]).unwrap().reparametrize(1, [0.0, 1.0]).unwrap();
        // The outer loop has a gap and leaves the domain, and the hole crosses the domain's edge.
        let mut face = Face::new(surface.clone());
        face.outer =
            Some(border(Curve::open_uniform(1, &[[-0.5, -0.5], [2.0, -0.5], [-0.5, 2.0]])));
        let center = DVec2::new(0.1, 0.5);
        face.holes.push(border(Curve::circle(center, 0.3)));
        let margin = |[u, v]: [f64; 2]| (1.5 - u - v).min(DVec2::new(u, v).distance(center) - 0.3);
        let mut samples = random.parameters(&surface, 3000);
        samples
            .extend((0..400).map(|i| (center + 0.3 * DVec2::from_angle(f64::from(i))).to_array()));
        samples.extend((0..=200).map(|i| [0.5 + f64::from(i) / 400.0, 1.0 - f64::from(i) / 400.0]));
        samples.retain(|&at| margin(at) > -1e-15 && at[0] >= 0.0);
        let (projector, queries) = (Projector::for_face(&face), queries(&mut random, 60, 1.2));
        assert_unbeaten(&projector, &surface, &samples, &queries);
        assert!(
            projector
                .closest_to_each(&queries)
                .unwrap()
                .iter()
                .all(|found| margin(found.parameters) > -1e-12)
        );
    }
}

#[test]
fn instances_are_searched_where_they_stand() {
    let mut model = Model::new();
    let ball = model.add_part(None, [Surface::sphere(1.0).unwrap()]);
    let wire = model.add_part(None, [Curve::line([0.0, 0.0], [1.0, 0.0]).unwrap()]);
    model.add_part(None, [Surface::sphere(50.0).unwrap()]);
    let centers = queries(&mut Random(6), 40, 20.0);
    for &center in &centers {
        model.add_instance(Instance::new(ball, DAffine3::from_translation(center))).unwrap();
    }
    let stretch = DAffine3::from_translation(100.0 * DVec3::Z)
        * DAffine3::from_scale(DVec3::new(-10.0, 1.0, 1.0));
    model.add_instance(Instance::new(wire, stretch)).unwrap();
    let projector = ModelProjector::new(&model).unwrap();
    let all = queries(&mut Random(7), 100, 25.0);
    for (query, found) in all.iter().zip(projector.closest_to_each(&all).unwrap()) {
        let distances: Vec<f64> =
            centers.iter().map(|c| (c.distance(*query) - 1.0).abs()).collect();
        let least = distances.iter().copied().fold(f64::MAX, f64::min);
        assert_close(&[found.distance, distances[found.instance]], &[least; 2], 1e-12);
    }
    let found = projector.closest([-2.5, 3.0, 96.0]).unwrap();
    assert_eq!((found.shape, found.instance), (1, 40));
    assert_close(&[found.parameters[0], found.distance], &[0.25, 5.0], 1e-14);
    assert!(matches!(ModelProjector::new(&Model::new()), Err(SplineError::NoPoints)));
}
