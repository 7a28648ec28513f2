//! Closest points against Open CASCADE and curvo, all on the same NURBS.

use deboor::Surface;
use deboor::closest::Projector;
use nalgebra::Point3;

use crate::Bench;
use crate::inputs::parameters;
use crate::row::{Row, best, figure};
use crate::surfaces::curvo_surface;

const QUERIES: usize = 4096;
/// curvo would mesh the surface anew for each query, so it starts from the nearest of so many steps
/// along each axis.
const HINT_STEPS: usize = 16;

/// `position` gives the seconds for one scattered point of a surface.
pub fn row(bench: &mut Bench, position: impl FnOnce() -> f64) {
    let work = "Closest point on a torus";
    if !bench.wants(work) {
        return;
    }
    let torus = Surface::torus(2.0, 0.5).unwrap();
    let place = |[x, y, z]: [f64; 3]| [6.0 * x - 3.0, 6.0 * y - 3.0, 2.0 * z - 1.0];
    let queries: Vec<[f64; 3]> = parameters(QUERIES).into_iter().map(place).collect();
    let find = || Projector::new(&torus).closest_to_each(&queries).unwrap();
    let (position, ours) = (position() * QUERIES as f64, best(find));

    // The peers may stop at a local minimum, so their misses are counted.
    let misses = |distances: &[f64]| {
        let exact = queries.iter().map(|&[x, y, z]| ((x.hypot(y) - 2.0).hypot(z) - 0.5).abs());
        exact.zip(distances).filter(|&(exact, found)| (found - exact).abs() > 1e-6).count()
    };
    assert_eq!(misses(&find().iter().map(|found| found.distance).collect::<Vec<_>>()), 0);
    let (curvo, [[u0, u1], [v0, v1]]) = (curvo_surface(&torus), torus.domain());
    let step = |index: usize| (index as f64 + 0.5) / HINT_STEPS as f64;
    let hints: Vec<_> = (0..HINT_STEPS * HINT_STEPS)
        .map(|i| (u0 + (u1 - u0) * step(i / HINT_STEPS), v0 + (v1 - v0) * step(i % HINT_STEPS)))
        .map(|(u, v)| (curvo.point_at(u, v), (u, v)))
        .collect();
    let distance = |&query: &[f64; 3]| {
        let query = Point3::from(query);
        let squares = hints.iter().map(|(point, at)| ((point - query).norm_squared(), *at));
        let hint = squares.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, at)| at);
        curvo.find_closest_point(&query, hint).map_or(f64::INFINITY, |point| (point - query).norm())
    };
    let distances = || queries.iter().map(distance).collect::<Vec<_>>();
    let (open_cascade, found) = bench.python.quantity("closest", &torus, &queries, "distance");
    let work = &format!(
        "{work}. Of {QUERIES}, curvo misses {} by more than 1e-6 and Open CASCADE {}",
        misses(&distances()),
        misses(&found)
    );
    let peers = vec![("curvo", best(distances)), ("Open CASCADE", open_cascade)];
    Row { work, count: QUERIES, ours, floor: None, peers }.print_beside(&figure(ours / position));
}
