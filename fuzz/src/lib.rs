//! What the fuzz targets share. `docs/formats.md` says how to run them.

use deboor::io::{ModelFormat, parse_model};
use deboor::tessellate::{Options, Plan};

/// Keeps a run short enough for the fuzzer to tell a hang from hard work.
const MOST_TRIANGLES: usize = 20_000;

/// The tolerance, as a fraction of the model's size.
const COARSENESS: f64 = 0.02;

/// Reads a model and meshes it. Either may fail, but not by a panic or with a NaN.
pub fn read_and_mesh(bytes: &[u8], format: ModelFormat) {
    let Ok((model, _)) = parse_model(bytes, Some(format)) else { return };
    let Some([low, high]) = model.bounds() else { return };
    let tolerance = COARSENESS * low.distance(high);
    let options = Options::new().tolerance(tolerance).max_triangles(MOST_TRIANGLES);
    let Ok(meshed) = Plan::new(&model, &options).and_then(|plan| plan.mesh()) else { return };
    for vertex in meshed.meshes.iter().flat_map(|mesh| &mesh.vertices) {
        assert!(vertex.position.is_finite() && vertex.normal.is_finite(), "{vertex:?}");
    }
}
