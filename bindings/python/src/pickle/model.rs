//! Models as bytes. They come back through their constructors, which check them.

use deboor::glam::DAffine3;
use deboor::model::{
    Analytic, Appearance, Assembly, Edge, EdgeUse, Face, Geometry, Instance, Loop, Model,
    ModelError, Override, Shape, SharedEdge, Shell, Solid, Topology, Triangles,
};

use super::basic::{Pack, pack_all, pack_option, records, take};

records! {
    Appearance = Appearance::default() => color, transparency;
    Override = Override::new(0..0, Appearance::default()) => shapes, appearance;
    Instance = Instance::new(0, DAffine3::IDENTITY) =>
        part, transform, name, color, overrides, assembly;
    Assembly = Assembly::new(None, None) => name, transform, parent;
    EdgeUse = EdgeUse { edge: 0, interval: [0.0; 2] } => edge, interval;
    SharedEdge = SharedEdge::new([0; 2], None) => vertices, curve, faces;
    Shell = Shell::open(Vec::new()) => faces, is_closed;
    Solid = Solid::new(0, Vec::new()) => name, outer, voids;
    Topology = Topology::new() => vertices, edges, shells, solids;
}

impl Pack for Analytic {
    fn pack(&self, out: &mut Vec<u8>) {
        let (kind, measures): (u8, _) = match *self {
            Self::Plane { .. } => (0, [0.0; 2]),
            Self::Cylinder { radius, .. } => (1, [radius, 0.0]),
            Self::Cone { radius, slope, .. } => (2, [radius, slope]),
            Self::Sphere { radius, .. } => (3, [radius, 0.0]),
            Self::Torus { major, minor, .. } => (4, [major, minor]),
            _ => unimplemented!("a pickle of a {}", self.name()),
        };
        kind.pack(out);
        self.frame().pack(out);
        measures.pack(out);
    }

    fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        let (kind, frame, [radius, other]) =
            (take::<u8>(bytes)?, take(bytes)?, take::<[f64; 2]>(bytes)?);
        match kind {
            0 => Some(Self::Plane { frame }),
            1 => Some(Self::Cylinder { frame, radius }),
            2 => Some(Self::Cone { frame, radius, slope: other }),
            3 => Some(Self::Sphere { frame, radius }),
            4 => Some(Self::Torus { frame, major: radius, minor: other }),
            _ => None,
        }
    }
}

impl Pack for Edge {
    fn pack(&self, out: &mut Vec<u8>) {
        self.on_surface().pack(out);
        pack_option(self.in_space(), out);
        self.shared().pack(out);
    }

    fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        let edge = Self::new(take(bytes)?).ok()?;
        let edge = take::<Option<_>>(bytes)?.into_iter().fold(edge, Self::with_curve_in_space);
        Some(take::<Option<_>>(bytes)?.into_iter().fold(edge, Self::with_shared))
    }
}

impl Pack for Loop {
    fn pack(&self, out: &mut Vec<u8>) {
        pack_all(self.edges(), out);
    }

    fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        Self::new(take(bytes)?).ok()
    }
}

impl Pack for Face {
    fn pack(&self, out: &mut Vec<u8>) {
        self.surface.pack(out);
        self.outer.pack(out);
        self.holes.pack(out);
        self.reversed.pack(out);
        self.analytic.pack(out);
    }

    fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        let mut face = Self::new(take(bytes)?);
        (face.outer, face.holes) = (take(bytes)?, take(bytes)?);
        (face.reversed, face.analytic) = (take(bytes)?, take(bytes)?);
        Some(face)
    }
}

impl Pack for Triangles {
    fn pack(&self, out: &mut Vec<u8>) {
        pack_all(self.points(), out);
        pack_all(self.corners(), out);
        pack_all(self.normals(), out);
    }

    fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        Self::new(take(bytes)?, take(bytes)?).ok()?.with_normals(take(bytes)?).ok()
    }
}

impl Pack for Shape {
    fn pack(&self, out: &mut Vec<u8>) {
        fn tagged(kind: u8, value: &impl Pack, out: &mut Vec<u8>) {
            kind.pack(out);
            value.pack(out);
        }
        match &self.geometry {
            Geometry::Curve(curve) => tagged(0, curve, out),
            Geometry::Face(face) => tagged(1, face, out),
            Geometry::Volume(volume) => tagged(2, volume, out),
            Geometry::Triangles(triangles) => tagged(3, triangles, out),
            _ => unimplemented!("a pickle of this kind of shape"),
        }
        self.name.pack(out);
        self.color.pack(out);
        self.transparency.pack(out);
    }

    fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        let mut shape = Self::from(match take::<u8>(bytes)? {
            0 => Geometry::Curve(take(bytes)?),
            1 => Geometry::Face(take(bytes)?),
            2 => Geometry::Volume(take(bytes)?),
            3 => Geometry::Triangles(take(bytes)?),
            _ => return None,
        });
        (shape.name, shape.color, shape.transparency) = (take(bytes)?, take(bytes)?, take(bytes)?);
        Some(shape)
    }
}

impl Pack for Model {
    fn pack(&self, out: &mut Vec<u8>) {
        self.parts().len().pack(out);
        for part in self.parts() {
            part.name.pack(out);
            pack_all(&self.shapes()[part.shapes.clone()], out);
            part.topology().pack(out);
        }
        pack_all(self.assemblies(), out);
        pack_all(self.instances(), out);
        self.metres_per_unit().pack(out);
    }

    fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        let mut model = Self::new();
        for _ in 0..take::<usize>(bytes)? {
            let part = model.add_part(take(bytes)?, take::<Vec<Shape>>(bytes)?);
            restore_topology(&mut model, part, take(bytes)?).ok()?;
        }
        for assembly in take::<Vec<_>>(bytes)? {
            model.add_assembly(assembly).ok()?;
        }
        for instance in take::<Vec<_>>(bytes)? {
            model.add_instance(instance).ok()?;
        }
        model.set_metres_per_unit(take(bytes)?);
        Some(model)
    }
}

/// Gives a new part its topology. An empty one is not checked, since faces that were taken out of
/// another model still name its edges.
pub fn restore_topology(
    model: &mut Model,
    part: usize,
    topology: Topology,
) -> Result<(), ModelError> {
    if topology == Topology::new() { Ok(()) } else { model.set_topology(part, topology) }
}
