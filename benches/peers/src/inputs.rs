//! Seeded splines and parameters. Every domain is [0, 1].

use deboor::{Knots, Spline};
use fastrand::Rng;

pub const MILLION: usize = 1 << 20;

/// Clamped knots whose spans differ in width by up to a hundred to one.
pub fn knots(random: &mut Rng, degree: usize, count: usize) -> Knots {
    let mut values = vec![0.0; degree + 1];
    for _ in degree..count {
        values.push(values[values.len() - 1] + 0.01 + 0.99 * random.f64());
    }
    let end = values[count];
    values.resize(count + degree + 1, end);
    Knots::new(degree, values.iter().map(|t| t / end).collect::<Vec<_>>()).unwrap()
}

pub fn spline_on<const N: usize>(
    random: &mut Rng,
    knots: [Knots; N],
    dimension: usize,
    rational: bool,
) -> Spline<N> {
    let count: usize = knots.iter().map(Knots::point_count).product();
    let coordinates: Vec<f64> = (0..count * dimension).map(|_| 2.0 * random.f64() - 1.0).collect();
    let weights: Vec<f64> =
        (0..count).map(|_| if rational { 0.5 + 1.5 * random.f64() } else { 1.0 }).collect();
    Spline::from_coordinates(knots, dimension, coordinates).unwrap().with_weights(weights).unwrap()
}

/// `size` control points along each axis.
pub fn spline<const N: usize>(
    degree: usize,
    size: usize,
    dimension: usize,
    rational: bool,
) -> Spline<N> {
    let random = &mut Rng::with_seed(1);
    let knots = std::array::from_fn(|_| knots(random, degree, size));
    spline_on(random, knots, dimension, rational)
}

pub fn parameters<const N: usize>(count: usize) -> Vec<[f64; N]> {
    let mut random = Rng::with_seed(2);
    (0..count).map(|_| std::array::from_fn(|_| random.f64())).collect()
}

/// The control points as `(w x, w y, w z, w)`.
pub fn homogeneous<const N: usize>(spline: &Spline<N>) -> Vec<[f64; 4]> {
    let weight = |index: usize| spline.weights().map_or(1.0, |weights| weights[index]);
    let points = spline.control_points().enumerate();
    points.map(|(i, p)| [p[0] * weight(i), p[1] * weight(i), p[2] * weight(i), weight(i)]).collect()
}

/// truck takes knots closer than 1e-6 for equal, and then gives other points.
pub fn suits_truck<const N: usize>(spline: &Spline<N>) -> bool {
    let is_wide = |pair: &[f64]| pair[0] == pair[1] || pair[1] - pair[0] > 1e-6;
    spline.knots().iter().all(|knots| knots.values().windows(2).all(is_wide))
}
