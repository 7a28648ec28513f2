//! Small files that ask for a great deal.

use deboor::glam::DVec3;
use deboor::io::{FileErrorKind, MAX_LINE_BYTES, TableReader};

use crate::iges::Iges;
use crate::{assert_says, refusal};

#[track_caller]
fn assert_limit(text: String, what: &str) {
    let error = refusal(text);
    assert!(matches!(error.kind(), FileErrorKind::Limit { .. }), "{error}");
    assert_says(error, &[what]);
}

/// A line, wrapped again and again.
fn nested(levels: usize, wrap: impl Fn(&mut Iges, usize, usize) -> usize) -> String {
    let mut file = Iges::new();
    let line = file.line([0.0; 3], [1.0; 3]);
    (0..levels).fold(line, |inner, level| wrap(&mut file, inner, level));
    file.text()
}

#[test]
fn headers_that_promise_too_much() {
    let files = [
        ("4000000000000\n1 1\n0 0 0\n0 1 0\n1 0 0\n1 1 0\n", "promises 4000000000000"),
        ("1\n100000 100000\n0 0 0\n", "above the limit of 25"),
        ("100 1 0 0\n3 0\n4000000000000 2\n0 0 1 1\n", "ends after 4 of"),
        ("100 1 0 0\n4000000000000 0\n2 2\n0 0 1 1\n0 0\n", "expected 4000000000000 numbers"),
        (
            "v 0 0 0\ncstype bezier\ndeg 4000000000\ncurv 0 1 1\nparm u 0 1\nend",
            "above the limit of 25",
        ),
        (
            r#"{"shape": {"data": {"degree_u": 1, "degree_v": 1, "size_u": 4e12, "size_v": 4e12, "knotvector_u": [0],
                "knotvector_v": [0], "control_points": {"points": [[0, 0]]}}}}"#,
            "control points, found 1",
        ),
    ];
    for (text, cause) in files {
        assert_says(refusal(text), &[cause]);
    }
}

#[test]
fn deep_nesting() {
    assert_limit(nested(5000, |file, inner, _| file.composite(&[inner])), "nesting");
    assert_limit(
        nested(5000, |file, inner, _| file.add_form(1, format!("402,1,{inner}"))),
        "nesting",
    );
    assert_says(refusal(format!("{{\"shape\": {}", "[".repeat(100_000))), &["recursion limit"]);
}

#[test]
fn entities_that_multiply() {
    assert_limit(nested(60, |file, inner, _| file.composite(&[inner, inner])), "control points");
    let doubled = |file: &mut Iges, inner: usize, _| {
        let figure = file.add(format!("308,0,1HA,1,{inner}"));
        let [left, right] = [0, 1].map(|x| file.add(format!("408,{figure},{x}")));
        file.add_form(1, format!("402,2,{left},{right}"))
    };
    assert_limit(nested(40, doubled), "instances");
    let shifted = |file: &mut Iges, inner: usize, level: usize| {
        let [left, right] = [(); 2].map(|()| file.add_form(1, format!("402,1,{inner}")));
        file.entry(right).transform =
            file.matrix([DVec3::X, DVec3::Y, DVec3::Z, DVec3::X * (1u64 << level) as f64]);
        file.add_form(1, format!("402,2,{left},{right}"))
    };
    assert_limit(nested(40, shifted), "control points");
}

#[test]
fn a_trim_curve_used_over_and_over() {
    let (indices, knots): (String, String) =
        (0..2000).map(|i| (format!(" {}", i % 2 + 1), format!(" {i}"))).unzip();
    let curve =
        format!("vp 0 0\nvp 1 1\ncstype bezier\ndeg 1 1\ncurv2{indices}\nparm u{knots}\nend\n");
    let surface = format!(
        "v 0 0 0\nsurf 0 1 0 1 1 1 1 1\nparm u 0 1\nparm v 0 1\ntrim{}\nend",
        " 0 1999 1".repeat(6000)
    );
    assert_limit(curve + &surface, "control points");
}

#[test]
fn a_line_without_end() {
    let error = TableReader::from_reader(std::io::repeat(b'1'), None).unwrap_err();
    assert_says(error, &["line 1", &MAX_LINE_BYTES.to_string()]);
}
