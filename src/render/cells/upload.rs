//! What a tessellator uploads, and how much of it a device can hold.

use glam::{DAffine3, DVec3, UVec4, Vec3};

use super::proxies::ProxyMeshes;
use super::records::{InstanceRecord, PartRecord, Pose, append, size_in_heap};
use crate::Surface;
use crate::gpu::Context;
use crate::render::RenderError;
use crate::render::patches::sewing::{Sewing, WELD};
use crate::render::patches::{CUBIC, Patch, Patches, Sheet, orders_of};
use crate::render::space::{MAX_REACH, Space};
use crate::render::vertex::ModelVertex;
use crate::spatial::Aabb;

/// One row of workgroups holds a lane for each, so there cannot be many more.
const MAX_SLOTS: usize = 1 << 21;
/// Joined borders part when they are moved this far from each other, as a fraction of the
/// surfaces' size. It is well above any distance at which they are joined.
pub const RELEASE: f64 = 6.0 * WELD;

/// The most that a device can hold.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The bytes of one buffer.
    pub binding: usize,
    /// However few points they have.
    pub patches: usize,
    /// The addresses of the heap.
    pub heap: usize,
    /// The cells of a model's instances that can be cut in one frame, with a bare quad for each.
    pub slots: usize,
}

impl Limits {
    pub fn of(context: &Context) -> Self {
        let binding = context.binding_limit() as usize;
        let heap = binding / size_of::<UVec4>();
        let slots = MAX_SLOTS.min(binding / (4 * size_of::<ModelVertex>()));
        Self { binding, patches: MAX_SLOTS.min(heap / (CUBIC * CUBIC)), heap, slots }
    }
}

pub fn require_at_most(what: &'static str, count: usize, limit: usize) -> Result<(), RenderError> {
    if count <= limit { Ok(()) } else { Err(RenderError::TooMany { what, count, limit }) }
}

#[derive(Default)]
pub struct Cells {
    pub patches: Vec<Patch>,
    pub heap: Vec<UVec4>,
    pub instance_count: usize,
    pub slot_count: usize,
    pub release: f64,
    /// With the most runs that a frame can have, of triangles or of segments.
    pub proxies: Option<(ProxyMeshes, usize)>,
    pub is_cubic: bool,
    pub has_triangles: bool,
}

impl Cells {
    /// Those of some patches, with room for the instances before their points.
    pub fn of_patches(patches: &Patches, instance_count: usize, origin: DVec3) -> Self {
        let (all, mut heap) = (patches.encode_all(origin), Vec::new());
        heap.resize(instance_count * size_in_heap::<InstanceRecord>(), UVec4::ZERO);
        append(&mut heap, &all.points);
        let is_cubic = patches.surfaces().flat_map(orders_of).all(|order| order == CUBIC);
        Self { patches: all.patches, heap, instance_count, is_cubic, ..Self::default() }
    }

    /// Surfaces as one instance of one part, with their patches, their origin, and how many of their
    /// sides are loose.
    pub fn of_surfaces(
        surfaces: Vec<Surface>,
        limits: Limits,
    ) -> Result<(Self, Patches, Space, usize), RenderError> {
        let limit = limits.patches;
        let too_many = |count| RenderError::TooMany { what: "patches", count, limit };
        let sewing = Sewing::new(&surfaces, limit).map_err(too_many)?;
        let bounds: Aabb = surfaces.iter().map(|surface| surface.view().aabb()).collect();
        let mut patches = Patches::starting_at(size_in_heap::<InstanceRecord>());
        patches.add(
            surfaces.into_iter().map(|surface| Sheet { surface, shape: 0, flags: 0 }),
            &sewing,
        );
        if patches.count() == 0 {
            return Err(RenderError::Empty);
        }
        let records = size_in_heap::<InstanceRecord>() + size_in_heap::<PartRecord>();
        require_at_most("Bezier points", patches.point_count(), limits.heap - records)?;
        let (space, count) = (Space::near(bounds)?, patches.count());
        let release = RELEASE * bounds.diagonal();
        let mut cells =
            Self { slot_count: count, release, ..Self::of_patches(&patches, 1, space.center) };
        let part = PartRecord {
            patch_count: count as u32,
            slots: count as u32,
            // Control points may move anywhere.
            extent: Vec3::splat(2.0 * MAX_REACH as f32),
            proxy_error: PartRecord::NO_PROXY,
            edge_rank: u32::MAX,
            ..PartRecord::default()
        };
        let part = append(&mut cells.heap, &[part]);
        cells.set_instance(
            0,
            InstanceRecord { pose: Pose::new(DAffine3::IDENTITY)?, palette: 0, part },
        );
        Ok((cells, patches, space, sewing.loose_count))
    }

    pub fn set_instance(&mut self, index: usize, record: InstanceRecord) {
        let size = size_in_heap::<InstanceRecord>();
        bytemuck::cast_slice_mut(&mut self.heap[index * size..][..size])[0] = record;
    }
}
