//! Constructors give the shapes they name, and the textbook examples come out as printed.
//!
//! Numbered examples are those of Lyche and Mørken, "Spline Methods".

mod common;

use std::f64::consts::{PI, SQRT_2, TAU};

use common::{Random, assert_close};
use deboor::fit::{self, Ends, Parametrization, Samples, Scheme};
use deboor::glam::{DAffine3, DVec2, DVec3};
use deboor::polynomial::{de_casteljau, neville, subdivide};
use deboor::{BlossomArgument, Curve, Knots, SplineError, Surface, Volume, Zero};

fn points(curve: &Curve) -> Vec<DVec2> {
    Random(1).parameters(curve, 40).into_iter().map(|t| curve.point_as(t).unwrap()).collect()
}

/// The single B-spline on the given knots, with its whole support as the domain.
fn b_spline(knots: &[f64]) -> Curve {
    let (degree, start, end) = (knots.len() - 2, knots[0], knots[knots.len() - 1]);
    let before = degree + 1 - knots.iter().filter(|&&t| t == start).count();
    let padded = [&vec![start; before], knots, &vec![end; degree]].concat();
    let mut values = vec![0.0; padded.len() - degree - 1];
    values[before] = 1.0;
    Curve::new(Knots::new(degree, padded).unwrap(), &values).unwrap()
}

fn dense(matrix: &deboor::BandMatrix) -> Vec<f64> {
    let row = |(first, values): (usize, &[f64])| {
        let mut row = vec![0.0; matrix.column_count()];
        row[first..first + values.len()].copy_from_slice(values);
        row
    };
    matrix.rows().flat_map(row).collect()
}

#[test]
fn conics_satisfy_their_equations() {
    let (center, radii) = (DVec2::new(1.0, -2.0), DVec2::new(3.0, 0.5));
    let check = |curve: Result<Curve, SplineError>, equation: &dyn Fn(DVec2) -> f64| {
        for point in points(&curve.unwrap()) {
            assert!(equation(point - center).abs() < 1e-12, "{point}");
        }
    };
    check(Curve::circle(center, 2.0), &|p| p.length() - 2.0);
    check(Curve::ellipse(center, radii), &|p| (p / radii).length() - 1.0);
    check(Curve::parabola(center, 0.7, [-2.0, 3.0]), &|p| p.x * p.x - 2.8 * p.y);
    check(Curve::hyperbola(center, radii, [-1.5, 2.5]), &|p| {
        (p.x / 3.0).powi(2) - (p.y / 0.5).powi(2) - 1.0
    });
    for angles in [[0.0, 1e-9], [-1.0, 0.5], [0.3, 4.0], [100.0, 100.0 + TAU]] {
        let arc = Curve::elliptic_arc(center, radii, angles).unwrap();
        for angle in [0.0, 0.2, 0.5, 0.77, 1.0].map(|s| angles[0] * (1.0 - s) + angles[1] * s) {
            let expected = center + radii * DVec2::from_angle(angle);
            assert_close(
                &arc.point(Curve::arc_parameter(angles, angle)).unwrap(),
                &expected.to_array(),
                1e-12,
            );
        }
    }
    let circle = Curve::circle(DVec2::ZERO, 1.0).unwrap();
    assert_eq!(circle.coordinates()[..8], [1.0, 0.0, 1.0, 1.0, 0.0, 1.0, -1.0, 1.0]);
    assert!(Curve::circle(center, 0.0).is_err() && Curve::arc(center, 1.0, [0.0, 7.0]).is_err());
}

#[test]
fn quadrics_are_exact_and_face_outwards() {
    // The signed distance from each surface, which grows along the outward normal.
    let shapes: [(_, &dyn Fn(DVec3) -> f64); 5] = [
        (Surface::sphere(2.0), &|p| p.length() - 2.0),
        (Surface::cylinder(2.0, 5.0), &|p| p.truncate().length() - 2.0),
        (Surface::cone(3.0, 0.0, 4.0), &|p| (4.0 * p.truncate().length() + 3.0 * p.z - 12.0) / 5.0),
        (Surface::torus(3.0, 1.0), &|p| (p.truncate().length() - 3.0).hypot(p.z) - 1.0),
        (Surface::plane(DVec3::Z, DVec3::X, DVec3::Y), &|p| p.z - 1.0),
    ];
    for (surface, distance) in shapes {
        let surface = surface.unwrap();
        for at in Random(2).parameters(&surface, 40) {
            let (point, normal) =
                (surface.point_as::<DVec3>(at).unwrap(), surface.normal(at).unwrap());
            assert_close(&[distance(point), distance(point + 0.1 * normal)], &[0.0, 0.1], 1e-13);
        }
    }
}

