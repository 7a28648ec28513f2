//! What the heap holds, in the layouts of `heap.wgsl` and `base.wgsl`.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DMat4, UVec4, Vec2, Vec3};

use crate::render::RenderError;
use crate::render::error::require;
use crate::render::flags::{FLIPPED, flag};
use crate::render::space::MAX_REACH;
use crate::tessellate::magnification;

/// How many addresses of the heap a record takes.
pub const fn size_in_heap<T>() -> usize {
    size_of::<T>() / size_of::<UVec4>()
}

/// Appends records, and gives the address of the first.
pub fn append<T: Pod>(heap: &mut Vec<UVec4>, records: &[T]) -> u32 {
    let (address, bytes): (_, &[u8]) = (heap.len(), bytemuck::cast_slice(records));
    heap.resize(address + bytes.len().div_ceil(size_of::<UVec4>()), UVec4::ZERO);
    bytemuck::cast_slice_mut(&mut heap[address..])[..bytes.len()].copy_from_slice(bytes);
    address as u32
}

/// The start of an instance, which is all that changes when it moves.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Pose {
    pub rows: [[f32; 4]; 3],
    pub magnification: f32,
    pub flags: u32,
}

impl Pose {
    pub fn new(transform: DAffine3) -> Result<Self, RenderError> {
        let (scale, matrix) = (magnification(transform.matrix3), DMat4::from(transform).as_mat4());
        let determinant = (transform.matrix3 / scale).determinant();
        let fits = scale.max(transform.translation.length()) <= MAX_REACH;
        require(fits && determinant.is_normal(), "a transform", "invertible, and below 1e18")?;
        Ok(Self {
            rows: [0, 1, 2].map(|row| matrix.row(row).into()),
            magnification: (scale as f32).max(f32::MIN_POSITIVE),
            flags: flag(FLIPPED, determinant < 0.0),
        })
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct InstanceRecord {
    pub pose: Pose,
    pub palette: u32,
    pub part: u32,
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct PartRecord {
    pub first_patch: u32,
    pub patch_count: u32,
    pub triangles: u32,
    pub triangle_count: u32,
    pub extent: Vec3,
    pub proxy_error: f32,
    pub proxy_starts: [u32; 2],
    pub proxy_triangles: u32,
    pub first_shape: u32,
    pub curve_runs: u32,
    pub edge_runs: u32,
    pub edge_rank: u32,
    pub slots: u32,
}

impl PartRecord {
    /// The `proxy_error` of a part that has no proxy.
    pub const NO_PROXY: f32 = -1.0;
}

/// A corner of a base triangle, and the bend of the side that starts there.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Corner {
    pub position: Vec3,
    bend: [u16; 2],
}

impl Corner {
    /// Each term of the bend is rounded up to the top half of an f32.
    pub fn new(position: Vec3, bend: [f64; 2]) -> Self {
        let half =
            |term: f64| (term.clamp(0.0, MAX_REACH) as f32).to_bits().div_ceil(1 << 16) as u16;
        Self { position, bend: bend.map(half) }
    }
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct SideRecord {
    /// That of the corner at its start.
    pub uv: Vec2,
    pub link: u32,
    pub track: u32,
}

/// A base triangle or a wire.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct TriangleRecord {
    pub corners: [Corner; 3],
    pub sides: [SideRecord; 3],
    pub chart: u32,
    pub shape: u32,
    pub flags: u32,
    pub padding: u32,
    pub grid_bend: f32,
    pub rung_error: f32,
    pub bulge: f32,
    pub gap: f32,
}

impl TriangleRecord {
    /// Whether it is exact without being cut.
    pub fn is_facet(&self) -> bool {
        self.grid_bend == 0.0 && self.corners.iter().all(|corner| corner.bend == [0; 2])
    }
}

/// The base triangles and wires of some shapes, with the charts and tracks that they name.
#[derive(Default)]
pub struct Block {
    pub triangles: Vec<TriangleRecord>,
    /// Addresses in the triangles count from 1 at its start, so that zero is none.
    data: Vec<UVec4>,
}

impl Block {
    /// Adds a chart or a track, and gives its address.
    pub fn store<T: Pod>(&mut self, records: &[T]) -> u32 {
        1 + append(&mut self.data, records)
    }

    pub fn extend(&mut self, mut other: Self) {
        other.move_addresses(|_| self.data.len());
        self.triangles.append(&mut other.triangles);
        self.data.append(&mut other.data);
    }

    pub fn size_in_heap(&self) -> usize {
        self.triangles.len() * size_in_heap::<TriangleRecord>() + self.data.len()
    }

    /// Gives the address of the first triangle. In the heap, each counts addresses from its own.
    pub fn append_to(mut self, heap: &mut Vec<UVec4>) -> u32 {
        let count = self.triangles.len();
        self.move_addresses(|index| (count - index) * size_in_heap::<TriangleRecord>() - 1);
        let address = append(heap, &self.triangles);
        heap.append(&mut self.data);
        address
    }

    fn move_addresses(&mut self, distance: impl Fn(usize) -> usize) {
        for (index, TriangleRecord { sides, chart, .. }) in self.triangles.iter_mut().enumerate() {
            let addresses = sides.iter_mut().map(|side| &mut side.track).chain([chart]);
            addresses.filter(|at| **at != 0).for_each(|at| *at += distance(index) as u32);
        }
    }
}
