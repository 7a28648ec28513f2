//! Running the binary as a user does, in a folder of its own.
#![allow(dead_code, reason = "each test file uses some of these")]

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| std::fs::write(folder.path(name), text).unwrap());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    /// The names of its files, in order.
    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `deboor` with the words of `line`.
    pub fn deboor(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_deboor"));
        command.current_dir(&self.0).args(line.split(' '));
        command
    }

    /// A shell script that finds our `deboor` first.
    pub fn shell(&self, script: &str) -> Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_deboor")).parent().unwrap().to_owned();
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let path =
            std::env::join_paths([binaries].into_iter().chain(std::env::split_paths(&inherited)));
        let mut command = Command::new("sh");
        command.current_dir(&self.0).env("PATH", path.unwrap()).args(["-ec", script]);
        command
    }

    /// Runs `deboor`, and does what [`expect`] does.
    #[track_caller]
    pub fn expect(&self, line: &str, code: i32, phrase: &str) -> String {
        expect(self.deboor(line).output().unwrap(), code, phrase)
    }
}

/// Checks the exit code, and that the output or the messages hold a phrase. Gives the output.
#[track_caller]
pub fn expect(output: Output, code: i32, phrase: &str) -> String {
    let [printed, said] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let holds = printed.contains(phrase) || said.contains(phrase);
    assert!(
        output.status.code() == Some(code) && holds,
        "{}, and no {phrase:?} in: {said}{printed}",
        output.status
    );
    printed
}
