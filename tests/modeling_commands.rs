//! `deboor fit`, `convert`, `closest` and `plot`, run as a user runs them.
#![cfg(feature = "cli")]

mod command;
mod common;

use command::Folder;
use common::{Random, assert_close};
use deboor::io::{read_model, read_table};
use deboor::model::{Geometry, Model};
use deboor::{Curve, Surface};

impl Folder {
    fn model(&self, name: &str) -> Model {
        read_model(self.path(name)).unwrap().0
    }

    fn fit(&self, line: &str) -> Geometry {
        self.expect(&format!("fit {line} -o out.json"), 0, "residual: max");
        self.model("out.json").shapes()[0].geometry.clone()
    }

    fn curve(&self, line: &str) -> Curve {
        let Geometry::Curve(curve) = self.fit(line) else { panic!("{line} gave no curve") };
        curve
    }

    fn surface(&self, line: &str) -> Surface {
        let Geometry::Face(face) = self.fit(line) else { panic!("{line} gave no surface") };
        face.surface
    }
}

const CUBE: &str = "x,y\n0,0\n1,1\n2,8\n3,27\n5,125\n6,216\n7,343\n";
const SQUARE: &str = "A square\n# anticlockwise\n1 0\n0 1\n-1 0\n0 -1\n";

#[test]
fn fit_reads_functions_and_curves() {
    let folder = Folder::with(&[
        ("cube.csv", CUBE),
        ("square.dat", SQUARE),
        ("slopes.csv", "0,0,0\n2,8,12\n"),
    ]);
    for flags in [
        "--degree 4",
        "--control-points 5",
        "--knots 2.5",
        "--tolerance 1e-9",
        "--start-derivative 0 --end-derivative 147",
    ] {
        let graph = folder.curve(&format!("cube.csv --function {flags}"));
        assert_close(&graph.point(4.0).unwrap(), &[4.0, 64.0], 1e-11);
    }
    assert_eq!(folder.curve("cube.csv --function --tolerance 1e-9").point_count(), 4);
    assert_eq!(
        folder.curve("cube.csv --function --method linear --values-only").point(4.0).unwrap(),
        [76.0]
    );
    assert_close(
        &folder.curve("slopes.csv --function --method hermite").point(1.0).unwrap(),
        &[1.0, 1.0],
        1e-14,
    );
    for flags in ["--degree 3", "--control-points 4", "--tolerance 1e-6"] {
        let closed = folder.curve(&format!("square.dat --ends periodic {flags}"));
        assert_close(&closed.point(0.125).unwrap(), &[11.0 / 16.0; 2], 1e-14);
    }
}

#[test]
fn fit_reads_both_airfoil_layouts_alike() {
    let selig = "THIN 12\n1 0\n.5 .06\n.1 .04\n0 0\n.1 -.03\n.5 -.02\n1 0\n";
    let lednicer = "THIN 12\n4. 4.\n\n0 0\n.1 .04\n.5 .06\n1 0\n\n0 0\n.1 -.03\n.5 -.02\n1 0\n";
    let folder = Folder::with(&[("selig.dat", selig), ("lednicer.dat", lednicer)]);
    assert_eq!(folder.curve("selig.dat"), folder.curve("lednicer.dat"));
}

#[test]
fn fit_reads_grids_and_clouds() {
    let height = |x: usize, y: usize| x * x + 2 * x * y;
    let row = |x| (0..5).map(|y| height(x, y).to_string()).collect::<Vec<_>>().join(",") + "\n";
    let heights: String = (0..6).map(row).collect();
    let cloud: String =
        (0..30).map(|i| format!("{} {} {}\n", i / 5, i % 5, height(i / 5, i % 5))).collect();
    let folder = Folder::with(&[("heights.csv", &heights), ("cloud.txt", &cloud)]);
    for line in [
        "heights.csv --heights",
        "heights.csv --heights --control-points 4x3 --degree 2x1",
        "heights.csv --heights --tolerance 1e-6",
        "cloud.txt --control-points 5x4 --smoothing 0",
    ] {
        assert_close(&folder.surface(line).point([2.5, 1.5]).unwrap(), &[2.5, 1.5, 13.75], 1e-11);
    }
    assert_eq!(
        folder.surface("heights.csv --heights --spacing 10x2").domain(),
        [[0.0, 50.0], [0.0, 8.0]]
    );
    let patch = folder.surface("cloud.txt --grid 6x5 --parameters uniform");
    assert_close(&patch.point([0.5, 0.375]).unwrap(), &[2.5, 1.5, 13.75], 1e-12);
}

