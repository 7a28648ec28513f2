//! Binary glTF 2.0.
//!
//! The root node maps the model's unit to metres and its z axis to glTF's y, which is up. Under
//! it is a node for each assembly and each instance, and under an instance, if need be, one for each
//! name in the part.

mod buffer;
mod pieces;
mod transform;

use std::collections::HashMap;
use std::f64::consts::FRAC_1_SQRT_2;
use std::io::Write;

use glam::DAffine3;
use serde_json::{Value, json};

use crate::io::FileError;
use crate::io::error::Result;
use crate::mesh::{Looks, Mesh, MeshedModel};
use crate::model::{Appearance, Color, Instance};
use buffer::{Buffer, List};
use pieces::{Piece, pieces};

/// The colour of shapes that have none. glTF's own default is a dark, rough metal.
const GRAY: Color = [0.78; 3];

#[derive(Default)]
struct Document {
    nodes: List,
    meshes: List,
    materials: List,
    material_indices: HashMap<[u32; 4], usize>,
    /// The glTF mesh for a part, a piece of it, and the materials that an instance gives that.
    mesh_indices: HashMap<(usize, usize, Vec<usize>), usize>,
}

pub fn write(model: &MeshedModel, out: &mut impl Write) -> Result<()> {
    let (mut buffer, mut document) = (Buffer::default(), Document::default());
    let looks = Looks::of(&model.instances);
    let (mut parts, top) = (HashMap::<usize, Vec<Piece>>::new(), model.assemblies.len());
    let mut children = vec![Vec::new(); top + 1];
    let relative = |transform: DAffine3, parent: Option<usize>| match parent
        .map(|i| model.assemblies[i].transform)
    {
        Some(outer) if outer == transform => DAffine3::IDENTITY,
        Some(outer) if outer != DAffine3::IDENTITY => outer.inverse() * transform,
        _ => transform,
    };
    for instance in &model.instances {
        let mesh = &model.meshes[instance.part];
        let pieces =
            parts.entry(instance.part).or_insert_with(|| pieces(mesh, &looks, &mut buffer));
        if !pieces.is_empty() {
            let node = document.instance(
                instance,
                mesh,
                pieces,
                relative(instance.transform, instance.assembly),
            );
            children[instance.assembly.unwrap_or(top)].push(node);
        }
    }
    // Each assembly comes after its parent, so this goes from the leaves up.
    let mut branches = vec![Vec::new(); top + 1];
    let mut all_of = |index: usize, branches: &mut [Vec<usize>]| {
        let mut nodes = std::mem::take(&mut children[index]);
        nodes.extend(branches[index].drain(..).rev());
        nodes
    };
    for (index, assembly) in model.assemblies.iter().enumerate().rev() {
        if let nodes @ [_, ..] = &all_of(index, &mut branches)[..] {
            let transform = relative(assembly.transform, assembly.parent);
            let node = document.node(assembly.name.as_ref(), transform, ("children", json!(nodes)));
            branches[assembly.parent.unwrap_or(top)].push(node);
        }
    }
    let placed = all_of(top, &mut branches);
    if placed.is_empty() {
        return Err(FileError::unsupported("there is no triangle and no line segment to write"));
    }
    let root = document.nodes.push(&root_node(model.metres_per_unit, &placed));
    let Document { nodes, meshes, materials, .. } = document;
    let text = format!(
        "{{\"asset\":{{\"version\":\"2.0\",\"generator\":\"deboor\"}},\"scene\":0,\
         \"scenes\":[{{\"nodes\":[{root}]}}],\"nodes\":{nodes},\"meshes\":{meshes},\
         \"materials\":{materials},{}}}",
        buffer.members()
    );
    write_chunks(&text, &buffer, out)
}

fn write_chunks(text: &str, buffer: &Buffer<'_>, out: &mut impl Write) -> Result<()> {
    let padded = text.len().next_multiple_of(4);
    let Ok(total) = u32::try_from(12 + 8 + padded + 8 + buffer.length) else {
        return Err(FileError::unsupported(
            "a .glb file holds at most 4 GiB; write .ply, or allow a larger tolerance",
        ));
    };
    let word = |value: usize| (value as u32).to_le_bytes();
    out.write_all([*b"glTF", word(2), total.to_le_bytes(), word(padded), *b"JSON"].as_flattened())?;
    out.write_all(text.as_bytes())?;
    out.write_all(&b"   "[..padded - text.len()])?;
    out.write_all([word(buffer.length), *b"BIN\0"].as_flattened())?;
    Ok(buffer.write(out)?)
}

