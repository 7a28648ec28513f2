//! The way from a file's parameter to that of the NURBS with the same shape.

use std::f64::consts::TAU;
use std::fmt;
use std::sync::Arc;

use glam::DVec2;

use crate::{Curve, Surface};

/// Angles that differ by this little from a whole turn are one: files print about ten digits.
const TURN_NOISE: f64 = 1e-6;

/// No file means its angles more roughly than to this many significant digits.
const FEWEST_DIGITS: usize = 4;

/// A NURBS surface, with the way from a file's parameters to its own.
#[derive(Clone, Debug)]
pub struct WarpedSurface {
    pub surface: Surface,
    pub warps: [Warp; 2],
}

impl WarpedSurface {
    /// The surface's parameters for the file's.
    pub fn warp(&self, at: DVec2) -> DVec2 {
        DVec2::new(self.warps[0].at(at.x), self.warps[1].at(at.y))
    }
}

impl From<Surface> for WarpedSurface {
    fn from(surface: Surface) -> Self {
        Self { surface, warps: [Warp::identity(), Warp::identity()] }
    }
}

/// A monotonic function from a file's parameter to a spline's.
#[derive(Clone)]
pub struct Warp {
    map: Arc<dyn Fn(f64) -> f64 + Send + Sync>,
    is_affine: bool,
}

impl Warp {
    pub fn new(map: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { map: Arc::new(map), is_affine: false }
    }

    pub fn identity() -> Self {
        Self { map: Arc::new(|t| t), is_affine: true }
    }

    /// The affine map that takes 0 and 1 to the ends of `range`.
    pub fn onto([start, end]: [f64; 2]) -> Self {
        Self { map: Arc::new(move |t| start * (1.0 - t) + end * t), is_affine: true }
    }

    /// The angles of the arc that a file sweeps anticlockwise from `start` to `end`, and the warp
    /// onto it. It is a whole turn if they are the same, a turn apart but for rounding, or more.
    pub fn sweep(start: f64, end: f64) -> ([f64; 2], Self) {
        let (given, whole) = (end - start, [start, start + TAU]);
        let is_one_turn = (given.abs() - TAU).abs() <= rounding([start, end]);
        if is_one_turn && given > 0.0 {
            let stretch = Self::new(move |angle| start + (angle - start) * (TAU / given));
            return (whole, stretch.then(Self::arc(whole)));
        }
        let sweep = given.rem_euclid(TAU);
        let is_whole = is_one_turn || given > TAU || sweep == 0.0 || sweep > TAU - TURN_NOISE;
        let angles = if is_whole { whole } else { [start, start + sweep] };
        (angles, Self::arc(angles))
    }

    /// Whether angles are more than a turn apart, beyond their rounding.
    pub fn overlaps(start: f64, end: f64) -> bool {
        end - start > TAU + rounding([start, end])
    }

    /// From an angle to the parameter of a [`Curve::arc`]. A whole circle goes on round and round.
    pub fn arc(angles @ [start, end]: [f64; 2]) -> Self {
        let (is_whole, parameter) = (end - start > TAU - TURN_NOISE, Curve::arc_parameters(angles));
        Self::new(move |angle| {
            let turns = TAU * ((angle - (start + end) / 2.0) / TAU).round();
            parameter(angle - turns) + if is_whole { turns } else { 0.0 }
        })
    }

    /// The warp of curves joined end to end, from each one's domain in the joined curve and where
    /// its own domain starts.
    pub fn joined(pieces: Vec<([f64; 2], f64, Self)>) -> Self {
        if pieces.iter().all(|(.., warp)| warp.is_affine) {
            return Self::identity();
        }
        Self::new(move |t| {
            let index = pieces.partition_point(|([_, end], ..)| *end < t).min(pieces.len() - 1);
            let ([start, _], own_start, warp) = &pieces[index];
            warp.at(t - start + own_start) - own_start + start
        })
    }

    /// This map and then another.
    pub fn then(self, next: Self) -> Self {
        Self {
            is_affine: self.is_affine && next.is_affine,
            map: Arc::new(move |t| next.at(self.at(t))),
        }
    }

    pub fn at(&self, t: f64) -> f64 {
        (self.map)(t)
    }

    pub fn is_affine(&self) -> bool {
        self.is_affine
    }
}

impl fmt::Debug for Warp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Warp").field("is_affine", &self.is_affine).finish_non_exhaustive()
    }
}

/// How far the difference of two angles may be off, if each was cut to the digits that they show.
fn rounding(angles: [f64; 2]) -> f64 {
    let digits = |angle: f64| {
        format!("{angle:e}")
            .bytes()
            .take_while(|&byte| byte != b'e')
            .filter(u8::is_ascii_digit)
            .count()
    };
    let digits = digits(angles[0]).max(digits(angles[1])).max(FEWEST_DIGITS);
    let leading = angles[0].abs().max(angles[1].abs()).min(2.0 * TAU).log10().floor();
    (2.0 * 10f64.powf(leading + 1.0 - digits as f64)).max(TURN_NOISE)
}
