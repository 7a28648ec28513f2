//! Smoothed least squares for values at scattered places in the plane.
//!
//! The band of a tensor product is as wide as `degree` rows of control points, which makes
//! rotations costly. So this solves the normal equations by Cholesky's method, and wins back the
//! digits that they lose by refining against the equations themselves.

use std::borrow::Cow;

use super::banded::support;
use super::cholesky::Symmetric;
use super::samples::{check_dimension, check_points, check_weights};
use super::{FitError, Residual, Swing};
use crate::polynomial::{distance, lerp};
use crate::{Knots, Point, Side, SplineError, Surface, coordinates_of};
use crate::{check_not_negative, check_positive, check_size};

/// The first solution and two refinements, each of which gains at least four digits.
const SOLVES: usize = 3;

/// The share of bending beside the data in [`Scattered::light_smoothing`].
const LIGHT: f64 = 1e-5;

/// The most multiplications that a factorization may take: about ten seconds' worth.
const MAX_WORK: f64 = 2e10;

/// Each try of [`Scattered::to_tolerance`] has this many times the cells of the last.
const CELL_GROWTH: usize = 2;

/// From one shape of net to the next, the spans of one axis double, and those of the other halve.
const RESHAPING: f64 = 2.0;

/// Residuals of two nets that are within this factor of each other do not tell them apart.
const CLEARLY: f64 = 1.25;

/// Heights, or points of any dimension, at scattered places `(x, y)`.
///
/// ```
/// use deboor::fit::Scattered;
/// let places = [[0.0, 0.0], [4.0, 0.5], [1.0, 3.0], [3.5, 4.0], [2.0, 2.0]];
/// let heights = places.map(|[x, y]| 1.0 + x - 2.0 * y);
/// let data = Scattered::new(&places, &heights)?;
/// let slope = data.least_squares(data.even_knots([3, 3], [6, 6])?, 0.1)?;
/// assert!((slope.point_as::<f64>([3.0, 1.0])? - 2.0).abs() < 1e-12);
/// assert_eq!(slope.graph()?.dimension(), 3);
/// # Ok::<(), deboor::fit::FitError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Scattered<'a> {
    places: &'a [[f64; 2]],
    dimension: usize,
    values: Cow<'a, [f64]>,
    weights: Option<&'a [f64]>,
}

/// The penalty on bending.
#[derive(Clone, Copy)]
struct Bending {
    smoothing: f64,
    /// The length along each axis that counts as 1.
    units: [f64; 2],
}

/// The control points and factors of an equation, and its right-hand side (none for zero).
type Visitor<'a> = &'a mut dyn FnMut(&[(usize, f64)], f64, &[f64]);

impl<'a> Scattered<'a> {
    /// A value at each place. Places may come in any order, and may repeat.
    pub fn new<P: Point>(places: &'a [[f64; 2]], values: &'a [P]) -> Result<Self, FitError> {
        let values = coordinates_of(values);
        check_points(&[places.len()], 2, places.as_flattened())?;
        check_points(&[places.len()], P::DIMENSION, &values)?;
        Ok(Self { places, dimension: P::DIMENSION, values, weights: None })
    }

    /// Gives each point a weight, by which its squared distance is multiplied.
    pub fn with_weights(self, weights: &'a [f64]) -> Result<Self, FitError> {
        check_weights(0, self.places.len(), weights)?;
        Ok(Self { weights: Some(weights), ..self })
    }

    fn weight(&self, index: usize) -> f64 {
        self.weights.map_or(1.0, |weights| weights[index])
    }

    fn extent(&self, axis: usize) -> [f64; 2] {
        let along = self.places.iter().map(|place| place[axis]);
        along.fold([f64::MAX, f64::MIN], |[low, high], t| [low.min(t), high.max(t)])
    }

