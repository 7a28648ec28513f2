//! Surfaces as Bezier patches that share their edges, in the form that the shaders read.

mod chart;
mod cuts;
mod merge;
mod net;
mod recipes;
pub(super) mod sewing;
mod side;

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec2, Vec3, Vec4};

pub use self::chart::chart;
use self::cuts::Cuts;
pub use self::net::{BETWEEN_SAMPLES, LEAST_SCALE, LEAST_WEIGHT, MAX_SHARE};
use self::net::{BezierNet, Extraction};
use self::sewing::{Links, Sewing};
use super::flags::{link, relative};
use crate::Surface;
use crate::parallel;

/// The points along each axis of a bicubic patch. Lower degrees are raised to it, so that most
/// scenes need only the kernels whose loops are unrolled.
pub const CUBIC: usize = 4;
/// Patches that a thread encodes at a time.
const GRAIN: usize = 64;

/// `Patch` in `types.wgsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Patch {
    pub center: Vec3,
    pub scale: f32,
    pub extent: Vec3,
    pub first_point: u32,
    pub bend: Vec2,
    pub form: u32,
    pub shape: u32,
    pub uv: [f32; 4],
    pub edges: [u32; 4],
    pub corners: [u32; 4],
}

/// A surface, and what it is in its part.
#[derive(Clone, Debug)]
pub struct Sheet {
    pub surface: Surface,
    pub shape: u32,
    pub flags: u32,
}

#[derive(Debug)]
struct Entry {
    sheet: Sheet,
    cuts: Cuts,
    first_patch: usize,
    first_point: usize,
    first_control_point: usize,
}

impl Entry {
    /// The rectangle of cells that depend on some control points, of which there is at least one.
    fn cells_moved_by(&self, points: Range<usize>) -> [Range<usize>; 2] {
        let width = self.sheet.surface.sizes()[1];
        let last = points.end - 1;
        let rows = points.start / width..last / width + 1;
        let columns =
            if rows.len() == 1 { points.start % width..last % width + 1 } else { 0..width };
        let cells = |axis, points| self.cuts.cells_moved_by(&self.sheet.surface, axis, points);
        [cells(0, rows), cells(1, columns)]
    }
}

/// Patches that follow each other in the buffers, and their points.
pub struct Run {
    pub first_patch: usize,
    pub patches: Vec<Patch>,
    pub points: Vec<Vec4>,
}

#[derive(Debug, Default)]
pub struct Patches {
    entries: Vec<Entry>,
    links: Vec<Links>,
    /// Where the points start in the heap.
    first_point: usize,
    point_count: usize,
    control_point_count: usize,
}

pub fn orders_of(surface: &Surface) -> [usize; 2] {
    surface.degrees().map(|degree| CUBIC.max(degree + 1))
}

impl Patches {
    /// None yet, for a heap in which their points start at an address.
    pub fn starting_at(first_point: usize) -> Self {
        Self { first_point, ..Self::default() }
    }

    /// Adds the surfaces that were sewn, or their images under one affine map.
    pub fn add(&mut self, sheets: impl IntoIterator<Item = Sheet>, sewing: &Sewing) {
        let mut first_patch = self.links.len();
        let shift = link(first_patch, 0, false);
        for (sheet, cuts) in sheets.into_iter().zip(&sewing.cuts) {
            let (first_point, [u, v]) =
                (self.first_point + self.point_count, orders_of(&sheet.surface));
            let first_control_point = self.control_point_count;
            self.control_point_count += sheet.surface.point_count();
            self.entries.push(Entry {
                sheet,
                cuts: cuts.clone(),
                first_patch,
                first_point,
                first_control_point,
            });
            self.point_count += cuts.patch_count() * u * v;
            first_patch += cuts.patch_count();
        }
        self.links.extend(sewing.links.iter().map(|links| Links {
            edges: links.edges.map(|link| link + shift),
            corners: links.corners.map(|link| link + shift),
            ..*links
        }));
    }

    pub fn count(&self) -> usize {
        self.links.len()
    }

    pub fn point_count(&self) -> usize {
        self.point_count
    }

    pub fn control_point_count(&self) -> usize {
        self.control_point_count
    }

    /// The control points of the surfaces before this one.
    pub fn first_control_point(&self, surface: usize) -> usize {
        self.entries[surface].first_control_point
    }

