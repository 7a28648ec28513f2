//! Knot insertion, and what follows from it: restricting, splitting and clamping.

use std::borrow::Cow;
use std::iter::repeat_n;

use super::BandMatrix;
use crate::{Knots, Side, Spline, SplineError};

impl Knots {
    /// These knots and the given ones, which may come in any order but must lie in the domain.
    pub fn with_inserted(&self, values: &[f64]) -> Result<Self, SplineError> {
        values.iter().try_for_each(|&value| self.check_inside(0, value))?;
        let mut merged = [self.values(), values].concat();
        // The stable sort merges two sorted runs in linear time.
        merged.sort_by(f64::total_cmp);
        Self::new(self.degree(), merged)
    }

    /// The matrix that takes control points on these knots to those of the same spline on
    /// [`with_inserted(values)`](Self::with_inserted).
    ///
    /// Its entries are the discrete B-splines: by the Oslo algorithm, row `i` is
    /// `R1(t[i+1]) R2(t[i+2]) … Rd(t[i+d])`, with `t` the new knots and `R` the matrices of the
    /// Cox-de Boor recurrence. Rows are never negative and sum to one.
    pub fn insertion_matrix(&self, values: &[f64]) -> Result<BandMatrix, SplineError> {
        Ok(self.matrix_to_refined(&self.with_inserted(values)?))
    }

    fn matrix_to_refined(&self, finer: &Self) -> BandMatrix {
        let [first, last] = self.domain().map(|end| self.span(end, Side::Right));
        let added = finer.point_count() - self.point_count();
        let mut matrix = self.empty_matrix_to(finer);
        for row in 0..finer.point_count() {
            // Unclamped knots can have control points that never reach the domain. They stay.
            if row + self.degree() < first {
                matrix.push(row, &[1.0]);
            } else if row > last + added {
                matrix.push(row - added, &[1.0]);
            } else {
                self.push_oslo_row(finer, row, &mut matrix);
            }
        }
        matrix
    }

    pub(super) fn empty_matrix_to(&self, target: &Self) -> BandMatrix {
        BandMatrix::with_capacity(target.point_count(), self.point_count(), self.degree() + 1)
    }

    fn push_oslo_row(&self, finer: &Self, row: usize, matrix: &mut BandMatrix) {
        let (degree, span) = (self.degree(), self.span_under(finer, row));
        let factors = self.window_factors(span, finer.window(row));
        matrix.push(span - degree, &factors[..=degree]);
    }

    /// The knots strictly between `start` and `end`.
    pub(crate) fn between(&self, [start, end]: [f64; 2]) -> &[f64] {
        let values = self.values();
        let after = &values[values.partition_point(|&t| t <= start)..];
        &after[..after.partition_point(|&t| t < end)]
    }

    /// The given interior knots, between ends of full multiplicity.
    pub(crate) fn clamped(
        degree: usize,
        [start, end]: [f64; 2],
        interior: impl IntoIterator<Item = f64>,
    ) -> Result<Self, SplineError> {
        // The constructor refuses an absurd degree, which must not be allocated first.
        let order = degree.min(crate::MAX_DEGREE) + 1;
        let values = repeat_n(start, order).chain(interior).chain(repeat_n(end, order));
        Self::new(degree, values.collect::<Vec<_>>())
    }

    /// Whether the very first and last knots, too, are the ends of the domain, and no others.
    pub(crate) fn has_full_ends(&self) -> bool {
        [self.values()[0], self.values()[self.values().len() - 1]] == self.domain()
    }
}

impl<const N: usize> Spline<N> {
    /// The same shape with one more knot, by Boehm's method: with `a = (t - t[i]) / (t[i+d] - t[i])`,
    /// the `d` control points around the knot become `(1 - a) P[i-1] + a P[i]`.
    #[doc(alias("Boehm"))]
    pub fn insert_knot(&self, axis: usize, t: f64) -> Result<Self, SplineError> {
        let old = self.axis(axis)?;
        old.check_inside(axis, t)?;
        let (new, knots) = (old.with_inserted(&[t])?, old.values());
        let (degree, span) = (old.degree(), old.span(t, Side::Right));
        let mut matrix = old.empty_matrix_to(&new);
        for i in 0..new.point_count() {
            if i + degree <= span {
                matrix.push(i, &[1.0]);
            } else if i <= span {
                let (low, high) = (knots[i], knots[i + degree]);
                matrix.push(i - 1, &[(high - t) / (high - low), (t - low) / (high - low)]);
            } else {
                matrix.push(i - 1, &[1.0]);
            }
        }
        Ok(self.blended(axis, new, &matrix))
    }

