//! Running each workload on each path.

use std::hint::black_box;

use anyhow::{Context as _, Result};
use deboor::gpu::{self, Precision};
use deboor::mesh::Mesh;
use deboor::{Batch, Outside, Spline, Surface, cpu};

use super::card::Card;
use super::copy::CopySpeed;
use super::inputs::{Number, Order, Sites, describe, grid_site, poisoned, side_of};
use super::report::{Measurement, OnGpu, Run, Workload};
use super::resident::{FirstRun, MESH_ROW_BYTES, VERTEX_COLUMNS, add_origin};
use super::sample::{Quantity, Sample};
use super::stopwatch::{on_gpu, on_host, to_dispatch, to_results};
use crate::progress::Progress;

pub struct Rig {
    pub gpu: Option<(Card, CopySpeed)>,
    precision: Precision,
    sizes: Vec<usize>,
    one_thread: rayon::ThreadPool,
    progress: Progress,
}

/// What every path of one run is measured against.
struct Judge {
    rows: usize,
    sample: Sample,
}

impl Judge {
    fn new<const N: usize>(
        spline: &Spline<N>,
        rows: usize,
        at: &dyn Fn(usize) -> [f64; N],
    ) -> Result<Self> {
        Ok(Self { rows, sample: Sample::new(spline.as_ref(), rows, Quantity::Position, at)? })
    }

    /// Times the reference, for which `work` does the whole of one row.
    fn reference(&self, work: impl Fn(usize) -> Result<Vec<f64>>) -> Result<Measurement> {
        let rows = &self.sample.rows;
        let seconds = on_host(|| rows.iter().try_for_each(|&row| black_box(work(row)).map(drop)))?;
        Ok(Measurement { nanoseconds: seconds * 1e9 / rows.len() as f64, error: 0.0 })
    }

    fn per_point(&self, seconds: f64) -> f64 {
        seconds * 1e9 / self.rows as f64
    }

    fn measurement(&self, seconds: f64, found: &[f64]) -> Result<Measurement> {
        Ok(Measurement { nanoseconds: self.per_point(seconds), error: self.sample.error(found)? })
    }

    /// Times work that fills an array, which is poisoned first.
    fn array<T: Number>(
        &self,
        out: &mut [T],
        mut work: impl FnMut(&mut [T]) -> Result<()>,
    ) -> Result<Measurement> {
        out.fill(T::nearest(f64::NAN));
        let seconds = on_host(|| work(out))?;
        self.measurement(seconds, &self.sample.pick(out, out.len() / self.rows)?)
    }

    fn mesh(&self, mut work: impl FnMut(&mut Mesh) -> Result<()>) -> Result<Measurement> {
        let mut mesh = Mesh::default();
        let seconds = on_host(|| work(&mut mesh))?;
        let numbers: &[f32] = bytemuck::cast_slice(&mesh.vertices);
        let mut found = self.sample.pick(numbers, VERTEX_COLUMNS)?;
        add_origin(&mut found, mesh.origin);
        self.measurement(seconds, &found)
    }

    fn resident(&self, card: &Card, first: &FirstRun) -> Result<Measurement> {
        let [once, again] = on_gpu(&card.context, &first.commands)?;
        self.measurement((once + again) / 2.0, &first.found)
    }
}

impl Rig {
    pub fn new(card: Option<Card>, precision: Precision, sizes: Vec<usize>) -> Result<Self> {
        let with_copy = |card: Card| {
            CopySpeed::measure(&card, card.adapter.default_rows()).map(|it| (card, it))
        };
        Ok(Self {
            gpu: card.map(with_copy).transpose()?,
            precision,
            sizes,
            one_thread: rayon::ThreadPoolBuilder::new().num_threads(1).build()?,
            progress: Progress::new("batches timed", None),
        })
    }

    fn workload<const N: usize>(
        &self,
        spline: &Spline<N>,
        what: &str,
        run: impl Fn(usize) -> Result<Run>,
    ) -> Result<Workload> {
        let name = format!("{}: {what}", describe(spline));
        let runs = self.sizes.iter().map(|&size| {
            let run = run(size).with_context(|| format!("{name}, at --sizes {size}"));
            self.progress.advance(1);
            run
        });
        Ok(Workload { runs: runs.collect::<Result<_>>()?, name })
    }

    /// `P` is the type of the parameters, and `T` that of the results.
    pub fn scattered<P: Number, T: Number, const N: usize>(
        &self,
        spline: &Spline<N>,
    ) -> Result<Workload> {
        let is_mixed = P::PRECISION != T::PRECISION;
        let what = if is_mixed { "random f64 parameters" } else { "random parameters" };
        self.workload(spline, what, |size| {
            let sites = Sites::new(spline, Order::Random, size);
            let card = self.gpu.as_ref().filter(|_| !is_mixed);
            let buffer = card.map(|(card, _)| card.upload::<P, N>(&sites)).transpose()?;
            let parameters = sites.to_vec::<P>()?;
            let from_host = Batch::points(&parameters);
            let in_buffer = |buffer| Batch::buffer(buffer, size).outside(Outside::Clamp);
            let request = Request {
                from_host,
                resident: buffer.as_ref().map_or(from_host, in_buffer),
                parameter_bytes: N * size_of::<P>(),
                at: &|row| sites.at::<P>(row),
            };
            self.batch_run::<T, N>(spline, &request)
        })
    }

