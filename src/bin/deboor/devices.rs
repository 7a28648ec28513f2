//! `deboor devices`: the adapters, their limits, and whether each computes right answers.

use std::fmt::Write as _;

use anyhow::Result;
use deboor::gpu::{self, GpuError, Precision};
use deboor::io::escape_terminal;
use deboor::wgpu;
use serde_json::{Value, json};

use crate::output;

/// List the adapters, their limits, and whether each passes the known-answer check
///
/// The number before each is what --adapter takes.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  deboor devices
  WGPU_BACKEND=vulkan deboor devices --json")]
pub struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let mut lost = None;
    let adapters = gpu::adapters();
    let adapters = adapters.iter().enumerate().map(|(index, it)| describe(index, it, &mut lost));
    let adapters: Vec<Value> = adapters.collect();
    print(&args, &adapters)?;
    // A failed check is a finding. A lost device leaves the question open.
    lost.map_or(Ok(()), Err)
}

fn print(args: &Args, adapters: &[Value]) -> Result<()> {
    let (threads, simd) = (rayon::current_num_threads(), deboor::cpu::instruction_set());
    if args.json {
        return output::print(&format!(
            "{:#}\n",
            json!({ "cpu_threads": threads, "cpu_simd": simd, "adapters": adapters })
        ));
    }
    let mut text = format!("CPU, {threads} threads, {simd}\n");
    for adapter in adapters {
        let field = |name: &str| match &adapter[name] {
            Value::String(text) => escape_terminal(text).into_owned(),
            value => value.to_string(),
        };
        let mebibytes = |name: &str| adapter[name].as_u64().unwrap_or(0) >> 20;
        writeln!(
            text,
            "\n{}: {} on {}, {}",
            field("index"),
            field("name"),
            field("backend"),
            field("type")
        )?;
        if !adapter["pci_bus_id"].is_null() {
            writeln!(text, "  PCI bus id  {}", field("pci_bus_id"))?;
        }
        writeln!(text, "  driver      {}", field("driver"))?;
        writeln!(
            text,
            "  buffers     {} MiB, {} MiB a binding",
            mebibytes("max_buffer_bytes"),
            mebibytes("max_binding_bytes")
        )?;
        writeln!(text, "  workgroups  {} an axis", field("max_workgroups"))?;
        writeln!(
            text,
            "  timestamps  {}",
            if adapter["timestamps"] == true { "yes" } else { "no" }
        )?;
        writeln!(text, "  f32 check   {}\n  f64 check   {}", field("f32"), field("f64"))?;
    }
    if adapters.is_empty() {
        writeln!(text, "\n{}", GpuError::NoAdapter { filter: String::new() })?;
    } else if adapters.iter().all(|adapter| adapter["type"] == "software") {
        writeln!(text, "\nOnly software was found. To use a card, {}.", gpu::DRIVER_ADVICE)?;
    }
    output::print(&text)
}

/// `lost` gets the error if the adapter's device is lost.
fn describe(index: usize, adapter: &wgpu::Adapter, lost: &mut Option<anyhow::Error>) -> Value {
    let (info, limits, context) =
        (adapter.get_info(), adapter.limits(), gpu::Context::on_adapter(adapter));
    let mut verdict = |precision| match context.clone().and_then(|context| context.check(precision))
    {
        Ok(()) => "passed".to_owned(),
        Err(GpuError::NoF64 { .. }) => "not offered".to_owned(),
        Err(error) => {
            if matches!(error, GpuError::DeviceLost | GpuError::TimedOut { .. }) {
                let name = escape_terminal(&info.name).into_owned();
                lost.get_or_insert(anyhow::Error::new(error.clone()).context(name));
            }
            format!("failed: {error}")
        }
    };
    json!({
        "index": index,
        "name": info.name,
        "pci_bus_id": Some(&info.device_pci_bus_id).filter(|id| !id.is_empty()),
        "backend": format!("{:?}", info.backend),
        "type": match info.device_type {
            wgpu::DeviceType::DiscreteGpu => "discrete",
            wgpu::DeviceType::IntegratedGpu => "integrated",
            wgpu::DeviceType::VirtualGpu => "virtual",
            wgpu::DeviceType::Cpu => "software",
            wgpu::DeviceType::Other => "other",
        },
        "driver": format!("{} {}", info.driver, info.driver_info).trim(),
        "max_buffer_bytes": limits.max_buffer_size,
        "max_binding_bytes": limits.max_storage_buffer_binding_size,
        "max_workgroups": limits.max_compute_workgroups_per_dimension,
        "timestamps": adapter.features().contains(wgpu::Features::TIMESTAMP_QUERY),
        "f32": verdict(Precision::F32),
        "f64": verdict(Precision::F64),
    })
}
