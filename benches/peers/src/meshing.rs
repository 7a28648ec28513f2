//! Meshing to a tolerance against Open CASCADE, both on all threads. Reading is not timed.

use std::path::{Path, PathBuf};

use deboor::mesh::MeshedModel;
use deboor::tessellate::{Options, Plan};
use serde_json::json;

use crate::Bench;
use crate::row::{Row, best};

pub const TEAPOT: (&str, f64) = ("bpt/teapot.bpt", 0.00082);

/// Open CASCADE's seconds for a file, and the area and the triangles of its mesh.
pub fn open_cascade(bench: &mut Bench, path: &Path, tolerance: f64) -> [f64; 3] {
    let answer = bench.python.ask(json!({"task": "mesh", "path": path, "tolerance": tolerance}));
    ["seconds", "area", "triangles"].map(|field| answer[field].as_f64().unwrap())
}

fn area(model: &MeshedModel) -> f64 {
    let triangles = model.instances.iter().flat_map(|instance| {
        let mesh = &model.meshes[instance.part];
        let place = |corner: u32| {
            instance.transform.transform_point3(mesh.position(&mesh.vertices[corner as usize]))
        };
        mesh.triangles.iter().map(move |corners| corners.map(place))
    });
    triangles.map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
}

fn race(bench: &mut Bench, work: &str, models: &[(PathBuf, f64)]) {
    if !bench.wants(work) {
        return;
    }
    let (mut ours, mut theirs, mut floor) = (0.0, 0.0, 0.0);
    let mut triangles = [0.0; 2];
    for (path, tolerance) in models {
        let (model, _) = deboor::io::read_model(path).unwrap();
        let mesh =
            || Plan::new(&model, &Options::new().tolerance(*tolerance)).unwrap().mesh().unwrap();
        let ([seconds, expected, count], found) = (open_cascade(bench, path, *tolerance), mesh());
        triangles = [triangles[0] + found.triangle_count() as f64, triangles[1] + count];
        assert!(
            (area(&found) / expected - 1.0).abs() < 0.05,
            "the areas of {} differ",
            path.display()
        );
        (ours, theirs, floor) =
            (ours + best(mesh), theirs + seconds, floor + best(|| found.clone()));
    }
    let work =
        &format!("{work}. The peer makes {:.1} times the triangles", triangles[1] / triangles[0]);
    Row { work, count: 0, ours, floor: Some(floor), peers: vec![("Open CASCADE", theirs)] }.print();
}

pub fn rows(bench: &mut Bench) {
    if !bench.has_corpus() {
        return;
    }
    race(
        bench,
        "Teapot at tolerance 0.00082, all threads",
        &[(bench.corpus.join(TEAPOT.0), TEAPOT.1)],
    );
    let list = std::fs::read_to_string(bench.corpus.join("meshes.tsv")).unwrap();
    let rows = list
        .lines()
        .map(|line| line.split('\t').collect::<Vec<_>>())
        .filter(|row| row[0].ends_with(".igs"));
    let models: Vec<_> =
        rows.map(|row| (bench.corpus.join(row[0]), row[2].parse().unwrap())).collect();
    race(bench, &format!("{} IGES models, meshing only, all threads", models.len()), &models);
}
