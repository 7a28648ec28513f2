//! Tangents, normals and curvature.
//!
//! Where a derivative vanishes the usual formulas give 0 / 0. So they are applied to Taylor series
//! along a ray into the polynomial piece, and the leading terms give the limit. At a regular point
//! one term is enough, and they are the usual formulas.

use glam::DVec3;

use super::evaluate::Piece;
use super::series::{LeadingTerm, MAX_TERMS, Series, cross, dot};
use super::{Curve, PerAxis, Side, Spline, SplineError, SplineView, Surface, multi_indices};

/// Control points that differ by less than this fraction of their size may differ by rounding.
const COORDINATE_NOISE: f64 = 64.0 * f64::EPSILON;

/// How far from one point the surfaces in files leave a pole, as a fraction of their size.
const POLE_SIZE: f64 = 2e-5;

/// Whether a stretch of border that reaches this far is one point of a shape of the given size.
pub(crate) fn is_pole(length: f64, size: f64) -> bool {
    length <= POLE_SIZE * size
}

/// The curvature of a surface at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfaceCurvature {
    /// The product of the principal curvatures.
    pub gaussian: f64,
    /// Their average: positive where the surface bends towards its normal.
    pub mean: f64,
}

impl<const N: usize> Spline<N> {
    /// The unit tangent along each axis, `S' / |S'|`.
    ///
    /// Where a derivative vanishes this is the limit from inside the domain. It is zero only
    /// where the spline does not move along that axis at all.
    pub fn tangents(&self, at: impl PerAxis<f64, N>) -> Result<[Vec<f64>; N], SplineError> {
        let geometry = self.geometry_at(at.per_axis())?;
        Ok(std::array::from_fn(|axis| geometry.tangent(axis)))
    }

    fn geometry_at(&self, at: [f64; N]) -> Result<LocalGeometry<'_>, SplineError> {
        Ok(LocalGeometry(self.piece_at(at, [Side::Right; N])?))
    }
}

impl Curve {
    /// The unit tangent: the one entry of [`tangents`](Self::tangents).
    pub fn tangent(&self, t: f64) -> Result<Vec<f64>, SplineError> {
        Ok(self.geometry_at([t])?.tangent(0))
    }

    /// The unit normal. In the plane it is the tangent turned a quarter anticlockwise. In higher
    /// dimensions it points to the centre of curvature, and is zero where the curve is straight.
    pub fn normal(&self, t: f64) -> Result<Vec<f64>, SplineError> {
        self.view().check_can_bend()?;
        Ok(self.geometry_at([t])?.curve_normal())
    }

    /// The curvature `|C' x C''| / |C'|^3`: never negative, and infinite at a cusp.
    pub fn curvature(&self, t: f64) -> Result<f64, SplineError> {
        self.view().check_can_bend()?;
        Ok(self.geometry_at([t])?.curve_curvature())
    }
}

impl Surface {
    /// The unit normal, along `du x dv`. A surface in the plane lies at z = 0.
    ///
    /// Where the product vanishes, as at a pole, this is the limit from inside the domain. It is
    /// zero only where the surface has collapsed to a curve or a point.
    pub fn normal(&self, at: impl PerAxis<f64, 2>) -> Result<DVec3, SplineError> {
        self.view().check_can_bend()?;
        Ok(self.geometry_at(at.per_axis())?.surface_normal())
    }

    /// The Gaussian curvature `(LN - M²) / (EG - F²)` and the mean curvature
    /// `(EN - 2FM + GL) / 2(EG - F²)`, from the two fundamental forms.
    ///
    /// At a pole these are limits, which are infinite at the tip of a cone.
    pub fn curvature(&self, at: impl PerAxis<f64, 2>) -> Result<SurfaceCurvature, SplineError> {
        self.view().check_can_bend()?;
        Ok(self.geometry_at(at.per_axis())?.surface_curvature())
    }
}

