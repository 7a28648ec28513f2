//! A STEP file's product tree, ready to spawn.

use bevy::prelude::*;

/// A tessellated model in metres, with y up and the middle of its bounding box at the origin.
#[derive(Asset, TypePath)]
pub struct StepAsset {
    /// The assemblies, each after the one that holds it, and then the instances.
    pub nodes: Vec<Node>,
    /// The sides of the bounding box.
    pub size: Vec3,
}

/// An assembly, which only groups, or an instance of a part.
pub struct Node {
    pub name: Option<String>,
    pub parent: Option<usize>,
    pub transform: Transform,
    pub primitives: Vec<Primitive>,
}

/// The faces or the curves of an instance that have one name and one appearance.
pub struct Primitive {
    pub name: Option<String>,
    pub mesh: Handle<Mesh>,
    pub material: Handle<StandardMaterial>,
}

impl StepAsset {
    /// Spawns an entity for each node and each primitive, below `root`.
    pub fn spawn(&self, commands: &mut Commands, root: Entity) {
        let mut entities = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let parent = node.parent.map_or(root, |index| entities[index]);
            let placed = (node.transform, Visibility::default(), ChildOf(parent));
            let entity = spawn_named(commands, &node.name, placed);
            for Primitive { name, mesh, material } in &node.primitives {
                let drawn = (Mesh3d(mesh.clone()), MeshMaterial3d(material.clone()));
                spawn_named(commands, name, (drawn, ChildOf(entity)));
            }
            entities.push(entity);
        }
    }
}

fn spawn_named(commands: &mut Commands, name: &Option<String>, bundle: impl Bundle) -> Entity {
    let mut entity = commands.spawn(bundle);
    if let Some(name) = name {
        entity.insert(Name::new(name.clone()));
    }
    entity.id()
}
