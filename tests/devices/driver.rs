//! The commands on a driver that counts their calls, and loses its device at each wait in turn.

use std::process::{Command, Output};

use crate::command::{Folder, expect};

const MANIFEST: &str = r#"{
    "file_format_version": "1.0.0",
    "ICD": { "library_path": "./frail_driver.so", "api_version": "1.3.0" }
}"#;
const NEVER: usize = 1 << 30;

struct Rig {
    driver: Folder,
    /// The manifests that the loader is given.
    manifests: &'static [&'static str],
    /// A variable that makes the driver fail in some other way.
    fault: Option<&'static str>,
}

impl Rig {
    fn new() -> Self {
        let source = ("frail_driver.c", include_str!("frail_driver.c"));
        let mesa = MANIFEST.replace("./frail_driver.so", "libvulkan_lvp.so");
        let driver = Folder::with(&[source, ("frail.json", MANIFEST), ("mesa.json", &mesa)]);
        let mut compile = Command::new("cc");
        compile.args(["-shared", "-fPIC", "-o"]).arg(driver.path("frail_driver.so"));
        expect(compile.arg(driver.path(source.0)).output().unwrap(), 0, "");
        Self { driver, manifests: &["frail.json"], fault: None }
    }

    /// Runs `deboor` with a device that survives so many waits. Gives the number that it made.
    fn run(&self, folder: &Folder, line: &str, waits: usize) -> (Output, usize) {
        let mut command = folder.deboor(line);
        let manifests = self.manifests.iter().map(|name| self.driver.path(name));
        command.env("VK_ICD_FILENAMES", std::env::join_paths(manifests).unwrap());
        command.envs(self.fault.map(|name| (name, "1")));
        command.env("WGPU_BACKEND", "vulkan").env("FRAIL_WAITS", waits.to_string());
        // The validation layers would make waits of their own.
        command.env("WGPU_VALIDATION", "0");
        for other in ["VK_DRIVER_FILES", "VK_ADD_DRIVER_FILES", "WGPU_ADAPTER_NAME"] {
            command.env_remove(other);
        }
        let output = command.output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(!said.contains("panicked"), "{line}, after {waits} waits: {said}");
        (output, said.matches("the driver waits").count())
    }
}

fn assert_every_loss_is_an_error(line: &str) {
    let rig = Rig::new();
    let (sound, waits) = rig.run(&Folder::with(&[]), line, NEVER);
    expect(sound, 0, "");
    assert!(waits > 0, "{line} never waited; install Mesa's Vulkan driver (mesa-vulkan-drivers)");
    for survived in 0..waits {
        let folder = Folder::with(&[]);
        let (output, made) = rig.run(&folder, line, survived);
        assert!(
            String::from_utf8_lossy(&output.stderr).contains("the device was lost"),
            "{output:?}"
        );
        expect(output, 1, "error: ");
        assert_eq!((folder.names(), made), (vec![], survived + 1), "{line}");
    }
    println!("{line}: {waits} losses");
}

#[test]
fn eval() {
    // Two chunks, so that the last loss comes after rows were written.
    assert_every_loss_is_an_error("eval demo:knot --grid 3000000 --device gpu -o out.npy");
}

#[test]
fn tessellate() {
    assert_every_loss_is_an_error("tessellate demo:torus --device gpu -o out.stl");
    assert_every_loss_is_an_error("tessellate demo:torus --grid 9x9 --device gpu -o out.stl");
}

#[test]
fn render() {
    assert_every_loss_is_an_error("render demo:torus --size 32x32 -o out.png");
}

#[test]
fn devices() {
    assert_every_loss_is_an_error("devices");
}

#[test]
fn a_device_that_never_answers_is_an_error() {
    let rig = Rig { fault: Some("FRAIL_HANGS"), ..Rig::new() };
    let folder = Folder::with(&[]);
    for line in ["eval demo:knot --grid 9 --device gpu -o out.npy", "devices", "bench --sizes 4"] {
        expect(rig.run(&folder, line, NEVER).0, 1, "the device gave no answer in 300 s");
    }
    assert!(!folder.has("out.npy"));
}

