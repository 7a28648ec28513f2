//! Piecewise Bezier tables: the cheapest form that is as stable as de Boor's algorithm at every
//! degree, and exact at the knots.

use super::locator::Locator;
use super::quad::{Quad, Quads};
use crate::{Knots, MAX_DEGREE, binomial};

/// Functions of one parameter and their first few derivatives, piece by piece.
#[derive(Clone, Debug)]
pub struct BezierTable {
    pub degree: usize,
    /// The quads of a value, then those of its first derivative, and so on.
    pub planes: usize,
    /// If there are derivatives, how much differentiating may magnify an error, by function and piece.
    pub gains: Vec<f64>,
    /// By function, piece and plane: `degree + 1` Bezier points, each times its binomial coefficient.
    /// Derivatives are raised to the same degree, so that one set of weights serves all.
    pub coefficients: Quads,
}

impl BezierTable {
    /// For one function on each of some knot vectors, of `quads` quads, with its derivatives up to
    /// `order`. Given a function, a piece of it and a quad, `fill` gives the B-spline coefficients of
    /// the piece's span.
    pub fn new(
        (functions, locator): (&[&Knots], &Locator),
        [quads, order]: [usize; 2],
        fill: impl Fn([usize; 3], &mut [Quad]),
    ) -> Self {
        let (degree, planes) = (functions[0].degree(), quads * (order + 1));
        let mut binomials = [[0.0; MAX_DEGREE + 1]; 3];
        for (taken, row) in binomials.iter_mut().enumerate().take(order.min(degree) + 1) {
            (0..=degree - taken).for_each(|k| row[k] = binomial(degree - taken, k));
        }
        let (mut coefficients, mut gains) = (Quads::default(), Vec::new());
        let count = locator.pieces_of(0).len();
        coefficients.resize(functions.len() * count * planes * (degree + 1));
        let mut polygons = coefficients.chunks_exact_mut(degree + 1);
        for index in 0..functions.len() * count {
            let (function, piece) = (index / count, index % count);
            let knots = functions[function];
            let span = locator.spans()[locator.pieces_of(function)][piece] as usize;
            gains.extend((order > 0).then(|| gain(knots, span)));
            for (taken, binomials) in binomials[..=order].iter().enumerate() {
                for (quad, polygon) in polygons.by_ref().take(quads).enumerate() {
                    if taken <= degree {
                        fill([function, piece, quad], polygon);
                        tabulate(knots, span, taken, binomials, polygon);
                    }
                    if piece + 1 == count {
                        // The piece that stands for the domain's end is the last one, backwards.
                        polygon.reverse();
                    }
                }
            }
        }
        Self { degree, planes, gains, coefficients }
    }

    /// The planes of one piece.
    #[inline(always)]
    pub fn piece(&self, index: usize) -> &[Quad] {
        let length = self.planes * (self.degree + 1);
        &self.coefficients[index * length..][..length]
    }
}

/// Turns the B-spline coefficients of a span into the table's for one derivative.
#[inline]
fn tabulate(knots: &Knots, span: usize, order: usize, binomials: &[f64], polygon: &mut [Quad]) {
    let (values, degree) = (knots.values(), polygon.len() - 1);
    // Differences come first: those of Bezier points would lose the digits of a narrow span.
    for left in (degree + 1 - order..degree + 1).rev() {
        for j in 0..left {
            let factor = left as f64 / (values[span + 1 + j] - values[span + 1 + j - left]);
            polygon[j] =
                Quad(std::array::from_fn(|c| (polygon[j + 1][c] - polygon[j][c]) * factor));
        }
        polygon[left] = Quad::default();
    }
    let (interval, lower) = ([values[span], values[span + 1]], &mut polygon[..=degree - order]);
    knots.extract_bezier(span, interval, lower, |p, q, [a, b]| {
        Quad(std::array::from_fn(|c| a * p[c] + b * q[c]))
    });
    for (point, binomial) in lower.iter_mut().zip(binomials) {
        point.0 = point.map(|x| x * binomial);
    }
    // With the binomials taken in, raising the degree is multiplying by `(1 - s) + s`.
    for raised in degree + 1 - order..degree + 1 {
        for j in (0..raised).rev() {
            polygon[j + 1] = Quad(std::array::from_fn(|c| polygon[j + 1][c] + polygon[j][c]));
        }
    }
}

/// A bound on the sum of the sizes of the B-splines' slopes in a span.
fn gain(knots: &Knots, span: usize) -> f64 {
    let (values, degree) = (knots.values(), knots.degree());
    let widths = (span + 1..=span + degree).map(|end| values[end] - values[end - degree]);
    2.0 * degree as f64 / widths.fold(f64::MAX, f64::min)
}
