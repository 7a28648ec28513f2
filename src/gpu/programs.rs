//! Kernels, compiled and checked on their first use on a device.

use super::checked::Checked;
use super::kernel::{Kernel, Passes, Program};
use super::resident::Resident;
use super::variant::{Request, Variant};
use super::waiting::block_on;
use super::{Context, GpuError, Precision, known_answer};

impl Context {
    /// Runs the known-answer checks of a few typical kernels now. Any other kernel is still
    /// checked before its first use.
    pub fn check(&self, precision: Precision) -> Result<(), GpuError> {
        block_on(self.check_async(precision))
    }

    /// [`check`](Self::check) without [waiting](super#calls-that-never-wait).
    pub async fn check_async(&self, precision: Precision) -> Result<(), GpuError> {
        self.require(precision)?;
        for kernel in Kernel::typical(precision) {
            self.in_turns(program(self, kernel)).await?;
        }
        Ok(())
    }
}

/// Await it [in turns](Context::in_turns), like the others here.
pub(super) async fn program(context: &Context, kernel: Kernel) -> Result<Program, GpuError> {
    let programs = context.extension::<Checked<Kernel, Program>>();
    let tuning = context.tuning()?;
    programs.get(kernel, || checked(context, kernel, move || kernel.sources(&tuning))).await
}

/// The program for each bank of splines.
pub(super) async fn programs(
    resident: &Resident,
    request: Request,
) -> Result<Vec<Program>, GpuError> {
    let mut programs = Vec::with_capacity(resident.banks.len());
    for bank in &resident.banks {
        let kernel = Kernel::Rows(Variant { subject: bank.subject, request });
        programs.push(program(&resident.context, kernel).await?);
    }
    Ok(programs)
}

pub(super) async fn checked(
    context: &Context,
    kernel: Kernel,
    sources: impl FnOnce() -> Passes<String> + Send + 'static,
) -> Result<Program, GpuError> {
    let compile = move |context: &Context| {
        let label = kernel.to_string();
        // These write all the workgroup memory that they read.
        let options = wgpu::PipelineCompilationOptions {
            zero_initialize_workgroup_memory: false,
            ..Default::default()
        };
        sources().map(|source| context.compute_pipeline_with(&label, source, options.clone()))
    };
    let program = context.compile(compile).await?;
    known_answer::check(context, kernel, &program).await?;
    Ok(program)
}
