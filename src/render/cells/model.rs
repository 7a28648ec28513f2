//! From a model to its cells: which kind each part gets, and whether it needs a proxy too.

use glam::DVec3;

use super::faces::Faces;
use super::palettes::Palettes;
use super::proxies::{self, ProxyMeshes};
use super::records::{Block, InstanceRecord, PartRecord, Pose, append, size_in_heap};
use super::upload::{Cells, Limits, RELEASE, require_at_most};
use super::whole::{WholeFaces, lacks_area};
use super::wires;
use crate::model::{Geometry, Model};
use crate::parallel;
use crate::render::RenderError;
use crate::render::flags::{RUN, SOLID, WIRE};
use crate::render::outline::outline;
use crate::render::patches::Patches;
use crate::render::space::Space;
use crate::render::vertex::ModelVertex;
use crate::sort::Arrange;
use crate::spatial::Aabb;
use crate::tessellate::{BasePlan, Note, Options, Problem, magnification};

/// The tolerance of base meshes, as a fraction of the model's radius. A whole view then cuts their
/// sides into a few segments, and a zoom of 1,000 into about a hundred.
const BASE_TOLERANCE: f64 = 0.015;
/// A part's box is widened by this share of its radius, for the gaps that were sewn.
const MARGIN: f64 = 0.01;
/// The share of the heap that is kept for instances' palettes.
const FOR_PALETTES: usize = 16;
/// What one dispatch can reach.
const MAX_RUNS: usize = 4_000_000;
const MAX_INSTANCES: usize = 1 << 21;

/// What a model has that takes a draw of its own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    pub has_curves: bool,
    pub has_solids: bool,
    pub has_glass: bool,
    /// Whether any part shows its edges by default.
    pub has_edges: bool,
}

pub struct ModelCells {
    pub cells: Cells,
    /// For each part, its own coordinates and the address of its record.
    pub parts: Vec<(Space, u32)>,
    /// A few points of each part, in those coordinates, that stand for its extent.
    pub outlines: Vec<Vec<DVec3>>,
    pub features: Features,
    pub notes: Vec<Note>,
}

/// The cells of one part that are not patches, and what is known of all of them.
#[derive(Default)]
struct Encoded {
    block: Block,
    outline: Vec<DVec3>,
    shows_edges: bool,
}

impl ModelCells {
    /// `coordinates` chooses those of the vertices, given the model's bounds. Each frame has at least
    /// `slots` slots, if the instances can use them and the device can hold them.
    pub fn new(
        model: &Model,
        coordinates: impl FnOnce(Aabb) -> Result<Space, RenderError>,
        slots: usize,
        limits: Limits,
    ) -> Result<(Self, Space), RenderError> {
        let mut builder = Builder::new(model, limits)?;
        let space = coordinates(builder.bounds)?;
        let (patches, whole) = builder.add_patches()?;
        let mut cells = Cells::of_patches(&patches, model.instances().len(), DVec3::ZERO);
        let outlines = builder.add_blocks(whole, &mut cells)?;
        if outlines.iter().all(Vec::is_empty) {
            return Err(RenderError::Empty);
        }
        builder.add_slots(slots, &mut cells)?;
        let Builder { records, spaces, mut features, mut notes, .. } = builder;
        let addresses = records.iter().map(|record| append(&mut cells.heap, &[*record]));
        let parts: Vec<(Space, u32)> = spaces.into_iter().zip(addresses).collect();
        let mut palettes = Palettes::default();
        for (index, instance) in model.instances().iter().enumerate() {
            let ((own, part), palette) =
                (parts[instance.part], palettes.of(model, instance, &mut cells.heap));
            let pose = Pose::new(space.after(instance.transform * own.outward()))?;
            cells.set_instance(index, InstanceRecord { pose, palette, part });
            require_at_most("vectors of geometry and colors", cells.heap.len(), limits.heap)?;
        }
        // In its own space, a part is 2 across.
        (cells.release, features.has_glass) = (2.0 * RELEASE, palettes.has_glass);
        notes.arrange_by_key(|note| note.shape);
        notes.dedup();
        Ok((Self { cells, parts, outlines, features, notes }, space))
    }
}

struct Builder<'a> {
    model: &'a Model,
    limits: Limits,
    bounds: Aabb,
    /// For each part: its own coordinates, its record, and how much its instances magnify it.
    spaces: Vec<Space>,
    records: Vec<PartRecord>,
    scales: Vec<f64>,
    /// Whether it is exact without being cut.
    is_faceted: Vec<bool>,
    features: Features,
    notes: Vec<Note>,
}

