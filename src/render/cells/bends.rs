//! How far each way of cutting a base triangle is from the surface.
//!
//! A chord over the step `d` in the parameter plane sags by `II(d, d) / 8`, where `II` is the second
//! fundamental form. Sliding along the surface is not counted, since nobody sees it. The form is
//! sampled on a lattice, and taken along every kind of chord that a pattern has.

use glam::{DMat2, DVec2, DVec3};

use super::track::Track;
use crate::sort::Arrange;
use crate::spatial::turn;
use crate::{Jet, SurfaceProbe};

/// This covers what lies between the samples.
const BETWEEN_SAMPLES: f64 = 1.1;
/// The same for the distance from the flat triangle, on which culling relies.
const CAUTION: f64 = 1.5;
/// Inside a triangle the error is at most this many times that on its sides.
const INSIDE: f64 = 4.0 / 3.0;
/// Samples are taken this far towards the middle: off poles, and on the right side of creases.
const INSET: f64 = 1e-3;
/// The places along a side at which its direction is looked at.
const STATIONS: [f64; 7] = [0.02, 0.15, 0.3, 0.5, 0.7, 0.85, 0.98];
/// A rung that should end at `x` from the nearer end of a side may end as near as this times `x`.
const ROUNDED: f64 = 2.0 / 3.0;
/// A line of sight may cross a side at this sine, which leaves a fold far below any tolerance.
const GRAZING: f64 = 1e-3;

/// A base triangle on its surface.
#[derive(Clone, Copy)]
pub struct CurvedTriangle<'a> {
    pub uv: [DVec2; 3],
    pub corners: [DVec3; 3],
    pub tracks: [Option<&'a Track>; 3],
}

pub struct Bends {
    /// The side that is to be side 0. The other fields keep the old numbers.
    pub first_side: usize,
    /// Where the rung from the far corner meets it.
    pub key: f64,
    /// As `side_bend` and `Bends` in `base.wgsl` have them.
    pub sides: [[f64; 2]; 3],
    pub grid: f64,
    pub rung: Option<f64>,
    pub bulge: f64,
}

/// The second fundamental form over 8, which gives the sag of a chord.
#[derive(Clone, Copy)]
struct Form(DMat2);

impl Form {
    fn of(jet: &Jet) -> Self {
        let normal = jet.first[0].cross(jet.first[1]).normalize_or_zero();
        let [l, m, n] = jet.second.map(|second| BETWEEN_SAMPLES / 8.0 * second.dot(normal));
        Self(DMat2::from_cols_array(&[l, m, m, n]))
    }

    fn mixed(self, a: DVec2, b: DVec2) -> f64 {
        a.dot(self.0 * b)
    }

    fn sag(self, step: DVec2) -> f64 {
        self.mixed(step, step).abs()
    }
}

/// How far a chord is from the image of its step, in any direction.
fn whole_sag(
    Jet { first: [du, dv], second: [uu, uv, vv], .. }: &Jet,
    DVec2 { x, y }: DVec2,
) -> f64 {
    let (tangent, second) =
        ((x * du + y * dv).normalize_or_zero(), x * x * uu + 2.0 * x * y * uv + y * y * vv);
    BETWEEN_SAMPLES / 8.0 * second.reject_from_normalized(tangent).length()
}

/// What a lattice over the triangle shows.
#[derive(Default)]
struct Survey {
    forms: Vec<Form>,
    /// The sag of each side along the normal, and in any direction.
    sides: [DVec2; 3],
    grid: f64,
    bulge: f64,
}

