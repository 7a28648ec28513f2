//! The base meshes of a part's faces, as cells that share their sides.

use std::collections::HashMap;

use glam::{DAffine3, DVec2, DVec3, Vec2};

use super::bends::CurvedTriangle;
use super::records::{Block, Corner, SideRecord, TriangleRecord};
use super::track::Track;
use crate::model::Triangles;
use crate::render::flags::{FIRST_BORDER, FIRST_EDGE, FLIPPED, GIVEN, SOLID, flag, link, relative};
use crate::render::patches::chart;
use crate::render::space::Space;
use crate::spatial::{Aabb, around};
use crate::tessellate::{BaseFace, BaseMesh, BaseTriangles, BorderArc};
use crate::{SplineError, Surface, SurfaceProbe, parallel};

/// The fewest and the most steps of the lattice on which a base triangle is sampled.
const LATTICE_STEPS: [usize; 2] = [4, 24];
/// Triangles that a thread measures at a time.
const GRAIN: usize = 64;

/// What the cells on both sides of a line call it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Line {
    Border([usize; 2]),
    /// A face, and two of its vertices in rising order.
    Inner(usize, [u32; 2]),
}

/// The line under each side of a cell, and whether the side runs against it.
type Lines = [(Line, bool); 3];

/// What the faces of a part have in common.
pub struct Faces<'a> {
    faces: &'a [BaseFace<'a>],
    space: Space,
    first_shape: usize,
    /// The first face beside each segment of a border, which gives its positions.
    owners: HashMap<[usize; 2], usize>,
}