#[test]
fn sweeps_move_their_profile() {
    let mut random = Random(3);
    let (profile, other) = (random.spline([3], [7], 3, true), random.spline([2], [5], 2, false));
    let (origin, axis, angles) = (DVec3::new(2.0, 0.0, 1.0), DVec3::new(1.0, 2.0, 2.0), [0.5, 4.0]);
    let revolved = profile.revolve(origin, axis, angles).unwrap();
    let solid = revolved.extrude(axis).unwrap();
    let ruled = Surface::ruled(&profile, &other).unwrap();
    let ring = ruled.revolve(origin, axis, angles).unwrap();
    let other = other.reparametrize(0, profile.domain()[0]).unwrap().with_dimension(3).unwrap();
    let (turn, v) = (DAffine3::from_axis_angle(axis / 3.0, 2.0), Curve::arc_parameter(angles, 2.0));
    for [t] in random.parameters(&profile, 20) {
        let turned = origin + turn.transform_point3(profile.point_as::<DVec3>(t).unwrap() - origin);
        assert_close(&revolved.point([t, v]).unwrap(), &turned.to_array(), 1e-13);
        assert_close(&ring.point([t, 0.0, v]).unwrap(), &turned.to_array(), 1e-13);
        assert_close(&solid.point([t, v, 0.25]).unwrap(), &(turned + axis / 4.0).to_array(), 1e-13);
        assert_close(&ruled.point([t, 1.0]).unwrap(), &other.point(t).unwrap(), 1e-13);
    }
}

#[test]
fn lofts_pass_through_their_sections() {
    let ring = |(radius, z): (f64, f64)| {
        let circle = Curve::circle(DVec2::ZERO, radius).unwrap().refine(0, z as usize).unwrap();
        circle
            .with_dimension(3)
            .unwrap()
            .transform(DAffine3::from_translation(z * DVec3::Z))
            .unwrap()
    };
    let sections = [(1.0, 0.0), (2.0, 1.0), (1.5, 2.0), (0.5, 3.0), (1.0, 4.0)].map(ring);
    let vase = Surface::loft(&sections, 3, Ends::Free, Parametrization::Uniform).unwrap();
    let walls = sections.each_ref().map(|section| section.extrude(DVec3::X).unwrap());
    let solid = Volume::loft(&walls, 2, Ends::Free, Parametrization::Uniform).unwrap();
    for (index, section) in sections.iter().enumerate() {
        for [t] in Random(4).parameters(section, 10) {
            let (v, expected) = (index as f64 / 4.0, section.point(t).unwrap());
            assert_close(&vase.point([t, v]).unwrap(), &expected, 1e-13);
            assert_close(&solid.point([t, 0.0, v]).unwrap(), &expected, 1e-13);
        }
    }
}

#[test]
fn curves_from_control_points_and_tangents() {
    let diamond = [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]];
    let closed = Curve::periodic(3, &diamond).unwrap();
    for order in 0..3 {
        assert_close(
            &closed.derivative(0.0, order).unwrap(),
            &closed.derivative(4.0, order).unwrap(),
            1e-15,
        );
    }
    assert_close(&closed.point(0.0).unwrap(), &[0.0, 2.0 / 3.0], 1e-15);
    assert_close(&[closed.arc_length(1e-12).unwrap().total()], &[4.13031463475], 1e-11);
    assert_eq!(Curve::uniform(3, &diamond).unwrap().domain(), [[3.0, 4.0]]);

    let through = Curve::catmull_rom(&diamond).unwrap();
    assert_close(&through.point(1.5).unwrap(), &[-0.625, 0.625], 1e-15);
    let hermite = Curve::hermite(&[0.0, 1.0], &[[0.0, 0.0], [3.0, 0.0]], &[[1.0, 1.0]; 2]).unwrap();
    assert_close(&hermite.point(1.0 / 3.0).unwrap(), &[23.0 / 27.0, 2.0 / 27.0], 1e-15);
    assert_close(&hermite.point(2.0 / 3.0).unwrap(), &[58.0 / 27.0, -2.0 / 27.0], 1e-15);
    assert!(Curve::composite_bezier(2, &diamond).is_err());
    assert_eq!(
        Surface::open_uniform_net([1, 1], [2, 2], &diamond).unwrap().point([0.5, 0.5]).unwrap(),
        [0.0, 0.0]
    );
}