fn root_node(metres_per_unit: Option<f64>, children: &[usize]) -> Value {
    let mut node = json!({
        "name": "model",
        "children": children,
        "rotation": [-FRAC_1_SQRT_2, 0.0, 0.0, FRAC_1_SQRT_2],
        "extras": { "sourceUpAxis": "Z" },
    });
    if let Some(metres) = metres_per_unit {
        node["scale"] = json!([metres, metres, metres]);
        node["extras"]["metresPerUnit"] = json!(metres);
    }
    node
}

fn named(mut object: Value, name: Option<&String>) -> Value {
    if let Some(name) = name {
        object["name"] = json!(name);
    }
    object
}

impl Document {
    /// Adds a node that places `content`: a mesh, or children.
    fn node(
        &mut self,
        name: Option<&String>,
        transform: DAffine3,
        (key, content): (&str, Value),
    ) -> usize {
        let (mut node, rest) = transform::split(transform);
        if let Some(rotation) = rest {
            let inner = self.nodes.push(&json!({ "rotation": rotation.to_array(), key: content }));
            node["children"] = json!([inner]);
        } else {
            node[key] = content;
        }
        self.nodes.push(&named(node, name))
    }

    fn instance(
        &mut self,
        instance: &Instance,
        mesh: &Mesh,
        pieces: &[Piece],
        transform: DAffine3,
    ) -> usize {
        let name = instance.name.as_ref().or(mesh.name.as_ref());
        let mut place =
            |(index, piece): (usize, &Piece), name: Option<&String>, transform: DAffine3| {
                let own = if pieces.len() == 1 {
                    [&mesh.name, &piece.name]
                } else {
                    [&piece.name, &mesh.name]
                };
                let mesh = self.mesh(instance, (index, piece), own.into_iter().flatten().next());
                let transform = transform * DAffine3::from_translation(piece.origin);
                self.node(name.or(piece.name.as_ref()), transform, ("mesh", json!(mesh)))
            };
        if let [piece] = pieces {
            return place((0, piece), name, transform);
        }
        let children =
            pieces.iter().enumerate().map(|piece| place(piece, None, DAffine3::IDENTITY)).collect();
        self.node(name, transform, ("children", children))
    }

    /// The mesh of one piece of an instance's part. Instances that look alike share it.
    fn mesh(
        &mut self,
        instance: &Instance,
        (index, piece): (usize, &Piece),
        name: Option<&String>,
    ) -> usize {
        let looks = piece.primitives.iter().map(|(group, _)| group.appearance_in(instance));
        let key = (instance.part, index, looks.map(|look| self.material(look)).collect());
        *self.mesh_indices.entry(key).or_insert_with_key(|(.., materials)| {
            let mut mesh = named(json!({}), name);
            let colored = |((_, primitive), material): (&(_, Value), &usize)| {
                let mut primitive = primitive.clone();
                primitive["material"] = json!(material);
                primitive
            };
            mesh["primitives"] = piece.primitives.iter().zip(materials).map(colored).collect();
            self.meshes.push(&mesh)
        })
    }

    fn material(&mut self, appearance: Appearance) -> usize {
        *self.material_indices.entry(appearance.to_bits()).or_insert_with(|| {
            let [red, green, blue] = appearance.color.unwrap_or(GRAY).map(to_linear);
            let alpha = 1.0 - unit_range(appearance.transparency);
            let mut material = json!({
                "doubleSided": true,
                "pbrMetallicRoughness": {
                    "baseColorFactor": [red, green, blue, alpha],
                    "metallicFactor": 0.0,
                    "roughnessFactor": 0.5,
                },
            });
            if alpha < 1.0 {
                material["alphaMode"] = json!("BLEND");
            }
            self.materials.push(&material)
        })
    }
}

/// NaN is zero.
fn unit_range(level: f32) -> f32 {
    if level > 0.0 { level.min(1.0) } else { 0.0 }
}

/// glTF's colour factors are linear, and ours are sRGB.
fn to_linear(level: f32) -> f32 {
    let level = unit_range(level);
    if level <= 0.04045 { level / 12.92 } else { ((level + 0.055) / 1.055).powf(2.4) }
}
