//! Splines and parameters on which a kernel is tried, and the reference's answer for them.

use crate::batch::{Job, Query, Sites, Spacing, Splines};
use crate::gpu::Precision;
use crate::gpu::variant::{Input, Members, Naming, Request, Subject, Variant};
use crate::{
    BatchError, Knots, LocalGeometry, Outside, Scalars, Side, Spline, SplineError, SplineView,
    multi_indices,
};

/// The grids on which kernels are checked, by number of axes: more than two workgroups' worth.
const GRIDS: [[usize; 3]; 3] = [[300, 1, 1], [23, 13, 1], [9, 5, 7]];
/// Smaller ones, for pieces of more points than this, on which the reference is slow.
const SMALL_GRIDS: [[usize; 3]; 3] = [[67, 1, 1], [17, 4, 1], [9, 2, 4]];
const LARGE_PIECE: usize = 64;
/// So fine that an invocation steps from one of its rows to the next.
const FINE_GRID: [usize; 3] = [4001, 1, 1];
/// Out here f32 has steps of 1/64, so a kernel that loses a knot's correction is far off.
const KNOT_OFFSET: f64 = (1 << 17) as f64;
/// And out here steps of 1/2, so the same goes for the derivatives of one that loses the rests of
/// the control points. Positions are then too large to tell anything.
const FAR_OFFSET: f64 = (1 << 22) as f64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trial {
    Plain,
    /// The control points are far from zero.
    Far,
    /// The surface is a cone, and its first rows are on the tip.
    Pole,
}

impl Trial {
    /// Those that can tell something about a kernel.
    pub fn all_for(variant: Variant) -> impl Iterator<Item = Self> {
        let Variant { subject, request } = variant;
        let uses_rests = subject.precision == Precision::F32 && variant.orders() != [1; 3];
        let is_sheet =
            subject.axes == 2 && subject.dimension > 1 && !subject.class.degrees[..2].contains(&0);
        let takes_limits = is_sheet && request.quantities.has_geometry();
        let others = [uses_rests.then_some(Self::Far), takes_limits.then_some(Self::Pole)];
        [Self::Plain].into_iter().chain(others.into_iter().flatten())
    }
}

pub struct Specimen {
    pub splines: Box<dyn Splines + Send>,
    pub sizes: [usize; 3],
    pub axes: usize,
    pub request: Request,
    lists: [Vec<f64>; 3],
    /// Every combination of the lists.
    pub parameters: Vec<f64>,
    narrow_parameters: Vec<f32>,
    /// A spline for each of those.
    pub indices: Vec<u32>,
}

impl<const N: usize> Splines for Vec<Spline<N>> {
    fn count(&self) -> usize {
        self.len()
    }

    fn view(&self, index: usize) -> SplineView<'_> {
        self[index].view()
    }
}

impl Specimen {
    pub fn new(Variant { subject, request }: Variant, trial: Trial) -> Result<Self, SplineError> {
        let splines: Box<dyn Splines + Send> = match subject.axes {
            1 => Box::new(splines::<1>(subject, trial)?),
            2 => Box::new(splines::<2>(subject, trial)?),
            _ => Box::new(splines::<3>(subject, trial)?),
        };
        let axes = subject.axes;
        let sizes = match subject.points().iter().product::<usize>() {
            _ if axes == 1
                && request.input == Input::Even
                && !request.quantities.has_geometry() =>
            {
                FINE_GRID
            }
            0..=LARGE_PIECE => GRIDS[axes - 1],
            _ => SMALL_GRIDS[axes - 1],
        };
        // These lie in every spline's domain, and need all of their type's digits.
        let along = |axis: usize| -> Vec<f64> {
            let beyond_f32 = if request.input == Input::F32 { 0.0 } else { 0.007 };
            let start = KNOT_OFFSET + subject.class.degrees[axis] as f64 + 0.5 + beyond_f32;
            let step = |i: usize| (i * 128 / (sizes[axis] - 1).max(1)) as f64 / 64.0;
            (0..sizes[axis]).map(|i| start + step(i)).collect()
        };
        let mut lists = [0, 1, 2].map(along);
        if trial == Trial::Pole {
            lists[0][0] = splines.view(0).knots[0].domain()[0];
        }
        if request.outside == Outside::Nan {
            lists[0][1] = f64::NAN;
        }
        let parameters: Vec<f64> = multi_indices(sizes.map(|size| size - 1))
            .flat_map(|index| (0..axes).map(move |axis| (axis, index[axis])))
            .map(|(axis, index)| lists[axis][index])
            .collect();
        let narrow_parameters = parameters.iter().map(|&t| t as f32).collect();
        let indices = (0..parameters.len() / axes).map(|row| (row % splines.count()) as u32);
        let indices = indices.collect();
        Ok(Self { splines, sizes, axes, request, lists, parameters, narrow_parameters, indices })
    }

