//! Models: parts, and the instances that place them.

use std::borrow::Cow;
use std::ops::Range;

use glam::DAffine3;

use super::{Assembly, Instance, ModelError, Shape, Topology, scale_between};
use crate::SplineError;

/// Shapes that share coordinates. They are sewn and meshed together, once, however often the
/// part is placed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// The part's name.
    pub name: Option<String>,
    /// Its shapes, as indices into [`Model::shapes`].
    pub shapes: Range<usize>,
    topology: Topology,
}

impl Part {
    /// How its faces are joined, as far as its file says. Faces that it leaves out are sewn when
    /// they are meshed.
    pub fn topology(&self) -> &Topology {
        &self.topology
    }
}

/// Shapes, grouped into parts, placed by instances.
///
/// Most files are one part, placed once where it stands, which is what collecting shapes gives:
///
/// ```
/// use deboor::{Curve, Knots, model::Model};
/// let line = Curve::new(Knots::bezier(1)?, &[[0.0, 0.0], [1.0, 2.0]])?;
/// let model = Model::from_iter([line]);
/// assert_eq!((model.shapes().len(), model.parts().len(), model.instances().len()), (1, 1, 1));
/// # Ok::<(), deboor::SplineError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    shapes: Vec<Shape>,
    parts: Vec<Part>,
    instances: Vec<Instance>,
    assemblies: Vec<Assembly>,
    metres_per_unit: Option<f64>,
}

impl Model {
    /// An empty model.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a part and returns its index. It shows only where an instance places it.
    pub fn add_part(
        &mut self,
        name: Option<String>,
        shapes: impl IntoIterator<Item = impl Into<Shape>>,
    ) -> usize {
        let first = self.shapes.len();
        let shapes = shapes.into_iter().map(Into::into);
        if self.shapes.capacity() == 0 {
            // A list of shapes is taken over as it is.
            self.shapes = shapes.collect();
        } else {
            self.shapes.extend(shapes);
        }
        self.parts.push(Part { name, shapes: first..self.shapes.len(), topology: Topology::new() });
        self.parts.len() - 1
    }

    /// Says how the faces of a part are joined. Every index in it, and in the faces' loops, is
    /// checked.
    pub fn set_topology(&mut self, part: usize, topology: Topology) -> Result<(), ModelError> {
        let count = self.parts.len();
        let part = self.parts.get_mut(part).ok_or(ModelError::NoSuchPart { index: part, count })?;
        topology.check(&self.shapes[part.shapes.clone()])?;
        part.topology = topology;
        Ok(())
    }

    /// Places a part.
    pub fn add_instance(&mut self, instance: Instance) -> Result<(), ModelError> {
        if instance.part >= self.parts.len() {
            return Err(ModelError::NoSuchPart { index: instance.part, count: self.parts.len() });
        }
        self.check_place(instance.transform, instance.assembly)?;
        self.instances.push(instance);
        Ok(())
    }

    /// Adds a branch to the product tree and returns its index.
    pub fn add_assembly(&mut self, assembly: Assembly) -> Result<usize, ModelError> {
        self.check_place(assembly.transform, assembly.parent)?;
        self.assemblies.push(assembly);
        Ok(self.assemblies.len() - 1)
    }

    fn check_place(&self, transform: DAffine3, parent: Option<usize>) -> Result<(), ModelError> {
        let count = self.assemblies.len();
        if let Some(index) = parent.filter(|&index| index >= count) {
            return Err(ModelError::NoSuchAssembly { index, count });
        }
        let is_valid = transform.is_finite() && transform.matrix3.determinant().is_normal();
        if is_valid { Ok(()) } else { Err(ModelError::InvalidTransform) }
    }

    /// Makes room for parts of these sizes. An only part needs none, as its list is taken over.
    pub(crate) fn reserve_shapes(&mut self, counts: impl Iterator<Item = usize> + Clone) {
        if counts.clone().filter(|&count| count > 0).count() > 1 {
            self.shapes.reserve_exact(counts.sum());
        }
    }