impl CurvedTriangle<'_> {
    /// With `steps` along each side of the lattice, which are none on a plane.
    pub fn bends(&self, probe: &SurfaceProbe, steps: usize) -> Bends {
        let Survey { forms, sides: sags, mut grid, bulge } =
            if steps == 0 { Survey::default() } else { self.survey(probe, steps) };
        let mut sides = [0, 1, 2].map(|side| {
            let chord = self.corners[(side + 1) % 3] - self.corners[side];
            self.tracks[side].map_or([0.0; 2], |track| track.bend(chord))
        });
        // A grid much coarser than the border folds, unless its middle sees all of that.
        let middle = self.at(DVec3::splat(1.0 / 3.0));
        if !(0..3).all(|side| self.is_seen(side, |_| middle)) {
            grid = sides.iter().map(|[smooth, _]| *smooth).fold(grid, f64::max);
        }

        let mut order = [0, 1, 2];
        order.arrange_by(|&a, &b| {
            sags[b].x.total_cmp(&sags[a].x).then(sides[b][0].total_cmp(&sides[a][0]))
        });
        let ladders = order.into_iter().map(|side| (side, self.turned(side)));
        let mut ladders = ladders.map(|(side, turned)| (side, turned, turned.key(&forms)));
        let ladder = ladders.find(|(_, turned, key)| turned.has_sound_ladder(*key));
        let (first_side, key) = ladder.map_or((0, 0.5), |(side, _, key)| (side, key));
        let errors = ladder.map(|(_, turned, key)| turned.ladder_errors(probe, steps, key));
        for (offset, share) in [1.0, 1.0 - key, key].into_iter().enumerate() {
            let (side, step) = ((first_side + offset) % 3, errors.map_or(0.0, |[step, _]| step));
            // A side that slid sideways could cross a border, and leave the face.
            let own = if self.tracks[side].is_some() { sags[side].x } else { sags[side].y };
            sides[side][0] = sides[side][0].max(own).max(share * share * step);
        }
        let reach = self.tracks.iter().flatten().map(|track| track.reach()).fold(0.0, f64::max);
        let rung = errors.map(|[_, rung]| rung);
        Bends { first_side, key, sides, grid, rung, bulge: (CAUTION * bulge).max(reach) }
    }

    /// The same triangle, starting with another side.
    fn turned(mut self, first: usize) -> Self {
        self.uv.rotate_left(first);
        self.corners.rotate_left(first);
        self.tracks.rotate_left(first);
        self
    }

    /// `chart_point` in `base.wgsl`.
    fn at(&self, weights: DVec3) -> DVec2 {
        let term = |side: usize| {
            let (own, both) = (weights[side], weights[side] + weights[(side + 1) % 3]);
            let track = self.tracks[side].filter(|_| both > 0.0);
            own * self.uv[side]
                + track.map_or(DVec2::ZERO, |track| both * track.in_chart(1.0 - own / both))
        };
        term(0) + term(1) + term(2)
    }

    fn on_side(&self, side: usize, t: f64) -> DVec2 {
        let offset = self.tracks[side].map_or(DVec2::ZERO, |track| track.in_chart(t));
        self.uv[side].lerp(self.uv[(side + 1) % 3], t) + offset
    }

    /// The derivative of [`on_side`](Self::on_side).
    fn tangent(&self, side: usize, t: f64) -> DVec2 {
        let [before, after] = [(t - INSET).max(0.0), (t + INSET).min(1.0)];
        (self.on_side(side, after) - self.on_side(side, before)) / (after - before)
    }

    fn survey(&self, probe: &SurfaceProbe, steps: usize) -> Survey {
        let (mut survey, mut uv, mut jets) = (Survey::default(), Vec::new(), Vec::new());
        let node = |row: usize, column: usize| row * (row + 1) / 2 + column;
        for (row, column) in (0..=steps).flat_map(|row| (0..=row).map(move |column| (row, column)))
        {
            let weights = DVec3::from([steps - row, row - column, column].map(|n| n as f64));
            let weights = (weights / steps as f64).lerp(DVec3::splat(1.0 / 3.0), INSET);
            uv.push(self.at(weights));
            let jet = probe.jet(uv[uv.len() - 1]);
            let flat: DVec3 = (0..3).map(|corner| weights[corner] * self.corners[corner]).sum();
            survey.bulge = survey.bulge.max(jet.position.distance(flat));
            survey.forms.push(Form::of(&jet));
            jets.push(jet);
        }
        for (row, column) in (0..steps).flat_map(|row| (0..=row).map(move |column| (row, column))) {
            let nodes = [node(row, column), node(row + 1, column), node(row + 1, column + 1)];
            let [a, b, c] = nodes.map(|node| steps as f64 * uv[node]);
            let is_on_side = [column == 0, row + 1 == steps, column == row];
            for (side, [from, to, apex]) in
                [[a, b, c], [b, c, a], [c, a, b]].into_iter().enumerate()
            {
                let forms = [0, 1, 2].map(|corner| survey.forms[nodes[(side + corner) % 3]]);
                let (step, median) = (to - from, apex - from.midpoint(to));
                for form in forms {
                    // The rungs of a strip lean by up to a step either way.
                    let rungs = form.sag(median + step).max(form.sag(median - step));
                    survey.grid = survey.grid.max(INSIDE * form.sag(step)).max(rungs);
                }
                for end in (0..2).filter(|_| is_on_side[side]) {
                    let sags = DVec2::new(
                        forms[end].sag(step),
                        whole_sag(&jets[nodes[(side + end) % 3]], step),
                    );
                    survey.sides[side] = survey.sides[side].max(sags);
                }
            }
        }
        survey
    }

    /// The place on side 0 from which the surface runs straightest to corner 2. On a plane, that
    /// which divides it as corner 2 divides the other two.
    fn key(&self, forms: &[Form]) -> f64 {
        let base = self.uv[1] - self.uv[0];
        let strongest = forms.iter().max_by(|a, b| a.sag(base).total_cmp(&b.sag(base)));
        let foot = strongest.map(|form| {
            let miss = |t: f64| {
                form.mixed(base, self.uv[2] - self.on_side(0, t.clamp(0.0, 1.0)))
                    / form.mixed(base, base)
            };
            // The side keeps nearly the pace of its chord, so each round takes most of what is left.
            (0..3).fold(0.0, |t: f64, _| t.clamp(0.0, 1.0) + miss(t))
        });
        let [rising, falling] = [0, 1].map(|end| self.corners[end].distance(self.corners[2]));
        let mut keys = foot.into_iter().chain([rising / (rising + falling)]);
        keys.find(|key| key.is_finite()).unwrap_or(0.5).clamp(0.0, 1.0)
    }

    /// The far end of the rung that starts at `t` of side 0.
    fn across(&self, key: f64, t: f64) -> DVec2 {
        match t < key {
            true => self.on_side(2, 1.0 - t / key),
            false => self.on_side(1, if key < 1.0 { (1.0 - t) / (1.0 - key) } else { 1.0 }),
        }
    }

    /// Whether each point of a side has its viewer on the inside.
    fn is_seen(&self, side: usize, viewer: impl Fn(f64) -> DVec2) -> bool {
        // Measured against the triangle itself, so that the scales of the axes do not matter.
        let scale = turn(self.uv[0], self.uv[1], self.uv[2]).abs();
        let sees = |t: f64| {
            self.tangent(side, t).perp_dot(viewer(t) - self.on_side(side, t)) >= -GRAZING * scale
        };
        self.tracks[side].is_none() || STATIONS.into_iter().all(sees)
    }

    /// Whether no rung crosses a side, wherever its far end is rounded to.
    fn has_sound_ladder(&self, key: f64) -> bool {
        let roundings: [fn(f64) -> f64; 2] = [|t| ROUNDED * t, |t| 1.0 - ROUNDED * (1.0 - t)];
        roundings.into_iter().all(|rounded| {
            let on_far_chain = |t: f64| match t < key {
                true => self.across(key, key * rounded(t / key)),
                false => self.across(key, key + (1.0 - key) * rounded((t - key) / (1.0 - key))),
            };
            self.is_seen(0, on_far_chain)
                && self.is_seen(1, |t| self.on_side(0, rounded(1.0 - t * (1.0 - key))))
                && self.is_seen(2, |t| self.on_side(0, rounded((1.0 - t) * key)))
        })
    }

    /// Numbers `[s, r]` for which a ladder of `n` steps is within `(√s / n + √r)²` of the surface.
    fn ladder_errors(&self, probe: &SurfaceProbe, steps: usize, key: f64) -> [f64; 2] {
        let (mut most, middle) = (DVec3::ZERO, self.at(DVec3::splat(1.0 / 3.0)));
        let stations = (0..steps).map(|step| (step as f64 + 0.5) / steps as f64);
        for t in stations.chain((steps > 0).then_some(key.clamp(STATIONS[0], 1.0 - STATIONS[0]))) {
            let (near, step, far) = (self.on_side(0, t), self.tangent(0, t), self.across(key, t));
            for along in 0..=steps / 2 {
                let uv = near.lerp(far, along as f64 / (steps / 2) as f64).lerp(middle, INSET);
                let (form, rung) = (Form::of(&probe.jet(uv)), far - near);
                most = most.max(DVec3::new(
                    form.sag(step),
                    form.mixed(step, rung).abs(),
                    form.sag(rung),
                ));
            }
        }
        // A twisted surface may be straight along both, and still sag along the diagonals.
        let (step, twist) = (most.x.max(most.y), most.y);
        [step, if twist > 0.0 { most.z.max(twist * twist / step) } else { most.z }]
    }
}