    pub fn surfaces(&self) -> impl ExactSizeIterator<Item = &Surface> {
        self.entries.iter().map(|entry| &entry.sheet.surface)
    }

    pub fn surface_mut(&mut self, index: usize) -> Option<&mut Surface> {
        self.entries.get_mut(index).map(|entry| &mut entry.sheet.surface)
    }

    /// Every patch.
    pub fn encode_all(&self, origin: DVec3) -> Run {
        let whole = |entry: &Entry| self.encode(entry, entry.cuts.sizes().map(|n| 0..n), origin);
        let mut all = Run {
            first_patch: 0,
            patches: Vec::with_capacity(self.count()),
            points: Vec::with_capacity(self.point_count),
        };
        for some in self.entries.chunks(GRAIN * GRAIN) {
            for run in parallel::map(some, 1, whole).into_iter().flatten() {
                all.patches.extend(run.patches);
                all.points.extend(run.points);
            }
        }
        all
    }

    /// The patches that depend on some control points of a surface.
    pub fn encode_moved(&self, surface: usize, points: Range<usize>, origin: DVec3) -> Vec<Run> {
        if points.is_empty() {
            return Vec::new();
        }
        let entry = &self.entries[surface];
        self.encode(entry, entry.cells_moved_by(points), origin)
    }

    /// The shortest range of patches that holds all those that depend on some control points of a
    /// surface. There must be at least one point.
    pub fn moved_by(&self, surface: usize, points: Range<usize>) -> Range<usize> {
        let entry = &self.entries[surface];
        let [rows, columns] = entry.cells_moved_by(points);
        if rows.is_empty() || columns.is_empty() {
            return 0..0;
        }
        let index = |row, column| entry.first_patch + row * entry.cuts.sizes()[1] + column;
        index(rows.start, columns.start)..index(rows.end - 1, columns.end)
    }

    /// One run for each row of a rectangle of cells.
    fn encode(&self, entry: &Entry, [rows, columns]: [Range<usize>; 2], origin: DVec3) -> Vec<Run> {
        let (surface, width) = (&entry.sheet.surface, entry.cuts.sizes()[1]);
        let extraction = |axis, cell| entry.cuts.extraction(surface, axis, cell, CUBIC);
        let along_v: Vec<Extraction> =
            columns.clone().map(|column| extraction(1, column)).collect();
        let run = |row: usize| {
            let (along_u, first_patch) =
                (extraction(0, row), entry.first_patch + row * width + columns.start);
            let mut run = Run { first_patch, patches: Vec::new(), points: Vec::new() };
            for (column, along_v) in columns.clone().zip(&along_v) {
                let net = BezierNet::new(surface, [&along_u, along_v], origin);
                let patch = self.header(entry, [row, column]);
                run.patches.push(with_geometry(patch, &net, &mut run.points));
            }
            run
        };
        let grain = GRAIN.div_ceil(columns.len().max(1));
        parallel::map(rows.filter(|_| !columns.is_empty()), grain, run)
    }

    /// What does not change when control points move.
    fn header(&self, entry: &Entry, cell: [usize; 2]) -> Patch {
        let Entry { sheet, cuts, .. } = entry;
        let (index, [u, v]) = (cell[0] * cuts.sizes()[1] + cell[1], orders_of(&sheet.surface));
        let Links { edges, corners, drawn } = self.links[entry.first_patch + index];
        let [edges, corners] =
            [edges, corners].map(|links| links.map(|to| relative(to, entry.first_patch + index)));
        let uv = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(axis, far)| {
            let [start, end] = sheet.surface.domain()[axis];
            ((cuts.interval(axis, cell[axis])[far] - start) / (end - start)) as f32
        });
        Patch {
            first_point: (entry.first_point + index * u * v) as u32,
            form: u as u32 | (v as u32) << 8 | (sheet.flags | drawn) << 16,
            shape: sheet.shape,
            uv,
            edges,
            corners,
            ..Patch::zeroed()
        }
    }
}

fn with_geometry(patch: Patch, net: &BezierNet, points: &mut Vec<Vec4>) -> Patch {
    let (center, extent, scale) = net.normalize_into(points);
    let bend = net.second_derivative_bounds().as_vec2().min(Vec2::splat(scale / f32::EPSILON));
    Patch { center, scale, extent, bend, ..patch }
}