    /// The same shape with more knots, in one pass of the Oslo algorithm
    /// (see [`Knots::insertion_matrix`]). The values may come in any order.
    ///
    /// ```
    /// use deboor::{Curve, Knots};
    /// let arch = Curve::new(Knots::bezier(2)?, &[0.0, 4.0, 0.0])?;
    /// assert_eq!(arch.insert_knots(0, &[0.5])?.coordinates(), [0.0, 2.0, 2.0, 0.0]);
    /// # Ok::<(), deboor::SplineError>(())
    /// ```
    #[doc(alias("Oslo"))]
    pub fn insert_knots(&self, axis: usize, values: &[f64]) -> Result<Self, SplineError> {
        let old = self.axis(axis)?;
        values.iter().try_for_each(|&value| old.check_inside(axis, value))?;
        let new = old.with_inserted(values)?;
        let matrix = old.matrix_to_refined(&new);
        Ok(self.blended(axis, new, &matrix))
    }

    /// The same shape with each span along `axis` cut into equal parts by `count` new knots.
    ///
    /// A span that is too short for `f64` to tell them apart gets fewer.
    #[doc(alias("subdivide", "h-refinement"))]
    pub fn refine(&self, axis: usize, count: usize) -> Result<Self, SplineError> {
        let knots = self.axis(axis)?;
        let added = knots.spans().count().saturating_mul(count);
        let row = self.coordinates().len() / knots.point_count();
        crate::check_size(added.saturating_add(knots.point_count()).saturating_mul(row))?;
        let mut values = Vec::with_capacity(added);
        for span in knots.spans() {
            let (start, end) = (knots.values()[span], knots.values()[span + 1]);
            let cuts = (1..=count).map(|i| start + (end - start) * i as f64 / (count + 1) as f64);
            values.extend(cuts.filter(|&t| start < t && t < end));
        }
        values.dedup();
        self.insert_knots(axis, &values)
    }

    /// The part over `[start, end]` along one axis, clamped there and with the same parameters.
    #[doc(alias("trim", "segment", "subcurve"))]
    pub fn restrict(&self, axis: usize, interval: [f64; 2]) -> Result<Self, SplineError> {
        let old = self.axis(axis)?;
        interval.iter().try_for_each(|&end| old.check_inside(axis, end))?;
        check_interval(interval)?;
        let new = Knots::clamped(old.degree(), interval, old.between(interval).iter().copied())?;
        Ok(self.on_clamped_knots(axis, new))
    }

    /// The parts before and after a parameter strictly inside the domain.
    #[doc(alias("subdivide"))]
    pub fn split(&self, axis: usize, t: f64) -> Result<[Self; 2], SplineError> {
        let [start, end] = self.axis(axis)?.domain();
        Ok([self.restrict(axis, [start, t])?, self.restrict(axis, [t, end])?])
    }

    /// The same shape with `degree + 1` equal knots at each end of each axis, so that its corners
    /// are control points.
    #[must_use]
    pub fn clamp(&self) -> Self {
        let unclamped = (0..N).filter(|&axis| !self.knots()[axis].has_full_ends());
        let clamped = unclamped.fold(None, |done: Option<Self>, axis| {
            Some(done.as_ref().unwrap_or(self).clamp_axis(axis))
        });
        clamped.unwrap_or_else(|| self.clone())
    }

    pub(crate) fn clamp_axis(&self, axis: usize) -> Self {
        self.restrict(axis, self.knots()[axis].domain()).expect("a domain is a valid interval")
    }

    /// The spline on clamped knots that hold all of its own inside their domain.
    pub(super) fn on_clamped_knots(&self, axis: usize, new: Knots) -> Self {
        let old = &self.knots()[axis];
        let mut matrix = old.empty_matrix_to(&new);
        (0..new.point_count()).for_each(|row| old.push_oslo_row(&new, row, &mut matrix));
        self.blended(axis, new, &matrix)
    }
}

pub(crate) fn check_interval([start, end]: [f64; 2]) -> Result<(), SplineError> {
    if start < end && (end - start).is_finite() {
        Ok(())
    } else {
        Err(SplineError::InvalidInterval { start, end })
    }
}

/// The pieces of a spline between the knots at which it may tear.
pub(crate) fn unbroken<const N: usize>(
    spline: Cow<'_, Spline<N>>,
) -> Result<Vec<Cow<'_, Spline<N>>>, SplineError> {
    let mut pieces = vec![spline];
    for axis in 0..N {
        let stops = stops(&pieces[0].knots()[axis]);
        if stops.len() > 2 && !pieces[0].degrees().contains(&0) {
            let ranges = |piece| stops.array_windows().map(move |&range| (piece, range));
            let parts = pieces.iter().flat_map(ranges);
            let parts = parts.map(|(piece, range)| piece.restrict(axis, range).map(Cow::Owned));
            pieces = parts.collect::<Result<_, _>>()?;
        }
    }
    Ok(pieces)
}

/// The ends of the domain, and between them the knots that are repeated more than the degree.
fn stops(knots: &Knots) -> Vec<f64> {
    let [start, end] = knots.domain();
    let full = knots.multiplicities().filter(|&(_, count)| count > knots.degree());
    let inner = full.map(|(knot, _)| knot).filter(|&knot| start < knot && knot < end);
    [start].into_iter().chain(inner).chain([end]).collect()
}
