//! One piece of surface to mesh, and what is known of its shape.

use std::borrow::Cow;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::lattice::Lattice;
use super::loops::Loops;
use super::sketch::Sketch;
use super::stations::Stations;
use super::trace::Trace;
use crate::model::{EdgeUse, Face};
use crate::spatial::{Aabb, Extremes};
use crate::tessellate::error::Problem;
use crate::{Surface, SurfaceInversion, SurfaceProbe, is_pole};

/// Weights further apart than this leave too few digits in the denominator.
const MAX_WEIGHT_RATIO: f64 = 1e12;
/// The survey of a whole surface with up to this many control points is quick to make again.
const SMALL_NET: usize = 256;
/// So is that of a face with up to this many traces.
const FEW_TRACES: usize = 64;
/// Towards a pole a surface narrows by at least this factor. A thin strip is narrow everywhere.
const NARROWING: f64 = 100.0;
/// A side shorter than this fraction of its sheet is a point, narrowing or not.
const POINT: f64 = 1e-9;
/// A sheet whose normal turns by less than this, in radians, is flat.
const FLAT: f64 = 1e-9;
/// A point that this many of Newton's steps do not reach is not near.
const MAX_NEWTON_STEPS: usize = 16;

/// One unbroken piece of surface to mesh: a face, or a side of a volume.
#[derive(Debug)]
pub struct Sheet<'a> {
    pub shape: usize,
    pub surface: Cow<'a, Surface>,
    /// Whether the model puts the front opposite to `du x dv`.
    pub is_reversed: bool,
    pub is_trimmed: bool,
    /// Whether it is known to be part of a plane, cylinder, cone, sphere or torus.
    is_analytic: bool,
    /// Whether it has its survey and its traces only while it is being meshed. They take fifteen
    /// times the memory of a Bezier patch.
    pub is_deferred: bool,
    /// The model's face, from which a deferred sheet that is trimmed is traced again.
    face: Option<&'a Face>,
    /// The box around it in the parameter plane.
    pub window: Aabb<DVec2>,
    /// The box around its samples in space.
    pub bounds: Aabb,
    /// Roughly its area, or zero if it is flat.
    pub curved_area: f64,
    pub survey: Option<Box<Survey>>,
}

/// A coedge as it was first traced.
pub struct TracedCoedge {
    /// Its ends in the parameter plane.
    pub uv: [DVec2; 2],
    /// As in its [`Trace`].
    pub is_offcut: bool,
    pub is_pole: bool,
    pub shared: Option<EdgeUse>,
    pub sketch: Sketch,
    pub trace: Option<Arc<Trace>>,
}

impl TracedCoedge {
    pub fn new(trace: Trace, is_deferred: bool) -> Self {
        let [start, end] = trace.ends();
        Self {
            uv: [start.uv, end.uv],
            is_offcut: trace.is_offcut,
            is_pole: trace.is_pole,
            shared: trace.shared,
            sketch: Sketch::new(&trace),
            trace: (!is_deferred).then(|| Arc::new(trace)),
        }
    }
}

/// What looking at a [`Sheet`] finds, besides the sheet.
pub struct Findings {
    /// The outer loop, anticlockwise, and the holes, clockwise.
    pub loops: Vec<Vec<TracedCoedge>>,
    pub extremes: Extremes,
    /// The integrals of 1 and of the curvature along both axes.
    pub area_and_curvature: DVec2,
}

impl<'a> Sheet<'a> {
    /// Surveys `surface`, within the loops of a `trimmed` face if there is one. It may be deferred
    /// unless that face is owned.
    pub fn new(
        shape: usize,
        surface: Cow<'a, Surface>,
        trimmed: Option<Cow<'a, Face>>,
        is_reversed: bool,
        may_defer: bool,
    ) -> Result<(Self, Findings), Problem> {
        let face = if let Some(Cow::Borrowed(face)) = trimmed { Some(face) } else { None };
        let trimmed = trimmed.as_deref();
        let weights = surface.weights().unwrap_or(&[1.0]).iter().copied();
        if weights.clone().fold(0.0, f64::max) > MAX_WEIGHT_RATIO * weights.fold(f64::MAX, f64::min)
        {
            return Err(Problem::IllConditioned);
        }
        let probe = SurfaceProbe::new(&surface);
        let loops = Loops::new(&surface, &probe, trimmed)?;
        let window = loops.window;
        let is_analytic = trimmed.is_some_and(|face| face.analytic.is_some())
            && surface.degrees().iter().all(|&degree| degree <= 2);
        let stations = Stations::of_surface(&surface, is_analytic, &probe, window);
        let mut loops = loops.trace(&probe, &stations, is_analytic);
        let samples = || loops.iter().flatten().flat_map(Trace::samples);
        if !samples().all(|sample| sample.position.is_finite()) {
            return Err(Problem::IllConditioned);
        }
        let mut extremes = samples().map(|sample| sample.position).collect();
        let is_trimmed = trimmed.is_some();
        let glance = (may_defer && !is_trimmed && surface.point_count() <= SMALL_NET)
            .then(|| Lattice::new(&probe, Stations::sparse(&surface, window), None, &mut extremes))
            .filter(|lattice| lattice.problem().is_none());
        let is_simple = face.is_some() && loops.iter().map(Vec::len).sum::<usize>() <= FEW_TRACES;
        let is_deferred = glance.is_some() || (may_defer && is_simple);
        let lattice = glance.unwrap_or_else(|| {
            Lattice::new(&probe, stations, trimmed.map(|_| &loops[..]), &mut extremes)
        });
        lattice.problem().map_or(Ok(()), Err)?;

        let (bounds, area_and_curvature) = (extremes.bounds(), lattice.area_and_curvature());
        let is_plain = is_plain(&surface, &lattice.stations);
        let survey =
            Survey { probe, lattice, window, size: bounds.diagonal(), is_trimmed, is_plain };
        loops.iter_mut().flatten().for_each(|trace| trace.is_pole = survey.is_pole(trace));
        let [area, curvature] = area_and_curvature.to_array();
        let sheet = Self {
            shape,
            surface,
            is_reversed,
            is_trimmed,
            is_analytic,
            is_deferred,
            face,
            window,
            bounds,
            curved_area: if curvature * survey.size > FLAT * area { area } else { 0.0 },
            survey: (!is_deferred).then(|| Box::new(survey)),
        };
        let traced = |traces: Vec<Trace>| {
            traces.into_iter().map(|trace| TracedCoedge::new(trace, is_deferred)).collect()
        };
        Ok((
            sheet,
            Findings {
                loops: loops.into_iter().map(traced).collect(),
                extremes,
                area_and_curvature,
            },
        ))
    }