#[test]
fn fit_names_the_lines_of_degenerate_data() {
    let folder = Folder::with(&[
        ("repeat.csv", "0,0,0\n0,0,0\n1,1,1\n"),
        ("clash.csv", "t,y\n0,1\n2,5\n1,2\n2,6\n3,0\n"),
        ("same.csv", "1,1\n1,1\n"),
        ("nan.csv", "0,1\n1,nan\n"),
        ("cube.csv", CUBE),
    ]);
    for (line, code, text) in [
        ("repeat.csv --strict", 1, "line 2 repeats line 1"),
        ("clash.csv --function", 1, "clash.csv: line 3 and line 5 give two values at 2.0"),
        ("clash.csv --function --tolerance 0.1", 1, "cannot be met"),
        ("same.csv", 1, "line 1"),
        ("nan.csv", 1, "line 2"),
        ("cube.csv --function --degree 1 --knots 3.2,4,4.8", 1, "between the knots 3.2 and 4.8"),
        ("cube.csv --function --ends periodic", 1, "line 8 to repeat the values of line 2"),
        ("cube.csv --control-points 4000000000", 1, "has 7"),
        ("cube.csv --control-points 4x4", 2, "--heights"),
        ("cube.csv --method bessel --tolerance 1", 2, "least squares"),
        ("cube.csv --degree 26", 2, "25"),
    ] {
        folder.expect(&format!("fit {line} -o out.json"), code, text);
        assert!(!folder.has("out.json"));
    }
    assert_eq!(folder.curve("repeat.csv").coordinates(), [0.0, 0.0, 0.0, 1.0, 1.0, 1.0]);
}

#[test]
fn convert_keeps_shapes_trims_and_weights() {
    let folder = Folder::with(&[]);
    folder.expect("convert demo:plate --elevate 1 --refine 2 --bezier -o a.obj", 0, "");
    folder.expect("convert a.obj --simplify 1e-9 -o b.json", 0, "");
    let (before, after) = (deboor::demo::model("plate").unwrap(), folder.model("b.json"));
    assert_eq!(before.placed_shapes().count(), after.shapes().len());
    for (before, after) in before.placed_shapes().map(Result::unwrap).zip(after.shapes()) {
        let (Geometry::Face(a), Geometry::Face(b)) = (&before.geometry, &after.geometry) else {
            panic!()
        };
        assert_eq!((a.holes.len(), a.outer.is_some()), (b.holes.len(), b.outer.is_some()));
        assert_eq!(a.surface.degrees().map(|degree| degree + 1), b.surface.degrees());
        assert_eq!(before.name, after.name);
        for at in Random(1).parameters(&a.surface, 10) {
            assert_close(&b.surface.point(at).unwrap(), &a.surface.point(at).unwrap(), 1e-9);
        }
    }
    folder.expect("convert b.json -o c.g2", 1, "trimmed");
    folder.expect("convert demo:torus --strict -o c.g2", 1, "the format has no");
    folder.expect("convert demo:torus --refine 1000000000 -o c.g2", 1, "above the limit");
    folder.expect("convert demo:torus --elevate 24 -o c.g2", 1, "at most 23");
    folder.expect("convert demo:torus --only curves -o c.g2", 1, "no shape");
    assert!(!folder.has("c.g2"));
}

