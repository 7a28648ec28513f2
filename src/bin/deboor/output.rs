//! Printing, and guarding output files. The library's writers make them whole or not at all.

use std::fmt::Arguments;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
use deboor::io::{FileError, discard_unfinished_outputs, escape_terminal};

/// The status by which shells know that a command was interrupted.
const INTERRUPTED: i32 = 130;

/// Writes to standard output. Unlike `print!`, it does not panic on a closed pipe or a full disk.
pub fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes()).and_then(|()| out.flush()).context("standard output")
}

/// Writes a line to standard error, if anyone is listening.
pub fn tell(message: Arguments<'_>) {
    let _ = writeln!(io::stderr(), "{message}");
}

/// A path as messages name it.
pub fn shown(path: &Path) -> String {
    match path.to_string_lossy() {
        text if text == "-" => "standard input".to_owned(),
        text => escape_terminal(&text).into_owned(),
    }
}

/// A number with its noun, in the singular or the plural.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// An error and its causes, on one line. A file's error says its own cause.
pub fn explained(error: &anyhow::Error) -> String {
    let last = error.chain().position(|cause| cause.is::<FileError>());
    let causes = error.chain().take(last.map_or(usize::MAX, |last| last + 1));
    causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

/// Refuses an output that would replace one of the command's inputs.
pub fn check_not_input(output: &Path, inputs: &[&Path]) -> Result<()> {
    let target = identity(output, "/dev/stdout");
    if target.is_some() && inputs.iter().any(|input| identity(input, "/dev/stdin") == target) {
        let name = output.to_string_lossy();
        let name = if name == "-" { "standard output".into() } else { escape_terminal(&name) };
        bail!("{name}: the output is also an input; write to another file");
    }
    Ok(())
}

/// What is the same for every name of one regular file. `dash` is what `-` stands for.
#[cfg(unix)]
fn identity(path: &Path, dash: &str) -> Option<(u64, u64)> {
    use std::fs::{File, Metadata};
    use std::os::fd::{AsFd, BorrowedFd};
    use std::os::unix::fs::MetadataExt;

    // On macOS these names have a device number of their own, not that of the file behind them.
    let behind = |stream: BorrowedFd<'_>| File::from(stream.try_clone_to_owned()?).metadata();
    let metadata = match if path == Path::new("-") { Some(dash) } else { path.to_str() } {
        Some("/dev/stdin") => behind(io::stdin().as_fd()),
        Some("/dev/stdout") => behind(io::stdout().as_fd()),
        _ => path.metadata(),
    };
    metadata.ok().filter(Metadata::is_file).map(|metadata| (metadata.dev(), metadata.ino()))
}

/// The full name of a regular file. That of a file behind a standard stream cannot be had.
#[cfg(not(unix))]
fn identity(path: &Path, _dash: &str) -> Option<std::path::PathBuf> {
    // Looking at a named pipe would use up its connection.
    let is_stream = path == Path::new("-") || path.starts_with(r"\\.\pipe");
    (!is_stream && path.is_file()).then(|| path.canonicalize().ok())?
}

/// Makes sure that no signal which can be caught leaves a temporary file behind.
pub fn clean_up_on_signals() {
    #[cfg(unix)]
    block_signals();
    // Without a handler an interrupt still leaves any existing file whole.
    let _ = ctrlc::set_handler(|| {
        discard_unfinished_outputs(|| {
            tell(format_args!("error: interrupted; no unfinished file was kept"));
            std::process::exit(INTERRUPTED);
        });
    });
}

#[cfg(unix)]
fn block_signals() {
    use std::io::IsTerminal;

    use nix::sys::signal::{SIGHUP, SIGXFSZ, SigSet};

    // With this one blocked, passing the limit on file size is an ordinary write error.
    let mut signals = SigSet::from(SIGXFSZ);
    // A handler for hang-ups would undo `nohup`, which leaves no stream on the terminal.
    if !(io::stdin().is_terminal() || io::stdout().is_terminal() || io::stderr().is_terminal()) {
        signals.add(SIGHUP);
    }
    let _ = signals.thread_block();
}

/// Whether the reader of the output has gone, as `head` does when it has seen enough.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    causes.any(|error| error.kind() == ErrorKind::BrokenPipe)
}
