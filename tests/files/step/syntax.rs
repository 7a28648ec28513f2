//! One file as exporters, editors and archivers spell it.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::can;
use crate::{assert_says, read, refusal};

pub fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zipped(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn spelling_changes_nothing() {
    let text = can();
    let (head, data) = text.split_at(text.find('#').unwrap());
    let (data, tail) = data.split_at(data.find("ENDSEC").unwrap());
    let unbroken = data.replace('\n', "");
    let cut = unbroken
        .as_bytes()
        .chunks(7)
        .map(|line| String::from_utf8_lossy(line))
        .collect::<Vec<_>>()
        .join("\r\n");
    let backwards: String = data.lines().rev().collect();
    let variants = [
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace('\n', ""),
        text.to_lowercase(),
        text.replace(',', " ,\t").replace('(', " ( ").replace('=', " = "),
        text.replace(',', "/* a 'remark'; #1=(, */,").replace(";\n#", ";/**/\n#"),
        text.replace('#', "#9000000000")
            .replace(",$,$)", ")")
            .replace(".0,", ".,")
            .replace("5.0)", "0.5E+01)"),
        text.replace("ENDSEC;\nDATA;", "FILE_NAME('it''s; #3=(',$);\nENDSEC;\nDATA('a',('b'));"),
        format!("\u{feff}{text}\u{1a}"),
        format!("/* exported */\n\n?{text}and a signature"),
        format!("{head}{cut}{tail}"),
        format!("{head}{backwards}{tail}"),
    ];
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let packed = [
        gzipped(text.as_bytes()),
        zipped(&[("README.txt", "hello"), ("a/can.STP", &text)]),
        zipped(&[("ISO-10303.p21", &text)]),
        utf16,
    ];
    let expected = read(&text);
    for (index, bytes) in variants.map(String::into_bytes).into_iter().chain(packed).enumerate() {
        let model = read(bytes);
        assert_eq!(model.shapes().len(), 3, "variant {index}");
        assert_eq!(
            (model.bounds(), model.metres_per_unit()),
            (expected.bounds(), Some(1e-3)),
            "variant {index}"
        );
    }
    assert_says(refusal(zipped(&[("a.step", &text), ("b.step", &text)])), &["2 models", "unpack"]);
}

/// Gives the can each spelling in turn, and checks the name that is read.
fn assert_names(cases: &[(&[u8], &str)]) {
    let text = can();
    let (before, after) = text.split_once("can").unwrap();
    for &(spelled, name) in cases {
        let model = read([before.as_bytes(), spelled, after.as_bytes()].concat());
        assert_eq!(model.shapes()[0].name.as_deref(), Some(name));
    }
}

#[test]
fn names_are_unescaped() {
    let cases: [(&[u8], &str); 8] = [
        (br"O''Brien \\ C:\parts", r"O'Brien \ C:\parts"),
        (br"\X2\65E5672C\X0\ \X\E9\S\i", "日本 éé"),
        (br"\X4\0001F527\X0\\X2\D83DDD27\X0\", "🔧🔧"),
        (br"\PE\\S\P", "а"),
        ("Träger; #1".as_bytes(), "Träger; #1"),
        (b"Tr\xe4ger", "Träger"),
        (b"one\r\n line", "one line"),
        (br"\X2\12\X0\", r"\X2\12\X0\"),
    ];
    assert_names(&cases);
}

#[test]
fn raw_names_in_a_systems_own_code_page_are_decoded() {
    // The bytes are from Python's codecs.
    let cases: [(&[u8], &str); 7] = [
        (b"\xd6\xe1\xb3\xd0\xd7\xf9-\xc0\xad\xc9\xec1", "轴承座-拉伸1"),
        (b"\x83{\x83X - \x89\x9f\x82\xb5\x8fo\x82\xb51", "ボス - 押し出し1"),
        (b"\x83\x5c\x83P\x83b\x83g", "ソケット"),
        (b"\xba\xb8\xbd\xba-\xb5\xb9\xc3\xe21", "보스-돌출1"),
        (b"\xb6\xf1\xae\xc6-\xa6\xf9\xaa\xf81", "填料-伸長1"),
        (b"\xca\xf0\xee\xed\xf8\xf2\xe5\xe9\xed", "Кронштейн"),
        (b"Gr\xf6\xdfe \xd810 45\xb0C", "Größe Ø10 45°C"),
    ];
    assert_names(&cases);
}

#[test]
fn a_name_that_is_utf8_by_chance_follows_the_rest_of_its_file() {
    let text = can();
    let (before, after) = text.split_once("can").unwrap();
    let (header, data) = before.split_once("DATA;").unwrap();
    let name_beside = |comment: &[u8], name: &[u8]| {
        let parts = [header.as_bytes(), b"DATA;/*'", comment, b"'*/", data.as_bytes(), name];
        read([&parts.concat(), after.as_bytes()].concat()).shapes()[0].name.clone().unwrap()
    };
    let chinese = b"\xcd\xb9\xcc\xa8-\xc0\xad\xc9\xec";
    assert_eq!(name_beside(chinese, b"\xce\xb4\xd6\xaa"), "未知");
    assert_eq!(name_beside(chinese, "轴承".as_bytes()), "轴承");
    assert_eq!(name_beside(b"\xca\xf0\xee\xed\xf8\xf2\xe5\xe9\xed", "Träger".as_bytes()), "Träger");
}

#[test]
fn what_only_looks_like_entities_is_passed_over_in_a_long_file() {
    let (text, decoys) = (can(), ";#1=LINE($);#2=PLANE($)".repeat(9000));
    let expected = read(&text);
    let points = |first: usize| -> String {
        (first..first + 9000)
            .map(|number| format!("#{number}=CARTESIAN_POINT('',(0.,1.,2.));\n"))
            .collect()
    };
    let (before, after) = text.split_at(text.rfind("\n#").unwrap());
    for (index, filler) in
        [format!("/*{decoys}*/"), format!("#99999=REMARK('{decoys}');")].iter().enumerate()
    {
        let long = format!("{before}\n{}{filler}{}{after}", points(100_000), points(200_000));
        assert_eq!(read(&long), expected, "filler {index}");
        assert_eq!(read(format!("{long}{decoys};{}", points(1))), expected, "filler {index}");
        assert_says(refusal(&long[..long.len() / 2]), &["cut short"]);
    }
}
