//! `deboor completions`: a completion script for a shell.

use anyhow::Result;
use clap_complete::Shell;

use crate::output::print;

/// Print a script that lets a shell complete commands and flags
#[derive(clap::Args)]
#[command(after_help = "Examples:
  deboor completions bash > ~/.local/share/bash-completion/completions/deboor
  deboor completions fish > ~/.config/fish/completions/deboor.fish")]
pub struct Args {
    /// The shell to print it for
    shell: Shell,
}

pub fn run(args: Args, mut command: clap::Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "deboor", &mut script);
    print(&String::from_utf8_lossy(&script))
}