impl<'a> Faces<'a> {
    pub fn new(faces: &'a [BaseFace<'a>], space: Space, first_shape: usize) -> Self {
        let mut owners = HashMap::new();
        for (index, face) in faces.iter().enumerate() {
            if let BaseTriangles::Refinable { mesh, .. } = face.triangles {
                mesh.arcs.iter().for_each(|(_, arc)| _ = owners.entry(arc.key).or_insert(index));
            }
        }
        Self { faces, space, first_shape, owners }
    }

    /// Each side is linked to the first that lies on its line.
    pub fn encode(&self) -> Result<Block, SplineError> {
        let encoded = parallel::map(0..self.faces.len(), 1, |index| self.face(index));
        let (mut all, mut firsts) = (Block::default(), HashMap::new());
        for outcome in encoded {
            let (block, lines) = outcome?;
            let first = all.triangles.len();
            all.extend(block);
            for (cell, lines) in (first..).zip(lines) {
                for (side, (line, is_reversed)) in lines.into_iter().enumerate() {
                    let owner = *firsts.entry(line).or_insert((cell, side, is_reversed));
                    let to = link(owner.0, owner.1, owner.2 != is_reversed);
                    all.triangles[cell].sides[side].link = relative(to, cell);
                }
            }
        }
        Ok(all)
    }

    fn face(&self, index: usize) -> Result<(Block, Vec<Lines>), SplineError> {
        let face = &self.faces[index];
        let (shape, flags) = ((face.shape - self.first_shape) as u32, flag(SOLID, face.is_solid));
        match face.triangles {
            BaseTriangles::Given(triangles) => {
                let common = TriangleRecord { shape, flags: flags | GIVEN, ..Default::default() };
                Ok((self.given(triangles, common), Vec::new()))
            }
            BaseTriangles::Refinable { surface, mesh, is_flipped } => {
                let surface = surface.transform(self.space.after(DAffine3::IDENTITY))?;
                let flags = flags | flag(FLIPPED, is_flipped);
                self.refinable(
                    index,
                    &surface,
                    mesh,
                    TriangleRecord { shape, flags, ..Default::default() },
                )
            }
        }
    }

    fn given(&self, triangles: &Triangles, common: TriangleRecord) -> Block {
        let mut sides: Vec<[u32; 2]> =
            triangles.corners().iter().flat_map(|own| around(own)).collect();
        sides.sort_unstable();
        let record = |corners: &[u32; 3]| {
            let mut record = common;
            for (side, [from, to]) in around(corners).enumerate() {
                let (point, normal) =
                    (triangles.points()[from as usize], triangles.normals()[from as usize]);
                record.corners[side] = Corner::new(self.space.inside(point).as_vec3(), [0.0; 2]);
                let angles = [normal.y.atan2(normal.x), normal.z.atan2(normal.truncate().length())];
                record.sides[side].uv = Vec2::from(angles.map(|angle| angle as f32));
                record.flags |= flag(FIRST_EDGE << side, sides.binary_search(&[to, from]).is_err());
            }
            record
        };
        let mut block = Block::default();
        block.triangles.extend(triangles.corners().iter().map(record));
        block
    }

    fn refinable(
        &self,
        face: usize,
        surface: &Surface,
        mesh: &BaseMesh,
        mut common: TriangleRecord,
    ) -> Result<(Block, Vec<Lines>), SplineError> {
        let (probe, mut block) = (SurfaceProbe::new(surface), Block::default());
        let positions: Vec<DVec3> =
            mesh.positions.iter().map(|&point| self.space.inside(point)).collect();
        let gap_at = |vertex: u32| {
            probe.point(mesh.uv[vertex as usize]).distance(positions[vertex as usize])
        };
        let border = |(ends, arc): &'_ ([u32; 2], BorderArc)| {
            let gap = gap_at(ends[0]).max(gap_at(ends[1]));
            Ok((Track::of_arc(&probe, arc, self.owners[&arc.key] == face, gap)?, gap))
        };
        let borders: Vec<(Option<Track>, f64)> =
            parallel::try_map::<_, _, SplineError>(&mesh.arcs, GRAIN, border)?;
        let window = window(surface, mesh, borders.iter().map(|(track, _)| track.as_ref()));
        common.chart = block.store(&chart(surface, window));
        let mut store = |track: &Track| block.store(&track.encode(window.size()));
        let addresses: Vec<u32> =
            borders.iter().map(|(track, _)| track.as_ref().map_or(0, &mut store)).collect();
        let arcs: HashMap<[u32; 2], usize> =
            mesh.arcs.iter().map(|(ends, _)| *ends).zip(0..).collect();
        // Between a border and the surface lies the gap, and the neighbor's wiggles on top of that.
        common.gap = 2.0 * borders.iter().map(|&(_, gap)| gap).fold(0.0, f64::max) as f32;

        let cell = |vertices: &[u32; 3]| {
            let ends = [0, 1, 2].map(|side| [vertices[side], vertices[(side + 1) % 3]]);
            let own_arcs = ends.map(|ends| arcs.get(&ends).copied());
            let triangle = CurvedTriangle {
                uv: vertices.map(|vertex| mesh.uv[vertex as usize]),
                corners: vertices.map(|vertex| positions[vertex as usize]),
                tracks: own_arcs.map(|arc| borders[arc?].0.as_ref()),
            };
            let bends = triangle
                .bends(&probe, if mesh.is_flat { 0 } else { lattice_steps(surface, &triangle) });
            let mut record = TriangleRecord {
                flags: common.flags | u32::from((bends.key * 65536.0) as u16) << 16,
                grid_bend: bends.grid.min(f32::MAX.into()) as f32,
                rung_error: bends.rung.map_or(-1.0, |error| error as f32),
                bulge: bends.bulge as f32,
                ..common
            };
            let lines = [0, 1, 2].map(|side| {
                let old = (side + bends.first_side) % 3;
                let ([from, to], arc) = (ends[old], own_arcs[old]);
                record.corners[side] =
                    Corner::new(triangle.corners[old].as_vec3(), bends.sides[old]);
                let uv = ((triangle.uv[old] - window.low) / window.size()).as_vec2();
                record.sides[side] =
                    SideRecord { uv, link: 0, track: arc.map_or(0, |arc| addresses[arc]) };
                let Some((_, arc)) = arc.map(|arc| &mesh.arcs[arc]) else {
                    return (Line::Inner(face, [from.min(to), from.max(to)]), from > to);
                };
                record.flags |=
                    (FIRST_BORDER | flag(FIRST_EDGE, !arc.is_seam && !arc.is_collapsed)) << side;
                (Line::Border(arc.key), arc.is_reversed)
            });
            (record, lines)
        };
        let lines;
        (block.triangles, lines) = parallel::map(&mesh.triangles, GRAIN, cell).into_iter().unzip();
        Ok((block, lines))
    }
}

/// The part of the domain that a mesh covers once its borders are bent.
fn window<'a>(
    surface: &Surface,
    mesh: &BaseMesh,
    tracks: impl Iterator<Item = Option<&'a Track>>,
) -> Aabb<DVec2> {
    let reach = tracks.flatten().map(Track::reach_in_chart).fold(DVec2::ZERO, DVec2::max);
    let (Aabb { low, high }, domain) = (mesh.uv.iter().copied().collect(), surface.domain_box());
    let window = Aabb::from([low - reach, high + reach].map(|corner| domain.clamp(corner)));
    if window.size().min_element() > 0.0 { window } else { domain }
}

/// Enough for a few samples in each polynomial piece under a triangle, and one for each along its borders.
fn lattice_steps(surface: &Surface, triangle: &CurvedTriangle<'_>) -> usize {
    let Aabb { low, high } = triangle.uv.into_iter().collect();
    let steps = [0, 1].map(|axis| {
        let knots = &surface.knots()[axis];
        let inner = knots.between([low[axis], high[axis]]);
        (inner.chunk_by(|a, b| a == b).count() + 1) * knots.degree().div_ceil(2)
    });
    let pieces = triangle.tracks.into_iter().flatten().map(Track::piece_count);
    pieces.chain(steps).fold(0, usize::max).clamp(LATTICE_STEPS[0], LATTICE_STEPS[1])
}