#[test]
fn de_casteljau_and_neville() {
    let polygon = [[1.0, 2.0], [3.0, 4.0], [6.0, -6.0], [9.0, 7.0]];
    for (t, expected) in [(0.1, [1.629, 2.275]), (0.5, [4.625, 0.375]), (0.9, [8.101, 3.755])] {
        assert_close(&de_casteljau(&polygon, t).unwrap(), &expected, 1e-14);
    }
    let [before, after] = subdivide(&polygon, 0.2).unwrap();
    assert_close(&de_casteljau(&before, 0.5).unwrap(), &[1.629, 2.275], 1e-14);
    assert_close(&de_casteljau(&after, 0.875).unwrap(), &[8.101, 3.755], 1e-14);
    let sites = [-1.0, 0.5, 2.0, 3.0];
    let twisted = sites.map(|t| [t, t * t, t * t * t]);
    assert_close(&neville(&sites, &twisted, 4.0).unwrap(), &[4.0, 16.0, 64.0], 1e-13);
    assert!(neville(&[0.0, 0.0], &[1.0, 2.0], 0.5).is_err());
}

#[test]
fn worked_examples_of_the_polar_form() {
    use BlossomArgument::{Point, Vector};
    let knots = Knots::from_short(3, [0.0, 0.0, 0.0, 3.0, 6.0, 12.0, 12.0, 12.0]).unwrap();
    assert_eq!(knots.greville(), [0.0, 1.0, 3.0, 7.0, 10.0, 12.0]);
    let bezier = Curve::open_uniform(3, &[0.0, 1.0, 4.0, 2.0, 3.0, 1.0]).unwrap().to_bezier_form();
    assert_eq!(bezier.knots()[0].short_values(), [0.0, 1.0, 2.0, 3.0].map(|t| [t; 3]).concat());
    let parabola = Curve::parabola(DVec2::ZERO, 0.25, [0.0, 1.0]).unwrap();
    assert_eq!(parabola.blossom(0.5, [&[Point(-3.0), Point(5.0)]]).unwrap(), [1.0, -15.0]);
    assert_eq!(parabola.blossom(0.5, [&[Point(3.0), Vector(1.0)]]).unwrap(), [0.5, 3.0]);
    let knots = Knots::new(3, [0, 0, 0, 0, 1, 2, 4, 4, 5, 6, 6, 6, 6].map(f64::from)).unwrap();
    let joints =
        Curve::new(knots, &Random(5).values(9, -1.0, 1.0)).unwrap().continuity(0, 1e-9).unwrap();
    let orders: Vec<_> =
        joints.iter().map(|joint| (joint.parameter, joint.parametric.unwrap())).collect();
    assert_eq!(orders, [(1.0, 2), (2.0, 2), (4.0, 1), (5.0, 2)]);
}

#[test]
fn examples_2_2_to_2_5_and_3_12_single_b_splines() {
    let pieces = |knots: &[f64]| b_spline(knots).to_power_form().unwrap().coefficients().to_vec();
    assert_close(&pieces(&[0.0, 1.0, 2.0]), &[0.0, 1.0, 1.0, -1.0], 1e-15);
    assert_close(
        &pieces(&[0.0, 1.0, 2.0, 3.0]),
        &[0.0, 0.0, 0.5, 0.5, 1.0, -1.0, 0.5, -1.0, 0.5],
        1e-15,
    );
    let cardinal = b_spline(&[0.0, 1.0, 2.0, 3.0, 4.0]);
    assert_close(&cardinal.point(1.5).unwrap(), &[2.0 / 3.0 - 0.75 * 0.25], 1e-15);
    assert_close(&cardinal.integral(0.0, 4.0).unwrap(), &[1.0], 1e-15);
    let bernstein = Knots::bezier(3).unwrap().basis(0.25).unwrap();
    assert_close(bernstein.values(), &[27.0, 27.0, 9.0, 1.0].map(|x| x / 64.0), 1e-16);
    assert_close(&pieces(&[0.0, 0.0, 1.0, 2.0]), &[0.0, 2.0, -1.5, 0.5, -1.0, 0.5], 1e-15);
    let bend = b_spline(&[0.0, 0.0, 1.0, 2.0]).differentiate(0).unwrap().differentiate(0).unwrap();
    assert_eq!(bend.coordinates(), [-3.0, 1.0]);
}

