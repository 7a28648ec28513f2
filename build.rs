//! Tells the crate how it is optimised, and writes its code pages.

use std::path::Path;
use std::{env, fs, io};

use encoding_rs::Encoding;

/// The characters of the bytes from 0x80 on.
fn upper_half(label: &str) -> Vec<char> {
    let encoding = Encoding::for_label(label.as_bytes()).expect("the label is a standard one");
    encoding.decode_without_bom_handling(&Vec::from_iter(0x80..=0xff)).0.chars().collect()
}

/// WebAssembly goes without encoding_rs, which brings the tables of every Asian encoding along.
fn write_code_pages() -> io::Result<()> {
    let parts = Vec::from_iter((1..=9).map(|part| upper_half(&format!("iso-8859-{part}"))));
    let source = format!(
        "pub static WINDOWS_1252: CodePage = {:?};\npub static ISO_8859: [CodePage; 9] = {parts:?};\n",
        upper_half("windows-1252"),
    );
    let folder = env::var_os("OUT_DIR").expect("cargo sets it");
    fs::write(Path::new(&folder).join("code_pages.rs"), source)
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(optimized, for_size)");
    let level = env::var("OPT_LEVEL").unwrap_or_default();
    if level != "0" {
        println!("cargo::rustc-cfg=optimized");
    }
    if matches!(level.as_str(), "s" | "z") {
        println!("cargo::rustc-cfg=for_size");
    }
    write_code_pages()
}
