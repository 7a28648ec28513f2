//! Moving the control points of surfaces.

use std::sync::PoisonError;

use super::Tessellator;
use super::control_net::{Change, ControlNet, Incoming, NetKernels, Targets};
use super::kernels::Binding;
use crate::gpu::{Commands, check_buffer};
use crate::render::RenderError;
use crate::render::error::require;
use crate::render::space::MAX_REACH;
use crate::{Point, Scalar, Scalars, SplineError, check_count, coordinates_of};

impl Tessellator {
    /// Moves the control points of one surface, from index `first` on. Only the patches that
    /// depend on them are made anew, for the queue's next submission.
    ///
    /// Borders that were joined at the start stay so wherever they still coincide. Borders that
    /// come to meet later are not joined. The surfaces of a model cannot be changed.
    ///
    /// The host makes the patches, in f64, until a call that sets all control points or weights has
    /// moved them to the device. From then on each call here submits a small piece of work.
    pub fn set_control_points<P: Point>(
        &mut self,
        surface: usize,
        first: usize,
        points: &[P],
    ) -> Result<(), RenderError> {
        let origin = self.origin();
        let count = self.patches.surfaces().len();
        let missing = SplineError::IndexOutOfRange { what: "surface", index: surface, count };
        let moved = self.patches.surface_mut(surface).ok_or(missing)?;
        let is_too_far = |point: &[f64]| {
            point.iter().zip(origin.to_array()).any(|(x, from)| (x - from).abs() > MAX_REACH)
        };
        let is_far = coordinates_of(points).chunks(P::DIMENSION.max(1)).any(is_too_far);
        require(!is_far, "control points", Incoming::WITHIN_REACH)?;
        moved.set_control_points(first, points)?;

        let range = first..first + points.len();
        match self.control_net.get_mut().unwrap_or_else(PoisonError::into_inner) {
            Some(_) if range.is_empty() => Ok(()),
            Some(net) => {
                let first_point = self.patches.first_control_point(surface) + first;
                let change = Change {
                    points: first_point..first_point + points.len(),
                    patches: self.patches.moved_by(surface, range),
                };
                net.set(&Incoming::of_points(points, origin), &change)
            }
            None => {
                let runs = self.patches.encode_moved(surface, range, origin);
                Ok(self.context.guarded(|| {
                    runs.iter().for_each(|run| self.buffers.write(self.context.queue(), run));
                    Ok(())
                })?)
            }
        }
    }

    /// Moves the control points of all surfaces, one surface after another, in one write. It submits
    /// the work that makes their patches anew, and does not wait for it.
    ///
    /// The surfaces must all have the dimension of `P`. The points are rounded to f32 as offsets from
    /// the [`origin`](Self::origin). Borders behave as in [`set_control_points`](Self::set_control_points),
    /// and an error changes nothing. The first call also makes the buffers that this needs.
    pub fn set_all_control_points<P: Point>(&mut self, points: &[P]) -> Result<(), RenderError> {
        self.with_net(|net| {
            let found = net.dimension()?;
            if found != P::DIMENSION {
                return Err(SplineError::WrongPointType { expected: P::DIMENSION, found }.into());
            }
            let change = self.whole_change("control points", points.len())?;
            net.set(&Incoming::of_points(points, self.origin()), &change)
        })
    }

    /// Sets a weight for each control point of all surfaces, in the manner of
    /// [`set_all_control_points`](Self::set_all_control_points). They must be from 1e-18 to 1e18. A
    /// surface that had no weights becomes rational.
    ///
    /// The surfaces keep the patches that suited their first weights. Weights that come to differ by
    /// more than about 10 to 1 within a patch take many triangles, and may exceed the pixel error.
    pub fn set_all_weights<T: Scalar>(&mut self, weights: &[T]) -> Result<(), RenderError> {
        self.with_net(|net| {
            let change = self.whole_change("weights", weights.len())?;
            net.set(&Incoming::Weights(Scalars::stored(weights)), &change)
        })
    }

    /// Work that takes all control points, and their weights if given, from your buffers. Make it
    /// once, and record it before each frame in which they have changed.
    ///
    /// The buffers need `STORAGE` usage. They hold `f32` numbers with no padding, in the order of
    /// [`set_all_control_points`](Self::set_all_control_points), and in the surfaces' own coordinates.
    /// Without `weights`, those stay as they were last set.
    ///
    /// A shader cannot report an error. A coordinate that is not finite counts as the
    /// [`origin`](Self::origin)'s, such a weight counts as 1, and other numbers are clamped to their range.
    pub fn control_point_commands(
        &self,
        points: &wgpu::Buffer,
        weights: Option<&wgpu::Buffer>,
    ) -> Result<Commands, RenderError> {
        self.with_net(|net| {
            let count = self.patches.control_point_count();
            let dimension = net.dimension()?;
            check_buffer("control point", points, count * dimension * size_of::<f32>())?;
            if let Some(weights) = weights {
                check_buffer("weight", weights, count * size_of::<f32>())?;
            }
            let change = self.whole_change("control points", count)?;
            Ok(net.commands_from(points, weights, self.origin(), dimension, &change)?)
        })
    }

    fn whole_change(&self, what: &'static str, found: usize) -> Result<Change, SplineError> {
        let expected = self.patches.control_point_count();
        check_count(what, expected, found)?;
        Ok(Change { points: 0..expected, patches: 0..self.patches.count() })
    }

    /// Makes the net if there is none, and keeps it only if the work succeeds.
    fn with_net<T>(
        &self,
        work: impl FnOnce(&mut ControlNet) -> Result<T, RenderError>,
    ) -> Result<T, RenderError> {
        let mut kept = self.control_net.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(net) = kept.as_mut() {
            return work(net);
        }
        let targets = Targets {
            patches: self.buffers[Binding::Patches].clone(),
            heap: self.buffers[Binding::Heap].clone(),
        };
        let kernels = self.net_kernels()?.clone();
        let mut net =
            ControlNet::new(&self.context, &self.patches, self.origin(), kernels, targets)?;
        let done = work(&mut net)?;
        *kept = Some(net);
        Ok(done)
    }

    fn net_kernels(&self) -> Result<&NetKernels, RenderError> {
        self.net_kernels.as_ref().ok_or(RenderError::Invalid {
            what: "a tessellator whose control points move",
            needed: "made from surfaces, and not from a model",
        })
    }
}
