//! Moving an evaluator's control points, and changing their weights.

use super::Evaluator;
use crate::batch::Splines;
use crate::gpu::kernel::{Kernel, Mover};
use crate::gpu::programs::program;
use crate::gpu::rows::check_buffer;
use crate::gpu::waiting::block_on;
use crate::gpu::{Commands, GpuError};
use crate::prepare::parameters::doubtful_rows;
use crate::{
    MAX_MAGNITUDE, Point, Scalar, Scalars, SplineError, check_coordinates, check_count,
    check_weights, coordinates_of, stride,
};

const NO_ROOM: GpuError = GpuError::Unsupported {
    what: "a spline that had no weights has no room for them: make the evaluator with `Options::weights`",
};

impl<const N: usize> Evaluator<N> {
    /// Moves the control points of one spline, from index `first` on. Only they are uploaded,
    /// with the queue's next submission.
    pub fn set_control_points<P: Point>(
        &mut self,
        spline: usize,
        first: usize,
        points: &[P],
    ) -> Result<(), GpuError> {
        let count = self.host.count();
        let missing = SplineError::IndexOutOfRange { what: "spline", index: spline, count };
        let moved = self.host.splines_mut().get_mut(spline).ok_or(missing)?;
        self.resident.encoding.precision.check_range(coordinates_of(points).iter().copied())?;
        moved.set_control_points(first, points)?;
        self.resident.write_points(spline, moved.view(), first..first + points.len())
    }

