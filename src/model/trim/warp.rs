//! The way from a file's parameter to that of the NURBS with the same shape.

use std::f64::consts::{PI, TAU};
use std::rc::Rc;

use crate::Curve;

/// Angles that differ by this little from a whole turn are one: files print about ten digits.
const TURN_NOISE: f64 = 1e-6;

/// A monotonic function from a file's parameter to a spline's.
#[derive(Clone)]
pub struct Warp {
    map: Rc<dyn Fn(f64) -> f64>,
    is_affine: bool,
}

impl Warp {
    pub fn new(map: impl Fn(f64) -> f64 + 'static) -> Self {
        Self { map: Rc::new(map), is_affine: false }
    }

    pub fn identity() -> Self {
        Self { map: Rc::new(|t| t), is_affine: true }
    }

    /// The affine map that takes 0 and 1 to the ends of `range`.
    pub fn onto([start, end]: [f64; 2]) -> Self {
        Self { map: Rc::new(move |t| start * (1.0 - t) + end * t), is_affine: true }
    }

    /// The range of angles from `start` anticlockwise to `end`: a whole turn if they are the same.
    pub fn angles(start: f64, end: f64) -> [f64; 2] {
        let sweep = (end - start).rem_euclid(TAU);
        let is_whole =
            sweep > TAU - TURN_NOISE || sweep == 0.0 || (sweep < TURN_NOISE && end - start > PI);
        [start, start + if is_whole { TAU } else { sweep }]
    }

    /// From an angle to the parameter of a [`Curve::arc`]. A whole circle goes on round and round.
    pub fn arc(angles @ [start, end]: [f64; 2]) -> Self {
        let is_whole = end - start > TAU - TURN_NOISE;
        Self::new(move |angle| {
            let turns = TAU * ((angle - (start + end) / 2.0) / TAU).round();
            Curve::arc_parameter(angles, angle - turns) + if is_whole { turns } else { 0.0 }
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
            map: Rc::new(move |t| next.at(self.at(t))),
        }
    }

    pub fn at(&self, t: f64) -> f64 {
        (self.map)(t)
    }

    pub fn is_affine(&self) -> bool {
        self.is_affine
    }
}