    /// The diagonal of its box.
    pub fn size(&self) -> f64 {
        self.bounds.diagonal()
    }

    /// The survey of a deferred sheet and, if it is trimmed, its traces as they first came.
    pub fn resurvey(&self) -> (Survey, Vec<Trace>) {
        let probe = SurfaceProbe::new(&self.surface);
        let stations = self.stations(&probe);
        let loops = self.face.map(|_| self.retrace(&probe, &stations));
        let lattice =
            Lattice::new(&probe, stations, loops.as_deref(), &mut Extremes::EMPTY.clone());
        let (is_trimmed, is_plain) = (self.is_trimmed, is_plain(&self.surface, &lattice.stations));
        let survey =
            Survey { probe, lattice, window: self.window, size: self.size(), is_trimmed, is_plain };
        (survey, loops.into_iter().flatten().flatten().collect())
    }

    /// The stations of its survey.
    pub fn stations(&self, probe: &SurfaceProbe) -> [Stations; 2] {
        Stations::of_surface(&self.surface, self.is_analytic, probe, self.window)
    }

    /// The loops of a deferred sheet that is trimmed.
    pub fn retrace(&self, probe: &SurfaceProbe, stations: &[Stations; 2]) -> Vec<Vec<Trace>> {
        Loops::new(&self.surface, probe, self.face).expect("it was traced once").trace(
            probe,
            stations,
            self.is_analytic,
        )
    }

    /// The survey's evaluator, or a new one.
    pub fn probe(&self) -> Cow<'_, SurfaceProbe> {
        match &self.survey {
            Some(survey) => Cow::Borrowed(&survey.probe),
            None => Cow::Owned(SurfaceProbe::new(&self.surface)),
        }
    }
}

/// What cutting and filling need to know of a sheet's shape.
#[derive(Debug)]
pub struct Survey {
    pub probe: SurfaceProbe,
    pub lattice: Lattice,
    /// The box around the sheet in the parameter plane.
    pub window: Aabb<DVec2>,
    /// The diagonal of the box around it in space.
    pub size: f64,
    pub is_trimmed: bool,
    /// Whether it is a plane, or an extrusion of conics. Its triangles then stray furthest at the
    /// middle of an edge, and less is held back for what samples might miss.
    pub is_plain: bool,
}

fn is_plain(surface: &Surface, stations: &[Stations; 2]) -> bool {
    (0..2).any(|axis| stations[axis].is_straight && surface.degrees()[1 - axis] <= 2)
}

impl Survey {
    /// Whether it is a plane.
    #[inline]
    pub fn is_flat(&self) -> bool {
        self.lattice.stations.iter().all(|stations| stations.is_straight)
    }

    /// The width of the window along each axis.
    #[inline]
    pub fn widths(&self) -> DVec2 {
        self.window.high - self.window.low
    }

    /// Whether a side is a point, as opposed to the short side of something thin.
    fn is_pole(&self, trace: &Trace) -> bool {
        let length_amid = || {
            let ([start, end], (_, [du, dv])) =
                (trace.ends(), self.probe.frame(self.window.center()));
            let step = end.uv - start.uv;
            (du * step.x + dv * step.y).length()
        };
        let length = trace.length();
        is_pole(length, self.size)
            && (length <= POINT * self.size || NARROWING * length < length_amid())
    }

    /// Whether Newton steps from `start` find the surface within `distance` of `target`. If
    /// `facing` is a direction and a cosine, the normal must stay that near it on the way.
    pub fn reaches(
        &self,
        start: DVec2,
        target: DVec3,
        distance: f64,
        facing: Option<(DVec3, f64)>,
    ) -> bool {
        let (probe, window) = (&self.probe, self.window);
        let inversion =
            SurfaceInversion { probe, window, is_periodic: [false; 2], resolution: 0.0 };
        let keeps_facing = |&(_, [du, dv]): &(_, [DVec3; 2])| {
            let normal = du.cross(dv);
            facing
                .is_none_or(|(direction, cosine)| normal.dot(direction) > cosine * normal.length())
        };
        let steps = inversion.steps(target, start).take(MAX_NEWTON_STEPS);
        steps.take_while(keeps_facing).any(|(foot, _)| foot.distance <= distance)
    }
}