impl SplineView<'_> {
    /// Refuses a dimension in which normals and curvature mean nothing.
    pub fn check_can_bend(&self) -> Result<(), SplineError> {
        let (what, needed) = match (self.knots.len(), self.dimension) {
            (1, 2..) | (2, 2..=3) => return Ok(()),
            (1, _) => ("the normal or curvature of a curve", "2 or more"),
            _ => ("the normal or curvature of a surface", "2 or 3"),
        };
        Err(SplineError::WrongDimension { what, needed, found: self.dimension })
    }
}

/// The shape of a spline around one parameter, which may lie outside the domain.
pub(crate) struct LocalGeometry<'a>(Piece<'a>);

impl<'a> LocalGeometry<'a> {
    pub fn new(spline: SplineView<'a>, at: &[f64], sides: &[Side]) -> Self {
        Self(Piece::new(spline, at, sides))
    }

    #[cfg(feature = "gpu")]
    pub fn derivative(&self, orders: [usize; 3]) -> Vec<f64> {
        self.0.derivative(orders)
    }

    pub fn tangent(&self, axis: usize) -> Vec<f64> {
        let orders = std::array::from_fn(|a| usize::from(a == axis));
        let leading = self.first_found(1, |ray| LeadingTerm::of(&ray.series(orders)));
        self.direction(leading)
    }

    pub fn curve_normal(&self) -> Vec<f64> {
        if self.0.spline.dimension == 2 {
            let tangent = self.tangent(0);
            return vec![0.0 - tangent[1], tangent[0]];
        }
        let leading = self.with_curvature_vector(|_, curvature| LeadingTerm::of(curvature));
        self.direction(leading.flatten())
    }

    pub fn curve_curvature(&self) -> f64 {
        let curvature = self.with_curvature_vector(|speed, curvature| {
            let limits = curvature.iter().map(|x| x.limit_over_power(4 * speed.power));
            limits.fold(0.0, f64::hypot) / speed.length.powi(4)
        });
        curvature.unwrap_or(0.0) / unit_near(self.0.extent())
    }

    /// Hands `finish` the leading term of `C'` and the curvature vector times `|C'|^4`.
    fn with_curvature_vector<T>(&self, finish: impl Fn(LeadingTerm, &[Series]) -> T) -> Option<T> {
        self.first_found(2, |ray| {
            let (first, second) = (ray.series([1, 0, 0]), ray.series([2, 0, 0]));
            let speed = LeadingTerm::of(&first).filter(|speed| ray.reaches(4 * speed.power))?;
            let (square, along) = (dot(&first, &first), dot(&first, &second));
            let curvature = first.iter().zip(&second).map(|(&a, &b)| b * square - a * along);
            Some(finish(speed, &curvature.collect::<Vec<_>>()))
        })
    }

    pub fn surface_normal(&self) -> DVec3 {
        let leading = self.first_found(1, |ray| {
            LeadingTerm::of(&cross(&ray.series([1, 0, 0]), &ray.series([0, 1, 0])))
        });
        leading.map_or(DVec3::ZERO, |leading| DVec3::from_slice(&leading.direction))
    }

    pub fn surface_curvature(&self) -> SurfaceCurvature {
        let curvature = self.first_found(2, |ray| {
            let (du, dv) = (ray.series([1, 0, 0]), ray.series([0, 1, 0]));
            let normal = cross(&du, &dv);
            let area = LeadingTerm::of(&normal).filter(|area| ray.reaches(4 * area.power))?;
            let (e, f, g) = (dot(&du, &du), dot(&du, &dv), dot(&dv, &dv));
            let [l, m, n] = [[2, 0, 0], [1, 1, 0], [0, 2, 0]].map(|o| dot(&ray.series(o), &normal));
            let gaussian = (l * n - m * m).limit_over_power(4 * area.power);
            let mean = (e * n - f * m - f * m + g * l).limit_over_power(3 * area.power);
            Some(SurfaceCurvature {
                gaussian: gaussian / area.length.powi(4) / ray.unit / ray.unit,
                mean: mean / (2.0 * area.length.powi(3)) / ray.unit,
            })
        });
        curvature.unwrap_or(SurfaceCurvature { gaussian: 0.0, mean: 0.0 })
    }