    /// Moves the control points of all splines in one write, for the work that is submitted from now
    /// on. They come one spline after another, as arrays, glam vectors or flat numbers.
    ///
    /// After an error in the points, nothing has moved. The [`origin`](Self::origin) stays.
    ///
    /// ```
    /// use deboor::{Batch, Curve, Knots, glam::Vec2, gpu};
    /// let line = Curve::new(Knots::bezier(1)?, &[Vec2::ZERO, Vec2::X])?;
    /// let mut lines = gpu::Evaluator::new(&gpu::Context::request()?, &vec![line; 2])?;
    /// lines.set_all_control_points(&[Vec2::ZERO, Vec2::Y, Vec2::X, Vec2::ONE])?;
    ///
    /// let mut middles = [Vec2::ZERO; 2];
    /// lines.evaluate(&Batch::points(&[0.5f32]), &mut middles)?;
    /// assert_eq!(middles, [Vec2::new(0.0, 0.5), Vec2::new(1.0, 0.5)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_all_control_points<P: Point>(&mut self, points: &[P]) -> Result<(), GpuError> {
        let (dimension, count) = (self.host.dimension()?, self.resident.point_count());
        if P::DIMENSION == 1 {
            check_count("coordinates", count * dimension, points.len())?;
        } else {
            if count > 0 && P::DIMENSION != dimension {
                return Err(SplineError::WrongPointType {
                    expected: P::DIMENSION,
                    found: dimension,
                }
                .into());
            }
            check_count("control points", count, points.len())?;
        }
        let unpadded = (stride::<P>() > P::DIMENSION).then(|| coordinates_of(points));
        let coordinates = unpadded.as_deref().map_or(Scalars::stored(points), Scalars::F64);
        // Nothing here waits, but only a blocking call may use the thread pool.
        block_on(async {
            match coordinates {
                Scalars::F32(values) => self.check_coordinates(values, dimension)?,
                Scalars::F64(values) => self.check_coordinates(values, dimension)?,
            }
            let first_points = self.has_weights().then_some(&self.resident.first_points[..]);
            let nets = self.host.nets_mut(first_points);
            nets.set_coordinates(&self.resident.context, coordinates);
            self.resident.write_all(coordinates, nets.relative_weights())
        })
    }

    /// Sets the weights of all splines in one write: one for each control point, in the order of
    /// [`set_all_control_points`](Self::set_all_control_points).
    ///
    /// A spline that was uploaded without weights takes only equal ones, unless the evaluator has
    /// [`Options::weights`](crate::gpu::Options::weights).
    pub fn set_all_weights<T: Scalar>(&mut self, weights: &[T]) -> Result<(), GpuError> {
        check_count("weights", self.resident.point_count(), weights.len())?;
        let (weights, first_points) = (coordinates_of(weights), &self.resident.first_points);
        check_weights(&weights)?;
        for bank in &self.resident.banks {
            for spline in bank.runs.iter().flat_map(|run| run.splines.clone()) {
                let own = &weights[first_points[spline]..first_points[spline + 1]];
                self.precision().check_weights(own)?;
                if !bank.subject.class.rational && own.iter().any(|&weight| weight != own[0]) {
                    return Err(NO_ROOM);
                }
            }
        }
        if !self.has_weights() {
            return Ok(());
        }
        let nets = self.host.nets_mut(Some(first_points));
        nets.set_weights(weights.into_owned(), first_points);
        block_on(async { self.resident.write_all(nets.coordinates(), nets.relative_weights()) })
    }

    /// The work that takes the control points of all splines from a buffer of yours, and their weights
    /// from another. Record it before the work that is to see them; the host does nothing else.
    ///
    /// The buffers need `STORAGE` usage. They hold tightly packed numbers of the evaluator's precision,
    /// in the order of [`set_all_control_points`](Self::set_all_control_points). Nothing checks those
    /// numbers: coordinates must be finite, and weights positive. Weights need every spline to be
    /// rational, or [`Options::weights`](crate::gpu::Options::weights). The host never sees them, so
    /// [`splines`](Self::splines) stays as it is, and the host's next write brings back its own weights.
    pub fn control_point_commands(
        &self,
        points: &wgpu::Buffer,
        weights: Option<&wgpu::Buffer>,
    ) -> Result<Commands, GpuError> {
        block_on(self.control_point_commands_async(points, weights))
    }

    /// [`control_point_commands`](Self::control_point_commands) without
    /// [waiting](crate::gpu#calls-that-never-wait) for its kernels.
    pub async fn control_point_commands_async(
        &self,
        points: &wgpu::Buffer,
        weights: Option<&wgpu::Buffer>,
    ) -> Result<Commands, GpuError> {
        let (context, resident, precision) = (self.context(), &self.resident, self.precision());
        let bytes = resident.point_count() * precision.size();
        check_buffer("control point", points, bytes * self.host.dimension()?)?;
        if let Some(weights) = weights {
            check_buffer("weight", weights, bytes)?;
            if !resident.banks.iter().all(|bank| bank.subject.class.rational) {
                return Err(NO_ROOM);
            }
        }
        let mut commands = Commands::default();
        for bank in &resident.banks {
            for (source, weights) in [(Some(points), false), (weights, true)] {
                let Some(source) = source else { continue };
                let mover = Mover { precision, cell: bank.subject.cell(), weights };
                let program = context.in_turns(program(context, Kernel::Move(mover))).await?;
                let add = || resident.add_move(bank, mover, &program, source, &mut commands);
                context.confirm(context.guarded(add)).await?;
            }
        }
        Ok(commands)
    }

    fn has_weights(&self) -> bool {
        self.resident.banks.iter().any(|bank| bank.subject.class.rational)
    }

    fn check_coordinates<T: Scalar>(&self, values: &[T], dimension: usize) -> Result<(), GpuError> {
        let precision = self.precision();
        // Half, so that rounding the limit lets nothing through.
        let limit = precision.max_magnitude().min(MAX_MAGNITUDE) / 2.0;
        for numbers in doubtful_rows(values, &[[-limit, limit]], self.context().may_use_threads()) {
            let points = numbers.start / dimension..numbers.end.div_ceil(dimension);
            let values = coordinates_of(&values[points.start * dimension..points.end * dimension]);
            check_coordinates(&values, points.start, dimension)?;
            precision.check_range(values.iter().copied())?;
        }
        Ok(())
    }
}