    pub fn grid<T: Number, const N: usize>(&self, spline: &Spline<N>) -> Result<Workload> {
        self.workload(spline, "grid", |size| {
            let side = side_of::<N>(size);
            let request = Request {
                from_host: Batch::grid([side; N]),
                resident: Batch::grid([side; N]),
                parameter_bytes: 0,
                at: &|row| grid_site(spline, side, row),
            };
            self.batch_run::<T, N>(spline, &request)
        })
    }

    fn batch_run<T: Number, const N: usize>(
        &self,
        spline: &Spline<N>,
        request: &Request<'_, N>,
    ) -> Result<Run> {
        let batch = &request.from_host;
        let [size, dimension] = batch.shape(spline)?;
        let judge = Judge::new(spline, size, request.at)?;
        let mut out = poisoned::<T>(size * dimension)?;

        let on_card = |(card, copy): &(Card, CopySpeed)| -> Result<OnGpu> {
            let context = &card.context;
            let evaluator = gpu::Evaluator::with_precision(context, spline, self.precision)?;
            let first =
                FirstRun::of_batch::<T, N>(card, &evaluator, &request.resident, &judge.sample)?;
            let resident = judge.resident(card, &first)?;
            let row_bytes = request.parameter_bytes + dimension * size_of::<T>();
            let results = card.output(size_of_val(&out[..]) as u64)?;
            let with_transfers =
                judge.array(&mut out, |out| Ok(evaluator.evaluate(batch, out)?))?;
            let host_seconds = [
                to_dispatch(context, || evaluator.commands(batch, &results))?,
                to_results(context, async || evaluator.evaluate_async(batch, &mut out).await)?,
            ];
            Ok(OnGpu {
                resident,
                share_of_copy: copy.share(row_bytes, resident.nanoseconds * 1e-9),
                with_transfers,
                host_shares: host_seconds.map(|seconds| judge.per_point(seconds)),
            })
        };
        let gpu = self.gpu.as_ref().map(on_card).transpose().context("on the GPU")?;

        let evaluator = cpu::Evaluator::new(spline);
        let mut on_cpu = || judge.array(&mut out, |out| Ok(evaluator.evaluate(batch, out)?));
        Ok(Run {
            size,
            reference: judge.reference(|row| Ok(spline.point((request.at)(row))?))?,
            one_thread: self.one_thread.install(&mut on_cpu)?,
            all_threads: on_cpu()?,
            gpu,
        })
    }

    pub fn grid_mesh(&self, surface: &Surface) -> Result<Workload> {
        self.workload(surface, "grid mesh with normals", |size| {
            self.grid_mesh_run(surface, size.isqrt())
        })
    }

    fn grid_mesh_run(&self, surface: &Surface, side: usize) -> Result<Run> {
        let at = |row| grid_site(surface, side, row);
        let judge = Judge::new(surface, side * side, &at)?;
        let sizes = [side; 2];

        let on_card = |(card, copy): &(Card, CopySpeed)| -> Result<OnGpu> {
            let context = &card.context;
            let evaluator = gpu::Evaluator::with_precision(context, surface, self.precision)?;
            let resident =
                judge.resident(card, &FirstRun::of_mesh(card, &evaluator, side, &judge.sample)?)?;
            let with_transfers =
                judge.mesh(|mesh| Ok(evaluator.mesh_grid(sizes).map(|made| *mesh = made)?))?;
            let commands = || evaluator.mesh_grid_buffers(sizes).map(|it| it.commands().clone());
            let host_seconds = [
                to_dispatch(context, commands)?,
                to_results(context, async || evaluator.mesh_grid_async(sizes).await)?,
            ];
            Ok(OnGpu {
                resident,
                share_of_copy: copy.share(MESH_ROW_BYTES, resident.nanoseconds * 1e-9),
                with_transfers,
                host_shares: host_seconds.map(|seconds| judge.per_point(seconds)),
            })
        };
        let gpu = self.gpu.as_ref().map(on_card).transpose().context("on the GPU")?;

        let on_cpu = || judge.mesh(|mesh| Ok(cpu::mesh_grid_into(surface, sizes, mesh)?));
        let vertex = |row| Ok(black_box(surface.normal(at(row))).and(surface.point(at(row)))?);
        Ok(Run {
            size: side * side,
            reference: judge.reference(vertex)?,
            one_thread: self.one_thread.install(on_cpu)?,
            all_threads: on_cpu()?,
            gpu,
        })
    }
}

/// The same sites, as each path takes them.
struct Request<'a, const N: usize> {
    from_host: Batch<'a, N>,
    resident: Batch<'a, N>,
    /// What resident work reads for a row.
    parameter_bytes: usize,
    /// A row's parameters, for the reference.
    at: &'a dyn Fn(usize) -> [f64; N],
}
