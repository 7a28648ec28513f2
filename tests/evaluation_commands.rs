//! `deboor eval`, `devices` and `bench`, run as a user runs them.
#![cfg(feature = "cli")]

mod command;
mod common;

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use command::{Folder, expect};
use common::assert_close;
use deboor::io::{TableWriter, read_model, read_table};
use deboor::model::Geometry;
use serde_json::Value;

/// The parabola (t, t²) for t up to 1.1, and the saddle (u, v, u v).
const PARABOLA: &str = "v 0 0 0\nv .55 0 0\nv 1.1 1.21 0\ncstype bspline\ndeg 2\ncurv 0 1.1 1 2 3\nparm u 0 0 0 1.1 1.1 1.1\nend\n";
const SADDLE: &str = "1\n1 1\n0 0 0\n0 1 0\n1 0 0\n1 1 1\n";

fn folder() -> Folder {
    Folder::with(&[
        ("p.obj", PARABOLA),
        ("s.bpt", SADDLE),
        ("t.csv", "t\n0.5\n\n1.5\n"),
        ("uv.txt", "0 0\n"),
    ])
}

fn table(text: &str) -> (&str, Vec<f64>) {
    let (header, rows) = text.split_once('\n').unwrap();
    (
        header,
        rows.lines().flat_map(|row| row.split(',')).map(|value| value.parse().unwrap()).collect(),
    )
}

#[test]
fn eval_names_and_fills_its_columns_on_both_devices() {
    let folder = folder();
    for device in ["cpu", "gpu"] {
        let check = |line: &str, header: &str, values: &[f64]| {
            let text = folder.expect(&format!("eval {line} --device {device}"), 0, "");
            assert_eq!(table(&text).0, header);
            assert_close(&table(&text).1, values, 1e-6);
        };
        check("s.bpt --grid 2x2", "x,y,z", &[0., 0., 0., 0., 1., 0., 1., 0., 0., 1., 1., 1.]);
        check("s.bpt --at uv.txt --derivative 1,1", "x_uv,y_uv,z_uv", &[0.0, 0.0, 1.0]);
        check(
            "s.bpt --at uv.txt --normals --curvature",
            "x,y,z,nx,ny,nz,gaussian,mean",
            &[0., 0., 0., 0., 0., 1., -1., 0.],
        );
        check(
            "p.obj --grid 1 --tangents --curvature",
            "x,y,z,tx,ty,tz,curvature",
            &[0., 0., 0., 1., 0., 0., 2.],
        );
        check("p.obj --at t.csv --outside extend", "x,y,z", &[0.5, 0.25, 0.0, 1.5, 2.25, 0.0]);
    }
}

#[test]
fn a_long_grid_streams_in_order() {
    let folder = folder();
    for [lines, length] in [[3, 100_001], [1001, 101]] {
        folder.expect(&format!("eval s.bpt --grid {lines}x{length} -o out.npy"), 0, "");
        let expected = (0..lines * length).flat_map(|row| {
            let (u, v) = (
                f64::from(row / length) / f64::from(lines - 1),
                f64::from(row % length) / f64::from(length - 1),
            );
            [u, v, u * v]
        });
        assert_close(
            &read_table(folder.path("out.npy")).unwrap().values,
            &expected.collect::<Vec<_>>(),
            1e-15,
        );
    }
}

#[test]
fn f32_parameters_reach_the_end_of_the_domain() {
    let folder = folder();
    let mut writer = TableWriter::create(folder.path("t.npy"), &["t"], None).unwrap();
    writer.write(&[1.1f32]).unwrap();
    writer.finish().unwrap();
    assert_eq!(table(&folder.expect("eval p.obj --at t.npy", 0, "")).1, [1.1, 1.21, 0.0]);
}

