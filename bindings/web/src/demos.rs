//! The built-in models.

use wasm_bindgen::prelude::*;

use crate::model::Model;

#[wasm_bindgen(js_name = demoModel)]
pub fn demo_model(name: &str) -> Option<Model> {
    deboor::demo::model(name).map(Model::of)
}

#[wasm_bindgen(js_name = demoNames)]
pub fn demo_names() -> Vec<String> {
    deboor::demo::names().map(String::from).collect()
}