#[test]
fn examples_2_9_2_10_2_19_and_3_6() {
    let knots = Knots::open_uniform(2, 5).unwrap();
    assert_eq!(knots.greville(), [0.0, 0.5, 1.5, 2.5, 3.0]);
    let sine =
        fit::approximate(knots, Scheme::VariationDiminishing, |[x]| SQRT_2 * (PI * x / 2.0).sin())
            .unwrap();
    assert_close(sine.coordinates(), &[0.0, 1.0, 1.0, -1.0, -SQRT_2], 1e-15);
    let pieces = [0.0, 2.0, -1.0, 1.0, 0.0, -1.0, 0.0, -2.0, 2.0 - SQRT_2];
    assert_close(sine.to_power_form().unwrap().coefficients(), &pieces, 1e-15);

    let chebyshev = Curve::bezier(&[-1.0, 5.0, -5.0, 1.0]).unwrap().zeros().unwrap();
    assert_eq!(chebyshev.len(), 3);
    for (zero, angle) in chebyshev.into_iter().zip([5.0, 3.0, 1.0]) {
        assert!(
            matches!(zero, Zero::At(t) if (2.0 * t - 1.0 - (angle * PI / 6.0).cos()).abs() < 1e-15)
        );
    }

    let marsden =
        |[t]: [&[f64]; 1]| [(t[0] * t[1] + t[0] * t[2] + t[1] * t[2]) / 3.0, t[0] * t[1] * t[2]];
    let powers = Curve::from_blossom(Random(6).knots(3, 9), marsden).unwrap();
    for [x] in Random(7).parameters(&powers, 10) {
        assert_close(&powers.point(x).unwrap(), &[x * x, x * x * x], 1e-12);
    }
}

#[test]
fn examples_4_3_to_4_9_insertion_matrices() {
    let steps = Knots::new(0, [0.0, 1.0, 2.0]).unwrap().insertion_matrix(&[0.5, 1.5]).unwrap();
    assert_eq!(dense(&steps), [1.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 1.0]);
    let hat = b_spline(&[0.0, 1.0, 2.0]).refine(0, 1).unwrap();
    assert_eq!(hat.coordinates(), [0.0, 0.5, 1.0, 0.5, 0.0]);
    let cubic = Knots::from_short(3, [0.0, 0.0, 0.0, 1.0, 4.0, 4.0, 4.0])
        .unwrap()
        .insertion_matrix(&[2.0, 3.0])
        .unwrap();
    assert_eq!((cubic.row_count(), cubic.column_count()), (7, 5));
    assert!(cubic.rows().skip(2).all(|(first, _)| first > 0));

    let knots = Knots::from_short(2, [-1.0, -1.0, 0.0, 1.0, 1.0]).unwrap();
    let matrix = knots.insertion_matrix(&[-0.5, 0.5]).unwrap();
    let quarters =
        [[4, 0, 0, 0], [2, 2, 0, 0], [0, 3, 1, 0], [0, 1, 3, 0], [0, 0, 2, 2], [0, 0, 0, 4]];
    assert_eq!(dense(&matrix), quarters.map(|row| row.map(|x| f64::from(x) / 4.0)).concat());
    assert_eq!(
        matrix.multiply(&[1.0, -2.0, 2.0, -1.0], 1).unwrap(),
        [1.0, -0.5, -1.0, 1.0, 0.5, -1.0]
    );

    let middles: Vec<f64> = (0..6).map(|i| f64::from(i) + 0.5).collect();
    let chaikin = Knots::open_uniform(2, 8).unwrap().insertion_matrix(&middles).unwrap();
    for (row, found) in chaikin.rows().enumerate().take(12).skip(2) {
        assert_eq!(found, (row / 2, &[[0.75, 0.25], [0.25, 0.75]][row % 2][..]));
    }
}

#[test]
fn examples_5_6_and_5_7_hermite_interpolation_of_the_fourth_power() {
    let hermite = |x: &[f64]| {
        let (values, slopes): (Vec<f64>, Vec<f64>) =
            x.iter().map(|x| (x.powi(4), 4.0 * x.powi(3))).unzip();
        Curve::hermite(x, &values, &slopes).unwrap()
    };
    let (one, two) = (hermite(&[0.0, 1.0]), hermite(&[0.0, 0.5, 1.0]));
    assert_close(one.coordinates(), &[0.0, 0.0, -1.0 / 3.0, 1.0], 1e-15);
    assert_close(two.coordinates(), &[0.0, 0.0, -1.0 / 48.0, 7.0 / 48.0, 1.0 / 3.0, 1.0], 1e-15);
    let error = |curve: &Curve, x: f64| x.powi(4) - curve.point_as::<f64>(x).unwrap();
    assert_close(&[error(&one, 0.5), error(&two, 0.25)], &[1.0 / 16.0, 1.0 / 256.0], 1e-15);
}