    /// The shapes of all parts, each in its part's coordinates.
    pub fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    /// The shapes, to change in place.
    ///
    /// A change could make the parts' [topology](Part::topology) untrue, so they forget it. Where
    /// it still holds, [`set_topology`](Self::set_topology) puts a copy back.
    pub fn shapes_mut(&mut self) -> &mut [Shape] {
        self.parts.iter_mut().for_each(|part| part.topology = Topology::new());
        &mut self.shapes
    }

    /// The parts.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The instances, however deep they lie in the product tree.
    pub fn instances(&self) -> &[Instance] {
        &self.instances
    }

    /// The product tree, each assembly after the one that holds it.
    pub fn assemblies(&self) -> &[Assembly] {
        &self.assemblies
    }

    /// The shapes as they stand in the model: those of each instance in turn, moved into place,
    /// with the instance's name where they have none, and [as it shows them](Instance::appearance).
    pub fn placed_shapes(&self) -> impl Iterator<Item = Result<Cow<'_, Shape>, SplineError>> {
        self.instances.iter().flat_map(move |instance| {
            let part = &self.parts[instance.part];
            let name = instance.name.as_ref().or(part.name.as_ref());
            part.shapes.clone().map(move |index| {
                let shape = &self.shapes[index];
                let shown = instance.appearance(index, shape.appearance());
                if instance.transform == DAffine3::IDENTITY
                    && name.is_none()
                    && shown == shape.appearance()
                {
                    return Ok(Cow::Borrowed(shape));
                }
                Ok(Cow::Owned(Shape {
                    geometry: shape.geometry.transform(instance.transform)?,
                    name: shape.name.as_ref().or(name).cloned(),
                    color: shown.color,
                    transparency: shown.transparency,
                }))
            })
        })
    }

    /// The length of the model's unit, if its file gave one.
    pub fn metres_per_unit(&self) -> Option<f64> {
        self.metres_per_unit
    }

    /// Names the model's unit. No coordinate changes. A length that is not a positive number
    /// means no unit.
    pub fn set_metres_per_unit(&mut self, metres: Option<f64>) {
        self.metres_per_unit = metres.filter(|metres| metres.is_normal() && *metres > 0.0);
    }

    /// The same model in another unit, whose length is given. Parameters stay as they are.
    ///
    /// ```
    /// let mut model = deboor::model::Model::from_iter([deboor::Curve::line([0.0], [2.0])?]);
    /// model.set_metres_per_unit(Some(0.5));
    /// assert_eq!(model.into_unit(0.001)?.bounds().unwrap()[1].x, 1000.0);
    /// # Ok::<(), deboor::model::ModelError>(())
    /// ```
    #[doc(alias = "convert_units", alias = "scale")]
    pub fn into_unit(mut self, metres: f64) -> Result<Self, ModelError> {
        crate::check_positive("the length of a unit", metres)?;
        let factor = scale_between(self.metres_per_unit.ok_or(ModelError::NoUnit)?, metres);
        if factor != 1.0 {
            self.shapes.iter_mut().try_for_each(|shape| shape.geometry.scale(factor))?;
            self.parts.iter_mut().try_for_each(|part| part.topology.scale(factor))?;
            self.instances.iter_mut().for_each(|own| own.transform.translation *= factor);
            self.assemblies.iter_mut().for_each(|own| own.transform.translation *= factor);
        }
        Ok(Self { metres_per_unit: Some(metres), ..self })
    }
}

impl<S: Into<Shape>> FromIterator<S> for Model {
    fn from_iter<I: IntoIterator<Item = S>>(shapes: I) -> Self {
        let mut model = Self::new();
        let part = model.add_part(None, shapes);
        model.instances.push(Instance::new(part, DAffine3::IDENTITY));
        model
    }
}