    /// Clamped, evenly spaced knots for the given numbers of control points, over the box that
    /// holds the places.
    pub fn even_knots(
        &self,
        degrees: [usize; 2],
        sizes: [usize; 2],
    ) -> Result<[Knots; 2], FitError> {
        check_work(degrees, sizes)?;
        let [u, v] = [0, 1].map(|axis| {
            let (degree, extent) = (degrees[axis], self.extent(axis));
            if extent[0] == extent[1] {
                return Err(FitError::TooFewPoints { axis, needed: 2, found: 1 });
            }
            let spans = Knots::uniform(degree, sizes[axis])?.spans().count();
            Ok(Knots::clamped(
                degree,
                extent,
                (1..spans).map(|i| lerp(extent, i as f64 / spans as f64)),
            )?)
        });
        Ok([u?, v?])
    }

    /// Smoothing that hardly moves the surface where there is data, and carries it across gaps.
    /// It suits axes in like units; [`lightly_smoothed`](Self::lightly_smoothed) suits any.
    pub fn light_smoothing(&self, knots: &[Knots; 2]) -> f64 {
        let Bending { smoothing, units: [width, height] } = self.light_bending(knots);
        smoothing * width * height
    }

    /// Bending measured in cells, so that the units of the axes drop out.
    fn light_bending(&self, knots: &[Knots; 2]) -> Bending {
        let spans = knots.each_ref().map(|knots| knots.spans().count() as f64);
        let units = [0, 1].map(|a| (knots[a].domain()[1] - knots[a].domain()[0]) / spans[a]);
        let total: f64 = (0..self.places.len()).map(|index| self.weight(index)).sum();
        Bending { smoothing: LIGHT * total / (spans[0] * spans[1]), units }
    }

    /// Least squares with just enough smoothing to carry the surface across gaps. The result does
    /// not depend on the unit or the offset of either axis.
    pub fn lightly_smoothed(&self, knots: [Knots; 2]) -> Result<Surface, FitError> {
        let bending = self.light_bending(&knots);
        self.solve(knots, bending)
    }

    /// [`lightly_smoothed`](Self::lightly_smoothed) on even knots with about `cells` cells. The
    /// axes get as many spans each, unless the values are clearly met better by a longer net.
    pub fn on_cells(&self, degrees: [usize; 2], cells: usize) -> Result<Surface, FitError> {
        let attempt = |sizes: [usize; 2]| {
            let surface = self.lightly_smoothed(self.even_knots(degrees, sizes)?)?;
            Ok::<_, FitError>((self.weighed_residual(&surface)?.rms, surface))
        };
        let square = square_net(degrees, cells);
        let (square_rms, mut best) = attempt(square)?;
        let mut to_beat = square_rms / CLEARLY;
        for short in 0..2 {
            let (mut sizes, mut last_rms) = (square, square_rms);
            while sizes[short] > degrees[short] + 1 {
                let spans = (sizes[short] - degrees[short]) as f64 / RESHAPING;
                sizes[short] = degrees[short] + spans.ceil() as usize;
                sizes[1 - short] = square[0] * square[1] / sizes[short];
                let Ok((rms, surface)) = attempt(sizes) else { break };
                if rms > CLEARLY * last_rms {
                    break;
                }
                last_rms = last_rms.min(rms);
                if rms < to_beat {
                    (to_beat, best) = (rms, surface);
                }
            }
        }
        Ok(best)
    }

    /// The spline with the least `Σ weight |S(x, y) - value|² + smoothing ∫∫ |Sxx|² + 2 |Sxy|² + |Syy|²`.
    /// Along an axis of degree 1, first derivatives take the place of second ones.
    ///
    /// Without smoothing every B-spline needs data under it. Time is linear in the points, plus
    /// `n m³` for `n` by `m` control points with `m` the smaller.
    #[doc(alias("approximate", "regression"))]
    pub fn least_squares(&self, knots: [Knots; 2], smoothing: f64) -> Result<Surface, FitError> {
        check_not_negative("the smoothing", smoothing)?;
        self.solve(knots, Bending { smoothing, units: [1.0; 2] })
    }

