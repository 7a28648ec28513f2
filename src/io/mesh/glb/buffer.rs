//! The binary chunk of a `.glb` file. It borrows a mesh's own memory wherever it can.

use std::borrow::Cow;
use std::fmt::{self, Write as _};
use std::io::{self, Write};

use glam::{DVec3, Vec3};
use serde_json::{Value, json};

use crate::mesh::Vertex;

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;
const LINES: u32 = 1;

/// A JSON array, kept as text because it may have a million items.
#[derive(Default)]
pub struct List {
    text: String,
    length: usize,
}

impl List {
    /// Adds an item and returns its index.
    pub fn push(&mut self, item: &Value) -> usize {
        let comma = if self.length == 0 { "" } else { "," };
        // Writing to a string cannot fail.
        let _ = write!(self.text, "{comma}{item}");
        self.length += 1;
        self.length - 1
    }
}

impl fmt::Display for List {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}]", self.text)
    }
}

#[derive(Default)]
pub struct Buffer<'a> {
    blocks: Vec<Cow<'a, [u32]>>,
    /// In bytes.
    pub length: usize,
    views: List,
    accessors: List,
}

impl<'a> Buffer<'a> {
    /// A primitive for some triangles, with only the range of vertices that they use.
    pub fn triangles(&mut self, vertices: &'a [Vertex], triangles: &'a [[u32; 3]]) -> Value {
        let indices = triangles.as_flattened();
        let (first, last) =
            indices.iter().fold((u32::MAX, 0), |(low, high), &i| (low.min(i), high.max(i)));
        let vertices = &vertices[first as usize..=last as usize];
        let view = self.view(with_unit_normals(vertices), Some(size_of::<Vertex>()));
        let position = self.positions(view, vertices.iter().map(|vertex| vertex.position));
        let mut attribute = |offset: usize, kind: &str| {
            self.accessors.push(&accessor(view, offset, FLOAT, kind, vertices.len()))
        };
        let normal = attribute(std::mem::offset_of!(Vertex, normal), "VEC3");
        let uv = attribute(std::mem::offset_of!(Vertex, uv), "VEC2");
        let indices = if first == 0 {
            indices.into()
        } else {
            indices.iter().map(|index| index - first).collect()
        };
        json!({
            "attributes": { "POSITION": position, "NORMAL": normal, "TEXCOORD_0": uv },
            "indices": self.indices(indices),
        })
    }

    /// A primitive for the segments of some polylines, if they have any.
    pub fn lines<'b>(
        &mut self,
        polylines: impl Iterator<Item = &'b Vec<DVec3>>,
        origin: DVec3,
    ) -> Option<Value> {
        let (mut points, mut indices) = (Vec::new(), Vec::new());
        for polyline in polylines {
            let first = points.len() as u32;
            points.extend(polyline.iter().map(|&point| (point - origin).as_vec3()));
            indices.extend((first + 1..points.len() as u32).flat_map(|end| [end - 1, end]));
        }
        if indices.is_empty() {
            return None;
        }
        let view =
            self.view(bytemuck::cast_slice(&points).to_vec().into(), Some(size_of::<Vec3>()));
        let position = self.positions(view, points.into_iter());
        Some(
            json!({ "mode": LINES, "attributes": { "POSITION": position }, "indices": self.indices(indices.into()) }),
        )
    }

    fn positions(&mut self, view: usize, points: impl ExactSizeIterator<Item = Vec3>) -> usize {
        let mut accessor = accessor(view, 0, FLOAT, "VEC3", points.len());
        let (low, high) =
            points.fold((Vec3::MAX, Vec3::MIN), |(low, high), p| (low.min(p), high.max(p)));
        (accessor["min"], accessor["max"]) = (json!(low.to_array()), json!(high.to_array()));
        self.accessors.push(&accessor)
    }

    fn indices(&mut self, indices: Cow<'a, [u32]>) -> usize {
        let count = indices.len();
        let view = self.view(indices, None);
        self.accessors.push(&accessor(view, 0, UNSIGNED_INT, "SCALAR", count))
    }

    /// Appends a block: vertices if it has a stride, and else indices.
    fn view(&mut self, words: Cow<'a, [u32]>, stride: Option<usize>) -> usize {
        let length = size_of_val(&*words);
        let mut view = json!({ "buffer": 0, "byteOffset": self.length, "byteLength": length, "target": ELEMENT_ARRAY_BUFFER });
        if let Some(stride) = stride {
            (view["byteStride"], view["target"]) = (json!(stride), json!(ARRAY_BUFFER));
        }
        self.blocks.push(words);
        self.length += length;
        self.views.push(&view)
    }

    /// The members of the JSON chunk that describe the buffer.
    pub fn members(&self) -> String {
        let Self { accessors, views, length, .. } = self;
        format!(
            "\"accessors\":{accessors},\"bufferViews\":{views},\"buffers\":[{{\"byteLength\":{length}}}]"
        )
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        self.blocks.iter().try_for_each(|words| {
            if cfg!(target_endian = "little") {
                out.write_all(bytemuck::cast_slice(words))
            } else {
                words.iter().try_for_each(|word| out.write_all(&word.to_le_bytes()))
            }
        })
    }
}

fn accessor(view: usize, offset: usize, component: u32, kind: &str, count: usize) -> Value {
    json!({ "bufferView": view, "byteOffset": offset, "componentType": component, "type": kind, "count": count })
}

/// glTF demands unit normals, and a surface that has collapsed to a curve has none.
fn with_unit_normals(vertices: &[Vertex]) -> Cow<'_, [u32]> {
    if vertices.iter().all(|vertex| vertex.normal.is_normalized()) {
        return Cow::Borrowed(bytemuck::cast_slice(vertices));
    }
    let mended =
        |vertex: &Vertex| Vertex { normal: vertex.normal.normalize_or(Vec3::Z), ..*vertex };
    vertices.iter().map(mended).flat_map(bytemuck::cast::<Vertex, [u32; 8]>).collect()
}
