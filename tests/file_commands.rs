//! What the command line does with files: `info`, notes, and outputs that are whole or absent.
#![cfg(feature = "cli")]

mod command;

use std::fs;
use std::path::Path;

use command::Folder;
use serde_json::{Value, json};

const LINE: &str = "v 0 0 0\nv 1 2 0\ncstype bezier\ndeg 1\ncurv 0 1 1 2\nparm u 0 1\nend\n";

#[test]
fn info_describes_an_assembly() {
    let text = fs::read_to_string(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/assembly.igs"),
    );
    let folder = Folder::with(&[("BUOY.IGS", &text.unwrap())]);
    let shown = folder.expect("info BUOY.IGS", 0, "");
    assert!(
        ["3 surfaces (3 trimmed)", "1 part, 2 instances", "mm", "buoy"]
            .iter()
            .all(|phrase| shown.contains(phrase)),
        "{shown}"
    );
    let info: Value = serde_json::from_str(&folder.expect("info BUOY.IGS --json", 0, "")).unwrap();
    assert_eq!((&info["units"], &info["shapes"][0]["degrees"]), (&json!("mm"), &json!([2, 1])));
    assert_eq!(info["instances"][1]["transform"][3], json!([4.0, 0.0, 1.0]));
}

#[test]
fn notes_are_warnings_unless_strict() {
    let folder = Folder::with(&[("a.obj", &format!("{LINE}curv 0 1 1 9\nparm u 0 1\nend\n"))]);
    folder.expect("convert a.obj -o b.json --strict", 1, "error: a.obj: line 8: skipped");
    assert!(!folder.path("b.json").exists());
    folder.expect(
        "convert a.obj -o b.json",
        0,
        "warning: a.obj: line 8: skipped: there is no vertex 9",
    );
    folder.expect("info demo:teapot", 1, "there are vase, ");
    folder.expect("info missing.obj", 1, "error: missing.obj: ");
}

#[test]
fn an_error_says_its_cause_once() {
    let said = Folder::with(&[]).deboor("info missing.igs").output().unwrap().stderr;
    assert_eq!(String::from_utf8(said).unwrap().matches("os error").count(), 1);
}

#[test]
fn names_cannot_steer_the_terminal() {
    let folder = Folder::with(&[("a.obj", &format!("g a\x1b[2J\u{9b}b\n{LINE}"))]);
    for line in ["info a.obj", "info a.obj --json"] {
        let shown = folder.expect(line, 0, "");
        assert!(shown.contains("[2J") && !shown.contains(['\x1b', '\u{9b}']), "{shown}");
    }
}

#[test]
fn completions_know_the_commands() {
    assert!(Folder::with(&[]).expect("completions bash", 0, "").contains("tessellate"));
}

#[cfg(unix)]
mod unix {
    use std::io::{Read, Write};
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::process::{Output, Stdio};
    use std::time::Duration;

    use super::command::expect;
    use super::*;

    /// Checks that a folder holds one file, as it was.
    #[track_caller]
    fn assert_untouched(folder: &Folder, name: &str) {
        assert_eq!(folder.names().len(), 1);
        assert_eq!(fs::read_to_string(folder.path(name)).unwrap(), "old");
    }

    fn in_shell(folder: &Folder, script: &str) -> Output {
        folder.shell(script).output().unwrap()
    }