impl<'a> Builder<'a> {
    fn new(model: &'a Model, limits: Limits) -> Result<Self, RenderError> {
        let most = MAX_INSTANCES.min(limits.heap / (2 * size_in_heap::<InstanceRecord>()));
        require_at_most("instances", model.instances().len(), most)?;
        let part_bounds = model.part_bounds();
        let bounds = Some(model.placed_bounds(&part_bounds)).filter(|all| !all.is_empty());
        let spaces: Vec<Space> = part_bounds.iter().copied().map(Space::around).collect();
        let records = (0..spaces.len()).map(|part| PartRecord {
            extent: (0.5 * part_bounds[part].size() / spaces[part].radius + MARGIN)
                .max(DVec3::ZERO)
                .as_vec3(),
            proxy_error: PartRecord::NO_PROXY,
            first_shape: model.parts()[part].shapes.start as u32,
            ..PartRecord::default()
        });
        let mut scales = vec![0.0f64; spaces.len()];
        for instance in model.instances() {
            scales[instance.part] =
                scales[instance.part].max(magnification(instance.transform.matrix3));
        }
        Ok(Self {
            model,
            limits,
            bounds: bounds.ok_or(RenderError::Empty)?,
            records: records.collect(),
            is_faceted: vec![false; spaces.len()],
            spaces,
            scales,
            features: Features::default(),
            notes: Vec::new(),
        })
    }

    /// The addresses that the cells may take.
    fn room_in_heap(&self) -> usize {
        let records = self.records.len() * size_in_heap::<PartRecord>();
        (self.limits.heap - self.limits.heap / FOR_PALETTES).saturating_sub(records)
    }

    /// Takes the parts that can be patches, and gives for each of those what else is known of it.
    fn add_patches(&mut self) -> Result<(Patches, Vec<Option<Encoded>>), RenderError> {
        let first_point = self.model.instances().len() * size_in_heap::<InstanceRecord>();
        let (mut patches, mut taken) = (Patches::starting_at(first_point), Vec::new());
        for (index, part) in self.model.parts().iter().enumerate() {
            if self.scales[index] == 0.0 {
                taken.push(None);
                continue;
            }
            let most = self.limits.slots.min(self.limits.patches - patches.count());
            let room = self.room_in_heap().saturating_sub(first_point + patches.point_count());
            let whole = WholeFaces::new(self.model, part, &self.spaces[index], most)?;
            taken.push(whole.filter(|whole| whole.point_count() <= room).map(|whole| {
                let record = &mut self.records[index];
                (record.first_patch, record.patch_count) =
                    (patches.count() as u32, whole.sewing.links.len() as u32);
                patches.add(whole.sheets, &whole.sewing);
                let is_solid = whole.is_solid && record.patch_count > 0;
                self.features.has_solids |= is_solid;
                self.note_shapes(index);
                Encoded { outline: whole.outline, shows_edges: is_solid, ..Encoded::default() }
            }));
        }
        Ok((patches, taken))
    }

    /// What the mesher would have said of a part that it does not see.
    fn note_shapes(&mut self, part: usize) {
        for index in self.model.parts()[part].shapes.clone() {
            let geometry = &self.model.shapes()[index].geometry;
            let is_empty = !matches!(geometry, Geometry::Curve(_)) && lacks_area(geometry);
            let problems = [
                (geometry.dimension() > 3, Problem::ExtraCoordinates),
                (is_empty, Problem::NoArea),
            ];
            let found = problems.into_iter().filter(|&(is_there, _)| is_there);
            self.notes.extend(found.map(|(_, problem)| Note::new(self.model, index, problem)));
        }
    }

