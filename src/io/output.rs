//! Output files that appear whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Component, Path, PathBuf, Prefix};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use super::FileError;
use super::error::Result;

/// As many links as Linux follows before it gives up.
const MAX_LINKS: usize = 40;

/// Large enough to make system calls rare, small enough to stay in the processor's cache.
pub(super) const BUFFER_BYTES: usize = 1 << 16;

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary file of every unfinished [`OutputFile`], and then calls `exit` while no
/// other can be made or finished. This is for a program that is about to end on an interrupt.
pub fn discard_unfinished_outputs(exit: impl FnOnce()) {
    let mut paths = unfinished();
    for path in paths.drain(..) {
        // There is nobody left to tell if this fails.
        let _ = fs::remove_file(path);
    }
    exit();
}

/// Writes `bytes` as an [`OutputFile`].
pub fn write_file(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
    write_with(path.as_ref(), |out| Ok(out.write_all(bytes.as_ref())?))
}

pub(super) fn write_with(
    path: &Path,
    write: impl FnOnce(&mut OutputFile) -> Result<()>,
) -> Result<()> {
    let mut file = OutputFile::create(path)?;
    write(&mut file).map_err(|error| error.in_file(file.path()))?;
    file.finish()
}

/// Writes through a buffer, which is flushed unless there is an error.
pub(super) fn buffered(
    out: &mut dyn Write,
    write: impl FnOnce(&mut io::BufWriter<&mut dyn Write>) -> Result<()>,
) -> Result<()> {
    let mut out = io::BufWriter::with_capacity(BUFFER_BYTES, out);
    let written = write(&mut out).and_then(|()| Ok(out.flush()?));
    drop(out.into_parts());
    written
}

/// A file that takes its place only on [`finish`](Self::finish). Dropped before that, it leaves
/// nothing behind, and a file that was already there stays as it was.
///
/// A symbolic link is followed, and a file that is replaced keeps its permissions. Pipes, devices
/// and `-` (standard output) are written directly. Writes are not buffered.
#[derive(Debug)]
pub struct OutputFile {
    path: PathBuf,
    sink: Sink,
}

#[derive(Debug)]
enum Sink {
    Stdout(io::Stdout),
    Stream(File),
    Staged { file: NamedTempFile, target: PathBuf, _listed: Listed },
}

/// An entry of [`UNFINISHED`].
#[derive(Debug)]
struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

impl OutputFile {
    /// Starts a file. This fails at once if the place cannot be written.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path == Path::new("-") {
            return Ok(Self { path: "standard output".into(), sink: Sink::Stdout(io::stdout()) });
        }
        let sink = Sink::open(path).map_err(|error| FileError::from(error).in_file(path))?;
        Ok(Self { path: path.to_owned(), sink })
    }

    /// Puts the file in its place.
    pub fn finish(self) -> Result<()> {
        let result = match self.sink {
            Sink::Stdout(mut out) => out.flush(),
            Sink::Stream(_) => Ok(()),
            Sink::Staged { mut file, target, _listed } => {
                let _no_interrupt = unfinished();
                // On Windows `persist` takes no long path, and replaces no file that is being read.
                fs::rename(file.path(), target).map(|()| file.disable_cleanup(true))
            }
        };
        result.map_err(|error| FileError::from(error).in_file(&self.path))
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn can_rewind(&self) -> bool {
        matches!(self.sink, Sink::Staged { .. })
    }

    pub(super) fn rewind(&mut self) -> io::Result<()> {
        match &mut self.sink {
            Sink::Staged { file, .. } => file.as_file_mut().rewind(),
            _ => Err(ErrorKind::NotSeekable.into()),
        }
    }

    fn writer(&mut self) -> &mut dyn Write {
        match &mut self.sink {
            Sink::Stdout(out) => out,
            Sink::Stream(file) => file,
            Sink::Staged { file, .. } => file.as_file_mut(),
        }
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

impl Sink {
    fn open(path: &Path) -> io::Result<Self> {
        if is_windows_device(path) {
            return OpenOptions::new().write(true).open(path).map(Self::Stream);
        }
        let existing = match fs::metadata(path) {
            Ok(metadata) => Some(metadata),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let is_stream = existing.as_ref().is_some_and(|metadata| !metadata.is_file());
        let Some(target) = follow_links(path).filter(|_| !is_stream) else {
            return OpenOptions::new().append(true).open(path).map(Self::Stream);
        };
        let permissions = existing.map(|metadata| metadata.permissions());
        if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
        }
        let sink = Self::stage(target)?;
        if let (Self::Staged { file, .. }, Some(permissions)) = (&sink, permissions) {
            // Some file systems have no permissions to set.
            let _ = file.as_file().set_permissions(permissions);
        }
        Ok(sink)
    }

    fn stage(target: PathBuf) -> io::Result<Self> {
        let folder = target.parent().filter(|folder| *folder != Path::new(""));
        let mut paths = unfinished();
        // Opening the file here gives it the usual permissions, not those of a secret.
        let file = tempfile::Builder::new()
            .prefix(".deboor-")
            .suffix(".part")
            .make_in(folder.unwrap_or(Path::new(".")), |path| File::create_new(path))?;
        paths.push(file.path().to_owned());
        Ok(Self::Staged { _listed: Listed(file.path().to_owned()), file, target })
    }
}

/// Whether a path is such as `NUL` or `\\.\pipe\name`. Only the name can tell: a device has no
/// metadata, and asking for a pipe's uses up its connection.
fn is_windows_device(path: &Path) -> bool {
    std::path::absolute(path).is_ok_and(|path| match path.components().next() {
        Some(Component::Prefix(prefix)) => {
            matches!(prefix.kind(), Prefix::DeviceNS(name) if !name.as_encoded_bytes().ends_with(b":"))
        }
        _ => false,
    })
}

/// The file that `path` leads to, which need not exist. `None` for the name of an open
/// descriptor, such as `/dev/stdout`: whoever opened that is waiting for the bytes.
fn follow_links(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|d| path.starts_with(d)) {
            return None;
        }
        let Ok(next) = fs::read_link(&path) else { break };
        path.pop();
        path.push(next);
    }
    Some(path)
}