#[test]
fn examples_5_24_to_7_2_smoothing_and_variation_diminishing() {
    let x: Vec<f64> = (0..60).map(|i| f64::from(i) / 59.0).collect();
    let noisy = Random(8).values(60, 0.9, 1.1);
    let calm =
        fit::least_squares(&Samples::new(&x, &noisy).unwrap(), Knots::bezier(3).unwrap()).unwrap();
    assert!(x.iter().all(|&x| (calm.point_as::<f64>(x).unwrap() - 1.0).abs() < 0.05));

    let fifths = Knots::from_short(3, [0.0, 0.0, 0.0, 0.2, 0.4, 0.6, 0.8, 1.0, 1.0, 1.0]).unwrap();
    assert_close(
        &fifths.greville(),
        &[0.0, 1.0 / 15.0, 0.2, 0.4, 0.6, 0.8, 14.0 / 15.0, 1.0],
        1e-15,
    );

    let runs =
        (-4..=4).map(|i: i32| (f64::from(i) / 4.0, [3, 1, 1, 1, 4][i.unsigned_abs() as usize]));
    let knots = Knots::from_multiplicities(3, runs).unwrap();
    let cusp =
        fit::approximate(knots, Scheme::VariationDiminishing, |[x]| 1.0 - (-50.0 * x.abs()).exp())
            .unwrap();
    assert_eq!(cusp.zeros().unwrap(), [Zero::At(0.0)]);
    assert!(cusp.differentiate(0).unwrap().differentiate(0).unwrap().bounds().max()[0] <= 1e-12);

    let knots = Knots::from_multiplicities(3, [(0.0, 4), (0.25, 1), (0.5, 3), (0.75, 1), (1.0, 4)])
        .unwrap();
    let g = |x: f64| (-10.0 * (x - 0.5).max(0.0)).exp();
    let mesa = fit::approximate([knots.clone(), knots], Scheme::VariationDiminishing, |[x, y]| {
        g(x) * g(y)
    })
    .unwrap();
    assert_eq!(mesa.point([0.1, 0.45]).unwrap(), [1.0]);
    assert!(mesa.differentiate(0).unwrap().bounds().max()[0] <= 0.0);
}

#[test]
fn chapter_8_weights_of_the_quasi_interpolants() {
    let weights = |degree: usize, scheme: Scheme, index: usize, sites: &[f64]| -> Vec<f64> {
        let knots = Knots::open_uniform(degree, 9).unwrap();
        let spike = |site: f64| {
            fit::approximate(knots.clone(), scheme, |[t]| f64::from(t == site)).unwrap()
        };
        sites.iter().map(|&site| spike(site).coordinates()[index]).collect()
    };
    assert_close(&weights(2, Scheme::ThreePoint, 3, &[2.0, 2.5, 3.0]), &[-0.5, 2.0, -0.5], 1e-14);
    let middle = weights(3, Scheme::FivePoint, 4, &[2.0, 2.5, 3.0, 3.5, 4.0]);
    assert_close(&middle, &[1.0, -8.0, 20.0, -8.0, 1.0].map(|w| w / 6.0), 1e-13);
    // The book misprints these as (-5, 40, -36, 18, -1) / 18, which do not sum to one.
    let second = weights(3, Scheme::FivePoint, 1, &[0.0, 0.5, 1.0, 1.5, 2.0]);
    assert_close(&second, &[-5.0, 40.0, -24.0, 8.0, -1.0].map(|w| w / 18.0), 1e-13);

    // Examples 8.6 and 8.8: both general schemes hold the variation diminishing one.
    let knots = Knots::open_uniform(3, 7).unwrap();
    let (abscissae, f) = (knots.greville(), |t: f64| t.exp());
    let on_lines =
        fit::quasi_interpolate(knots.clone(), |i| vec![abscissae[i], abscissae[i] + 0.1], f)
            .unwrap();
    assert_close(
        on_lines.coordinates(),
        &abscissae.iter().map(|&t| f(t)).collect::<Vec<_>>(),
        1e-12,
    );
    let tangents = fit::de_boor_fix(knots, 1, |[t], [order]| [2.0 * t + 1.0, 2.0][order]).unwrap();
    assert_close(
        tangents.coordinates(),
        &abscissae.iter().map(|t| 2.0 * t + 1.0).collect::<Vec<_>>(),
        1e-14,
    );
}
