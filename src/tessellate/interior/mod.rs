//! Filling a sheet's border with triangles.

mod check;
mod delaunay;
mod finish;
mod refine;
mod screen;
mod seeds;
mod strips;
mod triangle;

use glam::{DVec2, DVec3};

pub use finish::Patch;

use super::Problem;
use super::border::Border;
use super::density::Density;
use super::options::Limits;
use super::survey::Sheet;
use screen::Screen;

/// Triangles in the making, anticlockwise in the parameter plane. The border's points come first.
#[derive(Debug, Default)]
struct Facets {
    uv: Vec<DVec2>,
    positions: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    /// The triangles that are not yet known to hold.
    suspects: Vec<u32>,
    /// Pieces of border that have triangles on both sides.
    slits: Vec<[u32; 2]>,
    /// Slivers that join the triangles to a border that crosses or touches itself.
    slivers: Vec<[u32; 3]>,
    problem: Option<Problem>,
}

impl Facets {
    fn on_border(border: &Border, more: usize) -> Self {
        let count = border.points.len() + more;
        let mut facets = Self {
            uv: Vec::with_capacity(count),
            positions: Vec::with_capacity(count),
            triangles: Vec::with_capacity(2 * count),
            ..Self::default()
        };
        facets.uv.extend(border.points.iter().map(|point| point.uv));
        facets.positions.extend(border.points.iter().map(|point| point.position));
        facets
    }

    #[inline]
    fn add_vertex(&mut self, uv: DVec2, position: DVec3) -> u32 {
        self.uv.push(uv);
        self.positions.push(position);
        self.uv.len() as u32 - 1
    }

    #[inline]
    fn uv_of(&self, corners: [u32; 3]) -> [DVec2; 3] {
        corners.map(|corner| self.uv[corner as usize])
    }

    #[inline]
    fn positions_of(&self, corners: [u32; 3]) -> [DVec3; 3] {
        corners.map(|corner| self.positions[corner as usize])
    }
}

/// What meshing one sheet needs.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub sheet: &'a Sheet<'a>,
    pub density: &'a Density,
    pub border: &'a Border,
    pub limits: &'a Limits,
    /// What vertices will be measured from.
    pub origin: DVec3,
    /// Whether the sheet may belong to a closed shell.
    pub wants_volume: bool,
}

impl Job<'_> {
    pub fn fill(self) -> Result<Patch, Problem> {
        let (rows, screen) = (self.density.rows(self.sheet), Screen::new(self));
        let mut facets = match strips::fill(self, &screen, &rows) {
            Some(facets) => facets,
            None => delaunay::fill(self, &screen, &rows)?,
        };
        refine::refine(self, &screen, &mut facets);
        finish::finish(self, facets)
    }
}
