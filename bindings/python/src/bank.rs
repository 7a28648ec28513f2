//! Splines of one kind, with whatever has been prepared for them.

use std::cell::OnceCell;
use std::sync::{Arc, Mutex};

use deboor::closest::Projector;
use deboor::gpu::{self, Context, GpuError, Precision};
use deboor::{MAX_MAGNITUDE, Spline, SplineError, cpu};

use crate::fork::{Local, generation};
use crate::threads::lock;

/// Uploading the points of one spline by themselves costs as much as those of this many together.
const SPLINES_PER_WRITE: usize = 64;

/// One spline, or several with the same sizes and dimension.
pub struct Bank<const N: usize> {
    pub cpu: cpu::Evaluator<N>,
    generation: usize,
    projector: Mutex<Option<Arc<Projector<N>>>>,
    uploads: Local<Mutex<Vec<Upload<N>>>>,
}

struct Upload<const N: usize> {
    context: Context,
    evaluator: Arc<gpu::Evaluator<N>>,
}

/// A copy has nothing prepared.
impl<const N: usize> Clone for Bank<N> {
    fn clone(&self) -> Self {
        Self::new(self.splines())
    }
}

impl<const N: usize> Bank<N> {
    pub fn new(splines: &[Spline<N>]) -> Self {
        Self {
            cpu: cpu::Evaluator::new(splines),
            generation: generation(),
            projector: Mutex::default(),
            uploads: Local::new(Mutex::default()),
        }
    }

    pub fn splines(&self) -> &[Spline<N>] {
        self.cpu.splines()
    }

    pub fn first(&self) -> &Spline<N> {
        &self.splines()[0]
    }

    /// Whether a thread that is gone may have been building one of its tables.
    pub fn is_inherited(&self) -> bool {
        self.generation != generation()
    }

    pub fn projector(&self) -> Arc<Projector<N>> {
        // Building under the lock could deadlock, as a waiting thread of a pool takes other work.
        let kept = lock(&self.projector).clone();
        kept.unwrap_or_else(|| {
            let projector = Arc::new(Projector::new(self.first()));
            lock(&self.projector).insert(projector).clone()
        })
    }

    pub fn on_gpu(
        &self,
        context: &Context,
        precision: Precision,
    ) -> Result<Arc<gpu::Evaluator<N>>, GpuError> {
        let uploads = self.uploads.get();
        if let Some(mut uploads) = uploads.map(lock) {
            uploads.retain(|upload| upload.context == *context || upload.context.poll().is_ok());
            let fits = |upload: &&Upload<N>| {
                upload.context == *context && upload.evaluator.precision() == precision
            };
            if let Some(upload) = uploads.iter().find(fits) {
                return Ok(upload.evaluator.clone());
            }
        }
        let evaluator = gpu::Evaluator::with_precision(context, self.splines(), precision)?;
        let evaluator = Arc::new(evaluator);
        if let Some(uploads) = uploads {
            lock(uploads).push(Upload { context: context.clone(), evaluator: evaluator.clone() });
        }
        Ok(evaluator)
    }

    /// Moves control points from `first` on, counted through all splines: all of them, or none.
    pub fn move_points(&mut self, first: usize, coordinates: &[f64]) -> Result<(), SplineError> {
        let (dimension, each) = (self.first().dimension(), self.first().point_count());
        let (end, count) = (first + coordinates.len() / dimension, each * self.splines().len());
        if end > count {
            let what = "control point";
            return Err(SplineError::IndexOutOfRange { what, index: end - 1, count });
        }
        if let Some(i) = coordinates.iter().position(|x| x.is_nan() || x.abs() > MAX_MAGNITUDE) {
            let (index, value) = (first + i / dimension, coordinates[i]);
            return Err(SplineError::InvalidPoint { index, value });
        }
        self.projector = Mutex::default();
        let runs = (first / each..end.div_ceil(each)).map(|spline| {
            let [from, to] = [first.max(spline * each), end.min((spline + 1) * each)];
            let values = &coordinates[(from - first) * dimension..(to - first) * dimension];
            (spline, from - spline * each, values)
        });
        let is_bulk = runs.len() > 1 && runs.len() * SPLINES_PER_WRITE >= self.splines().len();
        match dimension {
            1 => self.move_in_place::<1>(runs, !is_bulk)?,
            2 => self.move_in_place::<2>(runs, !is_bulk)?,
            3 => self.move_in_place::<3>(runs, !is_bulk)?,
            4 => self.move_in_place::<4>(runs, !is_bulk)?,
            _ => return self.rebuild(runs),
        }
        if is_bulk {
            let all = OnceCell::new();
            let gather = || Vec::from_iter(self.splines().iter().map(Spline::coordinates)).concat();
            self.update_uploads(|gpu| match end - first == count {
                true => gpu.set_all_control_points(coordinates),
                false => gpu.set_all_control_points(all.get_or_init(gather)),
            });
        }
        Ok(())
    }

    /// An upload that cannot follow is made again, and reports its error then.
    fn update_uploads(&self, update: impl Fn(&mut gpu::Evaluator<N>) -> Result<(), GpuError>) {
        if let Some(uploads) = self.uploads.get() {
            lock(uploads).retain_mut(|upload| {
                Arc::get_mut(&mut upload.evaluator).is_some_and(|gpu| update(gpu).is_ok())
            });
        }
    }

    fn move_in_place<'a, const D: usize>(
        &mut self,
        runs: impl Iterator<Item = (usize, usize, &'a [f64])>,
        moves_uploads: bool,
    ) -> Result<(), SplineError> {
        for (spline, first, values) in runs {
            let points = values.as_chunks::<D>().0;
            self.cpu.set_control_points(spline, first, points)?;
            if moves_uploads {
                self.update_uploads(|gpu| gpu.set_control_points(spline, first, points));
            }
        }
        Ok(())
    }

    /// The evaluators move only points whose dimension is known when they are compiled.
    fn rebuild<'a>(
        &mut self,
        runs: impl Iterator<Item = (usize, usize, &'a [f64])>,
    ) -> Result<(), SplineError> {
        let mut splines = self.splines().to_vec();
        for (index, first, values) in runs {
            let (spline, dimension) = (&mut splines[index], self.first().dimension());
            let mut coordinates = spline.coordinates().to_vec();
            coordinates[first * dimension..][..values.len()].copy_from_slice(values);
            *spline = assemble(spline.knots().clone(), dimension, coordinates, spline.weights())?;
        }
        *self = Self::new(&splines);
        Ok(())
    }
}

pub fn assemble<const N: usize>(
    knots: [deboor::Knots; N],
    dimension: usize,
    coordinates: impl Into<Vec<f64>>,
    weights: Option<&[f64]>,
) -> Result<Spline<N>, SplineError> {
    let spline = Spline::from_coordinates(knots, dimension, coordinates)?;
    match weights {
        Some(weights) => spline.with_weights(weights),
        None => Ok(spline),
    }
}

/// A bank whose number of axes is known at run time.
#[derive(Clone)]
pub enum AnyBank {
    Curves(Arc<Bank<1>>),
    Surfaces(Arc<Bank<2>>),
    Volumes(Arc<Bank<3>>),
}

/// Evaluates `$body` with `$bank` bound to what an [`AnyBank`] holds.
macro_rules! each {
    ($any:expr, $bank:ident => $body:expr) => {
        match $any {
            $crate::bank::AnyBank::Curves($bank) => $body,
            $crate::bank::AnyBank::Surfaces($bank) => $body,
            $crate::bank::AnyBank::Volumes($bank) => $body,
        }
    };
}
pub(crate) use each;
