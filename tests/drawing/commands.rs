//! `deboor render` and `deboor view`, run as a user runs them.

use std::io::Cursor;
use std::process::Output;

use crate::command::{Folder, expect};

fn run(folder: &Folder, line: &str, environment: &[(&str, &str)]) -> Output {
    let mut deboor = folder.deboor(line);
    for display in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"] {
        deboor.env_remove(display);
    }
    deboor.envs(environment.iter().copied()).output().unwrap()
}

fn decoded(file: &[u8]) -> (png::OutputInfo, Vec<u8>) {
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    (reader.next_frame(&mut bytes).unwrap(), bytes)
}

#[test]
fn render_writes_the_picture_that_was_asked_for() {
    let folder = Folder::with(&[]);
    let line = "render demo:sphere --size 81x61 --mode normal --eye -5,0,0 --target 0,0,0 --background #102030 -o";
    assert!(run(&folder, &format!("{line} ball.PNG"), &[]).status.success());
    let file = std::fs::read(folder.path("ball.PNG")).unwrap();
    assert_eq!(file, run(&folder, &format!("{line} -"), &[]).stdout);
    let (info, bytes) = decoded(&file);
    assert_eq!((info.width, info.height, &bytes[..3]), (81, 61, &[0x10, 0x20, 0x30][..]));
    let middle = &bytes[3 * (30 * 81 + 40)..][..3];
    assert!(
        middle.iter().zip([0, 128, 128]).all(|(found, expected)| found.abs_diff(expected) <= 2),
        "{middle:?}"
    );

    let (info, bytes) = decoded(
        &run(&folder, "render demo:flower --size 64 --background transparent -o -", &[]).stdout,
    );
    assert!(info.color_type == png::ColorType::Rgba && bytes[3] == 0 && bytes.contains(&255));
}

#[test]
fn refusals_name_their_cause_and_keep_the_old_file() {
    let folder = Folder::with(&[("old.png", "old")]);
    let no_adapter = [("WGPU_ADAPTER_NAME", "no such adapter")];
    for (line, environment, code, cause) in [
        ("render demo:vase -o old.png --size 20000x10", &[][..], 2, "16384"),
        ("render demo:vase -o old.png --size 0x10", &[], 2, "cannot be 0 x 10"),
        ("render demo:vase -o old.png --zoom 1e30", &[], 2, "from 0.01 to 30000"),
        ("render demo:vase -o old.png --fov 180", &[], 2, "between 0 and 180"),
        ("render demo:vase -o old.png --eye 1,2,3 --azimuth 2", &[], 2, "--azimuth"),
        (
            "render demo:knot -o old.png --eye 1,2,3 --target 1,2,3",
            &[],
            1,
            "distance from its target",
        ),
        ("render demo:vase -o old.png --device cpu", &[], 1, "needs an adapter"),
        ("render demo:vase -o old.png", &no_adapter, 1, "no GPU adapter"),
        ("render demo:vase -o old.jpg", &[], 1, "PNG"),
        ("render old.png -o old.png", &[], 1, "also an input"),
        #[cfg(all(feature = "view", target_os = "linux"))]
        ("view demo:vase", &[], 1, "cannot open a window"),
    ] {
        expect(run(&folder, line, environment), code, cause);
    }
    assert_eq!(std::fs::read(folder.path("old.png")).unwrap(), b"old");
    assert_eq!(folder.names(), ["old.png"]);
}
