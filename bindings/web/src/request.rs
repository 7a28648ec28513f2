//! What to evaluate and where.

use deboor::{Batch, Outside, Side};
use wasm_bindgen::prelude::*;

use crate::arrays::{Floats, with_floats};
use crate::failure::{Failure, Result};

#[wasm_bindgen]
extern "C" {
    /// `Query` in `query.ts`.
    pub type Query;
    #[wasm_bindgen(method, getter)]
    fn parameters(this: &Query) -> JsValue;
    #[wasm_bindgen(method, getter)]
    fn grid(this: &Query) -> Option<Vec<usize>>;
    #[wasm_bindgen(method, getter)]
    fn derivative(this: &Query) -> Vec<usize>;
    #[wasm_bindgen(method, getter)]
    fn tangents(this: &Query) -> bool;
    #[wasm_bindgen(method, getter)]
    fn normals(this: &Query) -> bool;
    #[wasm_bindgen(method, getter)]
    fn curvature(this: &Query) -> bool;
    #[wasm_bindgen(method, getter)]
    fn outside(this: &Query) -> String;
    #[wasm_bindgen(method, getter)]
    fn side(this: &Query) -> String;
    #[wasm_bindgen(method, getter, js_name = isF32)]
    pub fn is_f32(this: &Query) -> bool;
    #[wasm_bindgen(method, getter)]
    pub fn out(this: &Query) -> JsValue;
}

const RULES: [(&str, Outside); 5] = [
    ("error", Outside::Error),
    ("clamp", Outside::Clamp),
    ("extend", Outside::Extend),
    ("wrap", Outside::Wrap),
    ("nan", Outside::Nan),
];
const SIDES: [(&str, Side); 2] = [("left", Side::Left), ("right", Side::Right)];

/// The value that has a name in a table.
pub fn named<T: Copy>(what: &str, name: &str, table: &[(&str, T)]) -> Result<T> {
    table.iter().find(|row| row.0 == name).map(|row| row.1).ok_or_else(|| {
        let names: Vec<&str> = table.iter().map(|row| row.0).collect();
        Failure::argument(format!("{what} must be one of {}, not {name:?}", names.join(", ")))
    })
}

pub fn per_axis<T, const N: usize>(what: &str, values: Vec<T>) -> Result<[T; N]> {
    values.try_into().map_err(|values: Vec<T>| {
        Failure::argument(format!("{what} needs {N} values, one an axis, not {}", values.len()))
    })
}

pub enum Sites {
    Points(Floats),
    Grid(Vec<usize>),
}

impl Query {
    pub fn sites(&self) -> Result<Sites> {
        match self.grid() {
            Some(sizes) => Ok(Sites::Grid(sizes)),
            None => Floats::copy_of(&self.parameters()).map(Sites::Points),
        }
    }

    pub fn batch<'a, const N: usize>(&self, sites: &'a Sites) -> Result<Batch<'a, N>> {
        let mut batch = match sites {
            Sites::Points(floats) => with_floats!(floats, numbers => Batch::points(numbers)),
            Sites::Grid(sizes) => Batch::grid(per_axis::<_, N>("a grid", sizes.clone())?),
        };
        batch = if self.tangents() { batch.tangents() } else { batch };
        batch = if self.normals() { batch.normals() } else { batch };
        batch = if self.curvature() { batch.curvature() } else { batch };
        Ok(batch
            .derivative(per_axis::<_, N>("derivative", self.derivative())?)
            .outside(named("outside", &self.outside(), &RULES)?)
            .side([named("side", &self.side(), &SIDES)?; N]))
    }
}