    fn solve(&self, knots: [Knots; 2], bending: Bending) -> Result<Surface, FitError> {
        let (degrees, sizes) =
            (knots.each_ref().map(Knots::degree), knots.each_ref().map(Knots::point_count));
        check_work(degrees, sizes)?;
        for (axis, knots) in knots.iter().enumerate() {
            self.extent(axis).into_iter().try_for_each(|t| knots.check_inside(axis, t))?;
        }
        // Numbering along the shorter axis first keeps the band narrow.
        let strides = if sizes[1] <= sizes[0] { [sizes[1], 1] } else { [1, sizes[0]] };
        let (count, width) = (sizes[0] * sizes[1], self.dimension);
        let mut matrix =
            Symmetric::new(count, degrees[0] * strides[0] + degrees[1] * strides[1] + 1)?;
        self.equations(&knots, strides, bending, &mut |terms, weight, _| matrix.add(terms, weight));
        matrix.factor().map_err(|index| {
            let [x, y] =
                [0, 1].map(|axis| support(&knots[axis], index / strides[axis] % sizes[axis]));
            FitError::UnderdeterminedRegion { x, y }
        })?;

        let mut solution = vec![vec![0.0; count]; width];
        for (c, column) in solution.iter_mut().enumerate() {
            for _ in 0..SOLVES {
                let mut step = vec![0.0; count];
                self.equations(&knots, strides, bending, &mut |terms, weight, values| {
                    let reached: f64 = terms.iter().map(|&(i, factor)| factor * column[i]).sum();
                    let error = weight * (values.get(c).unwrap_or(&0.0) - reached);
                    terms.iter().for_each(|&(i, factor)| step[i] += factor * error);
                });
                matrix.solve(&mut step);
                column.iter_mut().zip(step).for_each(|(value, step)| *value += step);
            }
        }
        let slots = (0..count).map(|i| i / sizes[1] * strides[0] + i % sizes[1] * strides[1]);
        let coordinates: Vec<f64> =
            slots.flat_map(|i| solution.iter().map(move |column| column[i])).collect();
        Ok(Surface::from_coordinates(knots, width, coordinates)?)
    }

    /// A number of cells to fit on where nothing else decides: one for every 16 places, but no more
    /// than 4,096, which are solved in well under a second.
    pub fn usual_cells(&self) -> usize {
        (self.places.len() / 16).min(4096)
    }

    /// The numbers of control points that cut the box of the places into about `cells` squares.
    /// It suits axes in like units; [`on_cells`](Self::on_cells) suits any.
    pub fn sizes_for(&self, degrees: [usize; 2], cells: usize) -> [usize; 2] {
        let [width, height] = [0, 1].map(|axis| self.extent(axis)[1] - self.extent(axis)[0]);
        let spans = [width / height, height / width]
            .map(|aspect| (cells as f64 * aspect).sqrt().round() as usize);
        [0, 1].map(|axis| spans[axis].clamp(1, cells.max(1)).saturating_add(degrees[axis]))
    }

    /// The fit [`on_cells`](Self::on_cells), the fewest, that comes within `tolerance` of every
    /// value. The cells double from try to try, until they outnumber the points fourfold.
    pub fn to_tolerance(&self, degrees: [usize; 2], tolerance: f64) -> Result<Surface, FitError> {
        check_positive("the tolerance", tolerance)?;
        let mut cells = 1;
        loop {
            let surface = self.on_cells(degrees, cells)?;
            let Residual { max: residual, farthest: index, .. } =
                self.weighed_residual(&surface)?;
            if residual <= tolerance {
                return Ok(surface);
            }
            cells *= CELL_GROWTH;
            let too_many = cells > CELL_GROWTH.pow(3) * self.places.len();
            if too_many || check_work(degrees, square_net(degrees, cells)).is_err() {
                return Err(FitError::ToleranceNotMet { tolerance, index, residual });
            }
        }
    }

