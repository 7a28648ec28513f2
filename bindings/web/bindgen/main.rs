//! Writes the JavaScript side of a module: `bindgen MODULE.wasm FOLDER NAME`.
//!
//! It stands in for wasm-bindgen's own command, which must have exactly the version in Cargo.lock
//! and takes several times as long to build.

mod reorder;

use std::error::Error;
use std::fs;
use std::path::Path;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [module, folder, name] = &arguments[..] else {
        return Err("usage: bindgen MODULE.wasm FOLDER NAME".into());
    };
    // Profiles need the names of functions, which are a tenth of the download.
    let keeps_names = std::env::var_os("DEBOOR_WASM_NAMES").is_some();
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).out_name(name).web(true)?.typescript(true);
    bindgen.remove_name_section(!keeps_names).remove_producers_section(true);
    bindgen.omit_default_module_path(true).generate(folder)?;
    // A section of names must be in the order of the functions.
    if !keeps_names {
        let path = Path::new(folder).join(format!("{name}_bg.wasm"));
        fs::write(&path, reorder::reordered(&fs::read(&path)?)?)?;
    }
    Ok(())
}