#[test]
fn an_error_names_the_line_and_keeps_the_old_output() {
    let folder = folder();
    std::fs::write(folder.path("out.csv"), "old").unwrap();
    let before = folder.names();
    for device in ["cpu", "gpu"] {
        let line = format!("eval p.obj --at t.csv -o out.csv --device {device}");
        folder.expect(
            &line,
            1,
            "t.csv: line 4: t = 1.5 is outside the domain [0.0, 1.1]; --outside",
        );
    }
    folder.expect("eval p.obj --at t.csv -o t.csv", 1, "also an input");
    folder.expect("eval s.bpt --at t.csv -o out.csv", 1, "t.csv");
    folder.expect("eval demo:solid --grid 2", 1, "--shape");
    folder.expect("eval demo:volume --grid 2 --normals", 1, "a volume has no normal");
    folder.expect("eval s.bpt --grid 99999x99999", 1, "limit");
    for bad in [
        "",
        " --grid 0",
        " --grid 2x2x2",
        " --grid 2 --derivative 1",
        " --grid 2 --at uv.txt",
        " --grid 2 --threads 0",
    ] {
        folder.expect(&format!("eval s.bpt{bad}"), 2, "error");
    }
    assert_eq!(
        (folder.names(), std::fs::read_to_string(folder.path("out.csv")).unwrap()),
        (before, "old".into())
    );
}

#[test]
fn pipes_work_at_both_ends_and_close_quietly() {
    let folder = folder();
    let piped = |line| {
        let mut command = folder.deboor(line);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    };
    let mut fed = piped("eval p.obj --at -");
    fed.stdin.take().unwrap().write_all(b"0\n").unwrap();
    let mut cut = piped("eval p.obj --grid 9999999");
    let header = BufReader::new(cut.stdout.take().unwrap()).lines().next();
    assert_eq!(header.unwrap().unwrap(), "x,y,z");
    let [fed, cut] = [fed, cut].map(|child| child.wait_with_output().unwrap());
    assert!(fed.stderr.is_empty() && cut.stderr.is_empty() && cut.status.success());
    assert_eq!(table(&expect(fed, 0, "")).1, [0.0; 3]);
}

#[test]
fn with_no_adapter_only_gpu_fails() {
    let folder = folder();
    let run = |line, code, phrase| {
        expect(
            folder.deboor(line).env("WGPU_ADAPTER_NAME", "no such card").output().unwrap(),
            code,
            phrase,
        )
    };
    run("eval p.obj --grid 2 --device gpu", 1, "with WGPU_ADAPTER_NAME=no such card; install");
    run("eval p.obj --grid 2", 0, "x,y,z");
    run("bench --gpu", 1, "no GPU adapter");
    run("devices", 0, "no GPU adapter");
    run("bench p.obj --sizes 10", 0, "timing the CPU alone");
}

#[test]
fn devices_pass_their_checks() {
    let report: Value = serde_json::from_str(&folder().expect("devices --json", 0, "")).unwrap();
    assert_eq!(report["adapters"][0]["f32"], "passed");
}

#[test]
fn bench_reports_every_path_with_its_error() {
    let folder = folder();
    let report: Value =
        serde_json::from_str(&folder.expect("bench s.bpt --sizes 100 --json -o chart.svg", 0, ""))
            .unwrap();
    for workload in 0..2 {
        for path in
            ["reference", "cpu_one_thread", "cpu_all_threads", "gpu_resident", "gpu_with_transfers"]
        {
            assert!(
                report["workloads"][workload]["runs"][0][path]["error"].as_f64().unwrap() < 2e-6,
                "{path}"
            );
        }
    }
    assert!(report["workloads"][0]["runs"][0]["gpu_resident"]["share"].as_f64().unwrap() > 0.0);
    let chart = std::fs::read_to_string(folder.path("chart.svg")).unwrap();
    assert!(chart.contains(report["adapter"]["name"].as_str().unwrap()) && !chart.contains("NaN"));
}