    /// Adds the base triangles of the other parts and the wires of all, and gives their outlines.
    fn add_blocks(
        &mut self,
        whole: Vec<Option<Encoded>>,
        cells: &mut Cells,
    ) -> Result<Vec<Vec<DVec3>>, RenderError> {
        let options = Options::new().tolerance(BASE_TOLERANCE * Space::around(self.bounds).radius);
        let plan = BasePlan::new(self.model, options, &|part| whole[part].is_none())?;
        // The tolerance of a base mesh is no promise, so to miss it is no news.
        let is_news =
            |note: &&Note| !matches!(note.problem, Problem::WideGap | Problem::ToleranceMissed);
        self.notes.extend(plan.notes().iter().filter(is_news).cloned());
        let encode = |(part, whole)| self.encode(&plan, part, whole);
        let encoded = parallel::map(whole.into_iter().enumerate(), 1, encode);
        let (mut outlines, room) = (Vec::new(), self.room_in_heap());
        for (part, encoded) in encoded.into_iter().enumerate() {
            let (Encoded { block, outline, shows_edges }, record) =
                (encoded?, &mut self.records[part]);
            let flags = block.triangles.iter().fold(0, |flags, cell| flags | cell.flags);
            self.features.has_curves |= flags & WIRE != 0;
            self.features.has_solids |= flags & SOLID != 0;
            self.features.has_edges |= shows_edges;
            self.is_faceted[part] =
                record.patch_count == 0 && block.triangles.iter().all(|cell| cell.is_facet());
            let slots = record.patch_count as usize + block.triangles.len();
            (record.edge_rank, record.slots) =
                (u32::from(!shows_edges), self.limits.slots as u32 + 1);
            if slots <= self.limits.slots && cells.heap.len() + block.size_in_heap() <= room {
                cells.has_triangles |= !block.triangles.is_empty();
                (record.triangle_count, record.slots) =
                    (block.triangles.len() as u32, slots as u32);
                record.triangles = block.append_to(&mut cells.heap);
            }
            outlines.push(outline);
        }
        cells.is_cubic &= !cells.has_triangles;
        Ok(outlines)
    }

    fn encode(
        &self,
        plan: &BasePlan<'_>,
        part: usize,
        whole: Option<Encoded>,
    ) -> Result<Encoded, RenderError> {
        let (space, shapes) = (self.spaces[part], self.model.parts()[part].shapes.clone());
        let mut encoded = whole.unwrap_or_default();
        let base = plan.faces(part);
        if !base.is_empty() {
            encoded.block = Faces::new(&base, space, shapes.start).encode()?;
            encoded.shows_edges = plan.face_count > 1 || base[0].is_solid;
            let corners = encoded.block.triangles.iter().flat_map(|cell| cell.corners);
            encoded.outline = corners.map(|corner| corner.position.as_dvec3()).collect();
        }
        for (index, shape) in self.model.shapes()[shapes].iter().enumerate() {
            if let Geometry::Curve(curve) = &shape.geometry
                && self.scales[part] > 0.0
            {
                wires::add(&mut encoded.block, &mut encoded.outline, (curve, index), &space)?;
            }
        }
        Ok(Encoded { outline: outline(encoded.outline), ..encoded })
    }

    /// Settles the slots of a frame, and makes proxies if the instances may need more.
    fn add_slots(&mut self, wanted: usize, cells: &mut Cells) -> Result<(), RenderError> {
        let placed = |count: &dyn Fn(&PartRecord) -> u32, records: &[PartRecord]| -> usize {
            self.model
                .instances()
                .iter()
                .map(|instance| count(&records[instance.part]) as usize)
                .sum()
        };
        let fitting = self
            .records
            .iter()
            .map(|part| part.slots as usize)
            .filter(|&own| own <= self.limits.slots);
        let needed = placed(&|part| part.slots, &self.records);
        cells.slot_count = needed.min(wanted.max(fitting.sum())).clamp(1, self.limits.slots);
        if needed <= cells.slot_count {
            return Ok(());
        }
        let most = self.limits.binding / size_of::<ModelVertex>();
        let meshed = proxies::mesh(self.model, Space::around(self.bounds).radius, most)?;
        let mut meshes = ProxyMeshes::default();
        for (part, (mesh, record)) in meshed.meshes.iter().zip(&mut self.records).enumerate() {
            meshes.add(self.model, mesh, &self.spaces[part], record)?;
            let error = meshed.tolerance.unwrap_or_default()
                / (self.scales[part] * self.spaces[part].radius);
            record.proxy_error = if self.is_faceted[part] { 0.0 } else { error.min(1.0) as f32 };
        }
        let triangle_runs =
            placed(&|part| part.proxy_triangles.div_ceil(RUN as u32), &self.records);
        let runs =
            triangle_runs.max(placed(&|part| part.curve_runs + part.edge_runs, &self.records));
        require_at_most("vertices", meshes.vertices.len(), most)?;
        require_at_most("triangles", RUN * runs, RUN * MAX_RUNS.min(self.limits.heap))?;
        cells.proxies = Some((meshes, runs));
        Ok(())
    }
}
