//! Noticing that a file has changed.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// How often the file is looked at. A change counts once it has stood for this long, so that a
/// file which is still being written is not read.
const INTERVAL: Duration = Duration::from_millis(150);

/// A file's time and length, if it is there.
type Stamp = Option<(SystemTime, u64)>;

/// Looks at a path, and so follows editors that save by replacing the file.
pub struct Watch {
    path: PathBuf,
    seen: Stamp,
}

impl Watch {
    /// Make it before the file is first read, so that no change is missed.
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), seen: stamp(path) }
    }

    /// Whether there is a file to watch, as opposed to a built-in model or a pipe.
    pub fn has_file(&self) -> bool {
        self.seen.is_some() && self.path != Path::new("-")
    }

    pub fn wait_for_change(&mut self) {
        let mut last = self.seen;
        loop {
            std::thread::sleep(INTERVAL);
            let now = stamp(&self.path);
            if now == last && now != self.seen {
                self.seen = now;
                return;
            }
            last = now;
        }
    }
}

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok().filter(std::fs::Metadata::is_file)?;
    Some((metadata.modified().ok()?, metadata.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_followed_through_removal_and_replacement() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model");
        std::fs::write(&path, "first").unwrap();
        let mut watch = Watch::new(&path);
        std::fs::remove_file(&path).unwrap();
        watch.wait_for_change();
        assert_eq!(watch.seen, None);
        std::fs::write(&path, "the second").unwrap();
        watch.wait_for_change();
        assert_eq!(watch.seen.map(|(_, length)| length), Some(10));
    }
}
