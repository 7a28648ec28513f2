//! The `deboor` command: each subcommand parses its flags, calls the library and prints.

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

mod allocator;
mod bench;
mod closest;
mod completions;
mod convert;
mod device;
mod devices;
mod eval;
mod fit;
mod flags;
mod info;
mod input;
mod notes;
mod output;
mod plot;
mod progress;
mod render;
mod tessellate;
mod units;
#[cfg(feature = "view")]
mod view;

#[global_allocator]
static ALLOCATOR: allocator::BySize = allocator::BySize;

/// Evaluate, tessellate, draw and fit B-spline and NURBS curves, surfaces and volumes.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Info(info::Args),
    Eval(eval::Args),
    Tessellate(tessellate::Args),
    Render(render::Args),
    #[cfg(feature = "view")]
    View(view::Args),
    Plot(plot::Args),
    Fit(fit::Args),
    Closest(closest::Args),
    Convert(convert::Args),
    Devices(devices::Args),
    Bench(bench::Args),
    Completions(completions::Args),
}

fn main() -> ExitCode {
    let command = Cli::parse().command;
    output::clean_up_on_signals();
    let result = match command {
        Command::Info(args) => info::run(args),
        Command::Eval(args) => eval::run(args),
        Command::Tessellate(args) => tessellate::run(args),
        Command::Render(args) => render::run(args),
        #[cfg(feature = "view")]
        Command::View(args) => view::run(args),
        Command::Plot(args) => plot::run(args),
        Command::Fit(args) => fit::run(args),
        Command::Closest(args) => closest::run(args),
        Command::Convert(args) => convert::run(args),
        Command::Devices(args) => devices::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Completions(args) => completions::run(args, Cli::command()),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if output::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => match error.downcast::<clap::Error>() {
            Ok(usage) => usage.exit(),
            Err(error) => {
                output::tell(format_args!("error: {}", output::explained(&error)));
                ExitCode::FAILURE
            }
        },
    }
}