    #[test]
    fn running_out_of_room_leaves_the_old_file() {
        let commands = [
            ("eval demo:vase --grid 99x99 --device cpu", "a.npy"),
            ("tessellate demo:vase --device cpu", "a.glb"),
            ("convert demo:vase", "a.json"),
        ];
        for (command, name) in commands {
            let folder = Folder::with(&[(name, "old")]);
            expect(
                in_shell(&folder, &format!("ulimit -f 4; deboor {command} -o {name}")),
                1,
                &format!("{name}: File too large"),
            );
            assert_untouched(&folder, name);
        }
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_full_device_is_an_error() {
        for command in ["info demo:vase", "eval demo:knot --grid 3 --device cpu"] {
            expect(
                in_shell(&Folder::with(&[]), &format!("deboor {command} > /dev/full")),
                1,
                "No space left",
            );
        }
    }

    #[test]
    fn an_interrupt_leaves_the_old_file() {
        for signal in ["INT", "TERM"] {
            let folder = Folder::with(&[("a.csv", "old")]);
            let mut command = folder.deboor("eval demo:knot --at - --device cpu -o a.csv");
            let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
            let mut input = child.stdin.take().unwrap();
            while folder.names().len() < 2 {
                input.write_all("0.5\n".repeat(10_000).as_bytes()).unwrap();
                std::thread::sleep(Duration::from_millis(1));
            }
            in_shell(&folder, &format!("kill -{signal} {}", child.id()));
            expect(child.wait_with_output().unwrap(), 130, "interrupted");
            assert_untouched(&folder, "a.csv");
        }
    }

    #[test]
    fn a_bad_row_far_down_leaves_the_old_file() {
        let folder = Folder::with(&[("a.csv", "old")]);
        let script = "(yes 0.5 | head -n 300000; echo oops) | deboor eval demo:knot --at - --device cpu -o a.csv";
        expect(in_shell(&folder, script), 1, "standard input: line 300001: `oops`");
        assert_untouched(&folder, "a.csv");
    }

    #[test]
    fn a_closed_pipe_ends_quietly() {
        let mut command = Folder::with(&[]).deboor("eval demo:vase --grid 999x999 --device cpu");
        let mut child =
            command.current_dir("/").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
    }

    #[test]
    fn an_input_is_not_overwritten_under_any_name() {
        let folder = Folder::with(&[("a.obj", LINE), ("t.csv", "0.5\n")]);
        symlink("a.obj", folder.path("soft.obj")).unwrap();
        fs::hard_link(folder.path("a.obj"), folder.path("hard.obj")).unwrap();
        for line in [
            "tessellate a.obj -o ./a.obj",
            "convert a.obj -o soft.obj",
            "convert a.obj -o hard.obj",
            "eval a.obj --at t.csv -o t.csv",
        ] {
            folder.expect(line, 1, "the output is also an input");
        }
        for script in [
            "deboor convert - -o a.obj < a.obj",
            "deboor convert /dev/stdin -o a.obj < a.obj",
            "deboor convert a.obj -o - >> a.obj",
            "deboor tessellate a.obj -o /dev/stdout >> a.obj",
        ] {
            expect(in_shell(&folder, script), 1, "the output is also an input");
        }
        assert_eq!(fs::read_to_string(folder.path("a.obj")).unwrap(), LINE);
    }

    #[test]
    fn links_and_permissions_are_kept() {
        let folder = Folder::with(&[("real.json", "old"), ("usual", "")]);
        let path = |name: &str| folder.path(name);
        let mode = |name: &str| path(name).metadata().unwrap().permissions().mode() & 0o777;
        fs::set_permissions(path("real.json"), fs::Permissions::from_mode(0o640)).unwrap();
        for (link, target) in [("link.json", "real.json"), ("dangling.json", "new.json")] {
            symlink(target, path(link)).unwrap();
            folder.expect(&format!("convert demo:knot -o {link}"), 0, "");
            assert!(
                path(link).is_symlink()
                    && fs::read_to_string(path(target)).unwrap().contains("knotvector")
            );
        }
        assert_eq!((mode("real.json"), mode("new.json")), (0o640, mode("usual")));
        fs::set_permissions(path("real.json"), fs::Permissions::from_mode(0o444)).unwrap();
        folder.expect("convert demo:knot -o real.json", 1, "read-only");
        folder.expect("convert demo:knot -o nowhere/a.json", 1, "nowhere/a.json: No such file");
    }

    #[test]
    fn standard_output_by_name_is_written_in_place() {
        let folder = Folder::with(&[("log", "old\n")]);
        expect(
            in_shell(&folder, "deboor eval demo:knot --grid 2 --device cpu -o /dev/stdout >> log"),
            0,
            "",
        );
        let log = fs::read_to_string(folder.path("log")).unwrap();
        assert!(log.starts_with("old\nx,y,z\n") && log.lines().count() == 4, "{log}");
    }
}
