//! Splitting parts by name and appearance, into meshes and materials that instances share.

use std::collections::{BTreeMap, HashMap};

use bevy::asset::LoadContext;
use bevy::prelude::*;
use deboor::mesh::Mesh as Part;
use deboor::model::{Appearance, Instance};

use crate::convert;
use crate::step_asset::Primitive;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Kind {
    Faces,
    Curves,
}

/// An appearance as bits, to look it up by.
type Look = (Option<[u32; 3]>, u32);

fn look(appearance: Appearance) -> Look {
    (appearance.color.map(|color| color.map(f32::to_bits)), appearance.transparency.to_bits())
}

/// Adds meshes and materials to a file's asset, each once.
pub struct Primitives<'a, 'b> {
    context: &'a mut LoadContext<'b>,
    /// By the index of the part, and those of its groups.
    meshes: HashMap<(Kind, usize, Vec<usize>), Handle<Mesh>>,
    materials: HashMap<(Kind, Look), Handle<StandardMaterial>>,
}

impl<'a, 'b> Primitives<'a, 'b> {
    pub fn new(context: &'a mut LoadContext<'b>) -> Self {
        Self { context, meshes: HashMap::new(), materials: HashMap::new() }
    }

    pub fn of(&mut self, instance: &Instance, part: &Part) -> Vec<Primitive> {
        let mut alike = BTreeMap::<_, Vec<usize>>::new();
        for (index, group) in part.groups.iter().enumerate() {
            let look = look(group.appearance_in(instance));
            for (kind, range) in [(Kind::Faces, &group.triangles), (Kind::Curves, &group.polylines)]
            {
                if !range.is_empty() {
                    alike.entry((kind, &group.name, look)).or_default().push(index);
                }
            }
        }
        let primitive =
            |((kind, name, _), groups): ((_, &Option<String>, _), Vec<usize>)| Primitive {
                name: name.clone(),
                material: self.material(kind, part.groups[groups[0]].appearance_in(instance)),
                mesh: self.mesh(kind, instance.part, part, groups),
            };
        alike.into_iter().map(primitive).collect()
    }

    fn mesh(&mut self, kind: Kind, index: usize, part: &Part, groups: Vec<usize>) -> Handle<Mesh> {
        let count = self.meshes.len();
        let add = |(.., groups): &(_, _, Vec<usize>)| {
            let mesh = match kind {
                Kind::Faces => faces(part, groups),
                Kind::Curves => curves(part, groups),
            };
            self.context.add_labeled_asset(format!("Mesh{count}"), mesh)
        };
        self.meshes.entry((kind, index, groups)).or_insert_with_key(add).clone()
    }

    fn material(&mut self, kind: Kind, appearance: Appearance) -> Handle<StandardMaterial> {
        let count = self.materials.len();
        let add = || {
            let unlit = kind == Kind::Curves;
            let material = StandardMaterial { unlit, ..convert::material(appearance) };
            self.context.add_labeled_asset(format!("Material{count}"), material)
        };
        self.materials.entry((kind, look(appearance))).or_insert_with(add).clone()
    }
}

/// The triangles of some groups, with only the vertices that they use.
fn faces(part: &Part, groups: &[usize]) -> Mesh {
    let triangles = |&group: &usize| &part.triangles[part.groups[group].triangles.clone()];
    let (mut vertices, mut renumbered) = (Vec::new(), HashMap::new());
    let renumber = |&index: &u32| {
        *renumbered.entry(index).or_insert_with(|| {
            vertices.push(part.vertices[index as usize]);
            vertices.len() as u32 - 1
        })
    };
    let indices = groups.iter().flat_map(triangles).flatten().map(renumber).collect();
    convert::triangle_mesh(&vertices, indices)
}

fn curves(part: &Part, groups: &[usize]) -> Mesh {
    let polylines = |&group: &usize| &part.polylines[part.groups[group].polylines.clone()];
    let segments = groups.iter().flat_map(polylines).flat_map(|points| points.windows(2));
    convert::line_mesh(segments.flatten().map(|&point| part.offset(point)).collect())
}
