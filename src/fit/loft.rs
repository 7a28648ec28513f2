//! Surfaces through curves, and volumes through surfaces.

use super::interpolate::interpolate_line;
use super::samples::{Line, transposed};
use super::{Ends, FitError, Parametrization};
use crate::{Curve, Knots, Layout, Net, Spline, Surface, Volume};

impl Surface {
    /// The surface through the given curves in turn, which become its iso-curves in `u`. Across
    /// them `v` runs from 0 to 1, by [interpolation](super::interpolate) of their control points
    /// once they are [made compatible](Spline::make_compatible).
    ///
    /// Rational sections are interpolated with their weights, which fails if a weight between
    /// them would not be positive. For periodic ends, repeat the first section at the end.
    #[doc(alias("skin"))]
    pub fn loft(
        sections: &[Curve],
        degree: usize,
        ends: Ends,
        rule: Parametrization,
    ) -> Result<Self, FitError> {
        let ([along], across, net) = loft(sections, degree, &ends, rule)?;
        Ok(net.into_spline([along, across])?)
    }
}

impl Volume {
    /// The volume through the given surfaces in turn, as in [`Surface::loft`].
    #[doc(alias("skin"))]
    pub fn loft(
        sections: &[Surface],
        degree: usize,
        ends: Ends,
        rule: Parametrization,
    ) -> Result<Self, FitError> {
        let ([u, v], across, net) = loft(sections, degree, &ends, rule)?;
        Ok(net.into_spline([u, v, across])?)
    }
}

fn loft<const N: usize>(
    sections: &[Spline<N>],
    degree: usize,
    ends: &Ends,
    rule: Parametrization,
) -> Result<([Knots; N], Knots, Net), FitError> {
    if sections.len() < 2 {
        return Err(FitError::TooFewPoints { axis: N, needed: 2, found: sections.len() });
    }
    if matches!(ends, Ends::Hermite { .. }) {
        return Err(FitError::Unsuitable { method: "a Hermite end", needs: "a curve, not a loft" });
    }
    let dimension = sections.iter().map(Spline::dimension).fold(1, usize::max);
    let mut sections =
        sections.iter().map(|s| s.with_dimension(dimension)).collect::<Result<Vec<_>, _>>()?;
    for axis in 0..N {
        sections = Spline::make_compatible(&sections, axis)?;
    }
    let points: Vec<f64> = sections.iter().flat_map(Spline::coordinates).copied().collect();
    let layout = Layout { outer: 1, count: sections.len(), inner: points.len() / sections.len() };
    let parameters = super::snapped(&rule.along(N, layout, dimension, &points)?).into_owned();

    let rational = sections.iter().any(Spline::is_rational);
    let mut values = Vec::with_capacity(2 * points.len());
    for section in sections.iter().map(Spline::view) {
        for index in 0..section.point_count() {
            // A common factor of a section's weights means nothing, and must not shape the loft.
            let weight = section.weight(index) / section.weight(0);
            values.extend(section.control_point(index).iter().map(|x| weight * x));
            values.extend(rational.then_some(weight));
        }
    }
    let width = values.len() / sections.len();
    let line = Line { axis: N, parameters: &parameters, weights: None, values: &values, width };
    let (across, rows) = interpolate_line(line, degree, ends)?;
    let values = transposed(&rows, width, dimension + usize::from(rational));
    Ok((sections[0].knots().clone(), across, Net::from_homogeneous(values, dimension, rational)))
}
