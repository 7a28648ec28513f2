use super::Iges;
use super::builder::GLOBAL;
use crate::{assert_says, curve, read, read_noted, refusal};

fn line(data: &str) -> Iges {
    let mut file = Iges::new();
    file.add(data);
    file
}

#[test]
fn exponents_blanks_and_defaults() {
    for data in
        ["110,0,1.5D0,-.25d+01,1E2,0,0", "110, , 1.5 ,-2.5,+100.,,", "110,0.,15E-1,-2.5,100,0"]
    {
        assert_eq!(
            curve(&line(data).read(), 0).coordinates(),
            [0.0, 1.5, -2.5, 100.0, 0.0, 0.0],
            "{data}"
        );
    }
}

#[test]
fn other_delimiters() {
    let mut file = line("110,1,2,3,4,5,6");
    let clean = file.read();
    file.global = format!("1H//1H#/5Ha/b#,/{}", GLOBAL[9..].replace(',', "/").replace(';', "#"));
    file.entries[0].data = "110/1/2/3/4/5/6# a comment; with, anything".into();
    assert_eq!(file.read(), clean);
}

#[test]
fn records_may_run_together() {
    let text = line("110,1,2,3,4,5,6").text();
    assert_eq!(read(text.replace('\n', "")), read(&text));
}

#[test]
fn the_start_section_may_say_anything() {
    let text = line("110,1,2,3,4,5,6").text();
    for start in [
        format!("{:72}S      1", "solid model"),
        "\0".repeat(72) + "S0000001",
        "Edited in CAD".repeat(6),
    ] {
        assert_eq!(read(start + &text[80..]), read(&text));
    }
}

#[test]
fn units() {
    let cases = [
        ("1.,2,2HMM", 1e-3),
        ("1.,1,4HINCH", 0.0254),
        ("1.,3,2HFT", 0.3048),
        (",,", 0.0254),
        ("0.5,6,1HM", 2.0),
    ];
    for (fields, metres) in cases {
        let mut file = line("110,1,2,3,4,5,6");
        file.global = GLOBAL.replace("1.,2,2HMM", fields);
        assert_eq!(file.read().metres_per_unit(), Some(metres), "{fields}");
    }
}

#[test]
fn a_string_may_be_counted_in_bytes_or_in_characters() {
    for name in ["4HTür", "3HTür", "9HTür"] {
        let mut file = line("110,1,2,3,4,5,6,0,1,3");
        file.add_form(15, format!("406,1,{name}"));
        assert_eq!(file.read().shapes()[0].name.as_deref(), Some("Tür"), "{name}");
    }
}

#[test]
fn a_file_that_is_cut_short_says_so() {
    let mut file = line("110,1,2,3,4,5,6");
    file.sheet();
    let text = file.text();
    let first_lines = |count: usize| &text[..81 * count];
    assert_says(refusal(first_lines(5)), &["cut short"]);
    let (model, notes) = read_noted(first_lines(9));
    assert_eq!(model.shapes().len(), 1);
    assert_says(&notes[0], &["cut short"]);
    assert_says(&notes[1], &["D3 (type 128)", "data ends"]);
}
