//! Models: putting them together, and looking inside.

use std::sync::Arc;

use deboor::heal::{Border, FaceBuilder};
use deboor::model::{self, Color, Geometry, Loop, ModelError, Shape};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::algebra::copies;
use crate::bank::each;
use crate::failure::{Failure, Result, guarded};
use crate::pickle;
use crate::splines::Splines;
use crate::threads::run;

#[pyclass(frozen, module = "deboor._native")]
pub struct Model(pub Arc<model::Model>);

impl From<model::Model> for Model {
    fn from(model: model::Model) -> Self {
        Self(Arc::new(model))
    }
}

/// `(name, first shape, last shape + 1, the columns of the transform)`
type Placement = (Option<String>, usize, usize, [f64; 12]);
/// `(kind, name, colour, whether it is reversed)`
type Label = (&'static str, Option<String>, Option<Color>, bool);

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, state: &[u8]) -> Result<Self> {
        py.detach(|| guarded(|| Ok(pickle::load::<model::Model>(state)?.into())))
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> Result<(Bound<'py, PyBytes>,)> {
        Ok((PyBytes::new(py, &py.detach(|| guarded(|| Ok(pickle::dump(&*self.0))))?),))
    }

    #[staticmethod]
    fn of_splines(splines: &Splines) -> Self {
        each!(splines.bank(), bank => model::Model::from_iter(bank.splines().to_vec()).into())
    }

    /// The shapes of `loose` as one part, and the parts of `whole` as they are placed there.
    #[staticmethod]
    fn merge(
        py: Python<'_>,
        loose: Vec<PyRef<'_, Self>>,
        whole: Vec<PyRef<'_, Self>>,
        metres: Option<f64>,
    ) -> Result<Self> {
        let [loose, whole] =
            [loose, whole].map(|all| Vec::from_iter(all.iter().map(|m| m.0.clone())));
        run(py, move |_| {
            let mut merged = match loose.is_empty() {
                true => model::Model::new(),
                false => loose.iter().flat_map(|model| model.shapes()).cloned().collect(),
            };
            for model in &whole {
                match metres.filter(|_| model.metres_per_unit().is_some()) {
                    Some(metres) => append(&mut merged, &(**model).clone().into_unit(metres)?)?,
                    None => append(&mut merged, model)?,
                }
            }
            merged.set_metres_per_unit(metres);
            Ok(merged.into())
        })
    }

    #[staticmethod]
    fn unit_length(name: &str) -> Option<f64> {
        model::unit_length(name)
    }

    #[staticmethod]
    fn unit_name(metres: f64) -> Option<&'static str> {
        model::unit_name(metres)
    }

    fn metres_per_unit(&self) -> Option<f64> {
        self.0.metres_per_unit()
    }

    fn in_unit(&self, py: Python<'_>, metres: f64) -> Result<Self> {
        let model = self.0.clone();
        run(py, move |_| Ok((*model).clone().into_unit(metres)?.into()))
    }

    fn bounds(&self, py: Python<'_>) -> Result<Option<[[f64; 3]; 2]>> {
        let model = self.0.clone();
        run(py, move |_| Ok(model.bounds().map(|corners| corners.map(Into::into))))
    }

    fn instances(&self) -> Vec<Placement> {
        let placement = |instance: &model::Instance| {
            let part = &self.0.parts()[instance.part];
            let name = instance.name.as_ref().or(part.name.as_ref()).cloned();
            (name, part.shapes.start, part.shapes.end, instance.transform.to_cols_array())
        };
        self.0.instances().iter().map(placement).collect()
    }

    fn shape_count(&self) -> usize {
        self.0.shapes().len()
    }

    /// One shape as a model of its own.
    fn shape(&self, index: usize) -> Result<Self> {
        guarded(|| Ok(model::Model::from_iter([self.0.shapes()[index].clone()]).into()))
    }

    /// What the first shape is.
    fn label(&self) -> Result<Label> {
        let shape = self.first()?;
        let (kind, is_reversed) = match &shape.geometry {
            Geometry::Curve(_) => ("curve", false),
            Geometry::Face(face) => ("face", face.reversed),
            Geometry::Volume(_) => ("volume", false),
            _ => ("triangles", false),
        };
        Ok((kind, shape.name.clone(), shape.color, is_reversed))
    }

    /// The spline of the first shape.
    fn spline(&self) -> Result<Option<Splines>> {
        Ok(match &self.first()?.geometry {
            Geometry::Curve(curve) => Some(Splines::of(curve.as_ref())),
            Geometry::Face(face) => Some(Splines::of(face.surface.as_ref())),
            Geometry::Volume(volume) => Some(Splines::of(volume.as_ref())),
            _ => None,
        })
    }

    /// The pcurves of the first shape's outer loop, and of each of its holes.
    fn loops(&self) -> Result<(Vec<Splines>, Vec<Vec<Splines>>)> {
        let Geometry::Face(face) = &self.first()?.geometry else { return Ok(Default::default()) };
        let pcurves = |border: &Loop| {
            border.edges().iter().map(|edge| Splines::of(edge.on_surface().as_ref())).collect()
        };
        let outer = face.outer.as_ref().map(pcurves).unwrap_or_default();
        Ok((outer, face.holes.iter().map(pcurves).collect()))
    }
}

impl Model {
    fn first(&self) -> Result<&Shape> {
        self.0.shapes().first().ok_or_else(|| Failure::internal("a shape is missing"))
    }
}

fn append(merged: &mut model::Model, other: &model::Model) -> Result<(), ModelError> {
    let (shapes, parts) = (merged.shapes().len(), merged.parts().len());
    let assemblies = merged.assemblies().len();
    for part in other.parts() {
        let own = other.shapes()[part.shapes.clone()].iter().cloned();
        let index = merged.add_part(part.name.clone(), own);
        pickle::restore_topology(merged, index, part.topology().clone())?;
    }
    for mut assembly in other.assemblies().iter().cloned() {
        assembly.parent = assembly.parent.map(|parent| parent + assemblies);
        merged.add_assembly(assembly)?;
    }
    for mut instance in other.instances().iter().cloned() {
        instance.part += parts;
        instance.assembly = instance.assembly.map(|assembly| assembly + assemblies);
        for own in &mut instance.overrides {
            own.shapes = own.shapes.start + shapes..own.shapes.end + shapes;
        }
        merged.add_instance(instance)?;
    }
    Ok(())
}

/// The faces that borders leave of a surface, and what had to be repaired. Curves of dimension 2
/// are in its parameters, and the others in space.
#[pyfunction]
pub fn trim(
    py: Python<'_>,
    surface: &Splines,
    outer: Option<Vec<PyRef<'_, Splines>>>,
    holes: Vec<Vec<PyRef<'_, Splines>>>,
    is_reversed: bool,
) -> Result<(Model, Vec<String>)> {
    let border = |curves: &[PyRef<'_, Splines>]| -> Result<Border> {
        let mut border = Border::new();
        for curve in copies::<1>(curves)? {
            if curve.dimension() == 2 { border.add_pcurve(curve) } else { border.add_curve(curve) }
        }
        Ok(border)
    };
    let mut builder = FaceBuilder::new(surface.spline()?).reversed(is_reversed);
    if let Some(outer) = outer {
        builder = builder.border(border(&outer)?);
    }
    for hole in holes {
        builder = builder.hole(border(&hole)?);
    }
    run(py, move |_| {
        let healed = builder.build()?;
        let repairs = healed.repairs.iter().map(ToString::to_string).collect();
        Ok((model::Model::from_iter(healed.faces).into(), repairs))
    })
}