#[test]
fn a_card_is_chosen_by_its_index_and_passed_over_if_it_makes_no_device() {
    let mut rig = Rig { manifests: &["mesa.json", "frail.json"], ..Rig::new() };
    let folder = Folder::with(&[]);
    let listing = expect(rig.run(&folder, "devices --json", NEVER).0, 0, "");
    let listing: serde_json::Value = serde_json::from_str(&listing).unwrap();
    for (index, kind) in ["discrete", "software"].into_iter().enumerate() {
        assert_eq!(listing["adapters"][index]["index"], index);
        assert_eq!(listing["adapters"][index]["type"], kind);
    }

    let eval = "eval demo:knot --grid 2 --device gpu";
    for line in [
        eval,
        "tessellate demo:torus --grid 3 --device gpu -o out.stl",
        "render demo:torus --size 8x8 -o out.png",
        "bench --gpu --rows 1024 --only curve_random",
    ] {
        // The card is lost at its first wait.
        expect(rig.run(&folder, &format!("{line} --adapter 0"), 0).0, 1, "the device was lost");
        expect(rig.run(&folder, &format!("{line} --adapter 1"), 0).0, 0, "");
        expect(rig.run(&folder, &format!("{line} --adapter 2"), 0).0, 1, "there is no adapter 2");
    }
    expect(
        rig.run(&folder, "eval demo:knot --grid 2 --device cpu --adapter 0", 0).0,
        2,
        "--adapter",
    );

    expect(rig.run(&folder, eval, 0).0, 1, "the device was lost");
    rig.fault = Some("FRAIL_REFUSES");
    expect(rig.run(&folder, eval, 0).0, 0, "x,y,z");
    expect(rig.run(&folder, &format!("{eval} --adapter 0"), 0).0, 1, "the device reported");
}

#[test]
fn with_no_card_the_advice_names_the_loader_and_the_drivers_file() {
    let mut rig = Rig::new();
    let folder = Folder::with(&[]);
    for (manifests, finding) in
        [(&["mesa.json"], "Only software"), (&["none.json"], "no GPU adapter")]
    {
        rig.manifests = manifests;
        let text = expect(rig.run(&folder, "devices", NEVER).0, 0, finding);
        assert!(text.contains("libvulkan1") && text.contains("nvidia_icd.json"), "{text}");
    }
}

#[test]
fn a_row_that_loses_the_device_does_not_cost_the_next() {
    let rig = Rig { fault: Some("FRAIL_ONCE"), ..Rig::new() };
    let line = "bench --gpu --rows 1024 --only curve_random,grid_curve --json";
    let table = expect(rig.run(&Folder::with(&[]), line, NEVER).0, 1, "rows failed: curve_random");
    let table: serde_json::Value = serde_json::from_str(&table).unwrap();
    assert!(table["rows"][0]["failed"].as_str().unwrap().contains("the device was lost"));
    assert!(table["rows"][1]["error"].as_f64().unwrap() < 2e-6);
}

#[test]
fn a_frame_takes_as_many_dispatches_for_many_patches_as_for_few() {
    let (rig, folder) = (Rig::new(), Folder::with(&[]));
    folder.expect("convert demo:torus --refine 30 -o many.json", 0, "");
    let [few, many] = ["demo:torus", "many.json"].map(|model| {
        let (output, _) = rig.run(&folder, &format!("render {model} --size 8x8 -o out.png"), NEVER);
        assert!(output.status.success());
        String::from_utf8_lossy(&output.stderr).matches("the driver dispatches").count()
    });
    assert!(few > 0 && few == many, "{few} and {many}");
}

#[test]
fn auto_takes_a_card_only_for_heavy_rows_and_falls_back_when_it_is_lost() {
    let (rig, folder) = (Rig::new(), Folder::with(&[]));
    let run = |line: &str| rig.run(&folder, line, 0);
    // On the host, copying these rows would take longer than computing them.
    let (light, waits) =
        run("eval demo:wave --grid 4096x4096 --precision f32 --threads 1 -o light.npy");
    assert_eq!((expect(light, 0, ""), waits), (String::new(), 0));

    expect(run("convert demo:wave --elevate 22 -o steep.json").0, 0, "");
    let heavy = "eval steep.json --grid 500x500 --derivative 2,1 --precision f32 --threads 1";
    expect(run(&format!("{heavy} -o auto.npy")).0, 0, "warning: the device was lost");
    expect(run(&format!("{heavy} --device cpu -o cpu.npy")).0, 0, "");
    let [auto, cpu] = ["auto.npy", "cpu.npy"].map(|name| std::fs::read(folder.path(name)).unwrap());
    assert!(auto == cpu);
}