    /// How far a spline's values are from these.
    pub fn residual(&self, surface: &Surface) -> Result<Residual, FitError> {
        Ok(Residual::of(&self.distances(surface)?))
    }

    /// Where a spline lies far outside these values, over the box of the places, if it does.
    pub fn swing(&self, surface: &Surface) -> Result<Option<Swing<2>>, FitError> {
        check_dimension(surface, self.dimension)?;
        Ok(Swing::find(surface, [0, 1].map(|axis| self.extent(axis)), &self.values)?)
    }

    /// The residual of the points that have any weight.
    fn weighed_residual(&self, surface: &Surface) -> Result<Residual, SplineError> {
        let mut distances = self.distances(surface)?;
        let ignored = distances.iter_mut().enumerate().filter(|(i, _)| self.weight(*i) == 0.0);
        ignored.for_each(|(_, distance)| *distance = 0.0);
        Ok(Residual::of(&distances))
    }

    fn distances(&self, surface: &Surface) -> Result<Vec<f64>, SplineError> {
        check_dimension(surface, self.dimension)?;
        let pairs = self.places.iter().zip(self.values.chunks_exact(self.dimension));
        pairs.map(|(&place, value)| Ok(distance(&surface.point(place)?, value))).collect()
    }

    /// Visits the equation of each point, and those whose squares sum to the bending energy.
    fn equations(
        &self,
        knots: &[Knots; 2],
        strides: [usize; 2],
        Bending { smoothing, units }: Bending,
        visit: Visitor<'_>,
    ) {
        let mut terms = Vec::new();
        let mut emit = |at: [f64; 2], orders: [usize; 2], weight: f64, values: &[f64]| {
            let [u, v] = [0, 1].map(|a| {
                knots[a].basis_in_span(knots[a].span(at[a], Side::Right), at[a], orders[a])
            });
            terms.clear();
            for (i, a) in (u.first()..).zip(u.values()) {
                terms.extend(
                    (v.first()..)
                        .zip(v.values())
                        .map(|(j, b)| (i * strides[0] + j * strides[1], a * b)),
                );
            }
            visit(&terms, weight, values);
        };
        for (index, values) in self.values.chunks_exact(self.dimension).enumerate() {
            emit(self.places[index], [0, 0], self.weight(index), values);
        }
        if smoothing > 0.0 {
            let ([xs, ys], [p, q]) = (
                knots.each_ref().map(|k| k.gauss_nodes(k.degree() + 1)),
                knots.each_ref().map(|k| k.degree().clamp(1, 2)),
            );
            for (&(x, width), &(y, height)) in
                xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y)))
            {
                for (orders, share) in [([p, 0], 1.0), ([1, 1], 2.0), ([0, q], 1.0)] {
                    let scale = |axis: usize| units[axis].powi(2 * orders[axis] as i32 - 1);
                    let weight = (width * scale(0)) * (height * scale(1));
                    emit([x, y], orders, smoothing * share * weight, &[]);
                }
            }
        }
    }
}

/// The numbers of control points for about `cells` cells, as many along each axis.
fn square_net(degrees: [usize; 2], cells: usize) -> [usize; 2] {
    let spans = ((cells as f64).sqrt().round() as usize).max(1);
    degrees.map(|degree| degree.saturating_add(spans))
}

fn check_work(degrees: [usize; 2], sizes: [usize; 2]) -> Result<(), FitError> {
    check_size(sizes[0].saturating_mul(sizes[1].max(1)).max(sizes[1]))?;
    let band = degrees[0].max(degrees[1]) as f64 * sizes[0].min(sizes[1]) as f64;
    if (sizes[0] * sizes[1]) as f64 * band * band / 2.0 > MAX_WORK {
        let needs = "fewer control points: about 250 by 250 at most for a cubic";
        return Err(FitError::Unsuitable { method: "a fit of scattered points", needs });
    }
    Ok(())
}
