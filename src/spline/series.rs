//! Truncated power series that know their own rounding error, for taking limits.

use std::ops::{Add, Mul, Sub};

/// Enough for the Gaussian curvature where `du x dv` vanishes to third order.
pub(super) const MAX_TERMS: usize = 13;

/// The first terms of a power series in a step that tends to zero from above.
#[derive(Clone, Copy, Debug)]
pub(super) struct Series {
    pub len: usize,
    pub terms: [f64; MAX_TERMS],
    /// A term no larger than its noise may be rounding error alone.
    pub noise: [f64; MAX_TERMS],
}

impl Series {
    pub fn zero(len: usize) -> Self {
        Self { len, terms: [0.0; MAX_TERMS], noise: [0.0; MAX_TERMS] }
    }

    /// The lowest power whose term stands out from the noise.
    pub fn leading_power(&self) -> Option<usize> {
        (0..self.len).find(|&k| self.terms[k].abs() > self.noise[k])
    }

    /// The limit of the series divided by the step to the given power.
    pub fn limit_over_power(&self, power: usize) -> f64 {
        match self.leading_power() {
            Some(leading) if leading < power => f64::INFINITY.copysign(self.terms[leading]),
            _ if power < self.len => self.terms[power],
            _ => 0.0,
        }
    }
}

impl Add for Series {
    type Output = Self;
    fn add(mut self, other: Self) -> Self {
        for k in 0..self.len {
            self.terms[k] += other.terms[k];
            self.noise[k] += other.noise[k];
        }
        self
    }
}

impl Sub for Series {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(Self { terms: other.terms.map(|term| -term), ..other })
    }
}

impl Mul for Series {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let mut product = Self::zero(self.len);
        for i in 0..self.len {
            for j in 0..self.len - i {
                product.terms[i + j] += self.terms[i] * other.terms[j];
                product.noise[i + j] += self.terms[i].abs() * other.noise[j]
                    + self.noise[i] * (other.terms[j].abs() + other.noise[j]);
            }
        }
        product
    }
}

pub(super) fn dot(a: &[Series], b: &[Series]) -> Series {
    a.iter().zip(b).fold(Series::zero(a[0].len), |sum, (&a, &b)| sum + a * b)
}

pub(super) fn cross(a: &[Series], b: &[Series]) -> Vec<Series> {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i]).to_vec()
}

/// The first term of a vector of series that stands out from the noise.
pub(super) struct LeadingTerm {
    pub power: usize,
    pub length: f64,
    pub direction: Vec<f64>,
}

impl LeadingTerm {
    pub fn of(vector: &[Series]) -> Option<Self> {
        let power = vector.iter().filter_map(Series::leading_power).min()?;
        let length = vector.iter().fold(0.0, |length: f64, x| length.hypot(x.terms[power]));
        let direction = vector.iter().map(|x| x.terms[power] / length + 0.0).collect();
        Some(Self { power, length, direction })
    }
}