#[test]
fn the_gpu_table_has_each_row_within_its_bound() {
    let table: Value =
        serde_json::from_str(&folder().expect("bench --gpu --rows 4096 --json", 0, "")).unwrap();
    let rows = table["rows"].as_array().unwrap();
    let number = |value: &Value| value.as_f64().unwrap();
    for row in rows {
        let bound = match row["key"].as_str().unwrap() {
            "host_derivative" => 1e-4,
            key if key.ends_with("f64") => 1e-13,
            _ => 2e-6,
        };
        assert!(0.0 < number(&row["error"]) && number(&row["error"]) <= bound, "{row}");
        let milliseconds = (number(&row["ms"][0]) + number(&row["ms"][1])) / 2.0;
        let speed = number(&row["rows"]) * number(&row["bytes_per_row"]) / milliseconds / 1e6;
        let share = speed / number(&table["copy_gb_per_s"]);
        assert_close(&[number(&row["share"]) / share], &[1.0], 1e-9);
    }
    // The full table's sizes, at an 8192nd of its rows.
    for (key, count, bytes) in [
        ("curve_sorted", 4096, 16),
        ("surface_coherent", 4096, 20),
        ("surface_normals", 4096, 32),
        ("volume_random", 4096, 24),
        ("grid_surface", 90 * 90, 12),
        ("grid_field", 25 * 25 * 25, 4),
        ("grid_mesh", 45 * 45, 56),
        ("many_curves", 122 * 16, 18),
        ("host_normals", 1024, 32),
        ("move_strands", 12 * 32, 12),
    ] {
        let row = rows.iter().find(|row| row["key"] == key).unwrap();
        assert_eq!([&row["rows"], &row["bytes_per_row"]], [count, bytes], "{key}");
    }
}

#[test]
fn only_picks_rows_by_key_or_by_word() {
    let folder = folder();
    let line = "bench --gpu --rows 1024 --only grid_surface,many -o table.json";
    let text = folder.expect(line, 0, "many_curves_grid");
    let table: Value =
        serde_json::from_slice(&std::fs::read(folder.path("table.json")).unwrap()).unwrap();
    let keys: Vec<_> = table["rows"].as_array().unwrap().iter().map(|row| &row["key"]).collect();
    assert_eq!(keys, ["grid_surface", "many_curves", "many_curves_grid"]);
    assert_eq!(table["adapter"]["software"], text.contains("This adapter is software"));
    folder.expect("bench --gpu --only torus", 2, "the keys are curve_random, curve_sorted");
    folder.expect("bench --gpu -o chart.svg", 1, "must end in .json");
    for bad in ["--gpu --rows 5", "--rows 4096", "--gpu s.bpt"] {
        folder.expect(&format!("bench {bad}"), 2, "error");
    }
}

#[test]
fn every_shape_in_the_corpus_evaluates() {
    let Some(corpus) = common::corpus() else { return };
    let files = ["bpt", "json", "obj", "g2", "iges"]
        .iter()
        .flat_map(|kind| corpus.join(kind).read_dir().unwrap());
    for path in files.map(|entry| entry.unwrap().path()) {
        for shape in read_model(&path).unwrap().0.shapes() {
            fn check<const N: usize>(spline: &deboor::Spline<N>) {
                let mut points = vec![0.0f64; spline.dimension() * 7usize.pow(N as u32)];
                deboor::cpu::evaluate(spline, &deboor::Batch::grid([7; N]), &mut points).unwrap();
                let end = spline.point(spline.domain().map(|[_, end]| end)).unwrap();
                let size = spline.coordinates().iter().fold(0.0, |size: f64, x| size.max(x.abs()));
                assert!(points.iter().all(|x| x.abs() <= size * (1.0 + 1e-13)));
                assert_close(&points[points.len() - end.len()..], &end, 1e-13 * size);
            }
            match &shape.geometry {
                Geometry::Curve(curve) => check(curve),
                Geometry::Face(face) => check(&face.surface),
                Geometry::Volume(volume) => check(volume),
                other => panic!("{other:?}"),
            }
        }
    }
}
