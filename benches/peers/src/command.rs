//! The whole command, from start to exit, against a peer's inner call alone.

use std::process::{Command, Stdio};

use deboor::Curve;
use deboor::io::{read_table, write_model};
use deboor::model::Model;
use serde_json::json;

use crate::inputs::{parameters, spline};
use crate::row::{Row, best, figure};
use crate::{Bench, meshing};

fn time(command: &mut Command) -> f64 {
    best(|| {
        assert!(command.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap().success())
    })
}

fn saved_curve(bench: &Bench) -> Curve {
    let curve: Curve = spline(3, 1000, 3, false);
    write_model(bench.python.path("curve.json"), &Model::from_iter([curve.clone()])).unwrap();
    curve
}

pub fn rows(bench: &mut Bench) {
    let work = "`deboor eval`, .npy to .npy, 4 million parameters, start to exit";
    if bench.wants(work) {
        let (curve, at, out) =
            (saved_curve(bench), parameters::<1>(4_000_000), bench.python.path("out.npy"));
        bench.python.put("at", 1, at.as_flattened());
        let mut command = Command::new(&bench.binary);
        command
            .arg("eval")
            .arg(bench.python.path("curve.json"))
            .arg("--at")
            .arg(bench.python.path("at.npy"));
        let ours = time(command.arg("-o").arg(&out));
        let peers = vec![(
            "SciPy",
            bench.python.scipy("scattered", &curve, &at, 0, &read_table(out).unwrap().values),
        )];
        Row { work, count: 0, ours, floor: None, peers }.print();
    }

    let work = "`deboor tessellate` of the teapot to .glb, start to exit";
    if bench.wants(work) && bench.has_corpus() {
        let (path, tolerance) = (bench.corpus.join(meshing::TEAPOT.0), meshing::TEAPOT.1);
        let mut command = Command::new(&bench.binary);
        command.arg("tessellate").arg(&path).args([
            "--device",
            "cpu",
            "--tolerance",
            &tolerance.to_string(),
        ]);
        let ours = time(command.arg("-o").arg(bench.python.path("teapot.glb")));
        let peers = vec![("Open CASCADE", meshing::open_cascade(bench, &path, tolerance)[0])];
        Row { work, count: 0, ours, floor: None, peers }.print();
    }
}

pub fn memory(bench: &mut Bench) {
    let work = "100 million points stream through `deboor eval`";
    if bench.wants(work) {
        saved_curve(bench);
        let answer = bench
            .python
            .ask(json!({"task": "stream", "binary": bench.binary, "rows": 100_000_000}));
        println!("\n{work} in {} MB of memory.", figure(answer["megabytes"].as_f64().unwrap()));
    }
}