    /// The job, with its parameters on the host.
    pub fn job(&self) -> Result<Job<'_>, BatchError> {
        let Request { quantities, input, naming, is_grid, outside, left_sides, .. } = self.request;
        let splines = (naming != Naming::EachInTurn).then_some(&self.indices[..]);
        let points = |parameters| Sites::Points { parameters, each: self.axes, splines };
        let sites = match input {
            Input::Even => Sites::even_grid(self.sizes),
            Input::F64 if is_grid => {
                let spacing = Spacing::Listed(self.lists.each_ref().map(Vec::as_slice));
                Sites::Grid { sizes: self.sizes, spacing }
            }
            Input::F64 => points(Scalars::F64(&self.parameters)),
            Input::F32 => points(Scalars::F32(&self.narrow_parameters)),
        };
        let sides = left_sides.map(|left| if left { Side::Left } else { Side::Right });
        Job::new(&*self.splines, self.axes, sites, Query { quantities, outside, sides })
    }

    /// The job's rows, by the reference.
    pub fn expected(&self) -> Result<Vec<f64>, BatchError> {
        let job = self.job()?;
        let (quantities, mut rows) = (job.query.quantities, vec![f64::NAN; job.rows * job.columns]);
        for (index, row) in rows.chunks_exact_mut(job.columns).enumerate() {
            let (spline, site) = job.split_row(index);
            let spline = job.splines.view(spline);
            let at: Vec<f64> =
                (0..job.axes).map(|axis| job.given_parameter(spline, site, axis)).collect();
            if !at[0].is_nan() {
                let local = LocalGeometry::new(spline, &at, &job.query.sides);
                row[..job.dimension].copy_from_slice(&local.derivative(quantities.orders));
                quantities.write_geometry(&local, spline, row);
            }
        }
        Ok(rows)
    }
}

/// Splines of a kernel's class: uneven knots, and a bent, bumpy net with no singular point but a pole.
fn splines<const N: usize>(subject: Subject, trial: Trial) -> Result<Vec<Spline<N>>, SplineError> {
    let bump = |seed: usize| (seed as f64 * 12.9898).sin();
    let offset = if trial == Trial::Far { FAR_OFFSET } else { 0.0 };
    let spline = |member: usize| {
        let extra = if subject.members == Members::Mixed { member } else { 0 };
        let knots = |degree: usize| {
            let knot = |i: usize| match trial {
                Trial::Pole if i <= degree => KNOT_OFFSET + degree as f64,
                _ => KNOT_OFFSET + i as f64 + 0.25 * bump(i + extra),
            };
            Knots::new(degree, (0..2 * degree + 4 + extra).map(knot).collect::<Vec<_>>())
        };
        let knots = subject.class.degrees[..N].iter().map(|&degree| knots(degree));
        let mut knots = knots.collect::<Result<Vec<_>, _>>()?.into_iter();
        let knots: [Knots; N] = std::array::from_fn(|_| knots.next().expect("there are N"));
        let last: [usize; 3] =
            std::array::from_fn(|axis| knots.get(axis).map_or(0, |k| k.point_count() - 1));
        let (mut coordinates, mut weights) = (Vec::new(), Vec::new());
        for index in multi_indices(last) {
            let square: usize = index.iter().map(|i| i * i).sum();
            for c in 0..subject.dimension {
                let bowl = square as f64 / (last[0] + 1) as f64;
                let trend = index[..N].get(c).map_or(bowl, |&i| i as f64);
                let ray = [1.0, index[1] as f64, (index[1] as f64).sqrt()][c.min(2)];
                coordinates.push(match trial {
                    Trial::Pole => member as f64 + index[0] as f64 * ray,
                    _ => offset + trend + bump(coordinates.len() + member) / 32.0,
                });
            }
            weights.push(if subject.class.rational {
                1.0 + bump(weights.len() + 7) / 16.0
            } else {
                1.0
            });
        }
        Spline::from_coordinates(knots, subject.dimension, coordinates)?.with_weights(weights)
    };
    (0..1 + usize::from(subject.has_many_splines())).map(spline).collect()
}
