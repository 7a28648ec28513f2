//! Tessellation, and its result as arrays.

use std::sync::Arc;

use deboor::gpu::Work;
use deboor::io::{mesh_arrays, mesh_as_model, summarize_notes};
use deboor::mesh::MeshedModel;
use deboor::tessellate::{Options, Plan, TessellateError};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::device::Placement;
use crate::failure::{Result, guarded};
use crate::model::Model;
use crate::pickle;
use crate::splines::Array;
use crate::threads::{Stop, run, run_borrowing};

#[pyclass(frozen, module = "deboor._native")]
pub struct Mesh(pub Arc<MeshedModel>);

/// Positions; normals and uvs; triangles with their shapes and instances; polylines.
type Arrays<'py> = (Array<'py>, [Array<'py, f32>; 2], [Array<'py, usize>; 3], Vec<Array<'py>>);

#[pymethods]
impl Mesh {
    #[new]
    fn new(py: Python<'_>, state: &[u8]) -> Result<Self> {
        py.detach(|| guarded(|| Ok(Self(Arc::new(pickle::load(state)?)))))
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> Result<(Bound<'py, PyBytes>,)> {
        Ok((PyBytes::new(py, &py.detach(|| guarded(|| Ok(pickle::dump(&*self.0))))?),))
    }

    /// The numbers of triangles and of polylines, the tolerance, and the length of the unit.
    fn summary(&self) -> (usize, usize, Option<f64>, Option<f64>) {
        let meshes = self.0.instances.iter().filter_map(|own| self.0.meshes.get(own.part));
        let polylines = meshes.map(|mesh| mesh.polylines.len()).sum();
        (self.0.triangle_count(), polylines, self.0.tolerance, self.0.metres_per_unit)
    }

    fn arrays<'py>(&self, py: Python<'py>) -> Result<Arrays<'py>> {
        use bytemuck::cast_vec;
        let meshed = self.0.clone();
        let arrays = run(py, move |_| Ok(mesh_arrays(&meshed)?))?;
        let indices = [arrays.triangles.into_flattened(), arrays.shapes, arrays.instances];
        Ok((
            cast_vec(arrays.positions).into_pyarray(py),
            [cast_vec(arrays.normals), cast_vec(arrays.uvs)].map(|list| list.into_pyarray(py)),
            indices.map(|list| list.into_pyarray(py)),
            arrays.polylines.into_iter().map(|line| cast_vec(line).into_pyarray(py)).collect(),
        ))
    }

    fn as_model(&self, py: Python<'_>) -> Result<Model> {
        let meshed = self.0.clone();
        run(py, move |_| Ok(mesh_as_model(&meshed)?.into()))
    }
}

/// `(tolerance, angle, gap, most triangles)`
type Limits = (Option<f64>, Option<f64>, Option<f64>, Option<usize>);

#[pyfunction]
pub fn tessellate(
    py: Python<'_>,
    model: &Model,
    limits: Limits,
    device: &str,
) -> Result<(Mesh, Vec<String>)> {
    let (tolerance, angle, gap, max_triangles) = limits;
    let mut options = Options::new();
    options = tolerance.map_or(options, |distance| options.tolerance(distance));
    options = angle.map_or(options, |radians| options.angle(radians));
    options = gap.map_or(options, |distance| options.gap(distance));
    options = max_triangles.map_or(options, |count| options.max_triangles(count));
    let placement = Placement::new(device)?;
    let model = model.0.clone();
    let work = move |stop: &Stop| {
        if placement.needs_gpu() {
            // Planning may take long, and would be in vain.
            placement.context()?;
        }
        let plan = Plan::monitored(&model, &options, &stop.monitor())?;
        stop.check()?;
        let mut notes = summarize_notes(plan.notes());
        let work = Work::of_vertices(&model, plan.vertex_count());
        let on_gpu =
            placement.try_gpu(&work, &mut notes, |context| match plan.mesh_on_gpu(context) {
                Err(TessellateError::Gpu(error)) => Err(error),
                result => Ok(result),
            })?;
        let meshed = on_gpu.unwrap_or_else(|| plan.mesh())?;
        Ok((Mesh(Arc::new(meshed)), notes))
    };
    // A driver must not be left working while the process ends.
    if placement.is_cpu() { run(py, work) } else { run_borrowing(py, work) }
}
