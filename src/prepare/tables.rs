//! What the CPU reads to evaluate a spline at many scattered parameters.
//!
//! Splines with the same degrees and sizes make a stack, with one set of tables. If they have the same
//! knots too, they share their locators and their B-splines.

use super::bezier::BezierTable;
use super::locator::Locator;
use super::quad::{Quad, QuadNet, Quads, weight_range};
use crate::{Knots, SplineView};

/// Tables hold derivatives up to this order, which is all that curvature needs.
pub const MAX_TABULATED_ORDER: usize = 2;

/// The quickest distance to a piece's end is `1 - s`, whose rounding error is magnified by the ratio
/// of the weights. Up to this ratio it stays inside the f64 bound.
const MAX_WEIGHT_RATIO: f64 = 100.0;

/// Half a megabyte, which a second-level cache holds. In Bezier form a bicubic net is 16 times as
/// large, and a tricubic one 64 times.
const MAX_BEZIER_POINTS: usize = 1 << 14;

#[derive(Clone, Debug, Default)]
pub struct Tables {
    /// A curve itself, or else the B-splines of each axis.
    pub axes: Vec<BezierTable>,
    /// Whether the weights are so uneven that the distance to a piece's end must be measured.
    pub is_uneven: bool,
    /// For a curve with derivatives, the control point from which each piece is measured, with the
    /// piece's gain in place of a weight.
    pub anchors: Vec<Quad>,
    /// Of a surface or volume.
    pub net: QuadNet,
    /// Whether the net is in Bezier form, times the binomial coefficients, with points of its own
    /// for each piece. That spares a row its B-splines.
    pub is_bezier: bool,
    /// From one spline of a stack to the next: in points of the net or, for curves that share their
    /// locator, in pieces.
    pub stride: u32,
}

impl Tables {
    /// For a stack of one or more splines, with all derivatives up to `order`. `None` if a point does
    /// not fit a quad, or derivatives would lose digits to the weights.
    pub fn new(splines: &[SplineView<'_>], locators: &[Locator], order: usize) -> Option<Self> {
        let (spline, [lightest, heaviest]) = (splines[0], weight_range(splines));
        let mut tables =
            Self { is_uneven: heaviest > MAX_WEIGHT_RATIO * lightest, ..Self::default() };
        // With the piece for the domain's end, a curve may have one more than it has points.
        let fits = Quad::holds(spline)
            && u32::try_from(splines.len() * (spline.point_count() + 1)).is_ok();
        if !fits || (order > 0 && (tables.is_uneven || spline.dimension > 3)) {
            return None;
        }
        let knots = |axis: usize| Vec::from_iter(splines.iter().map(|spline| &spline.knots[axis]));
        if let [locator] = locators {
            let span = |curve: usize, piece: usize| {
                locator.spans()[locator.pieces_of(curve)][piece] as usize
            };
            for (index, &curve) in splines.iter().enumerate().take_while(|_| order > 0) {
                let nearest = |piece| most_influential(&curve.knots[0], locator, piece);
                tables
                    .anchors
                    .extend(locator.pieces_of(index).map(|p| Quad::point(curve, nearest(p))));
            }
            let count = locator.pieces_of(0).len();
            let fill = |[curve, piece, _]: [usize; 3], points: &mut [Quad]| {
                let first = span(curve, piece) - spline.knots[0].degree();
                let anchor = tables.anchors.get(curve * count + piece).copied();
                for (j, point) in points.iter_mut().enumerate() {
                    *point =
                        Quad::homogeneous(splines[curve], first + j, anchor.unwrap_or_default());
                }
            };
            let mut table = BezierTable::new((&knots(0), locator), [1, order], fill);
            for (anchor, gain) in tables.anchors.iter_mut().zip(std::mem::take(&mut table.gains)) {
                anchor[3] = gain;
            }
            tables.axes.push(table);
            tables.stride = if locator.is_of_stack() { 0 } else { count as u32 };
            return Some(tables);
        }
        let unit_vectors = |[.., quad]: [usize; 3], points: &mut [Quad]| {
            for (lane, point) in points.iter_mut().skip(4 * quad).take(4).enumerate() {
                point[lane] = 1.0;
            }
        };
        for (axis, locator) in locators.iter().enumerate() {
            let (knots, quads) = (knots(axis), spline.knots[axis].degree() / 4 + 1);
            let knots = if locator.is_of_stack() { &knots } else { &knots[..1] };
            tables.axes.push(BezierTable::new((knots, locator), [quads, order], unit_vectors));
        }
        tables.net.load(splines, order > 0);
        tables.stride = spline.point_count() as u32;
        Some(tables)
    }

    /// The size of a surface's or volume's net in Bezier form, unless that is too large.
    pub fn bezier_points(spline: SplineView<'_>, locators: &[Locator]) -> Option<usize> {
        let sizes =
            spline.knots.iter().zip(locators).map(|(k, l)| l.spans().len() * (k.degree() + 1));
        let points = sizes.fold(1, usize::saturating_mul);
        (points <= MAX_BEZIER_POINTS).then_some(points)
    }

    /// For positions, with the net in Bezier form.
    pub fn bezier(spline: SplineView<'_>, locators: &[Locator]) -> Option<Self> {
        let mut tables = Self::new(&[spline], locators, 0)?;
        tables.extract_bezier(spline, locators);
        Some(tables)
    }

    /// The tables of the B-splines hold each span's extraction operator.
    fn extract_bezier(&mut self, spline: SplineView<'_>, locators: &[Locator]) {
        let (mut outer, mut inner) = (spline.point_count(), 1);
        for (axis, (table, locator)) in self.axes.iter().zip(locators).enumerate().rev() {
            let (count, points) = (spline.knots[axis].point_count(), table.degree + 1);
            let (length, mut converted) = (locator.spans().len() * points, Quads::default());
            outer /= count;
            converted.resize(outer * length * inner + 1);
            let mut lines = converted.chunks_exact_mut(inner);
            for slab in self.net.points.chunks_exact(count * inner).take(outer) {
                let operators = table.coefficients.chunks_exact(table.planes * points);
                for (&span, operator) in locator.spans().iter().zip(operators) {
                    let sources = &slab[(span as usize - table.degree) * inner..][..points * inner];
                    for (k, line) in lines.by_ref().take(points).enumerate() {
                        for (j, source) in sources.chunks_exact(inner).enumerate() {
                            let share = operator[j / 4 * points + k][j % 4];
                            for (sum, point) in line.iter_mut().zip(source) {
                                (0..4).for_each(|c| sum[c] += share * point[c]);
                            }
                        }
                    }
                }
            }
            (self.net.points, self.net.strides[axis]) = (converted, inner);
            inner *= length;
        }
        self.is_bezier = true;
    }
}

/// The index of the largest B-spline at the start of a piece.
fn most_influential(knots: &Knots, locator: &Locator, piece: usize) -> usize {
    let basis = knots.basis_in_span(locator.spans()[piece] as usize, locator.ranges()[piece][0], 0);
    let largest = (basis.first()..).zip(basis.values()).max_by(|a, b| a.1.total_cmp(b.1));
    largest.map_or(0, |(index, _)| index)
}