#[test]
fn closest_gives_shape_parameters_point_and_distance() {
    let lines = "v 0 0 0\nv 4 0 0\nv 0 5 0\nv 0 5 2\ncstype bezier\ndeg 1\n\
        curv 0 1 1 2\nparm u 0 1\nend\ncurv 0 1 3 4\nparm u 0 1\nend\n";
    let folder = Folder::with(&[
        ("lines.obj", lines),
        ("q.csv", "x,y,z\n1,0,2\n3,9,1\n"),
        ("bad.csv", "0,0,0\n1,inf,0\n"),
    ]);
    folder.expect("closest lines.obj --points q.csv", 0, "shape,t,x,y,z,distance\n");
    folder.expect("closest lines.obj --points q.csv -o out.npy", 0, "");
    let rows = read_table(folder.path("out.npy")).unwrap().values;
    assert_close(&rows, &[0.0, 0.25, 1.0, 0.0, 0.0, 2.0, 1.0, 0.5, 0.0, 5.0, 1.0, 5.0], 1e-14);
    folder.expect("closest lines.obj --shape 0 --points q.csv", 0, "\n0,0.75,3,0,0,9.05");
    folder.expect("closest lines.obj --points bad.csv -o never.csv", 1, "bad.csv: line 2");
    assert!(!folder.has("never.csv"));
}

#[test]
fn closest_points_and_triangles_are_the_same_on_every_instruction_set() {
    let folder = Folder::with(&[("q.csv", "0.3,0.2,0.9\n-2,1,0.1\n0.5,-0.7,-3\n")]);
    for model in ["demo:torus", "demo:vase", "demo:wave", "demo:plate"] {
        for (line, is_kept) in [
            (format!("closest {model} --points q.csv"), (|_| true) as fn(&&str) -> bool),
            (format!("tessellate {model} -o -"), |line| line.starts_with("f ")),
        ] {
            let [best, oldest] = ["", "sse2"].map(|set| {
                let output = folder.deboor(&line).env("DEBOOR_SIMD", set).output().unwrap();
                command::expect(output, 0, "").lines().filter(is_kept).collect::<String>()
            });
            assert!(!best.is_empty() && best == oldest, "{line}");
        }
    }
}

#[test]
fn plot_draws_every_part_and_keeps_names_as_text() {
    let arch = "g <script>&\nv 0 0 0\nv 1 2 0\nv 3 2 0\nv 4 0 0\ncstype bspline\ndeg 2\n\
        curv 0 2 1 2 3 4\nparm u 0 0 0 1 2 2 2\nend\n";
    let folder = Folder::with(&[("arch.obj", arch)]);
    let svg = folder.expect("plot arch.obj -o -", 0, "&lt;script&gt;&amp;");
    let count = |svg: &str, class: &str| svg.matches(&format!("class=\"{class}\"")).count();
    assert_eq!(
        ["curve", "polygon", "control-point", "knot", "basis"].map(|class| count(&svg, class)),
        [1, 1, 4, 3, 0]
    );
    let svg = folder.expect("plot arch.obj --basis --curvature -o -", 0, "curvature against");
    assert_eq!([count(&svg, "basis"), count(&svg, "comb")], [4, 1]);
    assert!(!svg.contains("<script") && !svg.contains("NaN"));
    folder.expect("plot demo:torus -o torus.svg", 1, "deboor render");
}

#[test]
fn an_output_never_replaces_an_input() {
    let folder = Folder::with(&[("cube.csv", CUBE)]);
    folder.expect("fit cube.csv -o cube.json", 0, "");
    for line in [
        "fit cube.csv -o cube.csv",
        "convert cube.json -o ./cube.json",
        "closest cube.json --points cube.csv -o cube.csv",
    ] {
        folder.expect(line, 1, "also an input");
    }
}

#[test]
fn the_corpus_point_files_are_read_as_they_are() {
    let Some(corpus) = common::corpus() else { return };
    let folder = Folder::with(&[]);
    for (file, flags, summary) in [
        ("clarky_selig.dat", "--degree 3", "from 121 points"),
        ("e387_selig.dat", "--ends periodic", "from 61 points"),
        ("naca63-412_lednicer.dat", "--tolerance 1e-4", "from 51 points"),
        ("titanium.csv", "--function", "from 49 points"),
        ("volcano.csv", "--heights", "87 x 61 control points"),
        ("am_surface_cloud.txt", "--control-points 20x20", "from 11330 points"),
    ] {
        std::fs::copy(corpus.join("points").join(file), folder.path(file)).unwrap();
        folder.expect(&format!("fit {file} {flags} --strict -o out.g2"), 0, summary);
    }
}