    /// Tries longer and longer series of the derivatives up to `order` until one is enough.
    fn first_found<T>(&self, order: usize, find: impl Fn(&Ray) -> Option<T>) -> Option<T> {
        [1, 2, 5, MAX_TERMS].into_iter().find_map(|terms| find(&Ray::new(&self.0, order, terms)))
    }

    fn direction(&self, leading: Option<LeadingTerm>) -> Vec<f64> {
        let mut direction = leading.map_or_else(Vec::new, |leading| leading.direction);
        direction.resize(self.0.spline.dimension, 0.0);
        direction
    }
}

/// The derivatives at a parameter, and a step from it towards the middle of its piece.
///
/// Curvature takes their eighth powers, so its series are in units of the piece, where those stay in range.
struct Ray {
    terms: usize,
    dimension: usize,
    highest: [usize; 3],
    derivatives: Vec<f64>,
    step: [f64; 3],
    /// How much differentiating along each axis magnifies an error in the control points.
    gain: [f64; 3],
    noise: f64,
    /// The unit of length.
    unit: f64,
}

/// A power of two, by which a number divides without rounding.
fn unit_near(size: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    if size.is_normal() { f64::from_bits(size.to_bits() & EXPONENT) } else { 1.0 }
}

impl Ray {
    fn new(piece: &Piece<'_>, order: usize, terms: usize) -> Self {
        let (mut highest, mut step, mut gain) = ([0; 3], [0.0; 3], [0.0; 3]);
        for (axis, knots) in piece.spline.knots.iter().enumerate() {
            let (span, t) = (piece.spans[axis], piece.at[axis]);
            let (start, end) = (knots.values()[span], knots.values()[span + 1]);
            highest[axis] = order + terms - 1;
            step[axis] = if t - start <= end - t { end - start } else { start - end };
            gain[axis] = knots.basis_in_span(span, t, 1).values().iter().map(|b| b.abs()).sum();
        }
        let extent = piece.extent();
        let size = piece.anchor.iter().fold(extent, |size, x| size.max(x.abs()));
        let (dimension, derivatives) = (piece.spline.dimension, piece.derivatives(highest));
        Self {
            terms,
            dimension,
            highest,
            derivatives,
            step,
            gain,
            noise: COORDINATE_NOISE * size,
            unit: unit_near(extent),
        }
    }

    /// Whether the series hold the given power, or are as long as they get.
    fn reaches(&self, power: usize) -> bool {
        power < self.terms || self.terms == MAX_TERMS
    }

    /// The Taylor series of one derivative along the ray, with at least three coordinates.
    fn series(&self, orders: [usize; 3]) -> Vec<Series> {
        let mut series = vec![Series::zero(self.terms); self.dimension.max(3)];
        let in_units =
            |scale: f64, axis: usize| scale / unit_near(self.gain[axis]).powi(orders[axis] as i32);
        let scale = (0..3).fold(self.unit.recip(), in_units);
        for extra in multi_indices(self.highest.map(|order| order.min(self.terms - 1))) {
            let power: usize = extra.iter().sum();
            if power >= self.terms {
                continue;
            }
            let (mut slot, mut factor, mut noise) = (0, 1.0, self.noise);
            for axis in 0..3 {
                let order = orders[axis] + extra[axis];
                slot = slot * (self.highest[axis] + 1) + order;
                factor = (1..=extra[axis]).fold(factor, |f, k| f * self.step[axis] / k as f64);
                noise *= self.gain[axis].powi(order as i32);
            }
            let derivative = &self.derivatives[slot * self.dimension..][..self.dimension];
            for (series, value) in series.iter_mut().zip(derivative) {
                series.terms[power] += factor * value * scale;
                series.noise[power] += factor.abs() * noise * scale;
            }
        }
        series
    }
}
